/** Truncation of a block that is already in low-rank form, in O((m + n) r²) operations. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { Matrix } from '../../matrix/matrix.js';
import { svd } from '../../reference/svd.js';
import { applyQ, householderQr } from '../dense/qr.js';
import { LowRank } from './low-rank.js';
import { compress, lowRankOf, sliceSvd, type Tolerance } from './truncation.js';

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

/** Rounded addition: one low-rank block in place of the sum of the terms. */
export type Truncation = (terms: readonly LowRank[]) => LowRank;

/** Keeps the exact sum, so the ranks add up. */
export const noTruncation: Truncation = (terms) => concatenate(...terms);

export function truncationTo(tolerance: Tolerance, fp: Arithmetic): Truncation {
  return (terms) => recompress(concatenate(...terms), tolerance, fp);
}

/** The best approximation of at most this rank, with X orthonormal. */
export function compressToRank(A: Matrix, rank: number): LowRank {
  const full = svd(A);
  return lowRankOf(sliceSvd(full, 0, Math.min(rank, full.sigma.length)));
}

export function truncationToRank(rank: number, fp: Arithmetic): Truncation {
  return (terms) => truncateCore(concatenate(...terms), (core) => compressToRank(core, rank), fp);
}
