import Big from 'big.js';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { exponentOf, pow2 } from '../../src/arithmetic/bits.js';
import { formatOf } from '../../src/arithmetic/format.js';
import { exactDecimal, roundLiteral } from '../../src/arithmetic/literal.js';
import { SoftFloat, toDouble } from '../../src/arithmetic/soft-float.js';
import { DecimalReader } from '../../src/io/decimals.js';
import { readMatrixMarket } from '../../src/io/matrix-market.js';
import { Source } from '../../src/io/source.js';
import { saver } from './files.js';

const MM = '%%MatrixMarket matrix';

describe('decimals', () => {
  const digits = (most) =>
    fc.string({ unit: fc.constantFrom(...'00001234567899'), minLength: 1, maxLength: most, size: 'max' });
  const power = fc.oneof(fc.integer({ min: -12, max: 12 }), fc.integer({ min: -340, max: 320 }));
  const literals = fc
    .tuple(fc.constantFrom('', '-'), digits(8), digits(20), power)
    .map(([s, a, b, e]) => `${s}${a}.${b}e${e}`);

  test('fp64 is read as JavaScript reads it', () => {
    fc.assert(
      fc.property(literals, (word) => Object.is(new DecimalReader().read(word), Number(word))),
      { numRuns: 30_000 },
    );
  });

  test.for(['fp64', 'fp56', 'fp32', 'fp16', 'bf16', 'e4m3', 'e2m1', 'fp16:flush'])('%s is rounded once', (format) => {
    const soft = new SoftFloat(format);
    const { precision, emin, emax } = formatOf(format);
    const round = (word) => toDouble(roundLiteral(word, soft));
    const nearMidpoints = fc
      .tuple(
        fc.nat(),
        fc.integer({ min: Math.max(emin - precision, -160), max: Math.min(emax, 160) }),
        fc.constantFrom(-1, 0, 1),
      )
      .map(([fraction, exponent, side]) => {
        const x = toDouble(new SoftFloat(`${format}:saturate`).round((1 + fraction / 2 ** 31) * pow2(exponent)));
        const half = pow2(Math.max(x === 0 ? emin : exponentOf(x), emin) - precision);
        const midpoint = new Big(exactDecimal(x)).plus(exactDecimal(half));
        return midpoint.plus(midpoint.times(`${side}e-30`)).toString();
      });
    const exactValues = literals.map(round).filter(Number.isFinite).map(exactDecimal);
    fc.assert(
      fc.property(fc.oneof(literals, nearMidpoints, exactValues), (word) => {
        const reader = new DecimalReader(format);
        const value = reader.read(word);
        expect(value).toBe(round(word));
        expect(reader.printing.exact ?? false).toBe(Number.isFinite(value) && new Big(word).eq(exactDecimal(value)));
      }),
      { numRuns: 600 },
    );
  });

  test('short decimals that are midpoints of fp64 go to the even neighbour', () => {
    for (const word of ['9007199254740993', '9007199254740995', '4503599627370496.5', '1125899906842624.375']) {
      expect(new DecimalReader().read(word)).toBe(Number(word));
    }
  });

  test('`format` rounds a decimal from its exact value, and `bytesFormat` leaves it alone', async () => {
    const word = '1.00390625000000000000001';
    expect((await saver()(word, { format: 'bf16' })).rows).toEqual([[1.0078125]]);
    expect((await saver()(word, { bytesFormat: 'bf16' })).rows).toEqual([[1.00390625]]);
  });

  test.for([
    ['0.001200 -13.500000 nan', { digits: 8, decimals: 6 }],
    ['1.500e+00 2.5D-1', { digits: 4, exact: true }],
    ['100 0 -3', { digits: 3, decimals: 0, exact: true }],
    ['0.1 0.25', { digits: 2 }],
    ['0x1.8p-3', { exact: true }],
  ])('how %s was printed', async ([text, printing]) => {
    const { matrix: _, rows: __, ...found } = await saver()(text);
    expect(found).toEqual(printing);
  });
});

