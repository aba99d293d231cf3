/** Hierarchical matrices on binary cluster trees. They are never changed in place, so results may share blocks. */

import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { requireProductShapes, transposedView, type View, windowOf } from '../../arithmetic/operands.js';
import { Matrix } from '../../matrix/matrix.js';
import { type Block, denseBlock, LowRank, storedEntries, zeroBlock } from '../lowrank/low-rank.js';

export type HMatrix = Block | Subdivided;

/** 0 for the first son of a cluster, and 1 for the second. */
export type Half = 0 | 1;
export const HALVES: readonly Half[] = [0, 1];

export type Quadrants<T> = readonly [readonly [T, T], readonly [T, T]];

export function quadrants<T>(son: (i: Half, j: Half) => T): Quadrants<T> {
  return [
    [son(0, 0), son(0, 1)],
    [son(1, 0), son(1, 1)],
  ];
}

/** An inner node of the block tree. */
export class Subdivided {
  readonly rows: number;
  readonly cols: number;

  constructor(readonly sons: Quadrants<HMatrix>) {
    const [[A11, A12], [A21, A22]] = sons;
    if (A11.rows !== A12.rows || A21.rows !== A22.rows || A11.cols !== A21.cols || A12.cols !== A22.cols) {
      const shapes = sons.flat().map(({ rows, cols }) => `${rows} x ${cols}`);
      throw new RangeError(`blocks of ${shapes.join(', ')} do not form a 2 x 2 array`);
    }
    this.rows = A11.rows + A21.rows;
    this.cols = A11.cols + A12.cols;
  }

  static of(A11: HMatrix, A12: HMatrix, A21: HMatrix, A22: HMatrix): Subdivided {
    return new Subdivided([
      [A11, A12],
      [A21, A22],
    ]);
  }

  /** The first row of the sons (i, ·). */
  rowStart(i: Half): number {
    return i * this.sons[0][0].rows;
  }

  /** The first column of the sons (·, j). */
  colStart(j: Half): number {
    return j * this.sons[0][0].cols;
  }

  map(change: (son: HMatrix, i: Half, j: Half) => HMatrix): Subdivided {
    return new Subdivided(quadrants((i, j) => change(this.sons[i][j], i, j)));
  }

  transpose(): Subdivided {
    return this.map((_, i, j) => this.sons[j][i].transpose());
  }

  roundedTo(fp: Arithmetic): Subdivided {
    return this.map((son) => son.roundedTo(fp));
  }
}

/** Where a block begins, and how many levels below the root it lies. */
export interface Position {
  readonly row: number;
  readonly col: number;
  readonly level: number;
}

export interface Placed<T> extends Position {
  readonly block: T;
}

const ROOT: Position = { row: 0, col: 0, level: 0 };

function positionOfSon(A: Subdivided, i: Half, j: Half, { row, col, level }: Position): Position {
  return { row: row + A.rowStart(i), col: col + A.colStart(j), level: level + 1 };
}

/** Every node of the block tree, each before its sons. */
export function nodesOf(A: HMatrix, at: Position = ROOT): Placed<HMatrix>[] {
  const below =
    A instanceof Subdivided ? quadrants((i, j) => nodesOf(A.sons[i][j], positionOfSon(A, i, j, at))).flat(2) : [];
  return [{ ...at, block: A }, ...below];
}

export function leafBlocks(A: HMatrix): Placed<Block>[] {
  return nodesOf(A).filter((node): node is Placed<Block> => !(node.block instanceof Subdivided));
}

export function mapLeaves(A: HMatrix, change: (block: Block, at: Position) => HMatrix, at: Position = ROOT): HMatrix {
  if (!(A instanceof Subdivided)) return change(A, at);
  return A.map((son, i, j) => mapLeaves(son, change, positionOfSon(A, i, j, at)));
}

/** The zero matrix on the block tree of A. */
export function zerosLike(A: HMatrix): HMatrix {
  return mapLeaves(A, (block) =>
    block instanceof LowRank ? zeroBlock(block.rows, block.cols) : new Matrix(block.rows, block.cols),
  );
}

/** The numbers stored. */
export function storageOf(A: HMatrix): number {
  return leafBlocks(A).reduce((sum, { block }) => sum + storedEntries(block), 0);
}

/** The largest rank of a low-rank leaf. */
export function largestRank(A: HMatrix): number {
  return leafBlocks(A).reduce((rank, { block }) => Math.max(rank, block instanceof LowRank ? block.rank : 0), 0);
}

/** The dense matrix, in the machine's fp64. No hierarchical operation uses it. */
export function expand(A: HMatrix): Matrix {
  const dense = new Matrix(A.rows, A.cols);
  for (const { block, row, col } of leafBlocks(A)) dense.setBlock(row, col, denseBlock(block));
  return dense;
}

/** C ← C + sign A V leaf by leaf, or the same with Aᵀ. A low-rank leaf is applied as X (Yᵀ V). */
export function accumulateProduct(
  C: View,
  A: HMatrix,
  V: View,
  fp: Arithmetic,
  { sign = 1, transposed = false }: { readonly sign?: 1 | -1; readonly transposed?: boolean } = {},
): void {
  requireProductShapes(C, transposed ? { rows: A.cols, cols: A.rows } : A, V);
  if (A instanceof Matrix) fp.gemm(C, transposed ? transposedView(A) : A, V, sign);
  else if (A instanceof LowRank) {
    if (A.rank === 0) return;
    const { X, Y } = transposed ? A.transpose() : A;
    const inner = new Matrix(A.rank, V.cols);
    fp.gemm(inner, transposedView(Y), V);
    fp.gemm(C, X, inner, sign);
  } else {
    for (const i of HALVES) {
      for (const j of HALVES) {
        const son = A.sons[i][j];
        const ofRows = (M: View): View => windowOf(M, A.rowStart(i), 0, son.rows, M.cols);
        const ofCols = (M: View): View => windowOf(M, A.colStart(j), 0, son.cols, M.cols);
        const [target, source] = transposed ? [ofCols(C), ofRows(V)] : [ofRows(C), ofCols(V)];
        accumulateProduct(target, son, source, fp, { sign, transposed });
      }
    }
  }
}

/** A V for a few dense columns V. */
export function timesDense(A: HMatrix, V: View, fp: Arithmetic): Matrix {
  const C = new Matrix(A.rows, V.cols);
  accumulateProduct(C, A, V, fp);
  return C;
}

/** Aᵀ V. */
export function transposeTimesDense(A: HMatrix, V: View, fp: Arithmetic): Matrix {
  const C = new Matrix(A.cols, V.cols);
  accumulateProduct(C, A, V, fp, { transposed: true });
  return C;
}

export function timesVector(A: HMatrix, x: Float64Array, fp: Arithmetic): Float64Array {
  return timesDense(A, Matrix.column(x), fp).data;
}
