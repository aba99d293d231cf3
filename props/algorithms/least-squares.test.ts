import { expect, test } from 'vitest';
import { minres } from '../../src/algorithms/krylov/minres.js';
import { LSIR_METHODS, refineLeastSquares } from '../../src/algorithms/least-squares/lsir.js';
import { scaledQr, unscaledR } from '../../src/algorithms/least-squares/scaled-qr.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { Random } from '../../src/arithmetic/random.js';
import { normalMatrix, normalVector, randsvd } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { SparseMatrix } from '../../src/matrix/sparse.js';
import { plainNorm } from '../../src/matrix/vector.js';
import { Oracle } from '../../src/reference/oracle.js';

const [fp16, fp32, fp64] = ['fp16', 'fp32', 'fp64'].map((format) => new Arithmetic(format));
const options = { method: 'lsir', factorization: fp16, working: fp32, residual: fp64 } as const;

test('MINRES solves an indefinite system, and its residuals are true', () => {
  const random = new Random(1);
  const G = normalMatrix(random, 12);
  const [B, c] = [G.plus(G.transpose(), fp64), normalVector(random, 12)];
  const apply = (v) => B.times(Matrix.column(v)).data;
  const partial = minres(apply, c, fp64, { maxIterations: 5 });
  expect(partial.residuals[5]).toBeCloseTo(plainNorm(fp64.sum(c, apply(partial.x), -1)), 12);
  const { x, stop } = minres(apply, c, fp64, { tolerance: 1e-13 });
  expect(stop).toBe('converged');
  expect(plainNorm(fp64.sum(c, apply(x), -1))).toBeLessThan(1e-10);
  expect(minres(apply, new Float64Array(12), fp64)).toMatchObject({ iterations: 0, stop: 'converged' });
  expect(minres(() => new Float64Array(12), c, fp64).stop).toBe('breakdown');
});

test.each(LSIR_METHODS)('%s stops by itself at the solution, far outside the range of fp16', (method) => {
  const random = new Random(2);
  const A = randsvd(random, { rows: 30, cols: 5, kappa: 50 })
    .map((a) => a * 1e9)
    .roundedTo(fp32);
  const b = fp32.scaled(1e-9, normalVector(random, 30));
  const { x, stop, iterates } = refineLeastSquares(SparseMatrix.fromDense(A), b, { ...options, method });
  const transposed = new Oracle().of(A).transpose();
  const exact = transposed.times(A).solve(transposed.times(b));
  const errorOf = (y) => exact.minus(y).normF().over(exact.normF()).toNumber();
  expect(stop).toBe('converged');
  expect(errorOf(iterates[0].x)).toBeGreaterThan(1e-5);
  expect(errorOf(x)).toBeLessThan(2 * fp32.u);
});

test('columns are scaled by their 2-norms, so that R stays in range', () => {
  const R = unscaledR(
    scaledQr(
      new Matrix(400, 1).map(() => 1),
      fp16,
    ),
    fp64,
  );
  expect(Math.abs(R.get(0, 0)) / 20).toBeCloseTo(1, 1);
});

test('bad problems are named', () => {
  const [A, b] = [Matrix.identity(3, 2), new Float64Array(3)];
  expect(() => refineLeastSquares(A.transpose(), b.subarray(1), options)).toThrow(/not 2 x 3/);
  expect(() => refineLeastSquares(A, b.subarray(1), options)).toThrow(/b has 2 entries/);
  expect(() => refineLeastSquares(new Matrix(3, 2), b, options)).toThrow(/full column rank/);
  expect(() => refineLeastSquares(A, b.with(0, NaN), options)).toThrow(/finite/);
  expect(() => refineLeastSquares(A, b, { ...options, alpha: 0 })).toThrow(/alpha/);
  expect(refineLeastSquares(A, b, options).stop).toBe('converged');
});
