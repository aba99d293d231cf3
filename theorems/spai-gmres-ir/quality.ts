/** Section 3: how near the computed P is to the inverse. */
import type { LeftSpai } from '../../src/algorithms/preconditioners/spai.js';
import { Random } from '../../src/arithmetic/random.js';
import { withScaling } from '../../src/generators/random-matrices.js';
import { nearProjector } from '../../src/generators/sparse-systems.js';
import type { SparseMatrix } from '../../src/matrix/sparse.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { Real, real, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost } from '../../src/verify/checks.js';
import { defineClaim, type Mutant } from '../../src/verify/claim.js';
import { D, H, S } from '../common/formats.js';
import { roundedUp } from '../spai/residual-level.js';
import {
  buildInverse,
  fixedPattern,
  type LeftCase,
  LOW_FORMATS,
  leftCase,
  leftInverses,
  measureColumns,
  STANDARD_HYPOTHESES,
  source,
} from './left-inverses.js';

const MEASURED_LEVEL =
  'Every true residual of M is at most twice the tolerance. 2ε is the largest of them, with the rounding of Mᵀ D to fp64, rounded up.';

/** 2ε, the least for which (3.1) holds with that factor. */
function measuredLevel(ref: Oracle, { A, epsilon }: LeftCase, run: LeftSpai): Real {
  const { residuals, weights } = measureColumns(ref, A, run);
  const level = roundedUp(Real.max(0, ...residuals.map((residual, k) => residual.plus(weights[k].times(2 ** -53)))));
  assume(level.atMost(2 * epsilon), 'a true residual is above 2ε');
  return level;
}

function defect(ref: Oracle, { A }: LeftCase, { P }: LeftSpai): Enclosure {
  return ref.identity(A.rows).minus(ref.of(P).times(A));
}

function assembling(name: string, assemble: (run: LeftSpai) => SparseMatrix): Mutant<LeftCase, LeftSpai> {
  return {
    name,
    run(input, machine) {
      const run = buildInverse(input, machine);
      return { ...run, P: assemble(run) };
    },
  };
}

const rowScaled = (epsilon: number): LeftCase =>
  leftCase(withScaling(new Random(1), fixedPattern(10), 3, 0), S, epsilon);

/** Below 1 / (2n) the printed bounds begin to say something. */
const accurate = leftInverses([S, S, H], (draw, n) => draw.logUniform(0.45, 0.02) / n);

export const equation36 = defineClaim({
  id: 'spai-gmres-ir/eq-3.6',
  title: 'Small residual columns bound I − PA',
  kind: 'rigorous',
  source,
  where: '(3.6)',
  statement: String.raw`\|I - \widehat P A\|_F \le 2 \sqrt n\, \varepsilon, \quad \|I - \widehat P A\|_\infty \le 2 \sqrt n\, \varepsilon \le 2 n \varepsilon`,
  hypotheses: [...STANDARD_HYPOTHESES, MEASURED_LEVEL],
  repair: 'Each row of I − PA is one residual, so √n serves where the paper has n.',
  ...leftInverses(LOW_FORMATS, (draw) => draw.logUniform(0.4, 0.01)),
  extremal: () => [leftCase(nearProjector(16, 2 ** -10), D, 0.26), rowScaled(0.05)],
  measure(input, run, ref) {
    const [R, rootN] = [defect(ref, input, run), real(input.A.rows).sqrt()];
    const bound = rootN.times(measuredLevel(ref, input, run));
    return [
      atMost('‖I − PA‖F', R.normF(), bound, { trivial: rootN }),
      atMost('‖I − PA‖∞', R.normInf(), bound, { trivial: 1 }),
    ];
  },
  mutants: [
    assembling('P = D Mᵀ', ({ M, scaling }) => M.transpose().map((m, i) => scaling[i] * m)),
    assembling('D is left out', ({ M }) => M.transpose()),
  ],
});

