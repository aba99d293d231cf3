/** Matrices that the constructors reach through entries or products, with no dense copy. */

import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { transposedView } from '../../arithmetic/operands.js';
import { Random } from '../../arithmetic/random.js';
import { Matrix } from '../../matrix/matrix.js';
import { type AnyMatrix, SparseMatrix } from '../../matrix/sparse.js';
import { plainNorm, range } from '../../matrix/vector.js';
import type { Cluster } from '../lowrank/cluster-tree.js';
import type { MatrixFree } from '../lowrank/randomized.js';

export type Entry = (i: number, j: number) => number;

/** How many diagonals below and above the main one may hold nonzeros. */
export interface Bandwidths {
  readonly lower: number;
  readonly upper: number;
}

export function indicesOf({ start, size }: Cluster): number[] {
  return range(size, start);
}

export function submatrix(entry: Entry, rows: readonly number[], cols: readonly number[]): Matrix {
  return Matrix.build(rows.length, cols.length, (i, j) => entry(rows[i], cols[j]));
}

/** The columns of the identity on `all` that pick the indices `chosen`. */
export function selection(all: readonly number[], chosen: readonly number[]): Matrix {
  return submatrix((i, j) => Number(i === j), all, chosen);
}

export function rowsOf(X: Matrix, start: number, count: number): Matrix {
  return new Matrix(count, X.cols, X.data.slice(start * X.cols, (start + count) * X.cols));
}

/** The rows of X, cut into two consecutive parts of the given sizes, or into none. */
export function cutRows(X: Matrix, sizes: readonly number[]): Matrix[] {
  return sizes.map((size, k) => rowsOf(X, k * sizes[0], size));
}

export function stacked(parts: readonly Matrix[]): Matrix {
  return Matrix.fromBlocks(parts.map((part) => [part]));
}

export function beside(...parts: readonly Matrix[]): Matrix {
  return Matrix.fromBlocks([parts]);
}

/** Aᵀ X. */
export function transposedTimes(A: Matrix, X: Matrix, fp: Arithmetic): Matrix {
  const Y = new Matrix(A.cols, X.cols);
  fp.gemm(Y, transposedView(A), X);
  return Y;
}

export function entryOfMatrix(A: AnyMatrix): Entry {
  if (!(A instanceof SparseMatrix)) return (i, j) => A.get(i, j);
  return (i, j) => {
    const at = A.colIndex.subarray(A.rowStart[i], A.rowStart[i + 1]).indexOf(j);
    return at < 0 ? 0 : A.values[A.rowStart[i] + at];
  };
}

/** Applies a map of vectors to every column. */
export function byColumns(X: Matrix, rows: number, apply: (x: Float64Array) => Float64Array): Matrix {
  const columns = new Matrix(X.cols, rows);
  for (let j = 0; j < X.cols; j++) columns.row(j).set(apply(X.column(j)));
  return columns.transpose();
}

export function productsOf(A: AnyMatrix, fp: Arithmetic): MatrixFree {
  const { rows, cols } = A;
  if (!(A instanceof SparseMatrix)) {
    return { rows, cols, times: (X) => A.times(X, fp), transposedTimes: (X) => transposedTimes(A, X, fp) };
  }
  const timesBy = (S: SparseMatrix) => (X: Matrix) =>
    byColumns(X, S.rows, (x) => {
      const y = new Float64Array(S.rows);
      fp.gemv(y, S, x);
      return y;
    });
  return { rows, cols, times: timesBy(A), transposedTimes: timesBy(A.transpose()) };
}

export function gaussian(random: Random, rows: number, cols: number, fp: Arithmetic): Matrix {
  return Matrix.build(rows, cols, () => random.normal()).roundedTo(fp);
}

/** ‖A‖₂ from below, by the power method on Aᵀ A. The start and the cost do not depend on the data. */
export function estimateNorm(A: MatrixFree, fp: Arithmetic, steps = 5): number {
  const unit = (x: Matrix): Matrix => Matrix.column(fp.divided(x.data, plainNorm(x.data) || 1));
  let x = gaussian(new Random(0), A.cols, 1, fp);
  for (let step = 0; step < steps; step++) x = A.transposedTimes(unit(A.times(unit(x))));
  return plainNorm(x.data);
}

/** The products of A B. */
export function composed(A: MatrixFree, B: MatrixFree): MatrixFree {
  return {
    rows: A.rows,
    cols: B.cols,
    times: (X) => A.times(B.times(X)),
    transposedTimes: (X) => B.transposedTimes(A.transposedTimes(X)),
  };
}
