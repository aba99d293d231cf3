/** Section 6.1: QR with column pivoting, and with randomized pivoting. */
import { type AdaptiveQr, adaptiveQr } from '../../../src/algorithms/lowrank/adaptive-qr.js';
import { largestColumn, type Pivoting, randomizedPivoting } from '../../../src/algorithms/lowrank/pivoting.js';
import { kahan } from '../../../src/generators/classic.js';
import { withScaling } from '../../../src/generators/random-matrices.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { plainNorm, range } from '../../../src/matrix/vector.js';
import type { Oracle } from '../../../src/reference/oracle.js';
import { type RealLike, real } from '../../../src/reference/real.js';
import { assume, atMost, type Check, entrywise, failureRate } from '../../../src/verify/checks.js';
import { defineClaim } from '../../../src/verify/claim.js';
import type { Machine } from '../../../src/verify/machine.js';
import { D } from '../../common/formats.js';
import { source } from '../source.js';
import { approximationError, drawDecaying } from './spectra.js';

/** ‖R(k:m, j)‖₂² ≤ factor · R_kk² for all j > k. */
function diagonalDominates(ref: Oracle, R: Matrix, factor: RealLike): Check {
  const squares = ref.of(R).entrywiseTimes(R);
  const below = ref.of(Matrix.build(R.rows, R.rows, (k, i) => Number(i >= k))).times(squares);
  const [norms, pivots] = [
    below.rearranged(R.rows, R.cols, (k, j) => (j > k ? k * R.cols + j : -1)),
    squares.rearranged(R.rows, R.cols, (k) => k * R.cols + k),
  ];
  return entrywise('‖R(k:m, j)‖² against R_kk²', norms, pivots.scaledBy(factor));
}

interface QrCase {
  readonly A: Matrix;
  readonly epsilon: number;
}

function inFp64({ A, epsilon }: QrCase, machine: Machine, pivoting?: Pivoting): AdaptiveQr {
  return adaptiveQr(A, { epsilon, precisions: [machine.arithmetic('u', D)], pivoting });
}

function meetsTolerance({ A, epsilon }: QrCase, { block }: AdaptiveQr, ref: Oracle): Check {
  const norm = ref.of(A).normF();
  return atMost(
    '‖A P − Q R‖',
    approximationError(ref, A, block),
    real(epsilon)
      .times(1 + 2 ** -20)
      .plus(2 ** -44)
      .times(norm),
    { relativeTo: norm },
  );
}

const smallestColumn = (): Pivoting => {
  const usual = largestColumn();
  return (state) => {
    const norms = state.perm.map((_, j) =>
      j < state.k ? Infinity : plainNorm(state.columns.row(j).subarray(state.k)),
    );
    return { ...usual(state), column: state.perm[norms.indexOf(Math.min(...norms))] };
  };
};

export const equation61 = defineClaim({
  id: 'mary-habilitation/eq-6.1',
  title: 'Column pivoting makes each diagonal entry of R dominate what is left',
  kind: 'identity',
  source,
  where: 'Equation (6.1) and Algorithm 6.1',
  statement: String.raw`|R_{kk}| \ge \|R_{k:m,j}\|_2 \quad (j \ge k), \qquad \|A P - Q R\|_F \le \varepsilon \|A\|_F`,
  hypotheses: [
    'fp64 stands for exact arithmetic. A downdated norm keeps half its digits, so both bounds get a factor 1 + 2⁻²⁰, and the second a term 2⁻⁴⁴ ‖A‖F.',
  ],
  repair:
    'Step 9 takes the largest column, and step 5 compares with ε ‖A‖. A norm that has lost half its digits is computed anew.',
  generate: (draw): QrCase => ({
    A: withScaling(draw.random(), drawDecaying(draw, 12, 1e-3), 0, draw.pick([0, 8])),
    epsilon: draw.logUniform(1e-12, 0.1),
  }),
  fromMatrix: (A) => [1e-4, 1e-10].map((epsilon) => ({ A, epsilon })),
  matrixTreatment: 'The matrix is factorized as it is, in fp64.',
  run: (input, machine): AdaptiveQr => inFp64(input, machine),
  plot: { axis: 'ε', x: ({ epsilon }) => epsilon, series: () => 'fp64' },
  extremal: () =>
    [
      kahan(10),
      Matrix.fromRows([
        [1, 1, 1],
        [0, 1e-10, 0],
        [0, 0, 1e-9],
      ]),
    ].map((A) => ({ A, epsilon: 1e-12 })),
  measure: (input, output, ref) => [diagonalDominates(ref, output.R, 1 + 2 ** -20), meetsTolerance(input, output, ref)],
  mutants: [
    { name: 'the smallest column is the pivot', run: (input, machine) => inFp64(input, machine, smallestColumn()) },
    { name: 'norms are downdated without a guard', run: (input, machine) => inFp64(input, machine, largestColumn(0)) },
  ],
});

