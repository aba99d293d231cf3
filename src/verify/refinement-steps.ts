/**
 * The rigorous bounds on one step of refinement, from Carson and Higham, "Accelerating the Solution of Linear Systems
 * by Iterative Refinement in Three Precisions". The solver's errors are measured, so the bounds hold for any solver
 * and cannot expose a poor one. They assume no underflow and no overflow. A step outside a theorem gives no check.
 */
import type { RefinementStep } from '../algorithms/refinement/refine.js';
import type { AnyMatrix } from '../matrix/sparse.js';
import { countNonzeros } from '../matrix/vector.js';
import type { Oracle } from '../reference/oracle.js';
import { gamma, Real, real } from '../reference/real.js';
import { atMost, type Check, entrywise } from './checks.js';
import { MeasuredSystem } from './measured-system.js';

/** x̂_i, the residual r̂_i that the solver got, the correction d̂_i, and x̂_(i+1). */
export type TracedStep = Pick<RefinementStep, 'x' | 'r' | 'd' | 'next'>;

/** Unit roundoffs of the update, of the format to which the residual is rounded, and of its computation. */
export interface StepRoundoffs {
  readonly u: Real;
  readonly us: Real;
  readonly ur: Real;
}

export type StepChecks = (
  ref: Oracle,
  A: AnyMatrix,
  b: Float64Array,
  steps: readonly TracedStep[],
  roundoffs: StepRoundoffs,
) => Check[];

/** (1 + u_s) γ_p^r. */
export function residualRoundoff({ p }: MeasuredSystem, { us, ur }: StepRoundoffs): Real {
  return gamma(p, ur).times(us.plus(1));
}

/** u_s ‖E_i‖ of (2.3): the relative error of the correction. A zero residual counts as a failed solve. */
export function correctionError({ A }: MeasuredSystem, { r, d }: TracedStep): Real {
  if (countNonzeros(r) === 0) return real(1);
  const exact = A.solve(r);
  return exact.minus(d).normInf().over(exact.normInf());
}

/** u_s c₁ = u_s c₂ of (2.4): the normwise backward error of the correction. */
export function correctionBackwardError({ A, normA, ref }: MeasuredSystem, { r, d }: TracedStep): Real {
  if (countNonzeros(r) === 0) return real(1);
  const scale = normA.times(ref.of(d).normInf()).plus(ref.of(r).normInf());
  return A.times(d).minus(r).normInf().over(scale);
}

/** The least ω for which u_s G_i = ω |A| meets (2.5). */
export function correctionComponentwiseError({ A, ref }: MeasuredSystem, { r, d }: TracedStep): Real {
  return A.times(d)
    .minus(r)
    .largestRatioTo(A.abs().times(ref.of(d).abs()));
}

/** The terms of φ_i in (3.9). `viaMu` is 2 u_s κ(A) μ_i, `viaCond` is 2 u_s cond(A), and `solver` is u_s ‖E_i‖. */
export function forwardRate(
  system: MeasuredSystem,
  step: TracedStep,
  us: Real,
): Record<'viaMu' | 'viaCond' | 'solver' | 'phi', Real> {
  const error = system.x.minus(step.x).normInf();
  const viaCond = system.cond.times(2, us);
  // μ_i is undefined at the exact solution.
  const viaMu = error.lower.gt(0)
    ? system.normOfInverse.times(2, us, system.residual(step.x).normInf()).over(error)
    : viaCond;
  const solver = correctionError(system, step);
  return { viaMu, viaCond, solver, phi: Real.min(viaMu, viaCond).plus(solver) };
}

/** (3.3): the error of the computed residual, entry by entry. */
export const computedResidualChecks: StepChecks = (ref, A, b, steps, roundoffs) => {
  const system = new MeasuredSystem(ref, A, b);
  const rounding = residualRoundoff(system, roundoffs);
  return steps.map(({ x, r }, i) => {
    const exact = system.residual(x);
    const bound = exact.abs().scaledBy(roundoffs.us).plus(system.residualScale(x).scaledBy(rounding));
    return entrywise(`error of the residual in step ${i + 1}`, exact.minus(r), bound);
  });
};

/** Theorem 3.2: the forward error after each step whose correction has a relative error below 1. */
export const forwardStepChecks: StepChecks = (ref, A, b, steps, roundoffs) => {
  const system = new MeasuredSystem(ref, A, b);
  const { x, skeel, cond, normOfInverse, normOfX } = system;
  const rounding = residualRoundoff(system, roundoffs).times(2);
  return steps.flatMap((step, i) => {
    const e = correctionError(system, step);
    if (!e.upper.lt(1)) return [];
    const error = x.minus(step.x).normInf();
    // κ μ_i ‖x − x̂_i‖ is ‖A⁻¹‖ ‖r_i‖.
    const cast = Real.min(cond.times(error), normOfInverse.times(system.residual(step.x).normInf()));
    const bound = Real.sum([
      cast.times(2, roundoffs.us),
      e.times(error),
      rounding.times(skeel.times(x.abs().plus(ref.of(step.x).abs())).normInf()),
      roundoffs.u.times(ref.of(step.next).normInf()),
    ]);
    return [atMost(`‖x − x̂‖ after step ${i + 1}`, x.minus(step.next).normInf(), bound, { relativeTo: normOfX })];
  });
};

/** Theorem 4.1: the residual after each step whose correction has a backward error η with η κ(A) < 1. */
export const backwardStepChecks: StepChecks = (ref, A, b, steps, roundoffs) => {
  const system = new MeasuredSystem(ref, A, b);
  const { normA, normB, kappa } = system;
  const { u, us } = roundoffs;
  const rounding = residualRoundoff(system, roundoffs);
  return steps.flatMap((step, i) => {
    const eta = correctionBackwardError(system, step);
    const margin = real(1).minus(eta.times(kappa));
    if (!margin.lower.gt(0)) return [];
    const q = eta.times(kappa.plus(1)).over(margin);
    const [before, after] = [step.x, step.next].map((x) => normA.times(ref.of(x).normInf()));
    const bound = Real.sum([
      us.plus(q.times(us.plus(1))).times(system.residual(step.x).normInf()),
      q.plus(1).times(rounding, normB.plus(before)),
      u.times(after),
    ]);
    const residual = system.residual(step.next).normInf();
    return [atMost(`‖b − A x̂‖ after step ${i + 1}`, residual, bound, { relativeTo: after.plus(normB) })];
  });
};
