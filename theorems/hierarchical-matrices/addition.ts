/** Section 2.5: the rounded sum of two hierarchical matrices. */
import { add } from '../../src/algorithms/hierarchical/algebra.js';
import { type HMatrix, largestRank, leafBlocks } from '../../src/algorithms/hierarchical/h-matrix.js';
import { levelsOf, sparsityConstant } from '../../src/algorithms/hierarchical/structure.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { truncationTo, truncationToRank } from '../../src/algorithms/lowrank/recompression.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { range } from '../../src/matrix/vector.js';
import { Real } from '../../src/reference/real.js';
import { spectralNorm } from '../../src/reference/spectral-norm.js';
import { svd } from '../../src/reference/svd.js';
import { atMost, satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { agrees, exactValue, placeOf, ROUNDING, roundingAllowance, scaleOf, under } from './measures.js';
import { AS_HODLR, drawOperand, drawShape, operand, relative, type Shape, shapeFor } from './operands.js';
import { source } from './source.js';
import { bestErrors, singularValuesOf } from './spectra.js';

interface SumCase {
  readonly A: Matrix;
  readonly B: Matrix;
  readonly shape: Shape;
  /** The rank of the operands and of the sum, or the accuracy of each block of the sum. */
  readonly target: { readonly k: number } | { readonly epsilon: number };
}

interface Sum {
  readonly terms: readonly HMatrix[];
  readonly S: HMatrix;
}

function run({ A, B, shape, target }: SumCase, machine: Machine, toAccuracy = truncationTo): Sum {
  const fp = machine.arithmetic('u', 'fp64');
  const terms = [A, B].map((M) => operand(M, shape, 'k' in target ? target.k : Infinity));
  const truncate =
    'k' in target ? truncationToRank(target.k, fp) : toAccuracy(relative(target.epsilon, 'spectral'), fp);
  return { terms, S: add(terms[0], terms[1], { fp, truncate }) };
}

export const theorem217 = defineClaim<SumCase, Sum>({
  id: 'hierarchical-matrices/thm-2.17',
  title: 'Error of the rounded sum',
  kind: 'rigorous',
  source,
  where: 'Section 2.5, the estimates of Theorem 2.17',
  statement: String.raw`\|A + B - S\|_F \le \|A + B - M\|_F, \quad \|A + B - S\|_2 \le c_\mathrm{sp} L \|A + B - M\|_2; \quad \text{or } \|A + B - S\|_2 \le c_\mathrm{sp} L \varepsilon \|A + B\|_2`,
  hypotheses: [
    'A, B and S share one block tree.',
    'At a fixed rank k, M is any matrix of blockwise rank k. At a fixed accuracy, each block is truncated to ε in the 2-norm.',
  ],
  repair: `Each block is checked too. ${ROUNDING}`,
  editable: ['A', 'B'],
  cases: 16,
  generate(draw) {
    const n = draw.size(16, 2);
    const shape = drawShape(draw, n);
    const [A, other] = range(2).map(() => drawOperand(draw, n, shape));
    const remainder = draw.logUniform(1, 1e-6);
    const B = draw.boolean() ? other.map((b, i, j) => remainder * b - A.get(i, j)) : other;
    return {
      A,
      B,
      shape,
      target: draw.boolean() ? { epsilon: draw.logUniform(0.1, 1e-8) } : { k: draw.integer(1, 3) },
    };
  },
  fromMatrix(A) {
    const B = A.map((_, i, j) => A.get(A.rows - 1 - i, A.cols - 1 - j));
    return [{ k: 8 }, { epsilon: 1e-4 }].map((target) => ({ A, B, shape: shapeFor(A), target }));
  },
  matrixTreatment: `${AS_HODLR} The second term is the matrix with its rows and columns reversed.`,
  tolerates: ['underflow'],
  run: (input, machine) => run(input, machine),
  extremal() {
    // In every low-rank block, B is orthogonal to A and just small enough to be dropped.
    const A = Matrix.build(8, 8, () => 1);
    const B = A.map((_, i, j) => 0.0099 * (-1) ** (i + j));
    const shape = { leafSize: 2 };
    return [
      { A, B, shape, target: { epsilon: 0.01 } },
      { A, B, shape, target: { k: 1 } },
      { A, B: B.map((b) => b - 0.9), shape, target: { epsilon: 0.01 } },
    ];
  },
  measure({ target }, { terms, S }, ref) {
    const sum = ref.sum(terms.map((term) => exactValue(ref, term)));
    const error = sum.minus(exactValue(ref, S));
    const delta = roundingAllowance(S, scaleOf(ref, ...terms));
    const constant = sparsityConstant(S) * levelsOf(S);
    const blocks = leafBlocks(S)
      .filter(({ block }) => block instanceof LowRank)
      .map((leaf) => ({ place: placeOf(leaf), sigma: singularValuesOf(under(sum, leaf)), error: under(error, leaf) }));
    if ('epsilon' in target) {
      const norm = spectralNorm(sum);
      return [
        atMost('‖A + B − S‖₂', spectralNorm(error), norm.times(constant, target.epsilon).plus(delta), {
          trivial: norm,
        }),
        ...blocks.map(({ place, sigma, error }) =>
          atMost(`the 2-norm in ${place}`, singularValuesOf(error)[0], sigma[0].times(target.epsilon).plus(delta)),
        ),
      ];
    }
    // No M does better on a block than its truncated SVD, and ‖·‖₂ is at least the norm of any block.
    const best = blocks.map(({ sigma }) => bestErrors(sigma, target.k));
    const [frobenius, spectral] = [
      Real.sum(best.map((least) => least.frobenius.pow(2))).sqrt(),
      Real.max(0, ...best.map((least) => least.spectral)),
    ];
    return [
      satisfied('the ranks are at most k', largestRank(S) <= target.k),
      atMost('‖A + B − S‖_F', error.normF(), frobenius.plus(delta)),
      atMost('‖A + B − S‖₂', spectralNorm(error), spectral.times(constant).plus(delta)),
      ...blocks.map(({ place, error }, b) => agrees(`the tail in ${place}`, error.normF(), best[b].frobenius, delta)),
    ];
  },
  mutants: [
    {
      name: 'the tolerance is relative to ‖A_b‖ + ‖B_b‖',
      run: (input, machine) =>
        run(input, machine, (tolerance, fp) => (terms) => {
          const relativeTo = terms.reduce((total, term) => total + (svd(term.toDense()).sigma[0] ?? 0), 0);
          return truncationTo({ ...tolerance, relativeTo }, fp)(terms);
        }),
    },
  ],
  plot: { axis: 'n', x: ({ A }) => A.rows, series: ({ target }) => ('k' in target ? 'fixed rank' : 'fixed accuracy') },
});
