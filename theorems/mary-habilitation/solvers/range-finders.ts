/** Section 6.2: randomized range finders. */
import type { LowRank } from '../../../src/algorithms/lowrank/low-rank.js';
import { productsOf } from '../../../src/algorithms/lowrank/matrix-free.js';
import { gaussianSampler, rangeFinder } from '../../../src/algorithms/lowrank/randomized.js';
import {
  type BlockedRangeOptions,
  blockedRange,
  fixedAccuracyLowRank,
} from '../../../src/algorithms/lowrank/range-finders.js';
import { recompress } from '../../../src/algorithms/lowrank/recompression.js';
import { Random } from '../../../src/arithmetic/random.js';
import { decayingMatrix } from '../../../src/generators/block-low-rank.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { plainNorm, range, vectorOf } from '../../../src/matrix/vector.js';
import { real, roundoffOf } from '../../../src/reference/real.js';
import { assume, atMost, failureRate } from '../../../src/verify/checks.js';
import { defineClaim } from '../../../src/verify/claim.js';
import type { Machine } from '../../../src/verify/machine.js';
import { D, namesOf, S, UNBOUNDED_EXPONENT } from '../../common/formats.js';
import { source } from '../source.js';
import { approximationError, drawDecaying, FROBENIUS, tailOf, twoClusters } from './spectra.js';

interface FixedRankCase {
  readonly A: Matrix;
  readonly k: number;
  readonly p: number;
}

const [TRIALS, LAMBDA] = [140, 1.25];

function bases({ A, k, p }: FixedRankCase, machine: Machine, find = rangeFinder): Matrix[] {
  const fp = machine.arithmetic('u', D);
  const E = productsOf(A.roundedTo(fp), fp);
  return range(TRIALS).map(() => find(E, gaussianSampler(machine.random, A.cols, k + p), fp));
}

export const equation63 = defineClaim({
  id: 'mary-habilitation/eq-6.3',
  title: 'Mean error of the Gaussian range finder',
  kind: 'probabilistic',
  test: `By Markov's inequality, an error exceeds ${LAMBDA} times the bound on its mean with probability at most ${1 / LAMBDA}. That rate is tested on ${TRIALS} independent samples; the false-alarm probability of a case is at most 10⁻¹².`,
  source,
  where: 'Equation (6.3) and Algorithm 6.3',
  statement: String.raw`\mathbb{E}\, \|A - Q Q^T A\|_F \le \Bigl(1 + \frac{k}{p - 1}\Bigr)^{1/2} \Bigl(\sum_{i > k} \sigma_i^2\Bigr)^{1/2}`,
  hypotheses: [
    'Ω is Gaussian with k + p ≤ min(m, n) columns, and p ≥ 2.',
    'fp64 stands for exact arithmetic: the tail is at least 10⁻⁸ ‖A‖F.',
  ],
  generate(draw): FixedRankCase {
    const [k, p] = [draw.size(3), draw.integer(2, 4)];
    const n = k + p + draw.integer(0, 5);
    return { A: decayingMatrix(draw.random(), n + draw.integer(0, 3), n, draw.uniform(0.9, 0.1)), k, p };
  },
  cases: 4,
  fromMatrix(A) {
    assume(A.rows * A.cols <= 1e5, `${TRIALS} samples of more than 10⁵ entries take too long`);
    return [{ A, k: Math.max(1, Math.min(10, A.rows >> 2, A.cols >> 2)), p: 2 }];
  },
  matrixTreatment: 'The matrix is sampled as it is, in fp64.',
  run: (input, machine): Matrix[] => bases(input, machine),
  plot: { axis: 'rank k', x: ({ k }) => k, series: ({ p }) => `p = ${p}` },
  // A long flat tail far below k equal singular values is the worst case.
  extremal: () => [{ A: twoClusters(new Random(1), 20, 20, 1, 19, 1e-4), k: 1, p: 3 }],
  measure({ A, k, p }, runs, ref) {
    assume(k + p <= Math.min(A.rows, A.cols), 'k + p > min(m, n)');
    const tail = tailOf(ref.of(A).singularValues(), k);
    assume(ref.of(A).normF().times(1e-8).lessThan(tail), 'the tail is near the rounding level');
    const limit = real(k)
      .over(p - 1)
      .plus(1)
      .times(tail.times(LAMBDA).pow(2));
    const exceeds = (Q: Matrix): boolean =>
      limit.lessThan(ref.of(Q).times(ref.of(Q.transpose()).times(A)).minus(A).sumOfSquares());
    return [
      failureRate(`error above ${LAMBDA} times the bound`, runs.filter(exceeds).length, TRIALS, real(1).over(LAMBDA)),
    ];
  },
  mutants: [
    {
      name: 'the columns of Q are normalized, but not orthogonalized',
      run: (input, machine) =>
        bases(input, machine, (E, Omega) => {
          const sample = E.times(Omega);
          const norms = vectorOf(sample.cols, (j) => plainNorm(sample.column(j)));
          return sample.map((s, _, j) => s / norms[j]);
        }),
    },
  ],
});

