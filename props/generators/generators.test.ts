import fc from 'fast-check';
import { expect, test } from 'vitest';
import { lu } from '../../src/algorithms/dense/lu.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { Random } from '../../src/arithmetic/random.js';
import { arbitraryOf } from '../../src/generators/arbitrary.js';
import { cauchy, hilbert, kahan, wilkinsonGrowth } from '../../src/generators/classic.js';
import { SQUARE_FAMILIES } from '../../src/generators/families.js';
import { kernelMatrix, randomPoints } from '../../src/generators/kernel.js';
import { poissonSeparator, separatorPoints } from '../../src/generators/poisson.js';
import { diagonallyDominant, haar, normalMatrix, randsvd, withScaling } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm, range } from '../../src/matrix/vector.js';
import { Oracle } from '../../src/reference/oracle.js';
import { svd } from '../../src/reference/svd.js';

const distance = (A, B) => plainNorm(A.data.map((a, k) => a - B.data[k]));
const random = () => new Random(5);
const isPositiveDefinite = (A) =>
  distance(A, A.transpose()) === 0 &&
  lu(A, new Arithmetic('fp64'), { pivoting: 'none' })
    .U.diagonal()
    .every((d) => d > 0);

test.each([
  [1, [1, 1e-3, 1e-3, 1e-3]],
  [2, [1, 1, 1, 1e-3]],
  [3, [1, 0.1, 0.01, 1e-3]],
  [4, [1, 0.667, 0.334, 1e-3]],
  [5, [1, undefined, undefined, 1e-3]],
])('randsvd mode %i has its singular values, in any shape', (mode, expected) => {
  for (const [rows, cols] of [
    [4, 4],
    [9, 4],
    [4, 7],
  ]) {
    const { sigma } = svd(randsvd(random(), { rows, cols, kappa: 1e3, mode }));
    for (const [k, value] of expected.entries()) if (value) expect(sigma[k]).toBeCloseTo(value, 13);
  }
});

test('randsvd takes a given spectrum, and can be positive definite', () => {
  const A = randsvd(random(), { rows: 3, singularValues: [7, 2, 0.5], spd: true });
  expect(distance(Matrix.column(svd(A).sigma), Matrix.column([7, 2, 0.5]))).toBeLessThan(1e-13);
  expect(isPositiveDefinite(A)).toBe(true);
});

test('Haar matrices are orthogonal, with no bias in sign', () => {
  const stream = random();
  const draws = range(600).map(() => haar(stream, 4));
  expect(Math.max(...draws.map((Q) => distance(Q.transpose().times(Q), Matrix.identity(4))))).toBeLessThan(1e-14);
  expect(Math.abs(draws.reduce((sum, Q) => sum + Q.get(0, 0), 0) / 600)).toBeLessThan(0.08);
});

test('scalings span their decades and change no significand', () => {
  const A = normalMatrix(random(), 6);
  const factors = withScaling(random(), A, 6, 0).data.map((x, k) => Math.log2(x / A.data[k]));
  expect(factors.every(Number.isInteger)).toBe(true);
  expect(Math.max(...factors) - Math.min(...factors)).toBe(20);
});

test('a dominant matrix is so by rows and by columns', () => {
  const A = diagonallyDominant(random(), 9);
  for (const M of [A, A.transpose()]) {
    expect(range(9).every((i) => 2 * Math.abs(M.get(i, i)) > M.row(i).reduce((sum, a) => sum + Math.abs(a), 0))).toBe(
      true,
    );
  }
});

test('the classic matrices', () => {
  expect(lu(wilkinsonGrowth(20), new Arithmetic('fp64')).U.get(19, 19)).toBe(2 ** 19);
  expect(new Oracle().of(hilbert(4)).condition().toNumber()).toBeCloseTo(28375, 6);
  expect(cauchy([1, 2], [0, 2, 6]).toRows()).toEqual([
    [1, 1 / 3, 1 / 7],
    [1 / 2, 1 / 4, 1 / 8],
  ]);
  const K = kahan(40);
  for (const j of range(40)) expect(plainNorm(K.column(j))).toBeCloseTo(1, 13);
  expect(svd(K).sigma[39]).toBeLessThan(1e-4 * K.get(39, 39));
});

test('a kernel matrix is positive definite, with off-diagonal blocks of low rank', () => {
  const K = kernelMatrix(randomPoints(random(), 64, 1), 'exponential');
  expect(isPositiveDefinite(K)).toBe(true);
  expect(svd(K.block(0, 32, 32, 32)).sigma[1]).toBeLessThan(1e-13);
});

test.each([2, 4, 5])('the Poisson separator for k = %i is the Schur complement of the 3D Laplacian', (k) => {
  const plane = separatorPoints(k);
  const planes = [...range(k).filter((z) => z !== k >> 1), k >> 1];
  const points = planes.flatMap((z) => plane.map((point) => [...point, z]));
  const apart = (p, q) => points[p].reduce((sum, x, d) => sum + Math.abs(x - points[q][d]), 0);
  const laplacian = Matrix.build(k ** 3, k ** 3, (p, q) => [6, -1][apart(p, q)] ?? 0);
  const { L, U } = lu(laplacian, new Arithmetic('fp64'), { pivoting: 'none' });
  const corner = (M) => M.block(k ** 3 - k * k, k ** 3 - k * k, k * k, k * k);
  expect(distance(corner(L).times(corner(U)), poissonSeparator(k))).toBeLessThan(1e-13);
});

test.each(Object.keys(SQUARE_FAMILIES))('the %s arbitrary shrinks to the least failing order', (family) => {
  const matrices = arbitraryOf((draw) => SQUARE_FAMILIES[family](draw, draw.size(12)));
  expect(fc.check(fc.property(matrices, (A) => A.rows < 3)).counterexample[0].rows).toBe(3);
});
