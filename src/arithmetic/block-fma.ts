import type { Arithmetic } from './arithmetic.js';
import { Dyadic } from './dyadic.js';
import { contains } from './format.js';
import * as kernels from './kernels/rounded.js';
import { entryOf, requireProductShapes, type View } from './operands.js';

/** A unit that multiplies blocks and adds them to an accumulator. */
export interface MatrixUnit {
  /** The number b of products that one block adds. */
  readonly blockSize: number;
  /** C ← C + sign A B, by chained blocks along the inner dimension. A and B are already in the input format. */
  accumulate(C: View, A: View, B: View, sign?: 1 | -1): void;
}

export interface BlockFmaOptions {
  readonly blockSize: number;
  /** ū, the arithmetic inside a block. `exact` is ū = 0. */
  readonly inner: Arithmetic | 'exact';
  /** u_FMA, to which each block's result is rounded. */
  readonly output: Arithmetic;
  /** Whether the products join the addend one by one (the default), or are summed first. */
  readonly order?: 'addend-first' | 'products-first';
}

/** Applies `chain` to each entry of C, with the row of sign A and the column of B that belong to it. */
export function updateEntries(
  [C, A, B]: readonly [View, View, View],
  sign: number,
  chain: (c: number, a: Float64Array, b: Float64Array) => number,
): void {
  requireProductShapes(C, A, B);
  const [a, b] = [new Float64Array(A.cols), new Float64Array(A.cols)];
  for (let j = 0; j < C.cols; j++) {
    for (let k = 0; k < b.length; k++) b[k] = entryOf(B, k, j);
    for (let i = 0; i < C.rows; i++) {
      for (let k = 0; k < a.length; k++) a[k] = sign * entryOf(A, i, k);
      const at = C.offset + i * C.rowStride + j * C.colStride;
      C.data[at] = chain(C.data[at], a, b);
    }
  }
}

/** The block FMA of Blanchard, Higham, Lopez, Mary and Pranesh, (2.1) and (2.2). A last block may be short. */
export class BlockFma implements MatrixUnit {
  readonly blockSize: number;

  constructor(private readonly options: BlockFmaOptions) {
    this.blockSize = options.blockSize;
    if (!Number.isInteger(this.blockSize) || this.blockSize < 1) {
      throw new RangeError(`blockSize must be a positive integer, not ${this.blockSize}`);
    }
  }

  accumulate(C: View, A: View, B: View, sign: 1 | -1 = 1): void {
    requireProductShapes(C, A, B);
    if (this.accumulateInKernel(C, A, B, sign)) return;
    updateEntries([C, A, B], sign, (c, a, b) => {
      let sum = c;
      for (let k = 0; k < a.length; k += this.blockSize) {
        sum = this.block(sum, a, b, k, Math.min(a.length, k + this.blockSize));
      }
      return sum;
    });
  }

  private block(c: number, a: Float64Array, b: Float64Array, start: number, end: number): number {
    const { inner, output, order } = this.options;
    if (inner === 'exact') {
      let exact = Dyadic.ZERO;
      let special = Number.isFinite(c) ? 0 : c;
      for (let k = start; k < end; k++) {
        if (Number.isFinite(a[k]) && Number.isFinite(b[k])) exact = exact.plus(Dyadic.of(a[k]).times(Dyadic.of(b[k])));
        else special += a[k] * b[k];
      }
      return output.roundExact(special === 0 ? exact.plus(Dyadic.of(c)) : special);
    }
    let sum = order === 'products-first' ? -0 : c;
    for (let k = start; k < end; k++) sum = inner.add(sum, inner.mul(a[k], b[k]));
    return output.round(order === 'products-first' ? inner.add(c, sum) : sum);
  }

  private accumulateInKernel(C: View, A: View, B: View, sign: number): boolean {
    const { inner, output, order } = this.options;
    const work = C.rows * C.cols * A.cols;
    if (inner === 'exact' || order === 'products-first') return false;
    if (!inner.prefersKernel(work) || !output.prefersKernel(work)) return false;
    if (contains(output.format, inner.format)) return kernels.gemm(inner, C, A, B, sign);
    const blocks = { size: this.blockSize, output };
    return contains(inner.format, output.format) && kernels.gemm(inner, C, A, B, sign, blocks);
  }
}
