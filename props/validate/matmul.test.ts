import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Arithmetic, formatOf, Matrix, Random, simulateProduct, validateMatmul } from '../../dist/src/index.js';

const sequential = (terms, add) => terms.reduce(add, 0);
const chunks = (terms, size) =>
  Array.from({ length: Math.ceil(terms.length / size) }, (_, k) => terms.slice(k * size, (k + 1) * size));
const pairwise = (terms, add) =>
  terms.length <= 1
    ? add(0, terms[0])
    : chunks(terms, Math.ceil(terms.length / 2))
        .map((half) => pairwise(half, add))
        .reduce(add);
const splitK = (size) => (terms, add) =>
  sequential(
    chunks(terms, size).map((chunk) => sequential(chunk, add)),
    add,
  );
const lanes = (count) => (terms, add) =>
  pairwise(
    Array.from({ length: count }, (_, lane) =>
      sequential(
        terms.filter((_, k) => k % count === lane),
        add,
      ),
    ),
    add,
  );

const ORDERS = {
  sequential,
  pairwise,
  backward: (terms, add) => sequential(terms.toReversed(), add),
  shuffled: (terms, add, random) =>
    sequential(
      random.permutation(terms.length).map((k) => terms[k]),
      add,
    ),
  ascending: (terms, add) =>
    sequential(
      terms.toSorted((x, y) => x - y),
      add,
    ),
  smallFirst: (terms, add) =>
    sequential(
      terms.toSorted((x, y) => Math.abs(x) - Math.abs(y)),
      add,
    ),
  largeFirst: (terms, add) =>
    sequential(
      terms.toSorted((x, y) => Math.abs(y) - Math.abs(x)),
      add,
    ),
  ...Object.fromEntries([5, 64, 384].map((size) => [`split ${size}`, splitK(size)])),
  ...Object.fromEntries([2, 6, 64].map((count) => [`${count} lanes`, lanes(count)])),
};

/** Each gives the entry for term k, from a constant c in [1, 2). `tiny` is the square root of the least normal output. */
const DATA = {
  normal: (random) => random.normal(),
  positive: (random) => random.uniform(),
  constant: (_, c) => c / 4,
  alternating: (_, c, k, side) => (side && k % 2 ? -c : c) / 4,
  periodic: (_, c, k) => (c * ((k % 7) - 2.5)) / 8,
  graded: (random, _, k) => random.normal() * 2 ** -(k % 11),
  decaying: (_, c, k) => c / (k + 1),
  sparse: (random) => (random.uniform() < 0.7 ? 0 : random.normal()),
  subnormal: (random, _c, _k, _side, tiny) => (random.normal() * tiny) / 8,
};

const DECLARATIONS = [
  'fp64 fp64 fp64',
  'fp32 fp32 fp32',
  'tf32 fp32 fp32',
  'bf16 fp32 bf16',
  'fp16 fp32 fp16',
  'fp16 fp16 fp16',
  'e4m3 fp32 bf16',
  'fp32 fp64 fp32',
].map((roles) => {
  const [input, accumulate, output] = roles.split(' ');
  return { input, accumulate, output };
});

function operands(random, kind, [m, k, n], declared) {
  const tiny = 2 ** (formatOf(declared.output).emin / 2);
  const [c, d] = [random.uniform(1, 2), random.uniform(1, 2)];
  return [
    Matrix.build(m, k, (_, l) => DATA[kind](random, c, l, 0, tiny)),
    Matrix.build(k, n, (l) => DATA[kind](random, d, l, 1, tiny)),
  ];
}

function kernel(
  A,
  B,
  { input, accumulate, output },
  { order = 'sequential', fused = false, conversion = 'nearest-even', random } = {},
) {
  const [fp, out] = [new Arithmetic(accumulate), new Arithmetic(output)];
  const [X, Y] = [A, B].map((M) => M.roundedTo(new Arithmetic(input, { mode: conversion })));
  return Matrix.build(A.rows, B.cols, (i, j) => {
    if (fused && order === 'sequential')
      return out.round(X.row(i).reduce((sum, x, k) => fp.fma(x, Y.get(k, j), sum), 0));
    const terms = Array.from(X.row(i), (x, k) => (fused ? x * Y.get(k, j) : fp.mul(x, Y.get(k, j))));
    return out.round(ORDERS[order](terms, (sum, term) => fp.add(sum, term), random));
  });
}

