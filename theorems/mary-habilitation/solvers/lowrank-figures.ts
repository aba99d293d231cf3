/** The published behaviour of the methods of chapter 6. */
import { gramLowRank } from '../../../src/algorithms/lowrank/gram.js';
import { LowRank } from '../../../src/algorithms/lowrank/low-rank.js';
import { type MatrixFree, productsOf } from '../../../src/algorithms/lowrank/matrix-free.js';
import { gaussianSampler, rangeFinder } from '../../../src/algorithms/lowrank/randomized.js';
import { twoWordLowRank } from '../../../src/algorithms/lowrank/range-finders.js';
import { noTruncation } from '../../../src/algorithms/lowrank/recompression.js';
import { refineLowRank, refinementSteps, rescaled } from '../../../src/algorithms/lowrank/refinement.js';
import { Arithmetic } from '../../../src/arithmetic/arithmetic.js';
import { decayingMatrix } from '../../../src/generators/block-low-rank.js';
import { normalMatrix } from '../../../src/generators/random-matrices.js';
import type { Matrix } from '../../../src/matrix/matrix.js';
import { range } from '../../../src/matrix/vector.js';
import { Oracle } from '../../../src/reference/oracle.js';
import { growthExponent } from '../../../src/verify/checks.js';
import { Machine } from '../../../src/verify/machine.js';
import { type Reproduction, withinDistance, withinFactor, withinRange } from '../../../src/verify/reproduction.js';
import { source } from '../source.js';
import { refined } from './lowrank-precision.js';
import { approximationError, twoClusters } from './spectra.js';

function relativeError(A: Matrix, block: LowRank): number {
  const ref = new Oracle();
  return approximationError(ref, A, block).over(ref.of(A).normF()).toNumber();
}

export const equation67: Reproduction = {
  id: 'mary-habilitation/eq-6.7',
  title: 'Convergence of low-rank refinement',
  source,
  where: 'Equations (6.7) and (6.8)',
  setup:
    'The published column holds what the formulas predict for our set-up: order 60, singular values 2⁻ⁱ, pivoted QR in fp16 at ε_low = 10⁻², and fp64 at ε_high = 10⁻¹².',
  run({ random }) {
    const input = { A: decayingMatrix(random, 60, 60, 0.5), low: 'fp16', epsilonLow: 1e-2, epsilonHigh: 1e-12 };
    const [scaled, unscaled] = [
      refined(input, new Machine()),
      refined(input, new Machine(), (approximate) => approximate),
    ].map((run) => run.map((block) => relativeError(input.A, block)));
    const steps = refinementSteps(input.epsilonLow, input.epsilonHigh);
    const series = Object.entries({ 'residual rescaled': scaled, 'not rescaled': unscaled }).map(([name, errors]) => ({
      name,
      points: errors.map((error, k) => [k, error] as const),
    }));
    return {
      comparisons: [
        withinFactor('mean gain of the first four steps', input.epsilonLow, (scaled[4] / scaled[0]) ** 0.25, 2),
        withinFactor(`error after the ${steps} steps of (6.8)`, input.epsilonHigh, scaled[steps], 4),
      ],
      tables: [
        {
          title: 'Relative error',
          columns: ['step', 'residual rescaled', 'not rescaled'],
          rows: scaled.map((error, k) => [k, error, unscaled[k]]),
        },
      ],
      charts: [{ title: 'Refinement', x: { label: 'step', log: false }, y: { label: 'relative error' }, series }],
    };
  },
};

