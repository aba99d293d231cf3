import { entryCount, type Tensor } from '../algorithms/tensor/network.js';
import type { Random } from '../arithmetic/random.js';
import { range } from '../matrix/vector.js';
import { normalVector } from './random-matrices.js';

/** For a tensor of order d, the edges of each node. Edges 0 to d − 1 are the outer ones. */
export const TOPOLOGIES = {
  train: (d) => range(d).map((k) => [...(k > 0 ? [d + k - 1] : []), k, ...(k < d - 1 ? [d + k] : [])]),
  tucker: (d) => [range(d, d), ...range(d).map((k) => [k, d + k])],
  /** A binary tree, stored as a heap whose last d nodes are the leaves. Edge d + k joins node k to its parent. */
  hierarchical: (d) =>
    range(2 * d - 1).map((k) => [
      ...(k > 0 ? [d + k] : []),
      ...(k < d - 1 ? [d + 2 * k + 1, d + 2 * k + 2] : [k - d + 1]),
    ]),
} satisfies Record<string, (d: number) => number[][]>;
export type Topology = keyof typeof TOPOLOGIES;

/** A network with normal entries, for a tensor with the outer sizes given. */
export function randomNetwork(random: Random, topology: Topology, outer: readonly number[], rank: number): Tensor[] {
  return TOPOLOGIES[topology](outer.length).map((edges) => {
    const shape = { edges, sizes: edges.map((edge) => outer[edge] ?? rank) };
    return { ...shape, data: normalVector(random, entryCount(shape)) };
  });
}
