/** Section 4.1: products in formats whose range is so narrow that some underflow is inevitable. */
import { safeCap, scaledProduct } from '../../../src/algorithms/dense/scaled-product.js';
import { formatOf, largestValue, smallestNormal } from '../../../src/arithmetic/format.js';
import { drawEntries } from '../../../src/generators/families.js';
import { withScaling } from '../../../src/generators/random-matrices.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { rowMaxima } from '../../../src/matrix/maxima.js';
import { allFinite } from '../../../src/matrix/vector.js';
import type { Enclosure } from '../../../src/reference/enclosure.js';
import type { Oracle } from '../../../src/reference/oracle.js';
import { compounded, gamma, type Real, real, roundoffOf } from '../../../src/reference/real.js';
import { assume, atMost, type Check, entrywise, satisfied } from '../../../src/verify/checks.js';
import { defineClaim } from '../../../src/verify/claim.js';
import type { Machine } from '../../../src/verify/machine.js';
import { truncates } from '../../../src/verify/mutants.js';
import { absProduct } from '../../common/measures.js';
import { source } from '../source.js';

interface NarrowCase {
  readonly low: string;
  readonly high: string;
  readonly A: Matrix;
  readonly B: Matrix;
}

function run({ low, high, A, B }: NarrowCase, machine: Machine, theta?: number): Matrix {
  const maxima = [...rowMaxima(A), ...rowMaxima(B.transpose())];
  assume(
    maxima.every((size) => size === 0 || (size > 1e-120 && size < 1e120)),
    'the product may be beyond the range of fp64',
  );
  const [input, accumulator] = [machine.arithmetic('u_low', low), machine.arithmetic('u_high', high)];
  return scaledProduct(A, B, { low: input, high: accumulator, theta });
}

function unscaled({ low, high, A, B }: NarrowCase, machine: Machine): Matrix {
  const input = machine.arithmetic('u_low', low);
  return A.roundedTo(input).times(B.roundedTo(input), machine.arithmetic('u_high', high));
}

/** f_min, or 2 u f_min with subnormals: twice the largest error of an underflow. */
function underflowOf(format: string): Real {
  const least = real(smallestNormal(format));
  return formatOf(format).underflow === 'gradual' ? least.times(2, roundoffOf(format)) : least;
}

/** f_min / θ and 4 F_min / θ². */
function underflowTerms({ low, high, A }: NarrowCase): [Real, Real] {
  const theta = real(safeCap(low, high, A.cols));
  return [underflowOf(low).over(theta), underflowOf(high).times(4).over(theta.pow(2))];
}

function normwise(input: NarrowCase, computed: Matrix, ref: Oracle): Check {
  const [{ low, high, A, B }, n, [inputs, sums]] = [input, input.A.cols, underflowTerms(input)];
  const conversion = roundoffOf(low).plus(inputs.times(n, n));
  const constant = compounded(conversion, conversion, gamma(n, roundoffOf(high)), sums.times(n, n));
  const scale = ref.of(A).normInf().times(ref.of(B).normInf());
  const error = ref.of(A).times(B).minus(computed).normInf();
  return atMost('‖Ĉ − AB‖∞', error, constant.times(scale), { relativeTo: scale, trivial: scale });
}

/** The same errors before norms are taken, where each underflow is relative to the largest entry of its row or column. */
function beforeNorms(input: NarrowCase, computed: Matrix, ref: Oracle): Check {
  const [{ low, high, A, B }, n, [inputs, sums]] = [input, input.A.cols, underflowTerms(input)];
  const converted = (X: Matrix, largest: Float64Array): Enclosure => {
    const underflow = ref.of(X.map((_, i) => largest[i])).scaledBy(inputs);
    return ref.of(X).abs().scaledBy(roundoffOf(low).plus(1)).plus(underflow);
  };
  const [a, b] = [rowMaxima(A), rowMaxima(B.transpose())];
  const bound = converted(A, a)
    .times(converted(B.transpose(), b).transpose())
    .plus(ref.of(a).times(ref.of(b).transpose()).scaledBy(sums.times(n)))
    .scaledBy(gamma(n, roundoffOf(high)).plus(1))
    .minus(absProduct(ref, A, B));
  return entrywise('|Ĉ − AB|', ref.of(A).times(B).minus(computed), bound);
}

function dot(low: string, high: string, x: readonly number[], y: readonly number[] = x): NarrowCase {
  return { low, high, A: Matrix.fromRows([x]), B: Matrix.column(y) };
}