interface FixedAccuracyCase {
  readonly A: Matrix;
  readonly epsilon: number;
  readonly blockSize: number;
  readonly format: string;
}

interface Found {
  readonly loop: LowRank;
  readonly block: LowRank;
}

function optionsOf({ epsilon, blockSize, format }: FixedAccuracyCase, machine: Machine): BlockedRangeOptions {
  return { epsilon, blockSize, precisions: [machine.arithmetic('u', format)], random: machine.random };
}

function find(input: FixedAccuracyCase, machine: Machine, errorOf?: BlockedRangeOptions['errorOf']): Found {
  const { range: found, block } = fixedAccuracyLowRank(input.A, { ...optionsOf(input, machine), errorOf });
  assume(found.converged, 'rounding errors keep the loop from ending');
  return { loop: found.block, block };
}

/** As printed, with the whole of ε for the loop and again for the truncation. */
function spendingTwice(input: FixedAccuracyCase, machine: Machine): Found {
  const options = optionsOf(input, machine);
  const loop = blockedRange(input.A, options).block;
  return {
    loop,
    block: recompress(loop, { epsilon: input.epsilon, norm: 'frobenius', relativeTo: 'itself' }, options.precisions[0]),
  };
}

/** One large singular value and a flat tail, of which each stage can drop almost all that it is allowed. */
const flatTail = (format: string): FixedAccuracyCase => ({
  A: Matrix.diagonal(vectorOf(32, (i) => (i === 0 ? 1 : 0.003))),
  epsilon: 0.01,
  blockSize: 1,
  format,
});

export const algorithm64 = defineClaim({
  id: 'mary-habilitation/alg-6.4',
  title: 'The fixed-accuracy range finder meets its tolerance',
  kind: 'first-order',
  allowance: 'Rounding may add 4 (m + n) u ‖A‖, which must be at most a tenth of ε ‖A‖.',
  source,
  where: 'Algorithm 6.4',
  statement: String.raw`\|A - Q B\|_F \lesssim \frac{\varepsilon}{\sqrt 2} \|A\|_F, \quad \|A - X Y^T\|_F \lesssim \varepsilon \|A\|_F`,
  hypotheses: [FROBENIUS, 'The loop ends by its test.'],
  repair: 'The loop and the last truncation each get ε / √2.',
  generate(draw): FixedAccuracyCase {
    const format = draw.pick([D, S]);
    return {
      A: drawDecaying(draw, 20, 0.2),
      epsilon: draw.logUniform(0.3, format === D ? 1e-10 : 2e-4),
      blockSize: draw.integer(1, 5),
      format,
    };
  },
  fromMatrix: (A) => [{ A, epsilon: 1e-6, blockSize: 16, format: D }],
  matrixTreatment: UNBOUNDED_EXPONENT,
  run: (input, machine): Found => find(input, machine),
  plot: { axis: 'ε', x: ({ epsilon }) => epsilon, series: ({ format }) => namesOf(format) },
  extremal: () => [flatTail(D), flatTail(S)],
  measure({ A, epsilon, format }, { loop, block }, ref) {
    const [norm, rounding] = [ref.of(A).normF(), roundoffOf(format).times(4 * (A.rows + A.cols))];
    assume(rounding.times(10).atMost(epsilon), 'ε is too near to u');
    return [
      atMost(
        '‖A − Q B‖',
        approximationError(ref, A, loop),
        real(0.5).sqrt().times(epsilon).plus(rounding).times(norm),
        { relativeTo: norm },
      ),
      atMost('‖A − X Yᵀ‖', approximationError(ref, A, block), rounding.plus(epsilon).times(norm), { relativeTo: norm }),
    ];
  },
  mutants: [
    {
      name: 'the test looks at the newest block alone',
      run: (input, machine) => find(input, machine, (_, { Y }) => plainNorm(Y.data)),
    },
    { name: 'the tolerance is spent twice', run: spendingTwice },
  ],
  errata: [
    {
      name: 'tolerance-spent-twice',
      stated: String.raw`\|A - X Y^T\| \le \varepsilon \|A\|`,
      explanation:
        'The loop may leave an error of ε ‖A‖, and the last truncation adds as much again, orthogonally. With one singular value 1, 31 of 0.003 and ε = 0.01, the error is about 1.4 ε in the Frobenius norm. Only the constant is affected.',
      repair: 'Use ε / √2 in both places.',
      counterexample: () => flatTail(D),
      run: spendingTwice,
      measure: ({ A, epsilon }, { block }, ref) => [
        atMost('‖A − X Yᵀ‖', approximationError(ref, A, block), ref.of(A).normF().times(epsilon)),
      ],
    },
  ],
});
