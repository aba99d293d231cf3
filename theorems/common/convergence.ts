/** What "refinement converges" means in a check, and the hypotheses that the convergence conditions share. */
import type { LuFactors } from '../../src/algorithms/dense/lu.js';
import type { RefinementResult } from '../../src/algorithms/refinement/refine.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { Matrix } from '../../src/matrix/matrix.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { Real, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost, type Check } from '../../src/verify/checks.js';
import { MeasuredSystem } from '../../src/verify/measured-system.js';
import { type Precisions, preconditioned, type Refined, type SystemCase } from './refinement.js';

/** "≪ 1" is read as at most this. */
export const GATE = 0.1;

/** The steps within which refinement must then reach its limit. */
export const STEP_CAP = 20;

export const CONVERGENCE_READING = `"≪ 1" is read as at most ${GATE}, and convergence as reaching the limit within ${STEP_CAP} steps.`;

type Iterates = Pick<RefinementResult, 'x0' | 'steps'>;

function leastError({ x0, steps }: Iterates, errorOf: (x: Float64Array) => Real): Real {
  return Real.min(errorOf(x0), ...steps.map(({ next }) => errorOf(next)));
}

/** Some iterate has a forward error of at most 4 (p u_r cond(A, x) + u). */
export function forwardLimitReached(system: MeasuredSystem, { u, ur }: Precisions, run: Iterates): Check {
  const limit = roundoffOf(ur).times(system.p, system.condAtSolution()).plus(roundoffOf(u)).times(4);
  return atMost(
    'least forward error',
    leastError(run, (x) => system.forwardError(x)),
    limit,
    { trivial: 1 },
  );
}

/** Some iterate has a normwise backward error of at most 2 (p u_r + u). */
export function backwardLimitReached(system: MeasuredSystem, { u, ur }: Precisions, run: Iterates): Check {
  const limit = roundoffOf(ur).times(system.p).plus(roundoffOf(u)).times(2);
  return atMost(
    'least backward error',
    leastError(run, (x) => system.backwardError(x)),
    limit,
    { trivial: 1 },
  );
}

export const SMALL_GROWTH = 'Partial pivoting meets no zero pivot, and max |û_ij| ≤ 2n max |a_ij|.';

export function assumeSmallGrowth({ A, ref }: MeasuredSystem, { U }: LuFactors): void {
  assume(
    ref
      .of(U)
      .normMax()
      .atMost(A.normMax().times(2 * A.rows)),
    'the growth factor is above 2n',
  );
}

/** u_s = u_g + u_p κ(A). */
export function solverRoundoff({ u, ug = u, up = u }: Precisions, { kappa }: MeasuredSystem): Real {
  const preconditioning = roundoffOf(up).times(kappa);
  assume(preconditioning.lessThan(1), 'u_p κ(A) ≥ 1');
  return preconditioning.plus(roundoffOf(ug));
}

/** If (u_g + u_p κ(A)) κ(Ã) is small, with both condition numbers measured, the forward error reaches its limit. */
export function gmresIrConverges(input: SystemCase, run: Refined, ref: Oracle): Check[] {
  const system = new MeasuredSystem(ref, input.A, input.b);
  assumeSmallGrowth(system, run.factors);
  const lambda = solverRoundoff(input, system).times(preconditioned(ref, input.A, run.factors).tildeA.condition());
  assume(lambda.atMost(GATE), `(u_g + u_p κ(A)) κ(Ã) > ${GATE}`);
  return [forwardLimitReached(system, input, run)];
}

/**
 * A = [1 1 0; 1 1+u_f t; 0 t 1], with κ(A) near 4 / u_f. Rounding to u_f loses the term u_f, and leaves factors with the
 * pivots 1, t and t. So κ(Ã) is near 2 u_f / t², however small t is.
 */
export function nearlySingularFactors<P extends Precisions>(precisions: P, t: number): SystemCase & P {
  const A = new Matrix(3, 3, Float64Array.of(1, 1, 0, 1, 1 + unitRoundoff(precisions.uf), t, 0, t, 1));
  return { ...precisions, A, b: Float64Array.of(0.3, -0.7, 1.1) };
}
