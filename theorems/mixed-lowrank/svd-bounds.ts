/** Section 2: the truncated SVD in several precisions. */
import { type Grouping, type MixedSvd, mixedSvd } from '../../src/algorithms/lowrank/mixed-precision.js';
import { sliceSvd, startOfTail } from '../../src/algorithms/lowrank/truncation.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { type Real, real, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost, type Check } from '../../src/verify/checks.js';
import { defineClaim, type Mutant } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { losesBits, truncates } from '../../src/verify/mutants.js';
import { B, S } from '../common/formats.js';
import { exactSvd } from '../common/measures.js';
import { type CompressionCase, compressions, crowdedGroup, midpointBlocks } from './compressions.js';
import { declaredGrouping, IN_RANGE, precisionsOf, secondOrderSum, svdConstant } from './precisions.js';
import { source } from './source.js';

function run(input: CompressionCase, machine: Machine, grouping?: Grouping): MixedSvd {
  const tolerance = { epsilon: input.epsilon, norm: 'frobenius', relativeTo: 'itself' } as const;
  return mixedSvd(input.A, tolerance, precisionsOf(input, machine), declaredGrouping(input, grouping));
}

const mixedSvds = { ...compressions, run: (input: CompressionCase, machine: Machine): MixedSvd => run(input, machine) };

const groupBySingleValues: Grouping = (sizes, tol, roundoffs) => {
  const rank = startOfTail(sizes, sizes.length, tol);
  return [0, ...roundoffs.slice(1).map((u) => Math.min(rank, sizes.filter((size) => size > tol / u).length)), rank];
};

const singleValues: Mutant<CompressionCase, MixedSvd> = {
  name: 'each singular value is tested alone',
  run: (input, machine) => run(input, machine, groupBySingleValues),
};

export const lemma21 = defineClaim({
  id: 'mixed-lowrank/lem-2.1',
  title: 'Error of rounding the singular vectors of one group',
  kind: 'rigorous',
  source,
  where: 'Lemma 2.1',
  statement: String.raw`\|\widehat X_k \Sigma_k \widehat Y_k^T - X_k \Sigma_k Y_k^T\|_F \le (2 + \sqrt{r_k}\, u_k)\, u_k \|\Sigma_k\|_F`,
  hypotheses: ['X_k and Y_k have r_k orthonormal columns.', 'Σ_k is not rounded, and the product is exact.', IN_RANGE],
  ...mixedSvds,
  cases: 40,
  extremal: () => [midpointBlocks(2 ** -30, [B]), midpointBlocks(2 ** -30, [B], 2)],
  measure({ formats }, { truncated, groups }, ref) {
    let end = 0;
    return groups.flatMap((group, k) => {
      const r = group.sigma.length;
      end += r;
      if (k === 0 || r === 0) return [];
      const [u, norm] = [roundoffOf(formats[k]), ref.of(group.sigma).normF()];
      const error = exactSvd(ref, group).minus(exactSvd(ref, sliceSvd(truncated, end - r, end)));
      const bound = real(r).sqrt().times(u).plus(2).times(u, norm);
      return [atMost(`‖T̂_k − T_k‖, group ${k + 1}`, error.normF(), bound, { trivial: norm, relativeTo: norm })];
    });
  },
  mutants: [truncates('u_k'), losesBits(1, 'u_k')],
});

const HYPOTHESES = [
  '‖A − T‖ ≤ ε β for the truncated SVD T, with β = ‖A‖.',
  'Group k ≥ 2 has ‖Σ_k‖ ≤ ε β / u_k, and its singular vectors are rounded to u_k.',
  IN_RANGE,
];

interface Errors {
  /** A − T̂. */
  readonly total: Enclosure;
  /** T − T̂. */
  readonly conversion: Enclosure;
  readonly ranks: readonly number[];
  /** ‖error‖ ≤ constant · ε β. */
  within(label: string, error: Enclosure, constant: Real): Check;
}

function errorsOf({ A, epsilon }: CompressionCase, { truncated, groups }: MixedSvd, ref: Oracle): Errors {
  const [norm, T] = [ref.of(A).normF(), exactSvd(ref, truncated)];
  assume(T.minus(A).normF().atMost(norm.times(epsilon)), 'the computed SVD misses ε β');
  const stored = ref.sum(groups.map((group) => exactSvd(ref, group)));
  return {
    total: ref.of(A).minus(stored),
    conversion: T.minus(stored),
    ranks: groups.map(({ sigma }) => sigma.length),
    within: (label, error, constant) =>
      atMost(label, error.normF(), constant.times(epsilon, norm), { trivial: norm, relativeTo: norm }),
  };
}

