/** What the claims about HODLR matrices share: exact values of the structures, and the treatment of a user's matrix. */
import {
  HALVES,
  type HMatrix,
  mapLeaves,
  type Placed,
  Subdivided,
} from '../../src/algorithms/hierarchical/h-matrix.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { type Tolerance, truncatedQr } from '../../src/algorithms/lowrank/truncation.js';
import { Arithmetic, largestMagnitude } from '../../src/arithmetic/arithmetic.js';
import { Random } from '../../src/arithmetic/random.js';
import { normalMatrix } from '../../src/generators/random-matrices.js';
import type { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import { largeGrid, largeProduct } from '../../src/reference/large-blocks.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { assume } from '../../src/verify/checks.js';

export function exactHMatrix(ref: Oracle, A: HMatrix): Enclosure {
  if (A instanceof LowRank) return largeProduct(ref, A.X, A.Y.transpose());
  if (!(A instanceof Subdivided)) return ref.of(A);
  return largeGrid(
    ref,
    A.sons.map((row) => row.map((son) => exactHMatrix(ref, son))),
  );
}

/** A X, without expanding A. */
export function exactTimes(ref: Oracle, A: HMatrix, X: Enclosure): Enclosure {
  if (A instanceof LowRank) return ref.of(A.X).times(ref.of(A.Y.transpose()).times(X));
  if (!(A instanceof Subdivided)) return ref.of(A).times(X);
  const parts = HALVES.map((j) => X.block(A.colStart(j), 0, A.sons[0][j].cols, X.cols));
  const [top, bottom] = A.sons.map((row) => ref.sum(row.map((son, j) => exactTimes(ref, son, parts[j]))));
  return top.above(bottom);
}

/** The blocks |X| |Y|ᵀ, and the magnitudes of the leaves. */
export function magnitudesOf(A: HMatrix): HMatrix {
  return mapLeaves(A, (block) => (block instanceof LowRank ? new LowRank(block.X.abs(), block.Y.abs()) : block.abs()));
}

/** The entries of A in the place of a block. */
export function partOf(A: Matrix, { row, col, block }: Placed<HMatrix>): Matrix {
  return A.block(row, col, block.rows, block.cols);
}

export function placeOf({ row, col, level }: Placed<HMatrix>): string {
  return `level ${level} at (${row + 1}, ${col + 1})`;
}

/** At least three levels, and leaves of order at most 128. */
export function depthFor({ rows, cols }: Matrix): number {
  return Math.max(3, Math.ceil(Math.log2(Math.max(rows, cols) / 128)));
}

const MAX_RANK = 256;

/** Puts a case outside the hypotheses where a random sketch shows a rank whose SVD would take many minutes. */
export function ofLowRank(block: Matrix, { epsilon }: Tolerance): Matrix {
  const order = MAX_RANK + 32;
  if (Math.min(block.rows, block.cols) <= 2 * MAX_RANK) return block;
  const random = new Random(0);
  const sketch = normalMatrix(random, order, block.rows)
    .times(block)
    .times(normalMatrix(random, block.cols, order));
  const { rank } = truncatedQr(sketch, epsilon * plainNorm(sketch.data), new Arithmetic('fp64')).block;
  assume(rank <= MAX_RANK, `an off-diagonal block has a numerical rank above ${MAX_RANK}`);
  return block;
}

/** Covers the rounding errors of a truncation that is computed in fp64, relative to what is truncated. */
const TRUNCATION_ROUNDOFF = 2 ** -44;

/** The tolerance to ask of a computed truncation, so that with its own rounding errors it stays within `tolerance`. */
export function lessRoundoff(tolerance: number, scale = 1): number {
  assume(tolerance >= 2 * TRUNCATION_ROUNDOFF * scale, 'the tolerance is below the rounding errors of fp64');
  return tolerance - TRUNCATION_ROUNDOFF * scale;
}

/** A truncation in the machine's fp64 raises no flags, and near underflow its errors are not relative to the block. */
export function assumeAboveUnderflow({ data }: Matrix): void {
  const largest = largestMagnitude(data);
  assume(largest === 0 || largest >= 2 ** -960, 'an off-diagonal block is so small that its factors may underflow');
}
