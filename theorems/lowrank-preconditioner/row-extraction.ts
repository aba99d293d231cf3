/** Section 4: the price of extracting rows in place of projecting. */
import {
  fourierSampler,
  gaussianSampler,
  type InterpolativeDecomposition,
  interpolativeDecomposition,
} from '../../src/algorithms/lowrank/randomized.js';
import { Random } from '../../src/arithmetic/random.js';
import { kahan } from '../../src/generators/classic.js';
import { drawRandsvd } from '../../src/generators/families.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { range } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { type Real, real } from '../../src/reference/real.js';
import { assume, atMost } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { runsIn } from '../../src/verify/mutants.js';
import { D } from '../common/formats.js';
import { source } from './pairs.js';

interface SamplingCase {
  readonly E: Matrix;
  readonly Omega: Matrix;
}

interface Extracted extends InterpolativeDecomposition {
  /** E Ω. */
  readonly S: Matrix;
}

function extract({ E, Omega }: SamplingCase, machine: Machine): Extracted {
  const fp = machine.arithmetic('u_E', D);
  const S = E.times(Omega, fp);
  return { S, ...interpolativeDecomposition(S, fp) };
}

/** The exact Z of the chosen rows, with ‖E − Z E(J, :)‖₂ and ‖E − V Vᵀ E‖₂. */
function exactErrors(
  ref: Oracle,
  E: Matrix,
  { S, rows }: Extracted,
): { Z: Enclosure; extraction: Real; projection: Real } {
  assume(rows.length === S.cols, 'the sample is rank deficient');
  const transposed = ref.of(S.pickRows(rows)).transpose().solve(S.transpose());
  const Z = transposed.transpose();
  // Z spans the range of S, and is far better conditioned.
  const projected = Z.times(transposed.times(Z).solve(transposed.times(E)));
  return {
    Z,
    extraction: ref
      .of(E)
      .minus(Z.times(E.pickRows(rows)))
      .norm2(),
    projection: ref.of(E).minus(projected).norm2(),
  };
}

function statedFactor({ rows: n, cols: l }: Matrix): Real {
  return real(1 + 4 * l * (n - l))
    .sqrt()
    .plus(1);
}

/** The sample is the transpose of l rows of Kahan's matrix, and the rest of E is a small entry in the row left over. */
function kahanSample(l: number): SamplingCase {
  // Shrinking the later columns a little settles the ties of the pivoting.
  const K = kahan(l + 1, 1).map((entry, _, j) => entry * (1 - j * 2 ** -20));
  const E = Matrix.build(l + 1, l + 1, (i, j) => (j < l ? K.get(j, i) : i === l ? 2 ** -10 : 0));
  return { E, Omega: Matrix.identity(l + 1, l) };
}

export const equation43 = defineClaim({
  id: 'lowrank-preconditioner/eq-4.3',
  title: 'Row extraction loses at most a factor 1 + ‖Z‖ against projection',
  kind: 'rigorous',
  source,
  where: '(4.3)',
  statement: String.raw`\|E - Z E(J, :)\|_2 \le (1 + \|Z\|_2)\, \|E - V V^T E\|_2, \quad |Z| \le 2 \implies \|E - Z E(J, :)\|_2 \le \bigl(1 + \sqrt{1 + 4 \ell (n - \ell)}\bigr) \|E - V V^T E\|_2`,
  hypotheses: [
    'The sample S has rank ℓ = k + p, and V is an orthonormal basis of it. The errors are those before the cut to rank k.',
    'Ω is Gaussian or a subsampled Fourier transform. Ours is real, and has the random signs of Halko, Martinsson and Tropp, which the paper’s Ω = F R omits.',
    'The bound is one of exact arithmetic: Z is the exact S S(J, :)⁻¹, for the rows J that the routine chose.',
    'The Z that it computed in fp64 must interpolate S to within 10 n ℓ u ‖Z‖F ‖S‖F.',
  ],
  repair:
    'The factor has ℓ in place of k, and needs the entries of Z to be at most 2. Z holds the identity in the rows J.',
  generate(draw): SamplingCase {
    const n = draw.size(12, 2);
    const [l, sampler] = [draw.integer(1, n - 1), draw.pick([gaussianSampler, fourierSampler])];
    return { E: drawRandsvd(draw, n, n, 1e8), Omega: sampler(draw.random(), n, l) };
  },
  cases: 30,
  fromMatrix(E, random) {
    const l = Math.min(10, E.rows - 1, E.cols - 1);
    assume(l > 0, 'the matrix has a single row or column');
    return [gaussianSampler, fourierSampler].map((sampler) => ({ E, Omega: sampler(random, E.cols, l) }));
  },
  matrixTreatment: 'The matrix stands for E, and is sampled with 10 columns.',
  run: extract,
  plot: { axis: 'columns sampled ℓ', x: ({ Omega }) => Omega.cols, series: () => 'row extraction' },
  extremal: () => [kahanSample(12), { E: kahan(8), Omega: gaussianSampler(new Random(1), 8, 3) }],
  measure({ E }, output, ref) {
    const { Z, extraction, projection } = exactErrors(ref, E, output);
    const [S, computed, relativeTo] = [ref.of(output.S), ref.of(output.Z), ref.of(E).normF()];
    const rounding = computed.normF().times(S.normF(), 10 * S.rows * S.cols * 2 ** -53);
    const bounded = Z.normMax().upper.lte(2);
    return [
      atMost('‖E − Z E(J, :)‖₂', extraction, Z.norm2().plus(1).times(projection), { relativeTo }),
      ...(bounded
        ? [
            atMost('‖E − Z E(J, :)‖₂, with |Z| ≤ 2', extraction, statedFactor(output.S).times(projection), {
              relativeTo,
            }),
          ]
        : []),
      atMost('‖S − Ẑ S(J, :)‖F', S.minus(computed.times(S.pickRows(output.rows))).normF(), rounding, {
        relativeTo: S.normF(),
      }),
    ];
  },
  mutants: [
    {
      name: 'the rows of Z are left in the order of the pivoting',
      run(input, machine) {
        const right = extract(input, machine);
        const others = range(right.Z.rows).filter((i) => !right.rows.includes(i));
        return { ...right, Z: right.Z.pickRows([...right.rows, ...others]) };
      },
    },
    runsIn('fp32', 'u_E'),
  ],
  errata: [
    {
      name: 'pivoted-qr',
      stated: String.raw`\|E - Z E(J, :)\|_2 \le \bigl(1 + \sqrt{1 + 4 k (n - k)}\bigr) \|E - V V^T E\|_2`,
      explanation:
        'The quoted factor needs the entries of Z to be at most 2, which ordinary column pivoting does not ensure. They grow exponentially on a sample made of 12 rows of Kahan’s matrix, factorized without orthonormalization as in the paper’s experiments. This is a worst case: Ω is chosen to give that sample, not drawn at random.',
      repair: 'Use 1 + ‖Z‖₂, or a strong rank-revealing QR factorization.',
      counterexample: () => kahanSample(12),
      measure({ E }, output, ref) {
        const { extraction, projection } = exactErrors(ref, E, output);
        return [atMost('‖E − Z E(J, :)‖₂', extraction, statedFactor(output.S).times(projection))];
      },
    },
  ],
});
