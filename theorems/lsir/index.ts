import type { Claim } from '../../src/verify/claim.js';
import { equation31, equation37 } from './conditioning.js';
import { table21, table31 } from './convergence.js';
import { equation15, equation33, equation310 } from './identities.js';
import { equation38, table11 } from './limits.js';
import { equation21, theorem21 } from './qr-bounds.js';
import { equation25 } from './scaling.js';

export { reproductions } from './reproductions.js';

export const claims: Claim[] = [
  equation15,
  table11,
  equation21,
  theorem21,
  equation25,
  table21,
  equation31,
  equation33,
  equation37,
  equation38,
  table31,
  equation310,
];
