/** The implicit ULV factorization of an HSS matrix, and its symmetric counterpart. Both take O(k² n) operations. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { transposedView } from '../../arithmetic/operands.js';
import { Breakdown, InputError } from '../../errors.js';
import { beside, rowsOf, stacked, transposedTimes } from '../../matrix/blocks.js';
import { Matrix } from '../../matrix/matrix.js';
import { cholesky } from '../dense/cholesky.js';
import { applyQ, applyQTransposed, householderQr, type QrFactors } from '../dense/qr.js';
import { diagonalTimes, type Hss, hasSquareLeaves, hssNode, transformed } from './hss-matrix.js';
import { properForm } from './recompression.js';

/** A block of a linear system, coupled to the other blocks through U and V. */
interface System {
  readonly D: Matrix;
  readonly U: Matrix;
  readonly V: Matrix;
}

/** One node's step. An orthogonal Q frees all but k of its equations from the rest of the matrix, and they are solved. */
interface Elimination {
  /** The k equations and k unknowns that are left for the parent. */
  readonly reduced: System;
  /** Numbers whose product is the step's factor of the determinant. */
  readonly pivots: readonly number[];
  /**
   * From the right-hand sides: those of the reduced system; the `offset` that the solved unknowns add to Vᵀ x; and the
   * solution as it would be if the remaining unknowns were zero.
   */
  forward(B: Matrix): { B: Matrix; offset: Matrix; X: Matrix };
  /** What the remaining unknowns add to the solution. */
  backward(Z: Matrix): Matrix;
}

export interface HssFactors extends Elimination {
  readonly rows: number;
  /** The node's cores and translation operator in the children's reduced equations, for the offsets. */
  readonly coupling: Matrix;
  readonly translation: Matrix;
  readonly children: readonly HssFactors[];
}

function signOf({ reflectors }: QrFactors): number {
  return reflectors.reduce((sign, { tau }) => (tau === 0 ? sign : -sign), 1);
}

/** Qᵀ D Z = [D₁ D₂; L 0] with Qᵀ U = [Ũ; 0] and a lower triangular L. */
function eliminateOrthogonally({ D, U, V }: System, fp: Arithmetic): Elimination {
  const Q = householderQr(U, fp);
  const [kept, free] = [Q.R.rows, D.rows - Q.R.rows];
  const QD = applyQTransposed(Q, D, fp);
  const Z = householderQr(rowsOf(QD, kept, free).transpose(), fp);
  if (Z.R.diagonal().includes(0)) throw new Breakdown('the HSS matrix is singular');
  const turned = applyQTransposed(Z, beside(rowsOf(QD, 0, kept).transpose(), V), fp);
  const solved = rowsOf(turned, 0, free);
  return {
    reduced: { D: turned.block(free, 0, kept, kept).transpose(), U: Q.R, V: turned.block(free, kept, kept, V.cols) },
    pivots: [signOf(Q) * signOf(Z) * (-1) ** (kept * free), ...Z.R.diagonal()],
    forward(B) {
      const QB = applyQTransposed(Q, B, fp);
      const z = rowsOf(QB, kept, free);
      fp.solveTriangular(transposedView(Z.R), z);
      const effect = transposedTimes(solved, z, fp);
      const rest = rowsOf(QB, 0, kept).plus(rowsOf(effect, 0, kept), fp, -1);
      return { B: rest, offset: rowsOf(effect, kept, V.cols), X: applyQ(Z, z, fp) };
    },
    backward: (z) => applyQ(Z, stacked([new Matrix(free, z.cols), z]), fp),
  };
}

/** For V = U: Qᵀ D Q = [D₁₁ WᵀR; RᵀW RᵀR], whose Schur complement D₁₁ − WᵀW remains. */
function eliminateSymmetrically({ D, U }: System, fp: Arithmetic): Elimination {
  const Q = householderQr(U, fp);
  const [kept, free] = [Q.R.rows, D.rows - Q.R.rows];
  const turned = applyQTransposed(Q, applyQTransposed(Q, D, fp).transpose(), fp);
  const R = cholesky(turned.block(kept, kept, free, free), fp);
  const [W, schur] = [turned.block(kept, 0, free, kept), turned.block(0, 0, kept, kept)];
  fp.solveTriangular(transposedView(R), W);
  fp.gemm(schur, transposedView(W), W, -1);
  const solution = (z: Matrix, y: Matrix): Matrix => {
    fp.gemm(y, W, z, -1);
    fp.solveTriangular(R, y, { upper: true });
    return applyQ(Q, stacked([z, y]), fp);
  };
  return {
    reduced: { D: schur, U: Q.R, V: Q.R },
    pivots: [...R.diagonal(), ...R.diagonal()],
    forward(B) {
      const QB = applyQTransposed(Q, B, fp);
      const [rest, y] = [rowsOf(QB, 0, kept), rowsOf(QB, kept, free)];
      fp.solveTriangular(transposedView(R), y);
      fp.gemm(rest, transposedView(W), y, -1);
      return { B: rest, offset: new Matrix(U.cols, B.cols), X: solution(new Matrix(kept, B.cols), y) };
    },
    backward: (z) => solution(z, new Matrix(free, z.cols)),
  };
}

/** From the leaves up. What two siblings leave over is merged into one dense block. */
function factorize(A: Hss, eliminate: (system: System, fp: Arithmetic) => Elimination, fp: Arithmetic): HssFactors {
  const children = A.children.map((child) => factorize(child, eliminate, fp));
  const [Ds, Us, Vs] = (['D', 'U', 'V'] as const).map((part) => children.map(({ reduced }) => reduced[part]));
  const D = children.length === 0 ? A.D : Matrix.blockDiagonal(...Ds).plus(transformed(Us, A.D, Vs, fp), fp);
  const step = eliminate({ D, U: diagonalTimes(Us, A.U, fp), V: diagonalTimes(Vs, A.V, fp) }, fp);
  return { ...step, rows: A.rows, coupling: diagonalTimes(Us, A.D, fp), translation: A.V, children };
}

function requireSquareLeaves(A: Hss): void {
  if (!hasSquareLeaves(A)) throw new InputError('Factorizing an HSS matrix needs equal row and column cluster trees.');
}

/** It needs no nonsingular leading blocks, unlike an LU factorization. */
export function ulv(A: Hss, fp: Arithmetic): HssFactors {
  requireSquareLeaves(A);
  return factorize(A, eliminateOrthogonally, fp);
}

/** A symmetric matrix in proper form, with its row bases on both sides. `overlap` is Uᵀ V for the nested bases. */
function withEqualBases(A: Hss, fp: Arithmetic): { node: Hss; overlap: Matrix } {
  const below = A.children.map((child) => withEqualBases(child, fp));
  const overlaps = below.map(({ overlap }) => overlap);
  const children = below.map(({ node }) => node);
  return {
    node: hssNode(transformed([], A.D, overlaps, fp), A.U, A.U, children),
    overlap: transposedTimes(A.U, diagonalTimes(overlaps, A.V, fp), fp),
  };
}

/** The generalized Cholesky factorization of a symmetric matrix. It breaks down unless A is positive definite. */
export function hssCholesky(A: Hss, fp: Arithmetic): HssFactors {
  requireSquareLeaves(A);
  return factorize(withEqualBases(properForm(A, fp), fp).node, eliminateSymmetrically, fp);
}
