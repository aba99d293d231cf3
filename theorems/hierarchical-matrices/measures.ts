/** Exact values of hierarchical matrices, and the one allowance that the claims make for rounding errors. */

import {
  type HMatrix,
  leafBlocks,
  type Placed,
  quadrants,
  Subdivided,
} from '../../src/algorithms/hierarchical/h-matrix.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { largestMagnitude } from '../../src/arithmetic/arithmetic.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { range } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { encloseProduct } from '../../src/reference/product.js';
import { Real, type RealLike, real } from '../../src/reference/real.js';
import { assume, atMost, type Check } from '../../src/verify/checks.js';
import { exactHMatrix } from '../common/hodlr.js';

export const ROUNDING =
  'The book computes exactly, and its "rounding" is truncation. We compute in fp64, and allow δ for rounding errors: 32 (m + n) u times the Frobenius norms of the m × n operands, or of their factors.';

/** δ. The absolute term covers underflow. */
export function roundingAllowance({ rows, cols }: { rows: number; cols: number }, scale: RealLike): Real {
  return real(scale)
    .times(32 * (rows + cols) * 2 ** -53)
    .plus(2 ** -900);
}

/** Keeps products of a few entries clear of the ends of the range, where δ would not hold. */
export function assumeModerate(...matrices: readonly Matrix[]): void {
  for (const { data } of matrices) {
    const largest = largestMagnitude(data);
    assume(largest === 0 || (largest > 1e-60 && largest < 1e60), 'the largest entry is not between 1e-60 and 1e60');
  }
}

export function isSymmetric(A: Matrix): boolean {
  return A.rows === A.cols && A.transpose().data.every((a, k) => a === A.data[k]);
}

/** The exact value. The fast oracle writes it leaf by leaf as two doubles and a radius, which saves joining the blocks. */
export function exactValue(ref: Oracle, A: HMatrix): Enclosure {
  if (ref.name !== 'enclosure' || !(A instanceof Subdivided)) return exactHMatrix(ref, A);
  const [high, low, radius] = range(3).map(() => new Matrix(A.rows, A.cols));
  for (const { block, row, col } of leafBlocks(A)) {
    if (!(block instanceof LowRank)) high.setBlock(row, col, block);
    else if (block.rank > 0) {
      const product = encloseProduct(block.X, block.Y.transpose(), 2 ** -60);
      high.setBlock(row, col, product.high);
      low.setBlock(row, col, product.low);
      radius.setBlock(row, col, product.radius);
    }
  }
  return ref.of(high).plus(low).widened(radius.data);
}

/** ‖A − B‖_F on one cluster tree, without expanding the blocks that the two share. */
export function distanceOf(ref: Oracle, A: HMatrix, B: HMatrix): Real {
  const squares = (a: HMatrix, b: HMatrix): Real[] => {
    if (a === b) return [];
    if (!(a instanceof Subdivided && b instanceof Subdivided))
      return [exactValue(ref, a).minus(exactValue(ref, b)).sumOfSquares()];
    return quadrants((i, j) => squares(a.sons[i][j], b.sons[i][j])).flat(2);
  };
  return Real.sum(squares(A, B)).sqrt();
}

/** ‖A‖_F, with ‖X Yᵀ‖_F² as the trace of (Xᵀ X) (Yᵀ Y). */
export function frobeniusOf(ref: Oracle, A: HMatrix): Real {
  const gram = (M: Matrix): Enclosure => ref.of(M).transpose().times(M);
  const squares = leafBlocks(A).map(({ block }) => {
    if (!(block instanceof LowRank)) return ref.of(block).sumOfSquares();
    const ones = new Float64Array(block.rank).fill(1);
    return block.rank === 0
      ? 0
      : gram(block.X).entrywiseTimes(gram(block.Y)).times(ones).transpose().times(ones).entry(0);
  });
  return Real.sum(squares).sqrt();
}

/** The sum of the Frobenius norms of the matrices, with ‖X‖ ‖Y‖ standing for a low-rank leaf. */
export function scaleOf(ref: Oracle, ...matrices: readonly HMatrix[]): Real {
  const squares = (A: HMatrix): Real[] =>
    leafBlocks(A).map(({ block }) =>
      block instanceof LowRank
        ? ref.of(block.X).sumOfSquares().times(ref.of(block.Y).sumOfSquares())
        : ref.of(block).sumOfSquares(),
    );
  return Real.sum(matrices.map((A) => Real.sum(squares(A)).sqrt()));
}

/** The part of a matrix that lies under a block. */
export function under(M: Enclosure, { block, row, col }: Placed<HMatrix>): Enclosure {
  return M.block(row, col, block.rows, block.cols);
}

export function placeOf({ block, row, col }: Placed<HMatrix>): string {
  return `the ${block.rows} × ${block.cols} block at (${row + 1}, ${col + 1})`;
}

/** An identity, up to δ. */
export function agrees(label: string, observed: Real, expected: RealLike, delta: Real): Check {
  return atMost(label, observed.minus(expected).abs(), delta);
}
