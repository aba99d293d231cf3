/** Section 2: the errors of Householder QR, and of a correction that is solved with its factors. */
import { applyQ, householderQr, type QrOptions, thinQ } from '../../src/algorithms/dense/qr.js';
import { augmentedMatrix } from '../../src/algorithms/least-squares/augmented.js';
import { scaledQr, solveAugmented } from '../../src/algorithms/least-squares/scaled-qr.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { vectorOf } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import { gamma, type Real, real, roundoffOf } from '../../src/reference/real.js';
import { atMost, type Check } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { losesBits, nextLowerFormat } from '../../src/verify/mutants.js';
import { B, D, H, namesOf, S, UNBOUNDED_EXPONENT } from '../common/formats.js';
import { assumeTall, drawTall, FULL_RANK, fixedProblem, HALF, type Problem, problems, source } from './problems.js';

interface QrCase {
  readonly A: Matrix;
  readonly uf: string;
}

/** Q is square. */
function factorsOf({ A, uf }: QrCase, machine: Machine, options?: QrOptions): { Q: Matrix; R: Matrix } {
  const fp = machine.arithmetic('u_f', uf);
  const qr = householderQr(A, fp, options);
  return { Q: applyQ(qr, Matrix.identity(A.rows), fp), R: qr.R };
}

const QR_CONSTANT = 10;

export const equation21 = defineClaim({
  id: 'lsir/eq-2.1',
  title: 'Householder QR in low precision is backward stable',
  kind: 'order',
  calibration: 'c = 10 in γ̃. Over 3000 generated cases the largest value needed was 4.1, on a 2 x 1 matrix.',
  source,
  where: '(2.1) and (2.3)',
  statement: String.raw`A + E = Q_1 \widehat R, \quad \|E\|_F \le \tilde\gamma^f_{mn} \|A\|_F, \quad \|\widehat Q - Q\|_F \le \sqrt m\, \tilde\gamma^f_{mn}, \quad Q^T Q = I`,
  hypotheses: [
    'No underflow and no overflow.',
    'Q is the orthogonal polar factor of Q̂. Its distance from Q̂ is at most ‖Q̂ᵀQ̂ − I‖F, which stands in for it.',
  ],
  cases: 60,
  generate: (draw): QrCase => ({ uf: draw.pick([H, S, B]), A: drawTall(draw, 1e10) }),
  fromMatrix(A) {
    assumeTall(A);
    return [S, D].map((uf) => ({ A, uf }));
  },
  matrixTreatment: UNBOUNDED_EXPONENT,
  run: (input, machine) => factorsOf(input, machine),
  plot: { axis: 'entries m n', x: ({ A }) => A.data.length, series: ({ uf }) => namesOf(uf) },
  // A column near e₁ shows a reflector that cancels.
  extremal: () => [{ A: Matrix.column([1, 1e-3]), uf: S }],
  measure({ A, uf }, { Q, R }, ref) {
    const constant = gamma(QR_CONSTANT * A.data.length, roundoffOf(uf));
    const distance = ref.of(Q.transpose()).times(Q).minus(ref.identity(Q.cols)).normF();
    const residual = ref.of(Q).block(0, 0, A.rows, A.cols).times(R).minus(A).normF();
    const normOfA = ref.of(A).normF();
    const E = residual.plus(distance.times(ref.of(R).normF()));
    return [
      atMost('‖E‖F', E, constant.times(normOfA), { trivial: normOfA, relativeTo: normOfA }),
      atMost('‖Q̂ − Q‖F', distance, constant.times(real(A.rows).sqrt()), { trivial: 1 }),
    ];
  },
  mutants: [
    {
      name: 'the reflector has the sign that cancels',
      run: (input, machine) =>
        factorsOf(input, machine, {
          reflector(x, fp) {
            const beta = x[0] < 0 ? -fp.norm2(x) : fp.norm2(x);
            const head = fp.sub(x[0], beta);
            return { v: fp.divided(x, head || 1).with(0, 1), tau: fp.div(-head, beta), beta };
          },
        }),
    },
    nextLowerFormat(),
    losesBits(4),
  ],
});

