import { gridPoints } from '../../src/algorithms/hierarchical/geometry.js';
import { type HMatrix, leafBlocks } from '../../src/algorithms/hierarchical/h-matrix.js';
import {
  corrected,
  mirrored,
  type SymmetricSum,
  stabilisedSum,
  symmetricSum,
} from '../../src/algorithms/hierarchical/stabilised.js';
import { levelsOf, sparsityConstant } from '../../src/algorithms/hierarchical/structure.js';
import type { Tolerance } from '../../src/algorithms/lowrank/truncation.js';
import { largestMagnitude } from '../../src/arithmetic/arithmetic.js';
import { kernelMatrix } from '../../src/generators/kernel.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { Real } from '../../src/reference/real.js';
import { spectralNorm } from '../../src/reference/spectral-norm.js';
import { assume, atMost, satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { exactValue, isSymmetric, ROUNDING, roundingAllowance, scaleOf } from './measures.js';
import { AS_HODLR, drawOperand, drawShape, operand, type Shape, seriesOf, shapeFor } from './operands.js';
import { source } from './source.js';
import { leastEigenvalue } from './spectra.js';

interface SymmetricCase {
  /** Only the upper triangles are read. */
  readonly A: Matrix;
  readonly B: Matrix;
  readonly shape: Shape;
  /** Singular values up to this are discarded. */
  readonly threshold: number;
}

interface StabilisedSum extends SymmetricSum {
  readonly terms: readonly HMatrix[];
}

function run({ A, B, shape, threshold }: SymmetricCase, machine: Machine, addition = stabilisedSum): StabilisedSum {
  const terms = [A, B].map((M) => mirrored(operand(M, shape)));
  const tolerance: Tolerance = { epsilon: threshold, norm: 'spectral', relativeTo: 1 };
  return { terms, ...addition(terms[0], terms[1], tolerance, machine.arithmetic('u', 'fp64')) };
}

/** I, and a term that is discarded whole. */
function discardedTerm(n: number, leafSize: number, entry: (i: number, j: number) => number): SymmetricCase {
  return { A: Matrix.identity(n), B: Matrix.build(n, n, entry), shape: { leafSize }, threshold: 1e-2 };
}

export const theorem218 = defineClaim<SymmetricCase, StabilisedSum>({
  id: 'hierarchical-matrices/thm-2.18',
  title: 'The stabilised sum lowers no eigenvalue',
  kind: 'rigorous',
  source,
  where: 'Theorem 2.18',
  statement: String.raw`\tilde S - (A + B) \succeq 0, \quad \|\tilde S - (A + B)\|_2 \le c_\mathrm{sp} (2^{L-1} + L) \varepsilon, \text{ and } \le 2 \varepsilon \text{ for } L = 2`,
  hypotheses: [
    'A and B are symmetric, on one binary block tree.',
    'ε is the largest ‖E‖₂² or ‖F‖₂² of a discarded part E Fᵀ. It is an absolute size.',
  ],
  repair: `The theorem gives the order L n ε. The explicit constant is ours, from its proof: the corrections are block diagonal, and Theorem 2.16 bounds the rest. It is within that order where 2^L is of order n, as the proof assumes, and larger on deeper trees. ${ROUNDING}`,
  editable: ['A', 'B'],
  cases: 20,
  generate(draw) {
    const n = draw.size(20, 2);
    const shape = drawShape(draw, n);
    const A = kernelMatrix(shape.geometry?.points ?? gridPoints(n, 1), 'gaussian', { length: 0.2, shift: 1e-8 });
    return { A, B: draw.boolean() ? drawOperand(draw, n, shape) : A, shape, threshold: draw.logUniform(1, 1e-6) };
  },
  fromMatrix(A) {
    assume(isSymmetric(A), 'the matrix is not symmetric');
    return [{ A, B: A, shape: shapeFor(A), threshold: 1e-3 * largestMagnitude(A.data) }];
  },
  matrixTreatment: `${AS_HODLR} It is added to itself.`,
  tolerates: ['underflow'],
  run: (input, machine) => run(input, machine),
  extremal: () => [
    discardedTerm(2, 1, (i, j) => (i < j ? 0.0099 : 0)),
    discardedTerm(16, 1, (i, j) => (i === 0 && j > 0 && (j & (j - 1)) === 0 ? 0.0099 : 0)),
    discardedTerm(8, 1, (i, j) => (i < 4 && j >= 4 ? 0.002 : 0)),
  ],
  measure({ threshold }, { terms, sum, corrections }, ref) {
    const change = exactValue(ref, sum).minus(ref.sum(terms.map((term) => exactValue(ref, term))));
    const delta = roundingAllowance(sum, scaleOf(ref, sum, ...terms));
    const epsilon = Real.max(0, ...corrections.flat().map(({ E }) => ref.of(E).norm2().pow(2)));
    const L = levelsOf(sum);
    const constant = L === 2 ? 2 : sparsityConstant(sum) * (2 ** (L - 1) + L);
    return [
      atMost('−λ_min(S̃ − A − B)', Real.max(0, leastEigenvalue(change, delta.toNumber() / 2).negated()), delta),
      satisfied('ε is at most the threshold', epsilon.atMost(delta.plus(threshold))),
      atMost('‖S̃ − A − B‖₂', spectralNorm(change), epsilon.times(constant).plus(delta)),
    ];
  },
  mutants: [
    {
      name: 'the factors √2 are left out',
      run: (input, machine) =>
        run(input, machine, (A, B, tolerance, fp) => {
          const { sum, corrections } = symmetricSum(A, B, tolerance, fp);
          const diagonal = leafBlocks(sum).filter(({ row, col }) => row === col);
          const leafwise = corrections
            .flat()
            .flatMap(({ start, E }) =>
              diagonal
                .filter(({ row }) => row >= start && row < start + E.rows)
                .map(({ row, block }) => ({ start: row, E: E.block(row - start, 0, block.rows, E.cols) })),
            );
          return { sum: leafwise.reduce((S, correction) => corrected(S, correction, fp), sum), corrections };
        }),
    },
    {
      name: 'only one of the two diagonal blocks is corrected',
      run: (input, machine) =>
        run(input, machine, (A, B, tolerance, fp) => {
          const { sum, corrections } = symmetricSum(A, B, tolerance, fp);
          return { sum: corrections.reduce((S, [first]) => corrected(S, first, fp), sum), corrections };
        }),
    },
  ],
  plot: { axis: 'n', x: ({ A }) => A.rows, series: seriesOf },
});
