/** A choice of solver and precisions, and the run that it describes. */
import { z } from 'zod';
import { LU_SCHEMES, tensorCoreLu } from '../algorithms/dense/tensor-core-lu.js';
import { LSIR_METHODS, type LsirMethod, refineLeastSquares } from '../algorithms/least-squares/lsir.js';
import { approximateLu } from '../algorithms/preconditioners/approximate-lu.js';
import { denseFactorization, type Factorization } from '../algorithms/preconditioners/factorization.js';
import { incompleteLu } from '../algorithms/preconditioners/incomplete-lu.js';
import { lowRankCorrection } from '../algorithms/preconditioners/lowrank-correction.js';
import { explicitPreconditioner, leftSpai } from '../algorithms/preconditioners/spai.js';
import { toleranceNear } from '../algorithms/refinement/limits.js';
import { type RefinementResult, type RefinementStop, refine } from '../algorithms/refinement/refine.js';
import { directSolver, firstIterate, gmresSolver, type Preconditioner } from '../algorithms/refinement/solvers.js';
import { CONVERSIONS, type ConversionName, type Converted } from '../algorithms/scaling/conversion.js';
import { scaledLu } from '../algorithms/scaling/scaled-lu.js';
import { adaptiveGmresIr } from '../algorithms/sparse/adaptive-gmres-ir.js';
import { bucketPrecisions, FORMAT_SETS } from '../algorithms/sparse/adaptive-product.js';
import { Arithmetic } from '../arithmetic/arithmetic.js';
import { formatOf, unitRoundoff } from '../arithmetic/format.js';
import { precisionOf } from '../arithmetic/precision.js';
import { Random } from '../arithmetic/random.js';
import { Breakdown, InputError } from '../errors.js';
import type { Matrix } from '../matrix/matrix.js';
import { SparseMatrix } from '../matrix/sparse.js';
import { allFinite, countNonzeros } from '../matrix/vector.js';

export const SOLVERS = ['gmres-ir', 'lu-ir', 'adaptive-gmres-ir', ...LSIR_METHODS] as const;
export const PRECONDITIONERS = ['lu', 'tensor-core-lu', 'ilu', 'spai'] as const;
export const SCALINGS = Object.keys(CONVERSIONS) as ConversionName[];

const positive = z.number().positive().optional();

export const planOptionsSchema = z.strictObject({
  /** Default: `gmres-ir`, or `gmres-lsir` for a tall matrix. */
  solver: z.enum(SOLVERS).optional(),
  /** u_f, u, u_r, u_g and u_p. Defaults: fp32, fp64, twice u, u, and u_r. */
  factorization: z.string().optional(),
  working: z.string().optional(),
  residual: z.string().optional(),
  gmres: z.string().optional(),
  products: z.string().optional(),
  preconditioner: z.enum(PRECONDITIONERS).default('lu'),
  scaling: z.enum(SCALINGS).default('none'),
  /** Thresholds of LU with static pivoting, and with block low-rank factors. */
  staticPivoting: positive,
  blr: positive,
  scheme: z.enum(LU_SCHEMES).optional(),
  lowRankCorrection: z.boolean().optional(),
  /** Of SPAI (default 0.3), incomplete LU (1e-3) or the adaptive product (2^-24). */
  epsilon: positive,
  /** Of the inner iteration. */
  tolerance: positive,
  maxIterations: z.number().int().positive().optional(),
  maxSteps: z.number().int().nonnegative().default(20),
});
export type PlanOptions = z.input<typeof planOptionsSchema>;

type Formats = Record<'factorization' | 'working' | 'residual' | 'gmres' | 'products', string>;
export type Plan = z.output<typeof planOptionsSchema> & Formats & { solver: (typeof SOLVERS)[number] };

export function isLeastSquares(solver: string): solver is LsirMethod {
  return (LSIR_METHODS as readonly string[]).includes(solver);
}

