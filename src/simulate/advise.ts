/** The cheapest precisions that solve a system to a target. Theory orders the candidates, and simulation decides. */
import { equilibrate } from '../algorithms/scaling/equilibration.js';
import { Arithmetic, largestMagnitude } from '../arithmetic/arithmetic.js';
import { formatOf, largestValue, smallestNormal, unitRoundoff } from '../arithmetic/format.js';
import { Random } from '../arithmetic/random.js';
import { InputError } from '../errors.js';
import { normalVector } from '../generators/random-matrices.js';
import type { Matrix } from '../matrix/matrix.js';
import { type MatrixLike, requireSquare } from '../validate/operands.js';
import { type Plan, type PlanOptions, planOf } from './plan.js';
import { type Errors, type Problem, problemsOf, systemOf } from './problem.js';
import { conditionLimitsOf, simulatePlan, storedInWorking } from './solve.js';

export interface AdviceOptions {
  /** Default: 1e-14. */
  readonly target?: number;
  /** Which error must reach it. Default: `forward`. */
  readonly error?: keyof Errors;
}

export interface Candidate {
  /** The options of `simulateSolve` that repeat it. */
  readonly options: PlanOptions;
  /** Whether the a priori conditions hold, and whether the simulation reached the target on every right-hand side. */
  readonly predicted: boolean;
  readonly confirmed: boolean;
  /** Of the right-hand side that fared worst, up to the target. */
  readonly error: number | null;
  readonly steps: number;
  readonly iterations: number;
  /** Operations weighted by their bits, over those of one LU solve in fp64. */
  readonly cost: number;
}

export interface Advice extends Required<AdviceOptions> {
  readonly order: number;
  readonly largest: number;
  readonly smallestNonzero: number;
  readonly conditionNumber: number;
  readonly scaledConditionNumber: number;
  /** For each precision of the factors, the first combination that was confirmed; the cheapest first. */
  readonly advice: readonly Candidate[];
  /** Those that theory predicted and the simulation refuted. */
  readonly refuted: readonly Candidate[];
}

const FACTORIZATIONS = ['bf16', 'fp16', 'fp32', 'fp64'];

/** Beyond these a method is no longer cheap. */
const MOST_STEPS = 15;
const MOST_ITERATIONS = 40;

/** fp128 is in software everywhere. */
function weightOf(format: string): number {
  return format === 'fp128' ? 20 : formatOf(format).bits / 64;
}

function costOf(plan: Plan, n: number, steps: number, iterations: number): number {
  const solves =
    plan.solver === 'lu-ir' ? steps * weightOf(plan.factorization) : (steps + 2 * iterations) * weightOf(plan.products);
  const work = (n / 3 + 1) * weightOf(plan.factorization) + steps * weightOf(plan.residual) + solves;
  return work / (n / 3 + 1);
}

/** From the cheapest: the factors alone, and then GMRES in ever more precision. */
function solversFor(factorization: string, working: string): PlanOptions[] {
  const krylov = [
    ['fp32', 'fp32'],
    ['fp32', 'fp64'],
    ['fp64', 'fp64'],
    ['fp64', 'fp128'],
  ].filter(([ug, up]) => unitRoundoff(ug) >= unitRoundoff(working) && unitRoundoff(up) < unitRoundoff(factorization));
  return [
    { solver: 'lu-ir' },
    ...krylov.map(
      ([gmres, products]): PlanOptions => ({ solver: 'gmres-ir', gmres, products, maxIterations: MOST_ITERATIONS }),
    ),
  ];
}

interface Setting extends Required<AdviceOptions> {
  readonly A: Matrix;
  readonly sides: readonly Float64Array[];
  readonly problems: readonly Problem[];
  readonly kappas: Readonly<Record<'none' | 'equilibrate', number>>;
  /** The scalings that are worth a try with factors in this format. */
  scalingsFor(factorization: string): ('none' | 'equilibrate')[];
}

