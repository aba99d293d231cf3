/** safetensors: the length of a JSON header in eight bytes, the header, and the tensors by rows, little-endian. */
import { formatOf } from '../arithmetic/format.js';
import { denseMatrix } from './assemble.js';
import { decodeElements, type ElementType, formatName, isNativeType, sizeOf } from './elements.js';
import { readChosen } from './named-arrays.js';
import { quoted, type Source } from './source.js';
import type { StoredMatrix } from './stored-matrix.js';

/** The limit of the format's own library. */
const MAX_HEADER_BYTES = 100_000_000;

function elementType(dtype: string, source: Source): ElementType {
  if (['F16', 'BF16', 'F8_E4M3', 'F8_E5M2'].includes(dtype)) return formatOf(dtype);
  if (/^C\d+$/.test(dtype)) throw source.complex();
  const name = dtype === 'BOOL' ? 'uint8' : dtype.replace(/^F/, 'fp').replace(/^I/, 'int').replace(/^U/, 'uint');
  if (isNativeType(name)) return name;
  throw source.error(`the type ${quoted(dtype)} is not supported. Save the tensor as float32.`);
}

function areCounts(value: unknown): value is number[] {
  return Array.isArray(value) && value.every((n) => Number.isInteger(n) && n >= 0);
}

function readTensor(bytes: Buffer, start: number, description: unknown, source: Source): StoredMatrix {
  const { dtype, shape, data_offsets: offsets } = (description ?? {}) as Record<string, unknown>;
  if (typeof dtype !== 'string' || !areCounts(shape) || !areCounts(offsets) || offsets.length !== 2) {
    throw source.damaged('the header lacks a valid dtype, shape or data_offsets');
  }
  const type = elementType(dtype, source);
  const size = source.requireShape(shape) * sizeOf(type);
  if (offsets[1] - offsets[0] !== size) throw source.damaged(`the offsets do not span the ${size} bytes of its shape`);
  source.requireBytes(bytes, start + offsets[1]);
  const data = decodeElements(bytes.subarray(start + offsets[0], start + offsets[1]), type, false, source);
  return { matrix: denseMatrix(shape, data, 'rows', source), format: formatName(type) };
}

export function readSafetensors(bytes: Buffer, source: Source): StoredMatrix {
  const length = Number(bytes.readBigUInt64LE(0));
  if (length > MAX_HEADER_BYTES) {
    throw source.damaged(`the header claims ${length} bytes, beyond the limit of ${MAX_HEADER_BYTES}`);
  }
  source.requireBytes(bytes, 8 + length);
  let header: Record<string, unknown>;
  try {
    header = JSON.parse(bytes.toString('utf8', 8, 8 + length));
  } catch {
    throw source.damaged('the header is not valid JSON');
  }
  const tensors = Object.keys(header)
    .filter((name) => name !== '__metadata__')
    .map((name) => ({ name, read: (place: Source) => readTensor(bytes, 8 + length, header[name], place) }));
  return readChosen(tensors, source);
}