/** The right-hand side is (b, g), for a g with no special relation to A: the first n entries of b, reversed. */
function gOf({ A, b }: Problem): Float64Array {
  return vectorOf(A.cols, (j) => b[A.cols - 1 - j]);
}

const TRIPLES = [
  { uf: HALF, u: S, ur: D },
  { uf: S, u: D, ur: D },
  { uf: S, u: S, ur: D },
  { uf: B, u: S, ur: D },
];

const SOLVE_CONSTANT = 4;

export const theorem21 = defineClaim({
  id: 'lsir/thm-2.1',
  title: 'A correction from the QR factors has a backward error of order u_f',
  kind: 'order',
  calibration: 'c = 4 (m + n). Over 3500 generated cases the largest value needed was 1.5 (m + n).',
  source,
  where: 'Theorem 2.1',
  statement: String.raw`\|f - \widehat{\delta r} - A \widehat{\delta x}\|_2 \le c\, u_f (\|f\|_2 + \|\widehat{\delta r}\|_2 + \|A\|_F \|\widehat{\delta x}\|_2), \quad \|g - A^T \widehat{\delta r}\|_2 \le c\, u_f \|A\|_F \|\widehat{\delta r}\|_2, \quad \|s - \widetilde A \widehat{\delta y}\|_2 \le 3 c\, u_f \|\widetilde A\|_F \|\widehat{\delta y}\|_2`,
  hypotheses: [FULL_RANK, 'The factorization runs in u_f and the solve in u. There is no limit on κ(A).'],
  repair: 'The matrices H of the theorem are not given, so its blocks are checked in norm.',
  ...problems(TRIPLES, () => 1e8, { anySize: true }),
  cases: 60,
  run(input, machine) {
    const qr = scaledQr(input.A, machine.arithmetic('u_f', input.uf));
    return solveAugmented(qr, input.b, gOf(input), machine.arithmetic('u', input.u));
  },
  extremal: () => [fixedProblem(TRIPLES[0], 1, 2, 1), fixedProblem(TRIPLES[0], 1e6)],
  measure(input, { dr, dx }, ref) {
    const c = SOLVE_CONSTANT * (input.A.rows + input.A.cols) * unitRoundoff(input.uf);
    const [A, f, g] = [input.A, input.b, gOf(input)].map((M) => ref.of(M));
    const [normOfA, normOfDr, normOfDx] = [A, dr, dx].map((M) => ref.of(M).normF());
    const [top, bottom] = [f.minus(dr).minus(A.times(dx)), g.minus(A.transpose().times(dr))];
    const within = (label: string, residual: Enclosure, scale: Real, factor = 1): Check =>
      atMost(label, residual.normF(), scale.times(factor * c), { trivial: scale, relativeTo: scale });
    const whole = ref
      .of(augmentedMatrix(input.A, 1))
      .normF()
      .times(ref.of(dr).above(ref.of(dx)).normF());
    return [
      within('first block', top, f.normF().plus(normOfDr).plus(normOfA.times(normOfDx))),
      within('second block', bottom, normOfA.times(normOfDr)),
      within('whole system', top.above(bottom), whole, 3),
    ];
  },
  mutants: [
    {
      name: 'd₂ is dropped, as with a thin Q',
      run(input, machine) {
        const [low, fp] = [machine.arithmetic('u_f', input.uf), machine.arithmetic('u', input.u)];
        const qr = scaledQr(input.A, low);
        const Q1 = thinQ(qr, fp);
        const projected = Q1.times(Q1.transpose().times(Matrix.column(input.b), fp), fp);
        return solveAugmented(qr, projected.data, gOf(input), fp);
      },
    },
    nextLowerFormat('u_f'),
  ],
});
