/** Systems with an approximate factorization, and the quantities ε, ρ and t = ρ u_f + ε of section 4. */
import {
  type ApproximateLu,
  type ApproximateLuOptions,
  approximateLu,
  growthFactor,
} from '../../src/algorithms/preconditioners/approximate-lu.js';
import { refine, whenNothingChanges } from '../../src/algorithms/refinement/refine.js';
import { directSolver, firstIterate, type GmresSolver, gmresSolver } from '../../src/algorithms/refinement/solvers.js';
import { Random } from '../../src/arithmetic/random.js';
import type { Draw } from '../../src/generators/draw.js';
import { drawSquare } from '../../src/generators/families.js';
import { normalMatrix, normalVector, randsvd } from '../../src/generators/random-matrices.js';
import { saddlePoint } from '../../src/generators/sparse-systems.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm } from '../../src/matrix/vector.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { type Real, real, roundoffOf } from '../../src/reference/real.js';
import { svd } from '../../src/reference/svd.js';
import { assume } from '../../src/verify/checks.js';
import type { Experiment, Source } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { MeasuredSystem } from '../../src/verify/measured-system.js';
import { D, H, Q, S, UNBOUNDED_EXPONENT } from '../common/formats.js';
import { assumeSquare, luResidual } from '../common/measures.js';
import { gmresTolerance, type Precisions, type Refined, type SystemCase } from '../common/refinement.js';

export const source: Source = {
  authors: "P. Amestoy, A. Buttari, N. J. Higham, J.-Y. L'Excellent, T. Mary and B. Vieublé",
  title: 'Combining sparse approximate factorizations with mixed precision iterative refinement',
  version: 'HAL hal-03536031, version 1, January 2022',
};

/** Static pivoting, block low-rank LU or both; or else LU with partial pivoting of A + E, a model of any other. */
export interface ApproximateCase extends SystemCase {
  readonly options: ApproximateLuOptions;
  readonly E?: Matrix;
}

type Approximated = Pick<ApproximateCase, 'A' | 'options' | 'E'>;
export type Kind = 'static' | 'BLR' | 'both' | 'perturbed';

export function kindOf({ options: { staticThreshold, blrThreshold } }: Approximated): Kind {
  if (blrThreshold === undefined) return staticThreshold === undefined ? 'perturbed' : 'static';
  return staticThreshold === undefined ? 'BLR' : 'both';
}

/** A perturbation of relative size about ε: at random, or straight toward singularity. */
function drawPerturbed(draw: Draw, n: number, epsilon: number, maxKappa: number): Approximated {
  const random = draw.random();
  const A = randsvd(random, { rows: n, kappa: draw.logUniform(1, maxKappa), mode: draw.pick([2, 3]) });
  const { U, V } = svd(A);
  const direction = draw.boolean()
    ? Matrix.build(n, n, (i, j) => -U.get(i, n - 1) * V.get(j, n - 1))
    : normalMatrix(random, n);
  const factor = epsilon / plainNorm(direction.data);
  return { A, options: {}, E: direction.map((entry) => factor * entry) };
}

export function drawApproximated(draw: Draw, kinds: readonly Kind[], maxKappa: number): Approximated {
  const [kind, n, tau] = [draw.pick(kinds), draw.size(14), draw.logUniform(1e-1, 1e-9)];
  if (kind === 'perturbed') return drawPerturbed(draw, n, tau, maxKappa);
  const blr = { blrThreshold: draw.logUniform(1e-2, 1e-8), blockSize: Math.ceil(n / draw.integer(2, 4)) };
  if (kind === 'BLR') return { A: drawSquare(draw, n, ['kernel', 'poisson', 'dominant']), options: blr };
  const m = Math.floor(n / 3);
  const pivoting = { staticThreshold: tau, keepSign: draw.boolean() };
  return { A: saddlePoint(draw.random(), m, n - m), options: kind === 'both' ? { ...pivoting, ...blr } : pivoting };
}

export const ALL_KINDS: readonly Kind[] = ['perturbed', 'perturbed', 'static', 'static', 'BLR', 'both'];

export function luIr(uf: string, ur = Q): Precisions {
  return { uf, u: D, ur };
}

export function gmresIr(uf: string, ug: string, up: string, ur = Q): Precisions {
  return { ...luIr(uf, ur), ug, up };
}

export const DIRECT = [luIr(S), luIr(D), luIr(H)];

