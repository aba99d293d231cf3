/** Section 2.9: the backward error of the hierarchical LU and Cholesky factorizations. */

import {
  type HLuFactors,
  hierarchicalCholesky,
  hierarchicalLu,
} from '../../src/algorithms/hierarchical/factorizations.js';
import { type HMatrix, leafBlocks } from '../../src/algorithms/hierarchical/h-matrix.js';
import { mirrored } from '../../src/algorithms/hierarchical/stabilised.js';
import { levelsOf } from '../../src/algorithms/hierarchical/structure.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { truncationTo } from '../../src/algorithms/lowrank/recompression.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { range } from '../../src/matrix/vector.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { productBound } from '../../src/reference/product.js';
import { spectralNorm } from '../../src/reference/spectral-norm.js';
import { atMost, type Check, growsLike } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { exactTimes } from '../common/hodlr.js';
import { exactValue, placeOf, ROUNDING, roundingAllowance, scaleOf, under } from './measures.js';
import {
  AS_HODLR,
  DEFINITE_KERNELS,
  decaying,
  drawKernel,
  drawOperand,
  drawShape,
  operand,
  relative,
  type Shape,
  shapeFor,
} from './operands.js';
import { source } from './source.js';

interface FactorCase {
  readonly A: Matrix;
  readonly shape: Shape;
  readonly method: 'LU' | 'Cholesky';
  /** With several, the error must also be proportional to ε. */
  readonly epsilons: readonly number[];
}

interface Factorizations {
  readonly H: HMatrix;
  readonly factors: readonly HLuFactors[];
}

function run({ A, shape, method, epsilons }: FactorCase, machine: Machine, truncation = truncationTo): Factorizations {
  const fp = machine.arithmetic('u', 'fp64');
  const H = method === 'LU' ? operand(A, shape) : mirrored(operand(A, shape));
  const factors = epsilons.map((epsilon) => {
    const algebra = { fp, truncate: truncation(relative(epsilon, 'spectral'), fp) };
    if (method === 'LU') return hierarchicalLu(H, algebra);
    const R = hierarchicalCholesky(H, algebra);
    return { L: R.transpose(), U: R, perm: range(H.rows) };
  });
  return { H, factors };
}

/** The check on the whole, and then one for each leaf. */
function backwardErrors(H: HMatrix, factors: HLuFactors, epsilon: number, ref: Oracle): Check[] {
  const A = exactValue(ref, H).pickRows(factors.perm);
  const [L, U] = [exactValue(ref, factors.L), exactValue(ref, factors.U)];
  const c = levelsOf(H) / 2;
  const [residual, norm] = [A.minus(exactTimes(ref, factors.L, U)), spectralNorm(A)];
  const delta = roundingAllowance(H, scaleOf(ref, factors.L).times(scaleOf(ref, factors.U)).plus(A.normF()));
  const bound = norm
    .plus(spectralNorm(L).times(spectralNorm(U)))
    .times(c, epsilon)
    .plus(delta);
  // Whatever is truncated in a block is a partial sum of A − L U there. Dense leaves are never truncated.
  const sizes = A.abs().plus(productBound(L.upperMagnitudes(), U.upperMagnitudes()));
  const blocks = leafBlocks(H).map((leaf) => {
    if (!(leaf.block instanceof LowRank)) return atMost(placeOf(leaf), under(residual, leaf).normF(), delta);
    const size = under(sizes, leaf).normF();
    const limit = size.times(c, epsilon).plus(delta);
    return atMost(placeOf(leaf), spectralNorm(under(residual, leaf)), limit, { trivial: size, relativeTo: size });
  });
  return [atMost('‖A − L U‖₂', spectralNorm(residual), bound, { trivial: norm, relativeTo: norm }), ...blocks];
}

export const section29 = defineClaim<FactorCase, Factorizations>({
  id: 'hierarchical-matrices/sec-2.9',
  title: 'Backward error of the hierarchical LU and Cholesky factorizations',
  kind: 'order',
  calibration:
    'c(n) is half the number of levels, since each level above a block can truncate it again. In 295 random cases the largest ratios to the bounds were 0.06 for the whole and 0.22 for a block. Over ε from 1e-2 to 1e-8, the exponent of the error in ε must lie from 0.8 to 1.2.',
  source,
  where: 'Section 2.9',
  statement: String.raw`\|A - L U\|_2 \le c(n) \varepsilon (\|A\|_2 + \|L\|_2 \|U\|_2), \quad \|(A - L U)_b\|_2 \le c(n) \varepsilon \bigl\|(|A| + |L| |U|)_b\bigr\|_F`,
  hypotheses: [
    'Every sum is truncated to ε, relative and in the 2-norm.',
    'No pivot vanishes. The rows of A are exchanged as in its dense diagonal leaves.',
  ],
  repair: `The bound on each block is ours. ${ROUNDING}`,
  editable: [],
  cases: 14,
  generate(draw) {
    const n = draw.size(24);
    const [shape, method] = [drawShape(draw, n), draw.pick(['LU', 'Cholesky'])];
    const A = method === 'LU' ? drawOperand(draw, n, shape) : drawKernel(draw, n, shape, DEFINITE_KERNELS);
    return { A, shape, method, epsilons: [draw.logUniform(1e-2, 1e-9)] };
  },
  fromMatrix: (A) => [{ A, shape: shapeFor(A), method: 'LU', epsilons: [1e-6] }],
  matrixTreatment: AS_HODLR,
  tolerates: ['underflow'],
  run: (input, machine) => run(input, machine),
  extremal() {
    // The only Schur update that matters is just small enough to be dropped, in a block that dominates the matrix.
    const A = Matrix.identity(8).map((a) => 1e-3 * a);
    for (const [i, j, value] of [
      [4, 6, 1],
      [5, 7, 0.99e-2],
      [4, 0, 1e-6],
      [0, 6, 1e-6],
    ])
      A.set(i, j, value);
    return [
      { A, shape: { leafSize: 2 }, method: 'LU', epsilons: [1e-2] },
      {
        A: Matrix.build(32, 32, decaying),
        shape: { leafSize: 8 },
        method: 'Cholesky',
        epsilons: [1e-2, 1e-4, 1e-6, 1e-8],
      },
    ];
  },
  measure({ epsilons }, { H, factors }, ref) {
    const checks = factors.map((each, e) => backwardErrors(H, each, epsilons[e], ref));
    if (epsilons.length === 1) return checks[0];
    const errors = checks.map(([whole]) => whole.observed ?? NaN);
    return [...checks.flat(), growsLike('the error against ε', epsilons, errors, 0.8, 1.2)];
  },
  mutants: [
    {
      name: 'the Schur update skips the low-rank blocks',
      run: (input, machine) => run(input, machine, () => (terms) => terms[0]),
    },
    {
      name: 'the tolerance is ten times too large',
      run: (input, machine) => run({ ...input, epsilons: input.epsilons.map((epsilon) => 10 * epsilon) }, machine),
    },
  ],
  plot: { axis: 'ε', x: ({ epsilons }) => epsilons[0], series: ({ method }) => method },
});
