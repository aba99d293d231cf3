/** Real Toeplitz matrices: their fast product and their displacement generators. */

import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { byColumns } from '../../matrix/blocks.js';
import { Matrix } from '../../matrix/matrix.js';
import { vectorOf } from '../../matrix/vector.js';
import { LowRank } from '../lowrank/low-rank.js';
import type { MatrixFree } from '../lowrank/matrix-free.js';
import { complexOf, convolution, type Transform } from './fourier.js';

/** Entry (i, j) is t(j − i). */
export type Diagonals = (d: number) => number;

/** The product with a complex vector, in O(n log n) operations. */
export function toeplitzTransform(t: Diagonals, rows: number, cols: number, fp: Arithmetic): Transform {
  const c = vectorOf(Math.max(0, rows + cols - 1), (k) => fp.round(t(cols - 1 - k)));
  return convolution(complexOf(c), rows, cols, fp);
}

export function toeplitzProducts(t: Diagonals, rows: number, cols: number, fp: Arithmetic): MatrixFree {
  const [T, transposed] = [toeplitzTransform(t, rows, cols, fp), toeplitzTransform((d) => t(-d), cols, rows, fp)];
  return {
    rows,
    cols,
    times: (X) => byColumns(X, rows, (x) => T(complexOf(x)).re),
    transposedTimes: (X) => byColumns(X, cols, (x) => transposed(complexOf(x)).re),
  };
}

/** G Hᵀ = Z₁ T − T Z₋₁, where Z_s shifts down and has s in its top right corner. */
export function displacement(t: Diagonals, n: number, fp: Arithmetic): LowRank {
  const g = (i: number): number => fp.add(t(i === 0 ? 0 : n - i), t(0 - i));
  const h = (j: number): number => (j === n - 1 ? 0 : fp.sub(t(j + 1 - n), t(j + 1)));
  return new LowRank(
    Matrix.build(n, 2, (i, k) => (k === 0 ? Number(i === 0) : g(i))),
    Matrix.build(n, 2, (j, k) => (k === 0 ? h(j) : Number(j === n - 1))),
  );
}
