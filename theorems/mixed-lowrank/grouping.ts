/** (2.18) and (2.23): which columns go in which precision, and when the low-rank form pays. */
import { type Block, LowRank, storedEntries } from '../../src/algorithms/lowrank/low-rank.js';
import {
  compressMixed,
  type Grouping,
  groupByNorm,
  type MixedCompression,
  type MixedLowRank,
  splitIntoGroups,
} from '../../src/algorithms/lowrank/mixed-precision.js';
import { startOfTail } from '../../src/algorithms/lowrank/truncation.js';
import { formatOf, unitRoundoff } from '../../src/arithmetic/format.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm, range, vectorOf } from '../../src/matrix/vector.js';
import { Real, real, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost, satisfied } from '../../src/verify/checks.js';
import { defineClaim, type Mutant } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { B, D, S, vectorStoredIn } from '../common/formats.js';
import { type CompressionCase, compressions } from './compressions.js';
import { drawAccuracy, precisionsOf } from './precisions.js';
import { source } from './source.js';

interface Spectrum {
  readonly sigma: Float64Array;
  /** ε β. */
  readonly tol: number;
  readonly formats: readonly string[];
}

const groupedBy =
  (grouping: Grouping) =>
  ({ sigma, tol, formats }: Spectrum): number[] =>
    grouping(sigma, tol, formats.map(unitRoundoff));

const notRestarted: Grouping = (sizes, tol, roundoffs) => [
  0,
  ...[...roundoffs.slice(1), 1].map((u) => startOfTail(sizes, sizes.length, tol / u)),
];

const spectrumMutants: Mutant<Spectrum, number[]>[] = [
  { name: 'the sum is not restarted for each group', run: groupedBy(notRestarted) },
  {
    name: 'the value that overflows a group stays in it',
    run: (input) =>
      groupedBy(groupByNorm)(input).map((bound, k, all) => (k < all.length - 1 ? Math.max(0, bound - 1) : bound)),
  },
  {
    name: 'u is taken as 2^(1 − t)',
    run: groupedBy((sizes, tol, roundoffs) =>
      groupByNorm(
        sizes,
        tol,
        roundoffs.map((u) => 2 * u),
      ),
    ),
  },
];

export const equation218 = defineClaim({
  id: 'mixed-lowrank/eq-2.18',
  title: 'Each group is as large as its precision allows',
  kind: 'identity',
  source,
  where: '(2.3), (2.17) and (2.18)',
  statement: String.raw`i_k = \min \Bigl\{ i : \sum_{j=i}^{i_{k+1}-1} \sigma_j^2 \le (\varepsilon \beta / u_k)^2 \Bigr\}, \quad i_1 = 1, \quad i_{p+1} = r + 1`,
  hypotheses: [
    'The singular values are sorted.',
    'A sum of squares either equals its limit or differs from it by more than the rounding of fp64.',
  ],
  generate(draw): Spectrum {
    const [n, { formats }, tol, random] = [draw.size(24), drawAccuracy(draw), draw.pick([5, 13, 1]), draw.random()];
    // Small multiples of the limits' scales give flat stretches, ties and sums that meet a limit exactly.
    const scales = [1, ...formats.slice(1).map((format) => 1 / unitRoundoff(format))];
    return { sigma: vectorOf(n, () => random.pick([0, 1, 1, 3, 4, 5, 12]) * random.pick(scales)), tol, formats };
  },
  prepare: (input) => ({ ...input, sigma: vectorStoredIn(B, input.sigma.map(Math.abs)).sort().reverse() }),
  run: groupedBy(groupByNorm),
  plot: {
    axis: 'number of singular values',
    x: ({ sigma }) => sigma.length,
    series: ({ formats }) => `p = ${formats.length}`,
  },
  extremal: () =>
    [[2 ** 26, 3 * 2 ** 24, 1024, 768, 4, 3], new Array<number>(30).fill(256), [0, 0, 0]].map((sigma) => ({
      sigma: Float64Array.from(sigma),
      tol: 5,
      formats: [D, S, B],
    })),
  measure({ sigma, tol, formats }, bounds) {
    const p = formats.length;
    // The discarded tail follows the same rule, as a last group with u = 1.
    const ends = [...bounds, sigma.length];
    const consecutive = bounds.length === p + 1 && ends[0] === 0 && ends.every((end, k) => end >= (ends[k - 1] ?? 0));
    if (!consecutive) return [satisfied('the groups are consecutive and cover 1 to r', false)];
    return range(p, 1).flatMap((k) => {
      const limit = real(tol)
        .over(k < p ? roundoffOf(formats[k]) : 1)
        .pow(2);
      const fits = (start: number): boolean => {
        const excess = Real.sum(Array.from(sigma.subarray(start, ends[k + 1]), (s) => real(s).pow(2))).minus(limit);
        assume(
          excess.isZero() || limit.times(2 ** -45).lessThan(excess.abs()),
          'a sum is within rounding of its limit',
        );
        return excess.atMost(0);
      };
      const name = k < p ? `group ${k + 1}` : 'the tail';
      return [
        satisfied(`${name} is within its limit`, fits(ends[k])),
        satisfied(`${name} has no room for the next larger value`, ends[k] === 0 || !fits(ends[k] - 1)),
      ];
    });
  },
  mutants: spectrumMutants,
});

