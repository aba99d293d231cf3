/** Coarsening by agglomeration, from the leaves up (Bebendorf, "Hierarchical Matrices", section 2.6). */
import type { LowRank } from '../lowrank/low-rank.js';
import { type Algebra, asLowRank, collapse } from './algebra.js';
import { type HMatrix, mapLeaves, Subdivided, storageOf } from './h-matrix.js';
import { levelsOf } from './structure.js';

/** Whether a low-rank block is to replace a leaf, or four. */
export type MergeRule = (candidate: LowRank, present: HMatrix) => boolean;

/** (2.14). */
export const savesStorage: MergeRule = (candidate, present) => storageOf(candidate) <= storageOf(present);

/** Ends with a single block, as coarsening to a prescribed rank does. */
export const alwaysMerge: MergeRule = () => true;

/**
 * The stages from A_L, in which each leaf is truncated, to the result A_0. Each later stage merges the blocks of one
 * level whose sons are all leaves.
 */
export function coarsen(A: HMatrix, algebra: Algebra, accepts: MergeRule = savesStorage): HMatrix[] {
  const better = (candidate: LowRank, present: HMatrix): HMatrix => (accepts(candidate, present) ? candidate : present);
  const mergeLevel = (block: HMatrix, level: number): HMatrix => {
    if (!(block instanceof Subdivided)) return block;
    if (level > 0) return block.map((son) => mergeLevel(son, level - 1));
    return levelsOf(block) === 2 ? better(collapse(block, algebra), block) : block;
  };
  const stages = [mapLeaves(A, (leaf) => better(algebra.truncate([asLowRank(leaf)]), leaf))];
  for (let level = levelsOf(A) - 2; level >= 0; level--) stages.push(mergeLevel(stages[stages.length - 1], level));
  return stages;
}
