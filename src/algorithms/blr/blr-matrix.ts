import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import type { Triangle } from '../../arithmetic/operands.js';
import { Matrix } from '../../matrix/matrix.js';
import { range } from '../../matrix/vector.js';
import { type Cluster, leavesOf } from '../lowrank/cluster-tree.js';
import { type Block, denseBlock, LowRank, zeroBlock } from '../lowrank/low-rank.js';

/** A square matrix in p x p blocks. Those on the diagonal are dense, and a zero block has rank 0. */
export interface BlrMatrix {
  readonly clusters: readonly Cluster[];
  readonly blocks: readonly (readonly Block[])[];
}

export function blocksOf(A: Matrix, clusters: readonly Cluster[]): Matrix[][] {
  return clusters.map((row) => clusters.map((col) => A.block(row.start, col.start, row.size, col.size)));
}

export function zeroBlocks(clusters: readonly Cluster[]): Block[][] {
  return clusters.map((row) => clusters.map((col) => zeroBlock(row.size, col.size)));
}

export function largestRank({ blocks }: BlrMatrix): number {
  return blocks.flat().reduce((most, block) => (block instanceof LowRank ? Math.max(most, block.rank) : most), 0);
}

/** The order in which a substitution takes the block rows. */
export function sweepOrder(count: number, { upper }: Triangle): number[] {
  return upper ? range(count).reverse() : range(count);
}

/** T⁻¹ V by block substitution, with low-rank products. */
export function blrSubstitute({ clusters, blocks }: BlrMatrix, V: Matrix, triangle: Triangle, fp: Arithmetic): Matrix {
  const order = sweepOrder(clusters.length, triangle);
  const X: Matrix[] = [];
  for (const [step, i] of order.entries()) {
    X[i] = V.block(clusters[i].start, 0, clusters[i].size, V.cols);
    for (const j of order.slice(0, step)) X[i] = X[i].plus(blocks[i][j].times(X[j], fp), fp, -1);
    fp.solveTriangular(denseBlock(blocks[i][i]), X[i], triangle);
  }
  return Matrix.fromBlocks(X.map((block) => [block]));
}

/**
 * Compresses every block off the diagonal. `compress` gets those above it transposed, so that their orthonormal factor
 * ends up on the right.
 */
export function compressBlocks(A: Matrix, tree: Cluster, compress: (block: Matrix) => Block): BlrMatrix {
  const clusters = leavesOf(tree);
  const blocks = clusters.map((row, i) =>
    clusters.map((col, k) => {
      const block = A.block(row.start, col.start, row.size, col.size);
      return i === k ? block : i > k ? compress(block) : compress(block.transpose()).transpose();
    }),
  );
  return { clusters, blocks };
}

/** Ã V, each block row summed from left to right. */
export function blrTimes({ clusters, blocks }: BlrMatrix, V: Matrix, fp: Arithmetic): Matrix {
  const parts = clusters.map(({ start, size }) => V.block(start, 0, size, V.cols));
  const rows = blocks.map((row) =>
    row.map((block, j) => block.times(parts[j], fp)).reduce((Z, term) => Z.plus(term, fp)),
  );
  return Matrix.fromBlocks(rows.map((row) => [row]));
}

/** T⁻¹ B for a lower triangular T. Of a low-rank block it touches the left factor only. */
export function solveBlock(T: Matrix, B: Block, unit: boolean, fp: Arithmetic): Block {
  const X = (B instanceof LowRank ? B.X : B).clone();
  fp.solveTriangular(T, X, { unit });
  return B instanceof LowRank ? new LowRank(X, B.Y) : X;
}
