/**
 * Algorithms 1.1 and 3.2 of Carson, Higham and Pranesh, "Three-Precision GMRES-Based Iterative Refinement for Least
 * Squares Problems". Both refine y = (r, α x) as the solution of K y = (α b, 0).
 */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { hold, type Precision } from '../../arithmetic/precision.js';
import { Breakdown, InputError } from '../../errors.js';
import { type AnyMatrix, type SparseMatrix, storedValues, toDense } from '../../matrix/sparse.js';
import { allFinite } from '../../matrix/vector.js';
import { thinQ } from '../dense/qr.js';
import { gmres } from '../krylov/gmres.js';
import { minres } from '../krylov/minres.js';
import {
  type CorrectionSolver,
  type RefinementResult,
  type RefinementStop,
  refine,
  type StoppingRule,
  whenCorrectionSettles,
} from '../refinement/refine.js';
import { gmresSolver } from '../refinement/solvers.js';
import {
  augmentedMatrix,
  augmentedRightSide,
  augmentedVector,
  blockDiagonalPreconditioner,
  leftPreconditioner,
  nearestPowerOfTwo,
  optimalAlpha,
} from './augmented.js';
import { qrSolver, splitSolver } from './corrections.js';
import {
  orthonormalQ1,
  type ScaledQr,
  type ScaledQrOptions,
  scaledQr,
  solveAugmented,
  unscaledR,
} from './scaled-qr.js';

/** LSIR; GMRES-LSIR, with the left preconditioner; and the two with the split block diagonal one. */
export const LSIR_METHODS = ['lsir', 'gmres-lsir', 'gmres-lsir-bd', 'minres-lsir-bd'] as const;
export type LsirMethod = (typeof LSIR_METHODS)[number];

export interface LeastSquaresIterate {
  readonly x: Float64Array;
  /** An iterate in its own right, not b − A x. */
  readonly r: Float64Array;
  /** The inner iterations of the step that gave it. */
  readonly iterations: number;
}

export interface LsirOptions extends ScaledQrOptions {
  readonly method: LsirMethod;
  /** u_f. */
  readonly factorization: Arithmetic;
  /** u. A and b are already stored in it. */
  readonly working: Arithmetic;
  /** u_r, also for the products inside the Krylov methods. */
  readonly residual: Precision;
  /** u_s, in which plain LSIR solves for its corrections. Default: `working`. */
  readonly corrections?: Arithmetic;
  /** α, or whether σ_min / √2 comes from R (the default) or from A. It is rounded to a power of two. */
  readonly alpha?: number | 'from-factor' | 'from-matrix';
  /**
   * Whether the left preconditioner has a Q₁ that is orthonormal in u, as the paper's analysis assumes. Default: false,
   * which forms Q₁ in u_f, as its experiments do.
   */
  readonly orthonormal?: boolean;
  /** Of the Krylov methods. Default: 1e-12 in fp64, 1e-6 in fp32, and 1e-2 below. */
  readonly tolerance?: number;
  /** Of the Krylov methods, in one step. Default: m + n. */
  readonly maxIterations?: number;
  /** Default: 30. */
  readonly maxSteps?: number;
  /** It sees the steps on y. Default: converged once the corrections of both y and x are at rounding level. */
  readonly stopping?: StoppingRule;
  /** Ends the refinement as converged, as an experiment may that knows the solution. */
  isAccurate?(iterate: LeastSquaresIterate): boolean;
}

export interface LsirResult {
  readonly x: Float64Array;
  readonly r: Float64Array;
  /** From the QR factors alone, and then after each step. */
  readonly iterates: readonly LeastSquaresIterate[];
  readonly stop: RefinementStop;
  readonly alpha: number;
  readonly factors: ScaledQr;
  /** The same run, as a refinement of y. */
  readonly augmented: RefinementResult;
}

/** r can dominate y, so x must settle too. */
function whenBothSettle(m: number): StoppingRule {
  return (steps, u) => {
    const stop = whenCorrectionSettles(steps, u);
    if (stop !== 'converged' || steps[steps.length - 1].d.subarray(m).every((entry) => entry === 0)) return stop;
    const ofX = steps.map((step) => ({ ...step, d: step.d.subarray(m), next: step.next.subarray(m) }));
    return whenCorrectionSettles(ofX, u);
  };
}

