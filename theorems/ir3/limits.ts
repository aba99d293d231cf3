/** Corollaries 3.3 and 4.2: where the forward error and the residual end up. */

import type { RefinementResult } from '../../src/algorithms/refinement/refine.js';
import { Matrix } from '../../src/matrix/matrix.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { gamma, Real, real } from '../../src/reference/real.js';
import { assume, atMost, type Check } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import { MeasuredSystem } from '../../src/verify/measured-system.js';
import { nextLowerFormat, runsIn } from '../../src/verify/mutants.js';
import { correctionBackwardError, forwardRate } from '../../src/verify/refinement-steps.js';
import { GATE } from '../common/convergence.js';
import type { SystemCase } from '../common/refinement.js';
import { source } from './source.js';
import { HSD, refinements, roundoffsOf, solutionAtMidpoint, withScaledCorrections } from './traces.js';

/** (3.10), with the allowance of 1 percent. */
function forwardLimit(system: MeasuredSystem, input: SystemCase): Real {
  const { u, ur } = roundoffsOf(input);
  return ur.times(4, system.p, system.condAtSolution()).plus(u).times(1.01);
}

/** Corollary 3.3 after each step, for as long as φ_i stays below 0.9. */
export function forwardLimitChecks(input: SystemCase, { x0, steps }: RefinementResult, ref: Oracle): Check[] {
  const system = new MeasuredSystem(ref, input.A, input.b);
  const { u, us, ur } = roundoffsOf(input);
  const residualEffect = ur.times(system.p, system.cond);
  assume(residualEffect.atMost(0.002), 'p u_r cond(A) > 0.002');
  const [limit, dropped] = [forwardLimit(system, input), residualEffect.times(3).plus(u.times(2))];
  const checks: Check[] = [];
  let [transient, slowest] = [system.forwardError(x0), real(0)];
  for (const [i, step] of steps.entries()) {
    const phi = forwardRate(system, step, us).phi.plus(dropped);
    if (!phi.upper.lt(0.9)) break;
    [transient, slowest] = [transient.times(phi), Real.max(slowest, phi)];
    const bound = transient.plus(limit.over(real(1).minus(slowest)));
    checks.push(atMost(`forward error after step ${i + 1}`, system.forwardError(step.next), bound));
  }
  return checks;
}

export const corollary33 = defineClaim({
  id: 'ir3/cor-3.3',
  title: 'The forward error falls at the rate φ to 4 p u_r cond(A, x) + u',
  kind: 'first-order',
  allowance:
    'Where p u_r cond(A) ≤ 0.002, they are covered by adding 3 p u_r cond(A) + 2u to each φ_i and 1 percent to the limit.',
  source,
  where: 'Corollary 3.3',
  statement: String.raw`\frac{\|x - \widehat x_k\|}{\|x\|} \lesssim \frac{\|x - \widehat x_0\|}{\|x\|} \prod_{i < k} \phi_i + \frac{4 p u_r \operatorname{cond}(A, x) + u}{1 - \max_i \phi_i}, \quad \phi_i = 2 u_s \min(\operatorname{cond}(A), \kappa(A) \mu_i) + u_s \|E_i\|`,
  hypotheses: ['Norms are ∞-norms.', 'Every φ_i, as measured, is below 0.9.', 'No underflow and no overflow.'],
  repair: 'The limit is divided by 1 − max φ_i.',
  ...refinements(10, 0.2),
  extremal: solutionAtMidpoint,
  measure: forwardLimitChecks,
  mutants: [nextLowerFormat('u_r'), nextLowerFormat('u')],
  errata: [
    {
      name: 'slow-contraction',
      stated: String.raw`\phi_i < 1 \implies \frac{\|x - \widehat x\|}{\|x\|} \lesssim 4 p u_r \operatorname{cond}(A, x) + u`,
      explanation:
        'Table 5.1 shortens the condition "sufficiently less than 1" to φ_i < 1. With A = 1 and a solver that returns 1/64 of the correction, φ_i is 0.985, and the iterate stays at an error of 60u, because each update is rounded away. The corollary itself stands.',
      repair: 'Divide the limit by 1 − max φ_i.',
      counterexample: () => ({ ...HSD, A: Matrix.column([1]), b: Float64Array.of(1 + 60 * 2 ** -24) }),
      run: withScaledCorrections(1 / 64),
      measure(input, { x, steps, stop }, ref) {
        const system = new MeasuredSystem(ref, input.A, input.b);
        assume(stop === 'stagnated', 'the iterate still changes');
        assume(
          steps.every((step) => forwardRate(system, step, roundoffsOf(input).us).phi.lessThan(1)),
          'φ_i ≥ 1',
        );
        return [atMost('final forward error', system.forwardError(x), forwardLimit(system, input))];
      },
    },
  ],
});

/** Corollary 4.2: a step with a small φ halves the residual, or else ends at the limit. */
export function backwardLimitChecks(input: SystemCase, { steps }: RefinementResult, ref: Oracle): Check[] {
  const system = new MeasuredSystem(ref, input.A, input.b);
  const { u, us, ur } = roundoffsOf(input);
  return steps.flatMap((step, i) => {
    const [before, after] = [step.x, step.next].map((x) => system.residual(x).normInf());
    if (after.times(2).atMost(before)) return [];
    const phi = correctionBackwardError(system, step).times(system.kappa.plus(1));
    if (!phi.upper.lte(GATE)) return [];
    const [previous, current] = [step.x, step.next].map((x) => system.normA.times(ref.of(x).normInf()));
    const limit = gamma(system.p, ur).times(system.normB.plus(previous)).plus(u.times(current));
    const bound = limit.over(real(1).minus(phi.plus(us).times(3)));
    return [atMost(`‖b − A x̂‖ after step ${i + 1}`, after, bound, { relativeTo: system.normB.plus(current) })];
  });
}

export const corollary42 = defineClaim({
  id: 'ir3/cor-4.2',
  title: 'The residual falls until the backward error is about γ_p + u',
  kind: 'first-order',
  allowance: 'The limit is divided by 1 − 3 (φ + u_s).',
  source,
  where: 'Corollary 4.2',
  statement: String.raw`\|b - A \widehat x_i\| \le \tfrac12 \|b - A \widehat x_{i-1}\| \quad \text{or} \quad \|b - A \widehat x_i\| \lesssim \gamma_p^r (\|b\| + \|A\| \|\widehat x_{i-1}\|) + u \|A\| \|\widehat x_i\|`,
  hypotheses: [
    'Norms are ∞-norms.',
    `φ = (c₁ κ(A) + c₂) u_s, as measured, is at most ${GATE}.`,
    'No underflow and no overflow.',
  ],
  ...refinements(10, 0.1),
  extremal: solutionAtMidpoint,
  measure: backwardLimitChecks,
  mutants: [runsIn('fp16', 'u_r'), nextLowerFormat('u')],
});
