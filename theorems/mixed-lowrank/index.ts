import type { Claim } from '../../src/verify/claim.js';
import { equation34, theorem31 } from './blr-bounds.js';
import { equation218, equation223 } from './grouping.js';
import { theorem41, theorem42 } from './product-bounds.js';
import { lemma23 } from './qr-bounds.js';
import { equation422 } from './relaxed-pairs.js';
import { theorem43, theorem44 } from './solve-bounds.js';
import { equation220, lemma21, theorem22 } from './svd-bounds.js';

export { reproductions } from './reproductions.js';

export const claims: Claim[] = [
  lemma21,
  equation218,
  theorem22,
  equation220,
  lemma23,
  equation223,
  equation34,
  theorem31,
  theorem41,
  theorem42,
  equation422,
  theorem43,
  theorem44,
];
