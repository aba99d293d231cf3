/** NumPy's .npy format. */
import { Float16Array } from '@petamoriken/float16';
import { InputError } from '../errors.js';
import { Matrix } from '../matrix/matrix.js';
import type { StoredMatrix } from './stored-matrix.js';

const MAGIC = '\x93NUMPY';

const TYPES: Readonly<Record<string, { format?: string; read(buffer: ArrayBuffer): Float64Array }>> = {
  f8: { format: 'fp64', read: (buffer) => new Float64Array(buffer) },
  f4: { format: 'fp32', read: (buffer) => new Float64Array(new Float32Array(buffer)) },
  f2: { format: 'fp16', read: (buffer) => Float64Array.from(new Float16Array(buffer)) },
  i4: { read: (buffer) => new Float64Array(new Int32Array(buffer)) },
  i8: { read: (buffer) => Float64Array.from(new BigInt64Array(buffer), Number) },
};

export function isNpy(bytes: Buffer): boolean {
  return bytes.toString('latin1', 0, MAGIC.length) === MAGIC;
}

export function readNpy(bytes: Buffer, path: string): StoredMatrix {
  const start = bytes[6] === 1 ? 10 : 12;
  const end = start + (bytes.length < start ? 0 : bytes.readUIntLE(8, start - 8));
  const header = bytes.toString('latin1', start, end);
  const descr = /'descr':\s*'[<|=](\w\d+)'/.exec(header)?.[1] ?? '';
  const shape = /'shape':\s*\(([^)]*)\)/.exec(header)?.[1].match(/\d+/g)?.map(Number) ?? [];
  if (!Object.hasOwn(TYPES, descr) || shape.length > 2) {
    throw new InputError(`${path}: the header must describe a real vector or matrix. Save it again with numpy.save.`);
  }
  const [rows = 1, cols = 1] = shape;
  const size = rows * cols * Number(descr.slice(1));
  if (end + size > bytes.length) throw new InputError(`${path} is cut short at byte ${bytes.length}. Save it again.`);
  const data = TYPES[descr].read(new Uint8Array(bytes.subarray(end, end + size)).buffer);
  const byColumns = /'fortran_order':\s*True/.test(header);
  const matrix = byColumns ? new Matrix(cols, rows, data).transpose() : new Matrix(rows, cols, data);
  return { matrix, format: TYPES[descr].format };
}

/** A float64 file, or one of a narrower type that holds every entry. A Float64Array is saved with one dimension. */
export function npyBytes(A: Matrix | Float64Array, format: 'fp64' | 'fp32' | 'fp16' = 'fp64'): Uint8Array {
  const [data, shape] = A instanceof Matrix ? [A.data, `${A.rows}, ${A.cols}`] : [A, `${A.length},`];
  const typed = format === 'fp64' ? data : format === 'fp32' ? new Float32Array(data) : new Float16Array(data);
  const fields = `{'descr': '<f${typed.BYTES_PER_ELEMENT}', 'fortran_order': False, 'shape': (${shape}), }`;
  const head = Buffer.from(`${MAGIC}\x01\x00\x76\x00${fields.padEnd(0x75)}\n`, 'latin1');
  return Buffer.concat([head, new Uint8Array(typed.buffer, typed.byteOffset, typed.byteLength)]);
}
