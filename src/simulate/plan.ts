/** A choice of solver and precisions: its options, their checks and their defaults. */
import { z } from 'zod';
import { LU_SCHEMES } from '../algorithms/dense/tensor-core-lu.js';
import { LSIR_METHODS, type LsirMethod } from '../algorithms/least-squares/lsir.js';
import { CONVERSIONS, type ConversionName } from '../algorithms/scaling/conversion.js';
import { formatOf, unitRoundoff } from '../arithmetic/format.js';
import { InputError } from '../errors.js';
import type { Matrix } from '../matrix/matrix.js';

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
