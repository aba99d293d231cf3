/** Lemma 2.3: the X Yᵀ form, in which only X is orthonormal. */
import { cholesky } from '../../src/algorithms/dense/cholesky.js';
import {
  byPivotedQr,
  type MixedLowRank,
  type RankRevealer,
  splitIntoGroups,
} from '../../src/algorithms/lowrank/mixed-precision.js';
import { Arithmetic, largestMagnitude } from '../../src/arithmetic/arithmetic.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm, vectorOf } from '../../src/matrix/vector.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { type Real, real, roundoffOf } from '../../src/reference/real.js';
import { atMost, type Check } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { losesBits } from '../../src/verify/mutants.js';
import { B, D } from '../common/formats.js';
import { exactBlock } from '../common/measures.js';
import { type CompressionCase, compressions, midpointBlocks, withTail } from './compressions.js';
import { declaredGrouping, IN_RANGE, precisionsOf, qrConstant, svdConstant } from './precisions.js';
import { source } from './source.js';

interface Converted {
  readonly before: MixedLowRank;
  readonly after: MixedLowRank;
}

function convert(input: CompressionCase, machine: Machine, reveal: RankRevealer = byPivotedQr): Converted {
  const [tol, precisions] = [input.epsilon * plainNorm(input.A.data), precisionsOf(input, machine)];
  const before = splitIntoGroups(input.A, tol, precisions, { reveal, group: declaredGrouping(input) });
  return { before, after: before.storedIn(precisions) };
}

/** ‖T_k − T̂_k‖ ≤ constant · u_k ‖Y_k‖ for each low-precision group. */
function groupErrors(
  { formats }: CompressionCase,
  { before, after }: Converted,
  ref: Oracle,
  constant: (r: Real, u: Real) => Real,
): Check[] {
  return before.groups.flatMap((group, k) => {
    if (k === 0 || group.rank === 0) return [];
    const [u, norm] = [roundoffOf(formats[k]), ref.of(group.Y).normF()];
    const error = exactBlock(ref, group).minus(exactBlock(ref, after.groups[k])).normF();
    const bound = constant(real(group.rank), u).times(u, norm);
    return [atMost(`‖T_k − T̂_k‖, group ${k + 1}`, error, bound, { trivial: norm, relativeTo: norm })];
  });
}

function totalError(input: CompressionCase, { after }: Converted, ref: Oracle, constant: typeof qrConstant): Check {
  const [norm, ranks] = [ref.of(input.A).normF(), after.groups.map(({ rank }) => rank)];
  const bound = constant(ranks, input.formats).times(input.epsilon, norm);
  return atMost('‖A − T̂‖', exactBlock(ref, after).minus(input.A).normF(), bound, { trivial: norm, relativeTo: norm });
}

/** Paley's Hadamard matrix of order 12, from the squares modulo 11. */
function hadamard12(i: number, j: number): number {
  if (i === 0 || j === 0 || i === j) return j === 0 && i > 0 ? -1 : 1;
  return [1, 3, 4, 5, 9].includes((j - i + 11) % 11) ? 1 : -1;
}

/**
 * A block whose pivoted QR has 12 columns in bf16. Every entry in the top half of X rounds upward, and `extra` equal
 * columns of R make the columns of Y nearly parallel, so that those errors add up.
 */
function parallelColumns(extra: number): CompressionCase {
  const [epsilon, u, r] = [2 ** -30, 2 ** -8, 12];
  const Z = Matrix.build(r, r, (i, j) => ((1 + u) * hadamard12(i, j) + u / 256) / 4);
  const complement = Z.transpose()
    .times(Z)
    .map((z, i, j) => (i === j ? 1 - z : -z));
  const X = Matrix.fromBlocks([[Z], [cholesky(complement, new Arithmetic(D))]]);
  const R = Matrix.build(r, r + extra, (i, j) => (j >= r ? 0.98 / Math.sqrt(r) : i === j ? 1 - j / 1024 : 0));
  const scale = (0.999 * epsilon) / u / plainNorm(R.data);
  return withTail(epsilon, [B], [X.times(R).map((a) => a * scale)]);
}

