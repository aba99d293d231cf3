/** Section 5.2: multiword products over the reals. */
import { type MultiwordOptions, multiwordProduct, splitIntoWords } from '../../../src/algorithms/dense/multiword.js';
import { extendedSum, fabsumProduct } from '../../../src/algorithms/summation/fabsum.js';
import { unbounded, unitRoundoff } from '../../../src/arithmetic/format.js';
import { drawEntries } from '../../../src/generators/families.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { range } from '../../../src/matrix/vector.js';
import { gamma, real, roundoffOf } from '../../../src/reference/real.js';
import { entrywise } from '../../../src/verify/checks.js';
import { defineClaim } from '../../../src/verify/claim.js';
import type { Machine } from '../../../src/verify/machine.js';
import { losesBits, runsIn, truncates } from '../../../src/verify/mutants.js';
import { B as bf16, D, H, namesOf, S, UNBOUNDED_EXPONENT } from '../../common/formats.js';
import { absProduct } from '../../common/measures.js';
import { source } from '../source.js';
import { IN_RANGE } from './hypotheses.js';

interface SplitCase {
  readonly low: string;
  readonly w: number;
  readonly A: Matrix;
}

const LOW_FORMATS = [H, bf16, unbounded('e4m3')];

/** 1 + u/2 + u²/4 + ..., ending on a midpoint: each word leaves nearly the largest rest that it can. */
function worstToSplit(low: string, w: number): number {
  const ratio = unitRoundoff(low) / 2;
  return range(w).reduce((x, i) => x + ratio ** i, 2 * ratio ** w);
}

/** Just under the first midpoint, so that the second word is as large as it can be, and itself on a midpoint. */
function largestSecondWord(low: string): number {
  const u = unitRoundoff(low);
  return 1 + u - 1.5 * u * u;
}

export const equation52 = defineClaim({
  id: 'mary-habilitation/eq-5.2',
  title: 'w words of t bits hold w t bits, and one more for each word after the first',
  kind: 'rigorous',
  source,
  where: '(5.1) and (5.2)',
  statement: String.raw`\Bigl|A - \sum_{i<w} u_\mathrm{low}^i A_i\Bigr| \le 2^{1-w} u_\mathrm{low}^w |A|, \quad A_i = \mathrm{fl}_\mathrm{low}\Bigl(u_\mathrm{low}^{-i} \bigl(A - \sum_{k<i} u_\mathrm{low}^k A_k\bigr)\Bigr)`,
  hypotheses: ['Rounding is to nearest.', IN_RANGE],
  repair:
    '(5.2) has no factor 2^(1−w). Section 5.1 gives it for w = 2, as the 2t + 1 bits, and we check it for every w.',
  generate: (draw): SplitCase => ({
    low: draw.pick(LOW_FORMATS),
    w: draw.integer(1, 4),
    A: drawEntries(draw, draw.size(8), draw.size(8)),
  }),
  fromMatrix: (A) => [
    { low: H, w: 2, A },
    { low: bf16, w: 3, A },
  ],
  matrixTreatment: UNBOUNDED_EXPONENT,
  run: ({ low, w, A }, machine) => splitIntoWords(A, w, machine.arithmetic('u_low', low)),
  plot: { axis: 'words w', x: ({ w }) => w, series: ({ low }) => namesOf(low) },
  extremal: () => [1, 2, 3, 4].map((w) => ({ low: H, w, A: Matrix.column([worstToSplit(H, w), 1 / 3]) })),
  measure({ low, w, A }, words, ref) {
    const u = roundoffOf(low);
    const sum = ref.sum(words.map((word, i) => ref.of(word).scaledBy(u.pow(i))));
    return [entrywise('|A − Σ uⁱ Aᵢ|', sum.minus(A), A.abs(), u.over(2).pow(w).times(2))];
  },
  mutants: [
    {
      name: 'the third word is divided by u, not u²',
      run: ({ low, w, A }, machine) =>
        splitIntoWords(A, w, machine.arithmetic('u_low', low)).map((word, i) =>
          i === 2 ? word.map((a) => a * unitRoundoff(low)) : word,
        ),
    },
    truncates(),
  ],
});

interface MultiwordCase extends SplitCase {
  readonly B: Matrix;
  readonly high: string;
  readonly mode: 'nearest-even' | 'toward-zero';
  /** The block size of FABsum, whose outer sum is in fp64. Without it, sums are recursive. */
  readonly b?: number;
}

