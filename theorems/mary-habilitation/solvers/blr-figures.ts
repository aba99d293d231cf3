/** The published costs of chapter 9. */
import { compressBlocks } from '../../../src/algorithms/blr/blr-matrix.js';
import { wholeTreeCost } from '../../../src/algorithms/blr/dissection-costs.js';
import { blr2Storage, shareBases } from '../../../src/algorithms/blr/shared-bases.js';
import { flatTree } from '../../../src/algorithms/lowrank/cluster-tree.js';
import { truncatedQr } from '../../../src/algorithms/lowrank/truncation.js';
import { Arithmetic } from '../../../src/arithmetic/arithmetic.js';
import { poissonSeparator } from '../../../src/generators/poisson.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { plainNorm } from '../../../src/matrix/vector.js';
import { Oracle } from '../../../src/reference/oracle.js';
import { growthExponent } from '../../../src/verify/checks.js';
import { type Comparison, type Reproduction, withinDistance, withinRange } from '../../../src/verify/reproduction.js';
import { source } from '../source.js';
import { blr2Count, blr2Order, type Cost, mblrCounts, mblrOrder } from './structured.js';

/** The exponents of n for a dense, a sparse 2D and a sparse 3D problem. A factor log n is left out. */
const PUBLISHED: Record<string, Record<Cost, readonly number[]>> = {
  BLR: { flops: [2, 1, 4 / 3], storage: [3 / 2, 1, 1] },
  'BLR²': { flops: [9 / 5, 1, 6 / 5], storage: [4 / 3, 1, 1] },
  'MBLR, ℓ = 2': { flops: [5 / 3, 1, 10 / 9], storage: [4 / 3, 1, 1] },
  'MBLR, ℓ = 3': { flops: [3 / 2, 1, 1], storage: [5 / 4, 1, 1] },
  'MBLR, ℓ = 4': { flops: [7 / 5, 1, 1], storage: [6 / 5, 1, 1] },
};

/** The e of log count = e log n + a + b / size + c / size², through four sizes. */
function limitingExponent(sizes: readonly number[], orders: readonly number[], counts: readonly number[]): number {
  const terms = Matrix.build(4, 4, (i, j) => (j === 0 ? Math.log(orders[i]) : sizes[i] ** (1 - j)));
  return new Oracle().of(terms).solve(Float64Array.from(counts, Math.log)).entry(0).toNumber();
}

function mblrExponents(levels: number, qs: readonly number[]): Record<Cost, number> {
  const cases = qs.map((q) => ({ levels, r: 1, q }));
  const counts = cases.map((input) => mblrCounts(input));
  const exponentOf = (cost: Cost): number =>
    limitingExponent(
      qs,
      cases.map(mblrOrder),
      counts.map((count) => count[cost]),
    );
  return { flops: exponentOf('flops'), storage: exponentOf('storage') };
}

function blr2ExponentOf(cost: Cost, ts: readonly number[]): number {
  const cases = ts.map((t) => ({ cost, alpha: 0, beta: 0, t }));
  return limitingExponent(
    ts,
    cases.map(blr2Order),
    cases.map((input) => blr2Count(input)),
  );
}

function sparseExponent(d: number, dense: number): number {
  const sides = [2 ** 60, 2 ** 64];
  return growthExponent(
    sides.map((N) => N ** d),
    sides.map((N) => wholeTreeCost(N, d, (m) => m ** dense)),
  );
}

export const table91: Reproduction = {
  id: 'mary-habilitation/table-9.1',
  title: 'Complexity of LU in the BLR, BLR² and multilevel BLR formats',
  source,
  where: 'Table 9.1',
  setup:
    'The dense exponents are fitted to the counted entries and operations of real factorizations with rank 1, at four sizes, with two terms of lower order in the fit. The sparse ones sum the published dense costs over a nested dissection tree, with N from 2⁶⁰ to 2⁶⁴ so that a factor log n hardly shows.',
  run({ deep }) {
    const more = deep ? 2 : 0;
    const ours = [
      mblrExponents(1, [6, 10, 16, 32 + 8 * more]),
      { flops: blr2ExponentOf('flops', [4, 9, 16, 25]), storage: blr2ExponentOf('storage', [3, 4, 6, 9 + more]) },
      mblrExponents(2, [4, 6, 8, 12 + more]),
      mblrExponents(3, [3, 4, 6, 8 + more]),
      mblrExponents(4, [3, 4, 5, 6 + more]),
    ];
    const comparisons = Object.entries(PUBLISHED).flatMap(([name, costs], k) =>
      (['flops', 'storage'] as const).flatMap((cost): Comparison[] => {
        const [dense, ...sparse] = costs[cost];
        return [
          withinDistance(`${name}, ${cost}, dense`, dense, ours[k][cost], 0.04),
          ...sparse.map((published, i) =>
            withinDistance(`${name}, ${cost}, sparse ${i + 2}D`, published, sparseExponent(i + 2, dense), 0.02),
          ),
        ];
      }),
    );
    return { comparisons };
  },
};

export const figure94: Reproduction = {
  id: 'mary-habilitation/fig-9.4',
  title: 'BLR² storage against the largest rank that joins the shared bases',
  source,
  where: 'Figure 9.4, in shape only',
  setup:
    'The matrices are not named. Ours is the root separator of a 3D Poisson problem, of order 2304 in blocks of 64 (deep: 4096 and 128), with ε = 10⁻⁸ relative to the whole matrix.',
  run({ deep }) {
    const [A, t, fp] = [poissonSeparator(deep ? 64 : 48), deep ? 128 : 64, new Arithmetic('fp64')];
    const limit = 1e-8 * plainNorm(A.data);
    const blr = compressBlocks(A, flatTree(A.rows, t), (block) => truncatedQr(block, limit, fp).block);
    const caps = [0, 2, 4, 6, 8, 12, 16, 32, t];
    const entries = caps.map((cap) => blr2Storage(shareBases(blr, limit, fp, cap)));
    const least = Math.min(...entries);
    const points = caps.map((cap, k) => [cap, entries[k] / entries[0]] as const);
    return {
      comparisons: [
        withinRange('least storage over that of BLR', 'significantly lower', least / entries[0], 0, 0.9),
        withinRange(
          'least storage over that with every block shared',
          'significantly lower',
          least / entries[caps.length - 1],
          0,
          0.9,
        ),
      ],
      charts: [
        {
          title: 'BLR² storage',
          x: { label: 'r_max', log: false },
          y: { label: 'relative to BLR', log: false },
          series: [{ name: 'Poisson', points }],
        },
      ],
    };
  },
};
