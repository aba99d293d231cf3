import type { Claim } from '../../src/verify/claim.js';
import type { Reproduction } from '../../src/verify/reproduction.js';
import { theorem217 } from './addition.js';
import { equation227, lemma243 } from './approximate-inverse.js';
import { lemma220, lemma221 } from './coarsening.js';
import { complexity } from './complexity.js';
import { theorem240 } from './conjugate-gradients.js';
import { equation358, lemma332, lemma334 } from './cross-approximation.js';
import { table41, table49, table412 } from './diffusion.js';
import { example23, example47, example330, figure32, table12 } from './examples.js';
import { section29 } from './factorization.js';
import { theorem233 } from './inversion.js';
import { equation212, theorem17 } from './low-rank-sums.js';
import { theorem230 } from './multiplication.js';
import { theorem218 } from './stabilisation.js';
import { theorem26, theorem216 } from './storage-and-norms.js';
import { lemma120, lemma139 } from './trees.js';
import { theorem15 } from './truncation.js';

export const claims: Claim[] = [
  theorem15,
  theorem17,
  equation212,
  lemma120,
  lemma139,
  theorem26,
  theorem216,
  theorem217,
  theorem218,
  lemma220,
  lemma221,
  theorem230,
  theorem233,
  section29,
  theorem240,
  lemma243,
  equation227,
  lemma332,
  lemma334,
  equation358,
];

export const reproductions: Reproduction[] = [
  table12,
  example23,
  complexity,
  example330,
  figure32,
  example47,
  table41,
  table49,
  table412,
];