function optionsOf({ low, w, high, mode, b }: MultiwordCase, machine: Machine): Required<MultiwordOptions> {
  const fast = machine.arithmetic('u_high', high, mode);
  const accurateSum = (sums: Float64Array): number => extendedSum(sums, machine.arithmetic('outer sum', D), fast);
  return {
    words: w,
    low: machine.arithmetic('u_low', low),
    high: fast,
    multiply: (Ai, Bj) => (b ? fabsumProduct(Ai, Bj, { blockSize: b, fast, accurateSum }) : Ai.times(Bj, fast)),
  };
}

function dot(w: number, x: readonly number[], y: readonly number[], rest: Partial<MultiwordCase> = {}): MultiwordCase {
  return { low: H, w, high: S, mode: 'nearest-even', A: Matrix.fromRows([x]), B: Matrix.column(y), ...rest };
}

export const theorem51 = defineClaim({
  id: 'mary-habilitation/thm-5.1',
  title: 'Error of a multiword matrix product',
  kind: 'first-order',
  allowance:
    'The bound is multiplied by ((1 + u_low) / (1 − u_low))², which covers the dropped terms, since word i is at most (1 + u_low) |A|.',
  source,
  where: 'Theorem 5.1',
  statement: String.raw`|\widehat C - A B| \le \bigl((w + 1) u_\mathrm{low}^w + \gamma^\mathrm{high}_{n + w^2 - 1}\bigr) |A| |B| + O(u_\mathrm{high} u_\mathrm{low} + u_\mathrm{low}^{w+1})`,
  hypotheses: [
    'The words are rounded to nearest, and the products with i + j < w are formed.',
    'An accumulator that truncates has 2 u_high in place of u_high.',
    IN_RANGE,
  ],
  generate(draw): MultiwordCase {
    const [low, w, high] = [draw.pick(LOW_FORMATS), draw.integer(1, 3), draw.pick([S, D])];
    const [mode, b] = [draw.pick(['nearest-even', 'toward-zero']), high === S ? draw.pick([undefined, 8]) : undefined];
    const [m, n, q] = [draw.size(3), draw.size(draw.pick([4, 150])), draw.size(3)];
    return { low, w, high, mode, b, A: drawEntries(draw, m, n), B: drawEntries(draw, n, q) };
  },
  cases: 60,
  fromMatrix(A) {
    const shared = {
      A,
      B: A.block(0, 0, Math.min(A.rows, 8), A.cols).transpose(),
      high: S,
      mode: 'nearest-even',
    } as const;
    return [
      { ...shared, low: H, w: 2 },
      { ...shared, low: bf16, w: 3 },
    ];
  },
  matrixTreatment: `A times its first 8 rows, transposed. ${UNBOUNDED_EXPONENT}`,
  run: (input, machine) => multiwordProduct(input.A, input.B, optionsOf(input, machine)),
  plot: {
    axis: 'inner dimension n',
    x: ({ A }) => A.cols,
    series: ({ w, high }) => `w = ${w}, sums in ${namesOf(high)}`,
  },
  extremal() {
    const afterOne = (size: number): number[] => range(512).map((k) => (k === 0 ? 1 : size * 2 ** -24));
    const ones = range(512).map(() => 1);
    return [
      dot(1, [worstToSplit(H, 1)], [worstToSplit(H, 1)]),
      dot(2, [largestSecondWord(H)], [largestSecondWord(H)], { high: D }),
      dot(2, afterOne(1), ones),
      dot(2, afterOne(2), ones),
      dot(2, afterOne(2 - 2 ** -10), ones, { mode: 'toward-zero' }),
    ];
  },
  measure({ low, w, high, mode, A, B }, computed, ref) {
    const [u, uHigh] = [roundoffOf(low), roundoffOf(high).times(mode === 'toward-zero' ? 2 : 1)];
    const leading = gamma(A.cols + w * w - 1, uHigh).plus(u.pow(w).times(w + 1));
    const allowance = u.plus(1).over(real(1).minus(u)).pow(2);
    return [entrywise('|Ĉ − AB|', ref.of(A).times(B).minus(computed), absProduct(ref, A, B), leading.times(allowance))];
  },
  mutants: [
    {
      name: 'A₁ B₀ is left out',
      run(input, machine) {
        const options = optionsOf(input, machine);
        let count = 0;
        const multiply = (Ai: Matrix, Bj: Matrix): Matrix =>
          count++ === input.w ? new Matrix(Ai.rows, Bj.cols) : options.multiply(Ai, Bj);
        return multiwordProduct(input.A, input.B, { ...options, multiply });
      },
    },
    runsIn('fp16', 'u_high'),
    losesBits(1, 'u_high'),
  ],
});
