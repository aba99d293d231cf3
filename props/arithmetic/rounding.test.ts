import { f16round } from '@petamoriken/float16';
import Big from 'big.js';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { formatOf, largestValue } from '../../src/arithmetic/format.js';
import { exactDecimal, roundLiteral } from '../../src/arithmetic/literal.js';
import { Random } from '../../src/arithmetic/random.js';
import { SoftFloat } from '../../src/arithmetic/soft-float.js';

const MODES = ['nearest-even', 'nearest-away', 'toward-zero', 'up', 'down', 'odd'];

/** The nonnegative values of a small format in the order of their encodings, and the first one beyond its range. */
function decodeAll(exponentBits, fractionBits, finiteCodes) {
  const bias = 2 ** (exponentBits - 1) - 1;
  return Array.from({ length: finiteCodes + 1 }, (_, code) => {
    const [e, f] = [code >> fractionBits, (code % 2 ** fractionBits) / 2 ** fractionBits];
    return e === 0 ? f * 2 ** (1 - bias) : (1 + f) * 2 ** (e - bias);
  });
}

/** Picks between two neighbours. `side` compares the value with their midpoint. */
function takesUpper(mode, negative, lowerIsOdd, side) {
  if (mode.startsWith('nearest')) return side > 0 || (side === 0 && (mode === 'nearest-away' || lowerIsOdd));
  return mode === 'odd' ? !lowerIsOdd : mode === (negative ? 'down' : 'up');
}

/** Rounds by looking through a table. `compare(v)` is the sign of |exact| − v. */
function lookUp(values, beyond, mode, negative, compare) {
  let k = values.findLastIndex((value) => compare(value) >= 0);
  if (k < values.length - 1 && compare(values[k]) > 0) {
    k += Number(takesUpper(mode, negative, k % 2 === 1, compare((values[k] + values[k + 1]) / 2)));
  }
  const outward = mode.startsWith('nearest') || mode === (negative ? 'down' : 'up');
  const size = k < values.length - 1 ? values[k] : outward && beyond !== 'largest' ? beyond : values.at(-2);
  return negative ? -size : size;
}

describe.each([
  ['e2m1', decodeAll(2, 1, 8), 'largest'],
  ['e2m3', decodeAll(2, 3, 32), 'largest'],
  ['e3m2', decodeAll(3, 2, 32), 'largest'],
  ['e4m3', decodeAll(4, 3, 127), NaN],
  ['e5m2', decodeAll(5, 2, 124), Infinity],
])('every operation on every pair of %s values', (name, values, beyond) => {
  test.each(MODES)('%s', (mode) => {
    const fp = new Arithmetic(name, { mode });
    const wrong = [];
    // Sums and products of such short numbers are exact in doubles.
    const verify = (what, actual, sign, compare) => {
      const expected = sign === 0 ? 0 : lookUp(values, beyond, mode, sign < 0, compare);
      if (!(Object.is(actual, expected) || (sign === 0 && actual === 0))) wrong.push([what, actual, expected]);
    };
    const exactly = (what, actual, x) => verify(what, actual, x, (v) => Math.abs(x) - v);
    for (const a of values.slice(0, -1)) {
      verify(['sqrt', a], fp.sqrt(a), a, (v) => a - v * v);
      for (const b of values.slice(1, -1).flatMap((v) => [v, -v])) {
        exactly(['+', a, b], fp.add(a, b), a + b);
        exactly(['*', a, b], fp.mul(a, b), a * b);
        exactly(['fma', a, b], fp.fma(a, b, 0.5), a * b + 0.5);
        verify(['/', a, b], fp.div(a, b), a * b, (v) => a - v * Math.abs(b));
      }
    }
    expect(wrong.slice(0, 3)).toEqual([]);
  });
});

test('every fp16 value and midpoint, and their neighbours, round as in @petamoriken/float16', () => {
  const values = decodeAll(5, 10, 31 * 1024);
  const points = values.slice(1).flatMap((v, k) => [v, (v + values[k]) / 2]);
  const all = Float64Array.from(points.flatMap((x) => [x, -x, x * (1 + 2 ** -52), x * (1 - 2 ** -53)]));
  const fp = new Arithmetic('fp16');
  expect(all.filter((x) => !Object.is(fp.round(x), f16round(x)))).toHaveLength(0);
  const inRange = all.filter((x) => Math.abs(x) < 65520);
  expect(fp.roundArray(inRange).filter((x, k) => !Object.is(x, f16round(inRange[k])))).toHaveLength(0);
});

