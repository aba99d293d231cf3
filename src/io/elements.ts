/** Binary numbers of every type, as doubles. */
import { pow2 } from '../arithmetic/bits.js';
import { type Format, formatOf, largestValue, shortName } from '../arithmetic/format.js';
import type { Source } from './source.js';

const NATIVE = {
  fp64: Float64Array,
  fp32: Float32Array,
  int8: Int8Array,
  int16: Int16Array,
  int32: Int32Array,
  int64: BigInt64Array,
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  uint64: BigUint64Array,
} as const;

export type NativeType = keyof typeof NATIVE;

/** A type that JavaScript has, or a floating-point format of at most 16 bits. */
export type ElementType = NativeType | Format;

export function isNativeType(name: string): name is NativeType {
  return Object.hasOwn(NATIVE, name);
}

export function sizeOf(type: ElementType): number {
  return typeof type === 'string' ? NATIVE[type].BYTES_PER_ELEMENT : Math.ceil(type.bits / 8);
}

/** Undefined for integers. */
export function formatName(type: ElementType): string | undefined {
  return typeof type !== 'string' ? type.name : type.startsWith('fp') ? type : undefined;
}

/** The type that the caller declared for untyped elements of `size` bytes. It is never guessed. */
export function declaredType(size: number, source: Source): ElementType {
  const declared = source.options.bytesFormat ?? source.options.format;
  const likely = { 1: 'e4m3 or e5m2', 2: 'bf16', 4: 'fp32', 8: 'fp64' }[size];
  const problem = `the entries are untyped, of ${size} ${size === 1 ? 'byte' : 'bytes'} each`;
  if (!likely) throw source.error(`${problem}. Save them as float32 or float64.`);
  if (declared === undefined) throw source.error(`${problem}. Declare their format with --precision, as ${likely}.`);
  const format = formatOf(shortName(declared));
  const type = isNativeType(format.name) ? format.name : format.bits <= 16 ? format : undefined;
  if (!type || sizeOf(type) !== size) {
    throw source.error(`${problem}, which ${format.name} does not fit. Declare ${likely} with --precision.`);
  }
  return type;
}

/** The value of every bit pattern. */
function valuesOf(format: Format): Float64Array {
  const { bits, precision, emin, emax } = format;
  const [half, unit, largest] = [pow2(bits - 1), pow2(precision - 1), largestValue(format)];
  const table = new Float64Array(2 * half);
  for (let code = 0; code < half; code++) {
    const [field, fraction] = [code >> (precision - 1), code & (unit - 1)];
    const exponent = Math.max(field, 1) - 1 + emin;
    const value = ((field > 0 ? 1 : 0) + fraction / unit) * pow2(exponent);
    table[code] = exponent > emax && fraction === 0 ? Infinity : value > largest ? NaN : value;
    table[code + half] = -table[code];
  }
  return table;
}

/** Widens integers or floats, and refuses a 64-bit integer that no double equals. */
export function toDoubles(values: ArrayLike<number> | BigInt64Array | BigUint64Array, source: Source): Float64Array {
  if (!(values instanceof BigInt64Array || values instanceof BigUint64Array)) return new Float64Array(values);
  const doubles = new Float64Array(values.length);
  for (let k = 0; k < values.length; k++) {
    doubles[k] = Number(values[k]);
    if (!Number.isSafeInteger(doubles[k]) && BigInt(doubles[k]) !== values[k]) {
      throw source.error(`the integer ${values[k]} is not a value of fp64. Convert the array to floating point.`);
    }
  }
  return doubles;
}

export function decodeElements(bytes: Uint8Array, type: ElementType, bigEndian: boolean, source: Source): Float64Array {
  const size = sizeOf(type);
  if (bytes.length % size !== 0) throw source.damaged(`${bytes.length} bytes do not make entries of ${size} bytes`);
  const count = source.requireShape([], bytes.length / size);
  const swapped = bigEndian && size > 1;
  const aligned = swapped || bytes.byteOffset % size !== 0 ? new Uint8Array(bytes) : bytes;
  const buffer = aligned.buffer as ArrayBuffer;
  if (swapped) Buffer.from(buffer)[size === 2 ? 'swap16' : size === 4 ? 'swap32' : 'swap64']();
  if (typeof type === 'string') return toDoubles(new NATIVE[type](buffer, aligned.byteOffset, count), source);
  const codes = size === 1 ? aligned : new Uint16Array(buffer, aligned.byteOffset, count);
  const table = valuesOf(type);
  const values = new Float64Array(count);
  for (let k = 0; k < count; k++) {
    if (codes[k] >= table.length) {
      throw source.error(`entry ${k + 1} has more bits than ${type.name}. Declare the right format with --precision.`);
    }
    values[k] = table[codes[k]];
  }
  return values;
}
