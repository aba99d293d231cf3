/** The cost laws against n, from counts and from factorizations that are carried out. */
import { AccumulatedLu } from '../../src/algorithms/blr/accumulated-lu.js';
import { blrSolve } from '../../src/algorithms/blr/blr-lu.js';
import { blrTimes } from '../../src/algorithms/blr/blr-matrix.js';
import { sketchRecompressor } from '../../src/algorithms/blr/recompressors.js';
import { factorsOf, type StandardLu } from '../../src/algorithms/blr/standard-lu.js';
import { RoundedKernels } from '../../src/algorithms/dense/strassen.js';
import { flatTree, leavesOf } from '../../src/algorithms/lowrank/cluster-tree.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import type { Random } from '../../src/arithmetic/random.js';
import { quasiseparable } from '../../src/generators/block-low-rank.js';
import { normalMatrix } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm } from '../../src/matrix/vector.js';
import { growthExponent } from '../../src/verify/checks.js';
import { type Reproduction, type Series, shape, withinDistance, withinRange } from '../../src/verify/reproduction.js';
import { D } from '../common/formats.js';
import { VARIANTS } from './accuracy.js';
import {
  type Counted,
  countAccumulated,
  countStandard,
  type Problem,
  storedEntriesOf,
  totalFlops,
} from './counting.js';
import { source } from './source.js';

export const FAST_EXPONENT = (Math.log2(7) + 1) / 2;

export const exponentOf = ({ points }: Series): number =>
  growthExponent(
    points.map(([n]) => n),
    points.map(([, count]) => count),
  );

/** The counts of each of the `VARIANTS`, in their order. */
export function countsFor(problems: readonly Problem[], cutoff: number): Counted[][] {
  return VARIANTS.map(({ Algorithm, fast }) =>
    problems.map((problem) =>
      (Algorithm === AccumulatedLu ? countAccumulated : countStandard)(fast ? { ...problem, cutoff } : problem),
    ),
  );
}

interface Computed {
  readonly flops: number;
  readonly entries: number;
  readonly error: number;
}

/** A factorization and a solve in fp64. The matrix exists only as its blocks. */
function compute(
  { p, b, r, cutoff = Infinity }: Problem,
  Algorithm: typeof StandardLu<Matrix>,
  random: Random,
): Computed {
  const fp = new Arithmetic(D);
  const [la, A] = [
    new RoundedKernels(fp, cutoff),
    { clusters: leavesOf(flatTree(p * b, b)), blocks: quasiseparable(random, p, b, r) },
  ];
  const result = new Algorithm(
    A.blocks,
    la,
    sketchRecompressor(la, r, (rows, cols) => normalMatrix(random, rows, cols)),
  ).factorize();
  const x = normalMatrix(random, p * b, 1);
  const solution = blrSolve(factorsOf(result, A.clusters), blrTimes(A, x, fp).data, fp);
  return {
    flops: totalFlops(result),
    entries: storedEntriesOf(result.A),
    error: plainNorm(Matrix.column(solution).plus(x, fp, -1).data) / plainNorm(x.data),
  };
}

export const growth: Reproduction = {
  id: 'blr-fast-arithmetic/growth',
  title: 'Storage and operations from n = 512 to 8192',
  source,
  where: 'Section 2.1, and Theorems 3.1 and 4.1',
  setup:
    'Quasiseparable matrices of rank r = 2 with b = p r, which exist only as their blocks, and a cutoff of 4. Lines are counts from the dimensions. Dots are factorizations that are carried out in fp64 and checked by a solve: classical Algorithm 4.1 at every order, and the other three up to n = 2048, or at every order in the deep profile. The paper has no such experiment: the exponents are those of its theory, and the last two comparisons are our own checks.',
  run({ deep, random }) {
    const problems = [16, 23, 32, 45, 64].map((p) => ({ p, b: 2 * p, r: 2, band: 0 }));
    const expected = countsFor(problems, 4);
    const [, , classicalAccumulated, fastAccumulated] = expected;
    const line = (name: string, values: readonly number[]): Series => ({
      name,
      points: problems.map(({ p, b }, k) => [p * b, values[k]]),
    });
    const totals = VARIANTS.map(({ name }, v) => line(name, expected[v].map(totalFlops)));
    const runs = VARIANTS.flatMap(({ name, Algorithm, fast }, v) =>
      [0, 2, 4]
        .filter((k) => deep || k < 4 || (Algorithm === AccumulatedLu && !fast))
        .map((k) => {
          const computed = compute({ ...problems[k], cutoff: fast ? 4 : Infinity }, Algorithm, random);
          const asCounted =
            computed.flops === totalFlops(expected[v][k]) && computed.entries === storedEntriesOf(expected[v][k].A);
          return { name, n: problems[k].p * problems[k].b, ...computed, asCounted };
        }),
    );
    const dots = VARIANTS.map(
      ({ name }): Series => ({
        name,
        style: 'dots',
        points: runs.filter((run) => run.name === name).map(({ n, flops }) => [n, flops]),
      }),
    );
    const storage = line(
      'BLR factors',
      fastAccumulated.map(({ A }) => storedEntriesOf(A)),
    );
    const products = [classicalAccumulated, fastAccumulated].map((results) =>
      exponentOf(
        line(
          '',
          results.map(({ flops }) => flops.product),
        ),
      ),
    );
    const matching = runs.filter(({ asCounted }) => asCounted).length;
    return {
      comparisons: [
        withinDistance('exponent of the storage', 1.5, exponentOf(storage), 0.02),
        ...totals.slice(0, 2).map((series) => withinDistance(`exponent, ${series.name}`, 2, exponentOf(series), 0.05)),
        withinRange(`exponent, ${totals[2].name}`, 'at most 2', exponentOf(totals[2]), 1.5, 2),
        withinRange(`exponent, ${totals[3].name}`, 'at most 1.904', exponentOf(totals[3]), 1.5, FAST_EXPONENT),
        withinDistance('exponent of its leading term, the products: classical', 2, products[0], 0.05),
        {
          ...withinDistance('exponent of its leading term, the products: Strassen', FAST_EXPONENT, products[1], 0.05),
          explanation:
            'These orders are too small for the asymptotic law: the classical exponent is 0.03 too high as well. The larger sizes of fig-5.1 give 1.94.',
        },
        shape(
          'computed factorizations whose counts equal those from the dimensions',
          'all',
          `${matching} of ${runs.length}`,
          matching === runs.length,
        ),
        withinRange(
          'largest forward error of their solves',
          'at rounding level',
          Math.max(...runs.map(({ error }) => error)),
          0,
          1e-10,
        ),
      ],
      charts: [
        { title: 'Operations', x: { label: 'n' }, y: { label: 'flops' }, series: [...totals, ...dots] },
        {
          title: 'Storage',
          x: { label: 'n' },
          y: { label: 'entries' },
          series: [
            storage,
            {
              ...line(
                'dense',
                problems.map(({ p, b }) => (p * b) ** 2),
              ),
              style: 'dashed',
            },
          ],
        },
      ],
    };
  },
};