/** In a pivoted QR, the largest entry of each row of R is on the diagonal. */
const byDiagonalOfR: RankRevealer = (A, tol, fp) => {
  const { block, sizes } = byPivotedQr(A, tol, fp);
  return { block, sizes: sizes.map((size, k) => (k < block.rank ? largestMagnitude(block.Y.column(k)) : size)) };
};

/** One row of 64 equal entries, each of which would fit the bf16 group. */
function longRow(): CompressionCase {
  const row = vectorOf(64, () => 2 ** -23 * (1 + 2 ** -8));
  return withTail(2 ** -30, [B], [new Matrix(1, row.length, row)]);
}

export const lemma23 = defineClaim({
  id: 'mixed-lowrank/lem-2.3',
  title: 'Error of rounding the factors of a pivoted QR',
  kind: 'rigorous',
  source,
  where: 'Lemma 2.3, and the remark after it',
  statement: String.raw`\|X_k Y_k^T - \widehat X_k \widehat Y_k^T\|_F \le \bigl(1 + \sqrt{r_k} (1 + u_k)\bigr) u_k \|Y_k\|_F, \quad \|A - \widehat T\|_F \le \Bigl(p + \sum_{k=2}^p \sqrt{r_k} (1 + u_k)\Bigr) \varepsilon \beta`,
  hypotheses: [
    'X has orthonormal columns. It comes from QR with column pivoting in u_1 ≪ ε, truncated at ε β with β = ‖A‖.',
    'Group k ≥ 2 has ‖Y_k‖ ≤ ε β / u_k.',
    IN_RANGE,
  ],
  repair: 'The rounding of X costs √r_k u_k ‖Y_k‖, not u_k ‖Y_k‖, unless the columns of Y_k are orthogonal.',
  ...compressions,
  run: (input, machine) => convert(input, machine),
  extremal: () => [midpointBlocks(2 ** -30, [B]), parallelColumns(20), longRow()],
  measure: (input, output, ref) => [
    ...groupErrors(input, output, ref, (r, u) => r.sqrt().times(u.plus(1)).plus(1)),
    totalError(input, output, ref, qrConstant),
  ],
  mutants: [
    { name: 'groups follow the diagonal of R', run: (input, machine) => convert(input, machine, byDiagonalOfR) },
    losesBits(2, 'u_k'),
  ],
  errata: [
    {
      name: 'parallel-columns',
      stated: String.raw`\|T_k - \widehat T_k\|_F \le (2 + \sqrt{r_k}\, u_k)\, u_k \|Y_k\|_F`,
      explanation:
        'The argument of Lemma 2.1 needs ‖E Yᵀ‖ ≤ u ‖Y‖, which holds when the columns of Y are orthogonal. The counterexample is a pivoted QR of rank 12 in bf16, with nearly parallel columns of Y and rounding errors of one sign in X. We take the constant to be that of Lemma 2.1. In our copy the root also covers u_k, so the counterexample is checked against that larger constant, and exceeds both.',
      repair: 'Use the constant 1 + √r_k (1 + u_k).',
      counterexample: () => parallelColumns(20),
      measure: (input, output, ref) => groupErrors(input, output, ref, (r, u) => r.times(u).sqrt().plus(2)),
    },
    {
      name: 'theorem-2.2-for-qr',
      stated: String.raw`\|A - \widehat T\|_F \le \Bigl(2p - 1 + \sum_{k=2}^p \sqrt{r_k}\, u_k\Bigr) \varepsilon \beta \quad \text{for } \widehat T = \sum_k \widehat X_k \widehat Y_k^T`,
      explanation:
        'The text says that Theorem 2.2 still holds for the X Yᵀ form. It inherits the gap in Lemma 2.3, as does Theorem 3.1: the same block with more columns exceeds the bound.',
      repair: 'Use the constant p + Σ √r_k (1 + u_k).',
      counterexample: () => parallelColumns(116),
      measure: (input, output, ref) => [totalError(input, output, ref, svdConstant)],
    },
  ],
});
