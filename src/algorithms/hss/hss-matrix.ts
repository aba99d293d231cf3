/** HSS matrices, after Massei, Robol and Kressner, "hm-toolbox: MATLAB software for HODLR and HSS matrices". */

import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { transposedView } from '../../arithmetic/operands.js';
import { cutRows, rowsOf, stacked, transposedTimes } from '../../matrix/blocks.js';
import { Matrix } from '../../matrix/matrix.js';
import type { MatrixFree } from '../lowrank/matrix-free.js';

/**
 * A leaf is the dense block D, with the bases U and V. In any other node U and V are the translation operators of (3),
 * and D = [0 S₁₂; S₂₁ 0] holds the cores. With 𝐔 and 𝐕 the block diagonal matrices of its children's bases, the node
 * stands for diag(children) + 𝐔 D 𝐕ᵀ, and its own bases are 𝐔 U and 𝐕 V. The root's bases have no columns.
 */
export interface Hss {
  readonly rows: number;
  readonly cols: number;
  readonly D: Matrix;
  readonly U: Matrix;
  readonly V: Matrix;
  /** Two, or none. */
  readonly children: readonly Hss[];
}

export function hssNode(D: Matrix, U: Matrix, V: Matrix, children: readonly Hss[] = []): Hss {
  const [first, second] = children;
  return first
    ? { rows: first.rows + second.rows, cols: first.cols + second.cols, D, U, V, children }
    : { rows: D.rows, cols: D.cols, D, U, V, children };
}

/** A node with nothing outside it, and so with empty bases. */
export function hssRoot(D: Matrix, children: readonly Hss[] = []): Hss {
  return hssNode(D, new Matrix(D.rows, 0), new Matrix(D.cols, 0), children);
}

/** [0 S₁₂; S₂₁ 0]. */
export function antidiagonal(S12: Matrix, S21: Matrix): Matrix {
  return Matrix.fromBlocks([
    [new Matrix(S12.rows, S21.cols), S12],
    [S21, new Matrix(S21.rows, S12.cols)],
  ]);
}

/** The block of D that couples child i with child j. */
export function coreOf({ D, children }: Hss, i: number, j: number): Matrix {
  return D.block(i * children[0].U.cols, j * children[0].V.cols, children[i].U.cols, children[j].V.cols);
}

/** diag(blocks) X. With no blocks, as at a leaf, it is X. */
export function diagonalTimes(blocks: readonly Matrix[], X: Matrix, fp: Arithmetic): Matrix {
  const parts = cutRows(
    X,
    blocks.map(({ cols }) => cols),
  );
  return blocks.length === 0 ? X : stacked(blocks.map((block, k) => block.times(parts[k], fp)));
}

/** diag(left) D diag(right)ᵀ. */
export function transformed(left: readonly Matrix[], D: Matrix, right: readonly Matrix[], fp: Arithmetic): Matrix {
  return diagonalTimes(right, diagonalTimes(left, D, fp).transpose(), fp).transpose();
}

export function hssTranspose({ D, U, V, children }: Hss): Hss {
  return hssNode(D.transpose(), V, U, children.map(hssTranspose));
}

/** The most columns of any basis. */
export function hssRank({ U, V, children }: Hss): number {
  return Math.max(U.cols, V.cols, ...children.map(hssRank));
}

/** The numbers in the leaves, bases, translation operators and cores. */
export function hssEntries(A: Hss): number {
  const { D, U, V, children } = A;
  const zeros = children.reduce((sum, child) => sum + child.U.cols * child.V.cols, 0);
  return children.reduce(
    (sum, child) => sum + hssEntries(child),
    D.data.length - zeros + U.data.length + V.data.length,
  );
}

/** Whether the rows and the columns are split alike, as solves need. */
export function hasSquareLeaves(A: Hss): boolean {
  return A.rows === A.cols && A.children.every(hasSquareLeaves);
}

/** A X, by Figure 6: up through the V, across the cores of every level, down through the U. */
export function hssTimes(A: Hss, X: Matrix, fp: Arithmetic): Matrix {
  if (X.rows !== A.cols) throw new RangeError(`an HSS matrix with ${A.cols} columns cannot act on ${X.rows} rows`);
  const inputs = new Map<Hss, Matrix>();
  const up = (node: Hss, start: number): Matrix => {
    const below = node.children.map((child, k) => up(child, start + k * node.children[0].cols));
    const input = below.length > 0 ? stacked(below) : rowsOf(X, start, node.cols);
    inputs.set(node, input);
    return transposedTimes(node.V, input, fp);
  };
  const Y = new Matrix(A.rows, X.cols);
  const down = (node: Hss, start: number, inherited: Matrix): void => {
    const output = node.D.times(inputs.get(node) as Matrix, fp);
    fp.gemm(output, node.U, inherited);
    if (node.children.length === 0) Y.setBlock(start, 0, output);
    const parts = cutRows(
      output,
      node.children.map(({ U }) => U.cols),
    );
    for (const [k, child] of node.children.entries()) down(child, start + k * node.children[0].rows, parts[k]);
  };
  up(A, 0);
  down(A, 0, new Matrix(A.U.cols, X.cols));
  return Y;
}

export function hssProducts(A: Hss, fp: Arithmetic): MatrixFree {
  const transposed = hssTranspose(A);
  return {
    rows: A.rows,
    cols: A.cols,
    times: (X) => hssTimes(A, X, fp),
    transposedTimes: (X) => hssTimes(transposed, X, fp),
  };
}

/**
 * A + 𝐔 F 𝐕ᵀ for the node's own bases. Products and inverses arise with full matrices D in every node; this also moves
 * their diagonal blocks down to the leaves, which restores the HSS form.
 */
export function pushedDown(A: Hss, fp: Arithmetic, F: Matrix = new Matrix(A.U.cols, A.V.cols)): Hss {
  const D = A.D.clone();
  fp.gemm(D, A.U.times(F, fp), transposedView(A.V));
  const node = { ...A, D };
  if (A.children.length === 0) return node;
  const children = A.children.map((child, k) => pushedDown(child, fp, coreOf(node, k, k)));
  return hssNode(antidiagonal(coreOf(node, 0, 1), coreOf(node, 1, 0)), A.U, A.V, children);
}

/** The identity on the tree of A. */
export function hssIdentity({ rows, cols, children }: Hss): Hss {
  return children.length === 0
    ? hssRoot(Matrix.identity(rows, cols))
    : hssRoot(new Matrix(0, 0), children.map(hssIdentity));
}
