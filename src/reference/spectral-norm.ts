import { Random } from '../arithmetic/random.js';
import { Matrix } from '../matrix/matrix.js';
import type { Enclosure } from './enclosure.js';
import { Real, real } from './real.js';
import { svd } from './svd.js';

/** Up to this order the full SVD is cheap. */
const SMALL = 96;
const SUBSPACE = 32;

/**
 * ‖A‖₂ for a matrix of any size. A large one is split along a few leading right singular vectors W. With P = A W and
 * η ≥ ‖WᵀW − I‖₂, A Aᵀ = P (2I − WᵀW) Pᵀ + R Rᵀ for R = A − P Wᵀ, and ‖R‖F² ≤ ‖A‖F² − (1 − η) ‖P‖F². The interval is
 * always proven; it is narrow where the singular values decay, and may be too wide to decide where they do not.
 */
export function spectralNorm(A: Enclosure): Real {
  if (Math.min(A.rows, A.cols) <= SMALL) return A.norm2();
  const { oracle } = A;
  const [M, random] = [A.approximate(), new Random(0)];
  let W = Matrix.build(A.cols, SUBSPACE, () => random.normal());
  for (let step = 0; step < 2; step++) W = svd(svd(M.times(W)).U.transpose().times(M)).V;
  const P = A.times(W);
  const eta = oracle.of(W).transpose().times(W).minus(oracle.identity(W.cols)).normF();
  // Squared in decimal, since Pᵀ P may be beyond the range of fp64.
  const top = W.cols === 0 ? real(0) : P.norm2().pow(2);
  const rest = A.sumOfSquares().minus(real(1).minus(eta).times(P.sumOfSquares()));
  return new Real(top.over(eta.plus(1)).lower, top.times(eta.plus(1)).plus(rest).upper).sqrt();
}
