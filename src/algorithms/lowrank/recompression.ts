/** Truncation of a block that is already in low-rank form, in O((m + n) r²) operations. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { Matrix } from '../../matrix/matrix.js';
import { applyQ, householderQr } from '../dense/qr.js';
import { LowRank } from './low-rank.js';
import { compress, type Tolerance } from './truncation.js';

/** The exact sum, whose rank is the sum of the ranks. */
export function concatenate(...terms: readonly LowRank[]): LowRank {
  return new LowRank(Matrix.fromBlocks([terms.map(({ X }) => X)]), Matrix.fromBlocks([terms.map(({ Y }) => Y)]));
}

/** QR of both factors, then `truncate` on the small core R_X R_Yᵀ. */
export function truncateCore({ X, Y }: LowRank, truncate: (core: Matrix) => LowRank, fp: Arithmetic): LowRank {
  const [left, right] = [householderQr(X, fp), householderQr(Y, fp)];
  const core = truncate(left.R.times(right.R.transpose(), fp));
  return new LowRank(applyQ(left, core.X, fp), applyQ(right, core.Y, fp));
}

/** The least rank that meets the tolerance, with X orthonormal. */
export function recompress(block: LowRank, tolerance: Tolerance, fp: Arithmetic): LowRank {
  return truncateCore(block, (core) => compress(core, tolerance), fp);
}
