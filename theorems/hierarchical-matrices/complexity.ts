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
import { type Findings, type Reproduction, type Series, withinDistance } from '../../src/verify/reproduction.js';
import { blockTreeOf, decaying, gridShape, type Shape } from './operands.js';
import { source } from './source.js';

const SIZES = [512, 1024, 2048, 4096, 8192];
const [RANK, LEAF_SIZE] = [2, 16];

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
  { name: 'LU', power: 2, count: counted((A, algebra) => hierarchicalLu(A, algebra)) },
  { name: 'A A', power: 2, count: counted((A, algebra) => multiply(A, A, algebra)) },
  { name: 'inverse', power: 2, count: counted(hierarchicalInverse) },
];

function study(
  tree: string,
  shapeOf: (n: number) => Shape,
  quantities: typeof QUANTITIES,
): Required<Omit<Findings, 'maps'>> {
  const fp = new Arithmetic('fp64');
  const blocks = entrySource(decaying, (block) => crossApproximation(block, fp, { maxRank: RANK }).approximation);
  const matrices = SIZES.map((n) => buildHMatrix(blockTreeOf(n, shapeOf(n)), blocks));
  const curves = quantities.map(({ name, power, count }) => ({
    name,
    order: power === 1 ? 'n L' : 'n L²',
    counts: matrices.map((A) => count(A)),
    model: matrices.map((A) => A.rows * levelsOf(A) ** power),
  }));
  const [title, last] = [`Storage and operations, ${tree}`, SIZES.length - 1];
  const series = curves.flatMap(({ name, counts, model }): Series[] => [
    { name, points: SIZES.map((n, i) => [n, counts[i]]) },
    { name, style: 'dashed', points: SIZES.map((n, i) => [n, (model[i] * counts[last]) / model[last]]) },
  ]);
  return {
    comparisons: curves.map(({ name, order, counts, model }) =>
      withinDistance(
        `${name}, ${tree}: exponent against that of ${order}`,
        growthExponent(SIZES, model),
        growthExponent(SIZES, counts),
        0.15,
      ),
    ),
    tables: [
      {
        title,
        columns: ['n', ...curves.map(({ name }) => name)],
        rows: SIZES.map((n, i) => [n, ...curves.map(({ counts }) => counts[i])]),
      },
    ],
    charts: [{ title, x: { label: 'n' }, y: { label: 'numbers stored, or operations' }, series }],
  };
}

export const complexity: Reproduction = {
  id: 'hierarchical-matrices/complexity',
  title: 'Growth of storage and operations',
  source,
  where: 'Theorems 2.6, 2.8, 2.17 and 2.33, and sections 2.7.3 and 2.9',
  setup: `1 / (|i − j| + 1) of Example 2.3 by cross approximation, at rank ${RANK} with leaves of ${LEAF_SIZE}. With η = 1, the product and the inverse are left to the deep profile. Every simulated operation is counted; the SVDs of the small cores are not. Each fitted exponent is compared with that of the published order over the same sizes. The dashed lines are those orders, through the last point.`,
  run({ deep }) {
    const studies = [
      study('η = 1', (n) => gridShape(n, 1, LEAF_SIZE), deep ? QUANTITIES : QUANTITIES.slice(0, 4)),
      study('weak admissibility', () => ({ leafSize: LEAF_SIZE }), QUANTITIES),
    ];
    return {
      comparisons: studies.flatMap(({ comparisons }) => comparisons),
      tables: studies.flatMap(({ tables }) => tables),
      charts: studies.flatMap(({ charts }) => charts),
    };
  },
};
