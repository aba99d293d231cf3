/** The SVD of a low-rank block, and two cheaper rounded sums (Bebendorf, "Hierarchical Matrices", 1.1.4 and 1.1.5). */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { Matrix } from '../../matrix/matrix.js';
import { type Svd, svd } from '../../reference/svd.js';
import { householderQr, thinQ } from '../dense/qr.js';
import { LowRank } from './low-rank.js';
import { type Truncation, truncateCore } from './recompression.js';

/** From the QR factorizations of both factors and the SVD of the core. */
export function lowRankSvd(block: LowRank, fp: Arithmetic): Svd {
  let sigma: Float64Array = new Float64Array(0);
  const singularVectors = (core: Matrix): LowRank => {
    const factors = svd(core);
    sigma = factors.sigma;
    return new LowRank(factors.U, factors.V);
  };
  const { X: U, Y: V } = truncateCore(block, singularVectors, fp);
  return { U, sigma, V };
}

/** Truncates after each term. The cost is linear in their number, but cancellation can make the error arbitrary. */
export function pairwise(truncate: Truncation): Truncation {
  return (terms) =>
    terms.length <= 2 ? truncate(terms) : terms.slice(1).reduce((sum, term) => truncate([sum, term]), terms[0]);
}

/** [U, Q] and the coordinates of W in it. W is projected twice, or shared directions would spoil the orthogonality. */
function extendBasis(U: Matrix, W: Matrix, fp: Arithmetic): { basis: Matrix; coordinates: Matrix } {
  const rest = W.clone();
  const project = (): Matrix => {
    const Z = U.transpose().times(rest, fp);
    fp.gemm(rest, U, Z, -1);
    return Z;
  };
  const Z = project().plus(project(), fp);
  const qr = householderQr(rest, fp);
  return { basis: Matrix.fromBlocks([[U, thinQ(qr, fp)]]), coordinates: Matrix.fromBlocks([[Z], [qr.R]]) };
}

/** Section 1.1.5.1: the rounded sum that reuses the orthonormal bases of A. `truncate` acts on the small core. */
export function addToSvd(A: Svd, B: LowRank, truncate: (core: Matrix) => LowRank, fp: Arithmetic): LowRank {
  const [left, right] = [extendBasis(A.U, B.X, fp), extendBasis(A.V, B.Y, fp)];
  const core = left.coordinates.times(right.coordinates.transpose(), fp);
  for (const [k, sigma] of A.sigma.entries()) core.set(k, k, fp.add(core.get(k, k), sigma));
  const { X, Y } = truncate(core);
  return new LowRank(left.basis.times(X, fp), right.basis.times(Y, fp));
}
