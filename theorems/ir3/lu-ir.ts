/** Section 7: refinement whose solver is the LU factorization. */
import { type LuFactors, lu, luSolve } from '../../src/algorithms/dense/lu.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { gamma, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost, entrywise } from '../../src/verify/checks.js';
import { defineClaim, type Experiment } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { MeasuredSystem } from '../../src/verify/measured-system.js';
import { losesBits, nextLowerFormat } from '../../src/verify/mutants.js';
import {
  assumeSmallGrowth,
  backwardLimitReached,
  CONVERGENCE_READING,
  forwardLimitReached,
  GATE,
  SMALL_GROWTH,
  STEP_CAP,
} from '../common/convergence.js';
import { D, H, namesOf, S, storedIn, UNBOUNDED_EXPONENT, vectorStoredIn } from '../common/formats.js';
import { absProduct } from '../common/measures.js';
import {
  drawSystem,
  labelOf,
  type Precisions,
  type Refined,
  refineOnLu,
  type SystemCase,
  seededSystem,
  storedSystem,
  systemsOf,
} from '../common/refinement.js';
import { source } from './source.js';
import { BSD, HDQ, HSD, HSS, SDD, SDQ } from './traces.js';

function solveByLu({ A, b, uf }: SystemCase, machine: Machine): { factors: LuFactors; y: Float64Array } {
  const factors = lu(A, machine.arithmetic('u_f', uf));
  return { factors, y: luSolve(factors, b, machine.arithmetic('u_s', uf)) };
}

export const equation71 = defineClaim({
  id: 'ir3/eq-7.1',
  title: 'The backward error of a solve with low-precision LU factors',
  kind: 'rigorous',
  source,
  where: '(7.1) and (7.2)',
  statement: String.raw`|c - A \widehat y| \le \gamma_{3n}^f |\widehat L| |\widehat U| |\widehat y|, \quad \|y - \widehat y\|_\infty \le \gamma_{3n}^f \bigl\| |A^{-1}| |\widehat L| |\widehat U| \bigr\|_\infty \|\widehat y\|_\infty`,
  hypotheses: [
    'A has its rows in pivot order. It is given in u, and its rounding to u_f counts; c is given in u_f.',
    '3 n u_f < 1, and no pivot is zero.',
    'No underflow and no overflow.',
  ],
  generate: (draw) => drawSystem(draw, draw.pick([HSD, BSD, SDQ]), 12, 1e6),
  prepare: (input) => ({ ...storedSystem(input), b: vectorStoredIn(input.uf, input.b) }),
  fromMatrix: (A, random) => systemsOf(A, random, [HSD, SDQ]),
  matrixTreatment: UNBOUNDED_EXPONENT,
  run: solveByLu,
  plot: { axis: 'order n', x: ({ A }) => A.rows, series: ({ uf }) => namesOf(uf) },
  // Of the three roundings that γ₃ allows, two occur: A is rounded up and the quotient down, each by nearly u_f.
  extremal: () => [
    { ...HSD, A: Matrix.column([1 + 22.5 * 2 ** -10 + 2 ** -23]), b: Float64Array.of(1 + 46 * 2 ** -10) },
  ],
  measure({ A, b, uf }, { factors: { L, U, perm }, y }, ref) {
    const constant = gamma(3 * A.rows, roundoffOf(uf));
    const [PA, LU] = [ref.of(A.pickRows(perm)), absProduct(ref, L, U)];
    const [residual, size] = [PA.times(y).minus(ref.of(b).pickRows(perm)), ref.of(y).normInf()];
    const rate = constant.times(PA.inverse().abs().times(LU).normInf());
    return [
      entrywise('residual', residual, LU.times(ref.of(y).abs()), constant),
      atMost('forward error', PA.solve(residual).normInf(), rate.times(size), { relativeTo: size, trivial: size }),
    ];
  },
  mutants: [
    losesBits(3, 'u_s'),
    {
      name: 'the solution is halved',
      run(input, machine) {
        const { factors, y } = solveByLu(input, machine);
        return { factors, y: y.map((entry) => entry / 2) };
      },
    },
  ],
});

/** LU-IR in the given precisions, on systems on both sides of κ(A) u_f = 0.1. */
export function luRefinements(triples: readonly Precisions[]): Experiment<SystemCase, Refined> {
  return {
    generate(draw) {
      const triple = draw.pick(triples);
      return drawSystem(draw, triple, 12, GATE / unitRoundoff(triple.uf));
    },
    cases: 30,
    prepare: storedSystem,
    fromMatrix: (A, random) => systemsOf(A, random, [HDQ, SDQ]),
    matrixTreatment: UNBOUNDED_EXPONENT,
    run: (input, machine) => refineOnLu(input, machine, STEP_CAP),
    plot: { axis: 'order n', x: ({ A }) => A.rows, series: labelOf },
  };
}

export const table71 = defineClaim({
  id: 'ir3/table-7.1',
  title: 'LU-IR converges when κ(A) u_f is small',
  kind: 'order',
  calibration: `${CONVERGENCE_READING} All 902 random systems of order up to 24 that met the hypotheses did so within 9 steps.`,
  source,
  where: 'Table 7.1',
  statement: String.raw`\kappa_\infty(A)\, u_f \ll 1 \implies \frac{\|x - \widehat x\|}{\|x\|} \le 4 (p u_r \operatorname{cond}(A, x) + u), \quad \frac{\|b - A \widehat x\|}{\|A\| \|\widehat x\| + \|b\|} \le 2 (p u_r + u)`,
  hypotheses: [`κ(A) u_f ≤ ${GATE}.`, SMALL_GROWTH, 'No underflow and no overflow.'],
  repair:
    'The condition uses u_f itself. The table gives 1 / u_f as the orders of magnitude 10⁴ and 10⁸, which κ(A) must not exceed but which do not suffice. For the componentwise error see (5.8).',
  ...luRefinements([HSD, HSS, { uf: H, u: D, ur: D }, HDQ, { uf: S, u: S, ur: S }, { uf: S, u: S, ur: D }, SDD, SDQ]),
  extremal: () => [seededSystem(HDQ, 8, 50), seededSystem(SDQ, 8, 4e5), seededSystem(SDD, 8, 4e5)],
  measure(input, run, ref) {
    const system = new MeasuredSystem(ref, input.A, input.b);
    assume(system.kappa.times(roundoffOf(input.uf)).atMost(GATE), `κ(A) u_f > ${GATE}`);
    assumeSmallGrowth(system, run.factors);
    return [forwardLimitReached(system, input, run), backwardLimitReached(system, input, run)];
  },
  mutants: [
    nextLowerFormat('u_r'),
    {
      name: 'the residual uses the u_f copy of A',
      run: (input, machine) => refineOnLu({ ...input, A: storedIn(input.uf, input.A) }, machine, STEP_CAP),
    },
  ],
});
