import type { Claim } from '../../src/verify/claim.js';
import { equation42 } from './correction.js';
import { theorem35 } from './mu-bound.js';
import { equation32 } from './numerical-rank.js';
import { corollary36, lemma32, theorem33, theorem34 } from './rank-bounds.js';
import { equation43 } from './row-extraction.js';

export { reproductions } from './reproductions.js';

export const claims: Claim[] = [
  equation32,
  lemma32,
  theorem33,
  theorem34,
  theorem35,
  corollary36,
  equation42,
  equation43,
];
