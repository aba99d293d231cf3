import { expand } from '../../src/algorithms/hierarchical/h-matrix.js';
import { levelWeights, storedBits, targetRoundoffs, timesByLevel } from '../../src/algorithms/hodlr/mixed-precision.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { poissonSeparator } from '../../src/generators/poisson.js';
import { uniformMatrix } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm, range } from '../../src/matrix/vector.js';
import { Oracle } from '../../src/reference/oracle.js';
import {
  type Chart,
  type Comparison,
  type Findings,
  type Reproduction,
  type Series,
  shape,
  showNumber,
  withinFactor,
  withinRange,
} from '../../src/verify/reproduction.js';
import { B, D, namesOf, S } from '../common/formats.js';
import { storageGrowth } from './adaptive.js';
import { adaptiveFormats, treeOf } from './cases.js';
import { kernelMatrices, type Named, published, relativeDistance, representations } from './experiments.js';
import { factorize } from './factors.js';
import { corollaryConstants } from './lu-bounds.js';
import { productConstant } from './product.js';
import { source } from './source.js';

const PUBLISHED_FORMATS: Readonly<Record<string, string>> = {
  saylr3: 'bf16, fp16, fp16, fp32, fp32, fp32',
  LeGresley_2508: 'e5m2, fp32, fp32, fp32, fp32, fp32',
};

const figure41: Reproduction = {
  id: 'mixed-hodlr/fig-4.1',
  title: 'The precision that each level gets',
  source,
  where: 'Figure 4.1',
  setup: 'As published: ℓ = 6 and ε = 1e-4. The paper’s q52 is e5m2. The first half of an odd cluster is the larger.',
  async run(context) {
    const levels = (await published(context, Object.keys(PUBLISHED_FORMATS))).map(([name, H]) => {
      const input = { H, depth: 6, epsilon: 1e-4, working: D };
      const stricter = adaptiveFormats({ ...input, epsilon: input.epsilon / Math.SQRT2 });
      return { name, formats: adaptiveFormats(input), stricter, weights: levelWeights(H, treeOf(input)) };
    });
    return {
      comparisons: levels.flatMap(({ name, formats, stricter }) => {
        const compared = (quantity: string, chosen: readonly string[]): Comparison =>
          shape(quantity, PUBLISHED_FORMATS[name], namesOf(...chosen), PUBLISHED_FORMATS[name] === namesOf(...chosen));
        const [printed, shifted] = [
          compared(`${name}, by (4.3)`, formats),
          compared(`${name}, with 2^((k+1)/2)`, stricter),
        ];
        const explanation =
          'With 2^((k+1)/2) in place of the 2^(k/2) of (4.3), every level gets the published precision. That rule is stricter by √2, so the bounds hold for it too.';
        return [shifted.agrees && !printed.agrees ? { ...printed, explanation } : printed, shifted];
      }),
      tables: levels.map(({ name, formats, weights }) => ({
        title: name,
        columns: ['level', 'ξ_k', 'largest u_k by (4.3)', 'ours', 'published'],
        rows: targetRoundoffs(weights, 1e-4).map((target, k) => [
          k + 1,
          showNumber(weights[k]),
          showNumber(target),
          namesOf(formats[k]),
          PUBLISHED_FORMATS[name].split(', ')[k],
        ]),
      })),
    };
  },
};

function poisson(k: number): Named {
  return [`P${k}`, poissonSeparator(k)];
}

function errorChart(title: string, epsilons: readonly number[], curves: Record<string, readonly number[]>): Chart {
  const series = Object.entries(curves).map(
    ([name, errors]): Series => ({
      name,
      style: name === 'bound' ? 'dashed' : 'line',
      points: errors.flatMap((error, k): [number, number][] => (error > 0 ? [[epsilons[k], error]] : [])),
    }),
  );
  return { title, x: { label: 'ε' }, y: { label: 'relative error' }, series };
}

function merged(panels: readonly Findings[]): Findings {
  return { comparisons: panels.flatMap((p) => p.comparisons), charts: panels.flatMap((p) => p.charts ?? []) };
}

function underBound(title: string, ratios: readonly number[]): Comparison {
  return withinRange(`${title}: largest error over bound`, 'below 1', Math.max(...ratios), 0, 1);
}

