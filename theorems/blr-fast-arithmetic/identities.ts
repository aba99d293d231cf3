/** Sections 4.2 and 4.3: accumulating changes the order of the work, and not its result. */
import { AccumulatedLu } from '../../src/algorithms/blr/accumulated-lu.js';
import type { BlrMatrix } from '../../src/algorithms/blr/blr-matrix.js';
import {
  type BlockOf,
  expanded,
  type Granularity,
  isFactored,
  leftPart,
  productFrom,
  rightPart,
  TOGETHER,
} from '../../src/algorithms/blr/factored-blocks.js';
import { factorsOf, StandardLu } from '../../src/algorithms/blr/standard-lu.js';
import { RoundedKernels } from '../../src/algorithms/dense/strassen.js';
import { flatTree, leavesOf } from '../../src/algorithms/lowrank/cluster-tree.js';
import { Random } from '../../src/arithmetic/random.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { partition, range } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { atMost, equal, satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { D } from '../common/formats.js';
import { exactRecompressor, PRIME, PrimeField } from './prime-field.js';
import { source } from './source.js';

type Block = BlockOf<Matrix>;

function integers(random: Random, rows: number, cols: number, least: number, most: number): Matrix {
  return Matrix.build(rows, cols, () => random.integer(least, most));
}

/** Dense one time in four, and otherwise of any rank from 0 to 3. */
function randomBlock(random: Random, rows: number, cols: number, least: number, most: number): Block {
  const rank = random.integer(0, 3);
  if (random.integer(0, 3) === 0) return integers(random, rows, cols, least, most);
  return { X: integers(random, rows, rank, least, most), Y: integers(random, cols, rank, least, most) };
}

function exact(ref: Oracle, block: Block): Enclosure {
  return isFactored(block) ? ref.of(block.X).times(block.Y.transpose()) : ref.of(block);
}

interface Panels {
  /** A_ik and A_kj. */
  readonly column: readonly Block[];
  readonly row: readonly Block[];
  readonly cutoff: number;
}

function randomPanels(random: Random, blocks: number, b: number, cutoff: number): Panels {
  const panel = (): Block[] => range(blocks).map(() => randomBlock(random, b, b, -9, 9));
  return { column: panel(), row: panel(), cutoff };
}

function products({ column, row, cutoff }: Panels, machine: Machine, multiply = TOGETHER.multiply): Block[][] {
  const la = new RoundedKernels(machine.arithmetic('u', D), cutoff);
  const Z = multiply(
    la,
    column.map((block) => rightPart(la, block)),
    row.map(leftPart),
  );
  return column.map((left, i) => row.map((right, j) => productFrom(la, left, Z[i][j], right)));
}

const withEqualOffsets: Granularity['multiply'] = (la, V, W) => {
  const Z = la.multiply(la.join(V.map((part) => [part])), la.join([W]));
  return V.map(({ rows }, i) =>
    W.map(({ cols }, j) => la.block(Z, Math.min(i * V[0].rows, Z.rows), Math.min(j * W[0].cols, Z.cols), rows, cols)),
  );
};

export const equation44 = defineClaim({
  id: 'blr-fast-arithmetic/eq-4.4',
  title: 'One large product gives every product of a block column and a block row',
  kind: 'identity',
  source,
  where: '(4.4)',
  statement: String.raw`A_{ik} A_{kj} = Z_{ij},\ X_{ik} Z_{ij},\ Z_{ij} Y_{kj}^T \text{ or } X_{ik} Z_{ij} Y_{kj}^T \quad \text{for FR-FR, LR-FR, FR-LR and LR-LR}, \quad Z = V W`,
  hypotheses: [
    'The arithmetic is exact: the entries are small integers, in fp64. The product is classical or Strassen’s.',
  ],
  generate: (draw): Panels => randomPanels(draw.random(), draw.size(4), draw.size(7), draw.pick([64, 1, 2])),
  cases: 24,
  editable: [],
  run: (input, machine) => products(input, machine),
  plot: { axis: 'blocks in a panel', x: ({ row }) => row.length, series: ({ cutoff }) => `cutoff ${cutoff}` },
  extremal: () => [randomPanels(new Random(1), 5, 5, 1)],
  measure: ({ column, row }, P, ref) =>
    column.flatMap((left, i) =>
      row.flatMap((right, j) => [
        equal(`product (${i + 1}, ${j + 1})`, exact(ref, P[i][j]), exact(ref, left).times(exact(ref, right))),
        satisfied(
          `product (${i + 1}, ${j + 1}) is dense only if both blocks are`,
          isFactored(P[i][j]) === (isFactored(left) || isFactored(right)),
        ),
      ]),
    ),
  mutants: [
    { name: 'the offsets assume equal ranks', run: (input, machine) => products(input, machine, withEqualOffsets) },
  ],
});

interface ExactCase {
  readonly blocks: readonly (readonly Block[])[];
  readonly n: number;
  readonly b: number;
  readonly cutoff: number;
  /** The quasiseparable rank, if the matrix has that structure. */
  readonly r?: number;
}

