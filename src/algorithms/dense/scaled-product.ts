/** A product in formats of narrow range: (4.7) and (4.8) of Mary's habilitation. */
import { type Arithmetic, largestMagnitude } from '../../arithmetic/arithmetic.js';
import { exponentOf, ldexp } from '../../arithmetic/bits.js';
import { type FormatLike, largestValue, unitRoundoff } from '../../arithmetic/format.js';
import { InputError } from '../../errors.js';
import type { Matrix } from '../../matrix/matrix.js';
import { range } from '../../matrix/vector.js';

export interface ScaledProductOptions {
  /** The input format. */
  readonly low: Arithmetic;
  /** The accumulation format. */
  readonly high: Arithmetic;
  /** The cap θ on scaled entries. Default: `safeCap`. */
  readonly theta?: number;
}

/** θ of (4.8), lowered so that rounding the inputs and the sum upward cannot overflow either. */
export function safeCap(low: FormatLike, high: FormatLike, n: number): number {
  const room = Math.sqrt(largestValue(high) / n / (1 + unitRoundoff(high)) ** n) / (1 + unitRoundoff(low));
  return Math.min(largestValue(low), room);
}

/** For each row, the e for which 2^e times its largest magnitude lies in (θ/2, θ]. */
function rowExponents(A: Matrix, theta: number): number[] {
  return range(A.rows).map((i) => {
    const largest = largestMagnitude(A.row(i));
    if (largest === 0) return 0;
    const e = exponentOf(theta) - exponentOf(largest);
    return ldexp(largest, e) > theta ? e - 1 : e;
  });
}

/** Λ⁻¹ (fl(Λ A) fl(B M)) M⁻¹, for powers of two. The result has the range of fp64. */
export function scaledProduct(A: Matrix, B: Matrix, options: ScaledProductOptions): Matrix {
  const { low, high, theta = safeCap(low.format, high.format, A.cols) } = options;
  if (!(theta > 0 && theta < Infinity)) throw new InputError(`theta must be positive and finite, not ${theta}.`);
  const [lambda, mu] = [rowExponents(A, theta), rowExponents(B.transpose(), theta)];
  const left = A.map((a, i) => ldexp(a, lambda[i])).roundedTo(low);
  const right = B.map((b, _, j) => ldexp(b, mu[j])).roundedTo(low);
  return left.times(right, high).map((c, i, j) => ldexp(c, -lambda[i] - mu[j]));
}
