import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { readMatrix } from '../../src/io/read-matrix.js';
import { roundoff, scratch } from '../support.js';
import { bytesOf, FIXTURES, harwellBoeing, mat5, npy, safetensors, saver } from './files.js';

const MM = '%%MatrixMarket matrix';
const SIX = bytesOf(Float32Array.of(1, 2, 3, 4, 5, 6));

/** An archive whose directory claims `size` bytes for its member. */
function claiming(size) {
  const archive = Buffer.from(zipSync({ 'A.npy': npy('<f4', [6], SIX) }));
  archive.writeUInt32LE(size, archive.indexOf('PK\x01\x02') + 24);
  return archive;
}

test.for([
  ['', /file is empty/],
  ['a,b\n', /no numbers/],
  ['1,2,3\n\n4,5\n', /line 3: the rows are ragged.*line 1 has length 3/],
  ['1 2\n3 4 5\n', /line 2: the rows are ragged/],
  ['1,2\n3\n', /line 2: the rows are ragged/],
  ['1,2,3\n4,,6\n', /line 2, column 2: the cell is empty/],
  ['1,2,\n4,5,6\n', /line 1, column 3: the cell is empty/],
  ['a,b\n1.5,\n2.5,\n', /line 2, column 2: the cell is empty/],
  ['\t2\n3\t\n', /line 1, column 1: the cell is empty/],
  ['1,2,x\n4,5,6\n', /line 1, column 3: "x" is not a number.*title/],
  ['n/a\n1\n', /line 1, column 1: "n\/a" is not a number/],
  ['about 1.5\n2\n', /line 1, column 1: "about" is not a number/],
  ['１.５\n2\n', /line 1, column 1: .* is not a number/],
  ['1\n#DIV/0!\n2\n', /line 2, column 1: "#DIV\/0!" is not a number/],
  ['1 2\n3 4\ntotal 6\n', /line 3, column 1: "total" is not a number/],
  ['1.5\n2.5e\n', /line 2, column 1: "2.5e" is not a number/],
  ['1,234\t5\n', /line 1: "1,234" has a comma, but it may group thousands/],
  ['1,5;2\n1.234;3\n', /line 1: "1,5" has a comma, but line 2 has a point/],
  ['1,234567\n2,345678\n', /line 1: .* decimal comma, or two/],
  ['1+2i,3\n', /line 1, column 1: the data are complex/],
  [' (1.0e+00+2.0e+00j)\n', /line 1, column 1: the data are complex/],
  [`${MM} coordinate complex general\n`, /line 1: the data are complex/],
  [`${MM} coordinate real lower\n`, /line 1: the header has "lower"/],
  [`${MM} coordinate real general\n2 2\n`, /line 2: .* no line of sizes/],
  [`${MM} coordinate real general\n2 2 2\n1 1 1\n`, /line 3: .*cut short.* 1 of the 2 entries/],
  [`${MM} coordinate real general\n2 2 1\n1 1 1\n2 2 1\n`, /line 4: there are more than the 1 entries/],
  [`${MM} coordinate real general\n2 2 1\n0 1 1\n`, /line 3: the row index "0" is outside 1 to 2/],
  [`${MM} coordinate real general\n2 2 1\n1 1\n`, /line 3: .* row, column, value/],
  [`${MM} coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1\n`, /both \(2, 1\) and \(1, 2\)/],
  [`${MM} coordinate real skew-symmetric\n2 2 1\n1 1 1\n`, /\(1, 1\) of a skew-symmetric matrix is not 0/],
  [`${MM} array real symmetric\n2 3\n`, /line 2: a symmetric matrix cannot be 2 x 3/],
  ['T\n3 1 1 1\nCUA 1 1 1\n', /line 3: the data are complex/],
  ['T\n3 1 1 1\nRSE 1 1 1 1\n', /line 3: .*finite elements/],
  ['# name: A\n# type: matrix\n# rows: 2\n# columns: 1\n 1\n', /line 5: .*cut short/],
])('%j is refused', async ([text, message]) => {
  await expect(saver()(text)).rejects.toThrow(message);
});

test.for([
  ['complex .npy', npy('<c8', [3], SIX), /are complex/],
  ['pickled .npy', npy('|O', [3], SIX), /"\|O", which is not supported/],
  ['a batch of matrices', npy('|u1', [2, 3, 4], SIX), /3 dimensions \(2 x 3 x 4\)/],
  ['two arrays in one .npy', npy('<f4', [3], SIX), /12 bytes follow the array/],
  ['offsets that do not fit', safetensors('F32', [5], SIX), /offsets/],
  ['a workbook', zipSync({ 'xl/workbook.xml': SIX }), /spreadsheet as CSV/],
  ['raw numbers', SIX, /no known format/],
  ['a member larger than it says', claiming(10), /more than the 10 bytes/],
])('%s is refused', async ([, bytes, message]) => {
  await expect(saver()(bytes)).rejects.toThrow(message);
});

