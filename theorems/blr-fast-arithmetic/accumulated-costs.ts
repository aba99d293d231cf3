/** Section 4: the cost of the accumulated factorization, kernel by kernel. */
import { AccumulatedLu, type SharedBasis } from '../../src/algorithms/blr/accumulated-lu.js';
import { type Granularity, SEPARATELY, TOGETHER } from '../../src/algorithms/blr/factored-blocks.js';
import { KERNELS, type Kernel } from '../../src/algorithms/blr/standard-lu.js';
import type { Shape } from '../../src/algorithms/dense/strassen.js';
import type { Draw } from '../../src/generators/draw.js';
import { type Check, equal } from '../../src/verify/checks.js';
import { defineClaim, type Mutant } from '../../src/verify/claim.js';
import {
  AGAINST_N,
  ANY_WAY,
  BALANCED,
  beforeAndAfter,
  type Counted,
  countAccumulated,
  countStandard,
  drawGrowth,
  GROWTH,
  type GrowthCase,
  growsWithin,
  MODEL,
  type Powers,
  STRASSEN_IN_N,
  STRASSEN_IN_R,
  totalFlops,
  withoutStrassen,
} from './counting.js';
import { source } from './source.js';

const shared = {
  kind: 'cost',
  source,
  hypotheses: [MODEL, GROWTH],
  generate: (draw: Draw): GrowthCase => drawGrowth(draw, ANY_WAY),
  cases: 8,
  run: beforeAndAfter(countAccumulated),
  plot: AGAINST_N,
  extremal: (): GrowthCase[] => [STRASSEN_IN_N, STRASSEN_IN_R],
} as const;

function kernelGrowth(
  kernel: Kernel,
  input: GrowthCase,
  counts: readonly Counted[],
  law: (w: number) => Powers[],
): Check[] {
  return growsWithin(
    `the ${kernel} kernel`,
    input,
    counts.map(({ flops }) => flops[kernel]),
    law,
  );
}

function separating(name: string, ...steps: readonly (keyof Granularity)[]): Mutant<GrowthCase, Counted[]> {
  const granularity = { ...TOGETHER, ...Object.fromEntries(steps.map((step) => [step, SEPARATELY[step]])) };
  return { name, run: beforeAndAfter((problem) => countAccumulated(problem, granularity)) };
}

const classical = withoutStrassen(countAccumulated);

export const equation43 = defineClaim({
  ...shared,
  id: 'blr-fast-arithmetic/eq-4.3',
  title: 'Cost of the accumulated triangular solves',
  where: '(4.3)',
  statement: String.raw`\operatorname{cost}(\text{Accumulated Solve}) = O(p b^\omega + p^2 b^{\omega-1} r)`,
  // With classical products the standard factorization is counted too, as a third result.
  run: (input) => [...shared.run(input), ...(input.cutoff === undefined ? [countStandard(input)] : [])],
  measure: (input, counts) => [
    ...kernelGrowth('solve', input, counts, (w) => [
      [1, w, 0],
      [2, w - 1, 1],
    ]),
    ...counts
      .slice(2)
      .map(({ flops }) => equal('classical solves cost the same block by block', flops.solve, counts[0].flops.solve)),
  ],
  mutants: [separating('the blocks are solved one by one', 'solve'), classical],
});

export const equation45 = defineClaim({
  ...shared,
  id: 'blr-fast-arithmetic/eq-4.5',
  title: 'Cost of the accumulated products',
  where: '(4.5)',
  statement: String.raw`\operatorname{cost}(\text{Accumulated Product}) = O(p^3 b^{\omega-2} r^2 + p^2 b^{\omega-1} r + p b^\omega)`,
  measure: (input, counts) =>
    kernelGrowth('product', input, counts, (w) => [
      [3, w - 2, 2],
      [2, w - 1, 1],
      [1, w, 0],
    ]),
  mutants: [separating('p² separate products', 'multiply'), classical],
});

export const equation47 = defineClaim({
  ...shared,
  id: 'blr-fast-arithmetic/eq-4.7',
  title: 'Cost of subtracting the accumulated updates from dense blocks',
  where: '(4.7)',
  statement: String.raw`\operatorname{cost}(\text{FR-LR subtractions}) = O\bigl(\max(p^2 b^{\omega-1} r, p^{\omega-1} b^2 r^{\omega-2})\bigr)`,
  measure: (input, counts) =>
    kernelGrowth('FR subtraction', input, counts, (w) => [
      [2, w - 1, 1],
      [w - 1, 2, w - 2],
    ]),
  mutants: [separating('each update is expanded separately', 'expand'), classical],
});

class RebuiltBases extends AccumulatedLu<Shape> {
  protected override extended({ C }: SharedBasis<Shape>, X: Shape): { V: Shape; C: Shape } {
    const everyFactor = this.recompressor.basis(this.la.zeros(X.rows, C.cols + X.cols));
    return { V: everyFactor.X, C: this.la.transpose(everyFactor.Y) };
  }
}

export const equation49 = defineClaim({
  ...shared,
  id: 'blr-fast-arithmetic/eq-4.9',
  title: 'Cost of subtracting the accumulated updates from low-rank blocks',
  where: '(4.9)',
  statement: String.raw`\operatorname{cost}(\text{LR-LR subtractions}) = O(p^3 r^\omega + p^2 b r^{\omega-1})`,
  hypotheses: [
    MODEL,
    'The joined bases keep rank r too. Our check of (4.6) confirms that for quasiseparable matrices.',
    GROWTH,
  ],
  measure: (input, counts) =>
    kernelGrowth('LR subtraction', input, counts, (w) => [
      [3, 0, w],
      [2, 1, w - 1],
    ]),
  mutants: [
    {
      name: 'the bases are rebuilt at every step',
      run: beforeAndAfter((problem) => countAccumulated(problem, TOGETHER, RebuiltBases)),
    },
    classical,
  ],
});

export const theorem41 = defineClaim({
  ...shared,
  id: 'blr-fast-arithmetic/thm-4.1',
  title: 'The accumulated factorization is subquadratic in n with fast products',
  where: 'Theorem 4.1',
  statement: String.raw`\operatorname{cost}(\text{Algorithm 4.1}) = O\bigl(n^{(\omega+1)/2} r^{(\omega-1)/2}\bigr)`,
  hypotheses: [
    MODEL,
    'The input is already compressed.',
    'b is a fixed multiple of √(n r). The law is taken as the four terms of the proof, which are then all of its order.',
    GROWTH,
    'Each kernel is held to the law too, since at these sizes one that grows slowly can hide another.',
  ],
  generate: (draw) => drawGrowth(draw, BALANCED),
  measure(input, counts) {
    const law = (w: number): Powers[] => [
      [1, w, 0],
      [2, w - 1, 1],
      [w - 1, 2, w - 2],
      [3, w - 2, 2],
    ];
    return [
      ...growsWithin('the cost', input, counts.map(totalFlops), law),
      ...KERNELS.flatMap((kernel) => kernelGrowth(kernel, input, counts, law)),
    ];
  },
  mutants: [separating('only the subtractions are accumulated', 'solve', 'multiply'), classical],
});
