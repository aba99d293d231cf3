/** Rounded sums and products (Bebendorf, "Hierarchical Matrices", sections 1.1.6, 2.5 and 2.7.3). */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { requireProductShapes, transposedView } from '../../arithmetic/operands.js';
import { Matrix } from '../../matrix/matrix.js';
import { applyQ, householderQr, type QrFactors } from '../dense/qr.js';
import { type Block, LowRank, multiplyBlocks, zeroBlock } from '../lowrank/low-rank.js';
import type { Truncation } from '../lowrank/recompression.js';
import {
  HALVES,
  type HMatrix,
  type Quadrants,
  quadrants,
  Subdivided,
  timesDense,
  transposeTimesDense,
  zerosLike,
} from './h-matrix.js';

/** The two kinds of rounding in hierarchical arithmetic: of each number, and of the rank of each low-rank leaf. */
export interface Algebra {
  readonly fp: Arithmetic;
  readonly truncate: Truncation;
}

export interface UpdateOptions {
  /** Default: 1. */
  readonly sign?: 1 | -1;
  /** Leaves the blocks below the diagonal as they are, where the result is symmetric. Default: false. */
  readonly upperOnly?: boolean;
}

/** The same block, exactly, with an identity for the factor on its shorter side. */
export function asLowRank(block: Block): LowRank {
  if (block instanceof LowRank) return block;
  return block.rows <= block.cols
    ? new LowRank(Matrix.identity(block.rows), block.transpose())
    : new LowRank(block, Matrix.identity(block.cols));
}

/** The part of a block that begins at (row, col) and has the given shape. */
export function restrict(block: Block, row: number, col: number, { rows, cols }: HMatrix): Block {
  if (block instanceof Matrix) return block.block(row, col, rows, cols);
  return new LowRank(block.X.block(row, 0, rows, block.rank), block.Y.block(col, 0, cols, block.rank));
}

/** One low-rank block for four, by four QR factorizations and one truncation of the core. */
export function agglomerate(sons: Quadrants<LowRank>, { fp, truncate }: Algebra): LowRank {
  const left = HALVES.map((i) => householderQr(Matrix.fromBlocks([sons[i].map(({ X }) => X)]), fp));
  const right = HALVES.map((j) => householderQr(Matrix.fromBlocks([sons.map((row) => row[j].Y)]), fp));
  // The columns of a triangular factor that belong to one son, padded with zeros to the order of the core.
  const padded = (bases: QrFactors[], own: number, first: number, rank: number): Matrix =>
    Matrix.fromBlocks(
      bases.map(({ R }, k) => [k === own ? R.block(0, first, R.rows, rank) : new Matrix(R.rows, rank)]),
    );
  const terms = quadrants((i, j) => {
    const { rank } = sons[i][j];
    return new LowRank(padded(left, i, j * sons[i][0].rank, rank), padded(right, j, i * sons[0][j].rank, rank));
  });
  const core = truncate(terms.flat());
  const lifted = (bases: QrFactors[], factor: Matrix): Matrix =>
    Matrix.fromBlocks(
      bases.map((basis, k) => [applyQ(basis, factor.block(k * bases[0].R.rows, 0, basis.R.rows, core.rank), fp)]),
    );
  return new LowRank(lifted(left, core.X), lifted(right, core.Y));
}

/** One low-rank block for a whole subtree, agglomerated from the leaves up. */
export function collapse(A: HMatrix, algebra: Algebra): LowRank {
  if (!(A instanceof Subdivided)) return asLowRank(A);
  return agglomerate(
    quadrants((i, j) => collapse(A.sons[i][j], algebra)),
    algebra,
  );
}

function addToDense(A: Matrix, B: HMatrix, fp: Arithmetic, sign: 1 | -1): Matrix {
  if (B instanceof Matrix) return A.plus(B, fp, sign);
  if (B instanceof Subdivided) {
    const parts = quadrants((i, j) => {
      const son = B.sons[i][j];
      return addToDense(A.block(B.rowStart(i), B.colStart(j), son.rows, son.cols), son, fp, sign);
    });
    return Matrix.fromBlocks(parts);
  }
  const sum = A.clone();
  fp.gemm(sum, B.X, transposedView(B.Y), sign);
  return sum;
}