test.for([
  ['a header', 'x,y\n1.5,2\n3,4\n'],
  ['titles and units', 'Run 7 of 2024\n\n"first, x",second\n(m),(s)\n1.5,2\n3,4\n'],
  ['a title that starts with a number', '2x2 matrix\n1.5,2\n3,4\n'],
  ['a title in a code page', Buffer.from('Größe\n1.5 2\n3 4\n', 'latin1')],
  ['comments', '# a\n% b\n1.5 2 # c\n// d\n! e\n3 4\n'],
  ['decimal commas', 'a;b\r\n1,5;2\r\n3;4\r\n'],
  ['decimal commas and tabs', '1,5\t2\n3\t4\n'],
  ['decimal commas and spaces', '1,5 2\n3 4,0\n'],
  ['quoted decimal commas', '"1,5","2"\n"3","4"\n'],
  ['spare separators', '1.5, 2,\n,,\n3, 4,\n,,\n'],
  ['indentation and closing semicolons', '\t1.5, 2;\n\t3, 4;\n'],
  ['Fortran exponents', ' 0.15D+01 2.d0\n 0.3+001 +4.\n'],
  ['the index of pandas', ',0,1\n0,1.5,2\n1,3,4\n'],
  ['the row names of write.csv', '"","V1","V2"\n"1",1.5,2\n"2",3,4\n'],
  ['the row names of write.table', '"V1" "V2"\n"1" 1.5 2\n"2" 3 4\n'],
])('a table with %s', async ([, text]) => {
  expect((await saver()(text)).rows.join(';')).toBe('1.5,2;3,4');
});

test.for([
  ['two columns of integers', '1,2\n3,4\n', '1,2;3,4'],
  ['one column with decimal commas', '1,05\n-2,5\n3\n', '1.05;-2.5;3'],
  ['special values', 'NaN,-Inf,\u22122,-nan(ind)\n', 'NaN,-Infinity,-2,NaN'],
  ['a skew-symmetric array', `${MM} array real skew-symmetric\n2 2\n-1\n`, '0,1;-1,0'],
  ['a symmetric array', `${MM} array integer symmetric\n2 2\n1\n2\n3\n`, '1,2;2,3'],
  ['an upper triangle', `${MM} coordinate real symmetric\n2 2 2\n1 2 5D0\n2 2 1\n`, '0,5;5,1'],
  ['a pattern', `${MM} coordinate pattern general\n1 2 1\n1 2\n`, '0,1'],
  ['repeated entries', `${MM} coordinate real general\n1 1 2\n1 1 2\n1 1 3\n`, '5'],
  ['a vector', '%%MatrixMarket vector coordinate real general\n3 1\n2 7\n', '0;7;0'],
  [
    'a scale factor and implied points',
    'T\n3 1 1 1\nRUA 1 2 2\n(3I1) (2I1) (1P2F4.2)\n123\n11\n15.0 250\n',
    '1.5,0.25',
  ],
  ['a skew-symmetric card file', 'T\n3 1 1 1\nrza 2 2 1\n(3I2) (1I2) (1E8.1)\n 1 2 2\n 2\n  3.0+00\n', '0,-3;3,0'],
])('%s', async ([, text, rows]) => {
  expect((await saver()(text)).rows.join(';')).toBe(rows);
});

test('the right-hand side of a Harwell-Boeing file is named b', async () => {
  const text = 'T\n4 1 1 1 1\nRUA 2 1 1 0\n(2I2) (1I2) (1F4.1) (2F4.1)\nF 1 0\n 1 2\n 2\n 3.0\n 4.0-5.0\n';
  expect((await saver()(text)).rows).toEqual([[0], [3]]);
  expect((await saver()(text, {}, 'b')).rows).toEqual([[4], [-5]]);
});

test('a sparse matrix never becomes dense', () => {
  const text = Buffer.from(`${MM} coordinate real symmetric\n1000000 1000000 1\n1000000 1 2\n`);
  expect(Array.from(readMatrixMarket(text, new Source('', {})).matrix.colIndex)).toEqual([999_999, 0]);
});
