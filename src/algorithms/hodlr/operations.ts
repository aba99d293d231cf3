/** What the hm-toolbox paper does with HODLR matrices beyond the arithmetic of all hierarchical matrices. */

import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { InputError } from '../../errors.js';
import { Matrix } from '../../matrix/matrix.js';
import { SparseMatrix } from '../../matrix/sparse.js';
import { plainNorm, range, vectorOf } from '../../matrix/vector.js';
import {
  type HMatrix,
  leafBlocks,
  mapLeaves,
  Subdivided,
  timesDense,
  transposeTimesDense,
} from '../hierarchical/h-matrix.js';
import { LowRank, zeroBlock } from '../lowrank/low-rank.js';
import type { MatrixFree } from '../lowrank/matrix-free.js';
import { recompress } from '../lowrank/recompression.js';
import type { Tolerance } from '../lowrank/truncation.js';
import { entrywiseProduct, rowwiseKronecker } from './khatri-rao.js';

export function mapLowRank(A: HMatrix, change: (block: LowRank, level: number) => LowRank): HMatrix {
  return mapLeaves(A, (block, { level }) => (block instanceof LowRank ? change(block, level) : block));
}

export function hodlrProducts(A: HMatrix, fp: Arithmetic): MatrixFree {
  const { rows, cols } = A;
  return { rows, cols, times: (X) => timesDense(A, X, fp), transposedTimes: (X) => transposeTimesDense(A, X, fp) };
}

export function recompressHodlr(A: HMatrix, tolerance: Tolerance, fp: Arithmetic): HMatrix {
  return mapLowRank(A, (block) => recompress(block, tolerance, fp));
}

export function hodlrScaled(alpha: number, A: HMatrix, fp: Arithmetic): HMatrix {
  const scaled = ({ rows, cols, data }: Matrix): Matrix => new Matrix(rows, cols, fp.scaled(alpha, data));
  return mapLeaves(A, (block) => (block instanceof LowRank ? new LowRank(block.X, scaled(block.Y)) : scaled(block)));
}

/** The identity on the tree of A. */
export function hodlrIdentity(A: HMatrix): HMatrix {
  return mapLeaves(A, (block) =>
    block instanceof LowRank ? zeroBlock(block.rows, block.cols) : Matrix.identity(block.rows, block.cols),
  );
}

/** Figure 9. The ranks multiply, and nothing is truncated. */
export function hodlrHadamard(A: HMatrix, B: HMatrix, fp: Arithmetic): HMatrix {
  if (A.rows === B.rows && A.cols === B.cols) {
    if (A instanceof Matrix && B instanceof Matrix) return entrywiseProduct(A, B, fp);
    if (A instanceof Subdivided && B instanceof Subdivided) {
      return A.map((son, i, j) => hodlrHadamard(son, B.sons[i][j], fp));
    }
    if (A instanceof LowRank && B instanceof LowRank) {
      return new LowRank(rowwiseKronecker(A.X, B.X, fp), rowwiseKronecker(A.Y, B.Y, fp));
    }
  }
  throw new InputError(
    `A Hadamard product needs equal cluster trees, but they differ in a ${A.rows} x ${A.cols} block.`,
  );
}

/** The lower triangle with the diagonal, for equal row and column trees. Transpose twice for the upper one. */
export function hodlrLowerTriangle(A: HMatrix): HMatrix {
  return mapLeaves(A, (block, { row, col }) => {
    if (block instanceof Matrix) return block.map((a, i, j) => (j <= i ? a : 0));
    return row < col ? zeroBlock(block.rows, block.cols) : block;
  });
}

/** The diagonal, for equal row and column trees. */
export function hodlrDiagonal(A: HMatrix): number[] {
  return leafBlocks(A).flatMap(({ block }) => (block instanceof Matrix ? [...block.diagonal()] : []));
}

/** The entries above `drop` in magnitude. Rows of a factor that are too small to give one are never multiplied out. */
export function hodlrToSparse(A: HMatrix, drop: number, fp: Arithmetic): SparseMatrix {
  const [rowIndex, colIndex, values]: number[][] = [[], [], []];
  for (const { block, row, col } of leafBlocks(A)) {
    let [rows, cols] = [range(block.rows), range(block.cols)];
    if (block instanceof LowRank) {
      const [x, y] = [block.X, block.Y].map((F) => vectorOf(F.rows, (i) => plainNorm(F.row(i))));
      // Twice the largest norm leaves room for the rounding errors of an entry.
      const [xTop, yTop] = [x, y].map((norms) => 2 * norms.reduce((a, b) => Math.max(a, b), 0));
      [rows, cols] = [rows.filter((i) => x[i] * yTop > drop), cols.filter((j) => y[j] * xTop > drop)];
    }
    const entries =
      block instanceof LowRank ? new LowRank(block.X.pickRows(rows), block.Y.pickRows(cols)).toDense(fp) : block;
    for (const [k, value] of entries.data.entries()) {
      if (Math.abs(value) <= drop) continue;
      rowIndex.push(row + rows[Math.floor(k / cols.length)]);
      colIndex.push(col + cols[k % cols.length]);
      values.push(value);
    }
  }
  return SparseMatrix.fromTriplets(A.rows, A.cols, { rowIndex, colIndex, values });
}
