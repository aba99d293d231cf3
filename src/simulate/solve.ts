/** Runs a refinement solver on the user's system, and sets its true errors beside what theory predicts. */
import { type ForwardAndBackward, gmresIrLimits, limitingErrors, luIrLimits } from '../algorithms/refinement/limits.js';
import { Arithmetic } from '../arithmetic/arithmetic.js';
import { unitRoundoff } from '../arithmetic/format.js';
import { Breakdown, InputError } from '../errors.js';
import type { Matrix } from '../matrix/matrix.js';
import { allFinite } from '../matrix/vector.js';
import { showNumber } from '../show-number.js';
import type { MatrixLike } from '../validate/operands.js';
import { type Plan, type PlanOptions, planOf } from './plan.js';
import { type Errors, type Problem, problemsOf, systemOf } from './problem.js';
import { type Run, runPlan } from './run.js';

export interface SolveStep extends Errors {
  /** Of the inner method. */
  readonly iterations: number;
}

export interface SolveSimulation {
  readonly plan: Plan;
  /** Whether the true errors of the last iterate are within four times the limiting ones. */
  readonly converged: boolean;
  readonly stop: Run['stop'] | 'breakdown';
  /** The outcome in plain words. */
  readonly summary: string;
  readonly notes: readonly string[];
  readonly conditionNumber: number;
  /** The errors that theory predicts after convergence. */
  readonly limits: ForwardAndBackward;
  /** The condition numbers up to which it predicts convergence; absent where it has no such limit. */
  readonly conditionLimits?: ForwardAndBackward;
  /** x₀ first. */
  readonly steps: readonly SolveStep[];
  readonly x?: Float64Array;
}

/** The thresholds of an approximate factorization add to u_f. */
export function conditionLimitsOf(plan: Plan): ForwardAndBackward | undefined {
  const uf = Math.min(0.5, unitRoundoff(plan.factorization) + (plan.staticPivoting ?? 0) + (plan.blr ?? 0));
  if (plan.preconditioner === 'spai' || plan.preconditioner === 'ilu') return undefined;
  if (plan.solver === 'lu-ir' || plan.solver === 'lsir') return luIrLimits(uf);
  if (plan.solver === 'gmres-lsir')
    return gmresIrLimits({ uf, ug: unitRoundoff(plan.working), up: unitRoundoff(plan.residual) });
  return plan.solver === 'gmres-ir'
    ? gmresIrLimits({ uf, ug: unitRoundoff(plan.gmres), up: unitRoundoff(plan.products) })
    : undefined;
}

export function storedInWorking(
  A: Matrix,
  b: Float64Array,
  { working }: Pick<Plan, 'working'>,
): [Matrix, Float64Array] {
  const fp = new Arithmetic(working);
  const stored: [Matrix, Float64Array] = [A.roundedTo(fp), fp.roundArray(b)];
  if (!fp.flags.overflow) return stored;
  throw new InputError(`The system overflows in the working precision, ${working}. Choose a wider one.`);
}

const STOPS: Readonly<Record<Run['stop'], string>> = {
  converged: 'its corrections became negligible',
  stagnated: 'it stagnated',
  'out-of-steps': 'it ran out of steps',
  'not-finite': 'a step overflowed or gave NaN',
};

/** `problem` measures the errors. */
export function simulatePlan(A: Matrix, b: Float64Array, plan: Plan, problem: Problem): SolveSimulation {
  const limits = limitingErrors(
    unitRoundoff(plan.working),
    unitRoundoff(plan.residual),
    problem.rowLength,
    problem.cond,
  );
  const known = { plan, conditionNumber: problem.kappa, limits, conditionLimits: conditionLimitsOf(plan) };
  let run: Run;
  try {
    run = runPlan(A, b, plan);
  } catch (error) {
    if (!(error instanceof Breakdown)) throw error;
    const cure = plan.scaling === 'none' ? ' Scaling may help: --scaling equilibrate.' : '';
    return {
      ...known,
      converged: false,
      stop: 'breakdown',
      summary: `Not converged: the solver broke down, with ${error.message}.${cure}`,
      notes: [],
      steps: [],
    };
  }
  const iterates = run.iterates.filter(({ x }) => allFinite(x));
  const steps = iterates.map(({ x, iterations }) => ({ ...problem.errorsOf(x), iterations }));
  const { forward = Infinity, backward = Infinity } = steps.at(-1) ?? {};
  const converged = forward <= 4 * limits.forward && backward <= 4 * limits.backward;
  const errors = `forward error ${showNumber(forward)}, backward error ${showNumber(backward)}`;
  const after = `after ${run.iterates.length - 1} steps`;
  const summary = converged
    ? `Converged ${after}: ${errors}.`
    : `Not converged: ${STOPS[run.stop]} ${after}, with ${errors}.`;
  return { ...known, converged, stop: run.stop, summary, notes: run.notes, steps, x: iterates.at(-1)?.x };
}

/** The errors are those of the system as it is stored in the working precision. */
export function simulateSolve(
  system: { readonly a: MatrixLike; readonly b?: MatrixLike },
  options: PlanOptions = {},
): SolveSimulation {
  const given = systemOf(system.a, system.b);
  const plan = planOf(options, given.A);
  const [A, b] = storedInWorking(given.A, given.b, plan);
  return simulatePlan(A, b, plan, problemsOf(A, [b])[0]);
}