export const equation37 = defineClaim({
  id: 'spai-gmres-ir/eq-3.7',
  title: 'The distance of P from the inverse',
  kind: 'rigorous',
  source,
  where: '(3.7)',
  statement: String.raw`\|\widehat P - A^{-1}\|_\infty \le \|I - \widehat P A\|_\infty \|A^{-1}\|_\infty \le 2 n \varepsilon\, \|A^{-1}\|_\infty`,
  hypotheses: [
    ...STANDARD_HYPOTHESES,
    MEASURED_LEVEL,
    '‖I − PA‖∞ is rounded up too, since the first bound can be attained.',
  ],
  ...accurate,
  extremal: () => [leftCase(nearProjector(16, 2 ** -6), D, 0.26), rowScaled(0.02)],
  measure(input, run, ref) {
    const [R, inverse] = [defect(ref, input, run), ref.of(input.A).inverse()];
    // P − A⁻¹ = −(I − PA) A⁻¹, without the cancellation.
    const [error, size] = [R.times(inverse).normInf(), inverse.normInf()];
    const options = { trivial: size, relativeTo: size };
    return [
      atMost('‖P − A⁻¹‖∞, against ‖I − PA‖∞', error, roundedUp(R.normInf()).times(size), options),
      atMost('‖P − A⁻¹‖∞, against 2nε', error, measuredLevel(ref, input, run).times(R.rows, size), options),
    ];
  },
  mutants: [assembling('M is not transposed', ({ M, scaling }) => M.map((m, _, j) => m * scaling[j]))],
});

/** (1 + t) / (1 − t) − 1. */
function conditionExcess(t: Real): Real {
  return t.times(2).over(real(1).minus(t));
}

export const equation39 = defineClaim({
  id: 'spai-gmres-ir/eq-3.9',
  title: 'The preconditioned matrix is well conditioned when 2nε < 1',
  kind: 'first-order',
  allowance: 'The Neumann series is summed: (1 + t) / (1 − t) stands for (1 + t)², with t = 2nε < 1.',
  source,
  where: '(3.9)',
  statement: String.raw`\kappa_\infty(\widehat P A) \le \frac{1 + t}{1 - t}, \quad t = \|I - \widehat P A\|_\infty \le 2 n \varepsilon < 1`,
  hypotheses: [
    ...STANDARD_HYPOTHESES,
    'The routine reports that every column met ε.',
    '(3.4) holds with the constant 2 (n + 3) u_f, which bounds the error of a computed residual.',
    'The bound is checked with the measured t, and with 2nε where that is below 1.',
  ],
  repair:
    'The paper offers (1 + 2nε)² as an estimate, and says that it is no bound. We check the bound behind it, which needs t < 1. Beyond that ε does not limit κ∞(PA): for A = I − (1 − d) eeᵀ / 16 and ε = 0.3 it is about 2 / d.',
  ...accurate,
  extremal: () => [leftCase(nearProjector(16, 0.5), D, 0.26), rowScaled(0.02)],
  measure(input, run, ref) {
    const { A, uf, epsilon } = input;
    assume(
      run.columns.every(({ stop }) => stop === 'converged'),
      'a column did not meet ε',
    );
    const heaviest = Real.max(0, ...measureColumns(ref, A, run).weights);
    assume(heaviest.times(2 * (A.rows + 3), roundoffOf(uf)).atMost(epsilon), '(3.4) fails');
    const levels = {
      'the measured t': roundedUp(defect(ref, input, run).normInf()),
      '2nε': real(epsilon).times(2 * A.rows),
    };
    const below = Object.entries(levels).filter(([, t]) => t.lessThan(1));
    assume(below.length > 0, '‖I − PA‖∞ ≥ 1');
    const excess = ref.of(run.P).times(A).condition().minus(1).abs();
    return below.map(([name, t]) => atMost(`κ∞(PA) − 1, against ${name}`, excess, conditionExcess(t)));
  },
  mutants: [
    {
      name: 'the loop is left after the first solve',
      run: (input, machine) => buildInverse(input, machine, { epsilon: 1 }),
    },
  ],
});
