/** Sections 4 and 5: the errors and costs of BLR LU on Poisson matrices. */
import type { BlrStrategy } from '../../src/algorithms/blr/blr-lu.js';
import { poissonSeparator } from '../../src/generators/poisson.js';
import { showNumber } from '../../src/show-number.js';
import { growthExponent } from '../../src/verify/checks.js';
import { type Findings, type Reproduction, type Series, shape, withinRange } from '../../src/verify/reproduction.js';
import { costRatioAtEqualError, tradeoffChart } from '../common/blr.js';
import { D, H, namesOf, S } from '../common/formats.js';
import { problemOf, type Run, SETUP, solve, sweep, tradeoffOf } from './poisson-runs.js';
import { source } from './source.js';

const figure41: Reproduction = {
  id: 'blr-stability/fig-4.1',
  title: 'Local and global thresholds, scaled or not',
  source,
  where: 'Figure 4.1',
  setup: `${SETUP} UFC.`,
  run({ deep }) {
    const problem = problemOf(deep);
    const [local, global, unscaled] = [{ threshold: 'local' } as const, {}, { scaled: false }].map((settings) =>
      sweep(problem, settings),
    );
    const imbalance = (runs: readonly Run[]): number =>
      Math.max(...runs.map(({ storageRatio }) => Math.abs(Math.log(storageRatio))));
    const curves = {
      'local, scaled': tradeoffOf(local),
      'global, scaled': tradeoffOf(global),
      global: tradeoffOf(unscaled),
    };
    const show = (runs: readonly Run[]): string => runs.map(({ storageRatio }) => showNumber(storageRatio)).join(', ');
    return {
      comparisons: [
        withinRange(
          'flops at equal error, local over global',
          'global is cheaper',
          costRatioAtEqualError(curves['local, scaled'], curves['global, scaled']),
          1,
          Infinity,
        ),
        withinRange(
          'flops at equal error, unscaled over scaled',
          'not visibly different',
          costRatioAtEqualError(curves.global, curves['global, scaled']),
          0.9,
          1.1,
        ),
        shape(
          'storage of U over that of L',
          'scaling evens it out',
          `${show(unscaled)} unscaled; ${show(global)} scaled`,
          imbalance(global) < imbalance(unscaled) / 2,
        ),
      ],
      charts: [tradeoffChart('Error against flops', 'flops', curves)],
    };
  },
};

const figure42: Reproduction = {
  id: 'blr-stability/fig-4.2',
  title: 'The backward error follows ε, whatever the precision',
  source,
  where: 'Figure 4.2',
  setup: `${SETUP} UFC with a scaled global threshold; fp16 has an unbounded exponent. The growth in n is taken from P16 to P32, or from P32 to P64 in the deep profile.`,
  run({ deep }) {
    const problem = problemOf(deep);
    const epsilons = [1e-12, 1e-8, 1e-6, 1e-4, 1e-2, 1e-1];
    const formats = [D, S, H];
    const errors = formats.map((format, k) =>
      epsilons.slice(k).map((epsilon) => [epsilon, solve(problem, epsilon, {}, format).error] as const),
    );
    const at = (k: number, epsilon: number): number => errors[k].find(([x]) => x === epsilon)?.[1] ?? Number.NaN;
    const ladder = (deep ? [32, 48, 64] : [16, 24, 32]).map((k) => ({ A: poissonSeparator(k), b: problem.b }));
    const orders = ladder.map(({ A }) => A.rows);
    const growth = [1e-12, 1e-8, 1e-4].map(
      (epsilon): Series => ({
        name: `ε = ${showNumber(epsilon)}`,
        points: ladder.map((step) => [step.A.rows, solve(step, epsilon).error]),
      }),
    );
    const [tight, middle, loose] = growth.map(({ points }) =>
      growthExponent(
        orders,
        points.map(([, error]) => error),
      ),
    );
    const linear = growth.map(
      ({ name, points }): Series => ({
        name,
        style: 'dashed',
        points: orders.map((n) => [n, (points[0][1] * n) / orders[0]]),
      }),
    );
    const y = { label: 'backward error' };
    return {
      comparisons: [
        withinRange(
          'exponent of the error in ε, fp64',
          'proportional to ε',
          growthExponent(
            epsilons,
            errors[0].map(([, error]) => error),
          ),
          0.9,
          1.1,
        ),
        withinRange('fp32 over fp64 at ε = 1e-4', 'the same while u ≪ ε', at(1, 1e-4) / at(0, 1e-4), 0.8, 1.25),
        withinRange('fp16 over fp64 at ε = 0.1', 'the same while u ≪ ε', at(2, 1e-1) / at(0, 1e-1), 0.8, 1.25),
        withinRange('fp16 over fp64 at ε = 1e-6', 'limited by u', at(2, 1e-6) / at(0, 1e-6), 10, Infinity),
        withinRange('exponent of the error in n, ε = 1e-12', 'roughly linear', tight, 0.5, 1.5),
        withinRange('exponent of the error in n, ε = 1e-8', 'roughly linear', middle, 0.5, 1.5),
        {
          ...withinRange('exponent of the error in n, ε = 1e-4', 'sublinear', loose, 0, 1),
          explanation: deep
            ? undefined
            : 'The published orders start at 1024, where these end. From there to 4096, with b = 256, the exponent is 0.82.',
        },
      ],
      charts: [
        {
          title: 'Error against the threshold',
          x: { label: 'ε' },
          y,
          series: formats.map((format, k) => ({ name: namesOf(format), points: errors[k] })),
        },
        {
          title: 'Error against the order, and linear growth (dashed)',
          x: { label: 'n' },
          y,
          series: [...growth, ...linear],
        },
      ],
    };
  },
};

