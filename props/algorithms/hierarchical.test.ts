import { describe, expect, test } from 'vitest';
import { add, multiply } from '../../src/algorithms/hierarchical/algebra.js';
import {
  type Admissibility,
  blockTree,
  buildHMatrix,
  denseSource,
  entrySource,
  sparseSource,
  weakAdmissibility,
} from '../../src/algorithms/hierarchical/construction.js';
import {
  hierarchicalCholesky,
  hierarchicalCholeskySolve,
  hierarchicalInverse,
  hierarchicalLu,
  hierarchicalLuSolve,
} from '../../src/algorithms/hierarchical/factorizations.js';
import { expand, largestRank, timesVector } from '../../src/algorithms/hierarchical/h-matrix.js';
import { cg } from '../../src/algorithms/krylov/cg.js';
import { binaryTree } from '../../src/algorithms/lowrank/cluster-tree.js';
import { crossApproximation } from '../../src/algorithms/lowrank/cross-approximation.js';
import { truncationTo } from '../../src/algorithms/lowrank/recompression.js';
import { compress } from '../../src/algorithms/lowrank/truncation.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { SparseMatrix } from '../../src/matrix/sparse.js';
import { plainNorm } from '../../src/matrix/vector.js';

const fp = new Arithmetic('fp64');
const tolerance = { epsilon: 1e-13, norm: 'frobenius', relativeTo: 'itself' } as const;
const algebra = { fp, truncate: truncationTo(tolerance, fp) };
const separated: Admissibility = ({ t, s }) => t.start > s.start + s.size || s.start > t.start + t.size;
const distance = (A: Matrix, B: Matrix) => plainNorm(A.plus(B, fp, -1).data) / plainNorm(B.data);

describe.each([
  ['weak', weakAdmissibility],
  ['strong', separated],
])('%s admissibility', (_, admissible) => {
  describe.each([
    [1, 1],
    [3, 1],
    [19, 2],
    [37, 4],
  ])('order %i with leaves of %i', (n, leafSize) => {
    const clusters = binaryTree(n, leafSize);
    const tree = blockTree(clusters, clusters, admissible);
    const build = (A: Matrix) =>
      buildHMatrix(
        tree,
        denseSource(A, (block) => compress(block, tolerance)),
      );
    const A = Matrix.build(n, n, (i, j) => Math.sin(1 + i * i + 3 * j * i + 7 * j) + (i === j ? 0.5 : 0));
    const S = Matrix.build(n, n, (i, j) => 1 / (1 + Math.abs(i - j)));
    const b = Matrix.build(n, 1, (i) => Math.cos(i));

    test('sums, products and transposes agree with the dense ones', () => {
      expect(distance(expand(add(build(A), build(S), algebra, { sign: -1 })), A.plus(S, fp, -1))).toBeLessThan(1e-11);
      expect(distance(expand(multiply(build(A), build(S), algebra)), A.times(S))).toBeLessThan(1e-11);
      expect(distance(expand(build(A).transpose()), A.transpose())).toBeLessThan(1e-11);
      expect(distance(Matrix.column(timesVector(build(A), b.data, fp)), A.times(b))).toBeLessThan(1e-11);
      expect(expand(buildHMatrix(tree, sparseSource(SparseMatrix.fromDense(A))))).toEqual(A);
    });

    test('LU carries the row exchanges of its leaves to the whole block row', () => {
      const factors = hierarchicalLu(build(A), algebra);
      expect(distance(expand(factors.L).times(expand(factors.U)), A.pickRows(factors.perm))).toBeLessThan(1e-9);
      expect(distance(A.times(hierarchicalLuSolve(factors, b, fp)), b)).toBeLessThan(1e-8);
    });

    test('Cholesky and the inverse solve a definite system', () => {
      const R = hierarchicalCholesky(build(S), algebra);
      expect(distance(S.times(hierarchicalCholeskySolve(R, b, fp)), b)).toBeLessThan(1e-11);
      expect(distance(expand(hierarchicalInverse(build(S), algebra)).times(S), Matrix.identity(n))).toBeLessThan(1e-11);
    });
  });
});

test('cross approximation builds a kernel matrix from a fraction of its entries', () => {
  const n = 512;
  const kernel = (i: number, j: number) => 1 / (1 + Math.abs(i - j));
  let requests = 0;
  const source = entrySource(
    (i, j) => {
      requests++;
      return kernel(i, j);
    },
    (block) => crossApproximation(block, fp, { epsilon: 1e-6 }).approximation,
  );
  const H = buildHMatrix(blockTree(binaryTree(n, 16), binaryTree(n, 16), separated), source);
  expect(distance(expand(H), Matrix.build(n, n, kernel))).toBeLessThan(1e-6);
  expect(largestRank(H)).toBeLessThan(8);
  expect(requests).toBeLessThan((n * n) / 2);
});

test('CG takes one step for each distinct eigenvalue of C A, and stops on an indefinite matrix', () => {
  const d = Float64Array.of(1, 2, 2, 5, 5, 5);
  const b = new Float64Array(6).fill(1);
  const A = (v: Float64Array) => v.map((x, i) => d[i] * x);
  const plain = cg(A, b, fp, { tolerance: 1e-12 });
  expect([plain.stop, plain.iterations]).toEqual(['converged', 3]);
  expect(distance(Matrix.column(A(plain.x)), Matrix.column(b))).toBeLessThan(1e-12);
  expect(cg(A, b, fp, { tolerance: 1e-12, precondition: (r) => r.map((x, i) => x / d[i]) }).iterations).toBe(1);
  expect(cg((v) => v.map((x) => -x), b, fp).stop).toBe('indefinite');
});
