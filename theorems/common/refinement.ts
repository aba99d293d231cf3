/** Linear systems, and refinement on LU factors, for the claims of all the refinement papers. */
import { type LuFactors, type LuOptions, lu } from '../../src/algorithms/dense/lu.js';
import { toleranceNear } from '../../src/algorithms/refinement/limits.js';
import {
  type CorrectionSolver,
  type RefinementResult,
  refine,
  type StoppingRule,
  whenNothingChanges,
} from '../../src/algorithms/refinement/refine.js';
import {
  directSolver,
  firstIterate,
  type GmresSolver,
  gmresSolver,
  luPreconditioner,
} from '../../src/algorithms/refinement/solvers.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { Random } from '../../src/arithmetic/random.js';
import type { Draw } from '../../src/generators/draw.js';
import { normalVector, type RandsvdMode, randsvd } from '../../src/generators/random-matrices.js';
import type { Matrix } from '../../src/matrix/matrix.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import type { Machine } from '../../src/verify/machine.js';
import { namesOf, storedIn, vectorStoredIn } from './formats.js';
import { assumeSquare } from './measures.js';

/** With `ug` and `up` the corrections come from GMRES, and without them from the LU factors alone. */
export interface Precisions {
  readonly uf: string;
  readonly u: string;
  readonly ur: string;
  readonly ug?: string;
  readonly up?: string;
}

export interface SystemCase extends Precisions {
  readonly A: Matrix;
  readonly b: Float64Array;
}

export interface Refined extends RefinementResult {
  readonly factors: LuFactors;
}

export function drawSystem(draw: Draw, precisions: Precisions, maxOrder: number, maxKappa: number): SystemCase {
  const [rows, kappa, mode, random] = [
    draw.size(maxOrder),
    draw.logUniform(1, maxKappa),
    draw.pick([2, 3]),
    draw.random(),
  ];
  return { ...precisions, A: randsvd(random, { rows, kappa, mode }), b: normalVector(random, rows) };
}

/** A system that is the same in every run; by default with one small singular value. */
export function seededSystem<P extends Precisions>(
  precisions: P,
  rows: number,
  kappa: number,
  mode: RandsvdMode = 2,
): SystemCase & P {
  const random = new Random(1);
  return { ...precisions, A: randsvd(random, { rows, kappa, mode }), b: normalVector(random, rows) };
}

export function systemsOf(A: Matrix, random: Random, variants: readonly Precisions[]): SystemCase[] {
  assumeSquare(A);
  return variants.map((precisions) => ({ ...precisions, A, b: normalVector(random, A.rows) }));
}

/** The system that is solved is the one stored in u. */
export function storedSystem<Case extends SystemCase>(input: Case): Case {
  return { ...input, A: storedIn(input.u, input.A), b: vectorStoredIn(input.u, input.b) };
}

export function labelOf({ uf, u, ur, ug, up }: Precisions): string {
  return ug && up ? `GMRES-IR ${namesOf(uf, ug, up)}` : `LU-IR ${namesOf(uf, u, ur)}`;
}

/** τ, near u_g. */
export function gmresTolerance(ug: string): number {
  return toleranceNear(unitRoundoff(ug));
}

export function gmresOnFactors(
  { A, u, ug = u, up = u }: SystemCase,
  factors: LuFactors,
  machine: Machine,
  tolerance = gmresTolerance(ug),
): GmresSolver {
  const [working, krylov] = [machine.arithmetic('u', u), machine.arithmetic('u_g', ug)];
  return gmresSolver(A, luPreconditioner(factors), {
    working,
    krylov,
    products: machine.precision('u_p', up),
    tolerance,
  });
}

/** Departures from the plain run, for experiments and mutants. */
export interface Variation extends LuOptions {
  /** Replaces the correction solver. */
  solver?(usual: CorrectionSolver, factors: LuFactors): CorrectionSolver;
  /** τ. Default: near u_g. */
  readonly tolerance?: number;
  /** Default: `whenNothingChanges`. */
  readonly stopping?: StoppingRule;
}

export function refineOnLu(input: SystemCase, machine: Machine, maxSteps: number, variation: Variation = {}): Refined {
  const { A, b } = input;
  const low = machine.arithmetic('u_f', input.uf);
  const factors = lu(A, low, variation);
  const solver = input.ug
    ? gmresOnFactors(input, factors, machine, variation.tolerance)
    : directSolver(luPreconditioner(factors), low);
  const refined = refine(A, b, {
    solver: variation.solver?.(solver, factors) ?? solver,
    working: machine.arithmetic('u', input.u),
    residual: machine.precision('u_r', input.ur),
    x0: firstIterate(luPreconditioner(factors), b, low),
    maxSteps,
    stopping: variation.stopping ?? whenNothingChanges,
  });
  return { ...refined, factors };
}

/** The exact product L U, and Ã = (L U)⁻¹ P A. */
export function preconditioned(
  ref: Oracle,
  A: Matrix,
  { L, U, perm }: LuFactors,
): { LU: Enclosure; tildeA: Enclosure } {
  const LU = ref.of(L).times(U);
  return { LU, tildeA: LU.solve(A.pickRows(perm)) };
}
