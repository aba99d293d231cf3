/** Section 8: refinement whose solver is GMRES, preconditioned by the LU factors. */
import { type LuFactors, lu } from '../../src/algorithms/dense/lu.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { range } from '../../src/matrix/vector.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { gamma, type Real, real, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { MeasuredSystem } from '../../src/verify/measured-system.js';
import { losesBits, nextLowerFormat, runsIn } from '../../src/verify/mutants.js';
import { correctionBackwardError } from '../../src/verify/refinement-steps.js';
import {
  CONVERGENCE_READING,
  forwardLimitReached,
  GATE,
  gmresIrConverges,
  nearlySingularFactors,
  SMALL_GROWTH,
  STEP_CAP,
} from '../common/convergence.js';
import { D, H, namesOf, S, UNBOUNDED_EXPONENT } from '../common/formats.js';
import { absProduct } from '../common/measures.js';
import {
  drawSystem,
  labelOf,
  preconditioned,
  type Refined,
  refineOnLu,
  type SystemCase,
  seededSystem,
  storedSystem,
  systemsOf,
} from '../common/refinement.js';
import { source } from './source.js';
import { BSD, HDQ, HSD, SDQ, withGmres } from './traces.js';

function factorize({ A, uf }: SystemCase, machine: Machine): LuFactors {
  return lu(A, machine.arithmetic('u_f', uf));
}

/** w = γ_n^f ‖|A⁻¹| |L̂| |Û|‖. */
function perturbation({ A, uf }: SystemCase, { L, U, perm }: LuFactors, ref: Oracle): Real {
  const inverse = ref.of(A.pickRows(perm)).inverse();
  return gamma(A.rows, roundoffOf(uf)).times(
    inverse
      .abs()
      .times(absProduct(ref, L, U))
      .normInf(),
  );
}

export const equation83 = defineClaim({
  id: 'ir3/eq-8.3',
  title: 'The condition number of the preconditioned matrix',
  kind: 'rigorous',
  source,
  where: '(8.3)',
  statement: String.raw`\|\widetilde A^{-1} - I\|_\infty \le w = \gamma_n^f \bigl\| |A^{-1}| |\widehat L| |\widehat U| \bigr\|_\infty, \qquad w < 1 \implies \kappa_\infty(\widetilde A) \le \frac{1 + w}{1 - w}`,
  hypotheses: [
    'Ã = Û⁻¹ L̂⁻¹ A, where A has its rows in pivot order. Its rounding to u_f counts.',
    'No pivot is zero.',
    'No underflow and no overflow.',
  ],
  repair:
    'Only the inverse of Ã is bounded for every w. Ã itself needs w < 1, and then (1 + w) / (1 − w) takes the place of (1 + w)².',
  generate: (draw) => drawSystem(draw, draw.pick([HDQ, BSD, SDQ]), 12, 1e6),
  prepare: storedSystem,
  editable: ['A'],
  fromMatrix: (A, random) => systemsOf(A, random, [HDQ, SDQ]),
  matrixTreatment: UNBOUNDED_EXPONENT,
  run: factorize,
  plot: { axis: 'order n', x: ({ A }) => A.rows, series: ({ uf }) => namesOf(uf) },
  extremal: () => [
    ...[2 ** -11, 2 ** -10].map((step) => ({ ...HDQ, A: Matrix.column([1 + step]), b: Float64Array.of(1) })),
    nearlySingularFactors(HDQ, 2 ** -14),
  ],
  measure(input, factors, ref) {
    const w = perturbation(input, factors, ref);
    const { LU, tildeA } = preconditioned(ref, input.A, factors);
    const PA = ref.of(input.A.pickRows(factors.perm));
    const inverse = atMost('‖Ã⁻¹ − I‖', PA.solve(LU.minus(PA)).normInf(), w);
    if (!w.upper.lt(1)) return [inverse];
    return [inverse, atMost('κ(Ã) − 1', tildeA.condition().minus(1), w.times(2).over(real(1).minus(w)))];
  },
  mutants: [
    losesBits(1, 'u_f'),
    {
      name: 'the row permutation is dropped',
      run: (input, machine) => ({ ...factorize(input, machine), perm: range(input.A.rows) }),
    },
  ],
  errata: [
    {
      name: 'nearly-singular-factors',
      stated: String.raw`\kappa_\infty(\widetilde A) \le \bigl(1 + \gamma_n^f \bigl\| |A^{-1}| |\widehat L| |\widehat U| \bigr\|_\infty\bigr)^2`,
      explanation:
        'Nothing keeps L̂Û away from singularity once w > 1, which is where GMRES-IR is meant to work. A = [1 1 0; 1 1+2⁻¹¹ t; 0 t 1] has κ(A) near 8200 and no growth, but its fp16 factors give κ(Ã) near 2⁻¹⁰ / t². Here t = 2⁻¹⁴.',
      repair: '‖Ã⁻¹‖ ≤ 1 + w always, and κ(Ã) ≤ (1 + w) / (1 − w) if w < 1. Beyond that, measure κ(Ã).',
      counterexample: () => nearlySingularFactors(HDQ, 2 ** -14),
      measure: (input, factors, ref) => [
        atMost(
          'κ(Ã)',
          preconditioned(ref, input.A, factors).tildeA.condition(),
          perturbation(input, factors, ref).plus(1).pow(2),
        ),
      ],
    },
  ],
});

/** The rows of Table 8.1. */
const TABLE_81 = [HSD, HDQ, SDQ, { uf: S, u: S, ur: D }, { uf: H, u: H, ur: S }].map(withGmres);

export const equation84 = defineClaim<SystemCase, Refined>({
  id: 'ir3/eq-8.4',
  title: 'GMRES-IR in three precisions converges when u κ(Ã) is small',
  kind: 'order',
  calibration: `${CONVERGENCE_READING} All 957 random systems of order up to 24 that met the hypotheses did so within 3 steps.`,
  source,
  where: '(8.2), (8.4) and Table 8.1',
  statement: String.raw`(u + u_r \kappa_\infty(A))\, \kappa_\infty(\widetilde A) \ll 1 \implies \frac{\|x - \widehat x\|}{\|x\|} \le 4 (p u_r \operatorname{cond}(A, x) + u)`,
  hypotheses: [
    `The left side is at most ${GATE}, with both condition numbers measured.`,
    'u_r ≤ u², and GMRES runs to a tolerance near u.',
    SMALL_GROWTH,
  ],
  repair: 'κ(Ã) is measured, as in (8.2), and not bounded by (8.3).',
  generate(draw) {
    const triple = draw.pick(TABLE_81);
    return drawSystem(draw, triple, 12, 1 / unitRoundoff(triple.u));
  },
  cases: 30,
  prepare: storedSystem,
  fromMatrix: (A, random) => systemsOf(A, random, TABLE_81.slice(0, 3)),
  matrixTreatment: UNBOUNDED_EXPONENT,
  run: (input, machine) => refineOnLu(input, machine, STEP_CAP),
  plot: { axis: 'order n', x: ({ A }) => A.rows, series: labelOf },
  extremal: () => [seededSystem(withGmres(HSD), 10, 1e6), seededSystem(withGmres(SDQ), 10, 1e15)],
  measure: gmresIrConverges,
  mutants: [runsIn('fp16', 'u_p'), nextLowerFormat('u_r')],
  errata: [
    {
      name: 'a-priori-condition',
      stated: String.raw`2 u \kappa_\infty(A) \mu_i + f(n)\, u\, (1 + \gamma_n^f \kappa_\infty(A))^2 \ll 1 \implies \text{convergence}`,
      explanation:
        'The condition rests on (8.3). For (half, double, quad) and the counterexample to (8.3) with t = 2⁻⁴⁵ and an unbounded exponent, its left side is below 10⁻¹¹ for f(n) = n², and κ(A) is far inside Table 8.1. Yet refinement does not converge.',
      repair: 'Ask for u κ(Ã) ≪ 1, with κ(Ã) measured.',
      counterexample: () => nearlySingularFactors(withGmres(HDQ), 2 ** -45),
      run: (input, machine) => refineOnLu(input, machine, 100, { tolerance: 0 }),
      measure(input, run, ref) {
        const system = new MeasuredSystem(ref, input.A, input.b);
        const [n, { kappa }] = [input.A.rows, system];
        const second = gamma(n, roundoffOf(input.uf)).times(kappa).plus(1).pow(2).times(n, n);
        assume(kappa.times(2).plus(second).times(roundoffOf(input.u)).atMost(1e-11), '(8.4) is not met');
        return [forwardLimitReached(system, input, run)];
      },
    },
    {
      name: 'backward-stable-corrections',
      stated: String.raw`\|\widehat r_i - A \widehat d_i\| \le u\, (c_1 \|A\| \|\widehat d_i\| + c_2 \|\widehat r_i\|), \quad c_1, c_2 = O(1)`,
      explanation:
        'Section 8 carries the backward stability of GMRES over from the preconditioned system to A d = r. Amestoy et al. (Five-Precision GMRES-Based Iterative Refinement, Section 3.3) note that this is too optimistic. The counterexample to (8.3) with t = 2⁻³⁰ and an unbounded exponent needs constants above 1000.',
      repair: 'c₁ is of order ‖Ã‖ and c₂ of order κ(A), which leads to (3.21) of that paper.',
      counterexample: () => nearlySingularFactors(withGmres(HDQ), 2 ** -30),
      run: (input, machine) => refineOnLu(input, machine, 1, { tolerance: 0 }),
      measure: ({ A, b, u }, { steps }, ref) => [
        atMost(
          'backward error of the first correction',
          correctionBackwardError(new MeasuredSystem(ref, A, b), steps[0]),
          roundoffOf(u).times(1000),
        ),
      ],
    },
  ],
});