export function systems(
  settings: readonly Precisions[],
  maxKappa: number,
  kinds = ALL_KINDS,
): Omit<Experiment<ApproximateCase, never>, 'run'> {
  return {
    generate(draw) {
      const approximated = drawApproximated(draw, kinds, maxKappa);
      return { ...approximated, ...draw.pick(settings), b: normalVector(draw.random(), approximated.A.rows) };
    },
    fromMatrix(A, random) {
      assumeSquare(A);
      const [pivoting, blr] = [{ staticThreshold: 1e-8 }, { blrThreshold: 1e-8 }];
      return [pivoting, blr, { ...pivoting, ...blr }]
        .filter((options) => kinds.includes(kindOf({ A, options })))
        .flatMap((options) =>
          settings.slice(0, 2).map((precisions) => ({ ...precisions, A, options, b: normalVector(random, A.rows) })),
        );
    },
    matrixTreatment: `τ_s and τ_b are 1e-8. ${UNBOUNDED_EXPONENT}`,
    plot: { axis: 'order n', x: ({ A }) => A.rows, series: kindOf },
  };
}

export function staticCase(rows: readonly (readonly number[])[], staticThreshold: number, uf = D): ApproximateCase {
  return {
    ...luIr(uf),
    A: Matrix.fromRows(rows),
    b: new Float64Array(rows.length).fill(1),
    options: { staticThreshold },
  };
}

export function fixedSaddle(precisions: Precisions, staticThreshold: number): ApproximateCase {
  const random = new Random(1);
  return { ...precisions, A: saddlePoint(random, 4, 8), b: normalVector(random, 12), options: { staticThreshold } };
}

/** L U = diag(1, (1 − c) / κ), so that ε κ = c and LU-IR has the rate c / (1 − c). */
export function shrunkPivot(precisions: Precisions, c: number, kappa = 2 ** 10): ApproximateCase {
  const [A, E] = [Matrix.diagonal([1, 1 / kappa]), Matrix.diagonal([0, -c / kappa])];
  return { ...precisions, A, E, b: Float64Array.of(0.3, 0.7), options: {} };
}

/** A + E, where the case has an E. */
export function factorized({ A, E }: ApproximateCase): Matrix {
  return E ? A.map((a, i, j) => a + E.get(i, j)) : A;
}

export function factorize(input: ApproximateCase, machine: Machine): ApproximateLu {
  return approximateLu(factorized(input), machine.arithmetic('u_f', input.uf), input.options);
}

export function gmresOn(
  input: ApproximateCase,
  { solve }: ApproximateLu,
  machine: Machine,
  tolerance?: number,
): GmresSolver {
  const { A, u, ug = u, up = u } = input;
  const [working, krylov, products] = [
    machine.arithmetic('u', u),
    machine.arithmetic('u_g', ug),
    machine.precision('u_p', up),
  ];
  return gmresSolver(A, solve, { working, krylov, products, tolerance: tolerance ?? gmresTolerance(ug) });
}

/** Algorithm 1 or, with u_g, Algorithm 2. A mutant may take the residual of another `matrix` than A. */
export function refineOn(
  input: ApproximateCase,
  machine: Machine,
  maxSteps: number,
  { matrix = input.A, tolerance }: { matrix?: Matrix; tolerance?: number } = {},
): Refined {
  const [M, low] = [factorize(input, machine), machine.arithmetic('u_f', input.uf)];
  const refined = refine(matrix, input.b, {
    solver: input.ug ? gmresOn(input, M, machine, tolerance) : directSolver(M.solve, low),
    working: machine.arithmetic('u', input.u),
    residual: machine.precision('u_r', input.ur),
    x0: firstIterate(M.solve, input.b, low),
    maxSteps,
    stopping: whenNothingChanges,
  });
  return { ...refined, factors: M.factors };
}

export const LEVELS =
  'Norms are ∞-norms, ρ is the growth factor, and ε is τ_s for static pivoting and ‖E‖ / ‖A‖ for LU of A + E. With low-rank blocks a factor that grows with n hides in τ_b, so there ε is the measured ‖A − L̂Û‖ / ‖A‖.';

/** ρ, enclosed. */
export function growthOf(A: Matrix, factors: ApproximateLu['factors']): Real {
  const rho = growthFactor(A, factors);
  assume(rho < Infinity, 'the matrix is zero');
  return real(rho).widened(rho * A.rows ** 2 * 2 ** -50);
}

export interface Levels {
  readonly system: MeasuredSystem;
  readonly rho: Real;
  /** ρ u_f + ε. */
  readonly t: Real;
}

export function levelsOf(ref: Oracle, input: ApproximateCase, factors: ApproximateLu['factors']): Levels {
  const { A, E, options } = input;
  const [system, rho] = [new MeasuredSystem(ref, A, input.b), growthOf(A, factors)];
  const perturbation = options.blrThreshold === undefined ? E && ref.of(E) : luResidual(ref, A, factors);
  const epsilon = perturbation ? perturbation.normInf().over(system.normA) : real(options.staticThreshold ?? 0);
  return { system, rho, t: rho.times(roundoffOf(input.uf)).plus(epsilon) };
}
