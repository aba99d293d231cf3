/** Section 5.3: the backward error follows the threshold, whatever the algorithm and the arithmetic. */
import { AccumulatedLu } from '../../src/algorithms/blr/accumulated-lu.js';
import { blrSolve } from '../../src/algorithms/blr/blr-lu.js';
import { compressBlocks } from '../../src/algorithms/blr/blr-matrix.js';
import { pivotedQrRecompressor } from '../../src/algorithms/blr/recompressors.js';
import { factorsOf, StandardLu } from '../../src/algorithms/blr/standard-lu.js';
import { RoundedKernels } from '../../src/algorithms/dense/strassen.js';
import { flatTree } from '../../src/algorithms/lowrank/cluster-tree.js';
import { compressByQr } from '../../src/algorithms/lowrank/truncation.js';
import type { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { poissonSeparator } from '../../src/generators/poisson.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm } from '../../src/matrix/vector.js';
import { Real } from '../../src/reference/real.js';
import { atMost } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { nextLowerFormat } from '../../src/verify/mutants.js';
import { D } from '../common/formats.js';
import { source } from './source.js';

export interface Setting {
  readonly b: number;
  readonly epsilon: number;
  readonly cutoff: number;
}

export const VARIANTS = [
  { name: 'Algorithm 3.1, classical', Algorithm: StandardLu, fast: false },
  { name: 'Algorithm 3.1, Strassen', Algorithm: StandardLu, fast: true },
  { name: 'Algorithm 4.1, classical', Algorithm: AccumulatedLu, fast: false },
  { name: 'Algorithm 4.1, Strassen', Algorithm: AccumulatedLu, fast: true },
] as const;

/** A solver for each of the `VARIANTS`. They share one compression of A, with the global threshold ε ‖A‖. */
export function solvers(
  A: Matrix,
  { b, epsilon, cutoff }: Setting,
  fp: Arithmetic,
  recompressAt = epsilon,
): ((y: Float64Array) => Float64Array)[] {
  const normA = plainNorm(A.data);
  const { clusters, blocks } = compressBlocks(A, flatTree(A.rows, b), (block) =>
    compressByQr(block, epsilon * normA, fp),
  );
  return VARIANTS.map(({ Algorithm, fast }) => (y) => {
    const la = new RoundedKernels(fp, fast ? cutoff : Infinity);
    const result = new Algorithm<Matrix>(blocks, la, pivotedQrRecompressor(recompressAt, normA, fp)).factorize();
    return blrSolve(factorsOf(result, clusters), y, fp);
  });
}

interface PoissonCase extends Setting {
  /** The order is k². */
  readonly k: number;
}

function solveAll(
  input: PoissonCase,
  machine: Machine,
  recompressAt?: number,
): { A: Matrix; y: Float64Array; xs: Float64Array[] } {
  const A = poissonSeparator(input.k);
  const y = A.times(Matrix.build(A.rows, 1, () => 1)).data;
  return { A, y, xs: solvers(A, input, machine.arithmetic('u', D), recompressAt).map((solve) => solve(y)) };
}

export const table51 = defineClaim({
  id: 'blr-fast-arithmetic/table-5.1',
  title: 'The backward error is of order ε for both algorithms, with classical or Strassen products',
  kind: 'order',
  calibration:
    'Over 200 generated cases the largest error was 3.3 ε, with a median of 0.41 ε, and the four variants differed by a factor of at most 1.4. We allow 8 ε, and a factor 3 between the variants, after adding 2⁻⁵⁰ to the smallest error.',
  source,
  where: 'Section 5.3 and Table 5.1',
  statement: String.raw`\frac{\|A \widehat x - y\|}{\|A\| \|\widehat x\| + \|y\|} = O(\varepsilon), \quad \text{nearly the same for all four variants}`,
  hypotheses: [
    'A is a Poisson root separator, y = A · ones, and the arithmetic is fp64 with ε ≥ 1e-12.',
    'The threshold is global, and the norms are Frobenius norms. The paper observes this result, and does not prove it.',
  ],
  generate: (draw): PoissonCase => ({
    k: draw.integer(6, 10),
    b: draw.pick([16, 8]),
    epsilon: draw.logUniform(1e-2, 1e-8),
    cutoff: 4,
  }),
  cases: 4,
  run: (input, machine) => solveAll(input, machine),
  plot: { axis: 'ε', x: ({ epsilon }) => epsilon, series: ({ b }) => `b = ${b}` },
  extremal: () => [
    { k: 8, b: 8, epsilon: 1e-3, cutoff: 4 },
    { k: 8, b: 16, epsilon: 1e-12, cutoff: 4 },
  ],
  measure({ epsilon }, { A, y, xs }, ref) {
    const [normA, normY] = [ref.of(A).normF(), ref.of(y).normF()];
    const errors = xs.map((x) =>
      ref
        .of(A)
        .times(x)
        .minus(y)
        .normF()
        .over(normA.times(ref.of(x).normF()).plus(normY)),
    );
    const [most, least] = [Real.max(0, ...errors), Real.min(1, ...errors)];
    return [
      atMost('largest backward error', most, 8 * epsilon, { trivial: 1 }),
      atMost('largest over smallest backward error', most, least.plus(2 ** -50).times(3)),
    ];
  },
  mutants: [
    { name: 'recompression at 1000 ε', run: (input, machine) => solveAll(input, machine, 1000 * input.epsilon) },
    nextLowerFormat(),
  ],
});
