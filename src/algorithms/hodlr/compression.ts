/** Compressions of one large block that cost O(k m n) operations or O(k) products, where a full SVD costs O(m n²). */

import { Arithmetic, largestMagnitude } from '../../arithmetic/arithmetic.js';
import type { Random } from '../../arithmetic/random.js';
import { beside, transposedTimes } from '../../matrix/blocks.js';
import { Matrix } from '../../matrix/matrix.js';
import { plainNorm, range, vectorOf } from '../../matrix/vector.js';
import { svd } from '../../reference/svd.js';
import { LowRank } from '../lowrank/low-rank.js';
import { gaussian, type MatrixFree } from '../lowrank/matrix-free.js';
import { recompress } from '../lowrank/recompression.js';
import {
  compress,
  lowRankOf,
  SMALL_BLOCK,
  sliceSvd,
  type Tolerance,
  thresholdOf,
  truncatedQr,
  truncationRank,
} from '../lowrank/truncation.js';

/** Relative to ‖A‖F, the rounding errors of a QR factorization in fp64. Further steps would factorize noise. */
const NOISE = 2 ** -49;

/** ε β. The first pivot, which is the largest norm of a column, stands in for ‖A‖₂ and is at most that. */
function limitForQr(A: Matrix, { epsilon, norm, relativeTo }: Tolerance): number {
  if (relativeTo !== 'itself') return epsilon * relativeTo;
  if (norm === 'frobenius') return epsilon * plainNorm(A.data);
  const columns = A.transpose();
  return epsilon * largestMagnitude(vectorOf(A.cols, (j) => plainNorm(columns.row(j))));
}

/** Pivoted QR until the Frobenius norm of the remainder, which bounds its 2-norm, meets the tolerance. */
export function pivotedQrTo(A: Matrix, tolerance: Tolerance, fp: Arithmetic): LowRank {
  return truncatedQr(A, limitForQr(A, tolerance), fp).block;
}

function nonzeroRows(A: Matrix): number[] {
  return range(A.rows).filter((i) => A.row(i).some((a) => a !== 0));
}

function scattered(X: Matrix, places: readonly number[], rows: number): Matrix {
  const result = new Matrix(rows, X.cols);
  for (const [k, i] of places.entries()) result.row(i).set(X.row(k));
  return result;
}

/**
 * The truncated SVD in fp64, by way of a partial pivoted QR. What the QR leaves out is orthogonal to what the SVD drops,
 * so their squares share the tolerance.
 */
export function compressThroughQr(A: Matrix, tolerance: Tolerance): LowRank {
  if (Math.min(A.rows, A.cols) <= SMALL_BLOCK) return compress(A, tolerance);
  const [rows, cols] = [nonzeroRows(A), nonzeroRows(A.transpose())];
  if (rows.length < A.rows || cols.length < A.cols) {
    const { X, Y } = compressThroughQr(A.pickRows(rows).pickColumns(cols), tolerance);
    return new LowRank(scattered(X, rows, A.rows), scattered(Y, cols, A.cols));
  }
  const stop = Math.max(limitForQr(A, tolerance) / 8, NOISE * plainNorm(A.data));
  const { block, rest } = truncatedQr(A, stop, new Arithmetic('fp64'));
  const full = svd(block.Y.transpose());
  const limit = thresholdOf(tolerance, full.sigma);
  const left = limit > rest ? limit * Math.sqrt(1 - (rest / limit) ** 2) : 0;
  const rank = truncationRank(full.sigma, { ...tolerance, epsilon: 1, relativeTo: left });
  const { X, Y } = lowRankOf(sliceSvd(full, 0, rank));
  return new LowRank(block.X.times(X), Y);
}

/** X less its part in the span of the orthonormal Q. Gram-Schmidt is run twice. */
export function orthogonalized(X: Matrix, Q: Matrix, fp: Arithmetic): Matrix {
  const rest = X.clone();
  for (let pass = 0; pass < 2; pass++) fp.gemm(rest, Q, transposedTimes(Q, rest, fp), -1);
  return rest;
}

/**
 * Two-sided Lanczos with full reorthogonalization, then recompression. The stopping rule is a heuristic: a Lanczos step
 * and then a random vector must both find nothing above ε times the largest norm seen.
 */
export function compressByLanczos(A: MatrixFree, epsilon: number, random: Random, fp: Arithmetic): LowRank {
  const unit = (x: Matrix): Matrix => Matrix.column(fp.divided(x.data, fp.norm2(x.data)));
  let [U, V, Y] = [new Matrix(A.rows, 0), new Matrix(A.cols, 0), new Matrix(A.cols, 0)];
  let [norm, next]: [number, Matrix?] = [0];
  while (U.cols < Math.min(A.rows, A.cols)) {
    const v = next ?? orthogonalized(gaussian(random, A.cols, 1, fp), V, fp);
    const u = orthogonalized(A.times(v), U, fp);
    if (!(plainNorm(u.data) > epsilon * norm)) {
      if (!next) break;
      next = undefined;
      continue;
    }
    const y = A.transposedTimes(unit(u));
    [U, V, Y] = [beside(U, unit(u)), beside(V, unit(v)), beside(Y, y)];
    norm = Math.max(norm, plainNorm(y.data));
    const w = orthogonalized(y, V, fp);
    next = plainNorm(w.data) > epsilon * norm ? unit(w) : undefined;
  }
  return recompress(new LowRank(U, Y), { epsilon, norm: 'spectral', relativeTo: 'itself' }, fp);
}
