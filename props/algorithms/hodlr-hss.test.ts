import { describe, expect, test } from 'vitest';
import { lu } from '../../src/algorithms/dense/lu.js';
import { expand, largestRank } from '../../src/algorithms/hierarchical/h-matrix.js';
import { entryOfMatrix } from '../../src/algorithms/hodlr/access.js';
import { compressThroughQr, pivotedQrTo } from '../../src/algorithms/hodlr/compression.js';
import {
  hodlrFromDense,
  hodlrFromEntries,
  hodlrFromSparse,
  hodlrFromToeplitz,
} from '../../src/algorithms/hodlr/construction.js';
import { solveLyapunov } from '../../src/algorithms/hodlr/lyapunov.js';
import { exponential, inverse, power } from '../../src/algorithms/hodlr/matrix-functions.js';
import { chooseFormat, roundScaledFactors, storeByLevel } from '../../src/algorithms/hodlr/mixed-precision.js';
import { hodlrDiagonal, hodlrLowerTriangle, hodlrToSparse } from '../../src/algorithms/hodlr/operations.js';
import { hodlrQr } from '../../src/algorithms/hodlr/qr.js';
import { evenSplitting, squareSplitting, treeFromEnds } from '../../src/algorithms/hodlr/splitting.js';
import { hodlrToolbox } from '../../src/algorithms/hodlr/toolbox.js';
import { hssFromDense } from '../../src/algorithms/hss/construction.js';
import { hodlrToHss, hssToHodlr } from '../../src/algorithms/hss/conversion.js';
import { hssRank } from '../../src/algorithms/hss/hss-matrix.js';
import { hssDiagonal, hssLowerTriangle, hssSum } from '../../src/algorithms/hss/operations.js';
import { hssFromSamples } from '../../src/algorithms/hss/sampling.js';
import { determinantFactors, hssSolve } from '../../src/algorithms/hss/solve.js';
import { hssToolbox } from '../../src/algorithms/hss/toolbox.js';
import { hssCholesky, ulv } from '../../src/algorithms/hss/ulv.js';
import { productsOf } from '../../src/algorithms/lowrank/matrix-free.js';
import { compress } from '../../src/algorithms/lowrank/truncation.js';
import { solveToeplitz } from '../../src/algorithms/toeplitz/solver.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { Random } from '../../src/arithmetic/random.js';
import { Breakdown, InputError } from '../../src/errors.js';
import { normalMatrix, normalVector, randsvd } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { SparseMatrix } from '../../src/matrix/sparse.js';
import { plainNorm } from '../../src/matrix/vector.js';
import { Oracle } from '../../src/reference/oracle.js';

const fp = new Arithmetic('fp64');
const tolerance = { epsilon: 1e-13, norm: 'spectral', relativeTo: 'itself' } as const;
const tightly = (block) => compress(block, tolerance);
const error = (A, B) => plainNorm(A.plus(B, fp, -1).data) / plainNorm(B.data);
const kernel = (m, n, skew = 0.3) =>
  Matrix.build(m, n, (i, j) => (i === j ? 4 : 1 / (Math.abs(i - j) + (i > j ? skew : 0))));
const hssOf = (A, splitting = evenSplitting(A.rows, A.cols, 5)) => hssFromDense(A, splitting, tightly, fp);
const hodlrOf = (A, splitting = evenSplitting(A.rows, A.cols, 5)) => hodlrFromDense(A, splitting, tightly);
const hssDense = (A) => expand(hssToHodlr(A, fp));

