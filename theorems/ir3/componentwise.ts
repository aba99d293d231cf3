/** Section 5: the residual, entry by entry. The solver's error is taken as u_s G_i = ω_i |A|, with ω_i measured. */
import { Matrix } from '../../src/matrix/matrix.js';
import { range } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { gamma, Real, real } from '../../src/reference/real.js';
import { assume, atMost, entrywise } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import { MeasuredSystem } from '../../src/verify/measured-system.js';
import { nextLowerFormat } from '../../src/verify/mutants.js';
import { correctionComponentwiseError, residualRoundoff, type TracedStep } from '../../src/verify/refinement-steps.js';
import { GATE } from '../common/convergence.js';
import { absProduct } from '../common/measures.js';
import type { SystemCase } from '../common/refinement.js';
import { source } from './source.js';
import { HSD, refinements, roundoffsOf, solutionAtMidpoint, withScaledCorrections } from './traces.js';

/** The system, and for each step Z = Z₁ |A⁻¹|, whose norm is the left side of (5.6). */
function analyse(input: SystemCase, ref: Oracle): { system: MeasuredSystem; Z(step: TracedStep): Enclosure } {
  const system = new MeasuredSystem(ref, input.A, input.b);
  const product = absProduct(ref, system.A, system.A.inverse());
  const rounding = residualRoundoff(system, roundoffsOf(input));
  return { system, Z: (step) => product.scaledBy(correctionComponentwiseError(system, step).plus(rounding)) };
}

export const theorem51 = defineClaim({
  id: 'ir3/thm-5.1',
  title: 'One step of refinement bounds each entry of the residual',
  kind: 'rigorous',
  source,
  where: 'Theorem 5.1',
  statement: String.raw`|b - A \widehat x_{i+1}| \le \bigl(u_s I + (1 + u_s) M Z\bigr) |b - A \widehat x_i| + (1 + u_s)(1 + u) \gamma_p^r M (|b| + |A| |\widehat x_{i+1}|) + u |A| |\widehat x_{i+1}|, \quad Z = \bigl(u_s G_i + (1 + u_s) \gamma_p^r |A|\bigr) |A^{-1}|, \quad M = (I - Z)^{-1}`,
  hypotheses: [
    'u_s G_i = ω_i |A|, where ω_i is the measured componentwise backward error of the correction.',
    'A step counts if it meets (5.6): ‖Z‖∞ ≤ 1/2.',
    'No underflow and no overflow.',
  ],
  ...refinements(5, 0.2),
  cases: 24,
  extremal: solutionAtMidpoint,
  measure(input, { steps }, ref) {
    const { system, Z: ZOf } = analyse(input, ref);
    const roundoffs = roundoffsOf(input);
    const { u, us } = roundoffs;
    const rounding = residualRoundoff(system, roundoffs).times(u.plus(1));
    return steps.flatMap((step, i) => {
      const Z = ZOf(step);
      if (!Z.normInf().upper.lte(0.5)) return [];
      const before = system.residual(step.x).abs();
      const amplified = Z.times(before).scaledBy(us.plus(1)).plus(system.residualScale(step.next).scaledBy(rounding));
      const bound = ref.sum([
        before.scaledBy(us),
        ref.identity(Z.rows).minus(Z).solve(amplified),
        absProduct(ref, system.A, step.next).scaledBy(u),
      ]);
      return [entrywise(`|b − A x̂| after step ${i + 1}`, system.residual(step.next), bound)];
    });
  },
  mutants: [nextLowerFormat('u'), nextLowerFormat('u_r')],
  errata: [
    {
      name: 'no-contraction',
      stated: String.raw`\|Z\|_\infty \le \tfrac12 \implies \|W_i\|_\infty < 1, \quad W_i = u_s I + (1 + u_s) M Z`,
      explanation:
        'The remark after (5.7) takes M as I. With A = 1 and a solver that returns 2 − 2⁻²⁰ times the correction, (5.6) holds, ‖W_i‖ is 1 + 2 u_s, and the iterates swing between two values. The inequality of the theorem stands.',
      repair: '‖W_i‖ ≤ u_s + (1 + u_s) z / (1 − z) with z = ‖Z‖, so z ≤ 1/4 gives a rate near 1/3.',
      counterexample: () => ({ ...HSD, A: Matrix.column([1]), b: Float64Array.of(1 + 2 ** -12) }),
      run: withScaledCorrections(2 - 2 ** -20),
      measure(input, { steps }, ref) {
        const [Z, { us }] = [analyse(input, ref).Z(steps[0]), roundoffsOf(input)];
        assume(Z.normInf().atMost(0.5), '(5.6) fails');
        const I = ref.identity(Z.rows);
        return [
          atMost(
            '‖W‖',
            I.scaledBy(us)
              .plus(I.minus(Z).solve(Z).scaledBy(us.plus(1)))
              .normInf(),
            1,
          ),
        ];
      },
    },
  ],
});

export const equation58 = defineClaim({
  id: 'ir3/eq-5.8',
  title: 'The limit of the componentwise backward error',
  kind: 'first-order',
  allowance: `The limit is divided by 1 − 4t, where t = u_s + ‖Z‖ ξ(v) is at most ${GATE}.`,
  source,
  where: '(5.8)',
  statement: String.raw`\omega(\widehat x_{i+1}) \lesssim \gamma_p^r (1 + \|Z\|_\infty)\, \xi(v) + u, \quad v = |b| + |A| |\widehat x_{i+1}|`,
  hypotheses: [
    'Z is that of Theorem 5.1, and ξ(v) = max v_j / min v_j.',
    `u_s + ‖Z‖ ξ(v) ≤ ${GATE}, so that the residual contracts entry by entry.`,
    'The limit is reached at a step that does not halve max |b − A x̂|_j / v_j.',
    'No underflow and no overflow.',
  ],
  repair: '(5.6) alone does not make the residual contract, so we ask for more.',
  ...refinements(8, 0.02),
  extremal: solutionAtMidpoint,
  measure(input, { steps }, ref) {
    const { system, Z } = analyse(input, ref);
    const { u, us, ur } = roundoffsOf(input);
    return steps.flatMap((step, i) => {
      const v = system.residualScale(step.next);
      const [before, after] = [step.x, step.next].map((x) => system.residual(x).largestRatioTo(v));
      if (!after.lower.times(2).gt(before.upper)) return [];
      const xi = v.normInf().over(Real.min(v.entry(0), ...range(v.rows).map((j) => v.entry(j))));
      const z = Z(step).normInf();
      const t = us.plus(z.times(xi));
      if (!t.upper.lte(GATE)) return [];
      const limit = gamma(system.p, ur).times(z.plus(1), xi).plus(u);
      return [atMost(`ω after step ${i + 1}`, after, limit.over(real(1).minus(t.times(4))), { trivial: 1 })];
    });
  },
  mutants: [nextLowerFormat('u'), nextLowerFormat('u_r')],
});
