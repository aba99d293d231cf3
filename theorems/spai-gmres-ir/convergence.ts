/** Theorems 2.1 and 2.2, which restate those of Carson and Higham, and the paper's condition on ε. */
import { Matrix } from '../../src/matrix/matrix.js';
import { Real, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost } from '../../src/verify/checks.js';
import { defineClaim, type Experiment } from '../../src/verify/claim.js';
import { MeasuredSystem } from '../../src/verify/measured-system.js';
import { nextLowerFormat, runsIn } from '../../src/verify/mutants.js';
import { CONVERGENCE_READING, forwardLimitReached, GATE, STEP_CAP } from '../common/convergence.js';
import { backwardLimitChecks, corollary33, corollary42, forwardLimitChecks } from '../ir3/limits.js';
import {
  fixedPattern,
  measureColumns,
  RAN_FREELY,
  ranFreely,
  roundingLevel,
  STANDARD_HYPOTHESES,
  skeelCondition,
  source,
} from './left-inverses.js';
import {
  FIVE_PRECISIONS,
  HSD,
  SDQ,
  type SpaiRefined,
  type SpaiSystem,
  spaiGmresIr,
  systemOf,
  systems,
  THREE_PRECISIONS,
} from './systems.js';

const refinements: Experiment<SpaiSystem, SpaiRefined> = {
  ...systems(FIVE_PRECISIONS),
  run: (input, machine) => spaiGmresIr(input, machine, 6),
};

/** The solution 1 / (1 − u) lies just above a midpoint of the working precision. */
function solutionAtMidpoint(): SpaiSystem[] {
  return [{ ...systemOf(Matrix.column([1 - 2 ** -24]), HSD, 0.3), b: Float64Array.of(1) }];
}

/** What a restated result keeps of the original's declaration. */
function restating(original: typeof corollary33): {
  kind: 'first-order';
  allowance: string;
  statement: string;
  hypotheses: string[];
} {
  const hypotheses = [
    ...original.hypotheses,
    'p counts the nonzeros of a row of [A b], and the solver is that of SPAI-GMRES-IR.',
  ];
  return {
    kind: 'first-order',
    allowance: 'allowance' in original ? original.allowance : '',
    statement: original.statement,
    hypotheses,
  };
}

export const theorem21 = defineClaim({
  id: 'spai-gmres-ir/thm-2.1',
  title: 'The forward error of SPAI-GMRES-IR falls at the rate φ to its limit',
  source,
  where: 'Theorem 2.1',
  ...restating(corollary33),
  repair: 'The limit is divided by 1 − max φ_i, and the subtraction from b adds one to q.',
  ...refinements,
  extremal: solutionAtMidpoint,
  measure: forwardLimitChecks,
  mutants: [nextLowerFormat('u_r'), nextLowerFormat('u')],
});

export const theorem22 = defineClaim({
  id: 'spai-gmres-ir/thm-2.2',
  title: 'The residual of SPAI-GMRES-IR falls until the solution is backward stable',
  source,
  where: 'Theorem 2.2',
  ...restating(corollary42),
  repair: 'The solver must meet (2.4), and the subtraction from b adds one to q.',
  ...refinements,
  extremal: solutionAtMidpoint,
  measure: backwardLimitChecks,
  mutants: [runsIn('fp16', 'u'), runsIn('fp16', 'u_r')],
});

export const equation314 = defineClaim({
  id: 'spai-gmres-ir/eq-3.14',
  title: 'SPAI and the refinement both succeed for ε in a range',
  kind: 'order',
  calibration: `g is that of (3.5). ${CONVERGENCE_READING} Of 400 systems of order up to 24, 354 met the conditions, and all of those succeeded.`,
  source,
  where: '(3.14) and the condition after it',
  statement: String.raw`g\, (1 + \operatorname{cond}_2(A)) \le \varepsilon, \quad (u \kappa_\infty(A) + \tau)\, \kappa_\infty(\widetilde A) \ll 1 \implies \|e_k - A^T \widehat m_k\|_2 \le 2 \varepsilon, \quad \frac{\|x - \widehat x\|_\infty}{\|x\|_\infty} \le 4 (p u_r \operatorname{cond}(A, x) + u)`,
  hypotheses: [...STANDARD_HYPOTHESES, 'u_g = u_p = u.', RAN_FREELY],
  repair:
    'cond₂(A) stands in place of cond₂(Aᵀ), as in our repair of (3.5), and the measured κ(Ã) in place of the estimate (3.9).',
  ...systems(THREE_PRECISIONS),
  cases: 36,
  run: (input, machine) => spaiGmresIr(input, machine, STEP_CAP),
  extremal: () => [systemOf(fixedPattern(12), SDQ, 0.5), systemOf(fixedPattern(4), HSD, 0.45)],
  measure(input, run, ref) {
    const { A, uf, u, epsilon, tau } = input;
    const system = new MeasuredSystem(ref, A, input.b);
    assume(
      roundingLevel(A.rows, uf).times(skeelCondition(system.A).plus(1)).atMost(epsilon),
      'u_f cond₂(A) is too near to ε',
    );
    const lambda = system.kappa.times(roundoffOf(u)).plus(tau).times(ref.of(run.inverse.P).times(A).condition());
    assume(lambda.atMost(GATE), `(u κ(A) + τ) κ(Ã) > ${GATE}`);
    const residuals = measureColumns(ref, A, run.inverse).residuals.filter((_, k) => ranFreely(input, run.inverse, k));
    return [
      forwardLimitReached(system, input, run),
      atMost('largest true residual', Real.max(0, ...residuals), 2 * epsilon, { trivial: 1 }),
    ];
  },
  mutants: [
    { name: 'x₀ is returned unrefined', run: (input, machine) => spaiGmresIr(input, machine, 0) },
    nextLowerFormat('u_r'),
  ],
});