export const figure62: Reproduction = {
  id: 'mary-habilitation/fig-6.2',
  title: 'Accuracy of the range finder on tensor cores, with and without refinement',
  source,
  where: 'Figure 6.2, accuracy only',
  setup:
    'The matrices are not given. Ours are products of two Gaussian factors, of order 256 and rank 32 (deep: 1024 and 128), sampled without oversampling. A tensor core takes fp16 and sums in fp32. The residual is sampled at twice the rank. Errors are geometric means of five runs.',
  run({ random, deep }) {
    const [n, k] = deep ? [1024, 128] : [256, 32];
    const [low, high] = [new Arithmetic('fp16'), new Arithmetic('fp32')];
    const onTensorCores = (E: Matrix): MatrixFree => {
      const exact = productsOf(E.roundedTo(low), high);
      return {
        ...exact,
        times: (X) => exact.times(X.roundedTo(low)),
        transposedTimes: (X) => exact.transposedTimes(X.roundedTo(low)),
      };
    };
    const sampled = (E: MatrixFree, rank: number): LowRank => {
      const Q = rangeFinder(E, gaussianSampler(random, n, rank), high);
      return new LowRank(Q, E.transposedTimes(Q));
    };
    const runs = range(5).map(() => {
      const A = normalMatrix(random, n, k)
        .times(normalMatrix(random, k, n))
        .roundedTo(high);
      const ranks = [2 * k, k];
      const approximate = rescaled((E) => sampled(onTensorCores(E), ranks.pop() ?? k));
      const [first, second] = refineLowRank(A, { approximate, residual: high, recompress: noTruncation, steps: 1 });
      const twoWords = twoWordLowRank(A, { rank: k, oversampling: 0, random, low, high });
      return [first, sampled(productsOf(A.roundedTo(high), high), k), second, twoWords].map((block) =>
        relativeError(A, block),
      );
    });
    const [half, single, afterStep, twoWords] = range(4).map((j) =>
      runs.reduce((mean, run) => mean * run[j] ** (1 / runs.length), 1),
    );
    const explanation =
      'Our matrices and rank are not the published ones. That is the likely cause: without oversampling, we expect an error of u times the condition number of a square Gaussian matrix, which grows with the rank.';
    return {
      comparisons: [
        withinFactor('fp16 products', 1e-2, half, 10),
        { ...withinFactor('fp32 products', 1e-4, single, 10), explanation },
        withinFactor('fp16 products and one step of refinement', 1e-5, afterStep, 10),
        withinRange('two fp16 words over fp32 (Algorithm 6.5)', 'fp32 accuracy', twoWords / single, 0.1, 10),
      ],
    };
  },
};

export const equation69: Reproduction = {
  id: 'mary-habilitation/eq-6.9',
  title: 'Error of the Gram method against the condition number',
  source,
  where: 'Equation (6.9)',
  setup:
    'The published column holds what the formula predicts; its two terms meet at κ = 1 / √u. Our set-up is fp32, 200 x 50, ten singular values 1 and ten 1 / κ, and the rank fixed at 20.',
  run({ random }) {
    const [fp, kappas] = [new Arithmetic('fp32'), [1e1, 1e2, 1e3, 1e4, 1e5, 1e6]];
    const errors = kappas.map((kappa) => {
      const A = twoClusters(random, 200, 50, 10, 10, 1 / kappa).roundedTo(fp);
      return relativeError(
        A,
        gramLowRank(A, () => 20, fp),
      );
    });
    const [peak, root] = [Math.max(...errors), Math.sqrt(fp.u)];
    const series = [
      { name: 'error', points: kappas.map((kappa, i) => [kappa, errors[i]] as const) },
      {
        name: 'min(κ u, √u)',
        style: 'dashed' as const,
        points: kappas.map((kappa) => [kappa, Math.min(kappa * fp.u, root)] as const),
      },
    ];
    return {
      comparisons: [
        withinDistance('exponent of κ, up to 10³', 1, growthExponent(kappas.slice(0, 3), errors.slice(0, 3)), 0.15),
        withinRange('largest error over √u', 'never above √u', peak / root, 0.1, 1),
        withinFactor('κ at the largest error', 1 / root, kappas[errors.indexOf(peak)], 5),
      ],
      tables: [
        { title: 'Relative error', columns: ['κ', 'error'], rows: kappas.map((kappa, i) => [kappa, errors[i]]) },
      ],
      charts: [{ title: 'The Gram method in fp32', x: { label: 'κ' }, y: { label: 'relative error' }, series }],
    };
  },
};
