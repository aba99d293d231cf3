import { type Real, real } from '../../../src/reference/real.js';
import { atMost, type Check, failureRate } from '../../../src/verify/checks.js';

/** exp(−λ² / 2). */
export function gaussianTail(lambda: number): Real {
  return real(lambda).pow(2).over(-2).exp();
}

/**
 * Tests that independent trials exceed the bound with at most this probability. The count decides. What is shown is
 * the largest value after the allowed failures are set aside, which is within the bound exactly if the test passes.
 */
export function rarelyExceeds(label: string, values: readonly Real[], bound: Real, probability: Real): Check {
  const failures = values.filter((value) => !value.atMost(bound)).length;
  const rate = failureRate(label, failures, values.length, probability);
  if (rate.vacuous || rate.bound === undefined) return rate;
  const deciding = values.map((value) => value.toNumber()).sort((a, b) => b - a)[rate.bound];
  const shown = atMost(`${label}, without the ${rate.bound} largest of ${values.length}`, deciding, bound);
  return { ...shown, holds: rate.holds };
}
