/** Sections 2.2 and 2.3: which matrices have which HODLR and HSS ranks. The ranks are found exactly. */
import {
  expand,
  type HMatrix,
  largestRank,
  leafBlocks,
  mapLeaves,
} from '../../src/algorithms/hierarchical/h-matrix.js';
import { inverse } from '../../src/algorithms/hodlr/matrix-functions.js';
import { mapLowRank } from '../../src/algorithms/hodlr/operations.js';
import { evenSplitting, type Splitting, squareSplitting } from '../../src/algorithms/hodlr/splitting.js';
import { hodlrToolbox } from '../../src/algorithms/hodlr/toolbox.js';
import { hssFromDense } from '../../src/algorithms/hss/construction.js';
import { hssToHodlr } from '../../src/algorithms/hss/conversion.js';
import { type Hss, hssRank } from '../../src/algorithms/hss/hss-matrix.js';
import { hssProduct, hssSum } from '../../src/algorithms/hss/operations.js';
import { hssToolbox } from '../../src/algorithms/hss/toolbox.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { truncationToRank } from '../../src/algorithms/lowrank/recompression.js';
import { compress } from '../../src/algorithms/lowrank/truncation.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { Random } from '../../src/arithmetic/random.js';
import { cutRows, stacked } from '../../src/matrix/blocks.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import { exactRank, type IntegerMatrix, integersOf, scaledInverse } from '../../src/reference/exact-rank.js';
import { assume, atMost, equal, satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { D } from '../common/formats.js';
import { exactHMatrix } from '../common/hodlr.js';
import { drawInBothFormats, INTEGERS, type InBothFormats, inBothFormats, RAGGED } from './identities.js';
import { source } from './source.js';
import {
  drawIntegerHss,
  drawSplitting,
  drawTree,
  exactHss,
  hodlrOf,
  hssRanks,
  mapNodes,
  plainOf,
  randomHss,
  smallIntegers,
} from './structures.js';

/** For every node of `tree`, root first: the exact rank of its block row of M, and of its block column. */
function exactHssRanks(M: IntegerMatrix, tree: Hss, row = 0, col = 0): number[] {
  const [inRows, inCols] = [
    (i: number) => i >= row && i < row + tree.rows,
    (j: number) => j >= col && j < col + tree.cols,
  ];
  const rank = (isRow: boolean): number =>
    exactRank(M.filter((_, i) => inRows(i) === isRow).map((entries) => entries.filter((_, j) => inCols(j) !== isRow)));
  const below = tree.children.flatMap((child, k, [first]) =>
    exactHssRanks(M, child, row + k * first.rows, col + k * first.cols),
  );
  return [rank(true), rank(false), ...below];
}

function exactHodlrRank(M: IntegerMatrix, like: HMatrix): number {
  const ranks = leafBlocks(like)
    .filter(({ block }) => block instanceof LowRank)
    .map(({ block, row, col }) => exactRank(M.slice(row, row + block.rows).map((r) => r.slice(col, col + block.cols))));
  return Math.max(0, ...ranks);
}

/** The entries of an integer matrix that is known exactly. */
function integers(A: Enclosure): IntegerMatrix {
  return integersOf(A.approximate().map(Math.round));
}

interface NestedCase {
  readonly splitting: Splitting;
  readonly A: Hss;
}

/** Nested bases to entries, and entries back to nested bases. */
function roundTrip({ A, splitting }: NestedCase, machine: Machine): { hodlr: HMatrix; rebuilt: Hss } {
  const fp = machine.arithmetic('u', D);
  const hodlr = hssToHodlr(A, fp);
  const dense = expand(hodlr);
  const tolerance = { epsilon: 2 ** -44, norm: 'spectral', relativeTo: plainNorm(dense.data) } as const;
  return { hodlr, rebuilt: hssFromDense(dense, splitting, (block) => compress(block, tolerance), fp) };
}

export const equation3 = defineClaim({
  id: 'hm-toolbox/eq-3',
  title: 'Nested bases exist exactly when the HSS block rows and columns have low rank',
  kind: 'identity',
  source,
  where: '(3) and Definition 2.3',
  statement: String.raw`A(I_i, I_j) = U_i S_{ij} V_j^T \text{ with nested bases of } k \text{ columns} \iff \operatorname{rank} A(I_i, I \setminus I_i), \operatorname{rank} A(I \setminus I_i, I_i) \le k`,
  hypotheses: [
    INTEGERS,
    'For the converse the bases are computed in fp64. They must have exactly the ranks, and give back A to 2⁻⁴⁰ ‖A‖.',
  ],
  generate(draw): NestedCase {
    const splitting = drawSplitting(draw, draw.integer(1, 3));
    return { splitting, A: drawIntegerHss(draw, splitting) };
  },
  editable: [],
  run: roundTrip,
  plot: { axis: 'n', x: ({ A }) => A.cols, series: ({ A }) => `k = ${hssRank(A)}` },
  extremal: () =>
    [RAGGED, evenSplitting(16, 16, 4)].map((splitting) => ({
      splitting,
      A: randomHss(splitting, () => 2, smallIntegers(new Random(1))),
    })),
  measure({ A }, { hodlr, rebuilt }, ref) {
    const exact = exactHss(ref, A);
    const [ranks, widths] = [exactHssRanks(integers(exact), A), hssRanks(A)];
    return [
      equal('the HODLR form has the same entries', exact, exactHMatrix(ref, hodlr)),
      satisfied(
        'no block row or column has a rank above its basis',
        ranks.every((rank, k) => rank <= widths[k]),
      ),
      satisfied('HODLR rank ≤ HSS rank', exactHodlrRank(integers(exact), hodlr) <= Math.max(...ranks)),
      satisfied(
        'bases of exactly those ranks are found',
        hssRanks(rebuilt).every((width, k) => width === ranks[k]),
      ),
      satisfied(
        'they give back A',
        exact
          .minus(exactHss(ref, rebuilt))
          .normF()
          .atMost(exact.normF().times(2 ** -40)),
      ),
    ];
  },
  mutants: [
    {
      name: 'the halves of a translation operator are swapped',
      run(input, machine) {
        const A = mapNodes(input.A, (node) => {
          const halves = cutRows(
            node.U,
            node.children.map(({ U }) => U.cols),
          );
          return halves.length === 0 ? node : { ...node, U: stacked(halves.toReversed()) };
        });
        return roundTrip({ ...input, A }, machine);
      },
    },
  ],
});

interface ClosureCase {
  /** Both are diagonally dominant. */
  readonly A: InBothFormats;
  readonly B: Hss;
  /** Whether the inverse of the HODLR matrix is known to have a larger rank. */
  readonly growsRank: boolean;
}

function dominant({ hodlr, hss }: InBothFormats): InBothFormats {
  const raised = (leaf: Matrix, like: HMatrix): Matrix => {
    const shift = 1 + 2 * Math.ceil(plainNorm(expand(like).data));
    return leaf.map((a, i, j) => (i === j ? a + shift : a));
  };
  const [first, second] = [hodlrOf(hodlr), hssToHodlr(hss, new Arithmetic(D))];
  return {
    hodlr: plainOf(mapLeaves(first, (block) => (block instanceof Matrix ? raised(block, first) : block))),
    hss: mapNodes(hss, (node) => (node.children.length === 0 ? { ...node, D: raised(node.D, second) } : node)),
  };
}

function operate({ A, B }: ClosureCase, machine: Machine): Record<'sum' | 'product' | 'hss', Hss> & { hodlr: HMatrix } {
  const fp = machine.arithmetic('u', D);
  return {
    sum: hssSum(A.hss, B, fp),
    product: hssProduct(A.hss, B, fp),
    hss: inverse(A.hss, hssToolbox(1e-12, fp)),
    hodlr: inverse(hodlrOf(A.hodlr), hodlrToolbox(1e-12, fp)),
  };
}

export const section23 = defineClaim({
  id: 'hm-toolbox/sec-2.3',
  title: 'Inversion keeps the HSS rank, and sums and products add the ranks',
  kind: 'cost',
  source,
  where: 'Sections 2.3 and 4.5',
  statement: String.raw`k_\mathrm{HSS}(A^{-1}) = k_\mathrm{HSS}(A), \qquad k_\mathrm{HSS}(A + B),\ k_\mathrm{HSS}(A B) \le k_A + k_B`,
  hypotheses: [
    'A and B have one tree for rows and columns, and κ₂(A) ≤ 3.',
    INTEGERS,
    'Inverses are also computed in both formats with ε = 1e-12, and must have ‖A X − I‖ ≤ 1e-9. The HODLR one may need a larger rank than A.',
  ],
  generate(draw): ClosureCase {
    const splitting = squareSplitting(drawTree(draw, draw.integer(1, 3), 3));
    return { A: dominant(drawInBothFormats(draw, splitting)), B: drawIntegerHss(draw, splitting), growsRank: false };
  },
  cases: 24,
  editable: [],
  run: operate,
  plot: { axis: 'n', x: ({ B }) => B.rows, series: () => 'rank' },
  extremal() {
    const [splitting, random] = [evenSplitting(24, 24, 3), new Random(1)];
    const B = randomHss(splitting, () => 2, smallIntegers(random));
    return [{ A: dominant(inBothFormats(splitting, () => 1, random)), B, growsRank: true }];
  },
  measure({ A, B, growsRank }, computed, ref) {
    const hodlr = hodlrOf(A.hodlr);
    const [a, b, h] = [exactHss(ref, A.hss), exactHss(ref, B), exactHMatrix(ref, hodlr)];
    const [hssInverse, hodlrInverse] = [a, h].map((M) => scaledInverse(integers(M)));
    assume(hssInverse !== undefined && hodlrInverse !== undefined, 'A is singular');
    const [ranks, both] = [exactHssRanks(integers(a), B), hssRank(A.hss) + hssRank(B)];
    const inverts = (M: Enclosure, X: Enclosure): boolean =>
      M.times(X).minus(ref.identity(M.rows)).normF().atMost(1e-9);
    return [
      equal('the HSS sum is exact', a.plus(b), exactHss(ref, computed.sum)),
      equal('the HSS product is exact', a.times(b), exactHss(ref, computed.product)),
      atMost('HSS rank of A + B', hssRank(computed.sum), both),
      atMost('HSS rank of A B', hssRank(computed.product), both),
      satisfied(
        'every block row and column of A⁻¹ has the rank of that of A',
        `${exactHssRanks(hssInverse, B)}` === `${ranks}`,
      ),
      atMost('HSS rank of the computed inverse', hssRank(computed.hss), Math.max(...ranks)),
      satisfied('HSS: ‖A X − I‖ ≤ 1e-9', inverts(a, exactHss(ref, computed.hss))),
      satisfied('HODLR: ‖A X − I‖ ≤ 1e-9', inverts(h, exactHMatrix(ref, computed.hodlr))),
      ...(growsRank
        ? [satisfied('the HODLR rank grows', exactHodlrRank(hodlrInverse, hodlr) > largestRank(hodlr))]
        : []),
    ];
  },
  mutants: [
    {
      name: 'the HODLR inverse is cut to the rank of A',
      run(input, machine) {
        const computed = operate(input, machine);
        const cut = truncationToRank(largestRank(hodlrOf(input.A.hodlr)), machine.arithmetic('u', D));
        return { ...computed, hodlr: mapLowRank(computed.hodlr, (block) => cut([block])) };
      },
    },
  ],
});
