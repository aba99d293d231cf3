import { expect, test } from 'vitest';
import { gmres } from '../../src/algorithms/krylov/gmres.js';
import { householderArnoldi } from '../../src/algorithms/krylov/orthogonalization.js';
import {
  PRECONDITIONING_STYLES,
  preconditionedGmres,
  productIn,
} from '../../src/algorithms/krylov/preconditioned-gmres.js';
import { cheapestProduct, relaxedGmres } from '../../src/algorithms/krylov/relaxed-gmres.js';
import { blockJacobi } from '../../src/algorithms/preconditioners/block-jacobi.js';
import { shiftedCholesky } from '../../src/algorithms/preconditioners/shifted-cholesky.js';
import { flyingBicgstab, innerBicgstab, innerCg, innerGmres } from '../../src/algorithms/refinement/krylov-solvers.js';
import { refine } from '../../src/algorithms/refinement/refine.js';
import { accessorSolve, packTriangle } from '../../src/algorithms/storage/block-accessor.js';
import { pack, unpack } from '../../src/algorithms/storage/packed.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { Random } from '../../src/arithmetic/random.js';
import { diagonallyDominant, normalVector, randsvd } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { partition, plainNorm } from '../../src/matrix/vector.js';

const [fp64, fp32, fp16, bf16] = ['fp64', 'fp32', 'fp16', 'bf16'].map((format) => new Arithmetic(format));
const A = diagonallyDominant(new Random(1), 20);
const b = normalVector(new Random(2), 20);
const residual = (M, x) => plainNorm(fp64.sum(b, productIn(M, fp64)(x), -1)) / plainNorm(b);

test('only Householder keeps the basis orthonormal to the end', () => {
  const hard = productIn(randsvd(new Random(3), { rows: 20, kappa: 1e12 }), fp64);
  const [mgs, householder] = [undefined, householderArnoldi].map((orthogonalize) => {
    const V = Matrix.fromRows(gmres(hard, b, fp64, { orthogonalize }).basis.slice(0, 20));
    return plainNorm(V.times(V.transpose()).plus(Matrix.identity(20), fp64, -1).data);
  });
  expect(householder).toBeLessThan(1e-14);
  expect(mgs).toBeGreaterThan(1e-8);
});

test.each(PRECONDITIONING_STYLES)('%s preconditioning starts from x0', (style) => {
  const { precondition } = blockJacobi(A, { blockSize: 6, precisions: [fp64], epsilon: 0 });
  const { x } = preconditionedGmres(productIn(A, fp64), b, fp64, { style, precondition, x0: b, tolerance: 1e-14 });
  expect(residual(A, x)).toBeLessThan(1e-11);
});

test.each([
  ['GMRES(4)', innerGmres],
  ['BiCGStab-IR', innerBicgstab],
  ['BiCGStab-FR', flyingBicgstab],
])('%s in fp32 refines to fp64', (_, solverOf) => {
  const { precondition } = blockJacobi(A, { blockSize: 4, precisions: [fp32, fp16], epsilon: 0.01 });
  const solver = solverOf(A, fp32, { maxIterations: 4, tolerance: 1e-4, precondition });
  expect(residual(A, refine(A, b, { solver, working: fp64, residual: fp64 }).x)).toBeLessThan(1e-15);
});

test('CG-IR converges on a matrix that fp16 can neither hold nor keep definite', () => {
  const G = randsvd(new Random(4), { rows: 20, kappa: 1e3 });
  const spd = G.times(G.transpose()).map((a) => a * 1e12);
  const { precondition } = shiftedCholesky(spd, { working: fp64, low: fp16 });
  const solver = innerCg(spd, fp64, { precondition, tolerance: 1e-6, maxIterations: 60 });
  expect(residual(spd, refine(spd, b, { solver, working: fp64, residual: fp64 }).x)).toBeLessThan(1e-10);
  expect(shiftedCholesky(spd, { working: fp64, low: fp16, shift: 2 ** -10 }).shift).toBeGreaterThan(2 ** -10);
});

test('relaxed GMRES moves to lower precisions as it converges', () => {
  const M = A.map((a, i, j) => a / A.get(i, i) + (i === j ? 1 : 0));
  const precisions = ['fp64', 'fp32', 'fp16'].map((format) => new Arithmetic(format));
  const { x } = relaxedGmres(cheapestProduct(M, precisions), b, fp64, { epsilon: 1e-10, sigmaMin: 1 });
  expect(residual(M, x)).toBeLessThan(1e-10);
  expect(precisions.slice(0, 2).map(({ operations }) => operations > 0)).toEqual([true, true]);
});

test('block Jacobi chooses by condition number, whatever the scale', () => {
  const D = Matrix.diagonal([1e30, 1e30, 1, 1e-1, 1e-30, 1e-34, 1, 1e-12]);
  const { blocks } = blockJacobi(D, { blockSize: 2, precisions: [fp64, fp32, fp16, bf16], epsilon: 0.01 });
  expect(blocks.map(({ precision }) => precision)).toEqual([3, 2, 1, 0]);
});

test('packing keeps the leading bytes, and special values', () => {
  expect([...pack(Float64Array.of(1, -2.5), bf16).bytes]).toEqual([0x3f, 0x80, 0xc0, 0x20]);
  const special = Float64Array.of(-0, Infinity, Number.NaN, 2 ** -133);
  for (const format of ['bf16', 'fp24', 'fp40', 'fp64'])
    expect(unpack(pack(special, new Arithmetic(format)))).toEqual(special);
});

test.each([1, 3, 20, 64])(
  'the accessor with blocks of %i has the bits of that solve on a widened copy',
  (blockSize) => {
    const [U, x] = [A.roundedTo(bf16), fp32.roundArray(b)];
    for (const { start, size } of partition(20, blockSize).reverse()) {
      const part = x.subarray(start, start + size);
      fp32.solveTriangular(U.window(start, start, size, size), part, { upper: true });
      fp32.gemv(x.subarray(0, start), U.window(0, start, start, size), part, -1);
    }
    expect(accessorSolve(packTriangle(A, blockSize, bf16), b, fp32)).toEqual(x);
  },
);

test('bad arguments are named', () => {
  const product = productIn(A, fp64);
  expect(() => preconditionedGmres(product, b, fp64, JSON.parse('{"style":"split"}'))).toThrow(/"split"/);
  expect(() => relaxedGmres(product, b, fp64, { epsilon: 0, sigmaMin: 1 })).toThrow(/epsilon/);
  expect(() => blockJacobi(A, { blockSize: 2, precisions: [fp32, fp64], epsilon: 1 })).toThrow(/finest/);
  expect(() => shiftedCholesky(Matrix.diagonal([1, -1]), { working: fp64, low: fp16 })).toThrow(/entry 2/);
  expect(() => pack(b, fp16)).toThrow(/leading bytes/);
});
