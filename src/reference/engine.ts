import type { Matrix } from '../matrix/matrix.js';
import type { Real } from './real.js';

/** A result, and a bound on each entry's error if there is any. */
export interface Computed<M> {
  readonly values: M;
  readonly error?: Float64Array;
}

/** Arithmetic on the midpoints of enclosures. M holds the entries of a matrix, row by row. */
export interface Engine<M> {
  of(A: Matrix): M;
  plus(a: M, b: M): Computed<M>;
  /** An m x k matrix times a k x n one. */
  times(a: M, b: M, m: number, k: number, n: number): Computed<M>;
  entrywiseTimes(a: M, b: M): Computed<M>;
  negated(a: M): M;
  abs(a: M): M;
  /** Entry k of the result is entry `sources[k]`, or zero where that is -1. */
  gather(a: M, sources: Int32Array): M;
  /** Nearby values with a bounded number of digits. */
  shortened(a: M): M;
  /** Doubles within 2^-52 of the entries relatively, or the least double absolutely, and zero only for zero. */
  approximate(a: M): Float64Array;
  entry(a: M, k: number): Real;
  sumOfSquares(a: M): Real;
  /** The largest sum of magnitudes over the runs of `cols` entries. */
  largestRowSum(a: M, cols: number): Real;
}
