/**
 * Drivers of the SIMD kernels for rounded arithmetic. Each checks that its kernel is right for the data, and returns
 * false, with nothing changed, where it is not (NaN, overflow, operands with too many bits). The twin then runs.
 */
import { pow2 } from '../bits.js';
import { type Format, largestValue } from '../format.js';
import { columnView, transposedView, type View } from '../operands.js';
import type { ScalarArithmetic } from '../scalar.js';
import { freshHeap, type Heap, MAX_ENTRIES, type Packed, roundUp, SCRATCH, type Survey } from './heap.js';
import { packedProduct } from './plain.js';

// As in assembly/rounded.ts.
const [NATIVE, NORMAL, RANGED, WATCHED] = [0, 1, 2, 3];
const [UNDERFLOW, GAVE_UP, CHANGED] = [1, 2, 4];

/** Multiply-adds per call. The engine swaps in optimised code only between calls. */
const WORK_PER_CALL = 2 ** 18;

interface Lanes {
  readonly precision: 24 | 53;
  /** Magnitudes from 1 / range to range, and their rounding errors, are normal numbers of the lanes. */
  readonly range: number;
}
const FLOATS: Lanes = { precision: 24, range: pow2(100) };
const DOUBLES: Lanes = { precision: 53, range: pow2(890) };

/** Rounding a sum or quotient twice is harmless if the lanes have 2p + 2 bits (Figueroa). */
export function supports({ format, mode }: ScalarArithmetic): boolean {
  const { precision, underflow } = format;
  return mode === 'nearest-even' && underflow === 'gradual' && (precision <= 25 || precision === 53);
}

function selectFormat(heap: Heap, format: Format, lanes: Lanes): void {
  const largest = Math.min(largestValue(format), DOUBLES.range);
  heap.kernels.setFormat(pow2(lanes.precision - format.precision), pow2(format.emin), largest);
}

function roundPacked(heap: Heap, format: Format, x: Packed): number {
  if (format.precision === 53) {
    const { least, largest } = heap.survey(x);
    return least >= pow2(format.emin) && largest <= largestValue(format) ? 0 : GAVE_UP;
  }
  selectFormat(heap, format, DOUBLES);
  return heap.kernels.roundArray(x.at, x.bytes);
}

export function roundArray(fp: ScalarArithmetic, x: Float64Array): boolean {
  if (x.length > MAX_ENTRIES) return false;
  const heap = freshHeap();
  const row = transposedView(columnView(x));
  const packed = heap.pack(row);
  const status = roundPacked(heap, fp.format, packed);
  if (status & GAVE_UP) return false;
  if (status & UNDERFLOW) fp.flags.underflow = true;
  heap.unpack(packed, row);
  return true;
}

/** The cheapest level of care that is right for C + A B in these lanes, if any is. */
function careFor(format: Format, lanes: Lanes, [c, a, b]: readonly Survey[], depth: number): number | undefined {
  const leastProduct = a.least * b.least;
  // A rounded sum moves by at most twice the term that is added.
  const peak = c.largest + 4 * depth * a.largest * b.largest;
  const fits = Math.min(leastProduct, a.least, b.least, c.least) > 1 / lanes.range;
  if (!(fits && Math.max(peak, a.largest, b.largest) < lanes.range)) return undefined;
  const staysNormal = leastProduct > pow2(format.emin) && peak < largestValue(format);
  if (format.precision === lanes.precision) {
    return staysNormal && Math.max(a.bits, b.bits) <= lanes.precision ? NATIVE : undefined;
  }
  if (2 * format.precision + 2 > lanes.precision || a.bits + b.bits > lanes.precision) return undefined;
  return staysNormal ? NORMAL : WATCHED;
}

/** For a block FMA: after every `size` terms the sums are rounded to `output`, whose values are among the format's. */
interface Blocks {
  readonly size: number;
  readonly output: ScalarArithmetic;
}