/** A change to UFC that raises the error at a given ε, and still saves flops at a given error. */
function pays(deep: boolean, name: string, settings: Partial<BlrStrategy>, explanation?: string): Findings {
  const problem = problemOf(deep);
  const [plain, changed] = [sweep(problem), sweep(problem, settings)];
  return {
    comparisons: [
      withinRange(
        `error at ε = 1e-7, ${name} over plain UFC`,
        'larger by a noticeable factor',
        changed[1].error / plain[1].error,
        1.5,
        300,
      ),
      {
        ...withinRange(
          `flops at equal error, plain UFC over ${name}`,
          `${name} is cheaper`,
          costRatioAtEqualError(tradeoffOf(plain), tradeoffOf(changed)),
          1,
          Infinity,
        ),
        explanation,
      },
    ],
    charts: [tradeoffChart('Error against flops', 'flops', { UFC: tradeoffOf(plain), [name]: tradeoffOf(changed) })],
  };
}

const figure43: Reproduction = {
  id: 'blr-stability/fig-4.3',
  title: 'Intermediate recompression',
  source,
  where: 'Figure 4.3',
  setup: `${SETUP} The threshold is global and scaled.`,
  run: ({ deep }) =>
    pays(
      deep,
      'recompression',
      { recompress: true },
      'Scaling makes the threshold of the blocks much tighter than ε ‖A‖, at which the middle matrices are cut, so recompression raises our error about 100 times. The flops that it saves do not quite make up for that: the ratio is 0.92 for P32, and 0.99 for P64.',
    ),
};

const figure44: Reproduction = {
  id: 'blr-stability/fig-4.4',
  title: 'UCF against UFC',
  source,
  where: 'Figure 4.4',
  setup: `${SETUP} The threshold is global, and scaled in UFC.`,
  run: ({ deep }) => pays(deep, 'UCF', { variant: 'UCF' }),
};

const figure52: Reproduction = {
  id: 'blr-stability/fig-5.2',
  title: 'The two opposite strategies, as the order grows',
  source,
  where: 'Figure 5.2',
  setup:
    'Local UFC without recompression against global UCF with it, by pivoted QR. The published P64 and P128 are replaced by P16 and P32 with b = 64, or by P32 and P64 with b = 256 in the deep profile.',
  run({ deep }) {
    const large = problemOf(deep);
    const results = [{ ...large, A: poissonSeparator(deep ? 32 : 16) }, large].map((problem) => {
      const dear = tradeoffOf(sweep(problem, { threshold: 'local' }));
      const cheap = tradeoffOf(sweep(problem, { variant: 'UCF', recompress: true }));
      const curves = { 'local UFC': dear, 'global UCF, recompressed': cheap };
      return {
        gain: costRatioAtEqualError(dear, cheap),
        chart: tradeoffChart(`n = ${problem.A.rows}`, 'flops', curves),
      };
    });
    return {
      comparisons: [
        withinRange('gain in flops at equal error, smaller n', 'global UCF is cheaper', results[0].gain, 1, Infinity),
        withinRange(
          'gain in flops at equal error, larger n',
          'the gap widens',
          results[1].gain,
          results[0].gain,
          Infinity,
        ),
      ],
      charts: results.map(({ chart }) => chart),
    };
  },
};

export const factorizationFigures = [figure41, figure42, figure43, figure44, figure52];
