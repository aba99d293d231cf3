/** Section 4.5 and Appendix A: recompression, by itself and as the last step of an operation. */
import { type HMatrix, leafBlocks } from '../../src/algorithms/hierarchical/h-matrix.js';
import { compressThroughQr } from '../../src/algorithms/hodlr/compression.js';
import { hodlrFromDense, hodlrFromLowRank } from '../../src/algorithms/hodlr/construction.js';
import { mapLowRank, recompressHodlr } from '../../src/algorithms/hodlr/operations.js';
import { evenSplitting, type Splitting, squareSplitting } from '../../src/algorithms/hodlr/splitting.js';
import { hodlrToolbox, type Toolbox } from '../../src/algorithms/hodlr/toolbox.js';
import { hssFromDense, hssFromLowRank } from '../../src/algorithms/hss/construction.js';
import { antidiagonal, coreOf, type Hss, hssRank } from '../../src/algorithms/hss/hss-matrix.js';
import { recompressHss, truncateProperForm } from '../../src/algorithms/hss/recompression.js';
import { hssToolbox } from '../../src/algorithms/hss/toolbox.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { estimateNorm } from '../../src/algorithms/lowrank/matrix-free.js';
import type { Tolerance } from '../../src/algorithms/lowrank/truncation.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import type { Draw } from '../../src/generators/draw.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm, range } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import { type Real, real } from '../../src/reference/real.js';
import { spectralNorm } from '../../src/reference/spectral-norm.js';
import { assume, atMost, satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { D } from '../common/formats.js';
import { exactHMatrix, lessRoundoff, magnitudesOf, placeOf } from '../common/hodlr.js';
import { caseOfMatrix, LARGE_NORMS, relativeToBlock, splittingOf } from './construction.js';
import { source } from './source.js';
import {
  depthOf,
  drawRanks,
  drawTree,
  exactHss,
  type Filler,
  hodlrOf,
  mapNodes,
  type PlainHodlr,
  plainOf,
  randomHodlr,
  randomHss,
} from './structures.js';

type Operation = 'sum' | 'hadamard' | 'product';

interface RecompressionCase<T> {
  /** One matrix, or the two operands. */
  readonly terms: readonly T[];
  readonly operation?: Operation;
  /** τ for one matrix, and ε for an operation. */
  readonly tolerance: number;
}

interface Format<T> {
  toolbox(epsilon: number, fp: Arithmetic): Toolbox<T>;
  recompress(A: T, tolerance: Tolerance, fp: Arithmetic): T;
  /** The matrix with the magnitudes of the generators of A, whose norm scales the rounding errors. */
  magnitudes(A: T): T;
}

const HODLR: Format<HMatrix> = { toolbox: hodlrToolbox, recompress: recompressHodlr, magnitudes: magnitudesOf };
const HSS: Format<Hss> = {
  toolbox: hssToolbox,
  recompress: recompressHss,
  magnitudes: (A) => mapNodes(A, (node) => ({ ...node, D: node.D.abs(), U: node.U.abs(), V: node.V.abs() })),
};

function run<T>({ terms, operation, tolerance }: RecompressionCase<T>, machine: Machine, format: Format<T>): T {
  const fp = machine.arithmetic('u', D);
  const untruncated = format.toolbox(0, fp);
  const normOf = (A: T): number => estimateNorm(untruncated.products(A), fp);
  const [a, b] = terms.map((term) => normOf(format.magnitudes(term)));
  if (!operation) {
    return format.recompress(terms[0], { epsilon: lessRoundoff(tolerance, a), norm: 'spectral', relativeTo: 1 }, fp);
  }
  const scale = (operation === 'sum' ? a + b : a * b) / normOf(untruncated[operation](terms[0], terms[1]));
  return format.toolbox(lessRoundoff(tolerance, scale), fp)[operation](terms[0], terms[1]);
}

/** The exact result, and the τ that applies to it. */
function exactly<T>(input: RecompressionCase<T>, value: (A: T) => Enclosure): { A: Enclosure; norm: Real; tau: Real } {
  const [first, second] = input.terms.map(value);
  const methods = { sum: 'plus', hadamard: 'entrywiseTimes', product: 'times' } as const;
  const A = input.operation ? first[methods[input.operation]](second) : first;
  const norm = spectralNorm(A);
  return { A, norm, tau: input.operation ? norm.times(input.tolerance) : real(input.tolerance) };
}

/** The largest rank that the result has before it is recompressed. */
function rankBefore(operation: Operation | undefined, [a, b = 0]: readonly number[]): number {
  return operation === 'hadamard' ? a * b : a + b;
}

function drawCase<T>(
  draw: Draw,
  make: (splitting: Splitting, rank: () => number, fill: Filler) => T,
  operations: readonly Operation[],
): RecompressionCase<T> {
  const splitting = squareSplitting(drawTree(draw, draw.integer(1, 3)));
  const [operation, random, spread] = [draw.pick([undefined, ...operations]), draw.random(), draw.integer(0, 6)];
  // Columns of very different sizes give singular values on both sides of the tolerance.
  const fill: Filler = (rows, cols) => {
    const scales = range(cols).map(() => 2 ** -random.uniform(0, spread));
    return Matrix.build(rows, cols, (_, j) => random.normal() * scales[j]);
  };
  const terms = range(operation ? 2 : 1).map(() => make(splitting, drawRanks(draw, 4), fill));
  return { terms, tolerance: draw.logUniform(0.03, 1e-5), ...(operation ? { operation } : {}) };
}

/** The user's matrix is first compressed at 1e-6, and τ is 1e-4 of its Frobenius norm. */
function fromMatrix<T>(
  A: Matrix,
  build: (splitting: Splitting, compress: (M: Matrix) => LowRank) => T,
): RecompressionCase<T>[] {
  const compress = (M: Matrix): LowRank => compressThroughQr(M, relativeToBlock(1e-6));
  return [{ terms: [build(splittingOf(caseOfMatrix(A, 1e-6)), compress)], tolerance: 1e-4 * plainNorm(A.data) }];
}

const TREATMENT = `The matrix is compressed at ε = 1e-6, and then recompressed with τ = 1e-4 ‖A‖F. ${LARGE_NORMS}`;
const ROUNDOFF =
  'The computed truncation aims lower by 2⁻⁴⁴ times the norm that the magnitudes of the generators give, which leaves room for its rounding errors.';
const AFTER_OPERATION =
  'After an operation τ = ε ‖A‖₂ for the exact result A; the algorithm estimates that norm from below.';
const TAU = 1e-3;

const plot = {
  axis: 'τ, or ε',
  x: ({ tolerance }: RecompressionCase<unknown>): number => tolerance,
  series: ({ operation }: RecompressionCase<unknown>): string => operation ?? 'recompression',
};

/** Every block is constant with the 2-norm `share` τ, in `copies` equal terms. The errors of all levels line up. */
function constantBlocks(depth: number, share: number, copies: number): RecompressionCase<PlainHodlr> {
  const n = 2 ** depth;
  const ones = Matrix.build(n, copies, () => 1);
  const A = hodlrFromLowRank(new LowRank(ones, ones), evenSplitting(n, n, 1), new Arithmetic(D));
  const entry = (rows: number): number => (share * TAU) / (rows * copies);
  const scaled = mapLowRank(
    A,
    ({ X, Y }) =>
      new LowRank(
        X,
        Y.map(() => entry(X.rows)),
      ),
  );
  return { terms: [plainOf(scaled)], tolerance: TAU };
}

function withHodlrTerms(input: RecompressionCase<PlainHodlr>): RecompressionCase<HMatrix> {
  return { ...input, terms: input.terms.map(hodlrOf) };
}

const byColumnNorms: Format<HMatrix>['recompress'] = (A, { epsilon }) =>
  mapLowRank(A, ({ X, Y }) => {
    const kept = range(X.cols).filter((k) => plainNorm(X.column(k)) * plainNorm(Y.column(k)) > epsilon);
    return new LowRank(X.pickColumns(kept), Y.pickColumns(kept));
  });

export const section45 = defineClaim({
  id: 'hm-toolbox/sec-4.5',
  title: 'Error of HODLR recompression, and of the sum and Hadamard product',
  kind: 'rigorous',
  source,
  where: 'Section 4.5',
  statement: String.raw`\|A - \widetilde A\|_2 \le p\, \tau, \qquad \widetilde k \le k`,
  hypotheses: [
    'The tree has depth p ≥ 1. Each block is truncated to τ, and is checked too.',
    AFTER_OPERATION,
    ROUNDOFF,
  ],
  generate: (draw) => drawCase(draw, randomHodlr, ['sum', 'hadamard']),
  fromMatrix: (A) => fromMatrix(A, (splitting, compress) => plainOf(hodlrFromDense(A, splitting, compress))),
  matrixTreatment: TREATMENT,
  run: (input, machine) => run(withHodlrTerms(input), machine, HODLR),
  plot,
  extremal: () => [constantBlocks(4, 0.9999, 1), constantBlocks(2, 1.9, 2)],
  measure(plain, result, ref) {
    const input = withHodlrTerms(plain);
    const { A, norm, tau } = exactly(input, (term) => exactHMatrix(ref, term));
    const [error, leaves, before] = [
      A.minus(exactHMatrix(ref, result)),
      leafBlocks(result),
      input.terms.map(leafBlocks),
    ];
    const p = leaves.reduce((deepest, { level }) => Math.max(deepest, level), 0);
    assume(p >= 1, 'the matrix is one dense leaf');
    const options = { trivial: norm, relativeTo: norm };
    const byBlock = leaves.flatMap((leaf, k) => {
      const { block, row, col } = leaf;
      if (!(block instanceof LowRank)) return [];
      const ranks = before.map((term) => (term[k].block as LowRank).rank);
      const own = spectralNorm(error.block(row, col, block.rows, block.cols));
      return [
        atMost(`‖A − Ã‖₂, block of ${placeOf(leaf)}`, own, tau, options),
        satisfied(
          `the rank does not grow in the block of ${placeOf(leaf)}`,
          block.rank <= rankBefore(input.operation, ranks),
        ),
      ];
    });
    return [atMost('‖A − Ã‖₂', spectralNorm(error), tau.times(p), options), ...byBlock];
  },
  mutants: [
    {
      name: 'terms are dropped by their column norms, with no QR',
      run: (input, machine) => run(withHodlrTerms(input), machine, { ...HODLR, recompress: byColumnNorms }),
    },
  ],
});

/** The identity, plus `share` τ in each block of level 1. Each basis is `scale` times too long for its cores. */
function faintCores(share: number, scale: number): RecompressionCase<Hss> {
  const ones = Matrix.build(8, 1, () => scale / 2);
  const A = hssFromLowRank(new LowRank(ones, ones), evenSplitting(8, 8, 4), new Arithmetic(D));
  const faint = mapNodes(A, (node) => ({
    ...node,
    D: node.children.length > 0 ? node.D.map((s) => (s * share * TAU) / scale ** 2) : Matrix.identity(node.rows),
  }));
  return { terms: [faint], tolerance: TAU };
}

/** 2 (2^(p/2) − 1) / (√2 − 1). */
function recompressionGrowth(p: number): Real {
  return real(2 ** p)
    .sqrt()
    .minus(1)
    .times(2)
    .over(real(2).sqrt().minus(1));
}

export const propositionA1 = defineClaim({
  id: 'hm-toolbox/prop-a.1',
  title: 'Error of HSS recompression, and of the sum, product and Hadamard product',
  kind: 'rigorous',
  source,
  where: 'Proposition A.1',
  statement: String.raw`\|A - \widetilde A\|_2 \le 2\, \frac{2^{p/2} - 1}{\sqrt2 - 1}\, \tau, \qquad \widetilde k \le k`,
  hypotheses: [
    'The tree has depth p ≥ 1. A is brought to proper form, and singular values up to τ are dropped from every block row and column.',
    'The constant is the printed one. Summing the terms of the proof gives √2 times as much, but we know of no counterexample.',
    AFTER_OPERATION,
    ROUNDOFF,
  ],
  generate: (draw) => drawCase(draw, randomHss, ['sum', 'product', 'hadamard']),
  prepare: (input) => ({ ...input, terms: input.terms.map((A) => mapNodes(A, withCoresOnly)) }),
  fromMatrix: (A) => fromMatrix(A, (splitting, compress) => hssFromDense(A, splitting, compress, new Arithmetic(D))),
  matrixTreatment: TREATMENT,
  run: (input, machine) => run(input, machine, HSS),
  plot,
  extremal: () => [faintCores(0.9999, 1), faintCores(3.9, 1), faintCores(100, 1e6)],
  measure(input, result, ref) {
    assume(depthOf(result) >= 1, 'the matrix is one dense leaf');
    const { A, norm, tau } = exactly(input, (term) => exactHss(ref, term));
    const [error, bound] = [
      spectralNorm(A.minus(exactHss(ref, result))),
      recompressionGrowth(depthOf(result)).times(tau),
    ];
    const grown = hssRank(result) > rankBefore(input.operation, input.terms.map(hssRank));
    const check = atMost('‖A − Ã‖₂', error, bound, { trivial: norm, relativeTo: norm });
    return [check, { ...satisfied('the rank does not grow', !grown), vacuous: check.vacuous }];
  },
  mutants: [
    {
      name: 'the proper form is skipped',
      run: (input, machine) => run(input, machine, { ...HSS, recompress: truncateProperForm }),
    },
    {
      name: 'singular values up to 4 τ are dropped',
      run: (input, machine) => run({ ...input, tolerance: 4 * input.tolerance }, machine, HSS),
    },
  ],
});

/** An edited D keeps its cores, and loses any entry on its diagonal blocks. */
function withCoresOnly(node: Hss): Hss {
  return node.children.length === 0 ? node : { ...node, D: antidiagonal(coreOf(node, 0, 1), coreOf(node, 1, 0)) };
}
