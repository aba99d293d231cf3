/** Section 2: rounding the factors of one low-rank block. */

import { pivotedQrTo } from '../../src/algorithms/hodlr/compression.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { lowRankOf } from '../../src/algorithms/lowrank/truncation.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { hadamard } from '../../src/generators/classic.js';
import type { Draw } from '../../src/generators/draw.js';
import { drawEntries, drawRandsvd } from '../../src/generators/families.js';
import { Matrix } from '../../src/matrix/matrix.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { type Real, type RealLike, real, roundoffOf } from '../../src/reference/real.js';
import { type Svd, svd } from '../../src/reference/svd.js';
import { assume, atMost, type Check } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import { losesBits, nextLowerFormat, truncates } from '../../src/verify/mutants.js';
import { B, D, H, namesOf, UNBOUNDED_EXPONENT } from '../common/formats.js';
import { ofLowRank } from '../common/hodlr.js';
import { exactBlock, exactSvd } from '../common/measures.js';
import { AVAILABLE, blockTolerance, compressBlock, nearlyAbove } from './cases.js';
import { source } from './source.js';

/** (2 + √p u_k) u_k. */
export function storageError(p: number, format: string): Real {
  const u = roundoffOf(format);
  return real(p).sqrt().times(u).plus(2).times(u);
}

/** Orthogonality to the working precision. */
const DEFECT = 2 ** -40;

function assumeOrthonormal(ref: Oracle, Q: Matrix): void {
  const defect = ref.of(Q.transpose()).times(Q).minus(ref.identity(Q.cols)).normF();
  assume(defect.atMost(DEFECT), 'the columns of a factor are not orthonormal');
}

function drawBlock(draw: Draw): { A: Matrix; format: string } {
  const [m, n] = [draw.size(16), draw.size(16)];
  const A = draw.boolean() ? drawEntries(draw, m, n) : drawRandsvd(draw, m, n, 1e8);
  return { A, format: draw.pick(AVAILABLE.filter((format) => format !== D)) };
}

export function topRightBlock(A: Matrix): Matrix {
  return A.block(0, A.cols >> 1, Math.ceil(A.rows / 2), Math.ceil(A.cols / 2));
}

const TREATMENT = `The top right quarter of the matrix, truncated at 1e-6, is stored in bf16. ${UNBOUNDED_EXPONENT}`;

function rankOne(offset: number): Svd & { format: string } {
  const w = Matrix.column(nearlyAbove(offset * unitRoundoff(H)));
  return { U: w, sigma: Float64Array.of(1), V: w, format: H };
}

export const lemma21 = defineClaim({
  id: 'mixed-hodlr/lem-2.1',
  title: 'Rounding the singular vectors of a block',
  kind: 'rigorous',
  source,
  where: 'Lemma 2.1',
  statement: String.raw`\|X \Sigma Y^T - \widehat X \Sigma \widehat Y^T\|_F \le (2 + \sqrt p\, u_k)\, u_k \|\Sigma\|_F`,
  hypotheses: [
    'X and Y have p columns that are orthonormal to 2⁻⁴⁰, and are rounded to nearest in u_k.',
    'Σ is diagonal and is not rounded.',
    'No underflow and no overflow.',
  ],
  generate(draw): Svd & { format: string } {
    const { A, format } = drawBlock(draw);
    return { ...svd(A), format };
  },
  editable: ['sigma'],
  fromMatrix(A) {
    const { X, Y } = compressBlock(topRightBlock(A), blockTolerance(1e-6));
    const { U, sigma, V } = svd(Y);
    return [{ U: X.times(V), sigma, V: U, format: B }];
  },
  matrixTreatment: TREATMENT,
  run({ U, sigma, V, format }, machine): Svd {
    const fp = machine.arithmetic('u_k', format);
    return { U: U.roundedTo(fp), sigma, V: V.roundedTo(fp) };
  },
  plot: { axis: 'rank p', x: ({ sigma }) => sigma.length, series: ({ format }) => namesOf(format) },
  extremal: () => [rankOne(1), rankOne(2)],
  measure(input, stored, ref) {
    for (const Q of [input.U, input.V]) assumeOrthonormal(ref, Q);
    const [error, norm] = [exactSvd(ref, input).minus(exactSvd(ref, stored)).normF(), ref.of(input.sigma).normF()];
    const bound = storageError(input.sigma.length, input.format).times(norm);
    return [atMost('‖Ã − Â‖', error, bound, { trivial: norm, relativeTo: norm })];
  },
  mutants: [truncates('u_k'), losesBits(1, 'u_k')],
});

