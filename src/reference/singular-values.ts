import { Matrix } from '../matrix/matrix.js';
import { range } from '../matrix/vector.js';
import type { Enclosure } from './enclosure.js';
import { type Real, real } from './real.js';
import { svd } from './svd.js';

/**
 * Checks a computed SVD. With η ≥ ‖UᵀU − I‖₂, ‖VᵀV − I‖₂, the singular values of U Σ Vᵀ are within η σ_i of σ_i, and
 * by Weyl's inequality those of A are within ‖A − U Σ Vᵀ‖₂ of them.
 */
export function encloseSingularValues(A: Enclosure): Real[] {
  const { oracle } = A;
  const { U, sigma, V } = svd(A.approximate());
  const defect = (Q: Matrix): Real => oracle.of(Q).transpose().times(Q).minus(oracle.identity(Q.cols)).normF();
  const eta = defect(U).plus(defect(V));
  const residual = A.minus(oracle.of(U).times(Matrix.diagonal(sigma)).times(V.transpose())).normF();
  return range(Math.min(A.rows, A.cols)).map((i) =>
    real(sigma[i] ?? 0).widened(eta.times(sigma[i] ?? 0).plus(residual)),
  );
}