test.for([
  ['Matrix Market array', `${MM} array real general\n100000 100000\n1\n`],
  ['Matrix Market rows', `${MM} coordinate real general\n2000000000 2000000000 1\n1 1 1\n`],
  ['Matrix Market entries', `${MM} coordinate real general\n9 9 99999999999\n1 1 1\n`],
  ['Harwell-Boeing', 'T\n3 1 1 1\nRUA 9 9 99999999999\n'],
  ['Octave', '# name: A\n# type: matrix\n# rows: 100000\n# columns: 100000\n 1\n'],
  ['.npy', npy('<f4', [100_000, 100_000], SIX)],
  ['.npz', claiming(2 ** 32 - 2)],
  ['safetensors', safetensors('F32', [100_000, 100_000], SIX)],
  ['MAT', mat5([[1]], { shape: [100_000, 100_000], compressed: true })],
])('a claim beyond the limits is refused: %s', async ([, content]) => {
  await expect(saver()(content)).rejects.toThrow(/the limit of/);
});

describe('damaged files', () => {
  const square = [1, 3].map((x) => [x / 3, -x / 7]);
  const samples = [
    ...readdirSync(FIXTURES)
      .filter((file) => file !== 'make.py')
      .map((file) => [file, readFileSync(join(FIXTURES, file))]),
    ['.npy', npy('<f4', [2, 3], SIX)],
    ['gzip', gzipSync(npy('<f4', [2, 3], SIX))],
    ['safetensors', safetensors('F32', [2, 3], SIX)],
    ['cards', Buffer.from(harwellBoeing(square))],
    ['table', Buffer.from('a;b\n1,5;2\n3;4e-1\n')],
  ];
  const nameIn = (file) => (/^(octave|layout)/.test(file) ? ':Problem.A' : file === 'numpy.npz' ? ':A' : '');

  /** The matrix, or undefined if the file is refused as it should be: in one line that names it. */
  function reader(file) {
    const path = join(scratch(), 'sample');
    return async (bytes) => {
      writeFileSync(path, bytes);
      try {
        return (await readMatrix(path + nameIn(file))).matrix;
      } catch (error) {
        expect(error, error.stack).toBeInstanceOf(InputError);
        expect(error.message.startsWith(path) && !error.message.includes('\n'), error.message).toBe(true);
        return undefined;
      }
    };
  }

  // A table has no header to hold it to, and a cut inside the last number of free-form text leaves a number.
  test.for(samples.filter(([file]) => file !== 'table'))(
    '%s, cut short, never gives another matrix',
    async ([file, bytes]) => {
      const read = reader(file);
      const whole = await read(bytes);
      expect(whole).toBeDefined();
      const end = /mtx|rua/.test(file) ? bytes.lastIndexOf(' ') : bytes.length - 1;
      const start = /rua|cards/.test(file) ? bytes.indexOf('(') : 0;
      await fc.assert(
        fc.asyncProperty(fc.integer({ min: start, max: end }), async (length) => {
          expect((await read(bytes.subarray(0, length))) ?? whole).toEqual(whole);
        }),
      );
    },
  );

  test.for(samples)('%s, with bytes changed, is read or clearly refused', async ([file, bytes]) => {
    const read = reader(file);
    const whole = await read(bytes);
    const changes = fc.array(fc.tuple(fc.noBias(fc.nat(bytes.length - 1)), fc.nat(255)), {
      minLength: 1,
      maxLength: 3,
    });
    await fc.assert(
      fc.asyncProperty(changes, async (edits) => {
        const damaged = Buffer.from(bytes);
        for (const [at, byte] of edits) damaged[at] = byte;
        const matrix = await read(damaged);
        if (/npz|gzip/.test(file)) expect(matrix ?? whole).toEqual(whole);
      }),
      { numRuns: 150 },
    );
  });
});

test('the names of both the file and the array may hold colons', async () => {
  const path = join(scratch(), 'run 12:30.safetensors');
  writeFileSync(path, safetensors('F32', [2, 3], SIX));
  for (const argument of [path, `${path}:layer.0:w`]) expect((await readMatrix(argument)).matrix.cols).toBe(3);
  await expect(readMatrix(`${path}x:A`)).rejects.toThrow(/no such file/);
  await expect(saver()('1 2\n', {}, 'A')).rejects.toThrow(/Leave out ":A"/);
});

test('the command line exits with 2 and one message, even when HDF5 fails', () => {
  const path = join(scratch(), 'short.mat');
  writeFileSync(path, readFileSync(join(FIXTURES, 'layout-v73.mat')).subarray(0, 3000));
  const { status, stdout, stderr } = roundoff(['info', `${path}:A`, '--json']);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(/^error: .*short.mat: the file is cut short.*\n$/);
});
