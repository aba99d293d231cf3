/** QR and SVD in the machine's fp64, for references, generators and compressions that a paper takes as exact. */
import { largestMagnitude } from '../arithmetic/arithmetic.js';
import { binadeOf } from '../arithmetic/bits.js';
import { Matrix } from '../matrix/matrix.js';
import { allFinite, plainNorm, range, vectorOf } from '../matrix/vector.js';
import { NotFinite } from './signals.js';

/** A = U diag(sigma) Vᵀ, with sigma decreasing. Singular values below 1e-100 ‖A‖ are left out. */
export interface Svd {
  readonly U: Matrix;
  readonly sigma: Float64Array;
  readonly V: Matrix;
}

function dotOfRows(x: Float64Array, a: number, b: number, length: number): number {
  let sum = 0;
  for (let k = 0; k < length; k++) sum += x[a + k] * x[b + k];
  return sum;
}

/** Applies I − 2 v vᵀ, for a unit v that starts at entry k, to the rows of M from `firstRow` on. */
function reflectRows({ rows, cols, data }: Matrix, firstRow: number, v: Float64Array, k: number): void {
  for (let at = firstRow * cols + k; at < rows * cols; at += cols) {
    let sum = 0;
    for (let i = 0; i < v.length; i++) sum += v[i] * data[at + i];
    for (let i = 0; i < v.length; i++) data[at + i] -= 2 * sum * v[i];
  }
}

/**
 * A = Q R by Householder reflections, for entries of moderate size. With pivoting, R comes back in the original order
 * of the columns, and the factorization ends where no column has more than `negligible` left.
 */
export function plainQr(A: Matrix, pivoting: boolean, negligible = 0): { Q: Matrix; R: Matrix } {
  const { rows: m, cols: n } = A;
  const columns = A.transpose();
  const order = range(n);
  const reflectors: Float64Array[] = [];
  for (let k = 0; k < Math.min(m, n); k++) {
    if (pivoting) {
      const squares = vectorOf(n - k, (j) => dotOfRows(columns.data, (k + j) * m + k, (k + j) * m + k, m - k));
      const top = largestMagnitude(squares);
      if (top < Math.max(1e-200, negligible * negligible)) break;
      const p = k + squares.indexOf(top);
      columns.swapRows(k, p);
      [order[k], order[p]] = [order[p], order[k]];
    }
    const v = columns.row(k).slice(k);
    v[0] += (v[0] < 0 ? -1 : 1) * plainNorm(v);
    const length = plainNorm(v) || 1;
    reflectors.push(v.map((x) => x / length));
    reflectRows(columns, k, reflectors[k], k);
  }
  const r = reflectors.length;
  const transposedQ = Matrix.identity(r, m);
  for (let k = r - 1; k >= 0; k--) reflectRows(transposedQ, k, reflectors[k], k);
  const R = new Matrix(r, n);
  for (let j = 0; j < n; j++) for (let i = 0; i <= Math.min(j, r - 1); i++) R.set(i, order[j], columns.get(j, i));
  return { Q: transposedQ.transpose(), R };
}

function rotateRows({ cols, data }: Matrix, p: number, q: number, c: number, s: number): void {
  for (let a = p * cols, b = q * cols; a < (p + 1) * cols; a++, b++) {
    const x = data[a];
    data[a] = c * x - s * data[b];
    data[b] = s * x + c * data[b];
  }
}

/** One-sided Jacobi: rotates the rows of W until they are orthogonal, and the rows of `companion` with them. */
function orthogonalizeRows(W: Matrix, companion: Matrix): void {
  const { rows, cols, data } = W;
  const tolerance = Number.EPSILON * Math.max(1, Math.sqrt(cols) / 2);
  for (let sweep = 0, rotated = true; rotated && sweep < 40; sweep++) {
    rotated = false;
    const squares = vectorOf(rows, (p) => dotOfRows(data, p * cols, p * cols, cols));
    for (let p = 0; p < rows; p++) {
      for (let q = p + 1; q < rows; q++) {
        const product = dotOfRows(data, p * cols, q * cols, cols);
        if (Math.abs(product) <= tolerance * Math.sqrt(Math.abs(squares[p])) * Math.sqrt(Math.abs(squares[q])))
          continue;
        const zeta = (squares[q] - squares[p]) / (2 * product);
        const t = (zeta < 0 ? -1 : 1) / (Math.abs(zeta) + Math.sqrt(1 + zeta * zeta));
        const c = 1 / Math.sqrt(1 + t * t);
        rotateRows(W, p, q, c, c * t);
        rotateRows(companion, p, q, c, c * t);
        squares[p] -= t * product;
        squares[q] += t * product;
        rotated = true;
      }
    }
  }
}

/**
 * Jacobi's method on the triangular factor of a pivoted QR, which converges in few sweeps (Drmač and Veselić). A part of
 * A with a Frobenius norm below `negligible` may be left out, which saves most of the work on a block of low rank.
 */
export function svd(A: Matrix, negligible = 0): Svd {
  if (!allFinite(A.data)) throw new NotFinite();
  const scale = binadeOf(largestMagnitude(A.data));
  const { Q, R } = plainQr(
    A.map((x) => x / scale),
    true,
    negligible / scale / Math.sqrt(A.cols),
  );
  const transposedU = Q.transpose();
  orthogonalizeRows(R, transposedU);
  const norms = vectorOf(R.rows, (i) => plainNorm(R.row(i)));
  const order = range(R.rows)
    .filter((i) => norms[i] > 0)
    .sort((i, j) => norms[j] - norms[i]);
  return {
    U: transposedU.pickRows(order).transpose(),
    sigma: Float64Array.from(order, (i) => norms[i] * scale),
    V: Matrix.build(A.cols, order.length, (i, k) => R.get(order[k], i) / norms[order[k]]),
  };
}
