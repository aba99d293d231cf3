/**
 * The fast reference product, by Ozaki's scheme. Each operand is scaled below 1 and cut into slices of β bits, so
 * narrow that fp64 products of slices are exact. What is left is small, and its plain product has a known error.
 */
import { exponentOf, ldexp, pow2, sumError } from '../arithmetic/bits.js';
import { plainGemm } from '../arithmetic/kernels/plain.js';
import { Matrix } from '../matrix/matrix.js';
import { type EnclosedProduct, emptyProduct, magnitudeError } from './entry-product.js';

/** Smaller entries are raised to this in a product of magnitudes, so that no term underflows. */
export const FLOOR = pow2(-480);

/** Below any exponent of a double. */
export const NO_EXPONENT = -5000;

/** The exponents of the largest entries of each row and each column of diag(2^rowShift) A diag(2^colShift). */
export function topExponents(A: Matrix, rowShift?: Int32Array, colShift?: Int32Array): [Int32Array, Int32Array] {
  const words = new Int32Array(A.data.buffer, A.data.byteOffset, 2 * A.data.length);
  const [rowTop, colTop] = [new Int32Array(A.rows).fill(NO_EXPONENT), new Int32Array(A.cols).fill(NO_EXPONENT)];
  for (let i = 0, k = 0; i < A.rows; i++) {
    for (let j = 0; j < A.cols; j++, k++) {
      if (A.data[k] === 0) continue;
      const biased = (words[2 * k + 1] >>> 20) & 0x7ff;
      const e = (biased ? biased - 1023 : exponentOf(A.data[k])) + (rowShift?.[i] ?? 0) + (colShift?.[j] ?? 0);
      if (e > rowTop[i]) rowTop[i] = e;
      if (e > colTop[j]) colTop[j] = e;
    }
  }
  return [rowTop, colTop];
}

/** diag(2^rowShift) A diag(2^colShift), with nonzero entries below FLOOR raised to it. */
function scaled(A: Matrix, rowShift: Int32Array, colShift: Int32Array): Matrix {
  const result = new Matrix(A.rows, A.cols);
  for (let i = 0, k = 0; i < A.rows; i++) {
    for (let j = 0; j < A.cols; j++, k++) {
      if (A.data[k] === 0) continue;
      const x = ldexp(A.data[k], rowShift[i] + colShift[j]);
      result.data[k] = Math.abs(x) < FLOOR ? FLOOR : x;
    }
  }
  return result;
}

/** Parts of one matrix. They all share one buffer, since fresh memory costs more than cutting again. */
class Parts {
  private readonly part: Matrix;

  constructor(
    private readonly A: Matrix,
    private readonly beta: number,
  ) {
    this.part = new Matrix(A.rows, A.cols);
  }

  /** Multiples of 2^(-β(level+1)). */
  slice(level: number): Matrix {
    const [{ data }, magic] = [this.rest(level), this.magic(level)];
    for (let k = 0; k < data.length; k++) data[k] = data[k] + magic - magic;
    return this.part;
  }

  /** A less the slices before `level`. */
  rest(level: number): Matrix {
    const { data } = this.part;
    data.set(this.A.data);
    for (let earlier = 0; earlier < level; earlier++) {
      const magic = this.magic(earlier);
      for (let k = 0; k < data.length; k++) data[k] -= data[k] + magic - magic;
    }
    return this.part;
  }

  magnitudes(): Matrix {
    const [{ data }, source] = [this.part, this.A.data];
    for (let k = 0; k < data.length; k++) data[k] = Math.abs(source[k]);
    return this.part;
  }

  private magic(level: number): number {
    return 1.5 * pow2(52 - this.beta * (level + 1));
  }
}

/** The product of matrices with entries below 1. `radius` is left for the caller; the absolute error is returned. */
function slicedProduct(A: Matrix, B: Matrix, accuracy: number): { product: EnclosedProduct; error: number } {
  const k = A.cols;
  const beta = Math.floor((53 - Math.ceil(Math.log2(k))) / 2);
  // With c cuts the inexact part has (c + 1) k terms, each at most 2^(-cβ-1).
  const errorWith = (cuts: number): number => 1.01 * ((cuts + 1) * k) ** 2 * pow2(-54 - cuts * beta);
  const cuts = magnitudeError(k) <= accuracy ? 0 : errorWith(1) <= (accuracy * k) / 256 ? 1 : 2;
  const [a, b] = [new Parts(A, beta), new Parts(B, beta)];
  const product = emptyProduct(A.rows, B.cols);
  const { high, low, radius: middle } = product;
  plainGemm(product.magnitude, a.magnitudes(), b.magnitudes());
  if (cuts > 0) plainGemm(high, a.slice(0), b.slice(0));
  for (let i = 0; cuts > 1 && i < 2; i++) plainGemm(middle, a.slice(i), b.slice(1 - i));
  for (let i = 0; i < cuts; i++) plainGemm(low, a.slice(i), b.rest(cuts - i));
  plainGemm(low, a.rest(cuts), B);
  for (let at = 0; at < high.data.length; at++) {
    const sum = high.data[at] + middle.data[at];
    const tail = sumError(high.data[at], middle.data[at], sum) + low.data[at];
    high.data[at] = sum + tail;
    low.data[at] = sumError(sum, tail, high.data[at]);
    middle.data[at] = cuts === 0 ? magnitudeError(k) * product.magnitude.data[at] : Math.abs(tail) * pow2(-52);
  }
  // The last term pays for the entries that were raised to FLOOR.
  return { product, error: (cuts === 0 ? 0 : errorWith(cuts)) + 8 * k * FLOOR };
}

/** The product by slices. An entry that they cannot settle to `accuracy` gets a radius of NaN. */
export function balancedProduct(A: Matrix, B: Matrix, accuracy: number): EnclosedProduct {
  // Balance the inner dimension first, so that large entries of A that meet small ones of B do not set the scale.
  const [aTop, bTop] = [topExponents(A)[1], topExponents(B)[0]];
  const inner = aTop.map((e, k) => (e === NO_EXPONENT || bTop[k] === NO_EXPONENT ? 0 : (bTop[k] - e) >> 1));
  const innerInverse = inner.map((e) => -e);
  const rowShift = topExponents(A, undefined, inner)[0].map((e) => -e - 1);
  const colShift = topExponents(B, innerInverse)[1].map((e) => -e - 1);
  const { product, error } = slicedProduct(scaled(A, rowShift, inner), scaled(B, innerInverse, colShift), accuracy);
  const [high, low, radius, magnitude] = [product.high, product.low, product.radius, product.magnitude].map(
    (M) => M.data,
  );
  const limit = 2 * accuracy;
  for (let i = 0, at = 0; i < A.rows; i++) {
    for (let j = 0; j < B.cols; j++, at++) {
      if (magnitude[at] === 0) continue;
      // The second test keeps the entries raised to FLOOR from showing in `magnitude`.
      if (radius[at] + error > limit * magnitude[at] || magnitude[at] < pow2(-380)) {
        radius[at] = NaN;
        continue;
      }
      const e = -rowShift[i] - colShift[j];
      high[at] = ldexp(high[at], e);
      low[at] = ldexp(low[at], e);
      radius[at] = ldexp((radius[at] + error) * (1 + pow2(-50)), e) + pow2(-1072);
      magnitude[at] = Math.max(ldexp(magnitude[at], e), pow2(-1074));
    }
  }
  return product;
}
