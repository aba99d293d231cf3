/** Sections 4.3 and 4.4: the triangular solve, and the whole factorization. */
import { largestRank } from '../../src/algorithms/blr/blr-matrix.js';
import { type LduFactors, type MixedLduSteps, mixedLdu } from '../../src/algorithms/blr/mixed-ldu.js';
import { flatTree } from '../../src/algorithms/lowrank/cluster-tree.js';
import type { Block } from '../../src/algorithms/lowrank/low-rank.js';
import { mixedProduct, mixedSolve } from '../../src/algorithms/lowrank/mixed-kernels.js';
import type { MixedLowRank } from '../../src/algorithms/lowrank/mixed-precision.js';
import { Random } from '../../src/arithmetic/random.js';
import { decayingBlocks } from '../../src/generators/block-low-rank.js';
import { uniformMatrix, withScaling } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { range } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { Real, real, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost, type Check } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { losesBits, runsIn } from '../../src/verify/mutants.js';
import { exactBlocks, tiledWith } from '../common/blr.js';
import { B as bf16, D as fp64, S, UNBOUNDED_EXPONENT } from '../common/formats.js';
import { absProduct, exactBlock } from '../common/measures.js';
import { type BlrCase, casesFromMatrix, drawBlrCase, REVEALERS } from './blr-bounds.js';
import {
  ALLOWANCE,
  allowance,
  drawOperand,
  drawScaling,
  inGroups,
  leastTolerance,
  productAllowance,
  productConstant,
} from './operands.js';
import {
  type Accuracy,
  AGAINST_EPSILON,
  declaredGrouping,
  drawFewFormats,
  IN_RANGE,
  precisionsOf,
} from './precisions.js';
import { source } from './source.js';

interface SolveCase extends Accuracy {
  readonly L: Matrix;
  readonly d: Float64Array;
  readonly B: Matrix;
}

interface Solved {
  readonly B: MixedLowRank;
  readonly Z: Block;
}

/** ‖|L| |L⁻¹|‖. */
function cond(L: Enclosure): Real {
  return absProduct(L.oracle, L, L.inverse()).normF();
}

function solveResidual(input: SolveCase, { B, Z }: Solved, ref: Oracle, condition: (L: Enclosure) => Real): Check[] {
  assume(
    input.L.diagonal().every((pivot) => pivot !== 0),
    'L is singular',
  );
  const [L, D, exactZ] = [ref.of(input.L), ref.of(Matrix.diagonal(input.d)), exactBlock(ref, Z)];
  const [b, groups, condL] = [L.rows, B.groups.map((group) => exactBlock(ref, group)), condition(L)];
  const used = input.formats.filter((_, l) => l === 0 || B.groups[l].rank > 0);
  const bound = leastTolerance(groups, input)
    .times(groups.length * b, condL)
    .plus(roundoffOf(input.formats[0]).times(b, L.normF(), D.normF(), exactZ.normF()))
    .times(allowance(condL.times(b + 2), { formats: used }));
  const norm = ref.sum(groups).normF();
  return [
    atMost('‖L D Ẑ − B‖', L.times(D).times(exactZ).minus(ref.sum(groups)).normF(), bound, {
      trivial: norm,
      relativeTo: norm,
    }),
  ];
}

/** A second row of L that is 2^`exponent` times too large, and a right-hand side with one column in `format`. */
function scaledRow(exponent: number, format: string): SolveCase {
  const L = Matrix.fromRows([
    [1, 0],
    [2 ** exponent, 3 * 2 ** exponent],
  ]);
  return { L, d: Float64Array.of(1, 1), B: Matrix.diagonal([2 ** -24, 1]), epsilon: 2 ** -30, formats: [fp64, format] };
}

