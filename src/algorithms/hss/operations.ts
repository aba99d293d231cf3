/** Sums and products of HSS matrices. They truncate nothing, so the ranks add up or multiply. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { InputError } from '../../errors.js';
import { beside, cutRows, stacked, transposedTimes } from '../../matrix/blocks.js';
import { Matrix } from '../../matrix/matrix.js';
import { range } from '../../matrix/vector.js';
import { entrywiseProduct, kronecker, rowwiseKronecker } from '../hodlr/khatri-rao.js';
import { antidiagonal, coreOf, diagonalTimes, type Hss, hssNode, pushedDown } from './hss-matrix.js';

function requireMatch(A: Hss, B: Hss, sizesAgree: boolean = A.rows === B.rows && A.cols === B.cols): void {
  if (!sizesAgree || A.children.length !== B.children.length) {
    throw new InputError(
      `The HSS matrices have different cluster trees: a ${A.rows} x ${A.cols} block meets a ${B.rows} x ${B.cols} block, or only one of them is split.`,
    );
  }
}

function ranksOf({ children }: Hss, side: 'U' | 'V'): number[] {
  return children.map((child) => child[side].cols);
}

/** Takes coordinates in the order (a₁, a₂, b₁, b₂) of two bases to the order (a₁, b₁, a₂, b₂) of the children. */
function byChild([a1, a2]: readonly number[], [b1, b2]: readonly number[]): number[] {
  return [...range(a1), ...range(b1, a1 + a2), ...range(a2, a1), ...range(b2, a1 + a2 + b1)];
}

export function hssScaled(alpha: number, { D, U, V, children }: Hss, fp: Arithmetic): Hss {
  const scaled = new Matrix(D.rows, D.cols, fp.scaled(alpha, D.data));
  return hssNode(
    scaled,
    U,
    V,
    children.map((child) => hssScaled(alpha, child, fp)),
  );
}

export function hssSum(A: Hss, B: Hss, fp: Arithmetic): Hss {
  requireMatch(A, B);
  if (A.children.length === 0) return hssNode(A.D.plus(B.D, fp), beside(A.U, B.U), beside(A.V, B.V));
  const [rows, cols] = (['U', 'V'] as const).map((side) => byChild(ranksOf(A, side), ranksOf(B, side)));
  return hssNode(
    Matrix.blockDiagonal(A.D, B.D).pickRows(rows).pickColumns(cols),
    Matrix.blockDiagonal(A.U, B.U).pickRows(rows),
    Matrix.blockDiagonal(A.V, B.V).pickRows(cols),
    A.children.map((child, k) => hssSum(child, B.children[k], fp)),
  );
}

/**
 * A node of A B has the bases [U_A, A U_B] and [V_B, Bᵀ V_A], where A and B are the diagonal blocks there. `G` is
 * V_Aᵀ U_B for the nested bases.
 */
function productNode(A: Hss, B: Hss, fp: Arithmetic): { node: Hss; G: Matrix } {
  requireMatch(A, B, A.cols === B.rows);
  const below = A.children.map((child, k) => productNode(child, B.children[k], fp));
  const Gs = below.map(({ G }) => G);
  const [GD, GU] = [diagonalTimes(Gs, B.D, fp), diagonalTimes(Gs, B.U, fp)];
  const G = transposedTimes(A.V, GU, fp);
  const [D, U, V] = [A.D.times(GD, fp), beside(A.U, A.D.times(GU, fp)), beside(B.V, transposedTimes(GD, A.V, fp))];
  if (below.length === 0) return { node: hssNode(D, U, V), G };
  const [rows, cols] = [byChild(ranksOf(A, 'U'), ranksOf(B, 'U')), byChild(ranksOf(B, 'V'), ranksOf(A, 'V'))];
  const node = hssNode(
    stacked([beside(D, A.D), beside(B.D, new Matrix(B.D.rows, A.D.cols))])
      .pickRows(rows)
      .pickColumns(cols),
    stacked([U, beside(new Matrix(B.U.rows, A.U.cols), B.U)]).pickRows(rows),
    stacked([V, beside(new Matrix(A.V.rows, B.V.cols), A.V)]).pickRows(cols),
    below.map((child) => child.node),
  );
  return { node, G };
}

export function hssProduct(A: Hss, B: Hss, fp: Arithmetic): Hss {
  return pushedDown(productNode(A, B, fp).node, fp);
}

/** Figure 9, with the Kronecker product of the translation operators taken half by half. */
export function hssHadamard(A: Hss, B: Hss, fp: Arithmetic): Hss {
  requireMatch(A, B);
  if (A.children.length === 0) {
    return hssNode(entrywiseProduct(A.D, B.D, fp), rowwiseKronecker(A.U, B.U, fp), rowwiseKronecker(A.V, B.V, fp));
  }
  const core = (i: number, j: number): Matrix => kronecker(coreOf(A, i, j), coreOf(B, i, j), fp);
  const translation = (side: 'U' | 'V'): Matrix => {
    const [a, b] = [A, B].map((M) => cutRows(M[side], ranksOf(M, side)));
    return stacked(a.map((half, k) => kronecker(half, b[k], fp)));
  };
  const children = A.children.map((child, k) => hssHadamard(child, B.children[k], fp));
  return hssNode(antidiagonal(core(0, 1), core(1, 0)), translation('U'), translation('V'), children);
}

/** The lower triangle with the diagonal, for equal row and column trees. Transpose twice for the upper one. */
export function hssLowerTriangle(A: Hss): Hss {
  const split = A.children[0]?.V.cols;
  const isKept = (i: number, j: number): boolean => (split === undefined ? j <= i : j < split);
  return hssNode(
    A.D.map((d, i, j) => (isKept(i, j) ? d : 0)),
    A.U,
    A.V,
    A.children.map(hssLowerTriangle),
  );
}

/** The diagonal, for equal row and column trees. */
export function hssDiagonal({ D, children }: Hss): number[] {
  return children.length === 0 ? [...D.diagonal()] : children.flatMap(hssDiagonal);
}
