import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Float16Array } from '@petamoriken/float16';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { matrixMarketText } from '../../src/io/matrix-market.js';
import { npyBytes } from '../../src/io/npy.js';
import { readMatrix } from '../../src/io/read-matrix.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { SparseMatrix } from '../../src/matrix/sparse.js';
import {
  bytesOf,
  columnsOf,
  FIXTURES,
  harwellBoeing,
  mat5,
  matrices,
  npy,
  safetensors,
  saver,
  withRows,
} from './files.js';

const shapeOf = (rows) => [rows.length, rows[0].length];
const lines = (rows, separator) => rows.map((row) => `${row.join(separator)}\n`).join('');
const finite = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.integer(),
  fc.integer().map((n) => n / 7000),
);

const BINARY = {
  '.npy': (rows) => npyBytes(Matrix.fromRows(rows)),
  '.npy, big-endian by columns': (rows) =>
    npy('>f8', shapeOf(rows), bytesOf(Float64Array.from(columnsOf(rows).flat()), true), { fortran: true }),
  '.npz': (rows) => zipSync({ 'A.npy': npyBytes(Matrix.fromRows(rows)) }),
  safetensors: (rows) => safetensors('F64', shapeOf(rows), bytesOf(Float64Array.from(rows.flat()))),
  'MAT v6': (rows) => mat5(rows),
  'MAT v7, big-endian': (rows) => mat5(rows, { bigEndian: true, compressed: true }),
};

const TEXT = {
  'Matrix Market array': (rows) => matrixMarketText(Matrix.fromRows(rows)),
  'Matrix Market coordinates': (rows) =>
    `%%MatrixMarket matrix coordinate real general\n% note\n${shapeOf(rows).join(' ')} ${rows.flat().length}\n${lines(rows.flatMap((row, i) => row.map((x, j) => [i + 1, j + 1, x])).reverse(), ' ')}`,
  'Harwell-Boeing': harwellBoeing,
  Octave: (rows) =>
    `# name: A\n# type: matrix\n# rows: ${rows.length}\n# columns: ${rows[0].length}\n${lines(rows, ' ')}`,
  CSV: (rows) =>
    lines(
      rows.map((row) => row.map((x) => x.toExponential(16))),
      ',',
    ),
  'plain columns': (rows) => lines(rows, '  '),
  'decimal commas': (rows) => `sep=;\n${lines(rows, ';').replaceAll('.', ',')}`,
};

