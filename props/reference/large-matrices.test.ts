import { expect, test } from 'vitest';
import { Random } from '../../src/arithmetic/random.js';
import { normalMatrix, randsvd } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { exactRank, integersOf, scaledInverse } from '../../src/reference/exact-rank.js';
import { largeGrid, largeProduct } from '../../src/reference/large-blocks.js';
import { Oracle } from '../../src/reference/oracle.js';
import { spectralNorm } from '../../src/reference/spectral-norm.js';

test('a large product and a large grid contain the true entries, within 13 digits', () => {
  const [ref, random] = [new Oracle(), new Random(1)];
  const A = ref.of(normalMatrix(random, 110, 3)).times(normalMatrix(random, 3, 5));
  const B = ref.of(normalMatrix(random, 5, 100));
  const sharp = A.times(B);
  for (const wide of [
    largeProduct(ref, A, B),
    largeGrid(ref, [[sharp.block(0, 0, 60, 100)], [sharp.block(60, 0, 50, 100)]]),
  ]) {
    const { lower, upper } = wide.minus(sharp).bounds();
    expect(lower.every((x, k) => x < 0 && upper[k] > 0 && upper[k] - x < 1e-12)).toBe(true);
  }
});

test.each([
  [1e40, 1e-9],
  [2, 1],
])('the 2-norm of a large matrix with κ = %d is enclosed', (kappa, width) => {
  const norm = spectralNorm(new Oracle().of(randsvd(new Random(1), { rows: 110, cols: 100, kappa })));
  expect(norm.lower.toNumber()).toBeLessThan(1 + 1e-14);
  expect(norm.upper.toNumber()).toBeGreaterThan(1 - 1e-14);
  expect(1 - norm.lower.div(norm.upper).toNumber()).toBeLessThan(width);
});

test('a large product contains the true entries where its terms underflow', () => {
  const A = Matrix.build(100, 64, () => 1.25 * 2 ** -538);
  const { lower, upper } = largeProduct(new Oracle(), A, A.transpose()).bounds();
  expect(lower[0]).toBeLessThanOrEqual(25 * Number.MIN_VALUE);
  expect(upper[0]).toBeGreaterThanOrEqual(25 * Number.MIN_VALUE);
});

test('the 2-norm of a large matrix is enclosed where its square overflows', () => {
  const norm = spectralNorm(new Oracle().of(Matrix.build(100, 100, () => 1e200)));
  expect(norm.toNumber() / 1e202).toBeCloseTo(1, 9);
});

test('exact ranks and inverses of integer matrices', () => {
  const of = (...rows) => integersOf(Matrix.fromRows(rows));
  expect(exactRank(of([0, 2, 4], [0, 1, 2], [0, 3, 7]))).toBe(2);
  expect(scaledInverse(of([2, 1], [1, 3]))).toEqual(of([3, -1], [-1, 2]));
  expect(scaledInverse(of([2, 4], [1, 2]))).toBeUndefined();
});
