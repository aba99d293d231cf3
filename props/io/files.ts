/** Writers for the tests of the readers, each made from its format's specification. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { readMatrix } from '../../src/io/read-matrix.js';
import { toDense } from '../../src/matrix/sparse.js';
import { scratch } from '../support.js';

export const FIXTURES = 'fixtures/files';

/** A function that saves its argument and reads it back. The file's name says nothing about its format. */
export function saver() {
  const path = join(scratch(), 'sample');
  return async (content, options = {}, name = '') => {
    writeFileSync(path, content);
    return withRows(await readMatrix(name ? `${path}:${name}` : path, options));
  };
}

export function withRows(stored) {
  return { ...stored, rows: toDense(stored.matrix).toRows() };
}

export function matrices(entry) {
  return fc
    .integer({ min: 1, max: 5 })
    .chain((cols) => fc.array(fc.array(entry, { minLength: cols, maxLength: cols }), { minLength: 1, maxLength: 5 }));
}

export const columnsOf = (rows) => rows[0].map((_, j) => rows.map((row) => row[j]));

export function bytesOf(typed, bigEndian = false) {
  const bytes = Buffer.from(typed.slice().buffer);
  return bigEndian && typed.BYTES_PER_ELEMENT > 1 ? bytes[`swap${8 * typed.BYTES_PER_ELEMENT}`]() : bytes;
}

export function npy(descr, shape, payload, { fortran = false, version = 1 } = {}) {
  const header = `{'descr': '${descr}', 'fortran_order': ${fortran ? 'True' : 'False'}, 'shape': (${shape},), }\n`;
  const length = bytesOf((version === 1 ? Uint16Array : Uint32Array).of(header.length));
  const magic = Buffer.from([0x93, ...Buffer.from('NUMPY'), version, 0]);
  return Buffer.concat([magic, length, Buffer.from(header), Buffer.from(payload)]);
}

export function safetensors(dtype, shape, payload) {
  const tensor = { dtype, shape, data_offsets: [0, payload.length] };
  const header = Buffer.from(JSON.stringify({ __metadata__: { format: 'pt' }, 'layer.0:w': tensor }));
  return Buffer.concat([bytesOf(BigUint64Array.of(BigInt(header.length))), header, Buffer.from(payload)]);
}

export function mat5(rows, { bigEndian = false, compressed = false, shape = [rows.length, rows[0].length] } = {}) {
  const tagged = (type, data) => Buffer.concat([bytesOf(Uint32Array.of(type, data.length), bigEndian), data]);
  const element = (type, typed) =>
    Buffer.concat([tagged(type, bytesOf(typed, bigEndian)), Buffer.alloc(-typed.byteLength & 7)]);
  const parts = [
    element(6, Uint32Array.of(6, 0)),
    element(5, Int32Array.from(shape)),
    element(1, Uint8Array.of(65)),
    element(9, Float64Array.from(columnsOf(rows).flat())),
  ];
  const variable = tagged(14, Buffer.concat(parts));
  const header = Buffer.from('MATLAB 5.0 MAT-file'.padEnd(124) + (bigEndian ? '\x01\x00MI' : '\x00\x01IM'));
  return Buffer.concat([header, compressed ? tagged(15, deflateSync(variable)) : variable]);
}

/** Every entry is stored, in fields that touch where a value is negative. */
export function harwellBoeing(rows) {
  const [m, n] = [rows.length, rows[0].length];
  const cards = (fields, count, width) =>
    fields.map((field, k) => `${field}`.padStart(width) + ((k + 1) % count && k + 1 < fields.length ? '' : '\n'));
  const values = columnsOf(rows).flat();
  const printed = values.map((x) =>
    x.toExponential(16).replace(/e(.)(\d+)/, (_, s, e) => `D${s}${e.padStart(3, '0')}`),
  );
  const pointers = Array.from({ length: n + 1 }, (_, j) => j * m + 1);
  const indices = values.map((_, k) => (k % m) + 1);
  const header = `Title\n 3 1 1 1\nrra ${m} ${n} ${m * n} 0\n(4I2)           (7I1)           (1P,3D24.16)\n`;
  return [header, ...cards(pointers, 4, 2), ...cards(indices, 7, 1), ...cards(printed, 3, 24)].join('');
}
