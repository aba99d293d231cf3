/** Exact values of what the algorithms return. */
import type { BlrMatrix } from '../../src/algorithms/blr/blr-matrix.js';
import type { LuFactors } from '../../src/algorithms/dense/lu.js';
import { type Block, LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { Matrix } from '../../src/matrix/matrix.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Measurable, Oracle } from '../../src/reference/oracle.js';
import type { Svd } from '../../src/reference/svd.js';
import { assume } from '../../src/verify/checks.js';

export function assumeSquare({ rows, cols }: Matrix): void {
  assume(rows === cols, `the matrix is ${rows} x ${cols}, not square`);
}

/** |A| |B|. */
export function absProduct(ref: Oracle, A: Measurable, B: Measurable): Enclosure {
  return ref.of(A).abs().times(ref.of(B).abs());
}

/** L U − A[perm, :]. */
export function luResidual(ref: Oracle, A: Matrix, { L, U, perm }: LuFactors): Enclosure {
  return ref.of(L).times(U).minus(A.pickRows(perm));
}

export function exactBlock(ref: Oracle, block: Block): Enclosure {
  return block instanceof LowRank ? ref.of(block.X).times(block.Y.transpose()) : ref.of(block);
}

export function exactBlr(ref: Oracle, { blocks }: BlrMatrix): Enclosure {
  return ref.fromBlocks(blocks.map((row) => row.map((block) => exactBlock(ref, block))));
}

export function exactSvd(ref: Oracle, { U, sigma, V }: Svd): Enclosure {
  return ref.of(U).times(Matrix.diagonal(sigma)).times(V.transpose());
}
