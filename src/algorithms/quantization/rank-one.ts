/** Optimal quantization of x yᵀ: Algorithm 6.8 of Mary's habilitation. The search is steered in fp64. */
import { type Arithmetic, largestMagnitude } from '../../arithmetic/arithmetic.js';
import { binadeOf } from '../../arithmetic/bits.js';
import { InputError } from '../../errors.js';
import { allFinite, plainDot } from '../../matrix/vector.js';

/** x̂ = fl(λ x) and ŷ = fl(μ y). */
export interface QuantizedRankOne {
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly lambda: number;
  readonly mu: number;
}

/** The work grows like 2^t. */
const MOST_BITS = 16;

/** The λ in (1, 2) that put some λ |x_i| halfway between two t-bit numbers, in increasing order. */
export function breakpoints(x: Float64Array, t: number): Float64Array {
  if (t > MOST_BITS)
    throw new InputError(`Optimal quantization takes at most ${MOST_BITS} significand bits, not ${t}.`);
  const found = new Set<number>();
  for (const entry of x.filter((value) => value !== 0)) {
    const significand = Math.abs(entry) / binadeOf(entry);
    for (let odd = 2 ** t + 1; odd < 2 ** (t + 1); odd += 2) {
      const lambda = odd / 2 ** t / significand;
      if (lambda !== 1) found.add(lambda < 1 ? 2 * lambda : lambda);
    }
  }
  return Float64Array.from(found).sort();
}

/** ‖a − factor b‖² / scale². */
function squaredDistance(a: Float64Array, factor: number, b: Float64Array, scale: number): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += ((a[i] - factor * b[i]) / scale) ** 2;
  return sum;
}

/**
 * The x̂ and ŷ that minimize ‖x yᵀ − x̂ ŷᵀ‖F, for a format whose exponent is unbounded. `right` is the format of ŷ,
 * which may be wider than that of x̂.
 */
export function quantizeRankOne(
  x: Float64Array,
  y: Float64Array,
  fp: Arithmetic,
  right: Arithmetic = fp,
): QuantizedRankOne {
  if (!allFinite(x) || !allFinite(y)) throw new InputError('Only finite vectors can be quantized.');
  let best = { x: new Float64Array(x.length), y: new Float64Array(y.length), lambda: 0, mu: 0 } as QuantizedRankOne;
  if (largestMagnitude(x) === 0 || largestMagnitude(y) === 0) return best;
  // Powers of two keep the squares in range.
  const [xScale, yScale] = [binadeOf(largestMagnitude(x)), binadeOf(largestMagnitude(y))];
  const [xUnit, ySquared] = [x.map((entry) => entry / xScale), squaredDistance(y, 0, y, yScale)];
  const ends = [1, ...breakpoints(x, fp.format.precision), 2];
  let least = Infinity;
  for (let j = 1; j < ends.length; j++) {
    const lambda = (ends[j - 1] + ends[j]) / 2;
    const xHat = fp.scaled(lambda, x);
    const xHatUnit = xHat.map((entry) => entry / xScale);
    const xHatSquared = plainDot(xHatUnit, xHatUnit);
    const mu = xHatSquared === 0 ? 0 : plainDot(xUnit, xHatUnit) / xHatSquared;
    const yHat = right.scaled(mu, y);
    // x − μ x̂ is orthogonal to x̂, so the error splits with no cancellation.
    const error = squaredDistance(x, mu, xHat, xScale) * ySquared + xHatSquared * squaredDistance(yHat, mu, y, yScale);
    if (error < least) [least, best] = [error, { x: xHat, y: yHat, lambda, mu }];
  }
  return best;
}
