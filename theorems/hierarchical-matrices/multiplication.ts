/** Section 2.7: the ranks of an exact product. */

import { multiply } from '../../src/algorithms/hierarchical/algebra.js';
import { type HMatrix, largestRank } from '../../src/algorithms/hierarchical/h-matrix.js';
import {
  idempotencyConstant,
  levelsOf,
  productTree,
  sparsityConstant,
} from '../../src/algorithms/hierarchical/structure.js';
import { noTruncation } from '../../src/algorithms/lowrank/recompression.js';
import { Random } from '../../src/arithmetic/random.js';
import { normalMatrix } from '../../src/generators/random-matrices.js';
import type { Matrix } from '../../src/matrix/matrix.js';
import { atMost, satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { exactTimes } from '../common/hodlr.js';
import { ROUNDING, roundingAllowance, scaleOf } from './measures.js';
import { AS_HODLR, drawOperand, drawShape, gridShape, operand, type Shape, seriesOf, shapeFor } from './operands.js';
import { source } from './source.js';
import { SMALL_ORDER } from './spectra.js';

interface ProductCase {
  readonly A: Matrix;
  readonly B: Matrix;
  readonly shape: Shape;
  readonly k: number;
}

interface Products {
  readonly factors: readonly HMatrix[];
  readonly onSameTree: HMatrix;
  readonly onProductTree: HMatrix;
}

function run({ A, B, shape, k }: ProductCase, machine: Machine, truncate = noTruncation): Products {
  const algebra = { fp: machine.arithmetic('u', 'fp64'), truncate };
  const [a, b] = [A, B].map((M) => operand(M, shape, k));
  return {
    factors: [a, b],
    onSameTree: multiply(a, b, algebra),
    onProductTree: multiply(a, b, algebra, productTree(a, b)),
  };
}

export const theorem230 = defineClaim<ProductCase, Products>({
  id: 'hierarchical-matrices/thm-2.30',
  title: 'Blockwise rank of the exact product',
  kind: 'cost',
  source,
  where: 'Theorems 2.26 and 2.30, and Lemma 2.24',
  statement: String.raw`\hat k \le c_\mathrm{id} c_\mathrm{sp} L \max\{k, n_{\min}\}; \quad \text{on the product tree } \hat k \le c_\mathrm{sp} L \max\{k, n_{\min}\} \text{ and } c_\mathrm{sp}(T_{III}) \le c_\mathrm{sp}^2`,
  hypotheses: [
    'A and B have blockwise rank k on one block tree.',
    'The ranks are those that the untruncated product stores, so they bound the true ones.',
  ],
  repair: ROUNDING,
  editable: ['A', 'B'],
  cases: 12,
  generate(draw) {
    const n = draw.size(24);
    const shape = drawShape(draw, n, 3);
    return { A: drawOperand(draw, n, shape), B: drawOperand(draw, n, shape), shape, k: draw.integer(1, 2) };
  },
  fromMatrix: (A) => [{ A, B: A, shape: shapeFor(A), k: 8 }],
  matrixTreatment: `${AS_HODLR} It is cut to rank 8 and squared. Beyond order ${SMALL_ORDER}, the products are compared on two random vectors.`,
  tolerates: ['underflow'],
  run: (input, machine) => run(input, machine),
  extremal() {
    const random = new Random(230);
    return [
      { A: normalMatrix(random, 32), B: normalMatrix(random, 32), shape: { leafSize: 1 }, k: 1 },
      { A: normalMatrix(random, 16), B: normalMatrix(random, 16), shape: gridShape(16, 1, 1), k: 1 },
    ];
  },
  measure({ shape, k }, { factors: [A, B], onSameTree, onProductTree }, ref) {
    const probes = A.cols <= SMALL_ORDER ? ref.identity(A.cols) : ref.of(normalMatrix(new Random(1), A.cols, 2));
    const exact = exactTimes(ref, A, exactTimes(ref, B, probes));
    const scale = scaleOf(ref, A).times(scaleOf(ref, B), A.cols <= SMALL_ORDER ? 1 : probes.normF());
    const isExact = (C: HMatrix): boolean =>
      exact
        .minus(exactTimes(ref, C, probes))
        .normF()
        .atMost(roundingAllowance(A, scale));
    const csp = sparsityConstant(A);
    const bound = csp * levelsOf(A) * Math.max(k, shape.leafSize);
    return [
      satisfied('the product on the same tree is A B', isExact(onSameTree)),
      satisfied('the product on the product tree is A B', isExact(onProductTree)),
      atMost('the rank on the same tree', largestRank(onSameTree), idempotencyConstant(A) * bound),
      atMost('the rank on the product tree', largestRank(onProductTree), bound),
      satisfied('c_sp is at most squared', sparsityConstant(onProductTree) <= csp ** 2),
    ];
  },
  mutants: [
    {
      name: 'a term of (2.15) replaces the earlier ones',
      run: (input, machine) => run(input, machine, (terms) => noTruncation(terms.slice(-1))),
    },
  ],
  plot: { axis: 'n', x: ({ A }) => A.rows, series: seriesOf },
});
