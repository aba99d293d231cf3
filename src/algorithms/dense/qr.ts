/** Householder QR with every operation rounded (Higham, "Accuracy and Stability of Numerical Algorithms", 19.1). */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { transposedView, type View, windowOf } from '../../arithmetic/operands.js';
import { Matrix } from '../../matrix/matrix.js';
import { plainNorm, range, vectorOf } from '../../matrix/vector.js';

/** I − τ v vᵀ with v₁ = 1. It acts on the last `v.length` rows. */
export interface Reflector {
  readonly v: Float64Array;
  readonly tau: number;
}

/** A[:, perm] ≈ Q R, where Q is the product of the reflectors and R has one row for each. */
export interface QrFactors {
  readonly rows: number;
  readonly reflectors: readonly Reflector[];
  readonly R: Matrix;
  readonly perm: readonly number[];
}

export interface QrOptions {
  /** Brings the column of largest norm forward at each step. Default: false. */
  readonly pivoting?: boolean;
  /** Ends the factorization early, given the 2-norms of what is left of the columns after `rank` steps. */
  isDone?(norms: Float64Array, rank: number): boolean;
  /** Builds each reflector. Default: `reflectorFor`. */
  readonly reflector?: typeof reflectorFor;
}

/** The reflector that maps x to β e₁, in LAPACK's scaling, which keeps its entries at most 1. */
export function reflectorFor(x: Float64Array, fp: Arithmetic): Reflector & { beta: number } {
  if (x.every((entry, i) => i === 0 || entry === 0)) return { v: x.with(0, 1), tau: 0, beta: x[0] };
  const beta = x[0] < 0 ? fp.norm2(x) : -fp.norm2(x);
  const head = fp.sub(x[0], beta);
  return { v: fp.divided(x, head).with(0, 1), tau: fp.div(-head, beta), beta };
}

/** X ← (I − τ v vᵀ) X. */
export function reflect({ v, tau }: Reflector, X: View, fp: Arithmetic): void {
  if (tau === 0) return;
  const touched = windowOf(X, X.rows - v.length, 0, v.length, X.cols);
  const w = new Matrix(1, v.length, v).times(touched, fp);
  fp.gemm(touched, Matrix.column(v), new Matrix(1, X.cols, fp.scaled(tau, w.data)), -1);
}

/** Factorizes A rounded to the format. */
export function householderQr(A: Matrix, fp: Arithmetic, options: QrOptions = {}): QrFactors {
  const { pivoting = false, isDone, reflector = reflectorFor } = options;
  const { rows: m, cols: n } = A;
  const columns = A.roundedTo(fp).transpose();
  const perm = range(n);
  const reflectors: Reflector[] = [];
  for (let k = 0; k < Math.min(m, n); k++) {
    if (pivoting || isDone) {
      const norms = vectorOf(n - k, (j) => plainNorm(columns.row(k + j).subarray(k)));
      if (isDone?.(norms, k)) break;
      const p = pivoting ? k + norms.reduce((best, norm, j) => (norm > norms[best] ? j : best), 0) : k;
      columns.swapRows(k, p);
      [perm[k], perm[p]] = [perm[p], perm[k]];
    }
    const { v, tau, beta } = reflector(columns.row(k).slice(k), fp);
    reflectors.push({ v, tau });
    columns.set(k, k, beta);
    reflect({ v, tau }, transposedView(columns.window(k + 1, 0, n - k - 1, m)), fp);
  }
  return {
    rows: m,
    reflectors,
    R: Matrix.build(reflectors.length, n, (i, j) => (i > j ? 0 : columns.get(j, i))),
    perm,
  };
}

/** Q X for the square Q. An X with fewer rows is continued by zeros, which gives the product with the thin Q. */
export function applyQ({ rows, reflectors }: QrFactors, X: Matrix, fp: Arithmetic): Matrix {
  const Y = new Matrix(rows, X.cols);
  Y.setBlock(0, 0, X.roundedTo(fp));
  for (const reflector of reflectors.toReversed()) reflect(reflector, Y, fp);
  return Y;
}

/** Qᵀ X for the square Q. */
export function applyQTransposed({ reflectors }: QrFactors, X: Matrix, fp: Arithmetic): Matrix {
  const Y = X.roundedTo(fp);
  for (const reflector of reflectors) reflect(reflector, Y, fp);
  return Y;
}

export function thinQ(factors: QrFactors, fp: Arithmetic): Matrix {
  return applyQ(factors, Matrix.identity(factors.reflectors.length), fp);
}