export const theorem42 = defineClaim({
  id: 'mary-habilitation/thm-4.2',
  title: 'Error of a scaled product in formats of narrow range',
  kind: 'first-order',
  allowance:
    'The terms are compounded, not added, and γₙ replaces n u_high, which makes the bound rigorous. The entrywise bound from which it follows is checked too.',
  source,
  where: 'Theorem 4.2',
  statement: String.raw`\|\widehat C - A B\|_\infty \lesssim \bigl(2 u_\mathrm{low} + n u_\mathrm{high} + 2 n^2 \theta^{-1} f_\mathrm{min} + 4 n^2 \theta^{-2} F_\mathrm{min}\bigr) \|A\|_\infty \|B\|_\infty`,
  hypotheses: [
    'Rounding is to nearest, and the scalings are powers of two.',
    'f_min and F_min are the smallest normal numbers of the input and accumulation formats. With subnormals, they are multiplied by 2 u_low and 2 u_high.',
    'The largest magnitude in each scaled row of A and column of B lies in (θ/2, θ].',
  ],
  repair:
    'Scaled rows and columns must also exceed θ/2, and θ leaves room for rounding: θ = min(f_max, √(F_max / (n (1 + u_high)ⁿ)) / (1 + u_low)). An overflow is then a violation.',
  generate(draw): NarrowCase {
    const subnormals = draw.pick(['', ':nosubnormals']);
    const low = draw.pick(['e4m3', 'e5m2', 'fp16', 'e3m2', 'e2m3', 'e2m1']) + subnormals;
    const high = draw.pick(['fp32', 'fp16']) + subnormals;
    const [m, n, q, decades] = [draw.size(4), draw.size(draw.pick([6, 40])), draw.size(4), draw.integer(0, 12)];
    const wide = (rows: number, cols: number): Matrix =>
      withScaling(draw.random(), drawEntries(draw, rows, cols), decades, decades);
    return { low, high, A: wide(m, n), B: wide(n, q) };
  },
  cases: 60,
  fromMatrix: (A) =>
    ['e4m3', 'e5m2', 'fp16'].map((low) => ({
      low,
      high: 'fp32',
      A,
      B: A.block(0, 0, Math.min(A.rows, 8), A.cols).transpose(),
    })),
  matrixTreatment: 'A times its first 8 rows, transposed. The formats have their true ranges.',
  tolerates: ['underflow', 'overflow'],
  run: (input, machine) => run(input, machine),
  plot: { axis: 'inner dimension n', x: ({ A }) => A.cols, series: ({ low }) => low.split(':')[0] },
  extremal: () => [
    dot('fp16', 'fp32', [1 + 2 ** -11]),
    dot('e4m3', 'fp32', [2 ** -12 * 1.12]),
    dot('e4m3', 'fp16', [255]),
    // After scaling, the small entries are half the least subnormal, and the largest subnormal.
    dot('e4m3', 'fp32', [256, 2 ** -10], [0, 256]),
    dot('e4m3', 'fp32', [256, 7 * 2 ** -9], [0, 256]),
  ],
  measure: (input, computed, ref) => [normwise(input, computed, ref), beforeNorms(input, computed, ref)],
  mutants: [
    { name: 'no scaling', run: unscaled },
    {
      name: 'subnormal inputs are flushed to zero',
      fault: (request) => (request.role === 'u_low' ? { ...request, format: `${request.format}:flush` } : request),
    },
    truncates('u_low'),
  ],
  errata: [
    {
      name: 'scaling-from-below',
      stated: String.raw`\text{(4.9) holds for any scalings with } |\Lambda A| \le \theta \text{ and } |B M| \le \theta`,
      explanation:
        'The identity is such a scaling for A = B = 2⁻¹². In e4m3 both round to zero, so the relative error is 1, against a bound near 1/8.',
      repair: 'The largest magnitude in each scaled row of A and column of B must also exceed θ/2.',
      counterexample: () => dot('e4m3', 'fp32', [2 ** -12]),
      run: unscaled,
      measure: (input, computed, ref) => [normwise(input, computed, ref)],
    },
    {
      name: 'overflow',
      stated: String.raw`\theta = \min\bigl(f_\mathrm{max}, \sqrt{F_\mathrm{max} / n}\bigr) \text{ prevents overflow}`,
      explanation:
        'Rounding can lift an entry above θ. For e4m3 inputs, an fp16 accumulator and n = 1, θ is 255.9; 255 rounds to 256, whose square overflows.',
      repair: 'Divide the square root by (1 + u_low)(1 + u_high)^(n/2).',
      counterexample: () => dot('e4m3', 'fp16', [255]),
      run: (input, machine) =>
        run(input, machine, Math.min(largestValue(input.low), Math.sqrt(largestValue(input.high) / input.A.cols))),
      measure: (_, computed) => [satisfied('the product is finite', allFinite(computed.data))],
    },
  ],
});
