import { expect, test } from 'vitest';
import { AccumulatedLu } from '../../src/algorithms/blr/accumulated-lu.js';
import { blrLu } from '../../src/algorithms/blr/blr-lu.js';
import { lduSolve, mixedLdu } from '../../src/algorithms/blr/mixed-ldu.js';
import { sketchRecompressor } from '../../src/algorithms/blr/recompressors.js';
import { StandardLu } from '../../src/algorithms/blr/standard-lu.js';
import { CountingKernels } from '../../src/algorithms/dense/counting-kernels.js';
import { RoundedKernels, strassen } from '../../src/algorithms/dense/strassen.js';
import { flatTree } from '../../src/algorithms/lowrank/cluster-tree.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { mixedTimesDense, mixedTimesMixed, relaxedPairs } from '../../src/algorithms/lowrank/mixed-kernels.js';
import { MixedLowRank } from '../../src/algorithms/lowrank/mixed-precision.js';
import { compressByQr, truncatedQr } from '../../src/algorithms/lowrank/truncation.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { Random } from '../../src/arithmetic/random.js';
import { decayingBlocks, decayingMatrix, quasiseparable } from '../../src/generators/block-low-rank.js';
import { normalMatrix } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm } from '../../src/matrix/vector.js';

const fp = new Arithmetic('fp64');
const distance = (A, B) => plainNorm(A.plus(B, fp, -1).data);
const threePrecisions = () => ['fp64', 'fp32', 'bf16'].map((format) => new Arithmetic(format));
const inGroups = (random, b, ranks) =>
  new MixedLowRank(ranks.map((r) => new LowRank(normalMatrix(random, b, r), normalMatrix(random, b, r))));

test('truncated QR reports what it leaves, and a block that does not compress stays dense', () => {
  const A = decayingMatrix(new Random(1), 12, 9, 0.1);
  const { block, rest } = truncatedQr(A, 2e-3, fp);
  expect(block.rank).toBeLessThan(6);
  expect(rest).toBeLessThanOrEqual(2e-3);
  expect(distance(block.toDense(), A)).toBeCloseTo(rest, 14);
  expect(compressByQr(A, 1e-12, fp)).toBe(A);
  expect(compressByQr(A, 2, fp).rank).toBe(0);
});

test('each group of a low-rank product runs in its own precision', () => {
  const [random, precisions, b, ranks] = [new Random(1), threePrecisions(), 6, [1, 2, 3]];
  mixedTimesDense(inGroups(random, b, ranks), normalMatrix(random, b), precisions);
  expect(precisions.map(({ operations }) => operations)).toEqual(ranks.map((r) => 4 * b * b * r + b * b));
});

test('two groups meet in the coarser of their precisions', () => {
  const [random, precisions, b] = [new Random(1), threePrecisions(), 6];
  const ones = new Float64Array(b).fill(1);
  mixedTimesMixed(inGroups(random, b, [0, 0, 1]), ones, inGroups(random, b, [1, 0, 0]), precisions);
  // In bf16: D Y_C, M, X_B M and its addition. In fp64: the outer product and its addition.
  expect(precisions.map(({ operations }) => operations)).toEqual([3 * b * b, 0, b + 2 * b + 2 * b + b]);
});

test.each([
  [1, 1, 2 ** -40, 'bf16', 'fp32'],
  [1, 2, 2 ** -32, undefined, 'bf16'],
  [2, 2, 2 ** -16, undefined, 'bf16'],
  [0, 1, 2 ** -50, 'fp32', 'fp32'],
])('at unit scale, the pair (%i, %i) changes at the published threshold', (l, m, epsilon, at, above) => {
  const formatFor = (smallness) => relaxedPairs(threePrecisions(), smallness)(l, m)?.format.name;
  expect([formatFor(epsilon), formatFor(1.01 * epsilon)]).toEqual([at, above]);
});

test('mixed LDU uses every precision, and solves to the threshold', () => {
  const [A, precisions] = [decayingBlocks(new Random(1), 38, 10, 1e-3), threePrecisions()];
  const x = normalMatrix(new Random(2), 38, 1);
  const solution = lduSolve(mixedLdu(A, flatTree(38, 10), 1e-11, precisions), A.times(x).data, fp);
  expect(distance(Matrix.column(solution), x)).toBeLessThan(1e-9);
  for (const { operations } of precisions) expect(operations).toBeGreaterThan(0);
});

test('BLR LU can replace a zero pivot', () => {
  const A = Matrix.build(2, 2, (i, j) => (i === j ? 0 : 1));
  const strategy = { epsilon: 1e-8, variant: 'UCF', threshold: 'global', recompress: false };
  expect(() => blrLu(A, flatTree(2, 1), strategy, fp)).toThrow(/zero pivot/);
  const { U } = blrLu(A, flatTree(2, 1), { ...strategy, replacePivot: (pivot) => pivot || 0.5 }, fp);
  expect([U.blocks[0][0].get(0, 0), U.blocks[1][1].get(0, 0)]).toEqual([0.5, -2]);
});

test.each([
  [8, 8, 8],
  [7, 13, 5],
  [3, 0, 4],
])('Strassen is exact on integers, for %i x %i x %i', (m, k, n) => {
  const random = new Random(1);
  const [A, B] = [Matrix.build(m, k, () => random.integer(-9, 9)), Matrix.build(k, n, () => random.integer(-9, 9))];
  expect(distance(strassen(A, B, fp, 1), A.times(B))).toBe(0);
});

test('Strassen loses a small entry that the classical product keeps', () => {
  const B = Matrix.build(2, 2, (i, j) => 2 ** (-30 * (i + j)));
  expect(strassen(Matrix.identity(2), B, fp, 1).get(1, 1)).toBe(0);
  expect(strassen(Matrix.identity(2), B, fp, 2).get(1, 1)).toBe(2 ** -60);
});

test('Strassen refuses a cutoff under 1, and shapes that do not match', () => {
  expect(() => strassen(Matrix.identity(2), Matrix.identity(2), fp, 0)).toThrow(/cutoff/);
  expect(() => strassen(Matrix.identity(2), Matrix.identity(3), fp)).toThrow(/cannot multiply/);
});

test.each([
  [StandardLu, Infinity],
  [StandardLu, 2],
  [AccumulatedLu, Infinity],
  [AccumulatedLu, 2],
])('counts from dimensions equal those of the computation (%#)', (Algorithm, cutoff) => {
  const [random, r] = [new Random(1), 3];
  const blocks = quasiseparable(random, 5, 11, r);
  const flopsWith = (la, gaussian) => new Algorithm(blocks, la, sketchRecompressor(la, r, gaussian)).factorize().flops;
  expect(flopsWith(new CountingKernels(cutoff), (rows, cols) => ({ rows, cols }))).toEqual(
    flopsWith(new RoundedKernels(new Arithmetic('fp64'), cutoff), (rows, cols) => normalMatrix(random, rows, cols)),
  );
});
