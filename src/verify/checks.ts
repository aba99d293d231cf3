/** The comparisons that a claim's `measure` returns. Each is decided in decimal.js, or throws `Undecided`. */
import { Enclosure } from '../reference/enclosure.js';
import type { Measurable } from '../reference/oracle.js';
import { type Real, type RealLike, real } from '../reference/real.js';
import { OutsideHypotheses } from '../reference/signals.js';

export interface Check {
  readonly label: string;
  readonly holds: boolean;
  /** The bound is one that any answer meets, so holding it is no pass. */
  readonly vacuous?: boolean;
  /** The two sides, for display. Absent where a ratio has no meaning. */
  readonly observed?: number;
  readonly bound?: number;
  readonly ratio?: number;
}

export interface BoundOptions {
  /** The error of a worthless answer, such as zero. A bound that reaches it is vacuous. */
  readonly trivial?: RealLike;
  /** The report shows both sides divided by this, such as ‖A‖. It has no part in the verdict. */
  readonly relativeTo?: RealLike;
}

/** Puts the case outside the hypotheses unless the condition holds. `otherwise` says what is wrong. */
export function assume(condition: boolean, otherwise: string): asserts condition {
  if (!condition) throw new OutsideHypotheses(otherwise);
}

/** observed ≤ bound. */
export function atMost(label: string, observed: RealLike, bound: RealLike, options: BoundOptions = {}): Check {
  const [left, right] = [real(observed), real(bound)];
  const holds = left.atMost(right);
  const scale = real(options.relativeTo ?? 1).toNumber() || 1;
  const [shown, shownBound] = [left.toNumber(), right.toNumber()];
  // Beyond the range of doubles the quotient must be taken in decimal.
  const ratio = shownBound > 1e-300 && shownBound < 1e300 ? shown / shownBound : quotient(left, right, holds);
  const vacuous = options.trivial !== undefined && !right.isZero() && right.upper.gte(real(options.trivial).lower);
  return { label, holds, vacuous, observed: shown / scale, bound: shownBound / scale, ratio };
}

function quotient(observed: Real, bound: Real, holds: boolean): number {
  return bound.lower.gt(0) ? observed.over(bound).toNumber() : holds ? 0 : Infinity;
}

/** The entries that decide |error| ≤ bound: the one with the largest ratio, and any that doubles cannot clear. */
function decidingEntries(error: Enclosure, bound: Enclosure): number[] {
  const [{ upper }, { lower }] = [error.bounds(), bound.bounds()];
  const [sizes, limits] = [error.approximate().data, bound.approximate().data];
  const open: number[] = [];
  let [worst, worstRatio] = [0, -1];
  for (let k = 0; k < upper.length; k++) {
    const ratio = sizes[k] === 0 ? (limits[k] > 0 ? 0 : -0.5) : sizes[k] / limits[k];
    if (ratio > worstRatio) [worst, worstRatio] = [k, ratio];
    if (error.oracle.name === 'decimal' || !(upper[k] <= lower[k])) open.push(k);
  }
  return [worst, ...open];
}

/**
 * |error| ≤ constant · scale, entry by entry. A constant of 1 or more is vacuous, as for |A| |B|. For a bound of
 * several terms, pass their sum and no constant.
 */
export function entrywise(label: string, error: Enclosure, scale: Measurable, constant?: RealLike): Check {
  const [size, base] = [error.abs(), error.oracle.of(scale)];
  if (size.rows !== base.rows || size.cols !== base.cols) throw new RangeError(`${label}: the shapes differ`);
  if (size.rows * size.cols === 0) return { label, holds: true, vacuous: true };
  const bound = constant === undefined ? base : base.scaledBy(constant);
  const [worst, ...open] = decidingEntries(size, bound);
  const clears = (k: number): boolean => size.entry(0, k).atMost(bound.entry(0, k));
  const k = clears(worst) ? (open.find((other) => !clears(other)) ?? worst) : worst;
  const place = size.cols === 1 ? `entry ${k + 1}` : `entry (${Math.floor(k / size.cols) + 1}, ${(k % size.cols) + 1})`;
  const relativeTo = constant === undefined ? 1 : base.entry(0, k);
  const check = atMost(`${label}, ${place}`, size.entry(0, k), bound.entry(0, k), { relativeTo });
  return { ...check, vacuous: constant !== undefined && real(constant).upper.gte(1) };
}

/** A condition with no ratio: an identity, a side condition or a lower limit. */
export function satisfied(label: string, condition: boolean): Check {
  return { label, holds: condition };
}

/** Exact equality of two numbers or two matrices. */
export function equal(label: string, actual: Enclosure | RealLike, expected: Measurable | RealLike): Check {
  if (actual instanceof Enclosure)
    return satisfied(
      label,
      actual
        .minus(expected as Measurable)
        .normMax()
        .isZero(),
    );
  return satisfied(label, real(actual).atMost(expected as RealLike) && real(expected as RealLike).atMost(actual));
}

/** The slope of the least-squares line through (log x, log y). */
export function growthExponent(xs: readonly number[], ys: readonly number[]): number {
  const centred = (values: readonly number[]): number[] => {
    const mean = values.reduce((sum, value) => sum + Math.log(value), 0) / values.length;
    return values.map((value) => Math.log(value) - mean);
  };
  const [x, y] = [centred(xs), centred(ys)];
  return x.reduce((sum, dx, k) => sum + dx * y[k], 0) / x.reduce((sum, dx) => sum + dx * dx, 0);
}

/** The predicted scaling of an order or cost claim: y grows like x^e for some e from `least` to `most`. */
export function growsLike(
  label: string,
  xs: readonly number[],
  ys: readonly number[],
  least: number,
  most: number,
): Check {
  const exponent = growthExponent(xs, ys);
  return satisfied(
    `${label}: exponent ${exponent.toFixed(2)}, expected ${least} to ${most}`,
    exponent >= least && exponent <= most,
  );
}

/** The false-alarm probability of one `failureRate` check. A run of up to 1000 of them stays within 1e-9. */
export const FALSE_ALARM = 1e-12;

/**
 * Tests that independent trials fail with probability at most `probability`. The bound is the largest count of
 * failures whose binomial tail is still above FALSE_ALARM.
 */
export function failureRate(label: string, failures: number, trials: number, probability: RealLike): Check {
  const p = real(probability);
  if (p.upper.gte(1)) return { label, holds: true, vacuous: true };
  const odds = p.over(real(1).minus(p));
  let mass = real(1).minus(p).pow(trials);
  let tail = real(1).minus(mass);
  let allowed = 0;
  for (; allowed < trials && tail.upper.gt(FALSE_ALARM); allowed++) {
    mass = mass.times(odds, trials - allowed).over(allowed + 1);
    tail = tail.minus(mass);
  }
  return atMost(`${label}: failures in ${trials} trials`, failures, allowed, { trivial: trials });
}
