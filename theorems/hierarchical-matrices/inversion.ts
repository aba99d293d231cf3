/** Section 2.8: the hierarchical inverse. */
import { asLowRank, negated } from '../../src/algorithms/hierarchical/algebra.js';
import { buildHMatrix, denseSource } from '../../src/algorithms/hierarchical/construction.js';
import { hierarchicalInverse } from '../../src/algorithms/hierarchical/factorizations.js';
import { expand, type HMatrix, Subdivided } from '../../src/algorithms/hierarchical/h-matrix.js';
import { levelsOf, sparsityConstant } from '../../src/algorithms/hierarchical/structure.js';
import { noTruncation, truncationToRank } from '../../src/algorithms/lowrank/recompression.js';
import { Breakdown } from '../../src/errors.js';
import { diagonallyDominant } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { atMost, growsLike, satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { exactValue, ROUNDING, roundingAllowance } from './measures.js';
import {
  AS_HODLR,
  blockTreeOf,
  DEFINITE_KERNELS,
  decaying,
  drawKernel,
  drawShape,
  operand,
  type Shape,
  seriesOf,
  shapeFor,
  tridiagonal,
} from './operands.js';
import { source } from './source.js';
import { clustersOf } from './trees.js';

interface InverseCase {
  readonly A: Matrix;
  readonly shape: Shape;
  readonly k: number;
  /** Besides the count: nothing, the inverse without truncation, or the counts for the leading half and quarter. */
  readonly also: 'nothing' | 'exact inverse' | 'growth';
}

interface Count {
  readonly block: HMatrix;
  readonly operations: number;
}

interface Inverses {
  /** For the matrix of blockwise rank k, and then for its leading blocks. */
  readonly counts: readonly Count[];
  /** Of the same matrix, without truncation. */
  readonly inverse?: HMatrix;
}

/** Ours, for Theorem 2.33. */
const COST_CONSTANT = 8;

function run({ A, shape, k, also }: InverseCase, machine: Machine, invert = hierarchicalInverse): Inverses {
  const blocks = [operand(A, shape, k)];
  for (let last = blocks[0]; also === 'growth' && last instanceof Subdivided && blocks.length < 3; ) {
    last = last.sons[0][0];
    blocks.push(last);
  }
  const counts = blocks.map((block) => {
    const fp = machine.arithmetic('u', 'fp64');
    invert(block, { fp, truncate: truncationToRank(k, fp) });
    return { block, operations: fp.operations };
  });
  if (also !== 'exact inverse') return { counts };
  const fp = machine.arithmetic('u', 'fp64');
  return { counts, inverse: invert(blocks[0], { fp, truncate: truncationToRank(Infinity, fp) }) };
}

export const theorem233 = defineClaim<InverseCase, Inverses>({
  id: 'hierarchical-matrices/thm-2.33',
  title: 'Cost of the hierarchical inverse',
  kind: 'cost',
  source,
  where: 'Theorem 2.33, Algorithm 2.8 and (2.18)',
  statement: String.raw`N_\mathrm{inv} = O(k^2 L^2 n), \text{ here } \le ${COST_CONSTANT} c_\mathrm{sp}^2 \max\{k, n_{\min}\}^2 L^2 n; \quad C = A^{-1} \text{ without truncation}`,
  hypotheses: [
    'For the count, every sum is cut to rank k. The SVDs of the small cores are not counted.',
    'Every leading principal submatrix that ends at the border of a leaf is nonsingular.',
  ],
  repair: `The second hypothesis and the constant are ours; the largest that we measured is 4.3, at n = 512 with k = n_min = 1. The untruncated inverse is checked for definite or diagonally dominant A, with δ scaled by κ₂(A)². ${ROUNDING}`,
  editable: [],
  cases: 16,
  generate(draw) {
    const n = draw.size(20);
    const shape = drawShape(draw, n);
    const dominant = diagonallyDominant(draw.random(), n, draw.uniform(3, 1.5));
    const A = draw.boolean()
      ? drawKernel(draw, n, shape, DEFINITE_KERNELS).map((a, i, j) => a + (i === j ? 1 : 0))
      : dominant;
    return { A, shape, k: draw.integer(1, 4), also: 'exact inverse' };
  },
  fromMatrix: (A) => [{ A, shape: shapeFor(A), k: 8, also: 'nothing' }],
  matrixTreatment: `${AS_HODLR} Only the operations are checked, at rank 8.`,
  tolerates: ['underflow'],
  run: (input, machine) => run(input, machine),
  extremal: () => [
    { A: tridiagonal(8, 2), shape: { leafSize: 1 }, k: 1, also: 'exact inverse' },
    { A: Matrix.build(128, 128, decaying), shape: { leafSize: 2 }, k: 2, also: 'growth' },
  ],
  measure({ shape, k, also }, { counts, inverse }, ref) {
    const [{ block: H, operations }] = counts;
    const model = (sparsityConstant(H) * Math.max(k, shape.leafSize) * levelsOf(H)) ** 2 * H.rows;
    const checks = [atMost('operations', operations, COST_CONSTANT * model)];
    if (also === 'growth') {
      const perLevel = counts.map((count) => count.operations / levelsOf(count.block) ** 2);
      checks.push(
        growsLike(
          'operations / L² against n',
          counts.map(({ block }) => block.rows),
          perLevel,
          0.8,
          1.3,
        ),
      );
    }
    if (!inverse) return checks;
    const A = exactValue(ref, H);
    const residual = exactValue(ref, inverse).times(A).minus(ref.identity(H.rows)).normF();
    return [
      ...checks,
      atMost('‖I − C A‖_F', residual, roundingAllowance(H, A.condition('norm2').pow(2)), { trivial: 1 }),
    ];
  },
  mutants: [
    {
      name: 'low-rank updates have the wrong sign',
      run: (input, machine) =>
        run(input, machine, (A, { fp, truncate }) =>
          hierarchicalInverse(A, { fp, truncate: ([first, ...rest]) => truncate([first, ...rest.map(negated)]) }),
        ),
    },
    {
      name: 'the last update of C₁₁ is left out',
      run: (input, machine) =>
        run(input, machine, (A, algebra) => {
          const C = hierarchicalInverse(A, algebra);
          if (!(A instanceof Subdivided && C instanceof Subdivided)) return C;
          return C.map((son, i, j) => (i + j === 0 ? hierarchicalInverse(A.sons[0][0], algebra) : son));
        }),
    },
    {
      name: 'the dense matrix is inverted',
      run: (input, machine) => run(input, machine, (A, algebra) => hierarchicalInverse(expand(A), algebra)),
    },
  ],
  errata: [
    {
      name: 'diagonal-blocks',
      stated: String.raw`\text{Algorithm 2.8 gives } A^{-1} \text{ if each } A_{tt}, \; t \in T_I, \text{ is invertible}`,
      explanation:
        'The recursion inverts the diagonal blocks of Schur complements, not those of A. In this matrix of order 4 every A_tt is invertible, but the Schur complement is [0 1; 1 0], and the next pivot is 0.',
      repair: 'Assume that every leading principal submatrix that ends at the border of a leaf is invertible.',
      counterexample() {
        const A = Matrix.fromRows([
          [1, 0, 1, 0],
          [0, 1, 0, 1],
          [1, -1, 1, 0],
          [-1, 1, 0, 1],
        ]);
        return { A, shape: { leafSize: 1 }, k: 2, also: 'exact inverse' };
      },
      run({ A, shape }, machine) {
        // Exact factors, so that the pivot is exactly zero.
        const H = buildHMatrix(blockTreeOf(A.rows, shape), denseSource(A, asLowRank));
        try {
          return {
            counts: [],
            inverse: hierarchicalInverse(H, { fp: machine.arithmetic('u', 'fp64'), truncate: noTruncation }),
          };
        } catch (error) {
          if (error instanceof Breakdown) return { counts: [] };
          throw error;
        }
      },
      measure({ A, shape }, { inverse }, ref) {
        // A singular block would put the case outside the hypotheses.
        for (const { start, size } of clustersOf(blockTreeOf(A.rows, shape).t))
          ref.of(A.block(start, start, size, size)).inverse();
        return [satisfied('the algorithm meets no zero pivot', inverse !== undefined)];
      },
    },
    {
      name: 'thm-4.8',
      stated: String.raw`|(A^{-1})_{ij}| \le 2 \lambda^{2 |i - j| / p} \|A^{-1}\|_2, \quad \lambda = \frac{\sqrt\kappa - 1}{\sqrt\kappa + 1}`,
      explanation:
        'Theorem 4.8, on the inverses of banded matrices, has this exponent for p diagonals on each side. It fits the whole bandwidth 2p. For tridiag(−1, 4, −1) of order 20, entry (1, 6) of the inverse is 3.7e-4, against 1.7e-6.',
      repair: 'Take the exponent |i − j| / p, which follows from Theorem 4.10.',
      counterexample: () => ({ A: tridiagonal(20, 4), shape: { leafSize: 2 }, k: 1, also: 'exact inverse' }),
      measure({ A }, _, ref) {
        const [root, inverse] = [ref.of(A).condition('norm2').sqrt(), ref.of(A).inverse()];
        const lambda = root.minus(1).over(root.plus(1));
        return [atMost('entry (1, 6)', inverse.entry(0, 5).abs(), lambda.pow(2 * 5).times(2, inverse.norm2()))];
      },
    },
  ],
  plot: { axis: 'n', x: ({ A }) => A.rows, series: seriesOf },
});
