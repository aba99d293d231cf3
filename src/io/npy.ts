/** NumPy's .npy format, versions 1 to 3. */
import { Float16Array } from '@petamoriken/float16';
import { formatOf } from '../arithmetic/format.js';
import { Matrix } from '../matrix/matrix.js';
import { denseMatrix, type Order } from './assemble.js';
import { declaredType, decodeElements, type ElementType, formatName, isNativeType, sizeOf } from './elements.js';
import { quoted, type Source } from './source.js';
import type { StoredMatrix } from './stored-matrix.js';

const MAGIC = '\x93NUMPY';

interface NpyHeader {
  /** NumPy's name of the type, such as `<f4`; empty for a record type. */
  readonly descr: string;
  readonly shape: number[];
  readonly order: Order;
  /** Where the entries start. */
  readonly offset: number;
}

export interface NpyArray extends NpyHeader {
  readonly data: Float64Array;
  readonly format?: string;
}

export function npyHeader(bytes: Buffer, source: Source): NpyHeader {
  source.requireBytes(bytes, 12);
  if (bytes.toString('latin1', 0, MAGIC.length) !== MAGIC) throw source.damaged('it does not begin as .npy does');
  const version = bytes[6];
  if (version < 1 || version > 3) throw source.error(`.npy version ${version} is unknown. Save it with numpy.save.`);
  const start = version === 1 ? 10 : 12;
  const offset = start + bytes.readUIntLE(8, start - 8);
  source.requireBytes(bytes, offset);
  const text = bytes.toString('latin1', start, Math.min(offset, 2 ** 20)).replaceAll('"', "'");
  const descr = /'descr'\s*:\s*(?:'([^']*)'|\[)/.exec(text);
  const order = /'fortran_order'\s*:\s*(True|False)/.exec(text)?.[1];
  const shape = /'shape'\s*:\s*\(([-\dL,\s]*)\)/.exec(text)?.[1];
  if (!descr || !order || shape === undefined) throw source.damaged('the header lacks the type, order or shape');
  return {
    descr: descr[1] ?? '',
    shape: (shape.match(/[-\d]+/g) ?? []).map(Number),
    order: order === 'True' ? 'columns' : 'rows',
    offset,
  };
}

/** False for text, dates, records and pickled objects. */
export function isNumeric({ descr }: NpyHeader): boolean {
  return /^[<>|=]?[biufcV]\d+$/.test(descr);
}

function elementType(header: NpyHeader, source: Source): ElementType {
  const [, kind, width] = /(\w)(\d+)$/.exec(header.descr) ?? [];
  const size = Number(width);
  const name = `${{ f: 'fp', i: 'int' }[kind] ?? 'uint'}${8 * size}`;
  if (isNumeric(header)) {
    if (kind === 'c') throw source.complex();
    // ml_dtypes saves bfloat16 and the 8-bit formats under these names, which do not tell the format.
    if (kind === 'V' || name === 'fp8') return declaredType(size, source);
    if (name === 'fp16') return formatOf(name);
    if (isNativeType(name)) return name;
  }
  const type = header.descr === '' ? 'a record type' : `the type ${quoted(header.descr)}`;
  throw source.error(`the entries have ${type}, which is not supported. Save the array as float64.`);
}

export function npyArray(bytes: Buffer, source: Source): NpyArray {
  const header = npyHeader(bytes, source);
  const type = elementType(header, source);
  const end = header.offset + source.requireShape(header.shape) * sizeOf(type);
  source.requireBytes(bytes, end);
  if (end < bytes.length) {
    throw source.error(`${bytes.length - end} bytes follow the array. Save one array to a file, or use numpy.savez.`);
  }
  const data = decodeElements(bytes.subarray(header.offset), type, header.descr.startsWith('>'), source);
  return { ...header, data, format: formatName(type) };
}

export function readNpy(bytes: Buffer, source: Source): StoredMatrix {
  const { shape, data, order, format } = npyArray(bytes, source);
  return { matrix: denseMatrix(shape, data, order, source), format };
}

/** A float64 file, or one of a narrower type that holds every entry. A Float64Array is saved with one dimension. */
export function npyBytes(A: Matrix | Float64Array, format: 'fp64' | 'fp32' | 'fp16' = 'fp64'): Uint8Array {
  const [data, shape] = A instanceof Matrix ? [A.data, `${A.rows}, ${A.cols}`] : [A, `${A.length},`];
  const typed = format === 'fp64' ? data : format === 'fp32' ? new Float32Array(data) : new Float16Array(data);
  const fields = `{'descr': '<f${typed.BYTES_PER_ELEMENT}', 'fortran_order': False, 'shape': (${shape}), }`;
  const head = Buffer.from(`${MAGIC}\x01\x00\x76\x00${fields.padEnd(0x75)}\n`, 'latin1');
  return Buffer.concat([head, new Uint8Array(typed.buffer, typed.byteOffset, typed.byteLength)]);
}
