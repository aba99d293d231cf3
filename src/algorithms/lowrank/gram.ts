/** Low-rank approximation from the eigenvectors of Aᵀ A: Algorithm 6.7 of Mary's habilitation. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { Breakdown } from '../../errors.js';
import type { Matrix } from '../../matrix/matrix.js';
import { plainNorm } from '../../matrix/vector.js';
import { svd } from '../../reference/svd.js';
import { LowRank } from './low-rank.js';
import { type Tolerance, truncationRank } from './truncation.js';

/** The rank to keep, from the computed eigenvalues in decreasing order. The last ones may be negative. */
export type GramRank = (lambda: Float64Array) => number;

/** In the Frobenius norm, this bounds the sum of the dropped eigenvalues by (ε β)². */
export function gramRankFor(tolerance: Tolerance): GramRank {
  return (lambda) =>
    truncationRank(
      lambda.map((value) => Math.sqrt(Math.max(0, value))),
      tolerance,
    );
}

/**
 * X = A W and Y = W. The small eigenproblem is solved in fp64, and its vectors are stored in the format. `last` is for
 * the product A W, which may be in a lower precision.
 */
export function gramLowRank(A: Matrix, rankOf: GramRank, fp: Arithmetic, last: Arithmetic = fp): LowRank {
  const stored = A.roundedTo(fp);
  const G = stored.transpose().times(stored, fp);
  // The shift makes G positive definite, so that its SVD is an eigendecomposition.
  const shift = 2 * plainNorm(G.data);
  if (!Number.isFinite(shift)) throw new Breakdown('the Gram matrix is not finite');
  const { sigma, V } = svd(G.map((g, i, j) => (i === j ? g + shift : g)));
  const W = V.block(0, 0, V.rows, Math.min(V.cols, rankOf(sigma.map((s) => s - shift)))).roundedTo(fp);
  return new LowRank(A.roundedTo(last).times(W.roundedTo(last), last), W);
}
