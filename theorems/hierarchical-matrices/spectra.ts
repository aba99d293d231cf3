/** Enclosures of singular values and eigenvalues that stay affordable for a matrix of order some thousands. */
import { cholesky } from '../../src/algorithms/dense/cholesky.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { Random } from '../../src/arithmetic/random.js';
import { normalMatrix } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm, range } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import { gamma, Real, real } from '../../src/reference/real.js';
import { plainQr } from '../../src/reference/svd.js';

/** Up to this order, the full SVD is verified. */
export const SMALL_ORDER = 96;

function isSmall({ rows, cols }: Enclosure): boolean {
  return Math.min(rows, cols) <= SMALL_ORDER;
}

/**
 * In decreasing order. For a large matrix they are narrow up to rank 48: with Q near a basis of its range and W = Qᵀ M,
 * σ_i(W) / ‖Q‖₂ ≤ σ_i(M) ≤ ‖Q‖₂ σ_i(W) + ‖M − Q W‖_F.
 */
export function singularValuesOf(M: Enclosure): Real[] {
  if (isSmall(M)) return M.singularValues();
  const sketch = M.approximate().times(normalMatrix(new Random(1), M.cols, 52));
  const scale = plainNorm(sketch.data) || 1;
  const Q = M.oracle.of(
    plainQr(
      sketch.map((x) => x / scale),
      false,
    ).Q,
  );
  const normQ = Q.transpose().times(Q).minus(M.oracle.identity(Q.cols)).normF().plus(1);
  const W = Q.transpose().times(M);
  const rest = M.minus(Q.times(W)).normF();
  const leading = W.singularValues().map((s) => new Real(s.over(normQ).lower, s.times(normQ).plus(rest).upper));
  const trailing = new Real(real(0).lower, rest.upper);
  return range(Math.min(M.rows, M.cols)).map((i) => leading[i] ?? trailing);
}

/** The least errors at rank k, by Theorem 1.5. */
export function bestErrors(sigma: readonly Real[], k: number): { spectral: Real; frobenius: Real } {
  return { spectral: sigma[k] ?? real(0), frobenius: Real.sum(sigma.slice(k).map((s) => s.pow(2))).sqrt() };
}

/**
 * λ_min of a symmetric matrix. For a large one, a computed Cholesky factor R of M + shift I proves a lower bound: its
 * backward error is at most γ_(n+1) ‖R‖_F² (Higham, "Accuracy and Stability of Numerical Algorithms", Theorem 10.3),
 * apart from underflow. Without such a factor there is a `Breakdown`.
 */
export function leastEigenvalue(M: Enclosure, shift = 0): Real {
  const shifted = (by: number): Enclosure => M.plus(Matrix.diagonal(new Float64Array(M.rows).fill(by)));
  const size = M.normInf();
  if (isSmall(M)) {
    const lift = 2 * size.upper.toNumber();
    return shifted(lift).singularValues()[M.rows - 1].minus(lift);
  }
  const lifted = shifted(shift);
  const stored = lifted.approximate();
  const R = cholesky(stored, new Arithmetic('fp64'));
  const backward = gamma(M.rows + 1, 2 ** -53)
    .times(M.oracle.of(R).sumOfSquares())
    .plus(2 ** -950);
  // Only the upper triangle is read, and mirroring it at most doubles the distance.
  const rest = lifted.minus(stored).normF().times(2).plus(backward);
  return new Real(rest.plus(shift).negated().lower, M.entry(0, 0).upper);
}
