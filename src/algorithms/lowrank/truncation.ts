/**
 * Compression of a dense block. The truncated SVD, which the papers take as exact, is computed in fp64 whatever the
 * working precision. Pivoted QR runs in a given arithmetic.
 */

import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { binadeOf } from '../../arithmetic/bits.js';
import type { Matrix } from '../../matrix/matrix.js';
import { inversePermutation, plainNorm } from '../../matrix/vector.js';
import { type Svd, svd } from '../../reference/svd.js';
import { householderQr, thinQ } from '../dense/qr.js';
import { type Block, LowRank, storedEntries } from './low-rank.js';

/** An error of at most ε β in the given norm. */
export interface Tolerance {
  readonly epsilon: number;
  readonly norm: 'frobenius' | 'spectral';
  /** β: the norm of what is being truncated, or a given one, such as that of the whole matrix. */
  readonly relativeTo: 'itself' | number;
}

/** ε β, for a matrix with these singular values. */
export function thresholdOf({ epsilon, norm, relativeTo }: Tolerance, sigma: Float64Array): number {
  if (relativeTo !== 'itself') return epsilon * relativeTo;
  return epsilon * (norm === 'frobenius' ? plainNorm(sigma) : (sigma[0] ?? 0));
}

/** The least `start` for which the 2-norm of `sizes[start..end)` is at most `limit`. */
export function startOfTail(sizes: Float64Array, end: number, limit: number): number {
  const scale = binadeOf(limit);
  let [start, squares] = [end, 0];
  for (; start > 0; start--) {
    squares += (sizes[start - 1] / scale) ** 2;
    if (sizes[start - 1] > limit || squares > (limit / scale) ** 2) break;
  }
  return start;
}

/** The least rank that meets the tolerance. */
export function truncationRank(sigma: Float64Array, tolerance: Tolerance): number {
  const limit = thresholdOf(tolerance, sigma);
  return tolerance.norm === 'frobenius'
    ? startOfTail(sigma, sigma.length, limit)
    : sigma.filter((s) => s > limit).length;
}

/** The singular triplets from `start` up to, but not including, `end`. */
export function sliceSvd({ U, sigma, V }: Svd, start: number, end: number): Svd {
  const columns = (Q: Matrix): Matrix => Q.block(0, start, Q.rows, end - start);
  return { U: columns(U), sigma: sigma.slice(start, end), V: columns(V) };
}

export function truncatedSvd(A: Matrix, tolerance: Tolerance): Svd {
  const full = svd(A);
  return sliceSvd(full, 0, truncationRank(full.sigma, tolerance));
}

/** X is orthonormal, and Y carries the singular values. */
export function lowRankOf({ U, sigma, V }: Svd): LowRank {
  return new LowRank(
    U,
    V.map((v, _, k) => v * sigma[k]),
  );
}

export function compress(A: Matrix, tolerance: Tolerance): LowRank {
  return lowRankOf(truncatedSvd(A, tolerance));
}

/** Up to this order a whole SVD is cheap. */
export const SMALL_BLOCK = 40;

/**
 * The same in the Frobenius norm, with the factors stored in `fp`. Storing them costs accuracy, so the error is
 * measured; where it misses the threshold the rank is raised, and in the end the block stays dense.
 */
export function compressAndStore(A: Matrix, tolerance: Tolerance & { norm: 'frobenius' }, fp: Arithmetic): Block {
  const limit = tolerance.epsilon * (tolerance.relativeTo === 'itself' ? plainNorm(A.data) : tolerance.relativeTo);
  // What is left out adds at most 1e-8 of the limit's square to that of the error.
  const full = svd(A, Math.min(A.rows, A.cols) > SMALL_BLOCK ? 1e-4 * limit : 0);
  for (let rank = truncationRank(full.sigma, tolerance); rank <= full.sigma.length; rank++) {
    const block = lowRankOf(sliceSvd(full, 0, rank)).roundedTo(fp);
    if (plainNorm(block.toDense().data.map((t, k) => t - A.data[k])) <= limit) return block;
  }
  return A;
}

/**
 * QR with column pivoting, ended where the rest of A has a Frobenius norm of at most `limit`. X = Q is orthonormal,
 * Yᵀ is R with the pivoting undone, and `rest` is that norm.
 */
export function truncatedQr(A: Matrix, limit: number, fp: Arithmetic): { block: LowRank; rest: number } {
  let rest = 0;
  const isDone = (norms: Float64Array): boolean => {
    const norm = plainNorm(norms);
    if (norm <= limit) rest = norm;
    return norm <= limit;
  };
  const factors = householderQr(A, fp, { pivoting: true, isDone });
  const places = inversePermutation(factors.perm);
  return { block: new LowRank(thinQ(factors, fp), factors.R.transpose().pickRows(places)), rest };
}

/** Pivoted QR, as solvers use it: a block stays dense unless its factors have fewer entries, r (m + n) ≤ m n. */
export function compressByQr(A: Matrix, limit: number, fp: Arithmetic): Block {
  const { block } = truncatedQr(A, limit, fp);
  return storedEntries(block) <= storedEntries(A) ? block : A;
}