const RUNS = Number(process.env.ROUNDOFF_RUNS ?? 500);

test('no correct product fails or is suspect', () => {
  const scenes = fc.record({
    seed: fc.nat(),
    kind: fc.constantFrom(...Object.keys(DATA)),
    shape: fc.tuple(
      fc.integer({ min: 1, max: 4 }),
      fc.oneof(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 1, max: 2000 })),
      fc.integer({ min: 1, max: 4 }),
    ),
    declared: fc.constantFrom(...DECLARATIONS),
    order: fc.constantFrom(...Object.keys(ORDERS)),
    fused: fc.boolean(),
    stored: fc.boolean(),
    conversion: fc.constantFrom('nearest-even', 'nearest-away'),
  });
  fc.assert(
    fc.property(scenes, ({ seed, kind, shape, declared, stored, ...how }) => {
      const random = new Random(seed);
      const [a, b] = operands(random, kind, shape, declared).map((M) =>
        stored ? M.roundedTo(new Arithmetic(declared.input)) : M,
      );
      const { verdict, diagnosis } = validateMatmul(
        { a, b, result: kernel(a, b, declared, { ...how, random }) },
        declared,
      );
      // Where k u nears 1, no answer can be told from a wrong one.
      const blind = shape[1] * 2 ** -formatOf(declared.accumulate).precision > 0.4;
      expect(blind ? ['pass', 'inconclusive'] : ['pass'], diagnosis).toContain(verdict);
    }),
    { numRuns: RUNS, endOnFailure: true },
  );
});

test('a tensor core passes on its own model, and its truncation is suspect without it', () => {
  for (const [device, input, output] of [
    ['v100', 'fp16', 'fp32'],
    ['a100', 'tf32', 'fp32'],
    ['h100', 'e4m3', 'fp32'],
    ['ada', 'e5m2', 'fp16'],
    ['b200', 'e4m3', 'fp32'],
    ['h100', 'fp16', 'fp16'],
  ]) {
    for (const kind of Object.keys(DATA)) {
      const declared = { input, accumulate: output, output, device };
      const [a, b] = operands(new Random(1), kind, [2, 300, 2], declared);
      const validation = validateMatmul({ a, b, result: simulateProduct(a, b, declared).result }, declared);
      expect(validation.verdict, `${device} ${input} ${kind}`).toBe('pass');
      expect(validation.measures.bitExactShare ?? 1).toBe(1);
    }
  }
  const declared = { input: 'fp16', accumulate: 'fp32', output: 'fp32' };
  const [a, b] = operands(new Random(1), 'positive', [4, 4096, 4], declared).map((M) =>
    M.roundedTo(new Arithmetic('fp16')),
  );
  const { result } = simulateProduct(a, b, { ...declared, device: 'v100' });
  expect(validateMatmul({ a, b, result }, declared)).toMatchObject({
    verdict: 'suspect',
    diagnosis: expect.stringMatching(/truncat/),
  });
});

const FP32 = DECLARATIONS[1];
const BF16 = DECLARATIONS[3];

