import type { Claim } from '../../src/verify/claim.js';
import { lemma42, table41, theorem43, theorem44 } from './lu-bounds.js';
import { equation36 } from './probabilistic.js';
import { equation34, theorem31, theorem32 } from './product-bounds.js';
import { table31, table33 } from './product-tables.js';
import { tensorCoreBound } from './tensor-core.js';
import { corollary41, equation26 } from './updates.js';

export { reproductions } from './reproductions.js';

export const claims: Claim[] = [
  equation26,
  theorem31,
  equation34,
  table31,
  theorem32,
  table33,
  equation36,
  tensorCoreBound,
  corollary41,
  lemma42,
  theorem43,
  theorem44,
  table41,
];
