/** Theorem 6.2: truncated QR in adaptive precision. */
import { type AdaptiveQr, type AdaptiveQrOptions, adaptiveQr } from '../../../src/algorithms/lowrank/adaptive-qr.js';
import { randomizedPivoting } from '../../../src/algorithms/lowrank/pivoting.js';
import { compress } from '../../../src/algorithms/lowrank/truncation.js';
import { coarsestWithin } from '../../../src/algorithms/precision-choice.js';
import { Random } from '../../../src/arithmetic/random.js';
import { decayingMatrix } from '../../../src/generators/block-low-rank.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { gamma, Real, real, roundoffOf } from '../../../src/reference/real.js';
import { assume, atMost } from '../../../src/verify/checks.js';
import { defineClaim } from '../../../src/verify/claim.js';
import type { Machine } from '../../../src/verify/machine.js';
import { losesBits } from '../../../src/verify/mutants.js';
import { B, D, H, namesOf, S, UNBOUNDED_EXPONENT } from '../../common/formats.js';
import { source } from '../source.js';
import { approximationError, drawDecaying, FROBENIUS } from './spectra.js';

interface AdaptiveCase {
  readonly A: Matrix;
  readonly epsilon: number;
  readonly formats: readonly string[];
  readonly randomized: boolean;
}

type Staged = Pick<AdaptiveQr, 'block' | 'stages' | 'trailing'>;

const LADDERS = [
  [D, S],
  [D, S, H],
  [S, H],
  [D, S, B],
];

function adaptive(
  { A, epsilon, formats, randomized }: AdaptiveCase,
  machine: Machine,
  choose?: AdaptiveQrOptions['choose'],
): Staged {
  const precisions = formats.map((format) => machine.arithmetic('u_i', format));
  return adaptiveQr(A, {
    epsilon,
    precisions,
    choose,
    pivoting: randomized ? randomizedPivoting(machine.random, 3, 8) : undefined,
  });
}

const c = 3;

export const theorem62 = defineClaim({
  id: 'mary-habilitation/thm-6.2',
  title: 'Error of a truncated QR factorization in adaptive precision',
  kind: 'order',
  calibration: `c = ${c}. The most that 600 cases with m and n up to 28 needed is 1.0, for the rounding of a single number.`,
  source,
  where: 'Theorem 6.2, and the rule that follows it',
  statement: String.raw`\Bigl\|A - \sum_i \widehat Q_i \widehat R_i\Bigr\|_F \le \|A_{p+1}\|_F + \sum_i \sqrt{k_i}\, \gamma^{(i)}_{c m k_i} \|A_i\|_F`,
  hypotheses: [
    FROBENIUS,
    'There are k_i steps in u_i, and A_i is the trailing matrix before them. Any pivoting will do.',
    'With column pivoting, u_i ‖A_i‖ ≤ ε ‖A‖ for i > 1 and ‖A_{p+1}‖ ≤ ε ‖A‖ are checked too, within a factor 2 for the downdated norms.',
  ],
  generate(draw): AdaptiveCase {
    const formats = draw.pick(LADDERS);
    return {
      A: drawDecaying(draw, 14, 0.01),
      formats,
      epsilon: draw.logUniform(1e-4, formats[0] === D ? 1e-12 : 1e-6),
      randomized: draw.boolean(),
    };
  },
  fromMatrix: (A) => [false, true].map((randomized) => ({ A, epsilon: 1e-10, formats: LADDERS[0], randomized })),
  matrixTreatment: UNBOUNDED_EXPONENT,
  run: (input, machine): Staged => adaptive(input, machine),
  plot: { axis: 'ε', x: ({ epsilon }) => epsilon, series: ({ formats }) => namesOf(...formats) },
  extremal: () =>
    [Matrix.column([1 + 2 ** -24]), decayingMatrix(new Random(1), 12, 12, 0.1)].map((A) => ({
      A,
      epsilon: 2 ** -23,
      formats: LADDERS[1],
      randomized: false,
    })),
  measure({ A, epsilon, formats, randomized }, { block, stages, trailing }, ref) {
    const [norm, rest] = [ref.of(A).normF(), trailing.data.length > 0 ? ref.of(trailing).normF() : real(0)];
    assume(block.rank > 0, 'no step is taken');
    const sizes = stages.map(({ entering }) => ref.of(entering).normF());
    const terms = stages.map(({ precision, block: { rank } }, i) =>
      gamma(c * A.rows * rank, roundoffOf(formats[precision])).times(real(rank).sqrt(), sizes[i]),
    );
    const error = approximationError(ref, A, block);
    const bound = atMost('‖A − Σ Q̂ R̂‖ − ‖A_{p+1}‖', error.minus(rest), Real.sum(terms), {
      trivial: norm,
      relativeTo: norm,
    });
    if (randomized) return [bound];
    const limit = norm.times(epsilon, 2);
    const switches = stages.flatMap(({ precision }, i) =>
      precision === 0
        ? []
        : [
            atMost(`u_i ‖A_i‖, stage ${i + 1}`, roundoffOf(formats[precision]).times(sizes[i]), limit, {
              relativeTo: norm,
            }),
          ],
    );
    return [bound, ...switches, atMost('‖A_{p+1}‖', rest, limit, { relativeTo: norm })];
  },
  mutants: [
    {
      name: 'each precision is entered one level too early',
      run: (input, machine) =>
        adaptive(input, machine, (precisions, size, limit) =>
          Math.min(precisions.length - 1, coarsestWithin(precisions, size, limit) + 1),
        ),
    },
    losesBits(4),
  ],
  errata: [
    {
      name: 'theorem-6.1-first-precision',
      stated: String.raw`u_1 \le \varepsilon, \; \|\Sigma_i\| \le \varepsilon \|A\| / u_i \implies \|A - \widehat U \widehat \Sigma \widehat V^T\| \le (2p - 1)\, \varepsilon \|A\|`,
      explanation:
        'Theorem 6.1, the counterpart for the SVD, counts no error for storage in u₁, yet allows u₁ = ε. With p = 1, ε = 2⁻⁸ and the 7 x 7 matrix of entries 1/7 in bf16, the error is 1.28 ε in the Frobenius norm. The prose before it does ask for a unit roundoff safely below ε.',
      repair: 'Require u₁ ≪ ε, as mixed-lowrank/thm-2.2 does, or add about 3u₁ ‖A‖.',
      counterexample: () => ({ A: Matrix.build(7, 7, () => 1 / 7), epsilon: 2 ** -8, formats: [B], randomized: false }),
      run: ({ A, epsilon, formats }, machine) => ({
        block: compress(A, { epsilon, norm: 'frobenius', relativeTo: 'itself' }).roundedTo(
          machine.arithmetic('u_i', formats[0]),
        ),
        stages: [],
        trailing: new Matrix(0, 0),
      }),
      measure: ({ A, epsilon }, { block }, ref) => [
        atMost('‖A − Û Σ̂ V̂ᵀ‖', approximationError(ref, A, block), ref.of(A).normF().times(epsilon)),
      ],
    },
  ],
});
