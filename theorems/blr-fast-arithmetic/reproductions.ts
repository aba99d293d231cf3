import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { poissonSeparator } from '../../src/generators/poisson.js';
import { showNumber } from '../../src/show-number.js';
import {
  type Reproduction,
  type Series,
  shape,
  withinDistance,
  withinFactor,
  withinRange,
} from '../../src/verify/reproduction.js';
import { backwardErrorOfSolve } from '../common/blr.js';
import { D } from '../common/formats.js';
import { solvers, VARIANTS } from './accuracy.js';
import { type Counted, type Problem, totalFlops } from './counting.js';
import { countsFor, exponentOf, FAST_EXPONENT, growth } from './growth.js';
import { source } from './source.js';

const table51: Reproduction = {
  id: 'blr-fast-arithmetic/table-5.1',
  title: 'Backward errors of both algorithms, with classical and Strassen products',
  source,
  where: 'Table 5.1',
  setup:
    'The Poisson root separator P32 with b = 128, or the published P64 with b = 256 in the deep profile, in Morton order. The threshold is global, and Strassen’s recursion ends at order 32. The paper states none of these choices.',
  run({ deep }) {
    const A = poissonSeparator(deep ? 64 : 32);
    const published = [
      { epsilon: 1e-14, errors: [4.61e-15, 4.64e-15, 4.55e-15, 4.44e-15] },
      { epsilon: 1e-8, errors: [1.56e-8, 1.56e-8, 1.56e-8, 1.56e-8] },
    ];
    const comparisons = published.flatMap(({ epsilon, errors }) => {
      const ours = solvers(A, { b: deep ? 256 : 128, epsilon, cutoff: 32 }, new Arithmetic(D)).map((solve) =>
        backwardErrorOfSolve(A, solve),
      );
      const where = `ε = ${showNumber(epsilon)}`;
      return [
        ...VARIANTS.map(({ name }, k) => withinFactor(`${name}, ${where}`, errors[k], ours[k], 5)),
        withinRange(`largest over smallest, ${where}`, 'nearly 1', Math.max(...ours) / Math.min(...ours), 1, 1.5),
      ];
    });
    return { comparisons };
  },
};

function seriesOf(
  problems: readonly Problem[],
  counts: readonly (readonly Counted[])[],
  count: (counted: Counted) => number,
): Series[] {
  return VARIANTS.map(({ name }, v) => ({
    name,
    points: problems.map(({ p, b }, k) => [p * b, count(counts[v][k])]),
  }));
}

const figure51: Reproduction = {
  id: 'blr-fast-arithmetic/fig-5.1',
  title: 'Only the accumulated algorithm turns Strassen’s product into a lower exponent',
  source,
  where: 'Figure 5.1',
  setup:
    'The published figure reaches n = 50176, a matrix of 20 GB. In its place the algorithms run on dimensions alone, with r = 16, b = p r, a cutoff of 8, and p from 16 to 128 (256 in the deep profile). The published exponents lie about 0.2 below the theory, with which we compare. Each saving is against the same algorithm with classical products.',
  run({ deep }) {
    const problems = (deep ? [16, 32, 64, 128, 256] : [16, 32, 64, 128]).map((p) => ({ p, b: 16 * p, r: 16, band: 0 }));
    const counts = countsFor(problems, 8);
    const [totals, products] = [
      seriesOf(problems, counts, totalFlops),
      seriesOf(problems, counts, ({ flops }) => flops.product),
    ];
    const exponents = totals.map(exponentOf);
    const largest = totals.map(({ points }) => points[points.length - 1][1]);
    const [classical, standard, , accumulated] = largest;
    const percentSaved = (v: number): number => 100 * (1 - largest[v + 1] / largest[v]);
    const x = { label: 'n' };
    return {
      comparisons: [
        ...products.map((series, k) =>
          withinDistance(
            `exponent of the products against the theory, ${series.name}`,
            k < 3 ? 2 : FAST_EXPONENT,
            exponentOf(series),
            0.04,
          ),
        ),
        withinDistance('exponent that Strassen saves in Algorithm 3.1', 0, exponents[0] - exponents[1], 0.02),
        withinDistance('exponent that Strassen saves in Algorithm 4.1', 0.1, exponents[2] - exponents[3], 0.05),
        {
          ...withinDistance(
            'exponent that Algorithm 4.1 saves with classical products',
            0,
            exponents[0] - exponents[2],
            0.05,
          ),
          explanation:
            'Both counts are O(n²). Algorithm 4.1 recompresses only O(p²) times, and at our sizes that lower-order term still pulls its exponent down.',
        },
        {
          ...withinDistance('percent that Strassen saves at the largest n, Algorithm 3.1', 23, percentSaved(0), 5),
          explanation:
            'With r = 16 and a cutoff of 8, a product with a low-rank block takes one step of the recursion, which saves at most an eighth. The paper gives neither its ranks nor its cutoff.',
        },
        {
          ...withinDistance('percent that Strassen saves at the largest n, Algorithm 4.1', 38, percentSaved(2), 5),
          explanation:
            'The saving depends on the order, the ranks and the cutoff, and ours are not those of the paper.',
        },
        shape(
          'flops at the largest n',
          'classical > 3.1 Strassen > 4.1 Strassen',
          [classical, standard, accumulated].map(showNumber).join(', '),
          classical > standard && standard > accumulated,
        ),
      ],
      charts: [
        { title: 'All operations', x, y: { label: 'flops' }, series: totals },
        { title: 'The products of the update', x, y: { label: 'flops' }, series: products },
      ],
    };
  },
};

export const reproductions = [figure51, table51, growth];
