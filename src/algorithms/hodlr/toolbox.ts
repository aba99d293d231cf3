/** The arithmetic of the hm-toolbox paper: every result is recompressed to ε times an estimate of its 2-norm. */

import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { Matrix } from '../../matrix/matrix.js';
import { type Algebra, add, multiply } from '../hierarchical/algebra.js';
import { type HLuFactors, hierarchicalLu, hierarchicalLuSolve, permuteRows } from '../hierarchical/factorizations.js';
import { type HMatrix, largestRank, Subdivided, storageOf } from '../hierarchical/h-matrix.js';
import { solveLeft } from '../hierarchical/triangular.js';
import { zeroBlock } from '../lowrank/low-rank.js';
import { composed, estimateNorm, type MatrixFree } from '../lowrank/matrix-free.js';
import { noTruncation, truncationTo } from '../lowrank/recompression.js';
import type { Tolerance } from '../lowrank/truncation.js';
import { hodlrHadamard, hodlrIdentity, hodlrProducts, hodlrScaled, recompressHodlr } from './operations.js';

/** The operations of one format, so that matrix functions and equations are written once for HODLR and HSS. */
export interface Toolbox<T> {
  readonly fp: Arithmetic;
  rank(A: T): number;
  storage(A: T): number;
  products(A: T): MatrixFree;
  /** On the tree of A. */
  identity(A: T): T;
  transpose(A: T): T;
  scaled(alpha: number, A: T): T;
  compress(A: T): T;
  sum(A: T, B: T): T;
  product(A: T, B: T): T;
  hadamard(A: T, B: T): T;
  /** A⁻¹ B. */
  solve(A: T, B: T): T;
  /** Factorizes A once, for solves with dense columns. */
  solver(A: T): (B: Matrix) => Matrix;
}

/** τ = ε ‖A‖₂ for the whole matrix, which can erase small blocks. */
export function wholeMatrixTolerance(A: MatrixFree, epsilon: number, fp: Arithmetic): Tolerance {
  return { epsilon, norm: 'spectral', relativeTo: estimateNorm(A, fp) };
}

export function hodlrToolbox(epsilon: number, fp: Arithmetic): Toolbox<HMatrix> {
  const products = (A: HMatrix): MatrixFree => hodlrProducts(A, fp);
  const algebraFor = (A: MatrixFree): Algebra => ({
    fp,
    truncate: truncationTo(wholeMatrixTolerance(A, epsilon, fp), fp),
  });
  const compress = (A: HMatrix): HMatrix => recompressHodlr(A, wholeMatrixTolerance(products(A), epsilon, fp), fp);
  const lu = (A: HMatrix): HLuFactors => hierarchicalLu(A, algebraFor(products(A)));
  return {
    fp,
    rank: largestRank,
    storage: storageOf,
    products,
    identity: hodlrIdentity,
    transpose: (A) => A.transpose(),
    scaled: (alpha, A) => hodlrScaled(alpha, A, fp),
    compress,
    sum: (A, B) => compress(add(A, B, { fp, truncate: noTruncation })),
    product: (A, B) => multiply(A, B, algebraFor(composed(products(A), products(B))), productShape(A, B)),
    hadamard: (A, B) => compress(hodlrHadamard(A, B, fp)),
    solve(A, B) {
      // Both substitutions truncate right-hand sides, which have the scale of B.
      const [{ L, U, perm }, algebra] = [lu(A), algebraFor(products(B))];
      return compress(
        solveLeft(U, solveLeft(L, permuteRows(B, perm), { unit: true }, algebra), { upper: true }, algebra),
      );
    },
    solver(A) {
      const factors = lu(A);
      return (B) => hierarchicalLuSolve(factors, B, fp);
    },
  };
}

/** Zeros on the row tree of A and the column tree of B. */
function productShape(A: HMatrix, B: HMatrix): HMatrix {
  if (A instanceof Subdivided && B instanceof Subdivided) return A.map((son, i, j) => productShape(son, B.sons[i][j]));
  return A instanceof Matrix ? new Matrix(A.rows, B.cols) : zeroBlock(A.rows, B.cols);
}
