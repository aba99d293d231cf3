import { hodlrFromSparse } from '../../src/algorithms/hodlr/construction.js';
import { inverse } from '../../src/algorithms/hodlr/matrix-functions.js';
import { hodlrToSparse } from '../../src/algorithms/hodlr/operations.js';
import { evenSplitting } from '../../src/algorithms/hodlr/splitting.js';
import { hodlrToolbox } from '../../src/algorithms/hodlr/toolbox.js';
import { composed, productsOf } from '../../src/algorithms/lowrank/matrix-free.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import type { Matrix } from '../../src/matrix/matrix.js';
import { SparseMatrix } from '../../src/matrix/sparse.js';
import { range } from '../../src/matrix/vector.js';
import { showNumber } from '../../src/show-number.js';
import { growthExponent } from '../../src/verify/checks.js';
import {
  type Chart,
  type Reproduction,
  withinDistance,
  withinFactor,
  withinRange,
} from '../../src/verify/reproduction.js';
import { D } from '../common/formats.js';
import { distance, doubling, table4, table5, table6 } from './applications.js';
import { costsOf, EPSILON, type FormatName, LOG_POWERS, operandsOf, tasksOf, withoutLogs } from './costs.js';
import { source } from './source.js';

const FORMATS: readonly FormatName[] = ['HODLR', 'HSS'];

const growth: Reproduction = {
  id: 'hm-toolbox/table-3',
  title: 'Growth of storage and operations from n = 512 to 8192',
  source,
  where: 'Sections 2.1 and 2.2, and Table 3',
  setup:
    'Positive definite matrices of HSS rank 2, with leaves of order 32 (rank 4 in the deep profile). Numbers and operations are counted, not timed; the SVDs of the small cores are left out. Each count is divided by its published power of log₂(n / n_min) before its exponent is fitted. The work in the dense leaves has no such factor, which puts some exponents below 1.',
  run({ deep, random }) {
    const [sizes, leafSize] = [doubling(512, 8192), 32];
    const [depths, seed] = [sizes.map((n) => Math.log2(n / leafSize)), random.integer(0, 2 ** 30)];
    const shared = { k: deep ? 4 : 2, leafSize, depths, seed };
    const operands = operandsOf(shared);
    const curves = FORMATS.flatMap((format) =>
      tasksOf(format).map((task) => {
        const input = { ...shared, format, task };
        const costs = costsOf(input, new Arithmetic(D), EPSILON, operands);
        const order = format === 'HSS' ? 'n' : ['n log n', 'n log² n'][LOG_POWERS[task] - 1];
        const exponent = growthExponent(sizes, withoutLogs(input, costs));
        return { format, task, order, exponent, counts: costs.map(({ count }) => count) };
      }),
    );
    const chart = (format: FormatName): Chart => ({
      title: `${format}: stored numbers and operations`,
      x: { label: 'n' },
      y: { label: 'count' },
      series: curves
        .filter((curve) => curve.format === format)
        .map(({ task, counts }) => ({ name: task, points: sizes.map((n, k) => [n, counts[k]]) })),
    });
    return {
      comparisons: curves.map(({ format, task, order, exponent }) =>
        withinRange(
          `${format}, ${task}: exponent of n`,
          `1, as in ${order}`,
          exponent,
          format === 'HSS' ? 0.95 : 0.7,
          1.08,
        ),
      ),
      tables: [
        {
          title: 'Stored numbers and operations',
          columns: ['format', 'count', ...sizes.map((n) => `n = ${n}`)],
          rows: curves.map(({ format, task, counts }) => [format, task, ...counts.map(showNumber)]),
        },
      ],
      charts: FORMATS.map(chart),
    };
  },
};

const sparseInverse: Reproduction = {
  id: 'hm-toolbox/sec-3.5',
  title: 'A sparse approximate inverse through the HODLR format',
  source,
  where: 'Section 3.5',
  setup: 'As published, with n = 16384, but with leaves of order 64. The error is estimated by the power method.',
  run({ random }) {
    const [n, fp] = [2 ** 14, new Arithmetic(D)];
    const entries = range(n).flatMap((i) => [-1, 0, 1].filter((d) => i + d >= 0 && i + d < n).map((d) => [i, d]));
    const A = SparseMatrix.fromTriplets(n, n, {
      rowIndex: entries.map(([i]) => i),
      colIndex: entries.map(([i, d]) => i + d),
      values: entries.map(([, d]) => [1, 3, -1][d + 1]),
    });
    const hodlr = hodlrFromSparse(A, evenSplitting(n, n, 64), 1e-12, random, fp);
    const X = hodlrToSparse(inverse(hodlr, hodlrToolbox(1e-12, fp)), 1e-8, fp);
    const bandwidth = X.rowIndex().reduce((widest, i, k) => Math.max(widest, Math.abs(i - X.colIndex[k])), 0);
    const same = (V: Matrix): Matrix => V;
    const identity = { rows: n, cols: n, times: same, transposedTimes: same };
    const error = distance(composed(productsOf(X, fp), productsOf(A, fp)), identity, 50);
    return {
      comparisons: [
        withinDistance('bandwidth', 14, bandwidth, 0),
        withinFactor('‖X A − I‖₂', 3.131282e-8, error, 1.01),
      ],
    };
  },
};

export const reproductions: Reproduction[] = [sparseInverse, growth, table4, table5, table6];