export function gemm(fp: ScalarArithmetic, C: View, A: View, B: View, sign: number, blocks?: Blocks): boolean {
  const { format } = fp;
  const [rows, depth, width] = [C.rows, A.cols, roundUp(C.cols, 4)];
  if (Math.max(rows * width, rows * depth, depth * width) > MAX_ENTRIES) return false;
  const tiled = format.precision === 53 && rows >= 4 && !blocks;
  const heap = freshHeap();
  const height = tiled ? roundUp(rows, 4) : rows;
  const [c, a, b] = [heap.pack(C, width, height), heap.pack(A, depth, height), heap.pack(B)];
  if (roundPacked(heap, format, c) & (CHANGED | GAVE_UP)) return false;
  const surveys = [heap.survey(c), heap.survey(a), heap.survey(b)];
  const floatCare = blocks ? undefined : careFor(format, FLOATS, surveys, depth);
  // Rounding to a block's output can double a sum or raise it to the smallest subnormal, so only the watch is safe.
  const doubleCare = careFor(format, DOUBLES, surveys, depth);
  let care = floatCare ?? (blocks && doubleCare === NORMAL ? RANGED : doubleCare);
  if (care === undefined) return false;
  if (sign < 0) for (let i = a.at / 8; i < (a.at + a.bytes) / 8; i++) heap.doubles[i] = -heap.doubles[i];

  const lanes = floatCare === undefined ? DOUBLES : FLOATS;
  const size = lanes === FLOATS ? 4 : 8;
  const kernel = lanes === FLOATS ? heap.kernels.gemm32 : heap.kernels.gemm64;
  if (lanes === FLOATS) for (const packed of [c, a, b]) heap.kernels.narrow(packed.at, packed.bytes);
  const [aRow, cRow] = [size * depth, size * width];
  const termsPerCall = blocks?.size ?? Math.max(1, Math.floor(2 ** 16 / width));
  let [status, outputStatus] = [0, 0];
  if (tiled) packedProduct(heap, c, a, b, rows, depth);
  for (let k = 0; !tiled && k < depth; k += termsPerCall) {
    const terms = Math.min(termsPerCall, depth - k);
    const rowsPerCall = Math.ceil(WORK_PER_CALL / (terms * width));
    selectFormat(heap, format, lanes);
    for (let i = 0; i < rows; i += rowsPerCall) {
      if (care === WATCHED && (status & UNDERFLOW || fp.flags.underflow)) care = RANGED;
      const m = Math.min(rowsPerCall, rows - i);
      status |= kernel(care, c.at + i * cRow, a.at + i * aRow + k * size, b.at + k * cRow, m, terms, aRow, cRow);
    }
    if (blocks) outputStatus |= roundPacked(heap, blocks.output.format, c);
    if ((status | outputStatus) & GAVE_UP) return false;
  }
  if (lanes === FLOATS) heap.kernels.widen(c.at, c.bytes);
  heap.unpack(c, C);
  if (status & UNDERFLOW) fp.flags.underflow = true;
  if (blocks && outputStatus & UNDERFLOW) blocks.output.flags.underflow = true;
  fp.operations += 2 * rows * depth * C.cols;
  return true;
}

/** x ← L⁻¹ x for one column x. */
export function forwardSubstitute(fp: ScalarArithmetic, L: View, X: View, unit: boolean): boolean {
  const { format } = fp;
  const n = L.rows;
  if (n * n > MAX_ENTRIES) return false;
  const heap = freshHeap();
  const width = roundUp(n + 1, 4);
  const t = heap.pack(transposedView(L), width);
  const x = heap.pack(transposedView(X), width);
  for (let j = 0; j < n; j++) heap.doubles.fill(0, t.at / 8 + j * width, t.at / 8 + j * width + j + Number(unit));
  const [triangle, before] = [heap.survey(t), heap.survey(x)];
  if (triangle.bits > format.precision || roundPacked(heap, format, x) & (CHANGED | GAVE_UP)) return false;
  const care = format.precision === 53 ? NATIVE : WATCHED;
  const status = heap.kernels.forwardSubstitute(care, x.at, t.at, n, t.rowBytes, Number(unit), SCRATCH);
  // The products' range is known only now.
  const after = heap.survey(x);
  if (status & GAVE_UP || careFor(format, DOUBLES, [before, triangle, after], n) === undefined) return false;
  if (care === NATIVE && roundPacked(heap, format, x) & GAVE_UP) return false;
  heap.unpack(x, transposedView(X));
  if (status & UNDERFLOW) fp.flags.underflow = true;
  fp.operations += n * (n - 1) + (unit ? 0 : n);
  return true;
}
