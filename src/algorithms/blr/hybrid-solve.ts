/** The hybrid BLR triangular solve for many right-hand sides: section 9.3 of Mary's habilitation. */

import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import type { Triangle } from '../../arithmetic/operands.js';
import { Matrix } from '../../matrix/matrix.js';
import { denseBlock, LowRank } from '../lowrank/low-rank.js';
import type { BlrMatrix } from './blr-matrix.js';
import { sweepOrder } from './blr-matrix.js';

/**
 * T⁻¹ V, with the bits of `blrSubstitute`. W_ki = Y_kiᵀ B_i is formed as soon as B_i is solved, and X_ki W_ki only at
 * step k, so a step touches one block of V. Only a dense block off the diagonal needs B_i again.
 */
export function hybridSubstitute(
  { clusters, blocks }: BlrMatrix,
  V: Matrix,
  triangle: Triangle,
  fp: Arithmetic,
): Matrix {
  const order = sweepOrder(clusters.length, triangle);
  const pending: [X: Matrix, W: Matrix][][] = clusters.map(() => []);
  const solution = new Matrix(V.rows, V.cols);
  for (const [step, i] of order.entries()) {
    const { start, size } = clusters[i];
    const B = pending[i].reduce((rest, [X, W]) => rest.plus(X.times(W, fp), fp, -1), V.block(start, 0, size, V.cols));
    fp.solveTriangular(denseBlock(blocks[i][i]), B, triangle);
    solution.setBlock(start, 0, B);
    for (const k of order.slice(step + 1)) {
      const block = blocks[k][i];
      pending[k].push(block instanceof LowRank ? [block.X, block.Y.transpose().times(B, fp)] : [block, B]);
    }
  }
  return solution;
}
