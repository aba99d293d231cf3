/** The largest magnitude in each line of a matrix. */
import { largestMagnitude } from '../arithmetic/arithmetic.js';
import type { Matrix } from './matrix.js';
import { vectorOf } from './vector.js';

export function rowMaxima(A: Matrix): Float64Array {
  return vectorOf(A.rows, (i) => largestMagnitude(A.row(i)));
}

export function columnMaxima(A: Matrix): Float64Array {
  return rowMaxima(A.transpose());
}
