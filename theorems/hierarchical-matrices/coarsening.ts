import { alwaysMerge, coarsen } from '../../src/algorithms/hierarchical/coarsening.js';
import { type HMatrix, storageOf } from '../../src/algorithms/hierarchical/h-matrix.js';
import { levelsOf } from '../../src/algorithms/hierarchical/structure.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { truncationTo, truncationToRank } from '../../src/algorithms/lowrank/recompression.js';
import type { Tolerance } from '../../src/algorithms/lowrank/truncation.js';
import type { Draw } from '../../src/generators/draw.js';
import { normalMatrix } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { range } from '../../src/matrix/vector.js';
import { real } from '../../src/reference/real.js';
import { atMost, satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { distanceOf, exactValue, frobeniusOf, ROUNDING, roundingAllowance, scaleOf } from './measures.js';
import { AS_HODLR, drawOperand, drawShape, operand, relative, type Shape, seriesOf, shapeFor } from './operands.js';
import { source } from './source.js';
import { bestErrors, singularValuesOf } from './spectra.js';

interface Coarsened {
  readonly H: HMatrix;
  /** From A_L to A_0. */
  readonly stages: readonly HMatrix[];
}

interface RankCase {
  readonly A: Matrix;
  readonly shape: Shape;
  readonly k: number;
}

/** Rank k, with noise. */
function drawNearlyLowRank(draw: Draw, n: number, k: number): Matrix {
  const [random, noise] = [draw.random(), draw.boolean() ? draw.logUniform(1e-10, 0.1) : 0];
  return normalMatrix(random, n, k)
    .times(normalMatrix(random, k, n))
    .map((a) => a + noise * random.normal());
}

function toRank({ A, shape, k }: RankCase, machine: Machine, truncation = truncationToRank): Coarsened {
  const [H, fp] = [operand(A, shape), machine.arithmetic('u', 'fp64')];
  return { H, stages: coarsen(H, { fp, truncate: truncation(k, fp) }, alwaysMerge) };
}

export const lemma220 = defineClaim<RankCase, Coarsened>({
  id: 'hierarchical-matrices/lem-2.20',
  title: 'Coarsening to one block of a given rank',
  kind: 'rigorous',
  source,
  where: 'Lemma 2.20',
  statement: String.raw`\|A - A_0\|_F \le (2^L - 1) \|A - A_\mathrm{best}\|_F`,
  hypotheses: [
    'Each leaf and each merged block is replaced by its best approximation of rank k.',
    'The block tree has L levels.',
  ],
  repair: `The lemma has 2^L, and its proof 2^L − 1. ${ROUNDING}`,
  editable: ['A'],
  cases: 24,
  generate(draw) {
    const [n, k] = [draw.size(16), draw.integer(1, 3)];
    const shape = drawShape(draw, n, 8);
    return { A: draw.boolean() ? drawOperand(draw, n, shape) : drawNearlyLowRank(draw, n, k), shape, k };
  },
  fromMatrix: (A) => [{ A, shape: shapeFor(A), k: 8 }],
  matrixTreatment: AS_HODLR,
  tolerates: ['underflow'],
  run: (input, machine) => toRank(input, machine),
  extremal() {
    // Each quarter prefers an entry of its own to its share of the best approximation.
    const shared = Matrix.build(8, 8, (i, j) => (i % 4 === 0 && j % 4 === 0 ? 1 : 0));
    const A = shared.map((a, i, j) => (i % 4 === 1 + (j >> 2) && j % 4 === 1 + (i >> 2) ? 1.001 : a));
    return [
      { A, shape: { leafSize: 4 }, k: 1 },
      { A: Matrix.diagonal([1, 1e-3]), shape: { leafSize: 2 }, k: 1 },
      { A: Matrix.build(8, 8, (i, j) => (i + 1) * (j + 2)), shape: { leafSize: 1 }, k: 1 },
    ];
  },
  measure({ k }, { H, stages }, ref) {
    const [A, result, L] = [exactValue(ref, H), stages[stages.length - 1], levelsOf(H)];
    const best = bestErrors(singularValuesOf(A), k).frobenius;
    const bound = best.times(2 ** L - 1).plus(roundingAllowance(H, scaleOf(ref, H)));
    const single = satisfied('A_0 is one block of rank at most k', result instanceof LowRank && result.rank <= k);
    return [
      { ...single, vacuous: true },
      atMost('‖A − A_0‖_F', A.minus(exactValue(ref, result)).normF(), bound, {
        trivial: A.normF(),
        relativeTo: A.normF(),
      }),
    ];
  },
  mutants: [
    {
      name: 'the last son is dropped',
      run: (input, machine) => toRank(input, machine, (k, fp) => (terms) => truncationToRank(k, fp)(terms.slice(0, 3))),
    },
  ],
  plot: { axis: 'n', x: ({ A }) => A.rows, series: seriesOf },
});

interface AccuracyCase {
  readonly A: Matrix;
  readonly shape: Shape;
  readonly epsilon: number;
}

function toAccuracy(
  { A, shape, epsilon }: AccuracyCase,
  machine: Machine,
  { norm = 'frobenius', accepts }: { norm?: Tolerance['norm']; accepts?: typeof alwaysMerge } = {},
): Coarsened {
  const [H, fp] = [operand(A, shape), machine.arithmetic('u', 'fp64')];
  return { H, stages: coarsen(H, { fp, truncate: truncationTo(relative(epsilon, norm), fp) }, accepts) };
}

/** Ones, and for each level a checkerboard that its blocks see first, of relative size just under ε. */
function freshTails(levels: number, epsilon: number): AccuracyCase {
  const tails = (i: number, j: number): number => range(levels).reduce((sum, l) => sum + (-1) ** ((i ^ j) >> l), 0);
  const A = Matrix.build(2 ** levels, 2 ** levels, (i, j) => 1 + 0.99 * epsilon * tails(i, j));
  return { A, shape: { leafSize: 2 }, epsilon };
}

export const lemma221 = defineClaim<AccuracyCase, Coarsened>({
  id: 'hierarchical-matrices/lem-2.21',
  title: 'Coarsening to a given accuracy',
  kind: 'rigorous',
  source,
  where: 'Lemma 2.21, (2.13) and (2.14)',
  statement: String.raw`\|A - A_0\|_F \le \Bigl(\varepsilon + (1 + \varepsilon) \bigl((1 + \varepsilon)^{L-1} - 1\bigr)\Bigr) \|A\|_F`,
  hypotheses: [
    'Each leaf and each merged block is truncated to ε, relative and in the Frobenius norm. The block tree has L levels.',
    'Blocks are merged only where storage does not grow, (2.14).',
  ],
  repair: `Each stage is checked too. ${ROUNDING}`,
  editable: ['A'],
  cases: 24,
  generate(draw) {
    const n = draw.size(20);
    const shape = drawShape(draw, n, 6);
    const A = draw.boolean() ? drawNearlyLowRank(draw, n, draw.integer(1, 3)) : drawOperand(draw, n, shape);
    return { A, shape, epsilon: draw.logUniform(0.1, 1e-8) };
  },
  fromMatrix: (A) => [{ A, shape: shapeFor(A), epsilon: 1e-4 }],
  matrixTreatment: AS_HODLR,
  tolerates: ['underflow'],
  run: (input, machine) => toAccuracy(input, machine),
  extremal: () => [
    freshTails(1, 1e-3),
    freshTails(4, 1e-3),
    // A flat tail, of which each value alone is negligible.
    { A: Matrix.diagonal([1, ...range(7).map(() => 0.99e-3)]), shape: { leafSize: 8 }, epsilon: 1e-3 },
  ],
  measure({ epsilon }, { H, stages }, ref) {
    const all = [H, ...stages];
    const delta = roundingAllowance(H, scaleOf(ref, H));
    const norms = all.map((stage) => frobeniusOf(ref, stage));
    const steps = stages.flatMap((stage, s) => [
      atMost(`(2.13) in stage ${s + 1}`, distanceOf(ref, all[s], stage), norms[s].times(epsilon).plus(delta)),
      satisfied(`storage does not grow in stage ${s + 1}`, storageOf(stage) <= storageOf(all[s])),
    ]);
    const [growth, norm] = [real(1).plus(epsilon), norms[0]];
    const constant = growth
      .pow(levelsOf(H) - 1)
      .minus(1)
      .times(growth)
      .plus(epsilon);
    return [
      atMost('‖A − A_0‖_F', distanceOf(ref, H, all[stages.length]), constant.times(norm).plus(delta), {
        trivial: norm,
      }),
      ...steps,
    ];
  },
  mutants: [
    { name: 'the threshold is spectral', run: (input, machine) => toAccuracy(input, machine, { norm: 'spectral' }) },
    { name: '(2.14) is ignored', run: (input, machine) => toAccuracy(input, machine, { accepts: alwaysMerge }) },
  ],
  errata: [
    {
      name: 'lem-2.34',
      stated: String.raw`\prod_{j=2}^{L} (1 + \varepsilon / j) \le e^\varepsilon`,
      explanation:
        'The proof of Lemma 2.34 gathers errors over the levels in the same way, and ends with this inequality. The product grows like L^ε: for ε = 1/2 and L = 5 it is 1.80, against 1.65.',
      repair: 'The product is at most L^ε, so that lemma needs ε log L to be small.',
      counterexample: () => ({ A: Matrix.identity(16), shape: { leafSize: 1 }, epsilon: 0.5 }),
      measure({ epsilon }, { H }) {
        const factors = range(levelsOf(H) - 1, 2).map((j) => real(epsilon).over(j).plus(1));
        return [atMost('the product', real(1).times(...factors), real(epsilon).exp())];
      },
    },
  ],
  plot: { axis: 'ε', x: ({ epsilon }) => epsilon, series: seriesOf },
});
