/** Sections 1.4 and 1.5: the sizes of cluster trees and block trees. */
import { type BlockTree, blockTree, buildHMatrix } from '../../src/algorithms/hierarchical/construction.js';
import { clusterPoints, gridPoints, type Split } from '../../src/algorithms/hierarchical/geometry.js';
import { type HMatrix, leafBlocks, nodesOf } from '../../src/algorithms/hierarchical/h-matrix.js';
import { sparsityConstant } from '../../src/algorithms/hierarchical/structure.js';
import { type Cluster, flatTree, leavesOf } from '../../src/algorithms/lowrank/cluster-tree.js';
import { zeroBlock } from '../../src/algorithms/lowrank/low-rank.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { type Real, real } from '../../src/reference/real.js';
import { atMost, type Check, satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import { blockTreeOf, drawPoints, drawShape, gridShape, type Shape, seriesOf, shapeFor } from './operands.js';
import { source } from './source.js';

interface TreeCase {
  readonly points: Matrix;
  readonly leafSize: number;
  /** `flat` is the one level of BLR, whose degree exceeds 2. */
  readonly split: Split | 'flat';
}

function buildTree({ points, leafSize, split }: TreeCase): Cluster {
  const flat = split === 'flat' && points.rows > leafSize;
  return flat
    ? flatTree(points.rows, leafSize)
    : clusterPoints(points, leafSize, split === 'flat' ? 'median' : split).tree;
}

export function clustersOf(t: Cluster, level = 0): (Cluster & { level: number })[] {
  return [{ ...t, level }, ...t.children.flatMap((son) => clustersOf(son, level + 1))];
}

export function depthOf(t: Cluster): number {
  return 1 + Math.max(0, ...t.children.map(depthOf));
}

function isPartitioned({ start, size, children }: Cluster): boolean {
  const ends = [start, ...children.map((son) => son.start + son.size)];
  return children.every((son, k) => son.size > 0 && son.start === ends[k]) && ends.at(-1) === start + size;
}

/** size ξ^level ≤ n, in integers: ξ = R (q − 1) + 1 is a quotient of two. */
function shrinksByXi(label: string, tree: Cluster, size: number, level: number): Check {
  const families = clustersOf(tree).flatMap(({ children }) =>
    children.length > 0 ? [children.map((son) => son.size)] : [],
  );
  const q = Math.min(...families.map((sizes) => sizes.length));
  const ratios = families.map((sizes) => [Math.min(...sizes), Math.max(...sizes)]);
  const [small, large] = ratios.reduce((a, b) => (b[0] * a[1] < a[0] * b[1] ? b : a), [1, 1]);
  const power = (base: number): Real => (level === 0 ? real(1) : real(base).pow(level));
  const relativeTo = power(large);
  return atMost(label, power(small * (q - 1) + large).times(size), relativeTo.times(tree.size), { relativeTo });
}

/** Each split takes off one point, as the gaps shrink faster than their number grows. */
function oneAtATime(n: number): TreeCase {
  return { points: Matrix.build(n, 1, (i) => (2 * n) ** (n / 2 - i)), leafSize: 1, split: 'centroid' };
}

function changedSons(t: Cluster, change: (sons: readonly Cluster[], t: Cluster) => Cluster[]): Cluster {
  if (t.children.length === 0) return t;
  const sons = t.children.map((son) => changedSons(son, change));
  return { ...t, children: change(sons, t) };
}

export const lemma120 = defineClaim<TreeCase, Cluster>({
  id: 'hierarchical-matrices/lem-1.20',
  title: 'Depth and size of a cluster tree',
  kind: 'cost',
  source,
  where: 'Lemmas 1.18 and 1.20',
  statement: String.raw`|t| \le n \xi^{-\ell}, \quad L \le \log_\xi \frac{n}{m} + 1, \quad |T| \le \frac{q |\mathcal L(T)| - 1}{q - 1}, \quad \xi = R (q - 1) + 1`,
  hypotheses: [
    'q ≥ 2 is the least degree, and R the least ratio of the sizes of siblings.',
    'm is the size of the smallest cluster.',
  ],
  repair:
    'We write m for the n_min of Remark 1.17, the least size of a cluster. In Definition 1.15 and Theorem 2.6, n_min limits the size of a leaf from above.',
  editable: [],
  generate: (draw) => ({
    points: drawPoints(draw, draw.size(80)),
    leafSize: draw.integer(1, 8),
    split: draw.pick(['median', 'centroid', 'flat']),
  }),
  fromMatrix: (A) => [{ points: gridPoints(A.rows, 1), leafSize: shapeFor(A).leafSize, split: 'median' }],
  matrixTreatment: 'Only its order is used.',
  run: buildTree,
  extremal: () => [
    { points: gridPoints(8, 2), leafSize: 1, split: 'centroid' },
    { points: gridPoints(12, 1), leafSize: 4, split: 'flat' },
    oneAtATime(24),
  ],
  measure({ points }, tree) {
    const [clusters, leaves] = [clustersOf(tree), leavesOf(tree)];
    const inner = clusters.filter(({ children }) => children.length > 0);
    const sound = tree.size === points.rows && inner.every((t) => t.children.length >= 2 && isPartitioned(t));
    const partition = satisfied('the sons of each cluster partition it', sound);
    if (!sound || inner.length === 0) return [{ ...partition, vacuous: sound }];
    const [q, L] = [Math.min(...inner.map(({ children }) => children.length)), depthOf(tree)];
    const largest = (level: number): number => Math.max(...clusters.map((t) => (t.level === level ? t.size : 0)));
    return [
      partition,
      ...Array.from({ length: L - 1 }, (_, k) => shrinksByXi(`|t| ξ^ℓ on level ${k + 1}`, tree, largest(k + 1), k + 1)),
      shrinksByXi('m ξ^(L−1)', tree, Math.min(...leaves.map(({ size }) => size)), L - 1),
      atMost('(q − 1) |T|', (q - 1) * clusters.length, q * leaves.length - 1),
    ];
  },
  mutants: [
    {
      name: 'an index is lost at odd sizes',
      run: (input) =>
        changedSons(buildTree(input), (sons, t) =>
          sons.map((son) => ({ ...son, size: Math.min(son.size, t.size >> 1) })),
        ),
    },
    {
      name: 'a split leaves a son empty',
      run: (input) =>
        changedSons(buildTree(input), (sons, t) => [
          { ...t, size: 0, children: [] },
          { ...t, children: sons },
        ]),
    },
  ],
  errata: [
    {
      name: 'eq-1.15',
      stated: String.raw`\sum_{t \in T} \min\{c, |t|^2\} \le 3 \sqrt c \, n \text{ for every cluster tree}`,
      explanation:
        '(1.15) in Lemma 1.21 is stated for all cluster trees, but proved for perfectly balanced ones. Where each split takes off one of 64 indices, c = 1024 gives 44271 against 6144.',
      repair: 'Assume a perfectly balanced tree, as the proof does.',
      counterexample: () => oneAtATime(64),
      measure(_, tree) {
        const sum = clustersOf(tree).reduce((total, { size }) => total + Math.min(1024, size ** 2), 0);
        return [atMost('Σ min(c, |t|²)', sum, 3 * Math.sqrt(1024) * tree.size)];
      },
    },
  ],
  plot: { axis: 'n', x: ({ points }) => points.rows, series: ({ split }) => split },
});

interface PartitionCase {
  readonly n: number;
  readonly shape: Shape;
}

/**
 * Example 1.36 made explicit for grid cells. Clusters are boxes with sides of h or 2h, and the father of a block is not
 * admissible, so along each axis it lies within diam / η of the diagonal.
 */
function sparsityOnGrid(dimension: number, eta: number): number {
  return 2 * (2 * Math.ceil((2 * Math.sqrt(dimension)) / eta) + 1) ** dimension;
}

export function zerosOn(tree: BlockTree): HMatrix {
  return buildHMatrix(tree, {
    dense: ({ t, s }) => new Matrix(t.size, s.size),
    lowRank: ({ t, s }) => zeroBlock(t.size, s.size),
  });
}

export const lemma139 = defineClaim<PartitionCase, BlockTree>({
  id: 'hierarchical-matrices/lem-1.39',
  title: 'Number of blocks, and the sparsity constant',
  kind: 'cost',
  source,
  where: 'Lemma 1.39 and Example 1.36',
  statement: String.raw`|P| \le |T_{I \times I}| \le 2 c_\mathrm{sp} |\mathcal L(T_I)|; \quad c_\mathrm{sp} \le 2 \bigl(2 \lceil 2 \sqrt d / \eta \rceil + 1\bigr)^d \text{ on a grid}`,
  hypotheses: [
    'c_sp counts inner blocks as well as leaves.',
    'For the second bound, the indices are the cells of a grid with 2^p on each side.',
  ],
  repair: 'Example 1.36 bounds c_sp by a multiple of (2 + 1/η)^d that depends on the mesh. The form for grids is ours.',
  editable: [],
  generate(draw) {
    const n = draw.size(64);
    if (!draw.boolean()) return { n, shape: drawShape(draw, n) };
    const d = draw.integer(1, 2);
    const { leafSize, geometry } = gridShape(2 ** draw.integer(1, 8 / d), d, draw.integer(2, 8));
    return { n: geometry.points.rows, shape: { leafSize, geometry: { ...geometry, eta: draw.uniform(4, 1) } } };
  },
  fromMatrix: (A) => [{ n: A.rows, shape: shapeFor(A) }],
  matrixTreatment: 'Only its order is used.',
  run: ({ n, shape }) => blockTreeOf(n, shape),
  extremal: () => [
    { n: 256, shape: { leafSize: 1 } },
    { n: 256, shape: gridShape(256, 1, 4) },
    { n: 256, shape: gridShape(16, 2, 4) },
  ],
  measure({ n, shape: { geometry } }, tree) {
    const A = zerosOn(tree);
    const [csp, covered] = [sparsityConstant(A), new Uint8Array(n * n)];
    const cover = ({ t, s, sons }: BlockTree): void => {
      if (sons) for (const son of sons.flat()) cover(son);
      else
        for (let i = t.start; i < t.start + t.size; i++)
          for (let j = 0; j < s.size; j++) covered[i * n + s.start + j]++;
    };
    cover(tree);
    const checks = [
      satisfied(
        'the leaves tile the matrix',
        covered.every((count) => count === 1),
      ),
      atMost('|P|', leafBlocks(A).length, 2 * csp * leavesOf(tree.t).length),
      atMost('|T|', nodesOf(A).length, 2 * csp * leavesOf(tree.t).length),
    ];
    if (!geometry) return [...checks, satisfied('c_sp ≤ 2 under weak admissibility', csp <= 2)];
    return geometry.cell
      ? [...checks, atMost('c_sp', csp, sparsityOnGrid(geometry.points.cols, geometry.eta))]
      : checks;
  },
  mutants: [
    {
      name: 'admissible blocks are subdivided further',
      run({ n, shape }) {
        const { t, s } = blockTreeOf(n, shape);
        return blockTree(t, s, () => false);
      },
    },
  ],
  plot: { axis: 'n', x: ({ n }) => n, series: seriesOf },
});
