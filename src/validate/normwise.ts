/** The two tiers for an error that is one number. */
import { Arithmetic } from '../arithmetic/arithmetic.js';
import { formatOf, unbounded, unitRoundoff } from '../arithmetic/format.js';
import { Breakdown } from '../errors.js';
import type { Real } from '../reference/real.js';
import { NotFinite } from '../reference/signals.js';
import { showNumber } from '../show-number.js';
import { allIn, narrowerThan } from './declaration.js';
import { type Finding, sentences, type Verdict } from './validation.js';

/** A result is suspect at this many times the error of the standard method on the same data. */
export const SUSPECT_FACTOR = 30;

/** Multiply-adds up to which the standard method is simulated. Beyond them its error is taken as √n u / 2. */
const LARGEST_SIMULATION = 2 ** 31;

export interface NormwiseProblem {
  readonly error: Real;
  readonly precision: string;
  /** The length of the sums. */
  readonly n: number;
  readonly bound: number;
  /** What an approximate method, or underflow, may add to the error of a correct result. */
  readonly allowance?: number;
  /** The error of the standard method in the given arithmetic, and the multiply-adds that this takes. */
  readonly standard?: { readonly name: string; readonly work: number; error(fp: Arithmetic): number };
}

export interface NormwiseVerdict extends Pick<Finding, 'verdict' | 'error' | 'bound' | 'diagnosis'> {
  /** Present if the standard method had to be run. */
  readonly simulated?: number;
}

function simulate({ standard, precision }: NormwiseProblem): number | undefined {
  if (!standard || standard.work > LARGEST_SIMULATION) return undefined;
  try {
    return standard.error(new Arithmetic(unbounded(precision)));
  } catch (error) {
    if (error instanceof Breakdown || error instanceof NotFinite) return undefined;
    throw error;
  }
}

export function judgeNormwise(problem: NormwiseProblem): NormwiseVerdict {
  const { n, precision, standard, allowance = 0 } = problem;
  const [u, error] = [unitRoundoff(precision), problem.error.toNumber()];
  const ended = (verdict: Verdict, diagnosis: string, simulated?: number): NormwiseVerdict => ({
    verdict,
    error,
    bound: problem.bound,
    diagnosis,
    simulated,
  });
  if (error <= Math.min(problem.bound, 4 * u + allowance)) return ended('pass', '');
  const modelled = Math.max(1, Math.sqrt(n) / 2) * u;
  // An answer that has nothing to do with the problem has an error of about 1 / √n.
  const blind = SUSPECT_FACTOR * modelled >= 0.1 / Math.sqrt(n);
  if (!blind && error <= Math.min(problem.bound, SUSPECT_FACTOR * modelled + allowance)) return ended('pass', '');

  const simulated = simulate(problem);
  const typical = Math.max(simulated ?? 0, modelled);
  const compared =
    simulated === undefined
      ? `${precision} typically gives ${showNumber(modelled)}`
      : `${standard?.name} in ${precision} gives ${showNumber(simulated)} on these data`;
  if (problem.error.lower.gt(problem.bound)) return ended('fail', `For comparison, ${compared}.`, simulated);
  if (error > SUSPECT_FACTOR * typical + allowance)
    return ended('suspect', `The error is inside the bound, but ${compared}.`, simulated);
  if (!blind || error <= 4 * Math.max(simulated ?? modelled, u) + allowance) return ended('pass', '', simulated);
  return ended(
    'inconclusive',
    sentences(
      `${precision} is so narrow at this size that a wrong answer would pass as well, and ${compared}.`,
      'Try a smaller problem.',
    ),
    simulated,
  );
}

/** Names a narrower format that would give an error of this size. */
export function narrowerPrecision(error: number, precision: string, result: Float64Array): string | undefined {
  // A larger error is no sign of any format, but of a wrong answer.
  if (error > 0.02) return undefined;
  const fitting = narrowerThan(precision).filter(
    (format) => formatOf(format).bits > 8 && error < 10 * unitRoundoff(format) && error > unitRoundoff(format) / 100,
  );
  const holding = fitting.findLast((format) => allIn(format, result));
  if (holding)
    return `The result holds only ${holding} numbers, and its error is at that level. If that is meant, declare --precision ${holding}.`;
  return (
    fitting[0] && `The error is at the level of ${fitting[0]}, so a step or a copy of the data may be in that format.`
  );
}
