import type { Claim } from '../../src/verify/claim.js';
import { equation58, theorem51 } from './componentwise.js';
import { equation83, equation84 } from './gmres-ir.js';
import { lemma31, lemma52 } from './lemmas.js';
import { corollary33, corollary42 } from './limits.js';
import { equation71, table71 } from './lu-ir.js';
import { equation33, theorem32, theorem41 } from './step-bounds.js';

export { reproductions } from './histories.js';

export const claims: Claim[] = [
  lemma31,
  equation33,
  theorem32,
  corollary33,
  theorem41,
  corollary42,
  theorem51,
  lemma52,
  equation58,
  equation71,
  table71,
  equation83,
  equation84,
];
