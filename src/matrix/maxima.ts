/** The sizes of a matrix's rows and columns, in the machine's fp64. */

import { largestMagnitude } from '../arithmetic/arithmetic.js';
import type { Matrix } from './matrix.js';
import { type AnyMatrix, storedRow } from './sparse.js';
import { vectorOf } from './vector.js';

export function rowMaxima(A: Matrix): Float64Array {
  return vectorOf(A.rows, (i) => largestMagnitude(A.row(i)));
}

export function columnMaxima(A: Matrix): Float64Array {
  return rowMaxima(A.transpose());
}

/** ‖A‖∞, for steering. It is exact on small integers. */
export function plainNormInf(A: AnyMatrix): number {
  return largestMagnitude(vectorOf(A.rows, (i) => storedRow(A, i).reduce((sum, a) => sum + Math.abs(a), 0)));
}
