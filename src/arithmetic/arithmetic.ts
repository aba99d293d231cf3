import { binadeOf } from './bits.js';
import type { FormatLike } from './format.js';
import * as kernels from './kernels/rounded.js';
import {
  columnView,
  isSparse,
  type Operator,
  requireProductShapes,
  reversedView,
  type Triangle,
  transposedView,
  type View,
  windowOf,
} from './operands.js';
import type { RoundingOptions } from './rounding.js';
import { ScalarArithmetic } from './scalar.js';
import * as twins from './twins.js';

export interface ArithmeticOptions extends RoundingOptions {
  /**
   * Multiply-adds from which a SIMD kernel repays copying its operands. `Infinity` keeps to the scalar operations,
   * which a subclass that overrides one of them needs. The results do not depend on it. Default: 96.
   */
  readonly kernelThreshold?: number;
}

export function largestMagnitude(x: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < x.length; i++) largest = Math.max(largest, Math.abs(x[i]));
  return largest;
}

/**
 * One precision of an algorithm: scalar and array operations with every operation rounded, and sums taken from left
 * to right. Operands are used as they are; converting them to the format is the algorithm's step.
 */
export class Arithmetic extends ScalarArithmetic {
  private readonly kernelThreshold: number;

  constructor(format: FormatLike, options: ArithmeticOptions = {}) {
    super(format, options);
    this.kernelThreshold = kernels.supports(this) ? (options.kernelThreshold ?? 96) : Infinity;
  }

  /** Whether a job of this many multiply-adds is offered to a kernel. */
  prefersKernel(work: number): boolean {
    return work > 0 && work >= this.kernelThreshold;
  }

  /** A rounded copy. */
  roundArray(x: Float64Array): Float64Array {
    const result = x.slice();
    if (!(this.prefersKernel(x.length) && kernels.roundArray(this, result))) twins.roundArray(this, result);
    return result;
  }

  dot(x: Float64Array, y: Float64Array): number {
    let sum = x.length > 0 ? this.mul(x[0], y[0]) : 0;
    for (let i = 1; i < x.length; i++) sum = this.add(sum, this.mul(x[i], y[i]));
    return sum;
  }

  /** The 2-norm, scaled by a power of two so that the squares stay in range. */
  norm2(x: Float64Array): number {
    const scale = binadeOf(largestMagnitude(x));
    let sum = 0;
    for (let i = 0; i < x.length; i++) sum = this.add(sum, this.mul(x[i] / scale, x[i] / scale));
    return this.round(this.sqrt(sum) * scale);
  }

  /** α x, as a new vector. */
  scaled(alpha: number, x: Float64Array): Float64Array {
    const result = new Float64Array(x.length);
    for (let i = 0; i < x.length; i++) result[i] = this.mul(alpha, x[i]);
    return result;
  }

  /** x / α, as a new vector. */
  divided(x: Float64Array, alpha: number): Float64Array {
    const result = new Float64Array(x.length);
    for (let i = 0; i < x.length; i++) result[i] = this.div(x[i], alpha);
    return result;
  }

  /** x + sign y with one rounding per entry, as a new vector. */
  sum(x: Float64Array, y: Float64Array, sign: 1 | -1 = 1): Float64Array {
    const result = new Float64Array(x.length);
    for (let i = 0; i < x.length; i++) result[i] = this.add(x[i], sign * y[i]);
    return result;
  }

  /** y ← y + α x. */
  axpy(y: Float64Array, alpha: number, x: Float64Array): void {
    if (this.prefersKernel(x.length)) this.gemm(columnView(y), columnView(x), columnView(Float64Array.of(alpha)));
    else for (let i = 0; i < x.length; i++) y[i] = this.add(y[i], this.mul(alpha, x[i]));
  }

  /** y ← y + sign A x. */
  gemv(y: Float64Array, A: Operator, x: Float64Array, sign: 1 | -1 = 1): void {
    requireProductShapes(columnView(y), A, columnView(x));
    if (isSparse(A)) twins.sparseGemv(this, y, A, x, sign);
    else this.gemm(columnView(y), A, columnView(x), sign);
  }

  /** C ← C + sign A B. With sign -1 this is the update of an LU factorization. C must not overlap A or B. */
  gemm(C: View, A: View, B: View, sign: 1 | -1 = 1): void {
    requireProductShapes(C, A, B);
    // Both the kernel and its twin run along rows, so make those the long side. The bits are the same.
    const [c, a, b] = C.rows > C.cols ? [transposedView(C), transposedView(B), transposedView(A)] : [C, A, B];
    if (!(this.prefersKernel(c.rows * c.cols * a.cols) && kernels.gemm(this, c, a, b, sign))) {
      twins.gemm(this, c, a, b, sign);
    }
  }

  /** (x, y) ← (c x + s y, c y − s x). */
  rotate(x: Float64Array, y: Float64Array, c: number, s: number): void {
    const n = x.length;
    const pairOf = (data: Float64Array, cols: number): View => ({
      ...columnView(data),
      rows: 2,
      cols,
      rowStride: cols,
    });
    const before = new Float64Array(2 * n);
    before.set(x);
    before.set(y, n);
    // Adding to -0 changes no value, not even a zero.
    const after = new Float64Array(2 * n).fill(-0);
    this.gemm(pairOf(after, n), pairOf(Float64Array.of(c, s, -s, c), 2), pairOf(before, n));
    this.operations -= 2 * n;
    x.set(after.subarray(0, n));
    y.set(after.subarray(n));
  }

  /** X ← T⁻¹ X by substitution. For X T⁻¹, pass the transposed views of both. */
  solveTriangular(T: View, X: View | Float64Array, { upper = false, unit = false }: Triangle = {}): void {
    const view = X instanceof Float64Array ? columnView(X) : X;
    requireProductShapes(view, T, view);
    if (upper) this.forwardSubstitute(reversedView(T), reversedView(view), unit);
    else this.forwardSubstitute(T, view, unit);
  }

  private forwardSubstitute(L: View, X: View, unit: boolean): void {
    const n = L.rows;
    const worthwhile = this.prefersKernel((n * (n - 1) * X.cols) / 2);
    if (worthwhile && X.cols === 1 && kernels.forwardSubstitute(this, L, X, unit)) return;
    if (!worthwhile || X.cols === 1) {
      twins.forwardSubstitute(this, L, X, unit);
      return;
    }
    // Halving keeps the order of every sum, and turns the work into products.
    const h = n >> 1;
    const [top, bottom] = [windowOf(X, 0, 0, h, X.cols), windowOf(X, h, 0, n - h, X.cols)];
    this.forwardSubstitute(windowOf(L, 0, 0, h, h), top, unit);
    this.gemm(bottom, windowOf(L, h, 0, n - h, h), top, -1);
    this.forwardSubstitute(windowOf(L, h, h, n - h, n - h), bottom, unit);
  }
}
