import type { Claim } from '../../src/verify/claim.js';
import { equation43, equation45, equation47, equation49, theorem41 } from './accumulated-costs.js';
import { table51 } from './accuracy.js';
import { equation44, equation46 } from './identities.js';
import { table21, table31, theorem31 } from './standard-costs.js';

export { reproductions } from './reproductions.js';

export const claims: Claim[] = [
  table21,
  table31,
  theorem31,
  equation43,
  equation44,
  equation45,
  equation46,
  equation47,
  equation49,
  theorem41,
  table51,
];
