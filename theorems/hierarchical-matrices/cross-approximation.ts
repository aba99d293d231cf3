/** Section 3.4.1: adaptive cross approximation. */

import { sumOfCrosses } from '../../src/algorithms/lowrank/cross-approximation.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm, range } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import { type Real, real } from '../../src/reference/real.js';
import { assume, atMost, type Check, satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import { exactBlock } from '../common/measures.js';
import {
  CROSS_ROUNDING,
  type CrossCase,
  type Crosses,
  crossRuns,
  drawSeparated,
  pivotsOf,
  runCrosses,
  ZERO_ROW,
} from './crosses.js';
import { agrees, roundingAllowance, scaleOf } from './measures.js';
import { cornerOf } from './operands.js';
import { source } from './source.js';

function assumeSoundPivots(A11: Enclosure, delta: Real): void {
  assume(delta.times(A11.inverse().normF()).atMost(0.1), 'a pivot is at the level of the rounding errors');
}

export const lemma332 = defineClaim<CrossCase, Crosses>({
  id: 'hierarchical-matrices/lem-3.32',
  title: 'The remainder of cross approximation is a Schur complement',
  kind: 'identity',
  source,
  where: 'Lemma 3.32',
  statement: String.raw`A - S_k = A - A_{:,J} A_{IJ}^{-1} A_{I,:}, \quad \det A_{IJ} = \prod_\ell (R_{\ell-1})_{i_\ell j_\ell}`,
  hypotheses: [
    'I and J hold the rows and columns of the k nonzero pivots, in order.',
    'A residual row vanishes when it is below 2⁻⁴⁰ of the terms that formed it.',
  ],
  repair: CROSS_ROUNDING,
  ...crossRuns,
  extremal() {
    const A = Matrix.fromRows([
      [0, 0, 0, 0],
      [1, 2, 3, 4],
      [2, 4, 6, 8],
      [1, 0, 1, 0],
      [3, 2, 5, 4],
    ]);
    return [{ A, maxRank: 4, rule: 'last column' }];
  },
  measure({ A, maxRank }, result, ref) {
    const remainder = ref.of(A).minus(exactBlock(ref, result.approximation));
    const k = result.crosses.length;
    const exhausted = (scale: Real): Check[] =>
      k < maxRank ? [satisfied('it stops only when nothing remains', remainder.normMax().atMost(scale))] : [];
    if (k === 0) return exhausted(real(0)).map((check) => ({ ...check, vacuous: true }));
    const { I, J, A11, delta } = pivotsOf(A, result, ref);
    assumeSoundPivots(A11, delta);
    const [left, right] = [ref.of(A.pickColumns(J)).times(A11.inverse()), A11.solve(A.pickRows(I))];
    const amplified = delta.times(2, left.normF().plus(1), right.normF().plus(1));
    const schur = ref.of(A).minus(left.times(A.pickRows(I)));
    // Pivot l is the ratio of two leading minors, which is the reciprocal of the last entry of an inverse.
    const pivots = result.crosses.map(({ pivot }, l) => {
      const inverse = A11.block(0, 0, l + 1, l + 1).inverse();
      return agrees(
        `1 / pivot ${l + 1}`,
        real(1).over(pivot),
        inverse.entry(l, l),
        delta.times(2, inverse.sumOfSquares()),
      );
    });
    // Each later cross can double a row that was taken as zero.
    const negligible = scaleOf(ref, A, result.approximation).times(ZERO_ROW * 2 ** (k + 1));
    return [
      atMost('the remainder less the Schur complement', remainder.minus(schur).normF(), amplified),
      atMost('the remainder in the pivot rows', remainder.pickRows(I).normF(), delta),
      atMost('the remainder in the pivot columns', remainder.transpose().pickRows(J).normF(), delta),
      ...pivots,
      ...exhausted(negligible.plus(amplified)),
      satisfied('one row and one column are read in a step', result.requests <= result.rowsTried * (A.rows + A.cols)),
    ];
  },
  mutants: [
    {
      name: 'the column is not updated',
      run(input, machine) {
        const sound = runCrosses(input, machine);
        const crosses = sound.crosses.map((cross) => ({ ...cross, u: input.A.column(cross.col) }));
        return { ...sound, crosses, approximation: sumOfCrosses(input.A, crosses) };
      },
    },
    { name: 'it stops at the first zero row', run: (input, machine) => runCrosses(input, machine, { maxZeroRows: 1 }) },
  ],
});

export const lemma334 = defineClaim<CrossCase, Crosses>({
  id: 'hierarchical-matrices/lem-3.34',
  title: 'Growth of the coefficients of cross approximation',
  kind: 'rigorous',
  source,
  where: 'Lemma 3.34',
  statement: String.raw`|(A_{11}^{-1} A_{12})_{ij}| \le 2^{k-i}`,
  hypotheses: [
    'Each pivot is the largest entry of its residual row, (3.57).',
    'A₁₁ holds the k pivot rows and columns, and A₁₂ the rest of those rows.',
  ],
  repair: CROSS_ROUNDING,
  ...crossRuns,
  extremal: () => [
    { A: Matrix.build(8, 9, (i, j) => (i === j ? 1 : i < j ? -1 : 0)), maxRank: 8, rule: { points: new Matrix(8, 1) } },
  ],
  measure({ A }, result, ref) {
    const { I, J, A11, delta } = pivotsOf(A, result, ref);
    const [k, rest] = [I.length, range(A.cols).filter((j) => !J.includes(j))];
    if (rest.length === 0) return [];
    assumeSoundPivots(A11, delta);
    const coefficients = A11.solve(A.pickRows(I).pickColumns(rest));
    const allowance = delta.times(A11.inverse().normF(), 2 ** (k + 1));
    return range(k).map((i) =>
      atMost(`row ${i + 1}`, coefficients.pickRows([i]).normMax(), allowance.plus(2 ** (k - 1 - i))),
    );
  },
  mutants: [
    {
      name: 'the pivot is chosen without the absolute value',
      run: (input, machine) => runCrosses(input, machine, { pivotColumn: (row) => row.indexOf(Math.max(...row)) }),
    },
  ],
});

export const equation358 = defineClaim<CrossCase, Crosses>({
  id: 'hierarchical-matrices/eq-3.58',
  title: 'The stopping rule of cross approximation',
  kind: 'rigorous',
  source,
  where: '(3.58)',
  statement: String.raw`\|u_{k+1}\|_2 \|v_{k+1}\|_2 \le \frac{\varepsilon (1 - \eta)}{1 + \varepsilon} \|S_k\|_F \implies \|A - S_k\|_F \le \varepsilon \|A\|_F`,
  hypotheses: [
    '‖R_(k+1)‖_F ≤ η ‖R_k‖_F with η < 1, for R_k = A − S_k. The algorithm cannot verify this; we test it on the whole remainder.',
  ],
  repair: `η is a parameter of its own, and not that of the admissibility condition. ${CROSS_ROUNDING}`,
  ...crossRuns,
  generate(draw) {
    const stopping = { epsilon: draw.logUniform(0.1, 1e-5), contraction: draw.uniform(0.95, 0.5) };
    return { ...drawSeparated(draw, draw.size(24, 8), draw.size(24, 8)), maxRank: 24, stopping };
  },
  fromMatrix: (A) =>
    [1e-1, 1e-2, 1e-4, 1e-6].map((epsilon) => ({
      A: cornerOf(A),
      maxRank: 64,
      rule: 'last column',
      stopping: { epsilon, contraction: 0.95 },
    })),
  extremal() {
    const stopping = { epsilon: 1e-3, contraction: 1e-3 };
    // The first two crosses cancel, so that ‖S_2‖_F² is a third of the sum of their squares.
    const cancelling = Matrix.fromRows([
      [1e-2, 1e-2, 0],
      [1, 0, 0],
      [0, 0, 1.5e-3],
    ]);
    return [Matrix.diagonal([1, 0.997e-3]), cancelling].map((A) => ({ A, maxRank: 3, rule: 'last column', stopping }));
  },
  measure({ A, stopping }, result, ref) {
    const { rejected } = result;
    assume(stopping !== undefined && rejected !== undefined, 'the stopping rule was never met');
    const { epsilon, contraction } = stopping;
    const [S, last] = [exactBlock(ref, result.approximation), exactBlock(ref, sumOfCrosses(A, [rejected]))];
    const [remainder, norm] = [ref.of(A).minus(S), ref.of(A).normF()];
    assume(
      remainder.minus(last).normF().atMost(remainder.normF().times(contraction)),
      'the last step does not shrink the remainder by η',
    );
    const factor = real(1).minus(contraction).times(epsilon).over(real(1).plus(epsilon));
    // The algorithm sums the square of ‖S_k‖_F from inner products of its factors.
    const normS = S.sumOfSquares()
      .plus(roundingAllowance(A, scaleOf(ref, result.approximation).pow(2)))
      .sqrt();
    return [
      atMost('‖A − S_k‖_F', remainder.normF(), norm.times(epsilon).plus(pivotsOf(A, result, ref).delta), {
        trivial: norm,
        relativeTo: norm,
      }),
      satisfied('(3.58) holds for the true ‖S_k‖_F', last.normF().atMost(factor.times(normS))),
    ];
  },
  mutants: [
    {
      name: '‖S_k‖_F is updated without the cross terms',
      run: (input, machine) =>
        runCrosses(input, machine, { updateNorm: (sum, _, { u, v }) => sum + (plainNorm(u) * plainNorm(v)) ** 2 }),
    },
  ],
});
