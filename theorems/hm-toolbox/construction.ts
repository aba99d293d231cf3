/** Sections 3.1 and 3.2: the error of the constructors. */
import { householderQr, thinQ } from '../../src/algorithms/dense/qr.js';
import { type HMatrix, leafBlocks } from '../../src/algorithms/hierarchical/h-matrix.js';
import { entryOfMatrix } from '../../src/algorithms/hodlr/access.js';
import { compressThroughQr, pivotedQrTo } from '../../src/algorithms/hodlr/compression.js';
import { hodlrFromDense } from '../../src/algorithms/hodlr/construction.js';
import { evenSplitting, heightOf, type Splitting } from '../../src/algorithms/hodlr/splitting.js';
import { hssFromDense } from '../../src/algorithms/hss/construction.js';
import type { Hss } from '../../src/algorithms/hss/hss-matrix.js';
import { hssFromSamples } from '../../src/algorithms/hss/sampling.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { productsOf } from '../../src/algorithms/lowrank/matrix-free.js';
import type { Tolerance } from '../../src/algorithms/lowrank/truncation.js';
import { type Arithmetic, largestMagnitude } from '../../src/arithmetic/arithmetic.js';
import type { Draw } from '../../src/generators/draw.js';
import { drawRandsvd, drawSquare } from '../../src/generators/families.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { range } from '../../src/matrix/vector.js';
import { Real, real } from '../../src/reference/real.js';
import { spectralNorm } from '../../src/reference/spectral-norm.js';
import { assume, atMost, failureRate } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { D } from '../common/formats.js';
import {
  assumeAboveUnderflow,
  depthFor,
  exactHMatrix,
  lessRoundoff,
  ofLowRank,
  partOf,
  placeOf,
} from '../common/hodlr.js';
import { source } from './source.js';
import { exactHss } from './structures.js';

export interface DenseCase {
  readonly A: Matrix;
  readonly leafSize: number;
  readonly epsilon: number;
}

export function splittingOf({ A, leafSize }: Pick<DenseCase, 'A' | 'leafSize'>): Splitting {
  return evenSplitting(A.rows, A.cols, leafSize);
}

export function relativeToBlock(epsilon: number): Tolerance {
  return { epsilon, norm: 'spectral', relativeTo: 'itself' };
}

export function caseOfMatrix(A: Matrix, epsilon: number): DenseCase {
  const [m, n] = [A.rows >> 1, A.cols >> 1];
  for (const block of [A.block(0, n, m, n), A.block(m, 0, m, n)]) ofLowRank(block, relativeToBlock(epsilon));
  return { A, leafSize: Math.ceil(Math.max(A.rows, A.cols) / 2 ** depthFor(A)), epsilon };
}

export const LARGE_NORMS =
  'The tree has at least 3 levels, and leaves of order at most 128. Above order 96 a 2-norm is enclosed in a proven interval, whose middle is shown.';

/** 2 Σ 2^(ℓ/2) over the levels ℓ = 1, ..., p. */
function hssGrowth(p: number): Real {
  return Real.sum(range(p, 1).map((level) => real(2 ** level).sqrt())).times(2);
}

function drawDense(draw: Draw, largest: number): DenseCase {
  const n = draw.size(largest);
  const A = draw.boolean()
    ? drawRandsvd(draw, n, draw.size(largest), 1e14)
    : drawSquare(draw, n, ['kernel', 'cauchy', 'poisson', 'scaled']);
  const scale = 2 ** draw.pick([0, -40, 40]);
  return { A: A.map((a) => a * scale), leafSize: draw.integer(1, 6), epsilon: draw.logUniform(1e-2, 1e-10) };
}

interface ConstructionCase extends DenseCase {
  readonly method: 'HODLR by SVD' | 'HODLR by QR' | 'HSS';
}

type Compression = (block: Matrix, tolerance: Tolerance, fp: Arithmetic) => LowRank;

