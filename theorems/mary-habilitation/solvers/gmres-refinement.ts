import { lu } from '../../../src/algorithms/dense/lu.js';
import { innerGmres } from '../../../src/algorithms/refinement/krylov-solvers.js';
import { type RefinementResult, refine, whenNothingChanges } from '../../../src/algorithms/refinement/refine.js';
import { Arithmetic } from '../../../src/arithmetic/arithmetic.js';
import { unitRoundoff } from '../../../src/arithmetic/format.js';
import { Random } from '../../../src/arithmetic/random.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { real, roundoffOf } from '../../../src/reference/real.js';
import { assume, atMost } from '../../../src/verify/checks.js';
import { defineClaim } from '../../../src/verify/claim.js';
import { MeasuredSystem } from '../../../src/verify/measured-system.js';
import { losesBits, nextLowerFormat, runsIn } from '../../../src/verify/mutants.js';
import { D, H, namesOf, Q, S, storedIn, UNBOUNDED_EXPONENT, vectorStoredIn } from '../../common/formats.js';
import { preconditioned } from '../../common/refinement.js';
import { source } from '../source.js';
import { drawLinearSystem, type LinearSystem, randomSystem, SMALL, systemOf } from './systems.js';

const TRIPLES = [
  { ug: S, u: D, ur: D },
  { ug: S, u: D, ur: Q },
  { ug: H, u: S, ur: D },
  { ug: H, u: D, ur: D },
];

type RefinementCase = LinearSystem & (typeof TRIPLES)[number];

const C = 4;

export const theorem105 = defineClaim({
  id: 'mary-habilitation/thm-10.5',
  title: 'Refinement with unpreconditioned GMRES contracts the error by κ(A) u_g',
  kind: 'order',
  calibration: `The rate gets the factor ${C} √n, for the sums of n terms in u_g; the limit has its printed constants. It held on 445 cases with n up to 20, and a loss of 6 bits in u_g exceeds it.`,
  source,
  where: 'Algorithm 10.3 and Theorem 10.5',
  statement: String.raw`e_{i+1} \le C \sqrt n\, \kappa(A) u_g\, e_i + 4 p u_r \operatorname{cond}(A, x) + u, \quad e_i = \frac{\|x - \widehat x_i\|}{\|x\|}`,
  hypotheses: [
    'Norms are ∞-norms.',
    `κ(A) u_g ≤ ${SMALL}.`,
    'GMRES is not restarted, and runs for n steps or until its estimated residual is u_g.',
  ],
  generate(draw): RefinementCase {
    const triple = draw.pick(TRIPLES);
    return { ...triple, ...drawLinearSystem(draw, 10, 0.03 / unitRoundoff(triple.ug)) };
  },
  cases: 30,
  prepare: (input) => ({ ...input, A: storedIn(input.u, input.A), b: vectorStoredIn(input.u, input.b) }),
  fromMatrix: (A, random) => TRIPLES.slice(0, 3).map((triple) => ({ ...triple, ...systemOf(A, random) })),
  matrixTreatment: UNBOUNDED_EXPONENT,
  run: ({ A, b, ug, u, ur }, machine): RefinementResult =>
    refine(A, b, {
      solver: innerGmres(A, machine.arithmetic('u_g', ug), { tolerance: unitRoundoff(ug) }),
      working: machine.arithmetic('u', u),
      residual: machine.precision('u_r', ur),
      maxSteps: 10,
      stopping: whenNothingChanges,
    }),
  plot: { axis: 'order n', x: ({ A }) => A.rows, series: ({ ug, u, ur }) => namesOf(ug, u, ur) },
  extremal: () => [
    // The solution is just beside a midpoint of fp32.
    { ...TRIPLES[2], A: Matrix.column([1 - 2 ** -24]), b: Float64Array.of(1) },
    { ...TRIPLES[1], ...randomSystem(new Random(1), 10, 1e5) },
    { ...TRIPLES[0], ...randomSystem(new Random(2), 3, 1) },
  ],
  measure({ A, b, ug, u, ur }, { steps }, ref) {
    const system = new MeasuredSystem(ref, A, b);
    const phi = system.kappa.times(roundoffOf(ug));
    assume(phi.atMost(SMALL), `κ(A) u_g > ${SMALL}`);
    const limit = roundoffOf(ur).times(4, system.p, system.condAtSolution()).plus(roundoffOf(u));
    const rate = real(A.rows).sqrt().times(C, phi);
    const errors = [real(1), ...steps.map(({ next }) => system.forwardError(next))];
    return steps.map((_, i) =>
      atMost(`forward error after step ${i + 1}`, errors[i + 1], rate.times(errors[i]).plus(limit)),
    );
  },
  mutants: [runsIn('fp32', 'u_r'), nextLowerFormat('u'), losesBits(6, 'u_g')],
  errata: [
    {
      name: 'theorem-10.4-condition-number',
      stated: String.raw`\kappa(\widetilde A) \le \kappa(A)^2 u_f^2`,
      explanation:
        'Theorem 10.4, the counterpart with an LU preconditioner, has this short form, which is meant for κ(A) u_f ≫ 1. Below that it asks for a condition number under 1, as for A = I and u_f = 2⁻¹¹.',
      repair: 'Use (1 + κ(A) u_f)², up to constants.',
      counterexample: () => ({ ...TRIPLES[0], A: Matrix.identity(2), b: Float64Array.of(1, 1) }),
      measure({ A }, _, ref) {
        const { tildeA } = preconditioned(ref, A, lu(A, new Arithmetic(H)));
        return [atMost('κ(Ã)', tildeA.condition(), ref.of(A).condition().times(roundoffOf(H)).pow(2))];
      },
    },
  ],
});
