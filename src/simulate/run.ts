/** Runs the solver that a plan describes. */

import { tensorCoreLu } from '../algorithms/dense/tensor-core-lu.js';
import { refineLeastSquares } from '../algorithms/least-squares/lsir.js';
import { approximateLu } from '../algorithms/preconditioners/approximate-lu.js';
import { denseFactorization, type Factorization } from '../algorithms/preconditioners/factorization.js';
import { incompleteLu } from '../algorithms/preconditioners/incomplete-lu.js';
import { lowRankCorrection } from '../algorithms/preconditioners/lowrank-correction.js';
import { explicitPreconditioner, leftSpai } from '../algorithms/preconditioners/spai.js';
import { toleranceNear } from '../algorithms/refinement/limits.js';
import { type RefinementResult, type RefinementStop, refine } from '../algorithms/refinement/refine.js';
import { directSolver, firstIterate, gmresSolver, type Preconditioner } from '../algorithms/refinement/solvers.js';
import { CONVERSIONS, type Converted } from '../algorithms/scaling/conversion.js';
import { scaledLu } from '../algorithms/scaling/scaled-lu.js';
import { adaptiveGmresIr } from '../algorithms/sparse/adaptive-gmres-ir.js';
import { bucketPrecisions, FORMAT_SETS } from '../algorithms/sparse/adaptive-product.js';
import { Arithmetic } from '../arithmetic/arithmetic.js';
import { unitRoundoff } from '../arithmetic/format.js';
import { precisionOf } from '../arithmetic/precision.js';
import { Random } from '../arithmetic/random.js';
import { Breakdown } from '../errors.js';
import type { Matrix } from '../matrix/matrix.js';
import { SparseMatrix } from '../matrix/sparse.js';
import { allFinite, countNonzeros } from '../matrix/vector.js';
import { isLeastSquares, type Plan } from './plan.js';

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
