import { expect, test } from 'vitest';
import { cholesky } from '../../src/algorithms/dense/cholesky.js';
import { householderQr, thinQ } from '../../src/algorithms/dense/qr.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { concatenate, recompress } from '../../src/algorithms/lowrank/recompression.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { Random } from '../../src/arithmetic/random.js';
import { normalMatrix, randsvd } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm } from '../../src/matrix/vector.js';

const fp = new Arithmetic('fp64');
const distance = (A, B) => plainNorm(A.plus(B, fp, -1).data);

test.each([
  [9, 5, false],
  [5, 9, true],
  [12, 12, true],
  [1, 1, false],
])('Householder QR of %i x %i, pivoting %s', (m, n, pivoting) => {
  const A = normalMatrix(new Random(1), m, n);
  const factors = householderQr(A, fp, { pivoting });
  const Q = thinQ(factors, fp);
  expect(distance(Q.times(factors.R), A.pickColumns(factors.perm))).toBeLessThan(1e-14);
  expect(distance(Q.transpose().times(Q), Matrix.identity(Q.cols))).toBeLessThan(1e-14);
  const diagonal = factors.R.diagonal().map(Math.abs);
  if (pivoting) expect(diagonal).toEqual(diagonal.toSorted().reverse());
});

test('Cholesky factorizes a definite matrix, and breaks down on another', () => {
  const A = randsvd(new Random(1), { rows: 20, spd: true });
  const R = cholesky(A, fp);
  expect(distance(R.transpose().times(R), A)).toBeLessThan(1e-15);
  expect(() =>
    cholesky(
      Matrix.fromRows([
        [1, 2],
        [2, 1],
      ]),
      fp,
    ),
  ).toThrow(/not positive/);
});

test('recompression finds the rank of a sum', () => {
  const random = new Random(1);
  const block = new LowRank(normalMatrix(random, 10, 3), normalMatrix(random, 8, 3));
  const twice = recompress(concatenate(block, block), { epsilon: 1e-12, norm: 'spectral', relativeTo: 'itself' }, fp);
  expect(twice.rank).toBe(3);
  expect(
    distance(
      twice.toDense(),
      block.toDense().map((x) => 2 * x),
    ),
  ).toBeLessThan(1e-13);
});
