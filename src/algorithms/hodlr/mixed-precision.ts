/** One storage precision for each level, after Carson, Chen and Liu, "Mixed precision HODLR matrices". */
import { type Arithmetic, largestMagnitude } from '../../arithmetic/arithmetic.js';
import { binadeOf } from '../../arithmetic/bits.js';
import { formatOf, unitRoundoff } from '../../arithmetic/format.js';
import { Matrix } from '../../matrix/matrix.js';
import { plainNorm } from '../../matrix/vector.js';
import { type HMatrix, leafBlocks, timesVector } from '../hierarchical/h-matrix.js';
import type { Cluster } from '../lowrank/cluster-tree.js';
import { LowRank, storedEntries } from '../lowrank/low-rank.js';
import { mapLowRank } from './operations.js';
import { heightOf } from './splitting.js';

/** How a block's factors go into a storage format. */
export type Storing = (block: LowRank, fp: Arithmetic) => LowRank;

const roundFactors: Storing = (block, fp) => block.roundedTo(fp);

/** Keeps a power of two beside Y, which carries the scale of the matrix and may lie outside a narrow format's range. */
export const roundScaledFactors: Storing = ({ X, Y }, fp) => {
  const scale = binadeOf(largestMagnitude(Y.data));
  const stored = Y.map((y) => y / scale).roundedTo(fp);
  return new LowRank(
    X.roundedTo(fp),
    stored.map((y) => y * scale),
  );
};

/** Algorithm 4.1 on compressed blocks: those of level k are stored in `levels[k - 1]`, and the leaves are kept. */
export function storeByLevel(A: HMatrix, levels: readonly Arithmetic[], store: Storing = roundFactors): HMatrix {
  return mapLowRank(A, (block, level) => store(block, levels[level - 1]));
}

/** ξ_k for k = 1, 2, ...: the largest Frobenius norm of an off-diagonal block of level k, over that of H. */
export function levelWeights(H: Matrix, tree: Cluster): number[] {
  const largest = new Array<number>(heightOf(tree)).fill(0);
  const visit = ({ children }: Cluster, k: number): void => {
    for (const [i, t] of children.entries()) {
      const s = children[1 - i];
      largest[k] = Math.max(largest[k], plainNorm(H.block(t.start, s.start, t.size, s.size).data));
      visit(t, k + 1);
    }
  };
  visit(tree, 0);
  const whole = plainNorm(H.data) || 1;
  return largest.map((norm) => norm / whole);
}

/** (4.3): the largest unit roundoff that each level can bear. It is infinite for a level of zeros. */
export function targetRoundoffs(weights: readonly number[], epsilon: number): number[] {
  return weights.map((xi, k) => epsilon / (2 ** ((k + 1) / 2) * xi));
}

export interface LevelFormat {
  readonly format: string;
  /** False where even the working precision is too coarse, and is used for want of a finer one. */
  readonly meetsTarget: boolean;
}

/** Algorithm 4.2: the coarsest format that meets the target, and none finer than the working one. */
export function chooseFormat(target: number, working: string, available: readonly string[]): LevelFormat {
  const format = available
    .filter((candidate) => unitRoundoff(candidate) <= target)
    .reduce((best, candidate) => (unitRoundoff(candidate) > unitRoundoff(best) ? candidate : best), working);
  return { format, meetsTarget: unitRoundoff(format) <= target };
}

/** The bits of all factors and leaves. */
export function storedBits(A: HMatrix, working: string, levels: readonly string[]): number {
  return leafBlocks(A).reduce((bits, { block, level }) => {
    return bits + storedEntries(block) * formatOf(block instanceof LowRank ? levels[level - 1] : working).bits;
  }, 0);
}

/** Algorithm 4.3: the levels from the root down, and the leaves last. Each block is converted to `fp` first. */
export function timesByLevel(A: HMatrix, x: Float64Array, fp: Arithmetic): Float64Array {
  const [b, stored] = [new Float64Array(A.rows), fp.roundArray(x)];
  const turn = ({ block, level }: { block: HMatrix; level: number }): number => level + Number(block instanceof Matrix);
  for (const { block, row, col } of leafBlocks(A).sort((p, q) => turn(p) - turn(q))) {
    const term = timesVector(block.roundedTo(fp), stored.subarray(col, col + block.cols), fp);
    b.set(fp.sum(b.subarray(row, row + block.rows), term), row);
  }
  return b;
}
