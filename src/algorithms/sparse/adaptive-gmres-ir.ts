/** Algorithms 4.1 and 4.2 of Graillat, Jézéquel, Mary and Molina, "Adaptive Precision Sparse Matrix-Vector Product". */
import { type Arithmetic, largestMagnitude } from '../../arithmetic/arithmetic.js';
import { hold } from '../../arithmetic/precision.js';
import { InputError } from '../../errors.js';
import { type SparseMatrix, storedRow } from '../../matrix/sparse.js';
import { vectorOf } from '../../matrix/vector.js';
import { type GmresOptions, gmres } from '../krylov/gmres.js';
import { type CorrectionSolver, type RefinementOptions, type RefinementResult, refine } from '../refinement/refine.js';
import { AdaptiveMatrix, type AdaptiveOptions } from './adaptive-product.js';

/** Unpreconditioned GMRES in `krylov`, with adaptive products. */
export function adaptiveGmresSolver(A: AdaptiveMatrix, krylov: Arithmetic, options?: GmresOptions): CorrectionSolver {
  return {
    input: krylov,
    solve(r) {
      const { x, iterations } = gmres((v) => krylov.roundArray(A.times(v)), r, krylov, options);
      return { d: x, iterations };
    },
  };
}

export interface AdaptiveRefinementOptions
  extends Pick<AdaptiveOptions, 'precisions' | 'dropping' | 'epsilon'>,
    Pick<RefinementOptions, 'working' | 'maxSteps' | 'stopping'> {
  /** The rule of the inner products, whose target is `epsilon`. It cannot depend on x. */
  readonly rule: 'normwise' | 'rowwise';
  /** The target of the residuals, which follow the componentwise rule. Default: u₁. */
  readonly outerEpsilon?: number;
  /** For GMRES, but for its products. Default: `working`. */
  readonly krylov?: Arithmetic;
  /** The most inner iterations of a step. Default: 80, or the order if that is less. */
  readonly restart?: number;
  /** Of GMRES. Default: `epsilon`, below which its residual means nothing. */
  readonly tolerance?: number;
}

export interface AdaptiveRefinementResult extends RefinementResult {
  /** The row-scaled matrix of the inner products. The residuals of the steps are row-scaled too. */
  readonly inner: AdaptiveMatrix;
}

/** GMRES-IR on D⁻¹ A x = D⁻¹ b, where D has the largest magnitude of each row. */
export function adaptiveGmresIr(
  A: SparseMatrix,
  b: Float64Array,
  options: AdaptiveRefinementOptions,
): AdaptiveRefinementResult {
  const { precisions, dropping, working, krylov = working, restart = Math.min(80, A.rows) } = options;
  if (A.rows !== A.cols || b.length !== A.rows) {
    throw new InputError(`GMRES needs a square matrix and a b to match, not ${A.rows} x ${A.cols} and ${b.length}.`);
  }
  const D = vectorOf(A.rows, (i) => largestMagnitude(storedRow(A, i)));
  if (D.includes(0)) throw new InputError(`Row ${D.indexOf(0) + 1} of the matrix is zero, so the matrix is singular.`);
  const [scaled, c] = [A.map((a, i) => working.div(a, D[i])), b.map((entry, i) => working.div(entry, D[i]))];
  const inner = AdaptiveMatrix.of(scaled, options);
  const { tolerance = options.epsilon, outerEpsilon: epsilon = precisions[0].storage.u } = options;
  const refined = refine(scaled, c, {
    ...options,
    solver: adaptiveGmresSolver(inner, krylov, { maxIterations: restart, tolerance }),
    residual: working,
    residualOf(x) {
      const outer = AdaptiveMatrix.of(scaled, { precisions, dropping, rule: 'componentwise', epsilon, x });
      return hold(working, working.sum(c, outer.times(x), -1));
    },
  });
  return { ...refined, inner };
}
