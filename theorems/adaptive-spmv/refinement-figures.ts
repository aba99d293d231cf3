import { adaptiveGmresIr } from '../../src/algorithms/sparse/adaptive-gmres-ir.js';
import { bucketPrecisions, FORMAT_SETS } from '../../src/algorithms/sparse/adaptive-product.js';
import { Arithmetic, largestMagnitude } from '../../src/arithmetic/arithmetic.js';
import { SparseMatrix } from '../../src/matrix/sparse.js';
import { range, vectorOf } from '../../src/matrix/vector.js';
import { Oracle } from '../../src/reference/oracle.js';
import { showNumber } from '../../src/show-number.js';
import {
  type Reproduction,
  type ReproductionContext,
  type Series,
  shape,
  withinRange,
} from '../../src/verify/reproduction.js';
import { source } from './products.js';

/** Diffusion on a k x k grid, with conductances that are log-uniform over 20 bits. */
function diffusion({ random }: ReproductionContext, k: number): SparseMatrix {
  const edges = range(k * k).flatMap((i) => [
    ...((i + 1) % k > 0 ? [[i, i + 1]] : []),
    ...(i + k < k * k ? [[i, i + k]] : []),
  ]);
  const entries = [
    ...range(k * k).map((i) => [i, i, 1e-4]),
    ...edges.flatMap(([i, j]) => {
      const c = 2 ** -random.uniform(0, 20);
      return [
        [i, i, c],
        [j, j, c],
        [i, j, -c],
        [j, i, -c],
      ];
    }),
  ];
  const [rowIndex, colIndex, values] = range(3).map((field) => entries.map((entry) => entry[field]));
  return SparseMatrix.fromTriplets(k * k, k * k, { rowIndex, colIndex, values });
}

export const figure41: Reproduction = {
  id: 'adaptive-spmv/fig-4.1',
  title: 'GMRES-IR with adaptive products',
  source,
  where: 'Figures 4.1 to 4.3',
  setup:
    "The paper's systems are too large to simulate, so we compare shapes on a diffusion problem of order 196, with conductances over 20 bits. There are 12 restarts of 80 iterations, with seven formats and the row-wise rule that the paper labels CW. GMRES itself runs in fp64.",
  run(context) {
    const [A, working, ref] = [diffusion(context, 14), new Arithmetic('fp64'), new Oracle()];
    const b = vectorOf(A.rows, () => context.random.normal());
    const errorOf = (x: Float64Array): number =>
      ref
        .of(A)
        .times(x)
        .minus(b)
        .normInf()
        .over(ref.of(A).normInf().times(largestMagnitude(x)).plus(largestMagnitude(b)))
        .toNumber();
    const solve = (name: string, bits: number, formats: readonly string[], dropping: boolean) => {
      const options = { precisions: bucketPrecisions(formats, 'truncated'), epsilon: 2 ** -bits, dropping, working };
      const { steps, inner } = adaptiveGmresIr(A, b, {
        ...options,
        rule: 'rowwise',
        tolerance: 0,
        maxSteps: 12,
        stopping: () => undefined,
      });
      const errors = steps.map(({ next }) => errorOf(next));
      const series: Series = { name, points: errors.map((error, k) => [80 * (k + 1), error]) };
      return { series, error: Math.min(...errors), bytes: inner.storage().values };
    };
    // With ε = u₂ and no dropping, every entry is in fp32.
    const uniform = solve('uniform fp32', 24, FORMAT_SETS[2], false);
    const runs = [24, 20, 16, 12, 8].map((bits) => solve(`ε = 2^-${bits}`, bits, FORMAT_SETS[7], true));
    const shares = runs.map(({ bytes }) => bytes / uniform.bytes);
    return {
      comparisons: [
        withinRange('final error, ε = 2^-24 over uniform fp32', 'alike', runs[0].error / uniform.error, 0.01, 100),
        shape(
          'bytes of the values against fp32, as ε grows',
          'below 1, and falling',
          shares.map(showNumber).join(', '),
          shares.every((share, k) => share <= (shares[k - 1] ?? 0.99)),
        ),
        withinRange(
          'final error, ε = 2^-8 over ε = 2^-24',
          'too large a target stalls',
          runs[4].error / runs[0].error,
          100,
          Infinity,
        ),
      ],
      charts: [
        {
          title: 'Convergence',
          x: { label: 'iterations', log: false },
          y: { label: 'normwise backward error' },
          series: [uniform, ...runs].map(({ series }) => series),
        },
      ],
    };
  },
};