function store(
  input: CompressionCase,
  machine: Machine,
  steps?: MixedCompression,
): { groups: MixedLowRank; stored: Block } {
  const [tol, precisions] = [input.epsilon * plainNorm(input.A.data), precisionsOf(input, machine)];
  return { groups: splitIntoGroups(input.A, tol, precisions), stored: compressMixed(input.A, tol, precisions, steps) };
}

export const equation223 = defineClaim({
  id: 'mixed-lowrank/eq-2.23',
  title: 'A block is stored in low-rank form exactly when that takes no more bits',
  kind: 'cost',
  source,
  where: '(2.22) and (2.23)',
  statement: String.raw`(m + n) \sum_{k=1}^p c_k r_k \le m n, \quad c_k = \mathrm{bits}_k / \mathrm{bits}_1`,
  hypotheses: ['The block is m x n. With one precision this is (2.22).'],
  ...compressions,
  run: (input, machine) => store(input, machine),
  // Ranks (1, 1, 1) and (1, 1, 2) fail (2.22) and pass (2.23), the second with equality. Ranks (2, 0, 1) fail both.
  extremal: () => [
    ...[
      [1, 1e-4, 1e-9, 0],
      [1, 1e-4, 1e-9, 1e-9],
      [1, 1, 1e-9, 0],
    ].map((sigma) => ({
      A: Matrix.diagonal(sigma),
      epsilon: 1e-10,
      formats: [D, S, B],
    })),
    { A: Matrix.diagonal([1, 1, 0, 0]), epsilon: 1e-10, formats: [D] },
  ],
  measure({ A, formats }, { groups, stored }) {
    const bits = formats.map((format) => formatOf(format).bits);
    const dense = A.data.length * bits[0];
    const factored = groups.groups.reduce((sum, { X, Y }, k) => sum + (X.data.length + Y.data.length) * bits[k], 0);
    const weightedRank = Real.sum(groups.groups.map(({ rank }, k) => real(bits[k] * rank).over(bits[0])));
    const pays = weightedRank.times(A.rows + A.cols).atMost(A.rows * A.cols);
    return [
      satisfied('the block is in low-rank form if and only if (2.23) holds', stored instanceof LowRank === pays),
      atMost('stored bits, against the dense block', stored instanceof LowRank ? factored : dense, dense),
    ];
  },
  mutants: [
    {
      name: '(2.22) decides for mixed blocks',
      run: (input, machine) =>
        store(input, machine, { pays: (block) => storedEntries(block) <= block.rows * block.cols }),
    },
    {
      name: 'every block is kept in low-rank form',
      run: (input, machine) => store(input, machine, { pays: () => true }),
    },
  ],
});