/** An option that the chosen method would ignore. */
function idleOption({
  solver,
  preconditioner,
  scaling,
  ...given
}: z.output<typeof planOptionsSchema> & Pick<Plan, 'solver'>): string | undefined {
  const onSquare = solver === 'gmres-ir' || solver === 'lu-ir';
  const onLu = onSquare && preconditioner === 'lu';
  const idle = {
    preconditioner: !onSquare && preconditioner !== 'lu',
    scaling: !onSquare && scaling !== 'none',
    'static-pivoting': !onLu && given.staticPivoting,
    blr: !onLu && given.blr,
    scheme: preconditioner !== 'tensor-core-lu' && given.scheme,
    'low-rank-correction': (!onSquare || preconditioner === 'spai') && given.lowRankCorrection,
    epsilon:
      !(solver === 'adaptive-gmres-ir' || preconditioner === 'spai' || preconditioner === 'ilu') && given.epsilon,
    gmres: !(solver === 'gmres-ir' || solver === 'adaptive-gmres-ir') && given.gmres,
    products: solver !== 'gmres-ir' && given.products,
    factorization: solver === 'adaptive-gmres-ir' && given.factorization,
    residual: solver === 'adaptive-gmres-ir' && given.residual,
  };
  return Object.entries(idle).find(([, isIdle]) => isIdle)?.[0];
}

export function planOf(options: PlanOptions, { rows, cols }: Matrix): Plan {
  const parsed = planOptionsSchema.safeParse(options);
  if (!parsed.success) throw new InputError(`The solver's options are not valid: ${z.prettifyError(parsed.error)}`);
  const given = { ...parsed.data, solver: parsed.data.solver ?? (rows > cols ? 'gmres-lsir' : 'gmres-ir') };
  if (rows < cols || (rows > cols && !isLeastSquares(given.solver))) {
    throw new InputError(
      `A is ${rows} x ${cols}. Give a square matrix, or a tall one with one of ${LSIR_METHODS.join(', ')}.`,
    );
  }
  const idle = idleOption(given);
  if (idle) throw new InputError(`--${idle} has no effect on this solver and preconditioner. Leave it out.`);
  const {
    working = 'fp64',
    factorization = given.preconditioner === 'tensor-core-lu' ? 'fp16' : 'fp32',
    gmres = working,
  } = given;
  const doubled = ['fp32', 'fp64'].find((format) => unitRoundoff(format) <= unitRoundoff(working) ** 2) ?? 'fp128';
  const { residual = given.solver === 'adaptive-gmres-ir' ? working : doubled, products = residual } = given;
  const formats = Object.entries({ factorization, working, residual, gmres, products }).map(([role, name]) => [
    role,
    formatOf(name).name,
  ]);
  return { ...given, ...(Object.fromEntries(formats) as Formats) };
}

export interface Run {
  /** x₀, and the iterate after each step with its inner iterations. */
  readonly iterates: readonly { readonly x: Float64Array; readonly iterations: number }[];
  readonly stop: RefinementStop;
  readonly notes: readonly string[];
}

function runOf(
  { x0, steps, stop }: RefinementResult,
  notes: readonly string[],
  unscaled = (x: Float64Array): Float64Array => x,
): Run {
  const iterates = [
    { x: unscaled(x0), iterations: 0 },
    ...steps.map(({ next, iterations }) => ({ x: unscaled(next), iterations })),
  ];
  return { iterates, stop, notes };
}

function factorize(Ah: Matrix, plan: Plan, low: Arithmetic): Factorization {
  const { preconditioner, epsilon = 1e-3, scheme = 'left-high' } = plan;
  if (preconditioner === 'ilu') return denseFactorization(incompleteLu(Ah, low, epsilon));
  if (preconditioner === 'tensor-core-lu')
    return denseFactorization(tensorCoreLu(Ah, { low, high: new Arithmetic('fp32') }, { scheme, panelWidth: 32 }));
  return approximateLu(Ah, low, { staticThreshold: plan.staticPivoting, blrThreshold: plan.blr });
}

