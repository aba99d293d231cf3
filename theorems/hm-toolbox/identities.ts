/** Sections 4.1 and 4.4: the products that are exact. Integer generators make them exact in fp64 too. */
import { type HMatrix, leafBlocks, timesDense } from '../../src/algorithms/hierarchical/h-matrix.js';
import { kronecker } from '../../src/algorithms/hodlr/khatri-rao.js';
import { hodlrHadamard } from '../../src/algorithms/hodlr/operations.js';
import { evenSplitting, type Splitting, squareSplitting, treeFromEnds } from '../../src/algorithms/hodlr/splitting.js';
import { type Hss, hssTimes } from '../../src/algorithms/hss/hss-matrix.js';
import { hssHadamard } from '../../src/algorithms/hss/operations.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { Random } from '../../src/arithmetic/random.js';
import type { Draw } from '../../src/generators/draw.js';
import type { Matrix } from '../../src/matrix/matrix.js';
import { equal, satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { D } from '../common/formats.js';
import { exactHMatrix } from '../common/hodlr.js';
import { source } from './source.js';
import {
  drawRanks,
  drawSplitting,
  exactHss,
  hodlrOf,
  hssRanks,
  mapNodes,
  type PlainHodlr,
  randomHodlr,
  randomHss,
  smallIntegers,
} from './structures.js';

/** Two unrelated matrices on one tree. */
export interface InBothFormats {
  readonly hodlr: PlainHodlr;
  readonly hss: Hss;
}

export function inBothFormats(splitting: Splitting, rank: () => number, random: Random): InBothFormats {
  const fill = smallIntegers(random);
  return { hodlr: randomHodlr(splitting, rank, fill), hss: randomHss(splitting, rank, fill) };
}

export function drawInBothFormats(draw: Draw, splitting: Splitting): InBothFormats {
  return inBothFormats(splitting, drawRanks(draw), draw.random());
}

export const INTEGERS = 'The generators are small integers, so that no operation rounds.';

/** An empty leaf, and leaves of order 1 and 2. */
export const RAGGED = squareSplitting(treeFromEnds([2, 4, 5, 5, 9, 9, 12, 13]));

interface ProductCase extends InBothFormats {
  readonly v: Matrix;
}

function productCase(splitting: Splitting, k: number): ProductCase {
  const random = new Random(1);
  return { ...inBothFormats(splitting, () => k, random), v: smallIntegers(random)(splitting.cols.size, 1) };
}

function multiply({ hodlr, hss, v }: ProductCase, machine: Machine): Record<'hodlr' | 'hss', Matrix> {
  const fp = machine.arithmetic('u', D);
  return { hodlr: timesDense(hodlrOf(hodlr), v, fp), hss: hssTimes(hss, v, fp) };
}

function withoutDeepestCores(input: ProductCase, machine: Machine): ReturnType<typeof multiply> {
  const hss = mapNodes(input.hss, (node) =>
    node.children[0]?.children.length === 0 ? { ...node, D: node.D.map(() => 0) } : node,
  );
  return multiply({ ...input, hss }, machine);
}

export const section41 = defineClaim({
  id: 'hm-toolbox/sec-4.1',
  title: 'The HODLR and HSS products with a vector',
  kind: 'identity',
  source,
  where: 'Section 4.1 and Figure 6',
  statement: String.raw`\mathrm{HODLR\_MATVEC}(A, v) = A v, \qquad \mathrm{HSS\_MATVEC}(A, v) = A v`,
  hypotheses: [
    INTEGERS,
    'Leaves may be uneven or empty, ranks may vary, and the matrix may be rectangular.',
    'The HSS product applies the cores of all levels 1 to p, as the text says. The loop bounds in Figure 6 are read accordingly.',
  ],
  generate(draw): ProductCase {
    const splitting = drawSplitting(draw, draw.integer(1, 3));
    const v = smallIntegers(draw.random())(splitting.cols.size, draw.size(3));
    return { ...drawInBothFormats(draw, splitting), v };
  },
  editable: [],
  run: multiply,
  plot: { axis: 'n', x: ({ v }) => v.rows, series: () => 'HODLR and HSS' },
  extremal: () => [
    productCase(RAGGED, 3),
    productCase(evenSplitting(2, 2, 1), 1),
    productCase(evenSplitting(3, 3, 3), 1),
  ],
  measure: ({ hodlr, hss, v }, y, ref) => [
    equal('HODLR: y = A v', exactHMatrix(ref, hodlrOf(hodlr)).times(v), y.hodlr),
    equal('HSS: y = A v', exactHss(ref, hss).times(v), y.hss),
  ],
  mutants: [{ name: 'the cores of level p are skipped', run: withoutDeepestCores }],
});

interface PairCase {
  readonly A: InBothFormats;
  readonly B: InBothFormats;
}

function pairCase(splitting: Splitting, kA: number, kB: number): PairCase {
  const random = new Random(1);
  return { A: inBothFormats(splitting, () => kA, random), B: inBothFormats(splitting, () => kB, random) };
}

function hadamard({ A, B }: PairCase, machine: Machine): { hodlr: HMatrix; hss: Hss } {
  const fp = machine.arithmetic('u', D);
  return { hodlr: hodlrHadamard(hodlrOf(A.hodlr), hodlrOf(B.hodlr), fp), hss: hssHadamard(A.hss, B.hss, fp) };
}

function withCoresOf(A: Hss, other: Hss): Hss {
  return { ...A, D: other.D, children: A.children.map((child, k) => withCoresOf(child, other.children[k])) };
}

function hodlrRanks(A: HMatrix): number[] {
  return leafBlocks(A).flatMap(({ block }) => (block instanceof LowRank ? [block.rank] : []));
}

export const equation4 = defineClaim({
  id: 'hm-toolbox/eq-4',
  title: 'The Hadamard product of HODLR and of HSS matrices',
  kind: 'identity',
  source,
  where: '(4) and Figure 9',
  statement: String.raw`U_1 B_1 V_1^T \circ U_2 B_2 V_2^T = (U_1 \odot^T U_2)(B_1 \otimes B_2)(V_1 \odot^T V_2)^T`,
  hypotheses: ['The two matrices have the same trees. Their ranks multiply, node by node.', INTEGERS],
  repair:
    'An HSS translation operator is the Kronecker product of the top halves, stacked on that of the bottom halves, and the cores of level p are included.',
  generate(draw): PairCase {
    const splitting = drawSplitting(draw, draw.integer(1, 3));
    return { A: drawInBothFormats(draw, splitting), B: drawInBothFormats(draw, splitting) };
  },
  editable: [],
  run: hadamard,
  plot: { axis: 'n', x: ({ A }) => A.hss.cols, series: () => 'HODLR and HSS' },
  extremal: () => [pairCase(RAGGED, 2, 3)],
  measure({ A, B }, C, ref) {
    const [a, b] = [hodlrOf(A.hodlr), hodlrOf(B.hodlr)];
    const multiplied = ([kA, kB, kC]: number[][]): boolean => kC.every((k, node) => k === kA[node] * kB[node]);
    return [
      equal('HODLR: C = A ∘ B', exactHMatrix(ref, a).entrywiseTimes(exactHMatrix(ref, b)), exactHMatrix(ref, C.hodlr)),
      equal('HSS: C = A ∘ B', exactHss(ref, A.hss).entrywiseTimes(exactHss(ref, B.hss)), exactHss(ref, C.hss)),
      satisfied('HODLR ranks multiply', multiplied([a, b, C.hodlr].map(hodlrRanks))),
      satisfied('HSS ranks multiply', multiplied([A.hss, B.hss, C.hss].map(hssRanks))),
    ];
  },
  mutants: [
    {
      name: 'the Kronecker order is swapped in the cores only',
      run({ A, B }, machine) {
        const C = hadamard({ A, B }, machine);
        return { ...C, hss: withCoresOf(C.hss, hadamard({ A: B, B: A }, machine).hss) };
      },
    },
  ],
  errata: [
    {
      name: 'translation-shape',
      stated: String.raw`R_{U}^{C} = R_{U}^{A} \otimes R_{U}^{B}`,
      explanation:
        'The last step of the derivation drops the zero columns of the row-wise product of the two block diagonal bases, but keeps the matching rows of this product. It has 4k² rows, and the basis that it multiplies has 2k² columns: 16 against 8 for k = 2.',
      repair: 'Stack the Kronecker product of the top halves on that of the bottom halves.',
      counterexample: () => pairCase(evenSplitting(8, 8, 2), 2, 2),
      measure({ A, B }, C) {
        const printed = kronecker(A.hss.children[0].U, B.hss.children[0].U, new Arithmetic(D));
        const [first, second] = C.hss.children[0].children;
        return [equal('the translation operator fits its basis', printed.rows, first.U.cols + second.U.cols)];
      },
    },
  ],
});
