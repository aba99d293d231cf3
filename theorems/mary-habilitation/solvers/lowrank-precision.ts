/** Theorems 6.3 and 6.4: refinement of low-rank factors, and the Gram method. */
import { gramLowRank, gramRankFor } from '../../../src/algorithms/lowrank/gram.js';
import type { LowRank } from '../../../src/algorithms/lowrank/low-rank.js';
import { truncationTo } from '../../../src/algorithms/lowrank/recompression.js';
import { refineLowRank, refinementSteps, rescaled } from '../../../src/algorithms/lowrank/refinement.js';
import { truncatedQr } from '../../../src/algorithms/lowrank/truncation.js';
import { unitRoundoff } from '../../../src/arithmetic/format.js';
import { Random } from '../../../src/arithmetic/random.js';
import { decayingMatrix } from '../../../src/generators/block-low-rank.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { plainNorm, vectorOf } from '../../../src/matrix/vector.js';
import { Real, real, roundoffOf } from '../../../src/reference/real.js';
import { assume, atMost } from '../../../src/verify/checks.js';
import { defineClaim } from '../../../src/verify/claim.js';
import type { Machine } from '../../../src/verify/machine.js';
import { nextLowerFormat, runsIn } from '../../../src/verify/mutants.js';
import { D, H, namesOf, S, storedIn, UNBOUNDED_EXPONENT } from '../../common/formats.js';
import { source } from '../source.js';
import { approximationError, drawDecaying, FROBENIUS, tailOf, twoClusters } from './spectra.js';

interface RefinementCase {
  readonly A: Matrix;
  readonly low: string;
  readonly epsilonLow: number;
  readonly epsilonHigh: number;
}

/** Pivoted QR in the low format, and all else in fp64. */
export function refined(
  { A, low, epsilonLow, epsilonHigh }: RefinementCase,
  machine: Machine,
  scaling = rescaled,
): LowRank[] {
  const fp = machine.arithmetic('u_low', low);
  return refineLowRank(A, {
    approximate: scaling((E) => truncatedQr(E, epsilonLow * plainNorm(E.data), fp).block),
    residual: machine.arithmetic('residual', D),
    recompress: truncationTo(
      { epsilon: epsilonHigh, norm: 'frobenius', relativeTo: 'itself' },
      machine.arithmetic('u_high', D),
    ),
    steps: refinementSteps(epsilonLow, epsilonHigh),
  });
}

const C3 = 2;

export const theorem63 = defineClaim({
  id: 'mary-habilitation/thm-6.3',
  title: 'Refining low-rank factors gains a factor ε_low in each step, whatever κ(A) is',
  kind: 'order',
  calibration: `c = ${C3}. The most that 362 cases with m and n up to 24 needed is 1.0.`,
  source,
  where: 'Algorithm 6.6 and Theorem 6.3',
  statement: String.raw`\|A - X Y^T\| \le c\, (\varepsilon_{\text{low}}^{k+1} + \varepsilon_{\text{high}}) \|A\| \quad \text{after } k \text{ steps}`,
  hypotheses: [
    FROBENIUS,
    '(m + n) u ≤ 4ε, for the low pair and for the high one.',
    'The low format has its real range, and may underflow.',
  ],
  repair: 'Each u is below its ε, not above. The residual is scaled before it is rounded to the low format.',
  generate(draw): RefinementCase {
    const low = draw.pick(['fp16', 'fp32', 'bf16']);
    return {
      A: drawDecaying(draw, 12),
      low,
      epsilonLow: draw.logUniform(0.2, 16 * unitRoundoff(low)),
      epsilonHigh: draw.logUniform(1e-7, 1e-13),
    };
  },
  cases: 24,
  fromMatrix: (A) => [{ A, low: 'fp32', epsilonLow: 1e-3, epsilonHigh: 1e-11 }],
  matrixTreatment: 'Each residual is scaled by a power of two.',
  tolerates: ['underflow'],
  run: (input, machine): LowRank[] => refined(input, machine),
  plot: { axis: 'ε_low', x: ({ epsilonLow }) => epsilonLow, series: ({ low }) => low },
  extremal: () => [
    // Each step finds one singular value, and leaves almost all that it may.
    { A: Matrix.diagonal(vectorOf(7, (i) => 0.0099 ** i)), low: 'fp16', epsilonLow: 0.01, epsilonHigh: 1e-13 },
    { A: decayingMatrix(new Random(1), 16, 16, 0.2), low: 'fp16', epsilonLow: 0.01, epsilonHigh: 1e-12 },
  ],
  measure({ A, low, epsilonLow, epsilonHigh }, iterates, ref) {
    const isSafe = (format: string, epsilon: number): boolean =>
      roundoffOf(format)
        .times(A.rows + A.cols)
        .atMost(4 * epsilon);
    assume(isSafe(low, epsilonLow) && isSafe(D, epsilonHigh), 'a threshold is too near to its unit roundoff');
    const norm = ref.of(A).normF();
    return iterates.map((block, k) =>
      atMost(
        `error after ${k} steps`,
        approximationError(ref, A, block),
        real(epsilonLow)
          .pow(k + 1)
          .plus(epsilonHigh)
          .times(C3, norm),
        { relativeTo: norm },
      ),
    );
  },
  mutants: [
    runsIn('fp16', 'residual'),
    {
      name: 'the residual is not rescaled',
      run: (input, machine) => refined(input, machine, (approximate) => approximate),
    },
  ],
});

