/** Sections 2 and 3: the cost of block operations, and of the standard factorization. */
import {
  type BlockOf,
  difference,
  expanded,
  isFactored,
  leftPart,
  productFrom,
  rightPart,
} from '../../src/algorithms/blr/factored-blocks.js';
import { PAIRINGS, StandardLu } from '../../src/algorithms/blr/standard-lu.js';
import type { FastKernels, Shape } from '../../src/algorithms/dense/strassen.js';
import { atMost, equal } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import {
  AGAINST_N,
  ANY_WAY,
  BALANCED,
  beforeAndAfter,
  type Counted,
  countingKernels,
  countStandard,
  drawGrowth,
  GROWTH,
  type GrowthCase,
  growsWithin,
  MODEL,
  type Powers,
  type Problem,
  patternOf,
  STRASSEN_IN_N,
  STRASSEN_IN_R,
  storedEntriesOf,
  totalFlops,
  withoutStrassen,
} from './counting.js';
import { source } from './source.js';

const shared = { kind: 'cost', source, cases: 8, plot: AGAINST_N } as const;

interface BlockCosts {
  /** In the order of `PAIRINGS`. */
  readonly products: number[];
  readonly sums: number[];
  readonly entries: number;
}

type Operand = (la: FastKernels<Shape>, block: BlockOf<Shape>) => BlockOf<Shape>;

function blockCosts(problem: Problem, operand: Operand = (_, block) => block): BlockCosts {
  const [la, recompressor] = countingKernels(problem);
  const [FR, LR] = patternOf({ ...problem, p: 2, band: 0 })[0];
  const costs = (operation: (A: BlockOf<Shape>, B: BlockOf<Shape>) => unknown): number[] =>
    [
      [FR, FR],
      [LR, FR],
      [FR, LR],
      [LR, LR],
    ].map((pair) => {
      const before = la.operations;
      operation(operand(la, pair[0]), operand(la, pair[1]));
      return la.operations - before;
    });
  return {
    products: costs((A, B) => productFrom(la, A, la.multiply(rightPart(la, A), leftPart(B)), B)),
    sums: costs((A, B) => {
      const sum = difference(la, A, B);
      return isFactored(sum) ? recompressor.block(sum) : sum;
    }),
    entries: storedEntriesOf(countStandard(problem).A),
  };
}

const SMALL: GrowthCase = { ...STRASSEN_IN_N, p: 16, b: 16 * 256 };

export const table21 = defineClaim<GrowthCase, BlockCosts[]>({
  ...shared,
  id: 'blr-fast-arithmetic/table-2.1',
  title: 'Cost of products and sums of blocks, and storage of a BLR matrix',
  where: 'Section 2 and Table 2.1',
  statement: String.raw`\begin{array}{c|ccc} & \text{FR-FR} & \text{LR-FR, FR-LR} & \text{LR-LR} \\ \hline \text{product} & O(b^\omega) & O(b^2 r^{\omega-2}) & O(b r^{\omega-1}) \\ \text{sum} & O(b^2) & O(b^2 r^{\omega-2}) & O(b r^{\omega-1}) \end{array} \qquad \operatorname{size}(A) = O(n b + n^2 r / b)`,
  hypotheses: [MODEL, GROWTH, 'Storage is that of the LU factors.'],
  generate: (draw) => drawGrowth(draw, ANY_WAY),
  run: beforeAndAfter(blockCosts),
  extremal: () => [SMALL, { ...SMALL, doublings: [0, 0, 1] as const }, STRASSEN_IN_R],
  measure(input, costs) {
    const { p, b, r, band } = input;
    const laws = (w: number, ofDense: number): Powers[] => [
      [0, ofDense, 0],
      [0, 2, w - 2],
      [0, 2, w - 2],
      [0, 1, w - 1],
    ];
    const dense = p + 2 * band * p - band * (band + 1);
    return [
      ...PAIRINGS.flatMap((name, k) => [
        ...growsWithin(
          `an ${name} product`,
          input,
          costs.map(({ products }) => products[k]),
          (w) => [laws(w, w)[k]],
        ),
        ...growsWithin(
          `an ${name} sum`,
          input,
          costs.map(({ sums }) => sums[k]),
          (w) => [laws(w, 2)[k]],
        ),
      ]),
      ...growsWithin(
        'the storage',
        input,
        costs.map(({ entries }) => entries),
        () => [
          [1, 2, 0],
          [2, 1, 1],
        ],
      ),
      equal(
        'b² entries for each dense block, and 2 b r for each other',
        costs[0].entries,
        dense * b * b + (p * p - dense) * 2 * b * r,
      ),
    ];
  },
  mutants: [
    { name: 'low-rank blocks are expanded first', run: beforeAndAfter((problem) => blockCosts(problem, expanded)) },
    withoutStrassen(blockCosts),
  ],
});

