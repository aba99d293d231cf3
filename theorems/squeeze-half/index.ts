import type { Claim } from '../../src/verify/claim.js';
import { algorithm23, equation21, equation22 } from './conversions.js';
import { algorithm24, algorithm25, rate25 } from './equilibrations.js';
import { algorithm31, headroom } from './factorizations.js';
import { table11 } from './format-table.js';
import { equation31 } from './pivots.js';
import { equation41, table31 } from './refinement.js';
import { equation51, equation53 } from './shifts.js';

export { reproductions } from './tables.js';

export const claims: Claim[] = [
  table11,
  algorithm23,
  algorithm24,
  algorithm25,
  rate25,
  equation21,
  equation22,
  algorithm31,
  headroom,
  equation31,
  table31,
  equation41,
  equation51,
  equation53,
];
