import type { Random } from '../arithmetic/random.js';
import { Matrix } from '../matrix/matrix.js';

/** The matrices of the HPL-AI benchmark: entries uniform on [0, 1], and n on the diagonal. */
export function hplAi(random: Random, n: number): Matrix {
  return Matrix.build(n, n, (i, j) => (i === j ? n : random.uniform()));
}
