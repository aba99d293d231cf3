/** Householder QR of a HODLR matrix (Kressner and Šušnjara, "Fast QR decomposition of HODLR matrices"). */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { transposedView } from '../../arithmetic/operands.js';
import { InputError } from '../../errors.js';
import { cutRows, rowsOf, stacked, transposedTimes } from '../../matrix/blocks.js';
import { Matrix } from '../../matrix/matrix.js';
import { householderQr, thinQ } from '../dense/qr.js';
import { add, negated } from '../hierarchical/algebra.js';
import { type HMatrix, Subdivided, timesDense, transposeTimesDense } from '../hierarchical/h-matrix.js';
import { LowRank, multiplyBlocks, zeroBlock } from '../lowrank/low-rank.js';
import { truncationTo } from '../lowrank/recompression.js';
import { hodlrProducts } from './operations.js';
import { wholeMatrixTolerance } from './toolbox.js';

/** A ≈ (I − Y T Yᵀ) R. Y is unit lower triangular, and T and R are upper triangular. */
export interface HodlrQrFactors {
  readonly Y: HMatrix;
  readonly T: HMatrix;
  readonly R: HMatrix;
}

/** The factors of a block column [A; C] with a few dense rows C. `below` is their part of Y. */
type Panel = HodlrQrFactors & { readonly below: Matrix };

function densePanel(A: Matrix, C: Matrix, fp: Arithmetic): Panel {
  const n = A.cols;
  const { reflectors, R } = householderQr(stacked([A, C]), fp);
  const Y = Matrix.build(n + C.rows, n, (i, k) => (i < k ? 0 : reflectors[k].v[i - k]));
  const [overlaps, T] = [transposedTimes(Y, Y, fp), new Matrix(n, n)];
  for (const [k, { tau }] of reflectors.entries()) {
    const column = Matrix.column(fp.scaled(tau, overlaps.block(0, k, k, 1).data));
    fp.gemm(T.window(0, k, k, 1), T.window(0, 0, k, k), column, -1);
    T.set(k, k, tau);
  }
  return { Y: rowsOf(Y, 0, n), T, R, below: rowsOf(Y, n, C.rows) };
}

/** Unlike an LU factorization it needs no nonsingular leading blocks. */
export function hodlrQr(matrix: HMatrix, epsilon: number, fp: Arithmetic): HodlrQrFactors {
  const truncate = truncationTo(wholeMatrixTolerance(hodlrProducts(matrix, fp), epsilon, fp), fp);
  const truncateUnit = truncationTo({ epsilon, norm: 'spectral', relativeTo: 1 }, fp);
  const panel = (A: HMatrix, C: Matrix): Panel => {
    if (A instanceof Matrix && A.rows === A.cols) return densePanel(A, C, fp);
    const [[A11, A12], [A21, A22]] = A instanceof Subdivided ? A.sons : [[], []];
    if (!(A11 && A22 && A12 instanceof LowRank && A21 instanceof LowRank)) {
      throw new InputError('The QR factorization needs a HODLR matrix with equal row and column cluster trees.');
    }
    // With an orthonormal left factor, A₂₁ counts as the few rows of its right factor.
    const basis = householderQr(A21.X, fp);
    const [C1, C2] = [C.block(0, 0, C.rows, A11.cols), C.block(0, A11.cols, C.rows, A22.cols)];
    const first = panel(A11, stacked([basis.R.times(transposedView(A21.Y), fp), C1]));
    const [inBasis, YC1] = cutRows(first.below, [basis.R.rows, C.rows]);
    const Y21 = new LowRank(thinQ(basis, fp), inBasis.transpose());
    // S = T₁ᵀ Y₁ᵀ [A₁₂; A₂₂; C₂] gives the update of the second block column.
    const overlap = truncate([
      new LowRank(transposeTimesDense(first.Y, A12.X, fp), A12.Y),
      new LowRank(Y21.Y, transposeTimesDense(A22, Y21.X, fp)),
      new LowRank(YC1.transpose(), C2.transpose()),
    ]);
    const S = new LowRank(transposeTimesDense(first.T, overlap.X, fp), overlap.Y);
    const R12 = truncate([A12, negated(new LowRank(timesDense(first.Y, S.X, fp), S.Y))]);
    fp.gemm(C2, YC1.times(S.X, fp), transposedView(S.Y), -1);
    const second = panel(add(A22, multiplyBlocks(Y21, S, fp), { fp, truncate }, { sign: -1 }), C2);
    const coupling = truncateUnit([
      new LowRank(Y21.Y, transposeTimesDense(second.Y, Y21.X, fp)),
      new LowRank(YC1.transpose(), second.below.transpose()),
    ]);
    const T12 = new LowRank(timesDense(first.T, coupling.X, fp), transposeTimesDense(second.T, coupling.Y, fp));
    const zero = zeroBlock(A21.rows, A21.cols);
    return {
      Y: Subdivided.of(first.Y, zero.transpose(), Y21, second.Y),
      T: Subdivided.of(first.T, negated(T12), zero, second.T),
      R: Subdivided.of(first.R, R12, zero, second.R),
      below: Matrix.fromBlocks([[YC1, second.below]]),
    };
  };
  const { Y, T, R } = panel(matrix, new Matrix(0, matrix.cols));
  return { Y, T, R };
}
