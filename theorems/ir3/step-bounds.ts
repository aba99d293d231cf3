/** The rigorous bounds on one step of refinement, with the solver's errors measured. */
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { countNonzeros, range } from '../../src/matrix/vector.js';
import { gamma, Real, roundoffOf } from '../../src/reference/real.js';
import { atMost } from '../../src/verify/checks.js';
import { defineClaim, type Experiment } from '../../src/verify/claim.js';
import { nextLowerFormat } from '../../src/verify/mutants.js';
import { B, D, H, Q, S, UNBOUNDED_EXPONENT } from '../common/formats.js';
import { absProduct } from '../common/measures.js';
import {
  drawSystem,
  labelOf,
  type Precisions,
  type Refined,
  refineOnLu,
  type SystemCase,
  storedSystem,
  systemsOf,
} from '../common/refinement.js';
import { source } from './source.js';

const TRIPLES: readonly Precisions[] = [
  { uf: H, u: S, ur: D },
  { uf: H, u: S, ur: S },
  { uf: H, u: D, ur: Q },
  { uf: S, u: D, ur: Q },
  { uf: S, u: D, ur: D },
  { uf: B, u: S, ur: D },
  { uf: H, u: S, ur: D, ug: S, up: D },
  { uf: S, u: D, ur: Q, ug: D, up: Q },
];

const refinements: Experiment<SystemCase, Refined> = {
  generate(draw) {
    const precisions = draw.pick(TRIPLES);
    return drawSystem(draw, precisions, 16, 0.5 / unitRoundoff(precisions.ug ?? precisions.uf));
  },
  prepare: storedSystem,
  fromMatrix: (A, random) => systemsOf(A, random, [TRIPLES[0], TRIPLES[3], TRIPLES[7]]),
  matrixTreatment: UNBOUNDED_EXPONENT,
  run: (input, machine) => refineOnLu(input, machine, 6),
  plot: { axis: 'order n', x: ({ A }) => A.rows, series: labelOf },
};

/** p, the most nonzeros in a row of [A b]. */
function rowLength({ A, b }: SystemCase): number {
  return Math.max(...range(A.rows).map((i) => countNonzeros(A.row(i)) + Number(b[i] !== 0)));
}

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
  ...refinements,
  // The solution 1 / (1 − u) lies just above a midpoint of the working precision.
  extremal: () => [{ ...TRIPLES[0], A: Matrix.column([1 - 2 ** -24]), b: Float64Array.of(1) }],
  measure(input, { steps }, ref) {
    const A = ref.of(input.A);
    const [x, inverse] = [A.solve(input.b), A.inverse()];
    const [cond, normOfInverse, normOfX] = [absProduct(ref, inverse, A), inverse, x].map((M) => M.normInf());
    const [u, us] = [roundoffOf(input.u), roundoffOf(input.ug ? input.u : input.uf)];
    const residualError = gamma(rowLength(input), roundoffOf(input.ur)).times(2, us.plus(1));
    return steps.flatMap((step, i) => {
      const exactD = A.solve(step.r);
      const e = exactD.minus(step.d).normInf().over(exactD.normInf());
      if (!e.upper.lt(1)) return [];
      const error = x.minus(step.x).normInf();
      // κ μ_i ‖x − x_i‖ is ‖A⁻¹‖ ‖r_i‖.
      const rounding = Real.min(cond.times(error), normOfInverse.times(A.times(step.x).minus(input.b).normInf()));
      const limit = inverse
        .abs()
        .times(A.abs().times(x.abs().plus(ref.of(step.x).abs())))
        .normInf();
      const bound = Real.sum([
        rounding.times(2, us),
        e.times(error),
        residualError.times(limit),
        u.times(ref.of(step.next).normInf()),
      ]);
      return [atMost(`‖x − x̂‖ after step ${i + 1}`, x.minus(step.next).normInf(), bound, { relativeTo: normOfX })];
    });
  },
  mutants: [nextLowerFormat('u'), nextLowerFormat('u_r')],
});