describe('against big.js', () => {
  const power = (e) => (e >= 0 ? new Big(2).pow(e) : new Big(0.5).pow(-e));
  const operand = (bits) =>
    fc
      .tuple(fc.bigInt(1n, 2n ** BigInt(bits) - 1n), fc.integer({ min: -bits - 30, max: 4 - bits }), fc.boolean())
      .map(([m, e, negative]) => power(e).times((negative ? -m : m).toString()));

  /** Searches the significand bit by bit. `compare(v)` is the sign of |exact| − v. */
  function rounded({ precision, emin }, mode, negative, compare) {
    let e = 150;
    for (let step = 256; step >= 1; step /= 2) if (compare(power(e - step + 1)) < 0) e -= step;
    const spacing = power(Math.max(e, emin) - precision + 1);
    let k = new Big(0);
    for (let bit = precision; bit >= 0; bit--)
      if (compare(k.plus(power(bit)).times(spacing)) >= 0) k = k.plus(power(bit));
    const inexact = compare(k.times(spacing)) > 0;
    const up = inexact && takesUpper(mode, negative, k.mod(2).eq(1), compare(k.plus(0.5).times(spacing)));
    return k
      .plus(Number(up))
      .times(spacing)
      .times(negative ? -1 : 1);
  }

  test.each(['bf16', 'tf32', 'fp32', 'fp40', 'fp56', 'p51', 'p52', 'fp64', 'fp128', 'p30:emin=-20'])('%s', (name) => {
    const format = formatOf(name);
    const width = name === 'fp128' ? 113 : 53;
    const operands = fc
      .constantFrom(3, Math.min(width, format.precision), width)
      .chain((bits) => fc.tuple(operand(bits), operand(bits), operand(bits)));
    fc.assert(
      fc.property(operands, fc.constantFrom(...MODES), ([a, b, c], mode) => {
        const fp = name === 'fp128' ? new SoftFloat(name, { mode }) : new Arithmetic(name, { mode });
        const [x, y, z] = [a, b, c].map((v) =>
          name === 'fp128' ? roundLiteral(v.toFixed(), fp) : Number(v.toFixed()),
        );
        const verify = (actual, negative, compare) =>
          expect(new Big(exactDecimal(actual)).eq(rounded(format, mode, negative, compare))).toBe(true);
        for (const [actual, exact] of [
          [fp.sub(x, y), a.minus(b)],
          [fp.mul(x, y), a.times(b)],
          [fp.fma(x, y, z), a.times(b).plus(c)],
        ]) {
          verify(actual, exact.lt(0), (v) => exact.abs().cmp(v));
        }
        verify(fp.div(x, y), a.times(b).lt(0), (v) => a.abs().cmp(v.times(b.abs())));
        if (a.gt(0)) verify(fp.sqrt(x), false, (v) => a.cmp(v.times(v)));
      }),
      { numRuns: 40 },
    );
  });
});

test('the quick paths agree with the integer definition, flags included, on any doubles', () => {
  const formats = [
    'fp16',
    'bf16',
    'e4m3',
    'fp32',
    'fp64',
    'fp48',
    'fp16:flush',
    'fp16:nosubnormals',
    'e5m2:saturate',
    'bf16:unbounded',
  ];
  const near = fc.tuple(
    fc.integer({ min: -4096, max: 4096 }),
    fc.integer({ min: -40, max: 12 }),
    fc.integer({ min: -1, max: 1 }),
  );
  const value = fc.oneof(
    fc.double(),
    near.map(([m, e, nudge]) => m * 2 ** e * (1 + nudge * 2 ** -52)),
  );
  fc.assert(
    fc.property(fc.constantFrom(...formats), fc.constantFrom(...MODES), value, value, value, (name, mode, a, b, c) => {
      for (const operation of ['round', 'add', 'mul', 'div', 'sqrt', 'fma']) {
        const [fp, soft] = [new Arithmetic(name, { mode }), new SoftFloat(name, { mode })];
        const expected = soft[operation](a, b, c);
        expect(fp[operation](a, b, c)).toBe(typeof expected === 'number' ? expected : expected.toNumber());
        expect(fp.flags).toEqual(soft.flags);
      }
    }),
    { numRuns: 5000 },
  );
});

describe('inputs on which other tools went wrong', () => {
  test.each([
    ['a cast through fp32', 'bf16', 1 + 2 ** -8 + 2 ** -40, 1.0078125],
    ['a cast through fp16', 'e4m3', 1.0625001, 1.125],
    ['a tie', 'e5m2', 1.125, 1],
    ['half the smallest subnormal', 'fp16', 2 ** -25, 0],
    ['just above it', 'fp16', 2 ** -25 * (1 + 2 ** -52), 2 ** -24],
    ['the last e4m3 tie', 'e4m3', 464, 448],
    ['e4m3 overflow', 'e4m3', 465, NaN],
    ['e4m3 saturation', 'e4m3:saturate', 465, 448],
  ])('%s', (_, format, x, expected) => {
    expect(new Arithmetic(format).round(x)).toBe(expected);
  });

  test('FMA through a double', () => {
    const [a, b, c] = [0.9474001, 4.639901e-7, -0.24325085].map(Math.fround);
    expect(new Arithmetic('fp32').fma(a, b, c)).toBe(-0x1f22d46 * 2 ** -27);
  });

  test.each([
    [2 ** -25, 0, 2 ** -24, 0.5],
    [1 + 2 ** -12, 1, 1 + 2 ** -10, 0.25],
  ])('stochastic rounding of %d is unbiased', (x, lower, upper, share) => {
    const fp = new Arithmetic('fp16', { mode: 'stochastic', random: new Random(1) });
    const results = Array.from({ length: 20000 }, () => fp.round(x));
    expect(new Set(results)).toEqual(new Set([lower, upper]));
    expect(Math.abs(results.filter((r) => r === upper).length / 20000 - share)).toBeLessThan(0.015);
  });
});

test('formats by alias, custom formats, and errors that name the cause', () => {
  expect(['Half', 'BFLOAT16', 'double', 'float8_e4m3fn'].map((name) => formatOf(name).name)).toEqual([
    'fp16',
    'bf16',
    'fp64',
    'e4m3',
  ]);
  expect(['e4m3', 'e5m10', 'e2m1'].map(largestValue)).toEqual([448, 65504, 6]);
  expect(() => formatOf('fp17')).toThrow(/Unknown format "fp17"/);
  expect(() => formatOf('fp16:sideways')).toThrow(/modifier "sideways"/);
});

test('flags: an exact subnormal is no underflow, and an inexact one is', () => {
  const fp = new Arithmetic('fp16');
  fp.mul(2 ** -12, 2 ** -12);
  expect(fp.flags.underflow).toBe(false);
  fp.mul(1.5 * 2 ** -12, 2 ** -12);
  fp.add(65504, 16);
  expect(fp.flags).toMatchObject({ underflow: true, overflow: true, invalid: false });
});
