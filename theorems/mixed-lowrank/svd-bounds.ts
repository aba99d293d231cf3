/** Section 2: the truncated SVD in several precisions. */
import { type Grouping, groupByNorm, type MixedSvd, mixedSvd } from '../../src/algorithms/lowrank/mixed-precision.js';
import { startOfTail } from '../../src/algorithms/lowrank/truncation.js';
import { unbounded, unitRoundoff } from '../../src/arithmetic/format.js';
import { drawRandsvd, drawSquare } from '../../src/generators/families.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm, vectorOf } from '../../src/matrix/vector.js';
import { Real, real, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost } from '../../src/verify/checks.js';
import { defineClaim, type Experiment } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { losesBits } from '../../src/verify/mutants.js';
import { B, D, H, S, UNBOUNDED_EXPONENT } from '../common/formats.js';
import { exactSvd } from '../common/measures.js';
import { source } from './source.js';

export interface SvdCase {
  readonly A: Matrix;
  readonly epsilon: number;
  /** From the finest, fp64, to the coarsest. */
  readonly formats: readonly string[];
}

const LOWER_FORMATS = ['fp48', 'fp40', S, 'fp24', H, B, 'e4m3'].map((format) => unbounded(format));

function run({ A, epsilon, formats }: SvdCase, machine: Machine, grouping: Grouping = groupByNorm): MixedSvd {
  const precisions = formats.map((format, k) => machine.arithmetic(k === 0 ? 'u_1' : 'u_k', format));
  // The groups follow the declared formats, so that a faulty arithmetic cannot make up for itself.
  const declared: Grouping = (sizes, tol) => grouping(sizes, tol, formats.map(unitRoundoff));
  return mixedSvd(A, { epsilon, norm: 'frobenius', relativeTo: 'itself' }, precisions, declared);
}

export const mixedSvds: Experiment<SvdCase, MixedSvd> = {
  generate(draw) {
    const [m, n] = [draw.size(24), draw.size(24)];
    const A = draw.boolean()
      ? drawSquare(draw, n, ['kernel', 'hilbert', 'kahan', 'scaled'])
      : drawRandsvd(draw, m, n, 1e16);
    const epsilon = draw.logUniform(1e-3, 1e-12);
    const lower = LOWER_FORMATS.filter((format) => (draw.boolean() || format === B) && unitRoundoff(format) > epsilon);
    return { A, epsilon, formats: [D, ...lower] };
  },
  fromMatrix: (A) =>
    [1e-4, 1e-8, 1e-12].map((epsilon) => ({ A, epsilon, formats: epsilon < 2 ** -24 ? [D, S, B] : [D, B] })),
  matrixTreatment: UNBOUNDED_EXPONENT,
  run: (input, machine) => run(input, machine),
  plot: { axis: 'ε', x: ({ epsilon }) => epsilon, series: ({ formats }) => `p = ${formats.length}` },
};

/**
 * One block for each low precision that fills its group with a vector whose entries all lie just under a rounding
 * midpoint, and a tail just under the threshold.
 */
export function midpointBlocks(epsilon: number, lower: readonly string[]): SvdCase {
  const blocks = lower.map((format) => {
    const u = unitRoundoff(format);
    const w = vectorOf(10, (i) => (i < 9 ? ((1 + u) * (1 - u / 256)) / 2 ** (1 + Math.floor(i / 3)) : 0));
    w[9] = Math.sqrt(1 - plainNorm(w) ** 2);
    return Matrix.build(10, 10, (i, j) => 0.999 * (epsilon / u) * w[i] * w[j]);
  });
  return {
    A: Matrix.blockDiagonal(Matrix.identity(1), ...blocks, Matrix.column([0.999 * epsilon])),
    epsilon,
    formats: [D, ...lower],
  };
}

const groupBySingleValues: Grouping = (sizes, tol, roundoffs) => {
  const rank = startOfTail(sizes, sizes.length, tol);
  return [0, ...roundoffs.slice(1).map((u) => Math.min(rank, sizes.filter((size) => size > tol / u).length)), rank];
};

export const theorem22 = defineClaim({
  id: 'mixed-lowrank/thm-2.2',
  title: 'Error of a truncated SVD stored in p precisions',
  kind: 'rigorous',
  source,
  where: 'Theorem 2.2',
  statement: String.raw`\|A - \widehat T\|_F \le \Bigl(2p - 1 + \sum_{k=2}^p \sqrt{r_k}\, u_k\Bigr) \varepsilon \beta`,
  hypotheses: [
    '‖A − T‖ ≤ ε β for the truncated SVD T, with β = ‖A‖.',
    'Group k ≥ 2 has ‖Σ_k‖ ≤ ε β / u_k, and its singular vectors are rounded to u_k.',
    'No underflow and no overflow.',
  ],
  ...mixedSvds,
  extremal() {
    const flat = midpointBlocks(2 ** -30, [B]).A.block(1, 1, 10, 10);
    // Six groups' worth of values, each of which would fit the group alone.
    const crowded = Matrix.blockDiagonal(
      Matrix.identity(1),
      ...[1, 2, 3, 4, 5, 6].map((k) => flat.map((x) => x * (1 - k / 64))),
    );
    return [
      midpointBlocks(2 ** -30, [B]),
      midpointBlocks(2 ** -36, [S, B]),
      { A: crowded, epsilon: 2 ** -30, formats: [D, B] },
    ];
  },
  measure({ A, epsilon, formats }, { truncated, groups }, ref) {
    const norm = ref.of(A).normF();
    const tol = norm.times(epsilon);
    assume(ref.of(A).minus(exactSvd(ref, truncated)).normF().atMost(tol), 'the computed SVD misses ε β');
    const error = ref
      .of(A)
      .minus(ref.sum(groups.map((group) => exactSvd(ref, group))))
      .normF();
    const second = groups.slice(1).map(({ sigma }, k) =>
      real(sigma.length)
        .sqrt()
        .times(roundoffOf(formats[k + 1])),
    );
    const constant = Real.sum([2 * formats.length - 1, ...second]);
    return [atMost('‖A − T̂‖', error, constant.times(tol), { trivial: norm, relativeTo: norm })];
  },
  mutants: [
    { name: 'each singular value is tested alone', run: (input, machine) => run(input, machine, groupBySingleValues) },
    losesBits(3, 'u_k'),
  ],
});
