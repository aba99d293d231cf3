/** Section 5 of Higham, Pranesh and Zounon: mapping the entries of a matrix onto an interval. It fills in all zeros. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { Breakdown, InputError } from '../../errors.js';
import type { Matrix } from '../../matrix/matrix.js';

/** C = α A + β e eᵀ, where e is the vector of ones. */
export interface Shifted {
  readonly C: Matrix;
  readonly alpha: number;
  readonly beta: number;
}

export type Interval = readonly [least: number, greatest: number];

export function rangeOfEntries({ data }: Matrix): Interval {
  return [data.reduce((a, b) => Math.min(a, b), Infinity), data.reduce((a, b) => Math.max(a, b), -Infinity)];
}

/** (5.1): maps `from`, by default the range of the entries, onto [z₁, z₂]. */
export function shiftOnto(A: Matrix, [z1, z2]: Interval, fp: Arithmetic, from: Interval = rangeOfEntries(A)): Shifted {
  const [least, greatest] = from;
  if (!(least < greatest))
    throw new InputError('A matrix whose entries are all equal cannot be mapped onto an interval.');
  const width = fp.sub(greatest, least);
  const alpha = fp.div(fp.sub(z2, z1), width);
  const beta = fp.div(fp.sub(fp.mul(z1, greatest), fp.mul(z2, least)), width);
  return { C: A.map((a) => fp.add(fp.mul(alpha, a), beta)), alpha, beta };
}

/** (5.3), the Sherman-Morrison formula: solves A x = b by two solves with C. */
export function solveShifted(
  { alpha, beta }: Shifted,
  b: Float64Array,
  solveWithC: (v: Float64Array) => Float64Array,
  fp: Arithmetic,
): Float64Array {
  const e = new Float64Array(b.length).fill(1);
  const [x, z] = [solveWithC(fp.scaled(alpha, b)), solveWithC(e)];
  const denominator = fp.sub(1, fp.mul(beta, fp.dot(e, z)));
  if (denominator === 0) throw new Breakdown('the Sherman-Morrison formula divides by zero');
  fp.axpy(x, fp.div(fp.mul(beta, fp.dot(e, x)), denominator), z);
  return x;
}
