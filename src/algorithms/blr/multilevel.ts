/** Multilevel BLR matrices, with every block off the diagonal of low rank: section 9.5.3 of Mary's habilitation. */

import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { type Triangle, type View, windowOf } from '../../arithmetic/operands.js';
import { Matrix } from '../../matrix/matrix.js';
import { partition, range } from '../../matrix/vector.js';
import { requireCount } from '../arguments.js';
import { lu } from '../dense/lu.js';
import { LowRank, multiplyBlocks, storedEntries, zeroBlock } from '../lowrank/low-rank.js';
import type { Truncation } from '../lowrank/recompression.js';
import { sweepOrder } from './blr-matrix.js';

export interface Span {
  readonly start: number;
  readonly size: number;
}

export interface MblrLevel {
  /** Counted from the start of this matrix. */
  readonly spans: readonly Span[];
  readonly diagonal: readonly Mblr[];
  /** Those on the diagonal have rank 0. */
  readonly blocks: readonly (readonly LowRank[])[];
}

export type Mblr = Matrix | MblrLevel;

/** Where the blocks come from. The spans count from the start of the whole matrix. */
export interface MblrSource {
  dense(span: Span): Matrix;
  lowRank(rows: Span, cols: Span): LowRank;
}

/** The block sizes of Theorem 9.3, from the top level down: each level has (n / r)^(1 / (ℓ + 1)) blocks to a row. */
export function mblrBlockSizes(n: number, rank: number, levels: number): number[] {
  requireCount('The rank', rank);
  requireCount('The number of levels', levels);
  return range(levels, 1).map((level) => Math.max(1, Math.round(n / (n / rank) ** (level / (levels + 1)))));
}

export function buildMblr(whole: Span, [blockSize, ...finer]: readonly number[], source: MblrSource): Mblr {
  if (blockSize === undefined) return source.dense(whole);
  requireCount('A block size', blockSize);
  const spans = partition(whole.size, blockSize);
  const placed = spans.map(({ start, size }) => ({ start: whole.start + start, size }));
  return {
    spans,
    diagonal: placed.map((span) => buildMblr(span, finer, source)),
    blocks: placed.map((rows) =>
      placed.map((cols) => (rows === cols ? zeroBlock(rows.size, cols.size) : source.lowRank(rows, cols))),
    ),
  };
}

export function mblrStorage(A: Mblr): number {
  if (A instanceof Matrix) return storedEntries(A);
  return [...A.diagonal.map(mblrStorage), ...A.blocks.flat().map(storedEntries)].reduce((sum, count) => sum + count, 0);
}

function transposed(A: Mblr): Mblr {
  if (A instanceof Matrix) return A.transpose();
  const blocks = A.blocks.map((row, i) => row.map((_, j) => A.blocks[j][i].transpose()));
  return { spans: A.spans, diagonal: A.diagonal.map(transposed), blocks };
}

/** V ← T⁻¹ V. */
export function mblrSubstitute(T: Mblr, V: View, triangle: Triangle, fp: Arithmetic): void {
  if (T instanceof Matrix) {
    fp.solveTriangular(T, V, triangle);
    return;
  }
  const parts = T.spans.map(({ start, size }) => windowOf(V, start, 0, size, V.cols));
  const order = sweepOrder(parts.length, triangle);
  for (const [step, i] of order.entries()) {
    for (const j of order.slice(0, step)) {
      const { X, Y } = T.blocks[i][j];
      fp.gemm(parts[i], X, Y.transpose().times(parts[j], fp), -1);
    }
    mblrSubstitute(T.diagonal[i], parts[i], triangle, fp);
  }
}

/** A + P. */
function plusLowRank(A: Mblr, P: LowRank, truncate: Truncation, fp: Arithmetic): Mblr {
  if (A instanceof Matrix) return A.plus(P.toDense(fp), fp);
  const [X, Y] = [P.X, P.Y].map((F) => A.spans.map(({ start, size }) => F.block(start, 0, size, P.rank)));
  return {
    spans: A.spans,
    diagonal: A.diagonal.map((D, i) => plusLowRank(D, new LowRank(X[i], Y[i]), truncate, fp)),
    blocks: A.blocks.map((row, i) =>
      row.map((block, j) => (i === j ? block : truncate([block, new LowRank(X[i], Y[j])]))),
    ),
  };
}

/** Right-looking and without pivoting. Every update of a low-rank block is truncated at once. */
export function mblrLu(A: Mblr, truncate: Truncation, fp: Arithmetic): { L: Mblr; U: Mblr } {
  if (A instanceof Matrix) return lu(A, fp, { pivoting: 'none' });
  const { spans } = A;
  const [diagonal, blocks] = [[...A.diagonal], A.blocks.map((row) => [...row])];
  const factors = spans.map((_, k) => {
    const { L, U } = mblrLu(diagonal[k], truncate, fp);
    const [transposedU, later] = [transposed(U), range(spans.length - k - 1, k + 1)];
    for (const i of later) {
      blocks[i][k] = new LowRank(blocks[i][k].X, blocks[i][k].Y.clone());
      blocks[k][i] = new LowRank(blocks[k][i].X.clone(), blocks[k][i].Y);
      mblrSubstitute(transposedU, blocks[i][k].Y, {}, fp);
      mblrSubstitute(L, blocks[k][i].X, { unit: true }, fp);
    }
    for (const i of later) {
      const negated = new LowRank(
        blocks[i][k].X.map((x) => -x),
        blocks[i][k].Y,
      );
      for (const j of later) {
        const P = multiplyBlocks(negated, blocks[k][j], fp) as LowRank;
        if (i === j) diagonal[i] = plusLowRank(diagonal[i], P, truncate, fp);
        else blocks[i][j] = truncate([blocks[i][j], P]);
      }
    }
    return { L, U };
  });
  const side = (name: 'L' | 'U', sign: number): Mblr => ({
    spans,
    diagonal: factors.map((pair) => pair[name]),
    blocks: blocks.map((row, i) =>
      row.map((block, j) => (Math.sign(i - j) === sign ? block : zeroBlock(spans[i].size, spans[j].size))),
    ),
  });
  return { L: side('L', 1), U: side('U', -1) };
}
