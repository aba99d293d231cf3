/** Figures 5.2 and 5.3: the product and the LU factorization in three working precisions. */
import { expand } from '../../src/algorithms/hierarchical/h-matrix.js';
import { timesByLevel } from '../../src/algorithms/hodlr/mixed-precision.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { uniformMatrix } from '../../src/generators/random-matrices.js';
import { plainNorm, range } from '../../src/matrix/vector.js';
import { Oracle } from '../../src/reference/oracle.js';
import { showNumber } from '../../src/show-number.js';
import { type Findings, type Reproduction, shape, withinRange } from '../../src/verify/reproduction.js';
import { B, D, namesOf, S } from '../common/formats.js';
import {
  errorChart,
  kernelMatrices,
  merged,
  type Named,
  poisson,
  relativeDistance,
  representations,
  underBound,
} from './experiments.js';
import { factorize } from './factors.js';
import { corollaryConstants } from './lu-bounds.js';
import { productConstant } from './product.js';
import { source } from './source.js';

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
      withinRange(
        `${title}: fp32 over fp64 at the largest ε`,
        'no effect of u',
        errors[1][last] / fp64[last],
        1 / 1.1,
        1.1,
      ),
      ...floors,
    ],
    charts: [errorChart(title, epsilons, { ...curves, bound })],
  };
}

export const figure52: Reproduction = {
  id: 'mixed-hodlr/fig-5.2',
  title: 'Backward error of the product with a vector in three working precisions',
  source,
  where: 'Figure 5.2',
  setup:
    'The four kernel matrices, with n = 384, ℓ = 6 and 3 vectors; the deep profile has the published n = 2000, ℓ = 8 and 10 vectors. The paper does not give the shape of its grid. We read the numerator of (5.3) as the distance of the computed product from K x. Only shapes can be compared.',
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

export const figure53: Reproduction = {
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
