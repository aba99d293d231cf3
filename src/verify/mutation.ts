import { formatOf } from '../arithmetic/format.js';
import type { PlannedCase } from './cases.js';
import type { Claim, Mutant } from './claim.js';
import { judge } from './judge.js';
import { losesBits } from './mutants.js';

/** The first case that the mutant violates and the algorithm does not. A crash, or leaving the hypotheses, is no catch. */
export function catchingCase(claim: Claim, cases: readonly PlannedCase[], mutant: Mutant): PlannedCase | undefined {
  return cases.find((planned) => {
    try {
      const made = planned.make();
      return judge(claim, made, { mutant }).outcome === 'violated' && judge(claim, made).outcome !== 'violated';
    } catch {
      return false;
    }
  });
}

/** The cases tried for each loss of bits; the extremal ones come first. */
const SENSITIVITY_CASES = 16;

/**
 * The fewest bits that every precision must lose for some case to be violated, by doubling and then bisection. It is
 * null if no loss is detected, and undefined if the claim simulates no arithmetic.
 */
export function fewestLostBits(claim: Claim, cases: readonly PlannedCase[]): number | null | undefined {
  const tried = cases.slice(0, SENSITIVITY_CASES);
  const requests = tried.flatMap((planned) => judge(claim, planned.make()).requests);
  if (requests.length === 0 || claim.kind === 'cost') return undefined;
  const most = Math.max(...requests.map(({ format }) => formatOf(format).precision)) - 2;
  const detects = (bits: number): boolean => catchingCase(claim, tried, losesBits(bits)) !== undefined;
  let [missed, detected] = [0, 1];
  while (!detects(detected)) {
    if (detected >= most) return null;
    [missed, detected] = [detected, Math.min(most, 2 * detected)];
  }
  while (detected - missed > 1) {
    const middle = (missed + detected) >> 1;
    if (detects(middle)) detected = middle;
    else missed = middle;
  }
  return detected;
}
