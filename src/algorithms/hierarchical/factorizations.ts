/** LU, Cholesky and the inverse in rounded arithmetic (Bebendorf, "Hierarchical Matrices", sections 2.8 and 2.9). */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { Matrix } from '../../matrix/matrix.js';
import { cholesky } from '../dense/cholesky.js';
import { type LuOptions, lu } from '../dense/lu.js';
import { LowRank, zeroBlock } from '../lowrank/low-rank.js';
import { type Algebra, multiply, multiplyAdd } from './algebra.js';
import { type HMatrix, mapLeaves, Subdivided, zerosLike } from './h-matrix.js';
import { denseDiagonal, solveLeft, solveRight, substitute } from './triangular.js';

/** A[perm, :] ≈ L U, with L unit lower triangular. Rows are exchanged within the dense diagonal leaves only. */
export interface HLuFactors {
  readonly L: HMatrix;
  readonly U: HMatrix;
  readonly perm: readonly number[];
}

/** A[perm, :], for a permutation that keeps every row within its leaf cluster. */
export function permuteRows(A: HMatrix, perm: readonly number[]): HMatrix {
  if (perm.every((source, i) => source === i)) return A;
  return mapLeaves(A, (block, { row }) => {
    const local = perm.slice(row, row + block.rows).map((i) => i - row);
    return block instanceof LowRank ? new LowRank(block.X.pickRows(local), block.Y) : block.pickRows(local);
  });
}

/** `options` go to the LU of each dense diagonal leaf. */
export function hierarchicalLu(A: HMatrix, algebra: Algebra, options: LuOptions = {}): HLuFactors {
  if (!(A instanceof Subdivided)) return lu(denseDiagonal(A), algebra.fp, options);
  const [[A11, A12], [A21, A22]] = A.sons;
  const first = hierarchicalLu(A11, algebra, options);
  const U12 = solveLeft(first.L, permuteRows(A12, first.perm), { unit: true }, algebra);
  const L21 = solveRight(A21, first.U, { upper: true }, algebra);
  const second = hierarchicalLu(multiplyAdd(A22, L21, U12, algebra, { sign: -1 }), algebra, options);
  return {
    L: Subdivided.of(first.L, zeroBlock(A12.rows, A12.cols), permuteRows(L21, second.perm), second.L),
    U: Subdivided.of(first.U, U12, zeroBlock(A21.rows, A21.cols), second.U),
    perm: [...first.perm, ...second.perm.map((i) => A11.rows + i)],
  };
}

/** Both substitutions, on dense columns B rounded to the format. */
export function hierarchicalLuSolve({ L, U, perm }: HLuFactors, B: Matrix, fp: Arithmetic): Matrix {
  if (B.rows !== L.rows) throw new RangeError(`the right-hand side has ${B.rows} rows, not ${L.rows}`);
  const X = B.pickRows(perm).roundedTo(fp);
  substitute(L, X, { unit: true }, fp);
  substitute(U, X, { upper: true }, fp);
  return X;
}

/** The upper triangular R with Rᵀ R ≈ A, from the upper triangle of A. Truncation can cause a `Breakdown`. */
export function hierarchicalCholesky(A: HMatrix, algebra: Algebra): HMatrix {
  if (!(A instanceof Subdivided)) return cholesky(denseDiagonal(A), algebra.fp);
  const [[A11, A12], [A21, A22]] = A.sons;
  const R11 = hierarchicalCholesky(A11, algebra);
  const R12 = solveLeft(R11, A12, { upper: true, transposed: true }, algebra);
  const schur = multiplyAdd(A22, R12.transpose(), R12, algebra, { sign: -1, upperOnly: true });
  return Subdivided.of(R11, R12, zeroBlock(A21.rows, A21.cols), hierarchicalCholesky(schur, algebra));
}

/** (Rᵀ R)⁻¹ B, on dense columns B rounded to the format. */
export function hierarchicalCholeskySolve(R: HMatrix, B: Matrix, fp: Arithmetic): Matrix {
  const X = B.roundedTo(fp);
  substitute(R, X, { upper: true, transposed: true }, fp);
  substitute(R, X, { upper: true }, fp);
  return X;
}

/**
 * Algorithm 2.8, by Schur complements. Every leading principal submatrix that ends at the border of a leaf must be
 * nonsingular.
 */
export function hierarchicalInverse(A: HMatrix, algebra: Algebra): HMatrix {
  if (!(A instanceof Subdivided)) {
    return hierarchicalLuSolve(hierarchicalLu(A, algebra), Matrix.identity(A.rows), algebra.fp);
  }
  const [[A11, A12], [A21, A22]] = A.sons;
  const inverse11 = hierarchicalInverse(A11, algebra);
  const X12 = multiplyAdd(zerosLike(A12), inverse11, A12, algebra, { sign: -1 });
  const X21 = multiplyAdd(zerosLike(A21), A21, inverse11, algebra, { sign: -1 });
  const C22 = hierarchicalInverse(multiplyAdd(A22, A21, X12, algebra), algebra);
  const C12 = multiply(X12, C22, algebra, A12);
  const C21 = multiply(C22, X21, algebra, A21);
  return Subdivided.of(multiplyAdd(inverse11, C12, X21, algebra), C12, C21, C22);
}