describe.each([
  ['HODLR', hodlrToolbox(1e-13, fp), hodlrOf, expand, hodlrLowerTriangle, hodlrDiagonal],
  ['HSS', hssToolbox(1e-13, fp), hssOf, hssDense, hssLowerTriangle, hssDiagonal],
] as const)('%s arithmetic', (_, toolbox, from, dense, lowerTriangle, diagonal) => {
  test.each([
    ['an even tree', evenSplitting(37, 37, 5)],
    ['empty leaves', squareSplitting(treeFromEnds([0, 9, 9, 20, 21, 37, 37, 37]))],
    ['one leaf', evenSplitting(37, 37, 64)],
  ])('agrees with dense arithmetic on %s', (_, splitting) => {
    const [A, B] = [kernel(37, 37), normalMatrix(new Random(1), 37)];
    const [a, b] = [from(A, splitting), from(B, splitting)];
    const entrywise = A.map((x, i, j) => x * B.get(i, j));
    const lower = A.map((x, i, j) => (j <= i ? x : 0));
    expect(error(dense(toolbox.sum(a, b)), A.plus(B, fp))).toBeLessThan(1e-12);
    expect(error(dense(toolbox.product(a, b)), A.times(B))).toBeLessThan(1e-12);
    expect(error(dense(toolbox.hadamard(a, b)), entrywise)).toBeLessThan(1e-12);
    expect(error(A.times(dense(toolbox.solve(a, b))), B)).toBeLessThan(1e-11);
    expect(error(A.times(toolbox.solver(a)(B)), B)).toBeLessThan(1e-11);
    expect(error(A.times(dense(inverse(a, toolbox))), Matrix.identity(37))).toBeLessThan(1e-11);
    expect(
      error(
        dense(power(a, -3, toolbox))
          .times(A)
          .times(A)
          .times(A),
        Matrix.identity(37),
      ),
    ).toBeLessThan(1e-9);
    expect(error(dense(lowerTriangle(a)), lower)).toBeLessThan(1e-12);
    expect(diagonal(a)).toEqual([...A.diagonal()]);
  });

  test('multiplies rectangular matrices', () => {
    const A = kernel(23, 40);
    const a = from(A);
    expect(error(dense(toolbox.product(a, toolbox.transpose(a))), A.times(A.transpose()))).toBeLessThan(1e-12);
  });

  test('the exponential of a weighted shift has the entries 9^k / k!', () => {
    const shift = Matrix.build(16, 16, (i, j) => (j === i + 1 ? 9 : 0));
    const term = (k) => (k <= 0 ? Number(k === 0) : (term(k - 1) * 9) / k);
    const expected = Matrix.build(16, 16, (i, j) => term(j - i));
    expect(error(dense(exponential(from(shift), toolbox)), expected)).toBeLessThan(1e-11);
  });

  test.each([3, 60])('solves a nonsymmetric Lyapunov equation of order %i', (n) => {
    const [A, B] = [kernel(n, n), normalMatrix(new Random(2), n, 2)];
    const X = solveLyapunov(from(A), B, { tolerance: 1e-9 }, toolbox).X.toDense();
    expect(error(A.times(X).plus(X.times(A.transpose()), fp), B.times(B.transpose()))).toBeLessThan(2e-9);
    expect(() => solveLyapunov(from(A.map((a) => -a)), B, { tolerance: 1e-9 }, toolbox)).toThrow(Breakdown);
  });
});

test('ULV solves a system with a singular leading block, on which the HODLR solver breaks down', () => {
  const A = Matrix.build(16, 16, (i, j) => Number(Math.abs(i - j) === 8));
  const B = normalMatrix(new Random(1), 16, 2);
  expect(error(A.times(hssSolve(ulv(hssOf(A), fp), B, fp)), B)).toBeLessThan(1e-14);
  expect(() => hodlrToolbox(1e-12, fp).solver(hodlrOf(A))).toThrow(Breakdown);
});

test.each([
  ['a kernel matrix', kernel(50, 50)],
  ['a singular leading block', Matrix.build(16, 16, (i, j) => Number(Math.abs(i - j) === 8))],
])('HODLR QR of %s has an orthogonal Q and a triangular R', (_, A) => {
  const factors = hodlrQr(hodlrOf(A), 1e-13, fp);
  const [Y, T, R, I] = [expand(factors.Y), expand(factors.T), expand(factors.R), Matrix.identity(A.rows)];
  const Q = I.plus(Y.times(T).times(Y.transpose()), fp, -1);
  expect(error(Q.times(R.map((r, i, j) => (i > j ? 0 : r))), A)).toBeLessThan(1e-11);
  expect(error(Q.transpose().times(Q), I)).toBeLessThan(1e-11);
});

test.each([1, 2, 3, 4])('the ULV pivots multiply to the determinant, seed %i', (seed) => {
  const random = new Random(seed);
  const A = Matrix.build(20 + seed, 20 + seed, (i, j) => (Math.abs(i - j) <= 1 ? random.normal() : 0));
  const product = (factors) => factors.reduce((a, b) => a * b);
  const expected = product(lu(A, fp, { pivoting: 'none' }).U.diagonal());
  expect(product(determinantFactors(ulv(hssOf(A), fp))) / expected).toBeCloseTo(1, 8);
});

test('the HSS Cholesky factors solve a definite system, and refuse another', () => {
  const [A, B] = [kernel(70, 70, 0), normalMatrix(new Random(1), 70, 2)];
  const factors = (M) => hssCholesky(hssOf(M, evenSplitting(70, 70, 20)), fp);
  expect(error(A.times(hssSolve(factors(A), B, fp)), B)).toBeLessThan(1e-11);
  expect(() => factors(A.map((a, i, j) => (i === 5 && j === 5 ? -a : a)))).toThrow(Breakdown);
});

