/** Figures 4.1 and 4.2: the success rate against κ(A), beside the limits that theory gives. */
import { gmresIrLimits, luIrLimits } from '../../src/algorithms/refinement/limits.js';
import { whenIterate } from '../../src/algorithms/refinement/refine.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { range } from '../../src/matrix/vector.js';
import { Oracle } from '../../src/reference/oracle.js';
import { showNumber } from '../../src/show-number.js';
import { Machine } from '../../src/verify/machine.js';
import {
  type Chart,
  type Reproduction,
  type ReproductionContext,
  type Series,
  shape,
  withinDistance,
} from '../../src/verify/reproduction.js';
import { attempt, isAccurate, paperSystem } from './success.js';
import { methodOf, nameOf, roundoffsOf, source, variantOf } from './variants.js';

/** For each method, the percentage of successes at κ₂ = 1, 10, 100 and so on, up to the first zero. */
type Curves = ReadonlyMap<string, readonly number[]>;

function successCurves(methods: readonly string[], trials: number, { random, deep }: ReproductionContext): Curves {
  const curves = new Map(methods.map((method): [string, number[]] => [method, []]));
  for (const exponent of range(18)) {
    const running = methods.filter((method) => curves.get(method)?.at(-1) !== 0);
    if (running.length === 0) break;
    const outcomes = range(trials).map(() => {
      const system = paperSystem(random, 50, 10 ** exponent);
      // Pairs of doubles cannot resolve 4u once κ nears 1 / u.
      const x = new Oracle(exponent < 13 ? 'enclosure' : 'integer', { accuracy: 1e-12 }).of(system.A).solve(system.b);
      const stopping = whenIterate((iterate) => isAccurate(x, iterate));
      return running.map((method) => {
        const run = attempt(method, system, new Machine(), deep ? 200 : 50, stopping);
        return isAccurate(x, run.x);
      });
    });
    for (const [k, method] of running.entries())
      curves.get(method)?.push((100 * outcomes.filter((row) => row[k]).length) / trials);
  }
  return curves;
}

function limitOf(method: string): number {
  return (
    method.length === 1 ? luIrLimits(unitRoundoff(methodOf(method).uf)) : gmresIrLimits(roundoffsOf(variantOf(method)))
  ).forward;
}

function chartOf(title: string, methods: readonly string[], curves: Curves): Chart {
  const series = methods.flatMap((method): Series[] => [
    { name: nameOf(method), points: (curves.get(method) ?? []).map((rate, exponent) => [10 ** exponent, rate]) },
    { name: nameOf(method), style: 'dashed', points: [0, 100].map((rate) => [limitOf(method), rate]) },
  ]);
  return {
    title: `${title}, with the limits of (2.4) and (3.20) dashed`,
    x: { label: 'κ₂(A)' },
    y: { label: 'success rate (%)', log: false },
    series,
  };
}

/** The last exponent up to which at least 90 percent succeed. */
function edgeOf(rates: readonly number[] = []): number {
  return [...rates, 0].findIndex((rate) => rate < 90) - 1;
}

const SETUP =
  'randsvd matrices of order 50 and mode 2, with u = fp64 and u_r = fp128. The paper gives no τ, no cap on the steps and no policy for zero pivots. We take τ = 1e-2, 1e-3, 1e-6 and 1e-14 for u_g = B, H, S and D, allow 50 steps (200 in the deep profile), and replace a zero pivot by u_f max |a_ij|. A curve ends at its first zero.';

/** The last power of 10 at which every published run succeeds. */
const PUBLISHED_EDGES: Readonly<Record<string, number>> = {
  B: 2,
  BDS: 7,
  BDD: 15,
  BDQ: 15,
  BSS: 7,
  BSD: 9,
  BSQ: 9,
  BBS: 5,
  BBD: 5,
  BBQ: 5,
};

export const figure41: Reproduction = {
  id: 'gmres-ir5/fig-4.1',
  title: 'Success rate against κ(A) on bfloat16 factors',
  source,
  where: 'Figure 4.1',
  setup: `${SETUP} The quick profile takes 4 matrices for each κ and leaves out u_p = fp128. The deep one takes 100 and all nine variants. The published κ₂ is the last with 100 percent success, and ours the last with 90 percent.`,
  run(context) {
    const methods = Object.keys(PUBLISHED_EDGES).filter((method) => context.deep || !method.endsWith('Q'));
    const curves = successCurves(methods, context.deep ? 100 : 4, context);
    const edge = (method: string): number => edgeOf(curves.get(method));
    return {
      comparisons: methods.map((method) =>
        withinDistance(
          `${nameOf(method)}: log₁₀ of the last κ₂ with 90% success`,
          PUBLISHED_EDGES[method],
          edge(method),
          1,
        ),
      ),
      charts: [...'DSB'].map((ug) =>
        chartOf(
          `u_g = ${ug}`,
          methods.filter((method) => (method[1] ?? ug) === ug),
          curves,
        ),
      ),
      tables: [
        {
          title: 'The κ up to which each method succeeds',
          columns: ['method', 'theory', 'published', 'ours'],
          rows: methods.map((method) => [
            nameOf(method),
            ...[limitOf(method), 10 ** PUBLISHED_EDGES[method], 10 ** edge(method)].map(showNumber),
          ]),
        },
      ],
    };
  },
};

export const figure42: Reproduction = {
  id: 'gmres-ir5/fig-4.2',
  title: 'Success rate of the variants that use five precisions',
  source,
  where: 'Figure 4.2',
  setup: `${SETUP} The quick profile takes 6 matrices for each κ, and the deep one 100. Methods are ranked by the decades of κ that they solve: the area under the curve.`,
  run(context) {
    const methods = ['B', 'H', 'BBS', 'BHS', 'HBS', 'HHS'];
    const curves = successCurves(methods, context.deep ? 100 : 6, context);
    const decades = (method: string): number => (curves.get(method) ?? []).reduce((sum, rate) => sum + rate / 100, 0);
    const rankings = ['BHS', 'HBS'].flatMap((method) => [
      { quantity: `decades solved, around ${method}`, ranking: ['BBS', method, 'HHS'] },
      ...['B', 'H'].map((uf) => ({
        quantity: `decades solved, ${method} against ${nameOf(uf)}`,
        ranking: [uf, method],
      })),
    ]);
    const comparisons = rankings.map(({ quantity, ranking }) => {
      const values = ranking.map(decades);
      const ordered = values.every((value, k) => k === 0 || values[k - 1] <= value + 0.2);
      return {
        ...shape(quantity, ranking.map(nameOf).join(' ≤ '), values.map(showNumber).join(', '), ordered),
        tolerance: '0.2 decades',
      };
    });
    return { comparisons, charts: [chartOf('LU-IR and four variants', methods, curves)] };
  },
};
