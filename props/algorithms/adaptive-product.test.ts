import { expect, test } from 'vitest';
import { adaptiveGmresIr } from '../../src/algorithms/sparse/adaptive-gmres-ir.js';
import { AdaptiveMatrix, bucketPrecisions, FORMAT_SETS } from '../../src/algorithms/sparse/adaptive-product.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { Random } from '../../src/arithmetic/random.js';
import { gradedSparse } from '../../src/generators/graded-sparse.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { SparseMatrix } from '../../src/matrix/sparse.js';

const precisions = bucketPrecisions(FORMAT_SETS[7]);
const working = new Arithmetic('fp64');
const sparse = (...rows) => SparseMatrix.fromDense(Matrix.fromRows(rows));
const graded = gradedSparse(new Random(1), { rows: 40, perRow: 5, bits: 50 });
const ones = new Float64Array(40).fill(1);

test('for a vector of ones the row-wise and componentwise rules agree', () => {
  const bucketsBy = (rule) => AdaptiveMatrix.of(graded, { precisions, rule, epsilon: 2 ** -40, x: ones }).buckets;
  expect(bucketsBy('rowwise')).toEqual(bucketsBy('componentwise'));
  expect(new Set(bucketsBy('rowwise')).size).toBeGreaterThan(4);
});

test('the row-wise rule can drop the term that matters', () => {
  const [A, x] = [sparse([1, 2 ** -30]), Float64Array.of(2 ** -90, 1)];
  const productBy = (rule) => AdaptiveMatrix.of(A, { precisions, rule, epsilon: 2 ** -24, x }).times(x)[0];
  expect([productBy('rowwise'), productBy('componentwise')]).toEqual([2 ** -90, 2 ** -30]);
});

test('storage counts each format that is used', () => {
  const held = AdaptiveMatrix.of(sparse([1, 2 ** -20, 2 ** -60]), { precisions, rule: 'normwise', epsilon: 2 ** -24 });
  expect(held.storage()).toEqual({ values: 4 + 2, indices: 2 * 12 });
});

test('GMRES-IR reaches fp64 accuracy with inner products at 2^-16', () => {
  const A = SparseMatrix.fromDense(graded.toDense().map((a, i, j) => (a + (i === j ? 3 : 0)) * 2 ** i));
  const b = new Float64Array(40);
  working.gemv(b, A, ones);
  const { x, steps } = adaptiveGmresIr(A, b, { precisions, working, rule: 'normwise', epsilon: 2 ** -16 });
  expect(steps.length).toBeGreaterThan(2);
  expect(Math.max(...x.map((entry) => Math.abs(entry - 1)))).toBeLessThan(1e-15);
});

test('bad calls are named', () => {
  const options = { precisions, rule: 'normwise', epsilon: 2 ** -24 } as const;
  expect(() => AdaptiveMatrix.of(graded, { ...options, epsilon: 0 })).toThrow(/target 0/);
  expect(() => AdaptiveMatrix.of(graded, { ...options, precisions: precisions.toReversed() })).toThrow(/less precise/);
  expect(() => AdaptiveMatrix.of(graded, { ...options, rule: 'componentwise' })).toThrow(/vector x of 40/);
  expect(() => AdaptiveMatrix.of(sparse([Infinity]), options)).toThrow(/not finite/);
  expect(() => adaptiveGmresIr(sparse([1, 0], [0, 0]), ones.subarray(0, 2), { ...options, working })).toThrow(/Row 2/);
});