interface FactorCase {
  readonly U: Matrix;
  readonly V: Matrix;
  readonly format: string;
}

function caseOf({ X, Y }: LowRank, format: string): FactorCase {
  return { U: X, V: Y, format };
}

function byPivotedQr(A: Matrix): LowRank {
  const tolerance = blockTolerance(1e-6);
  return pivotedQrTo(ofLowRank(A, tolerance), tolerance, new Arithmetic(D));
}

/** The entries of U round to ±1/4, all in one direction, and every column of V is the same. */
function alignedErrors(): FactorCase {
  const u = unitRoundoff(H);
  const { U, V } = svd(
    hadamard(16)
      .block(0, 1, 16, 15)
      .map((sign) => (sign + 0.49 * u) / 4),
  );
  return { U: U.times(V.transpose()), V: Matrix.build(16, 15, () => 1 + 0.99 * u), format: H };
}

function factorErrors({ U, V }: FactorCase, stored: LowRank, ref: Oracle, bounds: Record<string, RealLike>): Check[] {
  assumeOrthonormal(ref, U);
  const error = exactBlock(ref, new LowRank(U, V)).minus(exactBlock(ref, stored)).normF();
  const norm = ref.of(V).normF();
  return Object.entries(bounds).map(([label, constant]) =>
    atMost(`‖Ã − Â‖, ${label}`, error, norm.times(constant), { trivial: norm, relativeTo: norm }),
  );
}

export const lemma22 = defineClaim({
  id: 'mixed-hodlr/lem-2.2',
  title: 'Rounding the two factors of a block',
  kind: 'rigorous',
  source,
  where: 'Lemma 2.2',
  statement: String.raw`\|U V^T - \widehat U \widehat V^T\|_F \le (1 + \sqrt p + \sqrt p\, u_k)\, u_k \|V\|_F`,
  hypotheses: [
    'U has p columns that are orthonormal to 2⁻⁴⁰. U and V are rounded to nearest in u_k.',
    'No underflow and no overflow.',
  ],
  repair:
    'The constant 1 + √p replaces 2. Where the columns of V are orthogonal, as from an SVD, the printed constant holds and is checked too.',
  generate(draw): FactorCase {
    const { A, format } = drawBlock(draw);
    return caseOf(draw.boolean() ? byPivotedQr(A) : lowRankOf(svd(A)), format);
  },
  editable: ['V'],
  fromMatrix: (A) => [caseOf(byPivotedQr(topRightBlock(A)), B)],
  matrixTreatment: `${TREATMENT} The factors come from pivoted QR.`,
  run: ({ U, V, format }, machine) => new LowRank(U, V).roundedTo(machine.arithmetic('u_k', format)),
  plot: { axis: 'rank p', x: ({ U }) => U.cols, series: ({ format }) => namesOf(format) },
  extremal: () => [...[1, 2].map((offset) => caseOf(lowRankOf(rankOne(offset)), H)), alignedErrors()],
  measure(input, stored, ref) {
    const [p, u, V] = [input.U.cols, roundoffOf(input.format), ref.of(input.V)];
    const offDiagonal = Matrix.build(p, p, (i, j) => Number(i !== j));
    const isOrthogonal = V.transpose()
      .times(V)
      .entrywiseTimes(offDiagonal)
      .normF()
      .atMost(V.sumOfSquares().times(DEFECT));
    return factorErrors(input, stored, ref, {
      'any V': real(p).sqrt().times(u.plus(1)).plus(1).times(u),
      ...(isOrthogonal ? { 'orthogonal columns': storageError(p, input.format) } : {}),
    });
  },
  mutants: [nextLowerFormat('u_k'), losesBits(1, 'u_k')],
  errata: [
    {
      name: 'general-v',
      stated: String.raw`\|U V^T - \widehat U \widehat V^T\|_F \le (2 + \sqrt p\, u_k)\, u_k \|V\|_F`,
      explanation:
        'The lemma is quoted from reference [5] of the paper, and holds for the SVD factors that the experiments use. But the rounding error of U can have a 2-norm of order √p u_k, and a V with parallel columns picks it up. Here U is 15 slightly shifted columns of a Hadamard matrix of order 16, and V is constant.',
      repair: 'Take 1 + √p in place of 2, or require that the columns of V be orthogonal.',
      counterexample: alignedErrors,
      measure: (input, stored, ref) =>
        factorErrors(input, stored, ref, { 'any V': storageError(input.U.cols, input.format) }),
    },
  ],
});
