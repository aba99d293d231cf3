/** Cutting, joining and multiplying the thin matrices of structured formats. */
import type { Arithmetic } from '../arithmetic/arithmetic.js';
import { transposedView } from '../arithmetic/operands.js';
import { Matrix } from './matrix.js';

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

/** Applies a map of vectors to every column. */
export function byColumns(X: Matrix, rows: number, apply: (x: Float64Array) => Float64Array): Matrix {
  const columns = new Matrix(X.cols, rows);
  for (let j = 0; j < X.cols; j++) columns.row(j).set(apply(X.column(j)));
  return columns.transpose();
}
