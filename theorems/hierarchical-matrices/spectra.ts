/** Enclosures of singular values and eigenvalues that stay affordable for a matrix of order some thousands. */
import { cholesky } from '../../src/algorithms/dense/cholesky.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { Random } from '../../src/arithmetic/random.js';
import { normalMatrix } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm, range } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import { Real, real } from '../../src/reference/real.js';
import { plainQr } from '../../src/reference/svd.js';

/** Up to this order, the full SVD is verified. */
export const SMALL_ORDER = 96;

function isSmall({ rows, cols }: Enclosure): boolean {
  return Math.min(rows, cols) <= SMALL_ORDER;
}

function orthonormalized(W: Matrix): Matrix {
  const scale = plainNorm(W.data) || 1;
  return plainQr(
    W.map((x) => x / scale),
    false,
  ).Q;
}

/** Orthonormal columns near the leading left singular vectors, by subspace iteration. */
function leadingSubspace(M: Enclosure, width: number, steps: number): Matrix {
  const A = M.approximate();
  let Q = orthonormalized(A.times(normalMatrix(new Random(1), A.cols, width)));
  for (let step = 0; step < steps; step++)
    Q = orthonormalized(A.times(orthonormalized(Q.transpose().times(A).transpose())));
  return Q;
}

/**
 * For W = Qᵀ M and any Q: σ_i(W) / ‖Q‖₂ ≤ σ_i(M) ≤ ‖Q‖₂ σ_i(W) + ‖M − Q W‖_F. The enclosures are always right, and
 * narrow if Q spans the range of M.
 */
function projectedSingularValues(M: Enclosure, basis: Matrix): Real[] {
  const Q = M.oracle.of(basis);
  const normQ = Q.transpose().times(Q).minus(M.oracle.identity(Q.cols)).normF().plus(1);
  const W = Q.transpose().times(M);
  const rest = M.minus(Q.times(W)).normF();
  const leading = W.singularValues().map((s) => new Real(s.over(normQ).lower, s.times(normQ).plus(rest).upper));
  const trailing = new Real(real(0).lower, rest.upper);
  return range(Math.min(M.rows, M.cols)).map((i) => leading[i] ?? trailing);
}

/** In decreasing order. For a large matrix they are narrow up to rank 64. */
export function singularValuesOf(M: Enclosure): Real[] {
  return isSmall(M) ? M.singularValues() : projectedSingularValues(M, leadingSubspace(M, 68, 0));
}

/** ‖M‖₂. For a large matrix the enclosure is narrow only if a few singular values dominate. */
export function spectralNorm(M: Enclosure): Real {
  if (isSmall(M)) return M.norm2();
  const [{ lower, upper }] = projectedSingularValues(M, leadingSubspace(M, 24, 2));
  return new Real(lower, Real.min(new Real(upper), M.norm1().times(M.normInf()).sqrt(), M.normF()).upper);
}

/** The least errors at rank k, by Theorem 1.5. */
export function bestErrors(sigma: readonly Real[], k: number): { spectral: Real; frobenius: Real } {
  return { spectral: sigma[k] ?? real(0), frobenius: Real.sum(sigma.slice(k).map((s) => s.pow(2))).sqrt() };
}

/**
 * λ_min of a symmetric matrix. For a large one, a Cholesky factor R of M + shift I proves that it is at least
 * −shift − ‖M + shift I − Rᵀ R‖_F; without such a factor the enclosure is wide.
 */
export function leastEigenvalue(M: Enclosure, shift = 0): Real {
  const shifted = (by: number): Enclosure => M.plus(Matrix.diagonal(new Float64Array(M.rows).fill(by)));
  const size = M.normInf();
  if (isSmall(M)) {
    const lift = 2 * size.upper.toNumber();
    return shifted(lift).singularValues()[M.rows - 1].minus(lift);
  }
  const lifted = shifted(shift);
  const R = cholesky(lifted.approximate(), new Arithmetic('fp64'));
  const rest = lifted.minus(M.oracle.of(R.transpose()).times(R)).normF();
  return new Real(rest.plus(shift).negated().lower, M.entry(0, 0).upper);
}
