/** Chapter 9: storage and operation counts of BLR and its extensions. */
import { compressBlocks } from '../../../src/algorithms/blr/blr-matrix.js';
import { type FrontCost, prunedTreeCost, wholeTreeCost } from '../../../src/algorithms/blr/dissection-costs.js';
import { flatTree } from '../../../src/algorithms/lowrank/cluster-tree.js';
import { type Block, LowRank, storedEntries } from '../../../src/algorithms/lowrank/low-rank.js';
import { compressByQr } from '../../../src/algorithms/lowrank/truncation.js';
import { Arithmetic } from '../../../src/arithmetic/arithmetic.js';
import { Random } from '../../../src/arithmetic/random.js';
import { normalMatrix } from '../../../src/generators/random-matrices.js';
import { range } from '../../../src/matrix/vector.js';
import { Real, real } from '../../../src/reference/real.js';
import { atMost, type Check, equal, growsLike } from '../../../src/verify/checks.js';
import { defineClaim } from '../../../src/verify/claim.js';
import { D } from '../../common/formats.js';
import { source } from '../source.js';
import {
  type Blr2Case,
  blr2Count,
  blr2Exponent,
  blr2Order,
  type Cost,
  type MblrCase,
  mblrCounts,
  mblrOrder,
} from './structured.js';

/** q x q blocks of order t, of which the p nearest to the diagonal in each row are of full rank. */
type BlrCase = Readonly<Record<'q' | 't' | 'r' | 'p', number>>;

function blrEntries({ q, t, r, p }: BlrCase, entries: (block: Block) => number = storedEntries): number {
  const [n, random, fp] = [q * t, new Random(q), new Arithmetic(D)];
  const A = new LowRank(normalMatrix(random, n, r), normalMatrix(random, n, r))
    .toDense()
    .map((a, i, j) => (2 * Math.abs(Math.floor(i / t) - Math.floor(j / t)) < p ? random.normal() : a));
  const { blocks } = compressBlocks(A, flatTree(n, t), (block) => compressByQr(block, 1e-10, fp));
  return blocks.flat().reduce((sum, block) => sum + entries(block), 0);
}

/** Storage ≤ 2 √(2 p r n³), compared in squares. */
function leastStorage({ q, t, r, p }: BlrCase, storage: number): Check {
  return atMost(
    'storage² at the best block size',
    real(storage).pow(2),
    real(q * t)
      .pow(3)
      .times(8 * p * r),
  );
}

export const equation92 = defineClaim({
  id: 'mary-habilitation/eq-9.2',
  title: 'Storage of a BLR matrix',
  kind: 'cost',
  source,
  where: 'Equation (9.2)',
  statement: String.raw`\text{entries} \le p t n + 2 n^2 r / t, \quad \text{which is } 2 \sqrt{2 p r n^3} \text{ at } t = \sqrt{2 n r / p}`,
  hypotheses: [
    'All blocks have order t.',
    'At most p blocks of a block row are of full rank, and the others have rank at most r.',
  ],
  repair: 'The printed least value, √(2 p r n³), is that of each of the two terms, so we double it.',
  generate(draw): BlrCase {
    const [m, r, p] = [draw.size(3), draw.integer(1, 2), draw.pick([1, 3])];
    return draw.boolean() ? { t: 2 * r * m, q: m * p, r, p } : { t: draw.integer(1, 10), q: draw.size(8), r, p };
  },
  cases: 20,
  run: (input): number => blrEntries(input),
  plot: { axis: 'order n', x: ({ q, t }) => q * t, series: ({ p }) => `p = ${p}` },
  extremal: () => [{ q: 8, t: 16, r: 1, p: 1 }],
  measure(input, storage) {
    const { q, t, r, p } = input;
    const general = atMost('storage', storage, p * q * t ** 2 + 2 * q ** 2 * t * r);
    return p * t === 2 * q * r ? [general, leastStorage(input, storage)] : [general];
  },
  mutants: [
    {
      name: 'low-rank blocks are also kept dense',
      run: (input) =>
        blrEntries(input, (block) => storedEntries(block) + (block instanceof LowRank ? block.rows * block.cols : 0)),
    },
  ],
});

const BLR2_CONSTANTS = { storage: 4, flops: 8 };
const COSTS = ['storage', 'flops'] as const;

export const equation98 = defineClaim({
  id: 'mary-habilitation/eq-9.8',
  title: 'Storage and LU operations of a BLR² matrix',
  kind: 'cost',
  source,
  where: 'Equations (9.8) and (9.9)',
  statement: String.raw`\text{entries} \le ${BLR2_CONSTANTS.storage}\, n^{\frac{4 - \alpha - \beta}{3 - \alpha - \beta}}, \quad \text{flops} \le ${BLR2_CONSTANTS.flops}\, n^{\frac{9 - \alpha - 2 \beta}{5 - \alpha - 2 \beta}}`,
  hypotheses: [
    'Every block off the diagonal shares bases of size t^β, and its coupling matrix keeps the rank t^α.',
    'The block size t is the best one for each cost. The constants are ours.',
  ],
  generate(draw): Blr2Case {
    const [alpha, beta] = draw.pick([
      [0, 0],
      [0, 0.5],
      [0.5, 0.5],
    ]);
    return { cost: draw.pick(COSTS), alpha, beta, t: draw.integer(2, beta === 0 ? 5 : 10) };
  },
  cases: 12,
  run: (input): number => blr2Count(input),
  plot: { axis: 'order n', x: blr2Order, series: ({ cost, alpha, beta }) => `${cost}, α = ${alpha}, β = ${beta}` },
  extremal: (): Blr2Case[] => [
    { cost: 'storage', alpha: 0, beta: 0, t: 6 },
    { cost: 'flops', alpha: 0, beta: 0, t: 8 },
    { cost: 'flops', alpha: 0, beta: 0.5, t: 16 },
    { cost: 'flops', alpha: 0.5, beta: 0.5, t: 16 },
  ],
  measure: (input, count) => [
    atMost(input.cost, count, real(blr2Order(input)).pow(blr2Exponent(input)).times(BLR2_CONSTANTS[input.cost])),
  ],
  mutants: [
    { name: 'the bases are not shared', run: (input) => blr2Count(input, input.cost === 'storage' ? 0 : undefined) },
  ],
});

