import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { transposedView } from '../../arithmetic/operands.js';
import { Matrix } from '../../matrix/matrix.js';

/** The block X Yᵀ. Every block low-rank and hierarchical format is made of these. The rank may be 0. */
export class LowRank {
  constructor(
    readonly X: Matrix,
    readonly Y: Matrix,
  ) {
    if (X.cols !== Y.cols) throw new RangeError(`X has ${X.cols} columns, but Y has ${Y.cols}`);
  }

  get rows(): number {
    return this.X.rows;
  }

  get cols(): number {
    return this.Y.rows;
  }

  get rank(): number {
    return this.X.cols;
  }

  transpose(): LowRank {
    return new LowRank(this.Y, this.X);
  }

  roundedTo(fp: Arithmetic): LowRank {
    return new LowRank(this.X.roundedTo(fp), this.Y.roundedTo(fp));
  }

  /** X (Yᵀ V). Without `fp`, in the machine's fp64. */
  times(V: Matrix, fp?: Arithmetic): Matrix {
    return this.X.times(this.Y.transpose().times(V, fp), fp);
  }

  toDense(fp?: Arithmetic): Matrix {
    return this.X.times(transposedView(this.Y), fp);
  }
}

export type Block = Matrix | LowRank;

export function denseBlock(block: Block, fp?: Arithmetic): Matrix {
  return block instanceof LowRank ? block.toDense(fp) : block;
}

export function storedEntries(block: Block): number {
  return block instanceof LowRank ? block.rank * (block.rows + block.cols) : block.rows * block.cols;
}

/**
 * A B, of low rank if either is. Of two low-rank blocks the small middle matrix M = Y_Aᵀ X_B is formed first, and
 * `recompress` may replace it by an approximation.
 */
export function multiplyBlocks(A: Block, B: Block, fp: Arithmetic, recompress?: (M: Matrix) => Block): Block {
  if (!(B instanceof LowRank)) {
    return A instanceof LowRank ? new LowRank(A.X, B.transpose().times(A.Y, fp)) : A.times(B, fp);
  }
  if (!(A instanceof LowRank)) return new LowRank(A.times(B.X, fp), B.Y);
  const middle = A.Y.transpose().times(B.X, fp);
  const M = recompress?.(middle) ?? middle;
  if (M instanceof LowRank) return new LowRank(A.X.times(M.X, fp), B.Y.times(M.Y, fp));
  return A.rank < B.rank ? new LowRank(A.X, B.Y.times(transposedView(M), fp)) : new LowRank(A.X.times(M, fp), B.Y);
}

export function zeroBlock(rows: number, cols: number): LowRank {
  return new LowRank(new Matrix(rows, 0), new Matrix(cols, 0));
}
