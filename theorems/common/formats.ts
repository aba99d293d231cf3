import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { shortName, unbounded } from '../../src/arithmetic/format.js';
import type { Matrix } from '../../src/matrix/matrix.js';

/** The papers' letters. Their theorems ignore underflow and overflow, so these have an unbounded exponent. */
export const B = unbounded('bf16');
export const H = unbounded('fp16');
export const S = unbounded('fp32');
export const D = 'fp64';
export const Q = 'fp128';

export const UNBOUNDED_EXPONENT = 'The matrix is not scaled; every format has an unbounded exponent.';

/** For `prepare`: data as it is stored in a format. This rounding is no part of the run, so no mutant strikes it. */
export function storedIn(format: string, A: Matrix): Matrix {
  return A.roundedTo(new Arithmetic(format));
}

export function vectorStoredIn(format: string, x: Float64Array): Float64Array {
  return new Arithmetic(format).roundArray(x);
}

/** A label for a plot's series. */
export function namesOf(...formats: readonly string[]): string {
  return formats.map((format) => (format === 'exact' ? format : shortName(format))).join(', ');
}
