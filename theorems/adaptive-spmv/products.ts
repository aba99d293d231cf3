/** Adaptive products as cases. */
import {
  AdaptiveMatrix,
  type BucketPrecision,
  bucketPrecisions,
  FORMAT_SETS,
  type ProductMode,
} from '../../src/algorithms/sparse/adaptive-product.js';
import { assignBuckets, type BucketRule } from '../../src/algorithms/sparse/buckets.js';
import { unbounded, unitRoundoff } from '../../src/arithmetic/format.js';
import type { Draw } from '../../src/generators/draw.js';
import { gradedSparse } from '../../src/generators/graded-sparse.js';
import { normalVector } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { SparseMatrix } from '../../src/matrix/sparse.js';
import { range, vectorOf } from '../../src/matrix/vector.js';
import type { Experiment, Source } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { D, S, storedIn, UNBOUNDED_EXPONENT, vectorStoredIn } from '../common/formats.js';

export const source: Source = {
  authors: 'S. Graillat, F. Jézéquel, T. Mary and R. Molina',
  title: 'Adaptive Precision Sparse Matrix-Vector Product and Its Application to Krylov Solvers',
  version: '15 September 2022',
};

export const HYPOTHESES = [
  'Rounding to nearest.',
  'No underflow and no overflow in any format, as in the model (2.1). The rules ignore range, and send the small entries to the narrow formats.',
  'A and x are given in the first format. Norms are ∞-norms.',
];

export const SEVEN = FORMAT_SETS[7].map(unbounded);
const SETS = [[D, S], FORMAT_SETS[3].map(unbounded), SEVEN, ['fp32', 'fp16', 'e4m3'].map(unbounded)];

export interface Operands {
  readonly A: Matrix;
  readonly x: Float64Array;
}

export interface ProductCase extends Operands {
  readonly formats: readonly string[];
  readonly dropping: boolean;
  readonly epsilon: number;
  /** `any`: a random partition. */
  readonly rule: BucketRule | 'any';
  readonly mode: ProductMode;
}

export interface Product {
  /** Of each nonzero of A, by rows. */
  readonly buckets: readonly number[];
  readonly partials: readonly Float64Array[];
  readonly y: Float64Array;
}

/** u₁, ..., u_q, with 1 for dropping. */
export function roundoffsOf({ formats, dropping }: ProductCase): number[] {
  return [...formats.map((format) => unitRoundoff(format)), ...(dropping ? [1] : [])];
}

/** Short rows are the likeliest, since only they come near the bounds. */
export function drawOperands(draw: Draw): Operands {
  const [rows, cols] = [draw.size(4), draw.size(12)];
  const shape = { rows, cols, perRow: draw.pick([1, 2, 3, 12]), bits: draw.pick([1, 12, 30, 60]) };
  const [rowBits, bitsOfX, random] = [draw.pick([0, 30]), draw.pick([0, 1, 1, 30]), draw.random()];
  const x = vectorOf(cols, () => random.sign() * 2 ** -random.uniform(0, bitsOfX));
  return { A: gradedSparse(random, { ...shape, rowBits }).toDense(), x };
}

export function precisionsOf(
  { formats, mode }: Pick<ProductCase, 'formats' | 'mode'>,
  machine: Machine,
): BucketPrecision[] {
  return bucketPrecisions(formats, mode, (format, rounding, k) =>
    machine.arithmetic(k === 0 ? 'u_1' : 'u_k', format, rounding),
  );
}

export function bucketsOf(input: ProductCase, machine: Machine): number[] {
  const [A, { rule }, roundoffs] = [SparseMatrix.fromDense(input.A), input, roundoffsOf(input)];
  if (rule !== 'any') return assignBuckets(A, { ...input, rule, roundoffs });
  return range(A.values.length).map(() => machine.random.integer(0, roundoffs.length - 1));
}

export function multiply(
  input: ProductCase,
  machine: Machine,
  buckets = bucketsOf(input, machine),
  precisions = precisionsOf(input, machine),
): Product {
  const adaptive = new AdaptiveMatrix(SparseMatrix.fromDense(input.A), buckets, precisions);
  return { buckets, partials: adaptive.partialProducts(input.x), y: adaptive.times(input.x) };
}

export function products(
  rules: readonly ProductCase['rule'][],
  modes: readonly ProductMode[] = ['native'],
): Experiment<ProductCase, Product> {
  return {
    cases: 80,
    generate(draw) {
      const [formats, rule, mode, dropping] = [draw.pick(SETS), draw.pick(rules), draw.pick(modes), draw.boolean()];
      const u = unitRoundoff(draw.pick(formats));
      return { ...drawOperands(draw), formats, rule, mode, dropping, epsilon: u * draw.pick([1, 1, 1.5, 8]) };
    },
    prepare: (input) => ({
      ...input,
      A: storedIn(input.formats[0], input.A),
      x: vectorStoredIn(input.formats[0], input.x),
    }),
    fromMatrix(A, random) {
      const shared = { A, x: normalVector(random, A.cols), formats: SEVEN, dropping: true, mode: modes[0] };
      return rules.flatMap((rule) => [2 ** -24, 2 ** -53].map((epsilon) => ({ ...shared, rule, epsilon })));
    },
    matrixTreatment: UNBOUNDED_EXPONENT,
    run: (input, machine) => multiply(input, machine),
    plot: { axis: 'target ε', x: ({ epsilon }) => epsilon, series: ({ rule }) => rule },
  };
}

/** One row, in fp64 and fp32 with ε = 2⁻²⁴, unless `rest` says otherwise. */
export function oneRow(a: readonly number[], x: readonly number[], rest: Partial<ProductCase> = {}): ProductCase {
  const defaults = {
    formats: [D, S],
    dropping: false,
    epsilon: 2 ** -24,
    rule: 'componentwise',
    mode: 'native',
  } as const;
  return { A: Matrix.fromRows([a]), x: Float64Array.from(x), ...defaults, ...rest };
}

/** A midpoint of fp32 whose rounded square is a midpoint too, so that three roundings all lose u. */
export const TRIPLE_TIE = 1 + 2 ** -12 + 2 ** -24;
