/** The worked examples and small tables of chapters 1 to 4. */
import { blockTree, buildHMatrix, entrySource, sparseSource } from '../../src/algorithms/hierarchical/construction.js';
import { hierarchicalInverse } from '../../src/algorithms/hierarchical/factorizations.js';
import {
  expand,
  type HMatrix,
  leafBlocks,
  mapLeaves,
  storageOf,
  timesVector,
} from '../../src/algorithms/hierarchical/h-matrix.js';
import { rowsInOrder, unisolventRows } from '../../src/algorithms/hierarchical/row-choice.js';
import { binaryTree, type Cluster } from '../../src/algorithms/lowrank/cluster-tree.js';
import {
  crossApproximation,
  largestOfLastColumn,
  largestOfResidual,
  type RowRule,
} from '../../src/algorithms/lowrank/cross-approximation.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { recompress, truncationToRank } from '../../src/algorithms/lowrank/recompression.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { hilbert } from '../../src/generators/classic.js';
import { uniformMatrix } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { SparseMatrix } from '../../src/matrix/sparse.js';
import { plainNorm, range } from '../../src/matrix/vector.js';
import { svd } from '../../src/reference/svd.js';
import {
  type BlockMap,
  type Reproduction,
  type Series,
  withinDistance,
  withinFactor,
  withinRange,
} from '../../src/verify/reproduction.js';
import { separatedKernel } from './crosses.js';
import { blockTreeOf, relative, tridiagonal } from './operands.js';
import { source } from './source.js';
import { zerosOn } from './trees.js';

function relativeError(approximation: Matrix, A: Matrix): number {
  return plainNorm(A.data.map((a, k) => a - approximation.data[k])) / plainNorm(A.data);
}

export const table12: Reproduction = {
  id: 'hierarchical-matrices/table-1.2',
  title: 'The ranks at which the hierarchical product with a vector pays',
  source,
  where: 'Table 1.2',
  setup: 'Scalar leaves, and rank k in every block off the diagonal. The operations of our product are counted.',
  run() {
    const pays = (n: number, k: number): boolean => {
      const H = mapLeaves(zerosOn(blockTreeOf(n, { leafSize: 1 })), (block) =>
        block instanceof LowRank ? new LowRank(new Matrix(block.rows, k), new Matrix(block.cols, k)) : block,
      );
      const fp = new Arithmetic('fp64');
      timesVector(H, new Float64Array(n), fp);
      return fp.operations < 2 * n * n;
    };
    const comparisons = [0, 0, 0, 1, 3, 5, 9].map((published, p) => {
      const n = 2 ** (p + 1);
      const comparison = withinDistance(
        `the largest rank for n = ${n}`,
        published,
        range(16, 1).filter((k) => pays(n, k)).length,
        0,
      );
      const explanation = 'The table says "no" here, though its own count for k = 1 is 98, against 128.';
      return n === 8 ? { ...comparison, explanation } : comparison;
    });
    return { comparisons };
  },
};

function mapOf(title: string, H: HMatrix): BlockMap {
  const blocks = leafBlocks(H).map(({ block, row, col }) => {
    const category = block instanceof LowRank ? 'low rank' : 'dense';
    return { row, col, rows: block.rows, cols: block.cols, category };
  });
  return { title, categories: ['dense', 'low rank'], blocks };
}

export const example23: Reproduction = {
  id: 'hierarchical-matrices/example-2.3',
  title: 'The Hilbert matrix as a hierarchical matrix',
  source,
  where: 'Example 2.3 and Figure 2.1',
  setup:
    'n = 1000 and ε = 1e-4, by cross approximation and recompression, with the admissibility of Example 1.12. The book gives neither η nor n_min; we take 1/2 and 16.',
  run() {
    const [A, fp, clusters] = [hilbert(1000), new Arithmetic('fp64'), binaryTree(1000, 16)];
    // Index i stands for the point i + 1/2.
    const isFar = ({ start, size }: Cluster): boolean => size - 1 <= (start + 0.5) / 2;
    const H = buildHMatrix(
      blockTree(clusters, clusters, ({ t, s }) => isFar(t) || isFar(s)),
      entrySource(
        (i, j) => A.get(i, j),
        (block) =>
          recompress(crossApproximation(block, fp, { epsilon: 1e-6 }).approximation, relative(1e-4, 'frobenius'), fp),
      ),
    );
    return {
      comparisons: [
        withinFactor('storage, in percent of the dense matrix', 3.2, (100 * storageOf(H)) / A.data.length, 3),
        withinRange('relative error in the Frobenius norm', 'ε = 1e-4', relativeError(expand(H), A), 0, 1e-4),
      ],
      maps: [mapOf('The Hilbert matrix', H)],
    };
  },
};

