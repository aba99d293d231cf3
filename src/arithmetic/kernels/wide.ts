import { isNegative } from '../bits.js';
import { Dyadic } from '../dyadic.js';
import { isSparse, type Operator } from '../operands.js';
import { type Exact, type SoftFloat, toDyadic } from '../soft-float.js';
import { freshHeap, type Heap, MAX_ENTRIES } from './heap.js';

const SLOT_BYTES = 24;

/** Exponents up to this size, times any double, stay far inside the range of fp128. */
const EXPONENT_LIMIT = 8000;

/** Row sums of A x in fp128, in WebAssembly. See assembly/wide.ts for the layout of a number. */
export class WideKernel {
  private readonly heap: Heap = freshHeap();
  private readonly memory: DataView;
  private readonly values: number;
  private readonly index: number;
  private readonly x: number;
  private readonly sum: number;
  /** False once an entry of x is one that the kernel cannot hold. */
  private usable = true;

  static create({ format, rounding }: SoftFloat, A: Operator, x: readonly Exact[]): WideKernel | undefined {
    const isQuad = format.precision === 113 && format.emin <= -16382 && format.emax >= 16383;
    const entries = isSparse(A) ? A.values.length : A.rows * A.cols;
    return isQuad && rounding.mode === 'nearest-even' && entries <= MAX_ENTRIES ? new WideKernel(A, x) : undefined;
  }

  private constructor(
    private readonly A: Operator,
    x: readonly Exact[],
  ) {
    const { heap } = this;
    this.x = heap.allocate(SLOT_BYTES * x.length);
    this.sum = heap.allocate(SLOT_BYTES);
    this.index = isSparse(A) ? heap.allocate(A.colIndex.byteLength) : 0;
    this.values = isSparse(A) ? heap.allocate(A.values.byteLength) : heap.pack(A, A.cols).at;
    if (isSparse(A)) {
      heap.doubles.set(A.values, this.values / 8);
      new Int32Array(heap.doubles.buffer).set(A.colIndex, this.index / 4);
    }
    this.memory = new DataView(heap.doubles.buffer);
    for (let j = 0; j < x.length; j++) this.setEntry(j, x[j]);
  }

  setEntry(j: number, value: Exact): void {
    if (!this.store(this.x + SLOT_BYTES * j, value)) this.usable = false;
  }

  /** start + sign Σ a_ij x_j, for j from `first` to just before `end`; undefined where the twin must do it. */
  rowSum(start: Exact, i: number, first: number, end: number, sign: number): Exact | undefined {
    const { A, memory, sum } = this;
    if (!this.usable || !this.store(sum, start)) return undefined;
    const k = isSparse(A) ? A.rowStart[i] : i * A.cols + first;
    const [index, x, count] = isSparse(A)
      ? [this.index + 4 * k, this.x, A.rowStart[i + 1] - k]
      : [0, this.x + SLOT_BYTES * first, Math.abs(end - first)];
    const step = end < first ? -1 : 1;
    if (!this.heap.kernels.wideRowSum(sum, this.values + 8 * k, index, x, count, step, Number(sign < 0))) {
      return undefined;
    }
    const negative = memory.getInt32(sum + 20, true) === 1;
    const high = memory.getBigUint64(sum, true);
    if (high === 0n) return negative ? -0 : 0;
    const m = (high << 50n) | (memory.getBigUint64(sum + 8, true) >> 14n);
    return new Dyadic(negative ? -m : m, memory.getInt32(sum + 16, true) - 112);
  }

  private store(at: number, value: Exact): boolean {
    if (typeof value === 'number' && !Number.isFinite(value)) return false;
    const size = toDyadic(value).abs();
    const exponent = size.m === 0n ? 0 : size.exponent;
    const m = size.m << BigInt(126 - exponent + size.e);
    this.memory.setBigUint64(at, m >> 64n, true);
    this.memory.setBigUint64(at + 8, m, true);
    this.memory.setInt32(at + 16, exponent, true);
    this.memory.setInt32(at + 20, Number(typeof value === 'number' ? isNegative(value) : value.sign < 0), true);
    return Math.abs(exponent) <= EXPONENT_LIMIT;
  }
}