function construct(input: ConstructionCase, machine: Machine, replacement?: Compression): { hodlr: HMatrix } | Hss {
  const [fp, tolerance] = [machine.arithmetic('u', D), relativeToBlock(lessRoundoff(input.epsilon))];
  const compress = (block: Matrix): LowRank =>
    replacement?.(block, tolerance, fp) ??
    (input.method === 'HODLR by QR' ? pivotedQrTo(block, tolerance, fp) : compressThroughQr(block, tolerance));
  return input.method === 'HSS'
    ? hssFromDense(input.A, splittingOf(input), compress, fp)
    : { hodlr: hodlrFromDense(input.A, splittingOf(input), compress) };
}

const stoppingOnNextPivot: Compression = (block, { epsilon }, fp) => {
  let first = 0;
  const isDone = (norms: Float64Array): boolean => {
    first ||= largestMagnitude(norms);
    return largestMagnitude(norms) <= epsilon * first;
  };
  const Q = thinQ(householderQr(block, fp, { pivoting: true, isDone }), fp);
  return new LowRank(Q, block.transpose().times(Q, fp));
};

/** Both blocks are diag(1, T), where T is constant with the 2-norm `share` ε. */
function withFlatTail(share: number, method: ConstructionCase['method']): ConstructionCase {
  const [m, epsilon] = [9, 1e-6];
  const entry = (i: number, j: number): number => (i > 0 && j > 0 ? (share * epsilon) / (m - 1) : Number(i === j));
  const A = Matrix.build(2 * m, 2 * m, (i, j) => (i < m === j < m ? 0 : entry(i % m, j % m)));
  return { A, leafSize: m, epsilon, method };
}

export const section31 = defineClaim({
  id: 'hm-toolbox/sec-3.1',
  title: 'Compressing each block to ε gives a global error of p ε',
  kind: 'rigorous',
  source,
  where: 'Sections 3.1 and 3.2',
  statement: String.raw`\|A - \widetilde A\|_2 \le p\, \varepsilon \|A\|_2 \text{ (HODLR)}, \qquad \|A - \widetilde A\|_2 \le 2 \sum_{\ell=1}^p 2^{\ell/2} \varepsilon \|A\|_2 \text{ (HSS)}`,
  hypotheses: [
    'The tree has depth p. Each block, or HSS block row and column, is compressed to ε times its own 2-norm, by an SVD or by pivoted QR with a true bound on the remainder. Each HODLR block is checked too.',
    'The compression aims at ε − 2⁻⁴⁴, which leaves room for its own rounding errors. No block is near underflow.',
  ],
  repair:
    'The constants are ours. The paper gives O(ε log n) for HODLR and proportionality to ε for HSS; we sum over the levels, as its section 4.5 and Proposition A.1 do.',
  generate: (draw): ConstructionCase => ({
    ...drawDense(draw, 20),
    method: draw.pick(['HODLR by SVD', 'HODLR by QR', 'HSS']),
  }),
  fromMatrix: (A) => (['HODLR by SVD', 'HSS'] as const).map((method) => ({ ...caseOfMatrix(A, 1e-4), method })),
  matrixTreatment: `ε = 1e-4. ${LARGE_NORMS}`,
  run: (input, machine) => construct(input, machine),
  plot: { axis: 'ε', x: ({ epsilon }) => epsilon, series: ({ method }) => method },
  extremal: () => [
    withFlatTail(0.9999, 'HODLR by SVD'),
    withFlatTail(0.9999, 'HODLR by QR'),
    withFlatTail(2, 'HODLR by QR'),
    withFlatTail(0.9999, 'HSS'),
  ],
  measure(input, result, ref) {
    const { A, epsilon } = input;
    const [p, norm] = [heightOf(splittingOf(input).rows), spectralNorm(ref.of(A))];
    const error = ref.of(A).minus('hodlr' in result ? exactHMatrix(ref, result.hodlr) : exactHss(ref, result));
    const bound = ('hodlr' in result ? real(p) : hssGrowth(p)).times(epsilon, norm);
    const blocks = 'hodlr' in result ? leafBlocks(result.hodlr).filter(({ block }) => block instanceof LowRank) : [];
    for (const leaf of blocks) assumeAboveUnderflow(partOf(A, leaf));
    return [
      atMost('‖A − Ã‖₂', spectralNorm(error), bound, { trivial: norm, relativeTo: norm }),
      ...blocks.map((leaf) => {
        const size = spectralNorm(ref.of(partOf(A, leaf)));
        const own = spectralNorm(error.block(leaf.row, leaf.col, leaf.block.rows, leaf.block.cols));
        return atMost(`‖A − Ã‖₂, block of ${placeOf(leaf)}`, own, size.times(epsilon), { relativeTo: size });
      }),
    ];
  },
  mutants: [
    {
      name: 'the threshold is absolute',
      run: (input, machine) =>
        construct(input, machine, (block, tolerance) => compressThroughQr(block, { ...tolerance, relativeTo: 1 })),
    },
    { name: 'QR stops on the next pivot', run: (input, machine) => construct(input, machine, stoppingOnNextPivot) },
  ],
});