/** Scales by powers of two, and builds the preconditioner of the scaled matrix. */
function precondition(
  A: Matrix,
  plan: Plan,
  low: Arithmetic,
  notes: string[],
): { scaled: Matrix; scaling: Converted; M: Preconditioner } {
  const options = { working: new Arithmetic('fp64'), low, powersOfTwo: true };
  const plainLu = plan.preconditioner === 'lu' && !plan.staticPivoting && !plan.blr;
  const factors = plainLu ? scaledLu(A, CONVERSIONS[plan.scaling], options) : undefined;
  const scaling = factors ?? CONVERSIONS[plan.scaling](A, options);
  const scaled = A.map((a, i, j) => a * scaling.r[i] * scaling.s[j] * scaling.mu);
  if (!allFinite(scaling.Ah.data)) throw new Breakdown(`the matrix overflows in ${plan.factorization}`);
  const lost = countNonzeros(A.data) - countNonzeros(scaling.Ah.data);
  if (lost > 0) notes.push(`${lost} entries underflow to zero in ${plan.factorization}.`);
  if (plan.preconditioner === 'spai') {
    const { P, columns } = leftSpai(scaling.Ah, low, {
      epsilon: plan.epsilon ?? 0.3,
      indicesPerSweep: 8,
      maxNonzeros: 100,
    });
    notes.push(
      `SPAI has ${P.values.length} nonzeros; ${columns.filter(({ stop }) => stop !== 'converged').length} of its rows miss ε.`,
    );
    return { scaled, scaling, M: explicitPreconditioner(P) };
  }
  const M = factors ? denseFactorization(factors) : factorize(scaling.Ah, plan, low);
  if (M.factors.replacedPivots > 0) notes.push(`${M.factors.replacedPivots} pivots were replaced.`);
  if (!plan.lowRankCorrection) return { scaled, scaling, M: M.solve };
  const corrected = lowRankCorrection(scaled, M, new Arithmetic('fp32'), { random: new Random(1) });
  notes.push(`The low-rank correction has rank ${corrected.error.rank}.`);
  return { scaled, scaling, M: corrected.solve };
}

/** A and b are already in the working precision. A zero pivot or overflow is a `Breakdown`. */
export function runPlan(A: Matrix, b: Float64Array, plan: Plan): Run {
  const { solver, maxSteps, maxIterations, tolerance } = plan;
  const [low, working, krylov] = [plan.factorization, plan.working, plan.gmres].map((format) => new Arithmetic(format));
  const residual = precisionOf(plan.residual);
  if (isLeastSquares(solver)) {
    const { iterates, stop } = refineLeastSquares(A, b, {
      method: solver,
      factorization: low,
      working,
      residual,
      maxSteps,
      maxIterations,
      tolerance,
    });
    return { iterates, stop, notes: [] };
  }
  if (solver === 'adaptive-gmres-ir') {
    const precisions = bucketPrecisions([
      plan.working,
      ...FORMAT_SETS[3].filter((format) => unitRoundoff(format) > working.u),
    ]);
    const options = {
      precisions,
      working,
      krylov,
      maxSteps,
      tolerance,
      restart: maxIterations,
      rule: 'rowwise',
      epsilon: plan.epsilon ?? Math.max(working.u, 2 ** -24),
    } as const;
    const result = adaptiveGmresIr(SparseMatrix.fromDense(A), b, options);
    const shares = result.inner.parts.map(
      ({ values }, k) => `${values.length} in ${precisions[k].storage.format.name}`,
    );
    return runOf(result, [`Entries of the inner products: ${shares.join(', ')}.`]);
  }
  const notes: string[] = [];
  const { scaled, scaling, M } = precondition(A, plan, low, notes);
  const c = b.map((entry, i) => entry * scaling.r[i] * scaling.mu);
  const inner = {
    working,
    krylov,
    products: precisionOf(plan.products),
    tolerance: tolerance ?? toleranceNear(krylov.u),
    maxIterations,
  };
  const corrections = solver === 'lu-ir' ? directSolver(M, low) : gmresSolver(scaled, M, inner);
  const result = refine(scaled, c, { solver: corrections, working, residual, maxSteps, x0: firstIterate(M, c, low) });
  return runOf(result, notes, (y) => y.map((entry, j) => entry * scaling.s[j]));
}
