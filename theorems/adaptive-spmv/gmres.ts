/** Section 4.1: GMRES with adaptive products. */
import { gmres } from '../../src/algorithms/krylov/gmres.js';
import { AdaptiveMatrix } from '../../src/algorithms/sparse/adaptive-product.js';
import { assignBuckets } from '../../src/algorithms/sparse/buckets.js';
import { largestMagnitude } from '../../src/arithmetic/arithmetic.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { Random } from '../../src/arithmetic/random.js';
import { gradedSparse } from '../../src/generators/graded-sparse.js';
import { normalVector } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { SparseMatrix } from '../../src/matrix/sparse.js';
import { range } from '../../src/matrix/vector.js';
import { Real } from '../../src/reference/real.js';
import { assume, atMost } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { losesBits, runsIn } from '../../src/verify/mutants.js';
import { D, UNBOUNDED_EXPONENT } from '../common/formats.js';
import { assumeSquare } from '../common/measures.js';
import { rowLengths } from './measures.js';
import { HYPOTHESES, precisionsOf, SEVEN, source } from './products.js';

interface SystemCase {
  readonly A: Matrix;
  readonly b: Float64Array;
  readonly rule: 'normwise' | 'rowwise';
}

const TARGETS = [8, 16, 24, 37, 45].map((bits) => 2 ** -bits);

/** Graded entries, and a diagonal that is shifted by 1. */
function gradedSystem(random: Random, n: number, bits: number, rule: SystemCase['rule']): SystemCase {
  const graded = gradedSparse(random, { rows: n, perRow: 4, bits }).toDense();
  return { A: graded.map((a, i, j) => (i === j ? a + 1 : a)), b: normalVector(random, n), rule };
}

/** For each target, the iterates as columns. */
function sweep({ A, b, rule }: SystemCase, machine: Machine, targets = TARGETS): Matrix[] {
  const precisions = precisionsOf({ formats: SEVEN, mode: 'native' }, machine);
  const [sparse, krylov] = [SparseMatrix.fromDense(A), machine.arithmetic('u_g', D)];
  const roundoffs = [...SEVEN.map((format) => unitRoundoff(format)), 1];
  return targets.map((epsilon) => {
    const adaptive = new AdaptiveMatrix(sparse, assignBuckets(sparse, { rule, epsilon, roundoffs }), precisions);
    const run = gmres((v) => adaptive.times(v), b, krylov);
    return Matrix.fromRows(range(run.iterations + 1).map((k) => run.iterate(k))).transpose();
  });
}

const CONSTANT = 2;

export const equation41 = defineClaim({
  id: 'adaptive-spmv/eq-4.1',
  title: 'GMRES with adaptive products reaches a backward error of order ε',
  kind: 'order',
  calibration: 'C = 2. Over 1200 generated cases, each with five targets, the largest value needed was 0.54.',
  source,
  where: '(4.1)',
  statement: String.raw`\|\widehat y - A q\| \le O(\epsilon) \|A\| \|q\| \implies \min_k \frac{\|b - A \widehat x_k\|}{\|A\| \|\widehat x_k\| + \|b\|} \le C p\, \epsilon`,
  hypotheses: [
    ...HYPOTHESES,
    'GMRES runs in fp64 for n iterations, with modified Gram-Schmidt, and its best iterate counts.',
    'Every case takes ε from 2⁻⁸ to 2⁻⁴⁵. A target counts if p ε κ(A) ≤ 0.1, for at most p nonzeros in a row.',
  ],
  cases: 20,
  generate: (draw) =>
    gradedSystem(draw.random(), draw.size(14), draw.pick([2, 20, 50]), draw.pick(['normwise', 'rowwise'])),
  fromMatrix(A, random): SystemCase[] {
    assumeSquare(A);
    return [{ A, b: normalVector(random, A.rows), rule: 'normwise' }];
  },
  matrixTreatment: UNBOUNDED_EXPONENT,
  run: (input, machine) => sweep(input, machine),
  plot: { axis: 'order n', x: ({ A }) => A.rows, series: ({ rule }) => rule },
  extremal: () => [gradedSystem(new Random(1), 12, 50, 'normwise')],
  measure({ A, b }, iterates, ref) {
    const [p, kappa] = [largestMagnitude(rowLengths(A)), ref.of(A).condition()];
    const [normOfA, normOfB] = [ref.of(A).normInf(), ref.of(b).normInf()];
    assume(!normOfB.isZero(), 'b is zero');
    return TARGETS.flatMap((epsilon, t) => {
      if (!kappa.times(p * epsilon).atMost(0.1)) return [];
      const X = iterates[t];
      const residuals = ref
        .of(A)
        .times(X)
        .minus(X.map((_, i) => b[i]));
      const errors = range(X.cols).map((k) =>
        residuals
          .block(0, k, X.rows, 1)
          .normInf()
          .over(normOfA.times(largestMagnitude(X.column(k))).plus(normOfB)),
      );
      return [atMost(`ε = 2^${Math.log2(epsilon)}`, Real.min(1, ...errors), CONSTANT * p * epsilon, { trivial: 1 })];
    });
  },
  mutants: [
    {
      name: 'ε is ignored, and taken as that of bfloat16',
      run: (input, machine) =>
        sweep(
          input,
          machine,
          TARGETS.map(() => 2 ** -8),
        ),
    },
    runsIn('fp32', 'u_g'),
    losesBits(5, 'u_k'),
  ],
});
