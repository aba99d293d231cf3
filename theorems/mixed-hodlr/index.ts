import type { Claim } from '../../src/verify/claim.js';
import { equation45, equation46 } from './adaptive.js';
import { lemma21, lemma22 } from './blocks.js';
import { lemma43, lemma44 } from './dense-products.js';
import { corollary413, lemma411, theorem412 } from './lu-bounds.js';
import { theorem45 } from './product.js';
import { corollary42, lemma34, theorem41 } from './representation.js';

export { reproductions } from './reproductions.js';

export const claims: Claim[] = [
  lemma21,
  lemma22,
  lemma34,
  theorem41,
  corollary42,
  equation45,
  equation46,
  lemma43,
  lemma44,
  theorem45,
  lemma411,
  theorem412,
  corollary413,
];
