/** Section 3.4: the constructors that are exact. */
import { type HMatrix, largestRank } from '../../src/algorithms/hierarchical/h-matrix.js';
import { type Bandwidths, entryOfMatrix } from '../../src/algorithms/hodlr/access.js';
import { hodlrFromBand, hodlrFromLowRank } from '../../src/algorithms/hodlr/construction.js';
import { squareSplitting } from '../../src/algorithms/hodlr/splitting.js';
import { hssFromBand, hssFromLowRank } from '../../src/algorithms/hss/construction.js';
import { type Hss, hssRank } from '../../src/algorithms/hss/hss-matrix.js';
import { binaryTree, type Cluster } from '../../src/algorithms/lowrank/cluster-tree.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { Random } from '../../src/arithmetic/random.js';
import { Matrix } from '../../src/matrix/matrix.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import { atMost, type Check, equal } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { D } from '../common/formats.js';
import { exactHMatrix } from '../common/hodlr.js';
import { exactBlock } from '../common/measures.js';
import { INTEGERS, RAGGED } from './identities.js';
import { source } from './source.js';
import { drawTree, exactHss, smallIntegers } from './structures.js';

interface StructuredCase extends Bandwidths {
  readonly tree: Cluster;
  readonly band: Matrix;
  readonly U: Matrix;
  readonly V: Matrix;
}

function structuredCase(tree: Cluster, lower: number, upper: number, k: number, random: Random): StructuredCase {
  const [n, fill] = [tree.size, smallIntegers(random)];
  const band = Matrix.build(n, n, (i, j) => (i - j <= lower && j - i <= upper ? random.integer(1, 9) : 0));
  return { tree, lower, upper, band, U: fill(n, k), V: fill(n, k) };
}

function construct(input: StructuredCase, machine: Machine): { hodlr: HMatrix; hss: Hss }[] {
  const { tree, band, U, V } = input;
  const [fp, entry, splitting] = [machine.arithmetic('u', D), entryOfMatrix(band), squareSplitting(tree)];
  const product = new LowRank(U, V);
  return [
    { hodlr: hodlrFromBand(entry, input, tree), hss: hssFromBand(entry, input, tree) },
    { hodlr: hodlrFromLowRank(product, splitting, fp), hss: hssFromLowRank(product, splitting, fp) },
  ];
}

export const section34 = defineClaim({
  id: 'hm-toolbox/sec-3.4',
  title: 'Banded and low-rank matrices are represented exactly, with known ranks',
  kind: 'cost',
  source,
  where: 'Section 3.4',
  statement: String.raw`k_\mathrm{HODLR} \le \max(b_l, b_u), \quad k_\mathrm{HSS} \le b_l + b_u; \qquad A = U V^T \text{ with } k \text{ columns} \implies k_\mathrm{HODLR}, k_\mathrm{HSS} \le k`,
  hypotheses: ['The band may be wider than a leaf, or be the diagonal alone.', INTEGERS],
  generate: (draw) =>
    structuredCase(
      drawTree(draw, draw.integer(1, 3)),
      draw.integer(0, 6),
      draw.integer(0, 6),
      draw.integer(0, 3),
      draw.random(),
    ),
  editable: [],
  run: construct,
  plot: { axis: 'b_l + b_u + 1', x: ({ lower, upper }) => lower + upper + 1, series: () => 'rank' },
  extremal: () => [
    structuredCase(binaryTree(32, 4), 1, 2, 2, new Random(1)),
    structuredCase(RAGGED.rows, 5, 0, 1, new Random(1)),
  ],
  measure({ band, lower, upper, U, V }, [banded, lowRank], ref) {
    const checks = (name: string, A: Enclosure, built: typeof banded, kHodlr: number, kHss: number): Check[] => [
      equal(`${name}: the HODLR form is exact`, A, exactHMatrix(ref, built.hodlr)),
      equal(`${name}: the HSS form is exact`, A, exactHss(ref, built.hss)),
      atMost(`${name}: HODLR rank`, largestRank(built.hodlr), kHodlr),
      atMost(`${name}: HSS rank`, hssRank(built.hss), kHss),
    ];
    return [
      ...checks('banded', ref.of(band), banded, Math.max(lower, upper), lower + upper),
      ...checks('low rank', exactBlock(ref, new LowRank(U, V)), lowRank, U.cols, U.cols),
    ];
  },
  mutants: [
    {
      name: 'b_l and b_u are swapped',
      run: (input, machine) => construct({ ...input, lower: input.upper, upper: input.lower }, machine),
    },
  ],
});
