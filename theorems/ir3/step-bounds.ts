/** The rigorous bounds on one step of refinement. src/verify/refinement-steps.ts evaluates them. */
import { Matrix } from '../../src/matrix/matrix.js';
import { defineClaim } from '../../src/verify/claim.js';
import { nextLowerFormat } from '../../src/verify/mutants.js';
import { backwardStepChecks, computedResidualChecks, forwardStepChecks } from '../../src/verify/refinement-steps.js';
import { source } from './source.js';
import { HSD, refinements, roundoffsOf, solutionAtMidpoint } from './traces.js';

export const equation33 = defineClaim({
  id: 'ir3/eq-3.3',
  title: 'The error of the computed residual',
  kind: 'rigorous',
  source,
  where: '(3.3)',
  statement: String.raw`|\widehat r_i - (b - A \widehat x_i)| \le u_s |b - A \widehat x_i| + (1 + u_s) \gamma_p^r (|b| + |A| |\widehat x_i|)`,
  hypotheses: ['A row of [A b] has at most p nonzeros, and p u_r < 1.', 'No underflow and no overflow.'],
  ...refinements(5, 0.5),
  // x̂₀ = 1, and the residual 2⁻¹² (1 + 2⁻¹¹) is a midpoint of fp16.
  extremal: () => [{ ...HSD, A: Matrix.column([1]), b: Float64Array.of(1 + 2 ** -12 + 2 ** -23) }],
  measure: (input, { steps }, ref) => computedResidualChecks(ref, input.A, input.b, steps, roundoffsOf(input)),
  mutants: [nextLowerFormat('u_r'), nextLowerFormat('u_f')],
});

export const theorem32 = defineClaim({
  id: 'ir3/thm-3.2',
  title: 'One step of refinement contracts the forward error',
  kind: 'rigorous',
  source,
  where: 'Theorem 3.2',
  statement: String.raw`\|x - \widehat x_{i+1}\| \le \bigl(2 u_s \min(\operatorname{cond}(A), \kappa(A) \mu_i) + u_s \|E_i\|\bigr) \|x - \widehat x_i\| + 2 (1 + u_s) \gamma_p^r \bigl\| |A^{-1}| |A| (|x| + |\widehat x_i|) \bigr\| + u \|\widehat x_{i+1}\|`,
  hypotheses: [
    'Norms are ∞-norms, and x solves the stored system.',
    'u_s ‖E_i‖, the relative error of the correction, is measured; a step counts if it is below 1.',
    'No underflow and no overflow.',
  ],
  ...refinements(6, 0.5),
  extremal: solutionAtMidpoint,
  measure: (input, { steps }, ref) => forwardStepChecks(ref, input.A, input.b, steps, roundoffsOf(input)),
  mutants: [nextLowerFormat('u'), nextLowerFormat('u_r')],
});

export const theorem41 = defineClaim({
  id: 'ir3/thm-4.1',
  title: 'One step of refinement contracts the residual',
  kind: 'rigorous',
  source,
  where: 'Theorem 4.1',
  statement: String.raw`\|b - A \widehat x_{i+1}\| \le \bigl(u_s + (1 + u_s) q\bigr) \|b - A \widehat x_i\| + (1 + q)(1 + u_s) \gamma_p^r (\|b\| + \|A\| \|\widehat x_i\|) + u \|A\| \|\widehat x_{i+1}\|, \quad q = \frac{u_s (c_1 \kappa(A) + c_2)}{1 - c_1 \kappa(A) u_s}`,
  hypotheses: [
    'Norms are ∞-norms.',
    'u_s c₁ = u_s c₂, the backward error of the correction, is measured; a step counts if c₁ κ(A) u_s < 1.',
    'No underflow and no overflow.',
  ],
  ...refinements(6, 0.5),
  extremal: solutionAtMidpoint,
  measure: (input, { steps }, ref) => backwardStepChecks(ref, input.A, input.b, steps, roundoffsOf(input)),
  mutants: [nextLowerFormat('u'), nextLowerFormat('u_r')],
});
