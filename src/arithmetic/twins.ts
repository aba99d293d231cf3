/** The array primitives in plain scalar operations. They are the specification that the SIMD kernels match. */
import { entryOf, type SparseRows, type View } from './operands.js';
import type { ScalarArithmetic } from './scalar.js';

export function roundArray(fp: ScalarArithmetic, x: Float64Array): void {
  for (let i = 0; i < x.length; i++) x[i] = fp.round(x[i]);
}

/** C ← C + sign A B. Each entry takes its terms from left to right. */
export function gemm(fp: ScalarArithmetic, C: View, A: View, B: View, sign: number): void {
  const [c, b, cStep, bStep] = [C.data, B.data, C.colStride, B.colStride];
  for (let i = 0; i < C.rows; i++) {
    for (let k = 0; k < A.cols; k++) {
      const a = sign * entryOf(A, i, k);
      let to = C.offset + i * C.rowStride;
      let from = B.offset + k * B.rowStride;
      for (let j = C.cols; j > 0; j--, to += cStep, from += bStep) c[to] = fp.add(c[to], fp.mul(a, b[from]));
    }
  }
}

/** y ← y + sign A x, over the stored entries of A. */
export function sparseGemv(fp: ScalarArithmetic, y: Float64Array, A: SparseRows, x: Float64Array, sign: number): void {
  const { rowStart, colIndex, values } = A;
  for (let i = 0; i < A.rows; i++) {
    let sum = y[i];
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) sum = fp.add(sum, fp.mul(sign * values[k], x[colIndex[k]]));
    y[i] = sum;
  }
}

/** X ← L⁻¹ X by forward substitution. */
export function forwardSubstitute(fp: ScalarArithmetic, L: View, X: View, unit: boolean): void {
  const x = X.data;
  for (let column = 0; column < X.cols; column++) {
    for (let j = 0; j < L.rows; j++) {
      const at = X.offset + column * X.colStride + j * X.rowStride;
      if (!unit) x[at] = fp.div(x[at], entryOf(L, j, j));
      for (let i = j + 1, to = at + X.rowStride; i < L.rows; i++, to += X.rowStride) {
        x[to] = fp.add(x[to], fp.mul(-x[at], entryOf(L, i, j)));
      }
    }
  }
}
