/** Compressions of one large block that cost O(k m n) operations or O(k) products, where a full SVD costs O(m n²). */
import { Arithmetic } from '../../arithmetic/arithmetic.js';
import type { Random } from '../../arithmetic/random.js';
import { Breakdown } from '../../errors.js';
import { Matrix } from '../../matrix/matrix.js';
import { plainNorm, range } from '../../matrix/vector.js';
import { svd } from '../../reference/svd.js';
import { applyQ, householderQr, type QrFactors, thinQ } from '../dense/qr.js';
import { LowRank } from '../lowrank/low-rank.js';
import { recompress } from '../lowrank/recompression.js';
import { compress, lowRankOf, sliceSvd, type Tolerance, truncationRank } from '../lowrank/truncation.js';
import { beside, gaussian, type Products, transposedTimes } from './access.js';

/** Up to this order a direct SVD is the faster way. */
const SMALL = 40;
/** Relative to ‖A‖F, the rounding errors of a QR factorization in fp64. Further steps would factorize noise. */
const NOISE = 2 ** -49;

/** ε β from the norms of the columns. The largest is the first pivot, and is at most ‖A‖₂. */
function thresholdFromColumns({ epsilon, norm, relativeTo }: Tolerance, norms: Float64Array): number {
  if (relativeTo !== 'itself') return epsilon * relativeTo;
  return epsilon * (norm === 'frobenius' ? plainNorm(norms) : norms.reduce((a, b) => Math.max(a, b), 0));
}

/** Pivoted QR until the Frobenius norm of the remainder is within a limit, which the first column norms set. */
function partialQr(
  A: Matrix,
  limitFor: (norms: Float64Array) => number,
  fp: Arithmetic,
  maxRank = Infinity,
): { qr: QrFactors; R: Matrix; remainder: number } {
  let [limit, remainder] = [0, 0];
  const isDone = (norms: Float64Array, rank: number): boolean => {
    if (rank === 0) limit = limitFor(norms);
    if (rank > maxRank) throw new Breakdown(`a ${A.rows} x ${A.cols} block has a numerical rank above ${maxRank}`);
    const left = plainNorm(norms);
    if (left <= limit) remainder = left;
    return left <= limit;
  };
  const qr = householderQr(A, fp, { pivoting: true, isDone });
  return { qr, R: qr.R.pickColumns(range(A.cols).sort((a, b) => qr.perm[a] - qr.perm[b])), remainder };
}

/** Q R from a pivoted QR that ends when the Frobenius norm of the remainder, a bound on its 2-norm, meets the tolerance. */
export function compressByQr(A: Matrix, tolerance: Tolerance, fp: Arithmetic, maxRank?: number): LowRank {
  const { qr, R } = partialQr(A, (norms) => thresholdFromColumns(tolerance, norms), fp, maxRank);
  return new LowRank(thinQ(qr, fp), R.transpose());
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
 * so their squares share the tolerance. A QR of more than `maxRank` steps is a `Breakdown`.
 */
export function compressThroughQr(A: Matrix, tolerance: Tolerance, maxRank?: number): LowRank {
  if (Math.min(A.rows, A.cols) <= SMALL) return compress(A, tolerance);
  const [rows, cols] = [nonzeroRows(A), nonzeroRows(A.transpose())];
  if (rows.length < A.rows || cols.length < A.cols) {
    const { X, Y } = compressThroughQr(A.pickRows(rows).pickColumns(cols), tolerance, maxRank);
    return new LowRank(scattered(X, rows, A.rows), scattered(Y, cols, A.cols));
  }
  const fp = new Arithmetic('fp64');
  const limitFor = (norms: Float64Array): number =>
    Math.max(thresholdFromColumns(tolerance, norms) / 8, NOISE * plainNorm(norms));
  const { qr, R, remainder } = partialQr(A, limitFor, fp, maxRank);
  const full = svd(R);
  const limit = thresholdFromColumns(tolerance, full.sigma);
  const rest = limit > remainder ? limit * Math.sqrt(1 - (remainder / limit) ** 2) : 0;
  const rank = truncationRank(full.sigma, { ...tolerance, epsilon: 1, relativeTo: rest });
  const { X, Y } = lowRankOf(sliceSvd(full, 0, rank));
  return new LowRank(applyQ(qr, X, fp), Y);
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
export function compressByLanczos(A: Products, epsilon: number, random: Random, fp: Arithmetic): LowRank {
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
