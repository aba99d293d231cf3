import type { Claim } from '../../src/verify/claim.js';
import { section31, section32 } from './construction.js';
import { table3 } from './costs.js';
import { equation4, section41 } from './identities.js';
import { equation3, section23 } from './ranks.js';
import { propositionA1, section45 } from './recompression.js';
import { section34 } from './structured.js';
import { equation5, equation7 } from './toeplitz.js';

export { reproductions } from './reproductions.js';

export const claims: Claim[] = [
  equation3,
  section23,
  section31,
  section32,
  section34,
  section41,
  table3,
  equation4,
  section45,
  equation5,
  equation7,
  propositionA1,
];
