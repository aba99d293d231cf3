/** A triangular solve through a block memory accessor: Algorithm 12.1 of Mary's habilitation. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { Breakdown, InputError } from '../../errors.js';
import { Matrix } from '../../matrix/matrix.js';
import { partition } from '../../matrix/vector.js';
import { requireCount } from '../arguments.js';
import { type Packed, pack, unpack } from './packed.js';

export interface PackedTriangle {
  readonly order: number;
  readonly blockSize: number;
  /** `columns[j][i]` is U_ij, for i ≤ j. */
  readonly columns: readonly (readonly Packed[])[];
}

/** The upper triangle of U, in blocks. The last may be short. */
export function packTriangle(U: Matrix, blockSize: number, storage: Arithmetic): PackedTriangle {
  if (U.rows !== U.cols) throw new InputError(`A triangular matrix must be square, not ${U.rows} x ${U.cols}.`);
  requireCount('The block size', blockSize);
  const [upper, parts] = [U.map((u, i, j) => (i > j ? 0 : u)), partition(U.rows, blockSize)];
  const columns = parts.map((col, j) =>
    parts.slice(0, j + 1).map((row) => pack(upper.block(row.start, col.start, row.size, col.size).data, storage)),
  );
  return { order: U.rows, blockSize, columns };
}

/** Solves U x = y. One block at a time is widened, and all arithmetic is in `fp`, which must hold the stored numbers. */
export function accessorSolve(
  { order, blockSize, columns }: PackedTriangle,
  y: Float64Array,
  fp: Arithmetic,
): Float64Array {
  if (y.length !== order) throw new InputError(`The right-hand side has ${y.length} entries, not ${order}.`);
  const x = fp.roundArray(y);
  const parts = partition(order, blockSize).map(({ start, size }) => x.subarray(start, start + size));
  const workspace = new Float64Array(Math.min(order, blockSize) ** 2);
  const read = (i: number, j: number): Matrix =>
    new Matrix(parts[i].length, parts[j].length, unpack(columns[j][i], workspace));
  for (let j = parts.length - 1; j >= 0; j--) {
    const B = read(j, j);
    if (B.diagonal().includes(0)) throw new Breakdown('the stored triangle is singular');
    fp.solveTriangular(B, parts[j], { upper: true });
    for (let i = j - 1; i >= 0; i--) fp.gemv(parts[i], read(i, j), parts[j], -1);
  }
  return x;
}
