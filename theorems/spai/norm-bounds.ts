/** Section 3: the distance of M from the inverse, and the symmetrized preconditioner. */
import { symmetrized } from '../../src/algorithms/preconditioners/spai.js';
import { nearProjector, randomPattern } from '../../src/generators/sparse-systems.js';
import { Matrix } from '../../src/matrix/matrix.js';
import type { SparseMatrix } from '../../src/matrix/sparse.js';
import { real } from '../../src/reference/real.js';
import { assume, atMost, satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { D } from '../common/formats.js';
import {
  drawSparse,
  inverses,
  runSpai,
  type SpaiCase,
  source,
  type Traced,
  uncapped,
  withColumns,
} from './inverses.js';
import { MEASURED_EPSILON, residualLevel, STRUCTURAL_P, stopsEarly, stopsOnSquare } from './residual-level.js';

/** The tolerances of practice leave √p ε and √n ε above 1, where the ratio bounds say nothing. */
export const accurateInverses: typeof inverses = {
  ...inverses,
  generate: (draw) => uncapped(drawSparse(draw, draw.size(12)), draw.logUniform(0.2, 0.005), draw.integer(1, 5)),
};

export const theorem31 = defineClaim({
  id: 'spai/thm-3.1',
  title: 'Small residual columns bound AM − I and M − A⁻¹',
  kind: 'rigorous',
  source,
  where: 'Theorem 3.1',
  statement: String.raw`\|AM - I\|_{F, 2} \le \sqrt n\, \varepsilon, \quad \|AM - I\|_1 \le \sqrt p\, \varepsilon, \quad \|M - A^{-1}\|_{F, 2} \le \|A^{-1}\|_2 \sqrt n\, \varepsilon, \quad \|M - A^{-1}\|_1 \le \|A^{-1}\|_1 \sqrt p\, \varepsilon`,
  hypotheses: ['A is nonsingular.', MEASURED_EPSILON, STRUCTURAL_P],
  ...inverses,
  extremal: () => [uncapped(nearProjector(16, 2 ** -10), 0.3)],
  measure(input, run, ref) {
    const { R, rootN, rootP } = residualLevel(ref, input, run);
    // M − A⁻¹ = A⁻¹ R, without the cancellation.
    const [inverse, error] = [ref.of(input.A).inverse(), ref.of(input.A).solve(R)];
    const [two, one] = [inverse.norm2(), inverse.norm1()];
    return [
      atMost('‖AM − I‖F', R.normF(), rootN, { trivial: real(R.rows).sqrt() }),
      atMost('‖AM − I‖₂', R.norm2(), rootN, { trivial: 1 }),
      atMost('‖AM − I‖₁', R.norm1(), rootP, { trivial: 1 }),
      atMost('‖M − A⁻¹‖F', error.normF(), two.times(rootN), { trivial: inverse.normF(), relativeTo: two }),
      atMost('‖M − A⁻¹‖₂', error.norm2(), two.times(rootN), { trivial: two, relativeTo: two }),
      atMost('‖M − A⁻¹‖₁', error.norm1(), one.times(rootP), { trivial: one, relativeTo: one }),
    ];
  },
  mutants: [
    {
      name: 'M is transposed',
      run(input, machine) {
        const run = runSpai(input, machine);
        return { ...run, M: run.M.transpose() };
      },
    },
    stopsOnSquare,
  ],
});

export const corollary31 = defineClaim({
  id: 'spai/cor-3.1',
  title: 'M is nonsingular when √p ε < 1',
  kind: 'rigorous',
  source,
  where: 'Corollary 3.1',
  statement: String.raw`\sqrt p\, \varepsilon < 1 \implies \det M \ne 0`,
  hypotheses: [
    '√p ε < 1.',
    MEASURED_EPSILON,
    STRUCTURAL_P,
    'The certificate is ‖AM − I‖₁ < 1, and the distance to singularity is checked too: ‖(AM)⁻¹‖₁ ≤ 1 / (1 − √p ε).',
  ],
  ...accurateInverses,
  extremal: () => [uncapped(nearProjector(16, 2 ** -6), 0.3), uncapped(nearProjector(4, 2 ** -6), 0.5)],
  measure(input, run, ref) {
    const { AM, R, rootP } = residualLevel(ref, input, run);
    assume(rootP.lessThan(1), '√p ε ≥ 1');
    const certificate = satisfied('‖AM − I‖₁ < 1', R.norm1().lessThan(1));
    if (!certificate.holds) return [certificate];
    return [
      certificate,
      atMost('‖(AM)⁻¹‖₁ − 1', AM.inverse().norm1().minus(1).abs(), rootP.over(real(1).minus(rootP))),
    ];
  },
  mutants: [
    withColumns('the last column is left at zero', ({ columns }, k) =>
      k < columns.length - 1 ? columns[k] : { pattern: [], m: new Float64Array(0) },
    ),
  ],
});

const symmetricInverses: typeof inverses = {
  ...inverses,
  generate(draw) {
    const options = { perRow: draw.uniform(1, 4), dominance: draw.logUniform(20, 0.7), symmetric: true };
    return uncapped(
      randomPattern(draw.random(), draw.size(12), options),
      draw.logUniform(0.2, 0.002),
      draw.integer(1, 5),
    );
  },
  prepare: (input) => ({ ...input, A: input.A.map((a, i, j) => (i > j ? input.A.get(j, i) : a)) }),
  fromMatrix(A, random) {
    const cases = inverses.fromMatrix?.(A, random) ?? [];
    assume(
      A.transpose().data.every((a, k) => a === A.data[k]),
      'the matrix is not symmetric',
    );
    return cases;
  },
};

/** The first column stops at the diagonal, and the second does not. */
function oneSidedFill(d: number): SpaiCase {
  return uncapped(new Matrix(2, 2, Float64Array.of(1, 1e-3, 1e-3, d)), 1e-3);
}

export const equation25 = defineClaim({
  id: 'spai/eq-25',
  title: 'The approximate inverse of a symmetric matrix is nearly symmetric',
  kind: 'rigorous',
  source,
  where: '(25)',
  statement: String.raw`\|M - M^T\|_{F, 2} \le 2 \sqrt n\, \varepsilon\, \|A^{-1}\|_2`,
  hypotheses: ['A is symmetric and nonsingular.', MEASURED_EPSILON],
  ...symmetricInverses,
  extremal: () => [oneSidedFill(0.99), oneSidedFill(0.1)],
  measure(input, run, ref) {
    const [M, relativeTo] = [ref.of(run.M), ref.of(input.A).inverse().norm2()];
    const [skew, bound] = [M.minus(M.transpose()), residualLevel(ref, input, run).rootN.times(2, relativeTo)];
    return [
      atMost('‖M − Mᵀ‖F', skew.normF(), bound, { relativeTo }),
      atMost('‖M − Mᵀ‖₂', skew.norm2(), bound, { relativeTo }),
    ];
  },
  mutants: [stopsEarly],
});

function runSymmetrized(input: SpaiCase, machine: Machine): Traced & { S: SparseMatrix } {
  const run = runSpai(input, machine);
  return { ...run, S: symmetrized(run.M, machine.arithmetic('u', D)) };
}

export const equation26 = defineClaim({
  id: 'spai/eq-26',
  title: 'Symmetrizing M costs at most a factor 1 + κ₂(A)',
  kind: 'rigorous',
  source,
  where: '(26)',
  statement: String.raw`\|A (M + M^T) / 2 - I\|_{F, 2} \le (1 + \kappa_2(A)) \sqrt n\, \varepsilon`,
  hypotheses: ['A is symmetric and nonsingular.', MEASURED_EPSILON],
  ...symmetricInverses,
  run: runSymmetrized,
  extremal: () => [oneSidedFill(0.99), uncapped(nearProjector(8, 0.999), 0.1)],
  measure(input, run, ref) {
    const A = ref.of(input.A);
    const R = A.times(run.S).minus(ref.identity(A.rows));
    const bound = residualLevel(ref, input, run).rootN.times(A.condition('norm2').plus(1));
    return [
      atMost('‖A (M + Mᵀ) / 2 − I‖F', R.normF(), bound, { trivial: real(A.rows).sqrt() }),
      atMost('‖A (M + Mᵀ) / 2 − I‖₂', R.norm2(), bound, { trivial: 1 }),
    ];
  },
  mutants: [
    {
      name: 'the factor 1/2 is left out',
      run(input, machine) {
        const run = runSymmetrized(input, machine);
        return { ...run, S: run.S.map((entry) => 2 * entry) };
      },
    },
  ],
});
