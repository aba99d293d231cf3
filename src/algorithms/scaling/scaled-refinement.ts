/** Algorithm 3.1 of Higham, Pranesh and Zounon: GMRES-IR on the LU factors of a scaled matrix. */

import { largestMagnitude } from '../../arithmetic/arithmetic.js';
import { hold, type Precision } from '../../arithmetic/precision.js';
import type { Matrix } from '../../matrix/matrix.js';
import { plainNormInf } from '../../matrix/maxima.js';
import { allFinite } from '../../matrix/vector.js';
import { type RefinementResult, refine, whenIterate } from '../refinement/refine.js';
import { gmresSolver } from '../refinement/solvers.js';
import type { Conversion } from './conversion.js';
import { type ScaledLu, type ScaledLuOptions, scaledLu, scaledLuPreconditioner, scaledLuSolver } from './scaled-lu.js';

export interface ScaledRefinementOptions extends ScaledLuOptions {
  /** u_r, for the residuals and the products with M A. */
  readonly residual: Precision;
  /** τ of GMRES. Default: the paper's, 1e-4 in double precision and 1e-2 below. */
  readonly tolerance?: number;
  /** The normwise backward error at which to stop. Default: n u, as in (4.1). */
  readonly target?: number;
  /** Default: 10. */
  readonly maxSteps?: number;
}

export interface ScaledRefinement extends RefinementResult {
  readonly factors: ScaledLu;
}

/** The test (4.1), on the original system. The residual is computed in u_r, and the norms in fp64. */
function backwardErrorTest(
  A: Matrix,
  b: Float64Array,
  residual: Precision,
  target: number,
): (x: Float64Array) => boolean {
  const normA = plainNormInf(A);
  return (x) => {
    const r = hold(residual, b).plusProduct(A, hold(residual, x), -1).approximate();
    return largestMagnitude(r) <= target * (normA * largestMagnitude(x) + largestMagnitude(b));
  };
}

export function scaledGmresIr(
  A: Matrix,
  b: Float64Array,
  convert: Conversion,
  options: ScaledRefinementOptions,
): ScaledRefinement {
  const { working, low, residual, target = A.rows * working.u, maxSteps = 10 } = options;
  const { tolerance = working.format.precision >= 53 ? 1e-4 : 1e-2 } = options;
  const factors = scaledLu(A, convert, options);
  const x0 = scaledLuSolver(factors, working, low).solve(b).d;
  const passes = backwardErrorTest(A, b, residual, target);
  // The listing does not test x₀, but the paper's tables show that it is tested.
  if (allFinite(x0) && passes(x0)) return { x: x0, x0, steps: [], stop: 'converged', factors };
  const solver = gmresSolver(A, scaledLuPreconditioner(factors), {
    working,
    krylov: working,
    products: residual,
    tolerance,
  });
  return { ...refine(A, b, { solver, working, residual, x0, maxSteps, stopping: whenIterate(passes) }), factors };
}