export const example330: Reproduction = {
  id: 'hierarchical-matrices/example-3.30',
  title: 'Three steps of cross approximation',
  source,
  where: 'Example 3.30',
  setup: 'The printed matrix, with rows 1, 2 and 3 in turn. The book rounds each remainder to three decimals.',
  run() {
    const A = Matrix.fromRows([
      [0.431, 0.354, 0.582, 0.417, 0.455],
      [0.491, 0.396, 0.674, 0.449, 0.427],
      [0.446, 0.358, 0.583, 0.413, 0.441],
      [0.38, 0.328, 0.557, 0.372, 0.349],
      [0.412, 0.34, 0.516, 0.375, 0.37],
    ]);
    const { crosses } = crossApproximation(A, new Arithmetic('fp64'), { maxRank: 3, nextRow: rowsInOrder([0, 1, 2]) });
    const comparisons = crosses.flatMap(({ col, pivot }, k) => [
      withinDistance(`column ${k + 1}`, [3, 5, 1][k], col + 1, 0),
      withinDistance(`pivot ${k + 1}`, [0.582, -0.1, 0.016][k], pivot, 1e-3),
    ]);
    return { comparisons };
  },
};

export const figure32: Reproduction = {
  id: 'hierarchical-matrices/fig-3.2',
  title: 'Cross approximation against the SVD',
  source,
  where: 'Figure 3.2',
  setup:
    'The kernel 1/‖x − y‖ between 120 random points in each of two unit cubes, whose centres are 6 apart. The book does not give its points, so only the shape is compared.',
  run({ random }) {
    const [points, others] = range(2).map(() => uniformMatrix(random, 120, 3));
    const A = separatedKernel(points, others, 6);
    const [ranks, { sigma }] = [range(30, 1), svd(A)];
    const best = ranks.map((k) => plainNorm(sigma.subarray(k)) / plainNorm(sigma));
    const rules: [string, RowRule][] = [
      ['unisolvent rows', rowsInOrder(unisolventRows(points, ranks.length))],
      ['largest of the last column', largestOfLastColumn],
      ['full pivoting', largestOfResidual(A)],
    ];
    const curves = rules.map(([name, nextRow]) => {
      const { X, Y } = crossApproximation(A, new Arithmetic('fp64'), { maxRank: ranks.length, nextRow }).approximation;
      const errors = ranks.map((k) =>
        relativeError(new LowRank(X.pickColumns(range(k)), Y.pickColumns(range(k))).toDense(), A),
      );
      return { name, errors };
    });
    const series = [...curves, { name: 'SVD', errors: best }].map(
      ({ name, errors }): Series => ({ name, points: ranks.map((k, i) => [k, errors[i]]) }),
    );
    const decay = (errors: number[]): number => Math.log(errors[0] / errors[ranks.length - 1]);
    return {
      comparisons: curves.map(({ name, errors }) =>
        withinRange(
          `${name}: digits gained by rank 30, relative to the SVD`,
          'exponential decay, near the SVD',
          decay(errors) / decay(best),
          0.7,
          1.1,
        ),
      ),
      charts: [
        { title: 'Error against rank', x: { label: 'rank', log: false }, y: { label: '‖A − S_k‖_F / ‖A‖_F' }, series },
      ],
    };
  },
};

export const example47: Reproduction = {
  id: 'hierarchical-matrices/example-4.7',
  title: 'The inverse of a tridiagonal matrix has blockwise rank 1',
  source,
  where: 'Example 4.7',
  setup: 'Algorithm 2.8 on tridiag(−1, 2, −1) of order 8, with scalar leaves and every sum cut to rank 1.',
  run() {
    const fp = new Arithmetic('fp64');
    const A = buildHMatrix(blockTreeOf(8, { leafSize: 1 }), sparseSource(SparseMatrix.fromDense(tridiagonal(8, 2))));
    const C = expand(hierarchicalInverse(A, { fp, truncate: truncationToRank(1, fp) }));
    const published = Matrix.build(8, 8, (i, j) => ((Math.min(i, j) + 1) * (8 - Math.max(i, j))) / 9);
    return {
      comparisons: [
        withinRange(
          'relative distance from min(i, j) (9 − max(i, j)) / 9',
          'exact',
          relativeError(C, published),
          0,
          1e-14,
        ),
      ],
    };
  },
};
