import type { Claim } from '../../src/verify/claim.js';
import { lemma31, lemma32 } from './block-applications.js';
import { lemma33, lemma34 } from './block-products.js';
import { lemma35 } from './block-solve.js';
import { equation23, theorem11, theorem12 } from './blr-products.js';
import { lemma21, lemma22, lemma23 } from './dense-bounds.js';
import { factorizationFigures } from './factorization-figures.js';
import { corollary42, theorem43, theorem44 } from './lu-bounds.js';
import { productFigures } from './product-figures.js';
import { theorem45, theorem46 } from './solve-bounds.js';
import { equation412, table41, theorem41 } from './truncation-bounds.js';

export const claims: Claim[] = [
  lemma21,
  lemma22,
  lemma23,
  equation23,
  lemma31,
  lemma32,
  lemma33,
  lemma34,
  lemma35,
  theorem41,
  equation412,
  corollary42,
  theorem43,
  theorem44,
  table41,
  theorem45,
  theorem46,
  theorem11,
  theorem12,
];

export const reproductions = [...productFigures, ...factorizationFigures];
