/** Lemmas 3.1 and 5.2, on integers, so that the cases of equality are decided exactly. */

import { largestMagnitude } from '../../src/arithmetic/arithmetic.js';
import type { Draw } from '../../src/generators/draw.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNormInf } from '../../src/matrix/maxima.js';
import { countNonzeros, vectorOf } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Real } from '../../src/reference/real.js';
import { assume, atMost, entrywise, equal, satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import { source } from './source.js';

const LARGEST = 1000;

function drawIntegers(draw: Draw, n: number): Float64Array {
  const [largest, random] = [draw.pick([2, 10, LARGEST]), draw.random()];
  return vectorOf(n, () => random.sign() * random.integer(1, largest));
}

function integer(x: number): number {
  return Math.max(-LARGEST, Math.min(LARGEST, Math.round(x)));
}

interface VectorPair {
  readonly w: Float64Array;
  readonly z: Float64Array;
  readonly p: '1' | '2' | '∞';
}

/** The direction of the vector dual to z. */
function dualOf({ z, p }: VectorPair): Float64Array {
  if (p !== '∞') return p === '1' ? z.map(Math.sign) : z;
  const j = z.map(Math.abs).indexOf(largestMagnitude(z));
  return vectorOf(z.length, (i) => Number(i === j));
}

/** For a matrix of rank 1, the 2-norm is the Frobenius norm. */
function squaredNorm(M: Enclosure, p: VectorPair['p']): Real {
  return p === '2' ? M.sumOfSquares() : (p === '1' ? M.norm1() : M.normInf()).pow(2);
}

export const lemma31 = defineClaim({
  id: 'ir3/lem-3.1',
  title: 'A matrix of norm ‖w‖ / ‖z‖ maps z to w',
  kind: 'identity',
  source,
  where: 'Lemma 3.1',
  statement: String.raw`C = \frac{w g^T}{g^T z} \text{ with } g \text{ dual to } z \implies C z = w, \quad \|C\|_p = \frac{\|w\|_p}{\|z\|_p}`,
  hypotheses: ['z is not zero.', 'p is 1, 2 or ∞.'],
  cases: 24,
  generate(draw): VectorPair {
    const n = draw.size(8);
    return { w: drawIntegers(draw, n), z: drawIntegers(draw, n), p: draw.pick(['∞', '1', '2']) };
  },
  prepare: ({ w, z, p }) => ({ w: w.map(integer), z: z.map(integer), p }),
  run: dualOf,
  plot: { axis: 'length n', x: ({ z }) => z.length, series: ({ p }) => `p = ${p}` },
  extremal: (): VectorPair[] => [{ w: Float64Array.of(3, -4), z: Float64Array.of(1, -LARGEST), p: '∞' }],
  measure({ w, z, p }, g, ref) {
    assume(countNonzeros(z) > 0, 'z is zero');
    const gT = ref.of(g).transpose();
    const [outer, inner] = [ref.of(w).times(gT), gT.times(z).entry(0)];
    const [normOfW, normOfZ, normOfOuter] = [ref.of(w), ref.of(z), outer].map((M) => squaredNorm(M, p));
    return [
      satisfied('gᵀ z is not zero, so that C z = w', !inner.isZero()),
      equal('‖C‖ ‖z‖ = ‖w‖', normOfOuter.times(normOfZ), normOfW.times(inner.pow(2))),
    ];
  },
  mutants: [
    {
      name: 'the first entry of z is taken for its largest',
      run: ({ z }) => vectorOf(z.length, (i) => Number(i === 0)),
    },
  ],
  errata: [
    {
      name: 'one-matrix-for-both',
      stated: String.raw`A z = C z, \quad |C| \le |A|, \quad \|C\|_\infty = \|A z\|_\infty / \|z\|_\infty`,
      explanation:
        '(3.2a) and (3.2b) are asked of one matrix C. For A = diag(1, 1000) and z = (1000, 1), the first forces C = A, of norm 1000, while the second asks for norm 1.',
      repair: 'Take one matrix for each of the two conditions. The normwise bound (3.8) is not affected.',
      counterexample: (): VectorPair => ({
        w: Float64Array.of(LARGEST, LARGEST),
        z: Float64Array.of(LARGEST, 1),
        p: '∞',
      }),
      // The only diagonal C with C z = w has the entries w_i / z_i.
      measure: ({ w, z }, _, ref) => [
        atMost('‖C‖', ref.of(w).largestRatioTo(z), ref.of(w).normInf().over(ref.of(z).normInf())),
      ],
    },
  ],
});

interface MatrixAndVector {
  readonly A: Matrix;
  readonly x: Float64Array;
}

export const lemma52 = defineClaim({
  id: 'ir3/lem-5.2',
  title: '|A| |x| is at most a multiple of |x|',
  kind: 'rigorous',
  source,
  where: 'Lemma 5.2',
  statement: String.raw`|A| |x| \le \|A\|_\infty\, \xi(x)\, |x|, \quad \xi(x) = \frac{\max_j |x_j|}{\min_j |x_j|}`,
  hypotheses: ['No entry of x is zero.'],
  cases: 24,
  generate(draw): MatrixAndVector {
    const n = draw.size(8);
    return { A: new Matrix(n, n, drawIntegers(draw, n * n)), x: drawIntegers(draw, n) };
  },
  prepare: ({ A, x }) => ({ A: A.map(integer), x: x.map(integer) }),
  run: ({ A }) => plainNormInf(A),
  plot: { axis: 'order n', x: ({ A }) => A.rows, series: () => 'integers' },
  extremal: () => [{ A: Matrix.build(4, 4, (i) => Number(i === 0)), x: vectorOf(4, () => 1) }],
  measure({ A, x }, normOfA, ref) {
    const sizes = x.map(Math.abs);
    const [least, most] = [Math.min(...sizes), Math.max(...sizes)];
    assume(least > 0, 'x has a zero entry');
    const product = ref.of(A).abs().times(sizes);
    return [entrywise('min |x_j| |A| |x|', product.scaledBy(least), ref.of(sizes).scaledBy(most).scaledBy(normOfA))];
  },
  mutants: [{ name: 'the 1-norm of A is used', run: ({ A }) => plainNormInf(A.transpose()) }],
});