export const theorem22 = defineClaim({
  id: 'mixed-lowrank/thm-2.2',
  title: 'Error of a truncated SVD stored in p precisions',
  kind: 'rigorous',
  source,
  where: 'Theorem 2.2',
  statement: String.raw`\|A - \widehat T\|_F \le \Bigl(2p - 1 + \sum_{k=2}^p \sqrt{r_k}\, u_k\Bigr) \varepsilon \beta`,
  hypotheses: HYPOTHESES,
  ...mixedSvds,
  extremal: () => [
    midpointBlocks(2 ** -30, [B]),
    midpointBlocks(2 ** -36, [S, B]),
    midpointBlocks(2 ** -30, [B], 2),
    crowdedGroup(2 ** -30, B, 4),
  ],
  measure(input, output, ref) {
    const { total, ranks, within } = errorsOf(input, output, ref);
    return [within('‖A − T̂‖', total, svdConstant(ranks, input.formats))];
  },
  mutants: [singleValues, losesBits(1, 'u_k')],
});

export const equation220 = defineClaim({
  id: 'mixed-lowrank/eq-2.20',
  title: 'The constant of Theorem 2.2 need only grow like √p',
  kind: 'rigorous',
  source,
  where: 'The remark after Theorem 2.2',
  statement: String.raw`\|T - \widehat T\|_F \le (2 \sqrt{p - 1} + s)\, \varepsilon \beta, \quad \|A - \widehat T\|_F \le (\sqrt{4p - 3} + s)\, \varepsilon \beta, \quad s = \sum_{k=2}^p \sqrt{r_k}\, u_k`,
  hypotheses: [...HYPOTHESES, 'ε ≥ 1e-12, so that the tail is orthogonal to T well within ε β.'],
  repair:
    '2 √(p − 1) bounds the conversion alone. With the truncation, which is orthogonal to it, it becomes √(4p − 3).',
  ...mixedSvds,
  extremal: () => [
    midpointBlocks(2 ** -30, [B]),
    midpointBlocks(2 ** -36, [S, B]),
    midpointBlocks(2 ** -30, [B], 2),
    crowdedGroup(2 ** -30, B, 2),
  ],
  measure(input, output, ref) {
    assume(input.epsilon >= 1e-12, 'ε is below 1e-12');
    const { total, conversion, ranks, within } = errorsOf(input, output, ref);
    const [p, s] = [ranks.length, secondOrderSum(ranks, input.formats)];
    return [
      within(
        '‖T − T̂‖',
        conversion,
        real(4 * p - 4)
          .sqrt()
          .plus(s),
      ),
      within(
        '‖A − T̂‖',
        total,
        real(4 * p - 3)
          .sqrt()
          .plus(s),
      ),
    ];
  },
  mutants: [singleValues, truncates('u_k'), losesBits(1, 'u_k')],
  errata: [
    {
      name: 'truncation-left-out',
      stated: String.raw`\|A - \widehat T\|_F \le \Bigl(2 \sqrt{p - 1} + \sum_{k=2}^p \sqrt{r_k}\, u_k\Bigr) \varepsilon \beta`,
      explanation:
        'The remark says that the constant 2p − 1 of (2.20) can be reduced to 2 √(p − 1). That covers the conversion but not the truncation. With fp64 and bf16, one singular vector whose entries lie just under rounding midpoints, and a tail just under the threshold, give 2.2 ε β. Theorem 2.2 itself holds.',
      repair: 'Use √(4p − 3) for a truncated SVD, and 1 + 2 √(p − 1) for any other T.',
      counterexample: () => midpointBlocks(2 ** -30, [B]),
      measure(input, output, ref) {
        const { total, ranks, within } = errorsOf(input, output, ref);
        return [
          within(
            '‖A − T̂‖',
            total,
            real(4 * ranks.length - 4)
              .sqrt()
              .plus(secondOrderSum(ranks, input.formats)),
          ),
        ];
      },
    },
  ],
});
