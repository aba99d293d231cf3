/** Random HODLR and HSS matrices as plain data, and their exact values. */
import { type HMatrix, quadrants, Subdivided } from '../../src/algorithms/hierarchical/h-matrix.js';
import { halvesOf, type Splitting, squareSplitting, treeFromEnds } from '../../src/algorithms/hodlr/splitting.js';
import { antidiagonal, coreOf, type Hss, hssNode } from '../../src/algorithms/hss/hss-matrix.js';
import type { Cluster } from '../../src/algorithms/lowrank/cluster-tree.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import type { Random } from '../../src/arithmetic/random.js';
import type { Draw } from '../../src/generators/draw.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { range } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import { largeGrid, largeProduct } from '../../src/reference/large-blocks.js';
import type { Oracle } from '../../src/reference/oracle.js';

/** A HODLR matrix that can be saved: a dense leaf, two factors, or four blocks by rows. */
export type PlainHodlr = Matrix | { readonly X: Matrix; readonly Y: Matrix } | { readonly sons: readonly PlainHodlr[] };

export function hodlrOf(A: PlainHodlr): HMatrix {
  if (A instanceof Matrix) return A;
  return 'sons' in A ? new Subdivided(quadrants((i, j) => hodlrOf(A.sons[2 * i + j]))) : new LowRank(A.X, A.Y);
}

export function plainOf(A: HMatrix): PlainHodlr {
  if (A instanceof Matrix) return A;
  return A instanceof LowRank ? { X: A.X, Y: A.Y } : { sons: A.sons.flat().map(plainOf) };
}

/** Makes a generator matrix. */
export type Filler = (rows: number, cols: number) => Matrix;

/** So small that every product of generators is exact in fp64. */
export function smallIntegers(random: Random): Filler {
  return (rows, cols) => Matrix.build(rows, cols, () => random.integer(-2, 2));
}

/** Its leaves are equal or uneven, and then some may be empty. */
export function drawTree(draw: Draw, depth: number, largestLeaf = 4): Cluster {
  const [isUneven, size] = [draw.boolean(), draw.size(largestLeaf)];
  let end = 0;
  return treeFromEnds(
    range(2 ** depth).map((k) => {
      end += isUneven && k > 0 ? draw.integer(0, size) : size;
      return end;
    }),
  );
}

export function drawSplitting(draw: Draw, depth: number): Splitting {
  const rows = drawTree(draw, depth);
  return draw.boolean() ? { rows, cols: drawTree(draw, depth) } : squareSplitting(rows);
}

export function randomHodlr(block: Splitting, rank: () => number, fill: Filler): PlainHodlr {
  const [first, second] = halvesOf(block);
  if (!first) return fill(block.rows.size, block.cols.size);
  const factors = ({ rows }: Splitting, { cols }: Splitting, k = rank()): PlainHodlr => ({
    X: fill(rows.size, k),
    Y: fill(cols.size, k),
  });
  const [A11, A22] = [first, second].map((half) => randomHodlr(half, rank, fill));
  return { sons: [A11, factors(first, second), factors(second, first), A22] };
}

export function randomHss(whole: Splitting, rank: () => number, fill: Filler): Hss {
  const build = (block: Splitting): Hss => {
    const children = halvesOf(block).map(build);
    const core = (i: number, j: number): Matrix => fill(children[i].U.cols, children[j].V.cols);
    const D = children.length > 0 ? antidiagonal(core(0, 1), core(1, 0)) : fill(block.rows.size, block.cols.size);
    const [U, V] = [D.rows, D.cols].map((size) => fill(size, block === whole ? 0 : rank()));
    return hssNode(D, U, V, children);
  };
  return build(whole);
}

/** Ranks up to a drawn k: all equal to it, or varying from node to node. */
export function drawRanks(draw: Draw, largest = 3): () => number {
  const [k, varies, random] = [draw.integer(1, largest), draw.boolean(), draw.random()];
  return () => (varies ? random.integer(0, k) : k);
}

export function drawIntegerHss(draw: Draw, splitting: Splitting): Hss {
  return randomHss(splitting, drawRanks(draw), smallIntegers(draw.random()));
}

/** Changes every node, from the leaves up. */
export function mapNodes(A: Hss, change: (node: Hss) => Hss): Hss {
  return change({ ...A, children: A.children.map((child) => mapNodes(child, change)) });
}

/** For every node, root first: the columns of U and of V. */
export function hssRanks({ U, V, children }: Hss): number[] {
  return [U.cols, V.cols, ...children.flatMap(hssRanks)];
}

export function depthOf({ children }: Hss): number {
  return Math.max(0, ...children.map((child) => 1 + depthOf(child)));
}

/** The definition: sibling blocks are U_i S_ij V_jᵀ, with bases nested by (3). */
export function exactHss(ref: Oracle, A: Hss): Enclosure {
  const expand = (node: Hss): { block: Enclosure; U: Enclosure; V: Enclosure } => {
    if (node.children.length === 0) return { block: ref.of(node.D), U: ref.of(node.U), V: ref.of(node.V) };
    const below = node.children.map(expand);
    const nested = (side: 'U' | 'V'): Enclosure => {
      const [R, top, bottom] = [ref.of(node[side]), below[0][side], below[1][side]];
      return top.times(R.block(0, 0, top.cols, R.cols)).above(bottom.times(R.block(top.cols, 0, bottom.cols, R.cols)));
    };
    const blocks = quadrants((i, j) =>
      i === j ? below[i].block : largeProduct(ref, below[i].U.times(coreOf(node, i, j)), below[j].V.transpose()),
    );
    return { block: largeGrid(ref, blocks), U: nested('U'), V: nested('V') };
  };
  return expand(A).block;
}