/**
 * A + sign B on the block tree of A. With B of low rank this is the low-rank update, which reaches every leaf. Dense
 * leaves are not truncated, and neither is a leaf to which a block of rank 0 is added.
 */
export function add(A: HMatrix, B: HMatrix, algebra: Algebra, options: UpdateOptions = {}): HMatrix {
  const { sign = 1, upperOnly = false } = options;
  if (A.rows !== B.rows || A.cols !== B.cols) {
    throw new RangeError(`cannot add ${B.rows} x ${B.cols} to ${A.rows} x ${A.cols}`);
  }
  if (B instanceof LowRank && B.rank === 0) return A;
  if (A instanceof Matrix) return addToDense(A, B, algebra.fp, sign);
  if (A instanceof LowRank) {
    const term = collapse(B, algebra);
    return algebra.truncate([A, sign > 0 ? term : negated(term)]);
  }
  return A.map((son, i, j) => {
    if (upperOnly && i > j) return son;
    const term = B instanceof Subdivided ? B.sons[i][j] : restrict(B, A.rowStart(i), A.colStart(j), son);
    return add(son, term, algebra, { sign, upperOnly: upperOnly && i === j });
  });
}

export function negated({ X, Y }: LowRank): LowRank {
  const minusY = Y.map((y) => -y);
  return new LowRank(X, minusY);
}

/** A B where at least one is a leaf, so that the product has low rank or a short side. Nothing is truncated. */
function productWithLeaf(A: HMatrix, B: HMatrix, fp: Arithmetic): Block {
  if (A instanceof Subdivided) {
    if (B instanceof Subdivided) throw new RangeError('neither factor is a leaf');
    return B instanceof LowRank ? new LowRank(timesDense(A, B.X, fp), B.Y) : timesDense(A, B, fp);
  }
  if (B instanceof Subdivided) {
    if (A instanceof LowRank) return new LowRank(A.X, transposeTimesDense(B, A.Y, fp));
    return transposeTimesDense(B, transposedView(A), fp).transpose();
  }
  if (A instanceof Matrix && B instanceof Matrix && A.cols < Math.min(A.rows, B.cols)) {
    return new LowRank(A, B.transpose());
  }
  return multiplyBlocks(A, B, fp);
}

/** C + sign A B on the block tree of C. The three must be built on matching cluster trees. */
export function multiplyAdd(
  C: HMatrix,
  A: HMatrix,
  B: HMatrix,
  algebra: Algebra,
  options: UpdateOptions = {},
): HMatrix {
  requireProductShapes(C, A, B);
  if ([A, B].some((factor) => factor instanceof LowRank && factor.rank === 0)) return C;
  if (!(A instanceof Subdivided && B instanceof Subdivided)) {
    return add(C, productWithLeaf(A, B, algebra.fp), algebra, options);
  }
  const { sign = 1, upperOnly = false } = options;
  if (C instanceof Subdivided) {
    return C.map((son, i, j) => {
      if (upperOnly && i > j) return son;
      const inner = { sign, upperOnly: upperOnly && i === j };
      return HALVES.reduce((sum, k) => multiplyAdd(sum, A.sons[i][k], B.sons[k][j], algebra, inner), son);
    });
  }
  // The target is a leaf: its four parts are computed in its own form, and `add` joins them.
  const parts = quadrants((i, j) => {
    const [rows, cols] = [A.sons[i][0].rows, B.sons[0][j].cols];
    return C instanceof LowRank ? zeroBlock(rows, cols) : new Matrix(rows, cols);
  });
  return add(C, multiplyAdd(new Subdivided(parts), A, B, algebra), algebra, { sign });
}

/** A B on the block tree of `like`. Default: that of A, which suits square factors on one tree. */
export function multiply(A: HMatrix, B: HMatrix, algebra: Algebra, like: HMatrix = A): HMatrix {
  return multiplyAdd(zerosLike(like), A, B, algebra);
}
