/** Numbers stored as the leading bytes of a double or a single: section 12.1 of Mary's habilitation. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import type { Format } from '../../arithmetic/format.js';
import { InputError } from '../../errors.js';

/** The names of Table 12.1, and the formats that they stand for. */
export const REDUCED_FORMATS = { rp56: 'fp56', rp48: 'fp48', rp40: 'fp40', rp24: 'fp24', rp16: 'bf16' } as const;

export interface Packed {
  /** The IEEE format whose leading bytes are kept. */
  readonly parent: 'fp64' | 'fp32';
  /** Bytes for each number. */
  readonly width: number;
  /** The most significant byte of each number comes first. */
  readonly bytes: Uint8Array;
}

function parentOf({ name, bits, precision, emin, emax }: Format): Packed['parent'] {
  const exponentBits = emax === 1023 ? 11 : 8;
  const fits = bits % 8 === 0 && precision + exponentBits <= bits && emin === 1 - emax;
  if (fits && emax === 1023 && bits <= 64) return 'fp64';
  if (fits && emax === 127 && bits <= 32) return 'fp32';
  throw new InputError(
    `${name} is not the leading bytes of fp64 or fp32. Use one of those, or ${Object.values(REDUCED_FORMATS).join(', ')}.`,
  );
}

/** Rounds once, straight from the double, after which the dropped bytes are zero. */
export function pack(x: Float64Array, storage: Arithmetic): Packed {
  const [parent, width] = [parentOf(storage.format), storage.format.bits / 8];
  const [bytes, word] = [new Uint8Array(x.length * width), new DataView(new ArrayBuffer(8))];
  for (const [i, value] of storage.roundArray(x).entries()) {
    if (parent === 'fp64') word.setFloat64(0, value);
    else word.setFloat32(0, value);
    for (let k = 0; k < width; k++) bytes[i * width + k] = word.getUint8(k);
  }
  return { parent, width, bytes };
}

/** Widens exactly, into the start of `workspace` if one is given. */
export function unpack({ parent, width, bytes }: Packed, workspace?: Float64Array): Float64Array {
  const length = bytes.length / width;
  const [x, word] = [workspace?.subarray(0, length) ?? new Float64Array(length), new DataView(new ArrayBuffer(8))];
  if (x.length < length) throw new InputError(`A workspace of ${x.length} entries cannot take ${length}.`);
  for (let i = 0; i < length; i++) {
    for (let k = 0; k < width; k++) word.setUint8(k, bytes[i * width + k]);
    x[i] = parent === 'fp64' ? word.getFloat64(0) : word.getFloat32(0);
  }
  return x;
}
