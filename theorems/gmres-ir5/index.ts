import type { Claim } from '../../src/verify/claim.js';
import type { Reproduction } from '../../src/verify/reproduction.js';
import { theorem31 } from './backward-stability.js';
import { equation319, equation320, equation321 } from './convergence.js';
import { equation317, equation318 } from './corrections.js';
import { equation24, table21 } from './earlier-results.js';
import { limitsTable, table32 } from './kappa-limits.js';
import { equation25, equation313, equation314 } from './preconditioning.js';
import { table41 } from './real-matrices.js';
import { figure41, figure42 } from './success-figures.js';

export const claims: Claim[] = [
  table21,
  equation24,
  equation25,
  theorem31,
  equation313,
  equation314,
  equation317,
  equation318,
  equation319,
  equation320,
  equation321,
  table32,
];

export const reproductions: Reproduction[] = [limitsTable, figure41, figure42, table41];
