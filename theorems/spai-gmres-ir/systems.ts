/** SPAI-GMRES-IR, Algorithm 3.1, and the systems on which the claims run it. */
import { explicitPreconditioner, type LeftSpai } from '../../src/algorithms/preconditioners/spai.js';
import {
  type RefinementResult,
  refine,
  type StoppingRule,
  whenNothingChanges,
} from '../../src/algorithms/refinement/refine.js';
import {
  firstIterate,
  type GmresSolver,
  gmresSolver,
  type Preconditioner,
} from '../../src/algorithms/refinement/solvers.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { Random } from '../../src/arithmetic/random.js';
import { normalVector } from '../../src/generators/random-matrices.js';
import type { Matrix } from '../../src/matrix/matrix.js';
import { SparseMatrix } from '../../src/matrix/sparse.js';
import type { Experiment } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { D, H, namesOf, Q, S } from '../common/formats.js';
import { assumeSquare } from '../common/measures.js';
import { type Precisions, storedSystem } from '../common/refinement.js';
import { buildInverse, drawMatrix, type LeftCase, leftCase } from './left-inverses.js';

export interface Setting extends Required<Precisions> {
  /** The tolerance of GMRES. */
  readonly tau: number;
}

export interface SpaiSystem extends LeftCase, Setting {
  readonly b: Float64Array;
}

/** u_g = u_p = u, as in the paper's experiments. */
export function setting(uf: string, u: string, ur: string): Setting {
  return { uf, u, ur, ug: u, up: u, tau: u === D ? 1e-8 : 1e-4 };
}

export const HSD = setting(H, S, D);
export const SDQ = setting(S, D, Q);
export const THREE_PRECISIONS = [HSD, SDQ, setting(S, S, D), setting(S, D, D), setting(H, S, S)];
export const FIVE_PRECISIONS = [...THREE_PRECISIONS, { ...setting(H, D, Q), ug: S, tau: 1e-4 }, { ...HSD, up: D }];

export function systemOf(A: Matrix, precisions: Setting, epsilon: number, random = new Random(1)): SpaiSystem {
  return { ...leftCase(A, precisions.uf, epsilon), ...precisions, b: normalVector(random, A.rows) };
}

export function systems(settings: readonly Setting[]): Omit<Experiment<SpaiSystem, never>, 'run'> {
  return {
    generate: (draw) =>
      systemOf(drawMatrix(draw, draw.size(12), 2), draw.pick(settings), draw.logUniform(0.5, 0.1), draw.random()),
    cases: 30,
    prepare: storedSystem,
    fromMatrix(A, random) {
      assumeSquare(A);
      return [HSD, SDQ].map((precisions) => ({ ...systemOf(A, precisions, 0.3, random), maxNonzeros: 64 }));
    },
    matrixTreatment: 'ε = 0.3, with at most 64 entries in a row of P. Every format has an unbounded exponent.',
    plot: { axis: 'order n', x: ({ A }) => A.rows, series: ({ uf, u, ur }) => namesOf(uf, u, ur) },
  };
}

/** The preconditioner, with P stored in u. */
export function storedInverse(input: SpaiSystem, machine: Machine): LeftSpai {
  const run = buildInverse(input, machine);
  return { ...run, P: run.P.roundedTo(new Arithmetic(input.u)) };
}

export function solverOn(
  A: SparseMatrix,
  preconditioner: Preconditioner,
  { u, ug, up, tau }: Setting,
  machine: Machine,
): GmresSolver {
  const [working, krylov] = [machine.arithmetic('u', u), machine.arithmetic('u_g', ug)];
  return gmresSolver(A, preconditioner, { working, krylov, products: machine.precision('u_p', up), tolerance: tau });
}

export function refineWith(
  { A, b, ...precisions }: Setting & { A: SparseMatrix; b: Float64Array },
  preconditioner: Preconditioner,
  machine: Machine,
  limits: { maxSteps: number; stopping: StoppingRule },
): RefinementResult {
  return refine(A, b, {
    solver: solverOn(A, preconditioner, precisions, machine),
    working: machine.arithmetic('u', precisions.u),
    residual: machine.precision('u_r', precisions.ur),
    x0: firstIterate(preconditioner, b, machine.arithmetic('u_f', precisions.uf)),
    ...limits,
  });
}

export interface SpaiRefined extends RefinementResult {
  readonly inverse: LeftSpai;
}

export function spaiGmresIr(input: SpaiSystem, machine: Machine, maxSteps: number): SpaiRefined {
  const inverse = storedInverse(input, machine);
  const system = { ...input, A: SparseMatrix.fromDense(input.A) };
  return {
    ...refineWith(system, explicitPreconditioner(inverse.P), machine, { maxSteps, stopping: whenNothingChanges }),
    inverse,
  };
}
