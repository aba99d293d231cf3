import { type BlrMatrix, compressBlocks } from '../../src/algorithms/blr/blr-matrix.js';
import { lduSolve, mixedLdu } from '../../src/algorithms/blr/mixed-ldu.js';
import { flatTree } from '../../src/algorithms/lowrank/cluster-tree.js';
import type { Block } from '../../src/algorithms/lowrank/low-rank.js';
import { compressMixed, MixedLowRank, storedBits } from '../../src/algorithms/lowrank/mixed-precision.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { poissonSeparator } from '../../src/generators/poisson.js';
import type { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm } from '../../src/matrix/vector.js';
import { showNumber } from '../../src/show-number.js';
import { type BlockMap, type Reproduction, shape, withinDistance, withinRange } from '../../src/verify/reproduction.js';
import { backwardErrorOfSolve, costRatioAtEqualError, type Tradeoff, tradeoffChart } from '../common/blr.js';
import { source } from './source.js';

const THREE = ['fp64', 'fp32', 'bf16'];
const POISSON = 'Pk is the Poisson root separator of order k², in Morton order. Blocks are compressed by pivoted QR.';

const arithmetics = (formats: readonly string[]): Arithmetic[] => formats.map((format) => new Arithmetic(format));
const percent = (share: number): string => `${Math.round(100 * share)}%`;

function bitsOf({ blocks }: BlrMatrix, precisions: readonly Arithmetic[]): number {
  return blocks.flat().reduce((bits, block) => bits + storedBits(block, precisions), 0);
}

const TYPES = ['dense, fp64', 'fp64, fp32 and bf16', 'fp32 and bf16', 'bf16', 'dropped'];

function typeOf(block: Block): string {
  if (!(block instanceof MixedLowRank)) return TYPES[0];
  return block.rank === 0 ? TYPES[4] : TYPES[1 + block.groups.findIndex(({ rank }) => rank > 0)];
}

const figure32: Reproduction = {
  id: 'mixed-lowrank/fig-3.2',
  title: 'The precisions of each block of a BLR matrix',
  source,
  where: 'Figures 3.1 and 3.2',
  setup: `P64 with b = 128 and ε = 1e-10, as published. ${POISSON} The paper does not give its ordering, so the blocks lie differently.`,
  run() {
    const [A, b, precisions] = [poissonSeparator(64), 128, arithmetics(THREE)];
    const tol = 1e-10 * plainNorm(A.data);
    const { blocks } = compressBlocks(A, flatTree(A.rows, b), (block) => compressMixed(block, tol, precisions));
    const mapOf = (title: string, categories: string[], categoryOf: (block: Block) => string): BlockMap => ({
      title,
      categories,
      blocks: blocks.flatMap((row, i) =>
        row.map((block, j) => ({ row: i * b, col: j * b, rows: b, cols: b, category: categoryOf(block) })),
      ),
    });
    const ranks = ['dense', 'over 20%', '10% to 20%', '5% to 10%', 'up to 5%'];
    const rankOf = (block: Block): string =>
      block instanceof MixedLowRank
        ? ranks[1 + [0.2, 0.1, 0.05].filter((share) => block.rank <= share * b).length]
        : ranks[0];
    const counts = TYPES.map((type) => blocks.flat().filter((block) => typeOf(block) === type).length);
    const lowRank = blocks.length * (blocks.length - 1);
    return {
      comparisons: [
        withinDistance('dense blocks: only those on the diagonal', blocks.length, counts[0], 0),
        withinRange('share of low-rank blocks that need fp64', 'quite small', counts[1] / lowRank, 0, 0.2),
        withinRange('share that start at fp32', 'most blocks', counts[2] / lowRank, 0.5, 1),
        withinRange('blocks wholly in bf16', 'some', counts[3], 1, Infinity),
        withinDistance('dropped blocks', 0, counts[4], 0),
      ],
      tables: [
        { title: 'Blocks of each type', columns: ['type', 'blocks'], rows: TYPES.map((type, k) => [type, counts[k]]) },
      ],
      maps: [
        mapOf('Precisions of each block', TYPES, typeOf),
        mapOf('Rank, as a share of the block size', ranks, rankOf),
      ],
    };
  },
};

interface Run {
  readonly error: number;
  /** Both are relative to dense LU in fp64, with costs in proportion to bits. */
  readonly storage: number;
  readonly flops: number;
}

function factorAndSolve(A: Matrix, epsilon: number, formats: readonly string[]): Run {
  const [n, precisions] = [A.rows, arithmetics(formats)];
  const factors = mixedLdu(A, flatTree(n, 64), epsilon, precisions);
  const work = precisions.reduce((sum, fp) => sum + fp.operations * fp.format.bits, 0);
  // The two triangles of a diagonal block share one block of storage.
  const shared = factors.L.clusters.reduce((sum, { size }) => sum + size * size * precisions[0].format.bits, 0);
  return {
    error: backwardErrorOfSolve(A, (v) => lduSolve(factors, v, precisions[0])),
    storage: (bitsOf(factors.L, precisions) + bitsOf(factors.U, precisions) - shared) / (64 * n * n),
    flops: work / (64 * (2 / 3) * n ** 3),
  };
}

