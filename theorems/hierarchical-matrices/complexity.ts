/** Counted storage and operations against the orders of chapter 2. */
import { type Algebra, add, multiply } from '../../src/algorithms/hierarchical/algebra.js';
import { buildHMatrix, entrySource } from '../../src/algorithms/hierarchical/construction.js';
import { hierarchicalInverse, hierarchicalLu } from '../../src/algorithms/hierarchical/factorizations.js';
import { type HMatrix, storageOf, timesVector } from '../../src/algorithms/hierarchical/h-matrix.js';
import { levelsOf } from '../../src/algorithms/hierarchical/structure.js';
import { crossApproximation } from '../../src/algorithms/lowrank/cross-approximation.js';
import { truncationToRank } from '../../src/algorithms/lowrank/recompression.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { growthExponent } from '../../src/verify/checks.js';
import { type Reproduction, type Series, withinDistance } from '../../src/verify/reproduction.js';
import { blockTreeOf, decaying, gridShape } from './operands.js';
import { source } from './source.js';

const SIZES = [512, 1024, 2048, 4096, 8192];
const [RANK, LEAF_SIZE] = [3, 16];

function counted(operation: (A: HMatrix, algebra: Algebra) => unknown): (A: HMatrix) => number {
  return (A) => {
    const fp = new Arithmetic('fp64');
    operation(A, { fp, truncate: truncationToRank(RANK, fp) });
    return fp.operations;
  };
}

/** Each is published to be of the order n L^power. */
const QUANTITIES: readonly { name: string; power: number; count(A: HMatrix): number }[] = [
  { name: 'storage', power: 1, count: storageOf },
  { name: 'A x', power: 1, count: counted((A, { fp }) => timesVector(A, new Float64Array(A.cols).fill(1), fp)) },
  { name: 'A + A', power: 1, count: counted((A, algebra) => add(A, A, algebra)) },
  { name: 'A A', power: 2, count: counted((A, algebra) => multiply(A, A, algebra)) },
  { name: 'LU', power: 2, count: counted((A, algebra) => hierarchicalLu(A, algebra)) },
  { name: 'inverse', power: 2, count: counted(hierarchicalInverse) },
];

export const complexity: Reproduction = {
  id: 'hierarchical-matrices/complexity',
  title: 'Growth of storage and operations',
  source,
  where: 'Theorems 2.6, 2.8, 2.17 and 2.33, and sections 2.7.3 and 2.9',
  setup: `1 / (|i − j| + 1) of Example 2.3 by cross approximation, with η = 1, leaves of ${LEAF_SIZE} and rank ${RANK}. Every simulated operation is counted; the SVDs of the small cores are not. Each fitted exponent is compared with that of the published order over the same sizes. The dashed lines are those orders, through the last point.`,
  run() {
    const fp = new Arithmetic('fp64');
    const blocks = entrySource(decaying, (block) => crossApproximation(block, fp, { maxRank: RANK }).approximation);
    const matrices = SIZES.map((n) => buildHMatrix(blockTreeOf(n, gridShape(n, 1, LEAF_SIZE)), blocks));
    const studies = QUANTITIES.map(({ name, power, count }) => ({
      name,
      order: power === 1 ? 'n L' : 'n L²',
      counts: matrices.map((A) => count(A)),
      model: matrices.map((A) => A.rows * levelsOf(A) ** power),
    }));
    const last = SIZES.length - 1;
    const series = studies.flatMap(({ name, counts, model }): Series[] => [
      { name, points: SIZES.map((n, i) => [n, counts[i]]) },
      { name, style: 'dashed', points: SIZES.map((n, i) => [n, (model[i] * counts[last]) / model[last]]) },
    ]);
    return {
      comparisons: studies.map(({ name, order, counts, model }) =>
        withinDistance(
          `${name}: exponent in n, against ${order}`,
          growthExponent(SIZES, model),
          growthExponent(SIZES, counts),
          0.15,
        ),
      ),
      tables: [
        {
          title: 'Counts',
          columns: ['n', ...studies.map(({ name }) => name)],
          rows: SIZES.map((n, i) => [n, ...studies.map(({ counts }) => counts[i])]),
        },
      ],
      charts: [
        { title: 'Storage and operations', x: { label: 'n' }, y: { label: 'numbers stored, or operations' }, series },
      ],
    };
  },
};
