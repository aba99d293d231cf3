/** Section 3.3: a triangular solve with a low-rank right-hand side. */

import { solveBlock } from '../../src/algorithms/blr/blr-matrix.js';
import type { Block, LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { gamma, real, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { nextLowerFormat } from '../../src/verify/mutants.js';
import { blockFrom, diagonalBlockFrom, ONE_BLOCK } from '../common/blr.js';
import { D, S, storedIn, UNBOUNDED_EXPONENT } from '../common/formats.js';
import { assumeSquare, exactBlock } from '../common/measures.js';
import {
  ACCURACIES,
  type Accuracy,
  AGAINST_EPSILON,
  approximated,
  drawAccuracy,
  drawBlock,
  withinThreshold,
} from './blocks.js';
import { assumeNonsingular, drawTriangle, lowerTriangle, WORST_DIVISOR } from './dense-bounds.js';
import { IN_RANGE, source } from './source.js';

interface SolveCase extends Accuracy {
  readonly T: Matrix;
  readonly B: Matrix;
}

function solve(input: SolveCase, machine: Machine, onY = true): { B: LowRank; Z: Block } {
  assumeNonsingular(input.T);
  const [B, fp] = [approximated(input.B.transpose(), input).transpose(), machine.arithmetic('u', input.format)];
  return { B, Z: onY ? solveBlock(input.T, B, false, fp) : solveBlock(input.T, B.transpose(), false, fp).transpose() };
}

export const lemma35 = defineClaim({
  id: 'blr-stability/lem-3.5',
  title: 'Residual of a triangular solve with a low-rank right-hand side',
  kind: 'rigorous',
  source,
  where: 'Lemma 3.5',
  statement: String.raw`\|T \widetilde Z - \widetilde B\| \le \kappa_2(X)\, \gamma_b \|T\| \|\widetilde Z\|, \quad \|T \widetilde Z - B\| \le \kappa_2(X)\, \gamma_b \|T\| \|\widetilde Z\| + \varepsilon \beta`,
  hypotheses: [
    'T is triangular, nonsingular and of order b.',
    'B̃ = Y Xᵀ, and ‖B − B̃‖ ≤ ε β with β = ‖B‖.',
    'Z̃ = Ŵ Xᵀ is not multiplied out.',
    IN_RANGE,
  ],
  repair:
    'The paper has an orthonormal X, and so κ₂(X) = 1. A stored X has κ₂(X) = 1 + O(u), which we bound from ‖XᵀX − I‖.',
  generate(draw): SolveCase {
    const b = draw.size(14);
    return { ...drawAccuracy(draw), T: drawTriangle(draw, b), B: drawBlock(draw, b) };
  },
  cases: 30,
  prepare: (input) => ({ ...input, T: storedIn(input.format, lowerTriangle(input.T)) }),
  fromMatrix(A) {
    assumeSquare(A);
    return ACCURACIES.map((accuracy) => ({ ...accuracy, T: diagonalBlockFrom(A), B: blockFrom(A) }));
  },
  matrixTreatment: `T is the lower triangle of A, and B = A. ${ONE_BLOCK} T then comes from block (1, 1). ${UNBOUNDED_EXPONENT}`,
  run: (input, machine) => solve(input, machine),
  plot: AGAINST_EPSILON,
  extremal: () => [
    { T: Matrix.column([WORST_DIVISOR]), B: Matrix.column([1]), epsilon: 1e-4, format: S },
    {
      T: Matrix.fromRows([
        [1, 0],
        [1, 3],
      ]),
      B: Matrix.diagonal([1, 0.999e-8]),
      epsilon: 1e-8,
      format: D,
    },
  ],
  measure(input, output, ref) {
    const [T, Z, X] = [ref.of(input.T), exactBlock(ref, output.Z), ref.of(output.B.Y)];
    const [stored, normB] = [withinThreshold(ref, input.B, output.B, input), ref.of(input.B).normF()];
    const eta = X.transpose().times(X).minus(ref.identity(X.cols)).normF();
    assume(eta.lessThan(1), 'X is far from orthonormal');
    const [kappa, scale] = [eta.plus(1).over(real(1).minus(eta)).sqrt(), T.normF().times(Z.normF())];
    const bound = kappa.times(gamma(T.rows, roundoffOf(input.format)), scale);
    const [product, options] = [T.times(Z), { trivial: scale, relativeTo: scale }];
    return [
      atMost('‖T Z̃ − B̃‖', product.minus(stored).normF(), bound, options),
      atMost('‖T Z̃ − B‖', product.minus(input.B).normF(), bound.plus(normB.times(input.epsilon)), options),
    ];
  },
  mutants: [
    { name: 'the solve is applied to X', run: (input, machine) => solve(input, machine, false) },
    nextLowerFormat(),
  ],
});
