/** The scaled augmented matrix K = [α I, A; Aᵀ, 0] of a least-squares problem, and its preconditioners. */

import { binadeOf } from '../../arithmetic/bits.js';
import { transposedView } from '../../arithmetic/operands.js';
import type { HeldVector } from '../../arithmetic/precision.js';
import type { Matrix } from '../../matrix/matrix.js';
import { type AnyMatrix, SparseMatrix, toSparse } from '../../matrix/sparse.js';
import { range, vectorOf } from '../../matrix/vector.js';
import { svd } from '../../reference/svd.js';
import type { Preconditioner } from '../refinement/solvers.js';

/** Sparse, so that a product with it is a product with each block. */
export function augmentedMatrix(A: AnyMatrix, alpha: number): SparseMatrix {
  const S = toSparse(A);
  const [diagonal, rows, cols] = [range(A.rows), S.rowIndex(), S.colIndex.map((j) => A.rows + j)];
  return SparseMatrix.fromTriplets(A.rows + A.cols, A.rows + A.cols, {
    rowIndex: [...diagonal, ...rows, ...cols],
    colIndex: [...diagonal, ...cols, ...rows],
    values: [...diagonal.map(() => alpha), ...S.values, ...S.values],
  });
}

/** (α b, 0), for a matrix of n columns. */
export function augmentedRightSide(b: Float64Array, n: number, alpha: number): Float64Array {
  return vectorOf(b.length + n, (i) => (i < b.length ? alpha * b[i] : 0));
}

/** y = (r, α x). */
export function augmentedVector(r: Float64Array, x: Float64Array, alpha: number): Float64Array {
  return Float64Array.from([...r, ...x.map((entry) => entry * alpha)]);
}

/** Björck's α = σ_min / √2 of (2.6), from A or from its triangular factor. It is 0 where σ_min is negligible. */
export function optimalAlpha(A: Matrix): number {
  return (svd(A).sigma[A.cols - 1] ?? 0) / Math.SQRT2;
}

/** The nearest power of two, by which scaling adds no rounding error. */
export function nearestPowerOfTwo(alpha: number): number {
  return binadeOf(alpha * Math.SQRT2);
}

function halves(v: HeldVector, n: number): [top: HeldVector, bottom: HeldVector] {
  return [v.pick(range(v.length - n)), v.pick(range(n, v.length - n))];
}

/** M⁻¹ of (3.3), for M = [α I, Q₁ R; Rᵀ Q₁ᵀ, 0]. It is the inverse only as far as Q₁ has orthonormal columns. */
export function leftPreconditioner(Q1: Matrix, R: Matrix, alpha: number): Preconditioner {
  return (v) => {
    const [top, bottom] = halves(v, R.rows);
    const h = bottom.solvedBy(transposedView(R), {});
    const w = top.multipliedBy(transposedView(Q1)).plus(h.scaledBy(alpha), -1);
    return top
      .plusProduct(Q1, w, -1)
      .scaledBy(1 / alpha)
      .concat(w.solvedBy(R, { upper: true }));
  };
}

/** M₁⁻¹ and M₂⁻¹, for the preconditioner M₁ M₂. */
export interface SplitPreconditioner {
  readonly left: Preconditioner;
  readonly right: Preconditioner;
}

/** (3.9): M₂ = diag(√α I, R / √α), and M₁ = M₂ᵀ. */
export function blockDiagonalPreconditioner(R: Matrix, alpha: number): SplitPreconditioner {
  const root = Math.sqrt(alpha);
  const side = (upper: boolean): Preconditioner => {
    return (v) => {
      const [top, bottom] = halves(v, R.rows);
      return top.scaledBy(1 / root).concat(bottom.solvedBy(upper ? R : transposedView(R), { upper }).scaledBy(root));
    };
  };
  return { left: side(false), right: side(true) };
}
