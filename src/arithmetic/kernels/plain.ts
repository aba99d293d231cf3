import { entryOf, requireProductShapes, type View, windowOf } from '../operands.js';
import { freshHeap, type Heap, type Packed, roundUp } from './heap.js';

const PANEL_DEPTH = 256;
const PANEL_WIDTH = 128;
const LARGEST_SIDE = 1024;

/** C += A B in fp64 on packed operands. The rows of A and C are padded to a multiple of 4. */
export function packedProduct(heap: Heap, c: Packed, a: Packed, b: Packed, rows: number, depth: number): void {
  const panel = heap.allocate(8 * PANEL_DEPTH * PANEL_WIDTH);
  const cols = c.rowBytes / 8;
  for (let k = 0; k < depth; k += PANEL_DEPTH) {
    for (let j = 0; j < cols; j += PANEL_WIDTH) {
      const [cAt, aAt, bAt] = [c.at + 8 * j, a.at + 8 * k, b.at + k * b.rowBytes + 8 * j];
      const [kc, nc] = [Math.min(PANEL_DEPTH, depth - k), Math.min(PANEL_WIDTH, cols - j)];
      heap.kernels.plainPanel(cAt, aAt, bAt, roundUp(rows, 4), kc, nc, a.rowBytes, c.rowBytes, panel);
    }
  }
}

function smallProduct(C: View, A: View, B: View): void {
  for (let i = 0; i < C.rows; i++) {
    for (let j = 0; j < C.cols; j++) {
      const at = C.offset + i * C.rowStride + j * C.colStride;
      let sum = C.data[at];
      for (let k = 0; k < A.cols; k++) sum += entryOf(A, i, k) * entryOf(B, k, j);
      C.data[at] = sum;
    }
  }
}

/** C ← C + A B in the machine's own fp64, left to right and with no flags: for references and generators. */
export function plainGemm(C: View, A: View, B: View): void {
  requireProductShapes(C, A, B);
  if (C.rows * C.cols * A.cols < 300 || C.cols === 1) {
    smallProduct(C, A, B);
    return;
  }
  for (let i = 0; i < C.rows; i += LARGEST_SIDE) {
    for (let j = 0; j < C.cols; j += LARGEST_SIDE) {
      const [m, n] = [Math.min(LARGEST_SIDE, C.rows - i), Math.min(LARGEST_SIDE, C.cols - j)];
      const target = windowOf(C, i, j, m, n);
      for (let k = 0; k < A.cols; k += LARGEST_SIDE) {
        const depth = Math.min(LARGEST_SIDE, A.cols - k);
        const heap = freshHeap();
        const c = heap.pack(target, roundUp(n, 4), roundUp(m, 4));
        const a = heap.pack(windowOf(A, i, k, m, depth), depth, roundUp(m, 4));
        packedProduct(heap, c, a, heap.pack(windowOf(B, k, j, depth, n)), m, depth);
        heap.unpack(c, target);
      }
    }
  }
}
