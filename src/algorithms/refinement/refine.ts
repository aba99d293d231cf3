/** Iterative refinement: Algorithm 1.1 of Carson and Higham, "... Iterative Refinement in Three Precisions". */
import { type Arithmetic, largestMagnitude } from '../../arithmetic/arithmetic.js';
import { binadeOf } from '../../arithmetic/bits.js';
import type { Operator } from '../../arithmetic/operands.js';
import { type HeldVector, hold, type Precision } from '../../arithmetic/precision.js';
import { allFinite } from '../../matrix/vector.js';

export interface Correction {
  readonly d: Float64Array;
  /** Of an inner iterative method. */
  readonly iterations: number;
}

/** Whatever solves A d = r approximately. */
export interface CorrectionSolver {
  /** u_s, to which the residual is rounded. */
  readonly input: Arithmetic;
  solve(r: Float64Array): Correction;
}

export interface RefinementStep extends Correction {
  readonly x: Float64Array;
  /** The residual as the solver got it, with its scaling undone. */
  readonly r: Float64Array;
  /** x + d. */
  readonly next: Float64Array;
}

export type RefinementStop = 'converged' | 'stagnated' | 'out-of-steps' | 'not-finite';

/** Decides from the steps so far whether to stop, and why. */
export type StoppingRule = (steps: readonly RefinementStep[], u: number) => RefinementStop | undefined;

/** Converged once the correction is at rounding level; stagnated once three in a row bring no new low. */
export const whenCorrectionSettles: StoppingRule = (steps, u) => {
  const sizes = steps.map(({ d }) => largestMagnitude(d));
  const last = sizes.length - 1;
  // A zero correction of a nonzero residual only says that the solver gave up.
  if (sizes[last] === 0) return 'stagnated';
  if (sizes[last] <= 2 * u * largestMagnitude(steps[last].next)) return 'converged';
  return last - sizes.indexOf(Math.min(...sizes)) >= 3 ? 'stagnated' : undefined;
};

/** For experiments: goes on until further steps could only repeat the last one. */
export const whenNothingChanges: StoppingRule = (steps) => {
  const { x, next } = steps[steps.length - 1];
  return next.every((entry, i) => entry === x[i]) ? 'stagnated' : undefined;
};

/** Converged once an iterate passes a test, such as one on its backward error or, in experiments, its true error. */
export function whenIterate(passes: (x: Float64Array) => boolean): StoppingRule {
  return (steps, u) => (passes(steps[steps.length - 1].next) ? 'converged' : whenNothingChanges(steps, u));
}

export interface RefinementOptions {
  readonly solver: CorrectionSolver;
  /** u. A and b are already stored in it. */
  readonly working: Arithmetic;
  /** u_r. */
  readonly residual: Precision;
  /** b − A x, where the caller has a product of its own. Default: the product in `residual`. */
  residualOf?(x: Float64Array): HeldVector;
  /** Default: zero, which also replaces one that is not finite. */
  readonly x0?: Float64Array;
  /** Default: 30. */
  readonly maxSteps?: number;
  /** Default: `whenCorrectionSettles`. */
  readonly stopping?: StoppingRule;
}

export interface RefinementResult {
  /** The last finite iterate. */
  readonly x: Float64Array;
  readonly x0: Float64Array;
  readonly steps: readonly RefinementStep[];
  readonly stop: RefinementStop;
}

export function refine(A: Operator, b: Float64Array, options: RefinementOptions): RefinementResult {
  const { solver, working, residual, maxSteps = 30, stopping = whenCorrectionSettles } = options;
  const x0 = options.x0 && allFinite(options.x0) ? working.roundArray(options.x0) : new Float64Array(A.cols);
  const steps: RefinementStep[] = [];
  let x = x0;
  const ended = (stop: RefinementStop): RefinementResult => ({ x, x0, steps, stop });
  while (steps.length < maxSteps) {
    const held = options.residualOf?.(x) ?? hold(residual, b).plusProduct(A, hold(residual, x), -1);
    const size = largestMagnitude(held.approximate());
    if (size === 0) return ended('converged');
    // Scaling by a power of two keeps a small residual inside a narrow format, and adds no rounding.
    const theta = binadeOf(size);
    const r = held.roundTo(solver.input, theta);
    const { d: scaled, iterations } = solver.solve(r);
    const d = working.scaled(theta, scaled);
    const next = working.sum(x, d);
    if (!allFinite(r) || !allFinite(next)) return ended('not-finite');
    steps.push({ x, r: r.map((entry) => entry * theta), d, iterations, next });
    x = next;
    const stop = stopping(steps, working.u);
    if (stop) return ended(stop);
  }
  return ended('out-of-steps');
}
