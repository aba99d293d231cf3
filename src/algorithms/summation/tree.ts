/** Recursive, blocked and pairwise summation, as instances of a summation tree. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { partition, range } from '../../matrix/vector.js';
import { requireCount, requireSameLength } from '../arguments.js';

/** Nodes 0 to n − 1 are the terms. Node n + k is the sum of the two nodes `additions[k]`, and the last is the root. */
export interface SummationTree {
  readonly terms: number;
  readonly additions: readonly (readonly [number, number])[];
}

/** Adds two nodes, and gives the new one. */
export type Join = (left: number, right: number) => number;

export function buildTree(terms: number, joinAll: (leaves: number[], join: Join) => void): SummationTree {
  const additions: [number, number][] = [];
  if (terms > 0) joinAll(range(terms), (left, right) => terms + additions.push([left, right]) - 1);
  return { terms, additions };
}

export function recursiveTree(terms: number): SummationTree {
  return buildTree(terms, (leaves, join) => leaves.reduce(join));
}

/** Recursive sums of blocks of b terms, and a recursive sum of those. The last block may be short. */
export function blockedTree(terms: number, b: number): SummationTree {
  requireCount('The block size', b);
  return buildTree(terms, (leaves, join) =>
    partition(terms, b)
      .map(({ start, size }) => leaves.slice(start, start + size).reduce(join))
      .reduce(join),
  );
}

export function pairwiseTree(terms: number): SummationTree {
  return buildTree(terms, (_, join) => {
    const sum = (start: number, size: number): number => {
      const half = Math.ceil(size / 2);
      return size === 1 ? start : join(sum(start, half), sum(start + half, size - half));
    };
    sum(0, terms);
  });
}

/** The most additions that one term goes through. */
export function heightOf({ terms, additions }: SummationTree): number {
  const heights = new Array<number>(terms).fill(0);
  for (const [left, right] of additions) heights.push(1 + Math.max(heights[left], heights[right]));
  return heights.at(-1) ?? 0;
}

/** The computed value of every node. */
export function nodeSums(x: Float64Array, { terms, additions }: SummationTree, fp: Arithmetic): Float64Array {
  if (x.length !== terms) throw new RangeError(`a tree for ${terms} terms cannot sum ${x.length}`);
  const nodes = new Float64Array(terms + additions.length);
  nodes.set(x);
  additions.forEach(([left, right], k) => {
    nodes[terms + k] = fp.add(nodes[left], nodes[right]);
  });
  return nodes;
}

export function treeSum(x: Float64Array, tree: SummationTree, fp: Arithmetic): number {
  return nodeSums(x, tree, fp).at(-1) ?? 0;
}

export function treeDot(x: Float64Array, y: Float64Array, tree: SummationTree, fp: Arithmetic): number {
  requireSameLength(x, y);
  const products = x.map((entry, i) => fp.mul(entry, y[i]));
  return treeSum(products, tree, fp);
}
