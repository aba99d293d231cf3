/** Backward errors of A X = B, in time and memory linear in the nonzeros of A. */
import { largestMagnitude } from '../arithmetic/arithmetic.js';
import { binadeOf } from '../arithmetic/bits.js';
import { Dyadic } from '../arithmetic/dyadic.js';
import type { Matrix } from '../matrix/matrix.js';
import { type AnyMatrix, SparseMatrix, storedRow, storedValues } from '../matrix/sparse.js';
import { range, vectorOf } from '../matrix/vector.js';
import { exactRowProduct, magnitudeError } from '../reference/entry-product.js';
import { encloseResidual } from '../reference/product.js';
import { type Real, real } from '../reference/real.js';

/** ‖A‖∞ and ‖A‖₁, scaled on the way so that no sum overflows. */
export function normsOf(A: AnyMatrix): { normInf: Real; norm1: Real } {
  const values = storedValues(A);
  const scale = binadeOf(largestMagnitude(values));
  const columnSums = new Float64Array(A.cols);
  for (let k = 0; k < values.length; k++)
    columnSums[A instanceof SparseMatrix ? A.colIndex[k] : k % A.cols] += Math.abs(values[k]) / scale;
  const rowSums = vectorOf(A.rows, (i) => storedRow(A, i).reduce((sum, a) => sum + Math.abs(a) / scale, 0));
  const norm = (sums: Float64Array, terms: number): Real =>
    real(largestMagnitude(sums))
      .widened(largestMagnitude(sums) * magnitudeError(terms))
      .times(scale);
  return { normInf: norm(rowSums, A.cols), norm1: norm(columnSums, A.rows) };
}

export interface BackwardErrors {
  /** B − A X, to the accuracy of doubles. */
  readonly residual: Matrix;
  /** ‖A‖∞ ‖x‖∞ + ‖b‖∞ for each column. */
  readonly scales: readonly Real[];
  /** The column with the largest normwise error (Rigal and Gaches), and that error, from its exact residual. */
  readonly column: number;
  readonly normwise: Real;
  /** The largest |r| / (|A| |x| + |b|) (Oettli and Prager). */
  readonly componentwise: number;
}

export function backwardErrors(A: AnyMatrix, B: Matrix, X: Matrix): BackwardErrors {
  const { value: residual, magnitude } = encloseResidual(B, A, X);
  const { normInf } = normsOf(A);
  const scales = range(B.cols).map((j) =>
    normInf.times(largestMagnitude(X.column(j))).plus(largestMagnitude(B.column(j))),
  );
  const sizes = scales.map((scale) => scale.toNumber());
  let [worst, worstError, componentwise] = [0, 0, 0];
  for (let at = 0; at < B.data.length; at++) {
    const r = Math.abs(residual.data[at]);
    if (r === 0) continue;
    // Beyond the range of doubles only the exact residual can tell.
    const error = r < Infinity ? r / Math.min(sizes[at % B.cols], Number.MAX_VALUE) : Infinity;
    if (error > worstError) [worst, worstError] = [at, error];
    if (r < Infinity) componentwise = Math.max(componentwise, r / (magnitude.data[at] + Math.abs(B.data[at])));
  }
  const column = worst % B.cols;
  const exact = Dyadic.of(B.data[worst]).minus(exactRowProduct(A, Math.floor(worst / B.cols), X.column(column)).value);
  return {
    residual,
    scales,
    column,
    componentwise,
    normwise: exact.sign === 0 ? real(0) : real(exact.abs()).over(scales[column]),
  };
}
