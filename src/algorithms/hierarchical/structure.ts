/** The constants of a block tree, and what they say about norms (Bebendorf, "Hierarchical Matrices", 1.5, 2.4, 2.7). */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { range } from '../../matrix/vector.js';
import { svd } from '../../reference/svd.js';
import { LowRank, zeroBlock } from '../lowrank/low-rank.js';
import { lowRankSvd } from '../lowrank/rounded-addition.js';
import { HALVES, type HMatrix, leafBlocks, nodesOf, type Position, quadrants, Subdivided } from './h-matrix.js';

/** L, the number of levels. A single block has one. */
export function levelsOf(A: HMatrix): number {
  return A instanceof Subdivided ? 1 + Math.max(...A.sons.flat().map(levelsOf)) : 1;
}

/** The largest total weight of the blocks that share a row cluster, or a column cluster. */
function largestSum<T extends Position>(
  blocks: readonly T[],
  side: 'row' | 'col',
  weight: (block: T) => number,
): number {
  const sums = new Map<string, number>();
  for (const block of blocks) {
    const cluster = `${block.level} ${block[side]}`;
    sums.set(cluster, (sums.get(cluster) ?? 0) + weight(block));
  }
  return [...sums.values()].reduce((a, b) => Math.max(a, b), 0);
}

/** c_sp of Definition 1.35: the most blocks, inner ones included, that share one cluster. No cluster may be empty. */
export function sparsityConstant(A: HMatrix): number {
  const nodes = nodesOf(A);
  return Math.max(...(['row', 'col'] as const).map((side) => largestSum(nodes, side, () => 1)));
}

/** The zero matrix on the product tree of Definition 2.23, with every leaf in low-rank form. */
export function productTree(A: HMatrix, B: HMatrix): HMatrix {
  const grow = (pairs: readonly HMatrix[][]): HMatrix => {
    const open = pairs.filter((pair): pair is Subdivided[] => pair.every((factor) => factor instanceof Subdivided));
    if (open.length === 0) return zeroBlock(pairs[0][0].rows, pairs[0][1].cols);
    return new Subdivided(
      quadrants((i, j) => grow(open.flatMap(([a, b]) => HALVES.map((k) => [a.sons[i][k], b.sons[k][j]])))),
    );
  };
  return grow([[A, B]]);
}

/** c_id of Definition 2.27: the most blocks of the product tree that lie in one leaf of A. */
export function idempotencyConstant(A: HMatrix): number {
  const within = (block: HMatrix, product: HMatrix): number => {
    if (!(block instanceof Subdivided && product instanceof Subdivided)) return nodesOf(product).length;
    return Math.max(...quadrants((i, j) => within(block.sons[i][j], product.sons[i][j])).flat());
  };
  return within(A, productTree(A, A));
}

/** Bounds on ‖A‖₂ from the 2-norms of the leaves: the largest of them, and Lemma 2.14 summed over the levels. */
export function spectralNormBounds(A: HMatrix, fp: Arithmetic): { lower: number; upper: number } {
  const leaves = leafBlocks(A).map(({ block, ...position }) => ({
    ...position,
    norm: (block instanceof LowRank ? lowRankSvd(block, fp) : svd(block)).sigma[0] ?? 0,
  }));
  const ofLevel = (level: number): number => {
    const own = leaves.filter((leaf) => leaf.level === level);
    const [rows, cols] = (['row', 'col'] as const).map((side) => largestSum(own, side, ({ norm }) => norm));
    return Math.sqrt(rows) * Math.sqrt(cols);
  };
  return {
    lower: leaves.reduce((most, { norm }) => Math.max(most, norm), 0),
    upper: range(levelsOf(A)).reduce((sum, level) => sum + ofLevel(level), 0),
  };
}
