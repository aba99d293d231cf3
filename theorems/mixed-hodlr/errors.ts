/** The errors of a representation, block by block. */
import {
  type HMatrix,
  largestRank,
  leafBlocks,
  nodesOf,
  type Placed,
} from '../../src/algorithms/hierarchical/h-matrix.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import type { Matrix } from '../../src/matrix/matrix.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { Real, real, roundoffOf } from '../../src/reference/real.js';
import { exactHMatrix, partOf } from '../common/hodlr.js';
import type { Representation } from './cases.js';

/** The squares of Frobenius norms, which add up over blocks. */
export interface BlockSquares extends Placed<HMatrix> {
  /** Of H. */
  readonly size: Real;
  /** Of H − Ĥ. */
  readonly error: Real;
  /** Of H̃. */
  truncatedSize(): Real;
  /** Of H̃ − Ĥ. */
  rounding(): Real;
}

export function squaresByBlock(ref: Oracle, H: Matrix, truncated: HMatrix, stored = truncated): BlockSquares[] {
  const before = leafBlocks(truncated);
  return leafBlocks(stored).map((leaf, k) => {
    const [original, exact] = [ref.of(partOf(H, leaf)), exactHMatrix(ref, leaf.block)];
    return {
      ...leaf,
      size: original.sumOfSquares(),
      error: original.minus(exact).sumOfSquares(),
      truncatedSize: () => exactHMatrix(ref, before[k].block).sumOfSquares(),
      rounding: () => exactHMatrix(ref, before[k].block).minus(exact).sumOfSquares(),
    };
  });
}

export function normOver(blocks: readonly BlockSquares[], square: 'size' | 'error'): Real {
  return Real.sum(blocks.map((block) => block[square])).sqrt();
}

export function isOffDiagonal({ block }: Placed<HMatrix>): boolean {
  return block instanceof LowRank;
}

/** The diagonal blocks of every level, each with the leaves that it holds. */
export function diagonalBlocks(A: HMatrix, blocks: readonly BlockSquares[]): [Placed<HMatrix>, BlockSquares[]][] {
  return nodesOf(A)
    .filter((node) => !isOffDiagonal(node))
    .map((node) => {
      const holds = (index: number): boolean => index >= node.row && index < node.row + node.block.rows;
      return [node, blocks.filter(({ row, col, level }) => level >= node.level && holds(row) && holds(col))];
    });
}

/** ξ₁², ξ₂², ..., from the given square of each block. */
export function squaredWeights(blocks: readonly BlockSquares[], squares: readonly Real[], depth: number): Real[] {
  const whole = Real.sum(squares);
  return Array.from({ length: depth }, (_, k) => {
    const largest = Real.max(0, ...squares.filter((_, b) => blocks[b].level === k + 1 && isOffDiagonal(blocks[b])));
    return whole.isZero() ? real(0) : largest.over(whole);
  });
}

/** 1 + √p u_k / 2 for the coarsest level: the second-order term of Lemma 2.2, which the first-order bounds drop. */
export function secondOrder({ truncated, formats }: Representation): Real {
  return Real.max(0, ...formats.map(roundoffOf))
    .times(real(largestRank(truncated)).sqrt(), 0.5)
    .plus(1);
}

export const SECOND_ORDER =
  'The part due to storage is multiplied by 1 + √p u_k / 2 for the coarsest u_k, which is the term of Lemma 2.2 that the paper drops. With it the bound is rigorous.';