interface SketchCase {
  readonly A: Matrix;
  readonly blockSize: number;
  /** The distortion, which the text also calls ε. */
  readonly e: number;
}

const [TRIALS, DELTA] = [24, 0.125];

function sketchedRuns(
  { A, blockSize, e }: SketchCase,
  machine: Machine,
  change = (pivoting: Pivoting): Pivoting => pivoting,
): Matrix[] {
  const p = Math.ceil((4 / (e ** 2 - e ** 3)) * Math.log((2 * A.cols * Math.min(A.rows, A.cols)) / DELTA));
  return range(TRIALS).map(
    () => inFp64({ A, epsilon: 1e-10 }, machine, change(randomizedPivoting(machine.random, blockSize, p))).R,
  );
}

export const equation62 = defineClaim({
  id: 'mary-habilitation/eq-6.2',
  title: 'Randomized pivoting keeps the diagonal of R nearly dominant',
  kind: 'probabilistic',
  test: `Of ${TRIALS} factorizations with independent sketches, each may fail with probability Δ = ${DELTA}. The false-alarm probability of a case is at most 10⁻¹².`,
  source,
  where: 'Equation (6.2) and Algorithm 6.2',
  statement: String.raw`P\Bigl(|R_{kk}| \ge \sqrt{\tfrac{1 - e}{1 + e}}\, \|R_{k:m,j}\|_2 \text{ for all } j > k\Bigr) \ge 1 - \Delta`,
  hypotheses: [
    'The oversampling is ⌈4 log(2 n k / Δ) / (e² − e³)⌉, which is a hundred rows or more. The usual few are not covered.',
    'Each block of pivots has a fresh sketch of the trailing matrix.',
    'fp64 stands for exact arithmetic, and the factorization ends at 10⁻¹⁰ ‖A‖F.',
  ],
  generate: (draw): SketchCase => ({
    A: drawDecaying(draw, 6),
    blockSize: draw.integer(1, 3),
    e: draw.pick([0.625, 0.5]),
  }),
  cases: 8,
  fromMatrix(A) {
    assume(A.rows * A.cols <= 1e4, `${TRIALS} factorizations of more than 10⁴ entries take too long`);
    return [{ A, blockSize: 16, e: 0.625 }];
  },
  matrixTreatment: 'The matrix is factorized as it is, in fp64.',
  run: (input, machine): Matrix[] => sketchedRuns(input, machine),
  plot: { axis: 'columns n', x: ({ A }) => A.cols, series: ({ blockSize }) => `b = ${blockSize}` },
  extremal: () => [
    // The two long columns are nearly parallel, so the short one must come second.
    {
      A: Matrix.fromRows([
        [4, 4, 0],
        [0, 0.01, 0],
        [0, 0, 1],
      ]),
      blockSize: 1,
      e: 0.625,
    },
    // The short columns are just too short to come first.
    { A: Matrix.diagonal([0.57, 0.57, 0.57, 1]), blockSize: 2, e: 0.5 },
  ],
  measure({ e }, runs, ref) {
    const factor = real(1 + e).over(1 - e);
    return [failureRate('(6.2)', runs.filter((R) => !diagonalDominates(ref, R, factor).holds).length, TRIALS, DELTA)];
  },
  mutants: [
    {
      name: 'the sketch is never updated',
      run: (input, machine) =>
        sketchedRuns(input, machine, (pivoting) => (state) => {
          // The zero padding hands over whole columns of A in place of the trailing matrix.
          const original = input.A.pickColumns(state.perm).transpose();
          return pivoting({ ...state, columns: Matrix.fromBlocks([[new Matrix(original.rows, state.k), original]]) });
        }),
    },
  ],
});
