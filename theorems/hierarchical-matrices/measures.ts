/** Exact values of hierarchical matrices, and the one allowance that the claims make for rounding errors. */
import { type HMatrix, leafBlocks, type Placed, Subdivided } from '../../src/algorithms/hierarchical/h-matrix.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { largestMagnitude } from '../../src/arithmetic/arithmetic.js';
import type { Matrix } from '../../src/matrix/matrix.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { Real, type RealLike, real } from '../../src/reference/real.js';
import { assume, atMost, type Check } from '../../src/verify/checks.js';
import { exactBlock } from '../common/measures.js';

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

export function exactHMatrix(ref: Oracle, A: HMatrix): Enclosure {
  if (!(A instanceof Subdivided)) return exactBlock(ref, A);
  return ref.fromBlocks(A.sons.map((row) => row.map((son) => exactHMatrix(ref, son))));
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