test('the constructors that form no dense block meet their tolerance on benign matrices', () => {
  const [n, epsilon, random] = [150, 1e-8, new Random(1)];
  const [A, splitting] = [kernel(n, n), evenSplitting(n, n, 20)];
  const band = A.map((a, i, j) => (Math.abs(i - j) <= 3 || Math.abs(i - j) === 70 ? a : 0));
  const sparse = SparseMatrix.fromDense(band);
  const t = (d) => (d < 0 ? A.get(-d, 0) : A.get(0, d));
  const sampled = (M) => hssFromSamples(productsOf(M, fp), entryOfMatrix(M), splitting, { epsilon, random }, fp);
  expect(error(expand(hodlrFromEntries(entryOfMatrix(A), splitting, epsilon, fp)), A)).toBeLessThan(epsilon);
  expect(error(expand(hodlrFromToeplitz(t, { n, leafSize: 20, epsilon }, random, fp)), A)).toBeLessThan(epsilon);
  expect(error(expand(hodlrFromSparse(sparse, splitting, epsilon, random, fp)), band)).toBeLessThan(epsilon);
  expect(error(hssDense(sampled(sparse)), band)).toBeLessThan(epsilon);
  expect(error(hssDense(sampled(A)), A)).toBeLessThan(epsilon);
  expect(hssRank(sampled(A))).toBeLessThan(30);
});

test('conversions keep the matrix, and the sparse form keeps exactly the large entries', () => {
  const A = kernel(50, 50);
  expect(error(hssDense(hodlrToHss(hodlrOf(A), tolerance, fp)), A)).toBeLessThan(1e-12);
  const large = A.map((a) => (a > 0.105 ? a : 0));
  expect(error(hodlrToSparse(hodlrOf(A), 0.105, fp).toDense(), large)).toBeLessThan(1e-12);
});

test.each([1, 2, 45, 64])('the Toeplitz solver has a small residual at order %i', (n) => {
  const random = new Random(n);
  const [t, b] = [normalVector(random, 2 * n - 1), normalVector(random, n)];
  const { x } = solveToeplitz((d) => t[n - 1 + d], b, { epsilon: 1e-11, leafSize: 8, random }, fp);
  const T = Matrix.build(n, n, (i, j) => t[n - 1 + j - i]);
  expect(error(T.times(Matrix.column(x)), Matrix.column(b))).toBeLessThan(1e-8);
});

test.each(['frobenius', 'spectral'] as const)('the compressions by QR meet a tolerance in the %s norm', (norm) => {
  const A = randsvd(new Random(1), { rows: 70, cols: 60, kappa: 1e14 });
  const wanted = { epsilon: 1e-6, norm, relativeTo: 'itself' } as const;
  const size = (M) => new Oracle().of(M)[norm === 'spectral' ? 'norm2' : 'normF']().toNumber();
  const [fast, byQr] = [compressThroughQr(A, wanted), pivotedQrTo(A, wanted, fp)];
  for (const block of [fast, byQr]) expect(size(block.toDense().plus(A, fp, -1))).toBeLessThan(1e-6 * size(A));
  expect(fast.rank).toBe(compress(A, wanted).rank);
});

test('a power of two beside each block keeps fp16 factors in range', () => {
  const A = kernel(20, 20).map((a) => a * 2 ** 20);
  const levels = [new Arithmetic('fp16'), new Arithmetic('fp16')];
  expect(error(expand(storeByLevel(hodlrOf(A), levels, roundScaledFactors)), A)).toBeLessThan(1e-3);
  expect(levels[0].flags.overflow).toBe(false);
  expect(largestRank(storeByLevel(hodlrOf(A), levels))).toBeGreaterThan(0);
  expect(levels[0].flags.overflow).toBe(true);
});

test('formats are ordered by unit roundoff, and an unreachable target is flagged', () => {
  const available = ['fp32', 'bf16', 'fp16'];
  expect(chooseFormat(2 ** -8, 'fp64', available)).toEqual({ format: 'bf16', meetsTarget: true });
  expect(chooseFormat(2 ** -9, 'fp64', available).format).toBe('fp16');
  expect(chooseFormat(2 ** -20, 'fp16', available)).toEqual({ format: 'fp16', meetsTarget: false });
});

test('trees that are malformed or do not match are refused', () => {
  expect(() => treeFromEnds([2, 4, 8])).toThrow(InputError);
  expect(() => treeFromEnds([4, 2])).toThrow(InputError);
  expect(() => hssSum(hssOf(kernel(9, 9)), hssOf(kernel(9, 9), evenSplitting(9, 9, 2)), fp)).toThrow(
    /different cluster/,
  );
  expect(() => ulv(hssOf(kernel(9, 12)), fp)).toThrow(/equal row and column/);
});