function randomSystem(random: Random, n: number, b: number, cutoff: number, r?: number): ExactCase {
  const parts = partition(n, b);
  const any = (rows: number, cols: number): Matrix => integers(random, rows, cols, 0, PRIME - 1);
  const [P, Q, G, H] = range(4).map(() => parts.map(({ size }) => any(size, r ?? 0)));
  const blocks = parts.map((row, i) =>
    parts.map((col, j): Block => {
      if (i === j) return any(row.size, col.size);
      if (r === undefined) return randomBlock(random, row.size, col.size, 0, PRIME - 1);
      return i > j ? { X: P[i], Y: Q[j] } : { X: G[i], Y: H[j] };
    }),
  );
  return { blocks, n, b, cutoff, ...(r === undefined ? {} : { r }) };
}

interface ExactFactors {
  readonly A: Matrix;
  /** Of Algorithms 3.1 and 4.1, multiplied out. */
  readonly factors: readonly { L: Matrix; U: Matrix }[];
  /** Of any low-rank block of the factors, or any shared basis. */
  readonly largestRank: number;
}

function factorizeExactly(input: ExactCase, Algorithm = AccumulatedLu<Matrix>, Kernels = RoundedKernels): ExactFactors {
  const field = new PrimeField();
  const [la, recompressor] = [new RoundedKernels(field, input.cutoff), exactRecompressor(field)];
  const standard = new StandardLu(input.blocks, la, recompressor).factorize();
  const accumulated = new Algorithm(input.blocks, new Kernels(field, input.cutoff), recompressor).factorize();
  const dense = ({ blocks }: Pick<BlrMatrix | ExactCase, 'blocks'>): Matrix =>
    Matrix.fromBlocks(blocks.map((row) => row.map((block) => expanded<Matrix>(la, block))));
  const factors = [standard, accumulated].map((result) => factorsOf(result, leavesOf(flatTree(input.n, input.b))));
  const ranks = [
    ...[standard, accumulated].flatMap(({ A }) => A.flat()).map((block) => (isFactored(block) ? block.X.cols : 0)),
    ...[...accumulated.rowBases, ...accumulated.columnBases].map(({ V }) => V.cols),
  ];
  return {
    A: dense(input),
    factors: factors.map(({ L, U }) => ({ L: dense(L), U: dense(U) })),
    largestRank: Math.max(...ranks),
  };
}

class RowsOnly extends AccumulatedLu<Matrix> {
  protected override entersPanel(i: number, _j: number, k: number): boolean {
    return i === k;
  }
}

class WithoutMinus extends RoundedKernels {
  override negated(A: Matrix): Matrix {
    return A;
  }
}

export const equation46 = defineClaim({
  id: 'blr-fast-arithmetic/eq-4.6',
  title: 'In exact arithmetic, both BLR factorizations give the dense LU factors',
  kind: 'identity',
  source,
  where: '(4.6) and (4.8)',
  statement: String.raw`\sum_k X_{ik} Z_{ij}^{(k)} Y_{kj}^T = [X_{i1} \cdots X_{im}] \operatorname{diag}\bigl(Z_{ij}^{(1)}, \dots, Z_{ij}^{(m)}\bigr) [Y_{1j} \cdots Y_{mj}]^T, \quad \text{and so } L U = A`,
  hypotheses: [
    `The arithmetic is exact, modulo the prime ${PRIME}, and every recompression finds the exact rank.`,
    'No leading minor is zero. A unit lower L and an upper U with L U = A are then unique.',
    'For a quasiseparable matrix of rank r, no block and no shared basis may exceed that rank.',
  ],
  generate(draw): ExactCase {
    const [n, cutoff] = [draw.size(24), draw.pick([64, 2])];
    return randomSystem(
      draw.random(),
      n,
      Math.ceil(n / draw.integer(3, 6)),
      cutoff,
      draw.pick([undefined, undefined, 1, 2]),
    );
  },
  cases: 24,
  editable: [],
  run: (input) => factorizeExactly(input),
  plot: { axis: 'n', x: ({ n }) => n, series: ({ r }) => (r ? 'quasiseparable' : 'any pattern') },
  extremal: () => [randomSystem(new Random(1), 15, 4, 2, 2), randomSystem(new Random(1), 19, 4, 64)],
  measure: ({ r }, { A, factors, largestRank }, ref) => [
    ...factors.flatMap(({ L, U }, k) => {
      const [residual, name] = [ref.of(L).times(U).minus(A), `Algorithm ${3 + k}.1`];
      return [
        equal(
          `L U = A modulo the prime, ${name}`,
          residual,
          residual.approximate().map((x) => PRIME * Math.round(x / PRIME)),
        ),
        equal(`L is unit lower triangular, ${name}`, ref.triangle(L, { unit: true }), L),
        equal(`U is upper triangular, ${name}`, ref.triangle(U, { upper: true }), U),
      ];
    }),
    ...(r === undefined ? [] : [atMost('largest rank of a block or a basis', largestRank, r)]),
  ],
  mutants: [
    {
      name: 'updates are applied only when a block enters the next row',
      run: (input) => factorizeExactly(input, RowsOnly),
    },
    { name: 'the minus sign is dropped', run: (input) => factorizeExactly(input, AccumulatedLu, WithoutMinus) },
  ],
});
