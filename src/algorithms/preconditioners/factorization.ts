/** An approximate LU factorization, as the solvers and their analyses see it. */

import type { Triangle } from '../../arithmetic/operands.js';
import type { HeldVector } from '../../arithmetic/precision.js';
import { Matrix } from '../../matrix/matrix.js';
import { inversePermutation, range } from '../../matrix/vector.js';
import type { BlrFactors } from '../blr/blr-lu.js';
import type { BlrMatrix } from '../blr/blr-matrix.js';
import { sweepOrder } from '../blr/blr-matrix.js';
import type { LuFactors } from '../dense/lu.js';
import { denseBlock, LowRank } from '../lowrank/low-rank.js';
import { luPreconditioner, type Preconditioner } from '../refinement/solvers.js';

/** M ≈ A, known by its solves. */
export interface Solves {
  /** v ↦ M⁻¹ v. */
  readonly solve: Preconditioner;
  /** v ↦ M⁻ᵀ v. */
  readonly solveTransposed: Preconditioner;
}

export interface Factorization extends Solves {
  /** For measuring. Low-rank blocks are multiplied out in fp64 here, but not in the solves. */
  readonly factors: LuFactors;
}

export function denseFactorization(factors: LuFactors): Factorization {
  const [lower, upper, back] = [factors.U.transpose(), factors.L.transpose(), inversePermutation(factors.perm)];
  return {
    factors,
    solve: luPreconditioner(factors),
    solveTransposed: (v) => v.solvedBy(lower, {}).solvedBy(upper, { upper: true, unit: true }).pick(back),
  };
}

/** T⁻¹ v by block substitution, in the precision in which v is held. */
function substituted({ clusters, blocks }: BlrMatrix, v: HeldVector, triangle: Triangle): HeldVector {
  const order = sweepOrder(clusters.length, triangle);
  const x: HeldVector[] = [];
  for (const [step, i] of order.entries()) {
    let rest = v.pick(range(clusters[i].size, clusters[i].start));
    for (const j of order.slice(0, step)) {
      const block = blocks[i][j];
      if (!(block instanceof LowRank)) rest = rest.plusProduct(block, x[j], -1);
      else if (block.rank > 0) rest = rest.plusProduct(block.X, x[j].multipliedBy(block.Y.transpose()), -1);
    }
    x[i] = rest.solvedBy(denseBlock(blocks[i][i]), triangle);
  }
  return x.reduce((joined, part) => joined.concat(part));
}

export function blrFactorization({ L, U }: BlrFactors, replacedPivots = 0): Factorization {
  const transposed = ({ clusters, blocks }: BlrMatrix): BlrMatrix => ({
    clusters,
    blocks: blocks.map((row, i) => row.map((_, j) => blocks[j][i].transpose())),
  });
  const dense = ({ blocks }: BlrMatrix): Matrix =>
    Matrix.fromBlocks(blocks.map((row) => row.map((block) => denseBlock(block))));
  const [lower, upper, denseL] = [transposed(U), transposed(L), dense(L)];
  return {
    factors: { L: denseL, U: dense(U), perm: range(denseL.rows), replacedPivots },
    solve: (v) => substituted(U, substituted(L, v, { unit: true }), { upper: true }),
    solveTransposed: (v) => substituted(upper, substituted(lower, v, {}), { upper: true, unit: true }),
  };
}

/** M = L U with the permutation undone, in fp64. */
export function productOfFactors({ L, U, perm }: LuFactors): Matrix {
  return L.times(U).pickRows(inversePermutation(perm));
}
