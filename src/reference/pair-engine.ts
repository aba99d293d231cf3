import { largestMagnitude } from '../arithmetic/arithmetic.js';
import { binadeOf, isModerate, pow2, productError, sumError } from '../arithmetic/bits.js';
import { plainGemm } from '../arithmetic/kernels/plain.js';
import { Matrix } from '../matrix/matrix.js';
import { allFinite } from '../matrix/vector.js';
import type { Computed, Engine } from './engine.js';
import { magnitudeError } from './entry-product.js';
import { encloseProduct, productBound } from './product.js';
import { type Real, real } from './real.js';
import { Undecided } from './signals.js';

/** Each entry is high + low, with |low| at most a unit in the last place of high. No `low` stands for zeros. */
export interface Pairs {
  readonly high: Float64Array;
  readonly low?: Float64Array;
}

function unlessZero(x: Float64Array): Float64Array | undefined {
  for (let k = 0; k < x.length; k++) if (x[k] !== 0) return x;
  return undefined;
}

function computed(high: Float64Array, low: Float64Array, error: Float64Array): Computed<Pairs> {
  if (!allFinite(high) || !allFinite(error)) throw new Undecided('a measured quantity is beyond the range of fp64');
  return { values: { high, low: unlessZero(low) }, error: unlessZero(error) };
}

function zeros(length: number): Float64Array[] {
  return [new Float64Array(length), new Float64Array(length), new Float64Array(length)];
}

/** A sum of `terms` magnitudes that was computed in fp64. */
function plainSum(sum: number, terms: number): Real {
  if (!Number.isFinite(sum)) throw new Undecided('a norm is beyond the range of fp64');
  return real(sum).widened(sum && sum * magnitudeError(terms) + pow2(-1074));
}

function sumOfSquaresOf(x: Float64Array): Real {
  const scale = binadeOf(largestMagnitude(x));
  let sum = 0;
  for (let k = 0; k < x.length; k++) sum += (x[k] / scale) * (x[k] / scale);
  return plainSum(sum, x.length).times(scale, scale);
}

export function largestRowSumOf(x: Float64Array, cols: number): Real {
  let largest = 0;
  for (let start = 0; start < x.length; start += cols) {
    let sum = 0;
    for (let k = start; k < start + cols; k++) sum += Math.abs(x[k]);
    largest = Math.max(largest, sum);
  }
  return plainSum(largest, cols);
}

export function gatherDoubles(x: Float64Array, sources: Int32Array): Float64Array {
  const result = new Float64Array(sources.length);
  for (let k = 0; k < sources.length; k++) if (sources[k] >= 0) result[k] = x[sources[k]];
  return result;
}

function withSigns({ high, low }: Pairs, negative: (x: number) => boolean): Pairs {
  const change = (x: Float64Array): Float64Array => {
    const result = new Float64Array(x.length);
    for (let k = 0; k < x.length; k++) result[k] = negative(high[k]) ? -x[k] : x[k];
    return result;
  };
  return { high: change(high), low: low && change(low) };
}

/** The fast engine: pairs of doubles, about 32 digits, with every rounding error accounted for. */
export const pairEngine: Engine<Pairs> = {
  of: (A) => ({ high: A.data }),

  plus(a, b) {
    const [high, low, error] = zeros(a.high.length);
    for (let k = 0; k < high.length; k++) {
      const aLow = a.low ? a.low[k] : 0;
      const bLow = b.low ? b.low[k] : 0;
      const sum = a.high[k] + b.high[k];
      const lost = sumError(a.high[k], b.high[k], sum);
      const lows = aLow + bLow;
      const tail = lost + lows;
      high[k] = sum + tail;
      low[k] = sumError(sum, tail, high[k]);
      error[k] = 2 * (Math.abs(sumError(aLow, bLow, lows)) + Math.abs(sumError(lost, lows, tail)));
    }
    return computed(high, low, error);
  },

  times(a, b, m, k, n) {
    const [A, B] = [new Matrix(m, k, a.high), new Matrix(k, n, b.high)];
    const { high, low, radius } = encloseProduct(A, B);
    if (a.low || b.low) {
      if (a.low) plainGemm(low, new Matrix(m, k, a.low), B);
      if (b.low) plainGemm(low, A, new Matrix(k, n, b.low));
      // 2k + 1 terms, each group at most 2^-52 |A| |B|; and the product of the low parts, which is left out.
      const [bound, relative] = [productBound(A, B).data, (4 * k + 8) * pow2(-104)];
      for (let at = 0; at < bound.length; at++) {
        const sum = high.data[at] + low.data[at];
        low.data[at] = sumError(high.data[at], low.data[at], sum);
        high.data[at] = sum;
        radius.data[at] = (radius.data[at] + relative * bound[at]) * (1 + pow2(-50));
      }
    }
    return computed(high.data, low.data, radius.data);
  },

  entrywiseTimes(a, b) {
    const [high, low, error] = zeros(a.high.length);
    for (let k = 0; k < high.length; k++) {
      const x = a.high[k];
      const y = b.high[k];
      if (x === 0 || y === 0) continue;
      const p = x * y;
      if (!(isModerate(x) && isModerate(y) && isModerate(p))) throw new Undecided('a product nears the range of fp64');
      const xLow = a.low ? a.low[k] : 0;
      const yLow = b.low ? b.low[k] : 0;
      const tail = productError(x, y, p) + (xLow * y + x * yLow);
      high[k] = p + tail;
      low[k] = sumError(p, tail, high[k]);
      if (xLow !== 0 || yLow !== 0) error[k] = Math.abs(p) * pow2(-100);
    }
    return computed(high, low, error);
  },

  negated: (a) => withSigns(a, () => true),
  abs: (a) => withSigns(a, (x) => x < 0),
  gather: ({ high, low }, sources) => ({ high: gatherDoubles(high, sources), low: low && gatherDoubles(low, sources) }),
  shortened: (a) => a,
  approximate: (a) => a.high,
  entry: ({ high, low }, k) => (low ? real(high[k]).plus(low[k]) : real(high[k])),
  sumOfSquares: (a) => sumOfSquaresOf(a.high),
  largestRowSum: (a, cols) => largestRowSumOf(a.high, cols),
};