const figure51: Reproduction = {
  id: 'mixed-hodlr/fig-5.1',
  title: 'Construction error with adaptive precisions, and in fp64',
  source,
  where: 'Figure 5.1',
  setup:
    'ℓ = 2 and 8. The Poisson separator P20 (P40 in the deep profile) stands in for P64. A random band matrix and saylr3 have blocks of exactly low rank. Only shapes can be compared.',
  async run(context) {
    const epsilons = range(8).map((k) => 10 ** (k - 8));
    const band = Matrix.build(400, 400, (i, j) => (Math.abs(i - j) <= 2 ? context.random.normal() : 0));
    const matrices = [
      poisson(context.deep ? 40 : 20),
      ['band', band] as const,
      ...(await published(context, ['saylr3'])),
    ];
    const panel = ([name, H]: Named, depth: number): Findings & { gaps: number[] } => {
      const [title, results] = [`${name}, ℓ = ${depth}`, representations(H, depth, epsilons)];
      const [adaptive, fp64] = (['stored', 'truncated'] as const).map((form) =>
        results.map((result) => relativeDistance(expand(result[form]), H)),
      );
      const bound = epsilons.map((epsilon) => (storageGrowth(depth).toNumber() + 1) * epsilon);
      const ratios = adaptive.map((error, k) => Math.max(error, fp64[k]) / bound[k]);
      return {
        comparisons: [underBound(title, ratios)],
        charts: [errorChart(title, epsilons, { adaptive, fp64, bound })],
        gaps: adaptive.map((error, k) => error / fp64[k]),
      };
    };
    const panels = matrices.flatMap((named) => [2, 8].map((depth) => panel(named, depth)));
    const widest = (k: number): number => Math.max(...panels.map(({ gaps }) => gaps[k]));
    const comparisons = [
      withinRange('largest ratio of the adaptive to the fp64 error, ε = 1e-8', 'huge', widest(0), 100, Infinity),
      {
        ...withinRange('largest ratio of the adaptive to the fp64 error, ε = 0.1', 'marginal', widest(7), 0.9, 3),
        explanation:
          'Truncation loses at most ε of each block, but (4.3) lets storage lose about ε of the whole matrix. The off-diagonal blocks of our matrices are small or of nearly exact low rank, so storage still dominates.',
      },
    ];
    return merged([...panels, { comparisons }]);
  },
};

const WORKING = [D, S, B];

/** The shape of Figures 5.2 and 5.3: the error follows ε down to about u, and is flat below. */
function knees(title: string, n: number, epsilons: readonly number[], errors: number[][], bound: number[]): Findings {
  const [fp64, last] = [errors[0], epsilons.length - 1];
  const covered = WORKING.flatMap((format, w) =>
    epsilons.flatMap((epsilon, k) => (unitRoundoff(format) * n <= epsilon ? [errors[w][k] / bound[k]] : [])),
  );
  const floors = [1, 2].map((w) => {
    const u = unitRoundoff(WORKING[w]);
    const flat = errors[w].filter((_, k) => epsilons[k] <= u / 10).map((error) => error / u);
    const [least, most] = [Math.min(...flat), Math.max(...flat)];
    const quantity = `${title}: error in ${namesOf(WORKING[w])} for ε ≤ u / 10`;
    const ours = `${showNumber(least)} u to ${showNumber(most)} u`;
    return shape(quantity, 'flat, and set by u', ours, most <= 3 * least && least >= 0.01 && most <= 30);
  });
  const follows = Math.max(...fp64.map((error, k) => error / epsilons[k]));
  const curves = Object.fromEntries(WORKING.map((format, w) => [namesOf(format), errors[w]]));
  return {
    comparisons: [
      underBound(`${title}, u ≤ ε / n`, covered),
      withinRange(`${title}: largest error in fp64 over ε`, 'no floor', follows, 0, 3),
      withinFactor(`${title}: fp32 over fp64 at the largest ε`, 1, errors[1][last] / fp64[last], 1.1),
      ...floors,
    ],
    charts: [errorChart(title, epsilons, { ...curves, bound })],
  };
}

const figure52: Reproduction = {
  id: 'mixed-hodlr/fig-5.2',
  title: 'Backward error of the product with a vector in three working precisions',
  source,
  where: 'Figure 5.2',
  setup:
    'The four kernel matrices, with n = 384, ℓ = 6 and 3 vectors; the deep profile has the published n = 2000, ℓ = 8 and 10 vectors. The paper does not give the shape of its grid. Only shapes can be compared.',
  run({ deep, random }) {
    const [epsilons, depth] = [range(7).map((k) => 10 ** (2 * k - 14)), deep ? 8 : 6];
    const panel = ([name, K]: Named): Findings => {
      const [ref, results] = [new Oracle(), representations(K, depth, epsilons)];
      const vectors = range(deep ? 10 : 3).map(() => uniformMatrix(random, K.rows, 1, -1, 1).data);
      const [exact, norm] = [vectors.map((x) => ref.of(K).times(x)), plainNorm(K.data)];
      const errors = WORKING.map((format) =>
        results.map(({ stored }) => {
          const each = vectors.map((x, v) => {
            const error = exact[v].minus(timesByLevel(stored, x, new Arithmetic(format)));
            return error.normF().toNumber() / (norm * plainNorm(x));
          });
          return each.reduce((sum, error) => sum + error) / each.length;
        }),
      );
      const bound = epsilons.map((epsilon) => productConstant(depth).toNumber() * epsilon);
      return knees(name, K.rows, epsilons, errors, bound);
    };
    return merged((deep ? kernelMatrices(40, 50) : kernelMatrices(16, 24)).map(panel));
  },
};

