import { readFileSync } from 'node:fs';
import { packagePath } from '../../package-root.js';
import type { View } from '../operands.js';

type Kernel = (...args: number[]) => number;
type KernelName =
  | 'survey'
  | 'narrow'
  | 'widen'
  | 'plainPanel'
  | 'setFormat'
  | 'gemm32'
  | 'gemm64'
  | 'roundArray'
  | 'forwardSubstitute'
  | 'wideRowSum';

/** A row-major copy of a view in the kernels' memory, padded with zeros. Addresses and lengths are in bytes. */
export interface Packed {
  readonly at: number;
  readonly rowBytes: number;
  readonly bytes: number;
}

export interface Survey {
  /** The least nonzero magnitude; Infinity if there is none. */
  readonly least: number;
  /** NaN if any entry is. */
  readonly largest: number;
  /** Significand bits that suffice for every entry. */
  readonly bits: number;
}

/** The address of 32 bytes for small results. */
export const SCRATCH = 1024;

/** The most entries that one operand may have, which keeps the memory far below WebAssembly's 2 GiB of addresses. */
export const MAX_ENTRIES = 2 ** 25;

export function roundUp(n: number, multiple: number): number {
  return Math.ceil(n / multiple) * multiple;
}

/** The kernels and their memory. One job uses it at a time, from `freshHeap` to its return. */
export class Heap {
  readonly kernels: Readonly<Record<KernelName, Kernel>>;
  doubles = new Float64Array(0);
  private readonly memory: WebAssembly.Memory;
  private top = 0;

  constructor() {
    const module = new WebAssembly.Module(readFileSync(packagePath('dist/kernels.wasm')));
    const { exports } = new WebAssembly.Instance(module);
    this.kernels = exports as Record<KernelName, Kernel>;
    this.memory = exports.memory as WebAssembly.Memory;
  }

  clear(): this {
    this.top = SCRATCH + 64;
    return this;
  }

  /** Growing the memory replaces `doubles`. */
  allocate(bytes: number): number {
    const at = this.top;
    this.top += roundUp(bytes, 64);
    if (this.top > this.doubles.byteLength) {
      this.memory.grow(Math.ceil((this.top - this.doubles.byteLength) / 65536));
      this.doubles = new Float64Array(this.memory.buffer);
    }
    return at;
  }

  pack(A: View, width: number = roundUp(A.cols, 4), height: number = A.rows): Packed {
    const bytes = 8 * roundUp(width * height, 4);
    const at = this.allocate(bytes);
    const { doubles } = this;
    const { data, rows, cols, colStride } = A;
    for (let i = 0; i < rows; i++) {
      let from = A.offset + i * A.rowStride;
      let to = at / 8 + i * width;
      const end = to + width;
      if (colStride === 1 && cols > 48) {
        doubles.set(data.subarray(from, from + cols), to);
        to += cols;
      } else for (let j = 0; j < cols; j++, from += colStride) doubles[to++] = data[from];
      while (to < end) doubles[to++] = 0;
    }
    for (let to = at / 8 + rows * width; to < (at + bytes) / 8; to++) doubles[to] = 0;
    return { at, rowBytes: 8 * width, bytes };
  }

  unpack({ at, rowBytes }: Packed, A: View): void {
    const { doubles } = this;
    const { data, cols, colStride } = A;
    for (let i = 0; i < A.rows; i++) {
      const from = (at + i * rowBytes) / 8;
      let to = A.offset + i * A.rowStride;
      if (colStride === 1 && cols > 48) data.set(doubles.subarray(from, from + cols), to);
      else for (let j = 0; j < cols; j++, to += colStride) data[to] = doubles[from + j];
    }
  }

  survey({ at, bytes }: Packed): Survey {
    this.kernels.survey(at, bytes, SCRATCH);
    const out = SCRATCH / 8;
    return { least: this.doubles[out], largest: this.doubles[out + 1], bits: this.doubles[out + 2] };
  }
}

let heap: Heap | undefined;

export function freshHeap(): Heap {
  heap ??= new Heap();
  return heap.clear();
}
