import { type Arithmetic, largestMagnitude } from '../../arithmetic/arithmetic.js';
import { Breakdown } from '../../errors.js';
import { Matrix } from '../../matrix/matrix.js';
import { range } from '../../matrix/vector.js';

/** A[perm, :] ≈ L U, with L unit lower triangular. */
export interface LuFactors {
  readonly L: Matrix;
  readonly U: Matrix;
  readonly perm: readonly number[];
  /** How many pivots `replacePivot` changed. */
  readonly replacedPivots: number;
}

export interface LuOptions {
  /** Default: `partial`. */
  readonly pivoting?: 'partial' | 'none';
  /** Partial pivoting keeps a diagonal entry of at least this share of the largest below it. Default: 1. */
  readonly threshold?: number;
  /** Gives the pivot to use in place of the one found, as static pivoting does. A zero pivot is a `Breakdown`. */
  replacePivot?(pivot: number): number;
}

/** Replaces each pivot that is exactly zero by u max |a_ij|. Low precisions meet such pivots often. */
export function replacingZeroPivots(A: Matrix, u: number): LuOptions {
  const substitute = u * largestMagnitude(A.data);
  return { replacePivot: (pivot) => (pivot === 0 ? substitute : pivot) };
}

/** The two triangles of a matrix that was factorized in place. */
export function unpackFactors(W: Matrix, perm: readonly number[] = range(W.rows), replacedPivots = 0): LuFactors {
  const [L, U] = [Matrix.identity(W.rows), new Matrix(W.rows, W.cols)];
  for (let i = 0; i < W.rows; i++) {
    L.row(i).set(W.row(i).subarray(0, i));
    U.row(i).set(W.row(i).subarray(i), i);
  }
  return { L, U, perm, replacedPivots };
}

/**
 * Gaussian elimination on A rounded to the format. Halving the columns (Toledo's recursion) turns the work into
 * products. Each entry still takes its updates in order, so the bits are those of the textbook loop.
 */
export function lu(A: Matrix, fp: Arithmetic, options: LuOptions = {}): LuFactors {
  const { pivoting = 'partial', threshold = 1, replacePivot } = options;
  if (A.rows !== A.cols) throw new RangeError(`LU needs a square matrix, not ${A.rows} x ${A.cols}`);
  const n = A.rows;
  const W = A.roundedTo(fp);
  const perm = range(n);
  let replacedPivots = 0;

  const eliminate = (k: number): void => {
    let p = k;
    for (let i = k + 1; pivoting === 'partial' && i < n; i++) if (Math.abs(W.get(i, k)) > Math.abs(W.get(p, k))) p = i;
    if (Math.abs(W.get(k, k)) >= threshold * Math.abs(W.get(p, k))) p = k;
    W.swapRows(k, p);
    [perm[k], perm[p]] = [perm[p], perm[k]];
    const pivot = replacePivot ? fp.round(replacePivot(W.get(k, k))) : W.get(k, k);
    if (pivot === 0) throw new Breakdown('a zero pivot');
    if (!Object.is(pivot, W.get(k, k))) replacedPivots++;
    W.set(k, k, pivot);
    for (let i = k + 1; i < n; i++) W.set(i, k, fp.div(W.get(i, k), pivot));
  };

  const factorColumns = (first: number, count: number): void => {
    if (count <= 1) {
      if (count === 1) eliminate(first);
      return;
    }
    const left = count >> 1;
    const [middle, right] = [first + left, count - left];
    factorColumns(first, left);
    const U12 = W.window(first, middle, left, right);
    fp.solveTriangular(W.window(first, first, left, left), U12, { unit: true });
    fp.gemm(W.window(middle, middle, n - middle, right), W.window(middle, first, n - middle, left), U12, -1);
    factorColumns(middle, right);
  };

  factorColumns(0, n);
  return unpackFactors(W, perm, replacedPivots);
}

/** The largest magnitude in A, rounded to the format, or in any Schur complement of the elimination that gave the factors. */
export function largestIntermediate(A: Matrix, { L, U, perm }: LuFactors, fp: Arithmetic): number {
  const W = A.pickRows(perm).roundedTo(fp);
  let largest = largestMagnitude(W.data);
  for (let k = 1; k < W.rows; k++) {
    const rest = W.rows - k;
    fp.gemm(W.window(k, k, rest, rest), L.window(k, k - 1, rest, 1), U.window(k - 1, k, 1, rest), -1);
    largest = Math.max(largest, largestMagnitude(W.data));
  }
  return largest;
}

/** Both substitutions, on b rounded to the format. */
export function luSolve({ L, U, perm }: LuFactors, b: Float64Array, fp: Arithmetic): Float64Array {
  const x = fp.roundArray(Float64Array.from(perm, (i) => b[i]));
  fp.solveTriangular(L, x, { unit: true });
  fp.solveTriangular(U, x, { upper: true });
  return x;
}
