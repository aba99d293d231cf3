/** HSS matrices from dense, banded and low-rank input. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { beside, cutRows, rowsOf, stacked, transposedTimes } from '../../matrix/blocks.js';
import { Matrix } from '../../matrix/matrix.js';
import { range } from '../../matrix/vector.js';
import { type Bandwidths, type Entry, indicesOf, selection, submatrix } from '../hodlr/access.js';
import { halvesOf, type Splitting } from '../hodlr/splitting.js';
import type { Cluster } from '../lowrank/cluster-tree.js';
import type { LowRank } from '../lowrank/low-rank.js';
import { antidiagonal, diagonalTimes, type Hss, hssNode, hssRoot, pushedDown } from './hss-matrix.js';

/** A node with the block row Uᵀ A(I, :), the block column Vᵀ A(:, J)ᵀ, and the nested basis V written out. */
interface Compressed {
  readonly node: Hss;
  readonly blockRow: Matrix;
  readonly blockColumn: Matrix;
  readonly columnBasis: Matrix;
}

/**
 * Compresses every block row and block column, from the leaves up, in O(k n²) operations. `compress` must give an
 * orthonormal X.
 */
export function hssFromDense(A: Matrix, splitting: Splitting, compress: (M: Matrix) => LowRank, fp: Arithmetic): Hss {
  const basisOutside = (M: Matrix, { start, size }: Cluster): Matrix => {
    const outside = beside(M.block(0, 0, M.rows, start), M.block(0, start + size, M.rows, M.cols - start - size));
    return compress(outside).X.roundedTo(fp);
  };
  const build = (block: Splitting): Compressed => {
    const { rows, cols } = block;
    const halves = halvesOf(block);
    const below = halves.map(build);
    const isLeaf = below.length === 0;
    const row = isLeaf ? rowsOf(A, rows.start, rows.size).roundedTo(fp) : stacked(below.map((c) => c.blockRow));
    const column = isLeaf
      ? A.block(0, cols.start, A.rows, cols.size).roundedTo(fp).transpose()
      : stacked(below.map((c) => c.blockColumn));
    const within = (M: Matrix, { start, size }: Cluster): Matrix => M.block(0, start, M.rows, size);
    const core = (i: number, j: number): Matrix =>
      within(below[i].blockRow, halves[j].cols).times(below[j].columnBasis, fp);
    const [U, V] = [basisOutside(row, cols), basisOutside(column, rows)];
    const [children, bases] = [below.map((c) => c.node), below.map((c) => c.columnBasis)];
    return {
      node: hssNode(isLeaf ? within(row, cols) : antidiagonal(core(0, 1), core(1, 0)), U, V, children),
      blockRow: transposedTimes(U, row, fp),
      blockColumn: transposedTimes(V, column, fp),
      columnBasis: diagonalTimes(bases, V, fp),
    };
  };
  return build(splitting).node;
}

/** Exact, of rank at most lower + upper: the bases pick the few rows and columns that reach outside a cluster. */
export function hssFromBand(entry: Entry, { lower, upper }: Bandwidths, tree: Cluster): Hss {
  const rim = ({ start, size }: Cluster, head: number, tail: number): number[] => {
    const [first, last] = [start > 0 ? head : 0, start + size < tree.size ? tail : 0];
    const leading = Math.min(first, size);
    const trailing = Math.min(last, size - leading);
    return [...range(leading, start), ...range(trailing, start + size - trailing)];
  };
  const rowsOut = (cluster: Cluster): number[] => rim(cluster, lower, upper);
  const colsOut = (cluster: Cluster): number[] => rim(cluster, upper, lower);
  const build = (cluster: Cluster): Hss => {
    const [first, second] = cluster.children;
    const [rows, cols] = [rowsOut, colsOut].map((out) => (first ? cluster.children.flatMap(out) : indicesOf(cluster)));
    const D = first
      ? antidiagonal(
          submatrix(entry, rowsOut(first), colsOut(second)),
          submatrix(entry, rowsOut(second), colsOut(first)),
        )
      : submatrix(entry, rows, cols);
    return hssNode(
      D,
      selection(rows, rowsOut(cluster)),
      selection(cols, colsOut(cluster)),
      cluster.children.map(build),
    );
  };
  return build(tree);
}

function hssZeros(block: Splitting): Hss {
  const children = halvesOf(block).map(hssZeros);
  return hssRoot(children.length > 0 ? new Matrix(0, 0) : new Matrix(block.rows.size, block.cols.size), children);
}

/** The same matrix, with the columns of X and Y added to its row and column bases. */
export function withBases(A: Hss, X: Matrix, Y: Matrix): Hss {
  if (A.children.length === 0) return hssNode(A.D, beside(A.U, X), beside(A.V, Y));
  const [first, second] = A.children;
  const [Xs, Ys] = [cutRows(X, [first.rows, second.rows]), cutRows(Y, [first.cols, second.cols])];
  const widened = (side: 'U' | 'V', M: Matrix, added: Matrix): Matrix =>
    stacked(cutRows(M, [first[side].cols, second[side].cols]).map((half) => Matrix.blockDiagonal(half, added)));
  const rowsPadded = widened('U', A.D, new Matrix(X.cols, 0));
  return hssNode(
    widened('V', rowsPadded.transpose(), new Matrix(Y.cols, 0)).transpose(),
    widened('U', A.U, Matrix.identity(X.cols)),
    widened('V', A.V, Matrix.identity(Y.cols)),
    A.children.map((child, k) => withBases(child, Xs[k], Ys[k])),
  );
}

/** Exact, with the rank of X Yᵀ. */
export function hssFromLowRank({ X, Y }: LowRank, splitting: Splitting, fp: Arithmetic): Hss {
  const { D, children } = pushedDown(withBases(hssZeros(splitting), X, Y), fp, Matrix.identity(X.cols));
  return hssRoot(D, children);
}