interface SampledCase extends DenseCase {
  readonly trials: number;
}

function sample(input: SampledCase, machine: Machine, probes?: number): Hss[] {
  const { A, epsilon } = input;
  const [fp, options] = [machine.arithmetic('u', D), { epsilon, probes, random: machine.random }];
  return range(input.trials).map(() =>
    hssFromSamples(productsOf(A, fp), entryOfMatrix(A), splittingOf(input), options, fp),
  );
}

/** Just above 10 √(2/π). */
const PROBE_FACTOR = 7.979;

/** The identity, and one entry of `share` ε that the first candidate leaves out. */
function hiddenEntry(share: number, trials: number): SampledCase {
  const [A, epsilon] = [Matrix.identity(2), 1e-6];
  A.set(0, 1, share * epsilon);
  return { A, leafSize: 1, epsilon, trials };
}

export const section32 = defineClaim({
  id: 'hm-toolbox/sec-3.2',
  title: 'Randomized HSS construction meets its tolerance with high probability',
  kind: 'probabilistic',
  test: 'Independent constructions may fail with probability 6e-10, so one failure is allowed and two are not: a false alarm has probability below 1e-12. A rate as small as the stated one cannot be confirmed by sampling.',
  source,
  where: 'Section 3.2',
  statement: String.raw`\Pr\bigl(\|A - \widetilde A\|_2 \le 10 \sqrt{2/\pi}\, \varepsilon \|A\|_2\bigr) \ge 1 - 6 \cdot 10^{-10}`,
  hypotheses: [
    'A result is accepted when 10 fresh Gaussian vectors ω all have ‖(A − Ã) ω‖ ≤ ε ‖A‖. At most six are tested.',
  ],
  repair:
    'The paper gives O(ε). The constant is that of our stopping test, by Lemma 4.1 of Halko, Martinsson and Tropp.',
  generate: (draw): SampledCase => ({ ...drawDense(draw, 24), trials: 3 }),
  cases: 16,
  fromMatrix: (A) => [{ ...caseOfMatrix(A, 1e-4), trials: 2 }],
  matrixTreatment: `ε = 1e-4, with two constructions. ${LARGE_NORMS}`,
  run: (input, machine) => sample(input, machine),
  plot: { axis: 'ε', x: ({ epsilon }) => epsilon, series: () => 'HSS' },
  extremal: () => [hiddenEntry(8.1, 200), hiddenEntry(0.6, 30)],
  measure({ A, epsilon }, results, ref) {
    assume(results.length >= 2, 'one construction cannot test a failure rate');
    const norm = spectralNorm(ref.of(A));
    const bound = norm.times(epsilon, PROBE_FACTOR);
    const errors = results
      .map((result) => spectralNorm(ref.of(A).minus(exactHss(ref, result))))
      .sort((a, b) => b.toNumber() - a.toNumber());
    return [
      failureRate('‖A − Ã‖₂', errors.filter((error) => !error.atMost(bound)).length, errors.length, 6e-10),
      atMost('the second largest ‖A − Ã‖₂', errors[1], bound, { trivial: norm, relativeTo: norm }),
    ];
  },
  mutants: [{ name: 'a single test vector', run: (input, machine) => sample(input, machine, 1) }],
});