describe.each([
  ['tf32 inputs', FP32, (a, b) => kernel(a, b, { ...FP32, input: 'tf32' }), /tf32/],
  [
    'truncated inputs',
    FP32,
    (a, b) => kernel(a, b, { ...FP32, input: 'bf16' }, { conversion: 'toward-zero' }),
    /truncated to bf16/,
  ],
  ['an fp16 accumulator', FP32, (a, b) => kernel(a, b, { ...FP32, accumulate: 'fp16' }, { order: '6 lanes' }), /fp16/],
  ['a bf16 accumulator', BF16, (a, b) => kernel(a, b, { ...BF16, accumulate: 'bf16' }), /bf16/],
  ['fp32 for fp64', DECLARATIONS[0], (a, b) => kernel(a, b, FP32, { order: 'split 64' }), /fp32/],
  [
    'a missing term',
    FP32,
    (a, b) =>
      kernel(
        a.map((x, _, k) => (k === a.cols - 1 ? 0 : x)),
        b,
        FP32,
      ),
    /last term is missing/,
  ],
  ['a transposed result', FP32, (a, b) => kernel(a, b, FP32).transpose(), /transposed/],
  [
    'one wrong entry',
    FP32,
    (a, b) => kernel(a, b, FP32).map((c, i, j) => (i === 2 && j === 3 ? c + 2e-5 * a.cols : c)),
    /\(3, 4\)/,
  ],
])('a planted fault: %s', (_, declared, faulty, diagnosis) => {
  test('is caught and named', () => {
    fc.assert(
      fc.property(fc.nat(), fc.constantFrom('normal', 'positive'), fc.constantFrom(33, 300, 1500), (seed, kind, k) => {
        const [a, b] = operands(new Random(seed), kind, [5, k, 5], declared).map((M) =>
          M.roundedTo(new Arithmetic(declared.input)),
        );
        expect(validateMatmul({ a, b, result: faulty(a, b) }, declared)).toMatchObject({
          verdict: expect.stringMatching(/fail|suspect/),
          diagnosis: expect.stringMatching(diagnosis),
        });
      }),
      { numRuns: 6, endOnFailure: true },
    );
  });
});

describe('inputs on which other tools went wrong', () => {
  const dot = (x, y, result, declared) => validateMatmul({ a: [x], b: y, result: [result] }, declared);
  const ones = (n) => new Array(n).fill(1);

  test('partial sums kept narrow', () => {
    expect(dot([256, 1, -256, 0], ones(4), 0, BF16).verdict).toBe('fail');
  });

  test('a stalled sum', () => {
    expect(dot(ones(512), ones(512), 256, BF16)).toMatchObject({
      verdict: 'fail',
      diagnosis: expect.stringMatching(/accumulated in bf16/),
    });
  });

  test('subnormal neighbours', () => {
    const verdicts = [3, 5].map((units) => dot([0.0068], [1], units * 2 ** -9, { ...FP32, output: 'e4m3' }).verdict);
    expect(verdicts).toEqual(['pass', 'fail']);
  });

  test('NaN compares as fine', () => {
    expect(dot([1], [1], NaN).verdict).toBe('fail');
  });

  test('overflow is right only where it must or may happen', () => {
    const half = { precision: 'fp16' };
    expect([Infinity, -Infinity, 1].map((c) => dot([300], [300], c, { ...DECLARATIONS[4] }).verdict)).toEqual([
      'pass',
      'fail',
      'fail',
    ]);
    expect(dot([200, 200, -200], [200, 200, 200], Infinity, half).verdict).toBe('inconclusive');
    expect(dot([1e5], [1], 1e5, half).verdict).toBe('inconclusive');
    expect(dot([NaN], [1], NaN).verdict).toBe('inconclusive');
  });

  test('a zero product must be zero', () => {
    expect([0, 1e-300].map((c) => dot([0, 1], [1, 0], c).verdict)).toEqual(['pass', 'fail']);
  });
});

test('shapes that do not fit get a hint', () => {
  expect(() => validateMatmul({ a: [[1, 2, 3]], b: [[1, 2, 3]], result: [[1]] })).toThrow(
    /B is 1 x 3, but must have 3 rows.*transpose would fit/,
  );
  expect(() => validateMatmul({ a: [[1, 2], [3]], b: [1, 2], result: [1, 2] })).toThrow(/Row 1 of A has 1 entries/);
  expect(() => validateMatmul({ a: [1], b: [1], result: [1] }, { precison: 'fp32' })).toThrow(/precison/);
});