const SAVINGS = [
  (text) => text,
  (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`,
  (text) => text.replaceAll('\n', '\r'),
  (text) => text.trimEnd(),
  (text) => text.replaceAll('\n', ' \n\n'),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  (text) => Buffer.from(text, 'utf16le'),
  (text) => gzipSync(text),
];

test.for(Object.entries(BINARY))('%s keeps every double, gzipped or not', async ([, write]) => {
  const read = saver();
  await fc.assert(
    fc.asyncProperty(matrices(fc.double()), fc.boolean(), async (rows, packed) => {
      expect(await read(packed ? gzipSync(write(rows)) : write(rows))).toMatchObject({ rows, format: 'fp64' });
    }),
  );
});

test.for(Object.entries(TEXT))('%s keeps every double, however the text is saved', async ([, write]) => {
  const read = saver();
  await fc.assert(
    fc.asyncProperty(matrices(finite.map((x) => x + 0)), fc.constantFrom(...SAVINGS), async (rows, save) => {
      expect((await read(save(write(rows)))).rows).toEqual(rows);
    }),
  );
});

test('text longer than one decoded piece loses no line', async () => {
  const rows = Array.from({ length: 10_000 }, (_, i) => [i, i / 7]);
  const text = lines(rows, ' ');
  for (const save of SAVINGS) expect(lines((await saver()(save(text))).rows, ' ') === text).toBe(true);
});

describe('binary types', () => {
  test.for([1, 2, 3])('.npy version %i in Fortran order', async (version) => {
    const file = npy('<f8', [2, 2], bytesOf(Float64Array.of(1, 3, 2, 4)), { fortran: true, version });
    expect((await saver()(file)).rows.join(';')).toBe('1,2;3,4');
  });

  test('integers of every width; a vector is a column', async () => {
    const types = { i1: Int8Array, u1: Uint8Array, i2: Int16Array, u2: Uint16Array, i4: Int32Array, u4: Uint32Array };
    for (const [descr, Type] of Object.entries(types)) {
      const values = Type.of(-1, 100);
      const stored = await saver()(npy(`>${descr}`, [2], bytesOf(values, true)));
      expect(stored).toMatchObject({ rows: [[values[0]], [100]], format: undefined });
    }
    const wide = (n) => saver()(npy('<i8', [1, 1, 1], bytesOf(BigInt64Array.of(n))));
    expect((await wide(-(2n ** 60n))).rows).toEqual([[-(2 ** 60)]]);
    await expect(wide(2n ** 53n + 1n)).rejects.toThrow(/9007199254740993 is not a value of fp64/);
  });

  test('every code of fp16, bf16 and fp8 in safetensors', async () => {
    const read = async (dtype, codes) =>
      (await saver()(safetensors(dtype, [codes.length], bytesOf(codes)))).matrix.data;
    const [words, bytes] = [new Uint16Array(65536).map((_, k) => k), new Uint8Array(256).map((_, k) => k)];
    const halves = (codes) => Array.from(new Float16Array(codes.buffer));
    expect(Array.from(await read('F16', words))).toEqual(halves(words));
    const widened = new Float32Array(Uint32Array.from(words, (k) => k << 16).buffer);
    expect(Array.from(await read('BF16', words))).toEqual(Array.from(widened));
    expect(Array.from(await read('F8_E5M2', bytes))).toEqual(halves(Uint16Array.from(bytes, (k) => k << 8)));
    const e4m3 = await read('F8_E4M3', Uint8Array.of(1, 8, 0x38, 0x78, 0x7e, 0x7f, 0x80, 0xfe, 0xff));
    expect(Array.from(e4m3)).toEqual([2 ** -9, 2 ** -6, 1, 256, 448, NaN, -0, -448, NaN]);
  });

  test('untyped bytes are read as declared, and never guessed', async () => {
    const read = saver();
    const file = npy('|V2', [4], [0, 0, 0x80, 0x3f, 0, 0x40, 0x40, 0x40]);
    for (const options of [{ format: 'bfloat16' }, { bytesFormat: 'bf16' }, { format: 'fp32', bytesFormat: 'bf16' }]) {
      expect(await read(file, options)).toMatchObject({ rows: [[0], [1], [2], [3]], format: 'bf16' });
    }
    await expect(read(file)).rejects.toThrow(/untyped.*--precision/);
    await expect(read(file, { format: 'fp32' })).rejects.toThrow(/fp32 does not fit/);
    for (const descr of ['|V1', '<f1']) {
      await expect(read(npy(descr, [1], [0x3c]))).rejects.toThrow(/--precision/);
      expect((await read(npy(descr, [1], [0x3c]), { format: 'e4m3' })).rows).toEqual([[1.5]]);
      expect((await read(npy(descr, [1], [0x3c]), { format: 'e5m2' })).rows).toEqual([[1]]);
    }
    expect((await read(npy('|V1', [2], [7, 9]), { format: 'e2m1' })).rows).toEqual([[6], [-0.5]]);
  });
});

describe('files that NumPy, SciPy, h5py and Octave wrote', () => {
  const A = '1.5 0 -2 0;0 0 0.1 0;4 5 0 0;0 0 0 0;0 7 0 1e-3;8 0 0 9'
    .split(';')
    .map((row) => row.split(' ').map(Number));
  const read = async (argument) => withRows(await readMatrix(join(FIXTURES, argument)));
  const OCTAVE = ['octave.txt', 'octave-v6.mat', 'octave-v7.mat'];

  test.for(
    ['csr', 'csc', 'coo', 'dia', 'bsr'].map((layout) => `scipy-${layout}.npz`).concat('scipy.mtx', 'problem.mat'),
  )('%s is sparse, and needs no name', async (file) =>
    expect(await read(file)).toMatchObject({ rows: A, matrix: expect.any(SparseMatrix) }),
  );

  test('Harwell-Boeing with fields narrower than its format', async () => {
    expect((await read('scipy.rua')).rows).toEqual(A.slice(0, 4));
  });

  test.for([...OCTAVE, 'layout-v73.mat', 'numpy.npz'])('the arrays of %s', async (file) => {
    expect((await read(`${file}:A`)).rows).toEqual(A);
    expect(await read(`${file}:single`)).toMatchObject({ rows: A.map((row) => row.map(Math.fround)), format: 'fp32' });
    await expect(read(file)).rejects.toThrow(/several arrays: A, .*single.*Name one/);
    await expect(read(`${file}:B`)).rejects.toThrow(/no array named "B". Name one of: A, /);
    await expect(read(`${file}:z`)).rejects.toThrow(/are complex/);
    await expect(read(`${file}:title`)).rejects.toThrow(/not a numeric array/);
    if (file === 'numpy.npz') return;
    for (const name of ['Problem.A', 'Problem', 'c{2}', 'runs(2).x'])
      expect((await read(`${file}:${name}`)).rows).toEqual(A);
    expect((await read(`${file}:none`)).matrix).toMatchObject({ rows: 0, cols: 3 });
  });

  test.for(OCTAVE)('the special types of %s', async (file) => {
    const expected = {
      whole: '1,-2,3;4,5,6',
      mask: '1,0,0,0;0,0,1,0',
      flag: '1',
      range: '1,3,5',
      diagonal: '2,0;0,3',
      rowOrder: '0,1,0;0,0,1;1,0,0',
      columnOrder: '0,0,1;1,0,0;0,1,0',
    };
    for (const [name, rows] of Object.entries(expected))
      expect((await read(`${file}:${name}`)).rows.join(';'), name).toBe(rows);
    await expect(read(`${file}:cube`)).rejects.toThrow(/3 dimensions/);
  });

  test('MAT v7.3 inside gzip', async () => {
    expect((await saver()(gzipSync(readFileSync(join(FIXTURES, 'layout-v73.mat'))), {}, 'A')).rows).toEqual(A);
  });
});