const figure53: Reproduction = {
  id: 'mixed-hodlr/fig-5.3',
  title: 'Backward error of the LU factorization in three working precisions',
  source,
  where: 'Figure 5.3',
  setup:
    'ℓ = 2 and 8, on the Poisson separator P16 (P32 in the deep profile) in place of P64. The bound is (4.32) for the fp64 factors. Only shapes can be compared.',
  run({ deep }) {
    const [epsilons, [name, H]] = [range(6).map((k) => 10 ** (2 * k - 12)), poisson(deep ? 32 : 16)];
    const panel = (depth: number): Findings => {
      const results = representations(H, depth, epsilons);
      const factors = WORKING.map((format) =>
        results.map(({ stored }, k) => {
          const { L, U } = factorize(stored, epsilons[k], new Arithmetic(format));
          return [expand(L), expand(U)];
        }),
      );
      const bound = factors[0].map(([L, U], k) => {
        const [a, c] = corollaryConstants(epsilons[k], depth);
        return a.toNumber() + (c.toNumber() * plainNorm(L.data) * plainNorm(U.data)) / plainNorm(H.data);
      });
      const errors = factors.map((row) => row.map(([L, U]) => relativeDistance(L.times(U), H)));
      return knees(`${name}, ℓ = ${depth}`, H.rows, epsilons, errors, bound);
    };
    return merged([2, 8].map(panel));
  },
};

const figure54: Reproduction = {
  id: 'mixed-hodlr/fig-5.4',
  title: 'Storage saved by adaptive precisions',
  source,
  where: 'Figure 5.4',
  setup:
    'ℓ = 8, on the Poisson separator P24 (P40 in the deep profile) in place of P64, and on saylr3 and 1138_bus as they are; the deep profile adds the larger SuiteSparse matrices. The saving is the bits in fp64 over the bits with adaptive precisions.',
  async run(context) {
    const epsilons = [1e-7, 1e-4, 1e-1];
    const names = ['saylr3', '1138_bus', ...(context.deep ? ['LeGresley_2508', 'bcsstk08', 'ex37', 'cavity18'] : [])];
    const savings = [poisson(context.deep ? 40 : 24), ...(await published(context, names))].map(([name, H]) => ({
      name,
      ratios: representations(H, 8, epsilons).map(({ stored, formats }) => {
        const uniform = formats.map(() => D);
        return storedBits(stored, D, uniform) / storedBits(stored, D, formats);
      }),
    }));
    const best = (k: number): number => Math.max(...savings.map(({ ratios }) => ratios[k]));
    const grows = savings.every(({ ratios }) => ratios[1] > 1 && ratios[2] > 1);
    return {
      comparisons: [
        {
          ...withinFactor('largest saving at ε = 1e-7', 1, best(0), 1.01),
          explanation:
            'The paper reports that only fp64 was chosen. In Algorithm 4.2 as printed ξ₁ ≤ 1, so level 1 may have u₁ = 7.07e-8 or more, which fp32 meets.',
        },
        shape('saving at ε = 1e-4 and 0.1', 'on every matrix', grows ? 'on every matrix' : 'not on all', grows),
        {
          ...withinFactor('largest saving', 2, Math.max(best(1), best(2)), 1.5),
          explanation:
            'As printed, Algorithm 4.2 chooses formats of 16 and 8 bits at these tolerances, and with ℓ = 8 the fp64 leaves hold few of the numbers. The saving then tends to 4 and to 8.',
        },
      ],
      tables: [
        {
          title: 'Bits in fp64 over bits with adaptive precisions',
          columns: ['matrix', ...epsilons.map((epsilon) => `ε = ${showNumber(epsilon)}`)],
          rows: savings.map(({ name, ratios }) => [name, ...ratios.map(showNumber)]),
        },
      ],
      charts: [
        {
          title: 'Storage saved',
          x: { label: 'ε' },
          y: { label: 'bits in fp64 over adaptive bits', log: false },
          series: savings.map(({ name, ratios }) => ({ name, points: ratios.map((ratio, k) => [epsilons[k], ratio]) })),
        },
      ],
    };
  },
};

export const reproductions: Reproduction[] = [figure41, figure51, figure52, figure53, figure54];