function tryCandidate(
  { A, sides, problems, kappas, target, error }: Setting,
  options: PlanOptions & { scaling: 'none' | 'equilibrate' },
): Candidate {
  const plan = planOf({ ...options, maxSteps: MOST_STEPS }, A);
  const outcome = { confirmed: true, error: 0 as number | null, steps: 0, iterations: 0 };
  let predicted = kappas[options.scaling] < (conditionLimitsOf(plan)?.[error] ?? 0);
  for (const [k, b] of sides.entries()) {
    const { steps, limits } = simulatePlan(...storedInWorking(A, b, plan), plan, problems[k]);
    predicted &&= limits[error] <= target;
    const reached = steps.findIndex((step) => step[error] <= target);
    // An iterate that only passes through the target is no solution.
    if (reached < 0 || !(steps[steps.length - 1][error] <= target))
      return { options, predicted, ...outcome, confirmed: false, error: steps.at(-1)?.[error] ?? null, cost: 0 };
    outcome.error = Math.max(outcome.error ?? 0, steps[reached][error]);
    outcome.steps = Math.max(outcome.steps, reached);
    outcome.iterations = Math.max(
      outcome.iterations,
      steps.slice(0, reached + 1).reduce((sum, step) => sum + step.iterations, 0),
    );
  }
  return { options, predicted, ...outcome, cost: costOf(plan, A.rows, outcome.steps, outcome.iterations) };
}

/** Tries ever dearer combinations on factors in one format, up to the first that works. */
function* candidatesFor(setting: Setting, factorization: string): Generator<Candidate> {
  const { A, sides, problems, target, error } = setting;
  const amplification = error === 'forward' ? Math.max(...problems.map(({ cond }) => cond)) : 1;
  const fitsSingle = [A.data, ...sides].every((x) => largestMagnitude(x) < largestValue('fp32'));
  const working =
    factorization !== 'fp64' && fitsSingle && 4 * unitRoundoff('fp32') * amplification <= target ? 'fp32' : 'fp64';
  const residuals = [working, working === 'fp32' ? 'fp64' : 'fp128'];
  // The residual must be accurate enough, and past 100 times that a finer one cannot be what is lacking.
  const margin = target / (unitRoundoff(working) * amplification);
  const worthTrying = margin < 1 ? residuals.slice(1) : margin > 100 ? residuals.slice(0, 1) : residuals;
  for (const solver of solversFor(factorization, working)) {
    for (const residual of worthTrying) {
      for (const scaling of setting.scalingsFor(factorization)) {
        const candidate = tryCandidate(setting, { ...solver, factorization, working, residual, scaling });
        yield candidate;
        if (candidate.confirmed) return;
      }
    }
  }
}

/** Without b, advice must work both for A times ones and for a random right-hand side. It throws `Unsolvable`. */
export function advise(
  system: { readonly a: MatrixLike; readonly b?: MatrixLike },
  { target = 1e-14, error = 'forward' }: AdviceOptions = {},
): Advice {
  if (!(target >= unitRoundoff('fp64') && target < 1))
    throw new InputError(`The target must lie from 1.2e-16, the accuracy of fp64, up to 1, not at ${target}.`);
  const { A, b } = systemOf(system.a, system.b);
  requireSquare(A, 'For least squares, try precisions with simulate solve.');
  const sides = system.b ? [b] : [b, normalVector(new Random(1), A.rows)];
  const problems = problemsOf(A, sides);
  const { r, s } = equilibrate(A, new Arithmetic('fp64'));
  const kappas = {
    none: problems[0].kappa,
    equilibrate: problemsOf(
      A.map((a, i, j) => a * r[i] * s[j]),
      [b],
    )[0].kappa,
  };
  const [largest, smallestNonzero] = [
    largestMagnitude(A.data),
    A.data.reduce((least, a) => Math.min(least, Math.abs(a) || Infinity), Infinity),
  ];
  const scalingsFor: Setting['scalingsFor'] = (format) =>
    largest < largestValue(format) && smallestNonzero >= smallestNormal(format)
      ? ['none', 'equilibrate']
      : ['equilibrate'];
  const tried = FACTORIZATIONS.flatMap((factorization) => [
    ...candidatesFor({ A, sides, problems, kappas, target, error, scalingsFor }, factorization),
  ]);
  return {
    ...{
      target,
      error,
      order: A.rows,
      largest,
      smallestNonzero,
      conditionNumber: kappas.none,
      scaledConditionNumber: kappas.equilibrate,
    },
    advice: tried.filter(({ confirmed }) => confirmed).sort((x, y) => x.cost - y.cost),
    refuted: tried.filter(({ confirmed, predicted }) => predicted && !confirmed),
  };
}