export const theorem93 = defineClaim({
  id: 'mary-habilitation/thm-9.3',
  title: 'Storage and LU operations of a multilevel BLR matrix',
  kind: 'cost',
  source,
  where: 'Theorem 9.3',
  statement: String.raw`\text{entries} \le (2 \ell + 1)\, n^{\frac{\ell + 2}{\ell + 1}} r^{\frac{\ell}{\ell + 1}}, \quad \text{flops} \le 20 \ell^2\, n^{\frac{\ell + 3}{\ell + 1}} r^{\frac{2 \ell}{\ell + 1}}`,
  hypotheses: [
    'On all ℓ levels, every block off the diagonal has rank r and keeps it.',
    'n = r q^(ℓ+1), with q blocks to a row on each level, so that the two powers are n r q and n r² q². The constants are ours.',
  ],
  generate(draw): MblrCase {
    const levels = draw.integer(1, 4);
    return { levels, r: draw.integer(1, 3), q: draw.integer(2, [8, 4, 3, 2][levels - 1]) };
  },
  cases: 10,
  run: (input): Record<Cost, number> => mblrCounts(input),
  plot: { axis: 'order n', x: mblrOrder, series: ({ levels }) => `ℓ = ${levels}` },
  extremal: () => [12, 5, 4, 3].map((q, k) => ({ levels: k + 1, r: 1, q })),
  measure(input, { storage, flops }) {
    const [{ levels, r, q }, n] = [input, mblrOrder(input)];
    return [
      atMost('storage', storage, (2 * levels + 1) * n * r * q),
      atMost('flops', flops, 20 * levels ** 2 * n * (r * q) ** 2),
    ];
  },
  mutants: [
    {
      name: 'the block sizes do not grow with n',
      run: (input) => mblrCounts(input, (_, r, levels) => range(levels).map((level) => r * 2 ** (levels + 1 - level))),
    },
  ],
});

interface SparseSolveCase {
  /** 0 for dense fronts, 1 for BLR and 2 for two-level BLR. */
  readonly levels: number;
  /** The nonzeros of the right-hand side, as points of the unit cube. */
  readonly points: readonly (readonly number[])[];
}

const SIDES = [2 ** 10, 2 ** 11, 2 ** 12];
const ORDERS = SIDES.map((N) => N ** 3);

/** The storage bound of Theorem 9.3 for r = 1. A solve costs two operations for each entry. */
const frontCost =
  (levels: number): FrontCost =>
  (m) =>
    Math.ceil((2 * levels + 1) * m ** ((levels + 2) / (levels + 1)));

export const equation912 = defineClaim({
  id: 'mary-habilitation/eq-9.12',
  title: 'Cost of a triangular solve with a sparse right-hand side',
  kind: 'cost',
  source,
  where: 'Equation (9.12)',
  statement: String.raw`\text{cost} \le p \sum_{\ell = 0}^{\log_2 N} \mathcal{C}(N^2 / 4^\ell) = O(n^{4/3}), \; O(n), \; O(n^{8/9}) \quad \text{for dense, BLR and two-level fronts}`,
  hypotheses: [
    'Nested dissection of a cube with n = N³ points, and a right-hand side with p nonzeros.',
    'The fronts are counted on the tree, with the storage of Theorem 9.3 for r = 1; no system is solved.',
  ],
  repair:
    'With two levels, we read the gain over a dense right-hand side as N^(1/3) = n^(1/9), where the text has n^(1/3).',
  generate: (draw): SparseSolveCase => ({
    levels: draw.integer(0, 2),
    points: range(draw.size(6)).map(() => range(3).map(() => draw.uniform(0, 0.999))),
  }),
  cases: 20,
  run: ({ levels, points }): number[] =>
    SIDES.map((N) =>
      prunedTreeCost(
        N,
        points.map((point) => point.map((x) => Math.floor(x * N))),
        frontCost(levels),
      ),
    ),
  plot: { axis: 'nonzeros p', x: ({ points }) => points.length, series: ({ levels }) => `${levels} levels` },
  extremal: () => range(3).map((levels) => ({ levels, points: [[0.3, 0.6, 0.9]] })),
  measure({ levels, points }, costs) {
    const exponent = [4 / 3, 1, 8 / 9][levels];
    const bounds = SIDES.map((N, k) => {
      const branch = Real.sum(range(Math.log2(N) + 1).map((l) => frontCost(levels)(N ** 2 / 4 ** l)));
      return points.length === 1
        ? equal(`one branch, N = ${N}`, costs[k], branch)
        : atMost(`cost, N = ${N}`, costs[k], branch.times(points.length));
    });
    return [
      ...bounds,
      growsLike(
        'cost against n',
        ORDERS,
        costs,
        Number((exponent - 0.01).toFixed(3)),
        Number((exponent + 0.01).toFixed(3)),
      ),
    ];
  },
  mutants: [
    { name: 'all branches are visited', run: ({ levels }) => SIDES.map((N) => wholeTreeCost(N, 3, frontCost(levels))) },
  ],
});