interface GramCase {
  readonly A: Matrix;
  readonly epsilon: number;
  readonly format: string;
}

function gram({ A, epsilon, format }: GramCase, machine: Machine): LowRank {
  const rule = gramRankFor({ epsilon, norm: 'frobenius', relativeTo: 'itself' });
  return gramLowRank(A, rule, machine.arithmetic('Gram matrix', format), machine.arithmetic('last product', format));
}

const C4 = 8;

export const theorem64 = defineClaim({
  id: 'mary-habilitation/thm-6.4',
  title: 'The Gram method loses at most min(κ u, √u)',
  kind: 'order',
  calibration: `c = ${C4} on the rounding term, and 1 on the truncation. The most that 603 cases with n up to 32 needed is 2.0.`,
  source,
  where: 'Algorithm 6.7 and Theorem 6.4',
  statement: String.raw`\|A - X Y^T\| \le \|A - \bar A\| + c \min(u \sigma_1 / \sigma_k, \sqrt u)\, \|A\|, \quad \|A - X Y^T\| \le (\varepsilon + c \sqrt u)\, \|A\|`,
  hypotheses: [
    FROBENIUS,
    'k is the computed rank, and Ā the truncated SVD of that rank.',
    'The eigensolver is backward stable.',
  ],
  repair:
    'Step 3 leaves the norm open. For the Frobenius norm, it is the sum of the dropped eigenvalues that must be at most ε² ‖A‖².',
  generate(draw): GramCase {
    const [format, n] = [draw.pick([S, H, 'p36']), draw.size(10)];
    const k = draw.integer(1, n);
    const A = draw.boolean()
      ? drawDecaying(draw, 16)
      : twoClusters(draw.random(), n + draw.integer(0, 20), n, k, (n - k) >> 1, draw.logUniform(1, 1e-6));
    return { A, format, epsilon: draw.logUniform(0.1, 1e-7) };
  },
  prepare: (input) => ({ ...input, A: storedIn(input.format, input.A) }),
  fromMatrix: (A) => [1e-2, 1e-5].map((epsilon) => ({ A, epsilon, format: S })),
  matrixTreatment: UNBOUNDED_EXPONENT,
  run: gram,
  plot: { axis: 'ε', x: ({ epsilon }) => epsilon, series: ({ format }) => namesOf(format) },
  extremal: () =>
    [1e-1, 1e-2, 2 ** -11].map((level) => ({
      A: twoClusters(new Random(1), 40, 12, 3, 3, level),
      epsilon: level / 2,
      format: S,
    })),
  measure({ A, epsilon, format }, block, ref) {
    assume(block.rank > 0, 'A is zero');
    const [u, norm, sigma] = [roundoffOf(format), ref.of(A).normF(), ref.of(A).singularValues()];
    // min(u σ_1 / σ_k, √u), in a form that allows σ_k = 0.
    const loss = u.times(sigma[0]).over(Real.max(sigma[block.rank - 1] ?? 0, u.sqrt().times(sigma[0])));
    const [error, options] = [approximationError(ref, A, block), { trivial: norm, relativeTo: norm }];
    return [
      atMost('‖A − X Yᵀ‖ − ‖A − Ā‖', error.minus(tailOf(sigma, block.rank)), loss.times(C4, norm), options),
      atMost('‖A − X Yᵀ‖ − ε ‖A‖', error.minus(norm.times(epsilon)), u.sqrt().times(C4, norm), options),
    ];
  },
  mutants: [nextLowerFormat('Gram matrix')],
});
