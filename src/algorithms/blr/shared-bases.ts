/** BLR² matrices, whose blocks share a basis along each block row and column: section 9.5.2 of Mary's habilitation. */

import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import type { Triangle } from '../../arithmetic/operands.js';
import { InputError } from '../../errors.js';
import { Matrix } from '../../matrix/matrix.js';
import { range } from '../../matrix/vector.js';
import { lu } from '../dense/lu.js';
import { householderQr } from '../dense/qr.js';
import { type Block, denseBlock, LowRank, multiplyBlocks, storedEntries } from '../lowrank/low-rank.js';
import { truncatedQr } from '../lowrank/truncation.js';
import { type BlrMatrix, sweepOrder, zeroBlocks } from './blr-matrix.js';

/** Where `shared[i][j]` holds, `blocks[i][j]` is the coupling matrix C_ij of the block X_i C_ij Y_jᵀ. */
export interface Blr2Matrix extends BlrMatrix {
  readonly X: readonly Matrix[];
  readonly Y: readonly Matrix[];
  readonly shared: readonly (readonly boolean[])[];
}

/** A basis for the columns of the blocks, which misses at most `limit` of them all in the Frobenius norm. */
function commonBasis(rows: number, blocks: readonly LowRank[], limit: number, fp: Arithmetic): Matrix {
  const weighted = blocks.map(({ X, Y }) => X.times(householderQr(Y, fp).R.transpose(), fp));
  return truncatedQr(Matrix.fromBlocks([[new Matrix(rows, 0), ...weighted]]), limit, fp).block.X;
}

/** Low-rank blocks of rank at most `maxRank` join the shared bases. The others stay as they are. */
export function shareBases(
  { clusters, blocks }: BlrMatrix,
  limit: number,
  fp: Arithmetic,
  maxRank = Infinity,
): Blr2Matrix {
  const joins = (block: Block): block is LowRank => block instanceof LowRank && block.rank <= maxRank;
  const X = clusters.map(({ size }, i) => commonBasis(size, blocks[i].filter(joins), limit, fp));
  const Y = clusters.map(({ size }, j) => {
    const column = blocks.map((row) => row[j]).filter(joins);
    return commonBasis(
      size,
      column.map((block) => block.transpose()),
      limit,
      fp,
    );
  });
  const coupling = (block: LowRank, i: number, j: number): Block => {
    const C = new LowRank(X[i].transpose().times(block.X, fp), Y[j].transpose().times(block.Y, fp));
    return storedEntries(C) < C.rows * C.cols ? C : C.toDense(fp);
  };
  return {
    clusters,
    X,
    Y,
    shared: blocks.map((row) => row.map(joins)),
    blocks: blocks.map((row, i) => row.map((block, j) => (joins(block) ? coupling(block, i, j) : block))),
  };
}

export function blr2Storage({ X, Y, blocks }: Blr2Matrix): number {
  return [...X, ...Y, ...blocks.flat()].reduce((sum, block) => sum + storedEntries(block), 0);
}

/**
 * LU without pivoting, where every block off the diagonal shares the bases. Updates then touch only the coupling
 * matrices, and `truncate` may bring each back to low rank.
 */
export function blr2Lu(
  A: Blr2Matrix,
  fp: Arithmetic,
  truncate: (C: Matrix) => Block = (C) => C,
): { L: Blr2Matrix; U: Blr2Matrix } {
  const { clusters, X, Y } = A;
  if (A.shared.some((row, i) => row.some((shared, j) => shared === (i === j)))) {
    throw new InputError('BLR² LU needs every block off the diagonal to share the bases. Raise maxRank.');
  }
  const [L, U] = [zeroBlocks(clusters), zeroBlocks(clusters)];
  const [tildeX, tildeY]: Matrix[][] = [[], []];
  /** G_k C_kj, with G_k = Y_kᵀ A_kk⁻¹ X_k. */
  const GC: Block[][] = clusters.map(() => []);
  const updated = (C: Matrix, i: number, j: number): Matrix =>
    range(Math.min(i, j)).reduce((S, k) => S.plus(denseBlock(multiplyBlocks(L[i][k], GC[k][j], fp), fp), fp, -1), C);
  for (const k of clusters.keys()) {
    const change = new LowRank(X[k].times(updated(new Matrix(X[k].cols, Y[k].cols), k, k), fp), Y[k]);
    const diagonal = lu(denseBlock(A.blocks[k][k]).plus(change.toDense(fp), fp), fp, { pivoting: 'none' });
    [L[k][k], U[k][k], tildeX[k], tildeY[k]] = [diagonal.L, diagonal.U, X[k].clone(), Y[k].clone()];
    fp.solveTriangular(diagonal.L, tildeX[k], { unit: true });
    fp.solveTriangular(diagonal.U.transpose(), tildeY[k]);
    const G = tildeY[k].transpose().times(tildeX[k], fp);
    for (let i = k + 1; i < clusters.length; i++) {
      L[i][k] = truncate(updated(denseBlock(A.blocks[i][k], fp), i, k));
      U[k][i] = truncate(updated(denseBlock(A.blocks[k][i], fp), k, i));
      GC[k][i] = multiplyBlocks(G, U[k][i], fp);
    }
  }
  const below = A.shared.map((row, i) => row.map((_, j) => i > j));
  const above = A.shared.map((row, i) => row.map((_, j) => i < j));
  return {
    L: { clusters, X, Y: tildeY, blocks: L, shared: below },
    U: { clusters, X: tildeX, Y, blocks: U, shared: above },
  };
}

/** T⁻¹ V. Each basis is applied once. */
export function blr2Substitute(
  { clusters, blocks, X, Y, shared }: Blr2Matrix,
  V: Matrix,
  triangle: Triangle,
  fp: Arithmetic,
): Matrix {
  const order = sweepOrder(clusters.length, triangle);
  const [solved, projected]: Matrix[][] = [[], []];
  for (const [step, i] of order.entries()) {
    let [B, Z] = [V.block(clusters[i].start, 0, clusters[i].size, V.cols), new Matrix(X[i].cols, V.cols)];
    for (const j of order.slice(0, step)) {
      if (shared[i][j]) Z = Z.plus(blocks[i][j].times(projected[j], fp), fp);
      else B = B.plus(blocks[i][j].times(solved[j], fp), fp, -1);
    }
    fp.gemm(B, X[i], Z, -1);
    fp.solveTriangular(denseBlock(blocks[i][i]), B, triangle);
    [solved[i], projected[i]] = [B, Y[i].transpose().times(B, fp)];
  }
  return Matrix.fromBlocks(solved.map((block) => [block]));
}