const COSTS =
  'b = 64, and costs are in proportion to bits. Our pivoted QR runs wholly in the finest precision, where the published one is mixed too, so we gain less in flops.';
const SUBSTITUTE =
  'The published matrices are separators of large sparse factorizations, which we lack. We use P32, or P64 in the deep profile.';
const MEASURE = 'Our backward error has ‖v‖ in its denominator too, which changes it by less than 1%.';

const figure51: Reproduction = {
  id: 'mixed-lowrank/fig-5.1',
  title: 'Storage and flops against the backward error, in one, two and three precisions',
  source,
  where: 'Figure 5.1',
  setup: `${SUBSTITUTE} ${POISSON} ${COSTS} ${MEASURE}`,
  run({ deep }) {
    const A = poissonSeparator(deep ? 64 : 32);
    const runs = [1, 2, 3].map((p) =>
      [1e-13, 1e-11, 1e-9].map((epsilon) => factorAndSolve(A, epsilon, THREE.slice(0, p))),
    );
    const costs = (['storage', 'flops'] as const).map((cost) => {
      const [one, two, three] = runs.map((row): Tradeoff => row.map((run) => [run[cost], run.error]));
      return {
        comparisons: [
          withinRange(
            `${cost} at equal error, one precision over two`,
            'much larger',
            costRatioAtEqualError(one, two),
            1.1,
            Infinity,
          ),
          withinRange(
            `${cost} at equal error, two precisions over three`,
            'larger',
            costRatioAtEqualError(two, three),
            1,
            Infinity,
          ),
        ],
        chart: tradeoffChart(`Error against ${cost}`, `${cost}, relative to dense LU`, {
          fp64: one,
          'fp64, fp32': two,
          'fp64, fp32, bf16': three,
        }),
      };
    });
    return { comparisons: costs.flatMap(({ comparisons }) => comparisons), charts: costs.map(({ chart }) => chart) };
  },
};

const figure52: Reproduction = {
  id: 'mixed-lowrank/fig-5.2',
  title: 'What mixing precisions costs in error, and gains in storage and flops',
  source,
  where: 'Figures 5.2 and 5.3',
  setup: `${SUBSTITUTE} ${POISSON} ${COSTS} ${MEASURE} At ε = 1e-6 the finest precision is fp32.`,
  run({ deep }) {
    const A = poissonSeparator(deep ? 64 : 32);
    const rows = [1e-12, 1e-9, 1e-6].map((epsilon) => {
      const formats = THREE.slice(epsilon < 1e-7 ? 0 : 1);
      const [uniform, mixed] = [formats.slice(0, 1), formats].map((used) => factorAndSolve(A, epsilon, used));
      return { epsilon, uniform, mixed };
    });
    const { uniform, mixed } = rows[1];
    return {
      comparisons: [
        ...rows.map((row) =>
          withinRange(
            `mixed over uniform error, ε = ${showNumber(row.epsilon)}`,
            'at most about 10',
            row.mixed.error / row.uniform.error,
            0,
            10,
          ),
        ),
        withinRange('gain in storage at ε = 1e-9', 'up to 2.8, by matrix', uniform.storage / mixed.storage, 1.2, 2.8),
        withinRange('gain in flops at ε = 1e-9', 'up to 3.4, by matrix', uniform.flops / mixed.flops, 1.2, 3.4),
      ],
      tables: [
        {
          title: 'Mixed against uniform precision',
          columns: ['ε', 'uniform error', 'mixed error', 'storage', 'flops'],
          rows: rows.map((row) => [
            row.epsilon,
            row.uniform.error,
            row.mixed.error,
            percent(row.mixed.storage / row.uniform.storage),
            percent(row.mixed.flops / row.uniform.flops),
          ]),
        },
      ],
    };
  },
};

const figure54: Reproduction = {
  id: 'mixed-lowrank/fig-5.4',
  title: 'The gains of three precisions grow with the order',
  source,
  where: 'Figure 5.4',
  setup: `The factors of P16 to P40, or to P64 in the deep profile, with ε = 1e-12. ${POISSON} ${COSTS}`,
  run({ deep }) {
    const runs = (deep ? [16, 24, 32, 48, 64] : [16, 24, 32, 40]).map((k) => {
      const A = poissonSeparator(k);
      return { n: k * k, uniform: factorAndSolve(A, 1e-12, ['fp64']), mixed: factorAndSolve(A, 1e-12, THREE) };
    });
    const series = (['storage', 'flops'] as const).map((name) => ({
      name,
      points: runs.map(({ n, uniform, mixed }) => [n, mixed[name] / uniform[name]] as const),
    }));
    return {
      comparisons: series.map(({ name, points }) =>
        shape(
          `${name}, as a share of the uniform variant`,
          'falls as n grows',
          points.map(([, share]) => percent(share)).join(', '),
          points.every(([, share], k) => k === 0 || share < points[k - 1][1]),
        ),
      ),
      charts: [
        {
          title: 'Three precisions against fp64',
          x: { label: 'n' },
          y: { label: 'share of the uniform variant', log: false },
          series,
        },
      ],
    };
  },
};

export const reproductions = [figure32, figure51, figure52, figure54];
