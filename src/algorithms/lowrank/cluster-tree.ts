import { partition } from '../../matrix/vector.js';

/** A run of consecutive indices, and the runs into which it is split. */
export interface Cluster {
  readonly start: number;
  readonly size: number;
  readonly children: readonly Cluster[];
}

/** One level of blocks, as BLR uses. The last may be short. */
export function flatTree(n: number, blockSize: number): Cluster {
  return { start: 0, size: n, children: partition(n, blockSize).map((block) => ({ ...block, children: [] })) };
}

/** Halves until a cluster has at most `leafSize` indices or lies `depth` levels down. The first half is the larger. */
export function binaryTree(size: number, leafSize: number, depth = Infinity, start = 0): Cluster {
  if (size <= Math.max(1, leafSize) || depth === 0) return { start, size, children: [] };
  const half = Math.ceil(size / 2);
  const children = [
    binaryTree(half, leafSize, depth - 1, start),
    binaryTree(size - half, leafSize, depth - 1, start + half),
  ];
  return { start, size, children };
}

export function leavesOf(cluster: Cluster): Cluster[] {
  return cluster.children.length === 0 ? [cluster] : cluster.children.flatMap(leavesOf);
}