export const theorem43 = defineClaim({
  id: 'mixed-lowrank/thm-4.3',
  title: 'Residual of a triangular solve with a mixed-precision right-hand side',
  kind: 'first-order',
  allowance:
    'The bound is divided by 1 − (b + 2) u cond(L), for the coarsest precision u in use, as the proof replaces the computed solution by the exact one. There is no bound unless that is positive.',
  source,
  where: 'Theorem 4.3',
  statement: String.raw`\|L D \widehat Z - B\|_F \lesssim p\, b\, \varepsilon \beta \operatorname{cond}(L) + b\, u_1 \|L\|_F \|D\|_F \|\widehat Z\|_F, \quad \operatorname{cond}(L) = \bigl\| |L| |L^{-1}| \bigr\|_F`,
  hypotheses: [
    'L is lower triangular and nonsingular, and B = Y Xᵀ is the stored matrix.',
    '‖B_l‖ ≤ ε β / u_l for l > 1. We take the least such ε β.',
    'D holds powers of two, so it is applied exactly.',
    IN_RANGE,
  ],
  repair: 'cond(L) has its factors in the order that (4.44) gives.',
  generate(draw): SolveCase {
    const [b, accuracy, random] = [draw.size(8), drawFewFormats(draw), draw.random()];
    const unit = uniformMatrix(random, b, b, -1, 1).map((l, i, j) => (i === j ? 1 : l));
    const L = withScaling(random, unit, draw.pick([0, 0, 1, 4]), 0);
    return { ...accuracy, L, d: drawScaling(draw, b), B: drawOperand(draw, b, accuracy) };
  },
  cases: 30,
  prepare: (input) => ({ ...input, L: input.L.map((l, i, j) => (j > i ? 0 : l)) }),
  editable: ['L', 'B'],
  run(input, machine): Solved {
    const B = inGroups(input.B.transpose(), input).transpose();
    return { B, Z: mixedSolve(input.L, input.d, B, precisionsOf(input, machine)) };
  },
  plot: AGAINST_EPSILON,
  extremal: () => [scaledRow(12, S), scaledRow(0, bf16)],
  measure: (input, output, ref) => solveResidual(input, output, ref, cond),
  mutants: [runsIn('fp32', 'u_1'), losesBits(6, 'u_k')],
  errata: [
    {
      name: 'order-of-cond',
      stated: String.raw`\operatorname{cond}(L) = \bigl\| |L^{-1}| |L| \bigr\|`,
      explanation:
        'After (4.49) the condition number is defined in Skeel’s usual order, which does not change when the rows of L are scaled. The residual does change: it grows with the scale of a row. (4.44) and (4.46) have the order that works.',
      repair: 'Use ‖|L| |L⁻¹|‖, and ‖|U⁻¹| |U|‖ for the solve with U on the right.',
      counterexample: () => scaledRow(12, S),
      measure: (input, output, ref) =>
        solveResidual(input, output, ref, (L) => absProduct(ref, L.inverse(), L).normF()),
    },
  ],
});

function factorize(input: BlrCase, machine: Machine, multiply?: MixedLduSteps['multiply']): LduFactors {
  const steps = { reveal: REVEALERS[input.compressor], group: declaredGrouping(input), multiply };
  return mixedLdu(input.A, flatTree(input.A.rows, input.b), input.epsilon, precisionsOf(input, machine), steps);
}

/** Leaves out the first update, which is that of block (2, 2). */
function withoutFirstUpdate(input: BlrCase, machine: Machine): LduFactors {
  let updates = 0;
  return factorize(input, machine, (B, d, C, precisions) =>
    updates++ === 0 ? new Matrix(B.rows, C.cols) : mixedProduct(B, d, C, precisions),
  );
}

