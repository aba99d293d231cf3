import { describe, expect, test } from 'vitest';
import { cholesky } from '../../src/algorithms/dense/cholesky.js';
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
import {
  ballAdmissibility,
  boxAdmissibility,
  clusterPoints,
  gridPoints,
} from '../../src/algorithms/hierarchical/geometry.js';
import { expand, largestRank, leafBlocks, timesVector } from '../../src/algorithms/hierarchical/h-matrix.js';
import { rowsInOrder, unisolventRows } from '../../src/algorithms/hierarchical/row-choice.js';
import { idempotencyConstant, sparsityConstant } from '../../src/algorithms/hierarchical/structure.js';
import { cg } from '../../src/algorithms/krylov/cg.js';
import { binaryTree } from '../../src/algorithms/lowrank/cluster-tree.js';
import { crossApproximation } from '../../src/algorithms/lowrank/cross-approximation.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { truncationTo, truncationToRank } from '../../src/algorithms/lowrank/recompression.js';
import { pairwise } from '../../src/algorithms/lowrank/rounded-addition.js';
import { compress } from '../../src/algorithms/lowrank/truncation.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { Random } from '../../src/arithmetic/random.js';
import { uniformMatrix } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { SparseMatrix } from '../../src/matrix/sparse.js';
import { plainNorm, range } from '../../src/matrix/vector.js';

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

function zeros(points: Matrix, leafSize: number, admissibility: (ordered: Matrix) => Admissibility) {
  const { tree, points: ordered } = clusterPoints(points, leafSize);
  const none = SparseMatrix.fromDense(new Matrix(points.rows, points.rows));
  return { ordered, H: buildHMatrix(blockTree(tree, tree, admissibility(ordered)), sparseSource(none)) };
}

test('the constants of the block trees on grids', () => {
  const onGrid = (side: number, d: number) =>
    zeros(gridPoints(side, d), 4, (points) => boxAdmissibility(points, 1, 1 / side)).H;
  expect([onGrid(64, 1), onGrid(256, 1), onGrid(16, 2), onGrid(32, 2)].map(sparsityConstant)).toEqual([6, 6, 48, 54]);
  expect(idempotencyConstant(zeros(gridPoints(32, 1), 1, () => weakAdmissibility).H)).toBe(1);
  expect(idempotencyConstant(onGrid(64, 1))).toBe(5);
});

test.each([boxAdmissibility, ballAdmissibility])('$name implies (1.9)', (admissibility) => {
  const { ordered, H } = zeros(uniformMatrix(new Random(1), 60, 2), 2, (points) => admissibility(points, 2));
  const distances = (t: number[], s: number[]) =>
    t.flatMap((i) => s.map((j) => plainNorm(fp.sum(ordered.row(i), ordered.row(j), -1))));
  const far = leafBlocks(H).filter(({ block }) => block instanceof LowRank);
  expect(far.length).toBeGreaterThan(50);
  for (const { block, row, col } of far) {
    const [t, s] = [range(block.rows, row), range(block.cols, col)];
    const diameter = Math.min(Math.max(...distances(t, t)), Math.max(...distances(s, s)));
    expect(diameter).toBeLessThanOrEqual(2 * Math.min(...distances(t, s)));
  }
});

test('the usual row rule misses half of a reducible block, and unisolvent rows find it', () => {
  const A = Matrix.build(40, 40, (i, j) => (i < 20 === j < 20 ? 0 : 1 / (3 + ((i % 20) - (j % 20)) / 19)));
  const points = Matrix.build(40, 2, (i, d) => (d === 0 ? (i % 20) / 19 : Math.floor(i / 20)));
  const error = (options: object) =>
    distance(crossApproximation(A, fp, { epsilon: 1e-6, contraction: 0.5, ...options }).approximation.toDense(), A);
  expect(error({})).toBeCloseTo(Math.SQRT1_2, 3);
  expect(error({ nextRow: rowsInOrder(unisolventRows(points, 20)) })).toBeLessThan(1e-4);
});

test('pairwise truncation can lose a sum that one truncation keeps', () => {
  const term = (i: number, size: number) =>
    new LowRank(Matrix.identity(2).pickColumns([i]), Matrix.diagonal([size, size]).pickColumns([i]));
  const [terms, truncate] = [[term(0, 1), term(1, 0.5), term(0, -1)], truncationToRank(1, fp)];
  expect(truncate(terms).toDense().get(1, 1)).toBeCloseTo(0.5, 14);
  expect(plainNorm(pairwise(truncate)(terms).toDense().data)).toBeLessThan(1e-14);
});

test('Cholesky by panels has the bits of the textbook loop', () => {
  const [n, fp32] = [150, new Arithmetic('fp32')];
  const A = Matrix.build(n, n, (i, j) => 1 / (1 + Math.abs(i - j))).roundedTo(fp32);
  const R = new Matrix(n, n);
  for (let k = 0; k < n; k++) {
    for (let j = k; j < n; j++) {
      const rest = range(k).reduce((sum, l) => fp32.sub(sum, fp32.mul(R.get(l, k), R.get(l, j))), A.get(k, j));
      R.set(k, j, j === k ? fp32.sqrt(rest) : fp32.div(rest, R.get(k, k)));
    }
  }
  expect(cholesky(A, fp32).data).toEqual(R.data);
});
