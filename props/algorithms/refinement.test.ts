import { expect, test } from 'vitest';
import { largestIntermediate, lu } from '../../src/algorithms/dense/lu.js';
import { gmres } from '../../src/algorithms/krylov/gmres.js';
import { refine } from '../../src/algorithms/refinement/refine.js';
import { directSolver, firstIterate, luPreconditioner } from '../../src/algorithms/refinement/solvers.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { precisionOf } from '../../src/arithmetic/precision.js';
import { Matrix } from '../../src/matrix/matrix.js';

const fp64 = new Arithmetic('fp64');

test('GMRES on trivial systems', () => {
  expect(gmres((v) => v.slice(), new Float64Array(2), fp64)).toMatchObject({
    x: new Float64Array(2),
    iterations: 0,
    stop: 'converged',
  });
  const { x, iterations } = gmres((v) => fp64.scaled(2, v), Float64Array.of(2, 2, 2, 2), fp64);
  expect([[...x], iterations]).toEqual([[1, 1, 1, 1], 1]);
  expect(gmres(() => new Float64Array(2), Float64Array.of(1, 1), fp64)).toMatchObject({
    x: new Float64Array(2),
    stop: 'singular',
  });
});

test('running out of steps is not convergence', () => {
  const d = 3 * 2 ** -24;
  const [A, b, low] = [
    Matrix.fromRows([
      [1, 1],
      [1, 1 + d],
    ]),
    Float64Array.of(0, d),
    new Arithmetic('fp32'),
  ];
  const M = luPreconditioner(lu(A, low));
  const options = {
    solver: directSolver(M, low),
    working: fp64,
    residual: precisionOf('fp128'),
    x0: firstIterate(M, b, low),
  };
  expect(refine(A, b, { ...options, maxSteps: 3 }).stop).toBe('out-of-steps');
  const finished = refine(A, b, { ...options, maxSteps: 60 });
  expect(finished.stop).toBe('converged');
  expect(Math.abs(finished.x[0] + 1) + Math.abs(finished.x[1] - 1)).toBeLessThan(1e-15);
});

test('threshold pivoting keeps a large enough diagonal entry', () => {
  const A = new Matrix(2, 2, Float64Array.of(1, 1, 4, 1));
  expect([1, 0.26, 0.25].map((threshold) => lu(A, fp64, { threshold }).perm[0])).toEqual([1, 1, 0]);
});

test('growth is seen in a Schur complement, though not in U', () => {
  const A = new Matrix(3, 3, Float64Array.of(1, 0, 1, 0, 1, 1, -1, 1, 1));
  const factors = lu(A, fp64);
  expect([Math.max(...factors.U.data), largestIntermediate(A, factors, fp64)]).toEqual([1, 2]);
});

test('a zero pivot is a breakdown, unless it is replaced', () => {
  const A = Matrix.fromRows([
    [1, 1],
    [1, 1],
  ]);
  expect(() => lu(A, fp64)).toThrow(/zero pivot/);
  expect(lu(A, fp64, { replacePivot: (pivot) => pivot || 1e-8 }).replacedPivots).toBe(1);
});