class DenseMixedProducts extends StandardLu<Shape> {
  protected override product(left: BlockOf<Shape>, Z: Shape, right: BlockOf<Shape>): BlockOf<Shape> {
    const product = super.product(left, Z, right);
    return isFactored(left) === isFactored(right) ? product : expanded(this.la, product);
  }
}

export const table31 = defineClaim<GrowthCase, Counted[]>({
  ...shared,
  id: 'blr-fast-arithmetic/table-3.1',
  title: 'Number of products and subtractions of each type in the standard factorization',
  where: 'Table 3.1 and (3.3)',
  statement: String.raw`\begin{array}{c|cccc} & \text{FR-FR} & \text{LR-FR} & \text{FR-LR} & \text{LR-LR} \\ \hline \text{products} & O(p) & O(p^2) & O(p^2) & O(p^3) \\ \text{subtractions} & O(p) & O(p) & O(p^2) & O(p^3) \end{array} \qquad \operatorname{cost}(\text{Update}) = O(p b^\omega + p^2 b^2 r^{\omega-2} + p^3 b r^{\omega-1})`,
  hypotheses: [
    MODEL,
    'With w dense blocks on each side of the diagonal, our constants are w², w/2, w/2 and 1/3 for the products, and w², 0, w + 1/2 and 1/3 for the subtractions.',
    GROWTH,
  ],
  generate: (draw) => ({ ...drawGrowth(draw, ANY_WAY), band: draw.pick([1, 0, 2]) }),
  run: beforeAndAfter(countStandard),
  extremal: () => [{ ...SMALL, band: 1 }, STRASSEN_IN_R],
  measure(input, counts) {
    const [{ p, band: w }, [{ products, subtractions }]] = [input, counts];
    const mostProducts = [w * w * p, (w * p * p) / 2, (w * p * p) / 2, Math.ceil(p ** 3 / 3)];
    const mostSubtractions = [w * w * p, 0, (w + 0.5) * p * p, Math.ceil(p ** 3 / 3)];
    const updates = counts.map(({ flops }) => flops.product + flops['FR subtraction'] + flops['LR subtraction']);
    return [
      ...PAIRINGS.flatMap((name, k) => [
        atMost(`${name} products`, products[k], mostProducts[k]),
        atMost(`${name} subtractions`, subtractions[k], mostSubtractions[k]),
      ]),
      equal(
        'there are (p − 1) p (2p − 1) / 6 products in all',
        products.reduce((a, b) => a + b),
        ((p - 1) * p * (2 * p - 1)) / 6,
      ),
      ...growsWithin('the cost of the updates', input, updates, (w) => [
        [1, w, 0],
        [2, 2, w - 2],
        [3, 1, w - 1],
      ]),
    ];
  },
  mutants: [
    {
      name: 'a dense block times a low-rank one is stored dense',
      run: beforeAndAfter((problem) => countStandard(problem, DenseMixedProducts)),
    },
    withoutStrassen(countStandard),
  ],
});

export const theorem31 = defineClaim<GrowthCase, Counted[]>({
  ...shared,
  id: 'blr-fast-arithmetic/thm-3.1',
  title: 'The standard factorization is quadratic in n, even with fast products',
  where: 'Theorem 3.1',
  statement: String.raw`\operatorname{cost}(\text{Algorithm 3.1}) = O(n^2 r^{\omega - 2})`,
  hypotheses: [
    MODEL,
    'b is a fixed multiple of √(n r). The law is taken as the three terms of the proof, which are then all of its order.',
    GROWTH,
  ],
  generate: (draw) => drawGrowth(draw, BALANCED),
  run: beforeAndAfter(countStandard),
  extremal: () => [SMALL, STRASSEN_IN_R],
  measure: (input, counts) =>
    growsWithin('the cost', input, counts.map(totalFlops), (w) => [
      [1, w, 0],
      [2, 2, w - 2],
      [3, 1, w - 1],
    ]),
  mutants: [
    {
      name: 'b stays fixed as n grows',
      run: (input) =>
        beforeAndAfter(({ p, b, ...rest }) => countStandard({ ...rest, p: (p * b) / input.b, b: input.b }))(input),
    },
    withoutStrassen(countStandard),
  ],
});