function alphaFor(A: AnyMatrix, factors: ScaledQr, { alpha = 'from-factor', working }: LsirOptions): number {
  if (typeof alpha === 'number') {
    if (!(alpha > 0 && alpha < Infinity)) throw new InputError(`alpha must be positive and finite, not ${alpha}.`);
    return nearestPowerOfTwo(alpha);
  }
  const source = alpha === 'from-matrix' ? toDense(A) : unscaledR(factors, working);
  if (!allFinite(source.data)) throw new Breakdown(`R overflows in ${working.format.name}`);
  const optimal = optimalAlpha(source);
  if (optimal === 0) throw new Breakdown('the matrix lacks full column rank');
  return nearestPowerOfTwo(optimal);
}

/** The method's solver for K d = s. */
export function augmentedSolver(
  K: SparseMatrix,
  factors: ScaledQr,
  alpha: number,
  options: LsirOptions,
): CorrectionSolver {
  const { method, factorization, working, residual: products, corrections = working, maxIterations = K.rows } = options;
  if (method === 'lsir') return qrSolver(factors, alpha, corrections, working);
  const tolerance = options.tolerance ?? (working.u < 1e-15 ? 1e-12 : working.u < 1e-7 ? 1e-6 : 1e-2);
  const [R, inner] = [unscaledR(factors, working), { working, products, tolerance, maxIterations }];
  if (method === 'gmres-lsir') {
    const Q1 = options.orthonormal ? orthonormalQ1(factors, working) : thinQ(factors, factorization);
    return gmresSolver(K, leftPreconditioner(Q1, R, alpha), { ...inner, krylov: working });
  }
  const krylov = method === 'gmres-lsir-bd' ? gmres : minres;
  return splitSolver(K, blockDiagonalPreconditioner(R, alpha), { ...inner, method: krylov });
}

/** Solves min ‖b − A x‖₂ for A of full column rank. A factor that is singular or overflows is a `Breakdown`. */
export function refineLeastSquares(A: AnyMatrix, b: Float64Array, options: LsirOptions): LsirResult {
  const { method, factorization, working, residual, maxSteps, stopping = whenBothSettle(A.rows), isAccurate } = options;
  if (!LSIR_METHODS.includes(method)) {
    throw new InputError(`Unknown least-squares method "${method}". Use one of ${LSIR_METHODS.join(', ')}.`);
  }
  if (b.length !== A.rows) throw new InputError(`b has ${b.length} entries, but A has ${A.rows} rows.`);
  if (!allFinite(storedValues(A)) || !allFinite(b)) throw new InputError('A and b must have finite entries.');
  const factors = scaledQr(toDense(A), factorization, options);
  const alpha = alphaFor(A, factors, options);
  const K = augmentedMatrix(A, alpha);
  const x0 = solveAugmented(factors, b, new Float64Array(A.cols), factorization, working).dx;
  const r0 = hold(residual, b).plusProduct(A, hold(residual, x0), -1).roundTo(working);

  const iterateOf = (y: Float64Array, iterations: number): LeastSquaresIterate => ({
    x: y.subarray(A.rows).map((entry) => entry / alpha),
    r: y.slice(0, A.rows),
    iterations,
  });
  const augmented = refine(K, augmentedRightSide(b, A.cols, alpha), {
    solver: augmentedSolver(K, factors, alpha, options),
    working,
    residual,
    x0: augmentedVector(r0, x0, alpha),
    maxSteps,
    stopping(steps, u) {
      const { next, iterations } = steps[steps.length - 1];
      return isAccurate?.(iterateOf(next, iterations)) ? 'converged' : stopping(steps, u);
    },
  });
  const iterates = [
    iterateOf(augmented.x0, 0),
    ...augmented.steps.map((step) => iterateOf(step.next, step.iterations)),
  ];
  const { x, r } = iterates[iterates.length - 1];
  return { x, r, iterates, stop: augmented.stop, alpha, factors, augmented };
}