export const theorem44 = defineClaim({
  id: 'mixed-lowrank/thm-4.4',
  title: 'BLR LDU in p precisions is backward stable to the threshold ε',
  kind: 'first-order',
  allowance: ALLOWANCE,
  source,
  where: 'Theorem 4.4 and (4.72)',
  statement: String.raw`\|A - \widehat L D \widehat U\|_F \lesssim q^2 \bigl(\lambda_1 \lambda_2 c\, \varepsilon + (\lambda_2^2 c + q) \rho u_1\bigr) \|A\|_F, \quad c = p^2 b + (p + 1) r^{3/2} + p^2 + p`,
  hypotheses: [
    'No pivot is zero, and β = ‖A‖.',
    'λ_1 is the largest norm of an inverse, or cond as in our Theorem 4.3, of a diagonal block of L or U. λ_2 is the largest norm of any of their blocks, and ρ = max ‖D_jj‖ / ‖A‖.',
    'Each block is also held to (4.72), which has q in place of q².',
    IN_RANGE,
  ],
  repair: 'c is that of Theorem 4.2, from which it comes. The statement prints it without its term p².',
  generate: (draw) => drawBlrCase(draw, drawFewFormats(draw)),
  cases: 20,
  fromMatrix: (A) => casesFromMatrix(A, [1e-12]).map((input) => ({ ...input, formats: [fp64, S] })),
  matrixTreatment: `fp64 and fp32, with ε = 1e-12. ${UNBOUNDED_EXPONENT}`,
  run: (input, machine) => factorize(input, machine),
  plot: AGAINST_EPSILON,
  extremal() {
    const fixed = { compressor: 'qr', epsilon: 2 ** -40, formats: [fp64, bf16] } as const;
    return [
      // Scalar blocks give the smallest constants, and each is just small enough to be dropped.
      { ...fixed, A: tiledWith(2, Matrix.column([1.4 * fixed.epsilon])), b: 1 },
      { ...fixed, A: decayingBlocks(new Random(1), 8, 4, 1e-5), b: 4, formats: [fp64, S, bf16] },
    ];
  },
  measure(input, factors, ref) {
    const { clusters } = factors.L;
    const [q, normA, u1] = [clusters.length, ref.of(input.A).normF(), roundoffOf(input.formats[0])];
    const [L, U] = [exactBlocks(ref, factors.L), exactBlocks(ref, factors.U)];
    const triangles = range(q).flatMap((k) => [L[k][k], U[k][k].transpose()]);
    const lambda1 = Real.max(0, ...triangles.flatMap((T) => [T.inverse().normF(), cond(T)]));
    const lambda2 = Real.max(
      0,
      ...range(q).flatMap((i) => range(i + 1).flatMap((j) => [L[i][j].normF(), U[j][i].normF()])),
    );
    const rho = Real.max(
      0,
      ...clusters.map(({ start, size }) => ref.of(factors.d.slice(start, start + size)).normF()),
    ).over(normA);
    const r = Math.max(largestRank(factors.L), largestRank(factors.U));
    const c = productConstant(input.formats.length, input.b, r);
    const unit = lambda1.times(lambda2, c, input.epsilon).plus(lambda2.pow(2).times(c).plus(q).times(rho, u1));
    const [scale, options] = [normA.times(productAllowance(input.b, r, input)), { trivial: normA, relativeTo: normA }];
    const residual = ref.fromBlocks(L).times(Matrix.diagonal(factors.d)).times(ref.fromBlocks(U)).minus(input.A);
    const largestBlock = (M: Enclosure): Real =>
      Real.max(
        0,
        ...clusters.flatMap((row) =>
          clusters.map((col) => M.block(row.start, col.start, row.size, col.size).sumOfSquares()),
        ),
      ).sqrt();
    return [
      atMost('‖A − L̂ D Û‖', residual.normF(), real(q * q).times(unit, scale), options),
      atMost('its largest block', largestBlock(residual), real(q).times(unit.plus(u1), scale), options),
    ];
  },
  mutants: [{ name: 'one update is left out', run: withoutFirstUpdate }, runsIn('fp32', 'u_1'), runsIn('e5m2', 'u_k')],
});
