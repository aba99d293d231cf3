/** Sections 4.1 and 4.2: products with a mixed-precision low-rank matrix. */

import { zeroBlock } from '../../src/algorithms/lowrank/low-rank.js';
import {
  coarserOfPair,
  mixedTimesDense,
  mixedTimesMixed,
  type PairRule,
} from '../../src/algorithms/lowrank/mixed-kernels.js';
import { MixedLowRank } from '../../src/algorithms/lowrank/mixed-precision.js';
import type { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { drawEntries } from '../../src/generators/families.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { Real, real, roundoffOf } from '../../src/reference/real.js';
import { atMost } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { losesBits, runsIn } from '../../src/verify/mutants.js';
import { blockFrom, ONE_BLOCK } from '../common/blr.js';
import { B as bf16, D as fp64, UNBOUNDED_EXPONENT } from '../common/formats.js';
import { assumeSquare, exactBlock } from '../common/measures.js';
import {
  ALLOWANCE,
  drawOperand,
  drawScaling,
  inGroups,
  leastTolerance,
  productAllowance,
  productConstant,
} from './operands.js';
import { type Accuracy, AGAINST_EPSILON, drawFewFormats, IN_RANGE, precisionsOf } from './precisions.js';
import { source } from './source.js';

interface ProductCase extends Accuracy {
  readonly B: Matrix;
  readonly C: Matrix;
}

function timesDense(
  input: ProductCase,
  machine: Machine,
  alter = (B: MixedLowRank): MixedLowRank => B,
): { B: MixedLowRank; P: Matrix } {
  const B = inGroups(input.B, input);
  return { B, P: mixedTimesDense(alter(B), input.C, precisionsOf(input, machine)) };
}

function withoutLastGroup({ groups, rows, cols }: MixedLowRank): MixedLowRank {
  return new MixedLowRank(groups.with(-1, zeroBlock(rows, cols)));
}

/** A full bf16 group that meets a unit entry of C. Both lie on rounding midpoints, and round the same way. */
function midpointsMeet(): ProductCase {
  const h = 1 + 2 ** -8;
  const [B, C] = [Matrix.diagonal([1, 2 ** -23 * h]), Matrix.diagonal([2 ** -10 / 3, h])];
  return { B, C, epsilon: 2 ** -30, formats: [fp64, bf16] };
}

const STORED = 'B is the stored matrix, with X orthonormal before its rounding.';

export const theorem41 = defineClaim({
  id: 'mixed-lowrank/thm-4.1',
  title: 'Error of a mixed-precision low-rank matrix times a dense one',
  kind: 'first-order',
  allowance: ALLOWANCE,
  source,
  where: 'Theorem 4.1',
  statement: String.raw`\|\widehat P - B C\|_F \lesssim (p b + r^{3/2} + p) \max(u_1 \|B\|_F, \varepsilon \beta) \|C\|_F`,
  hypotheses: [STORED, '‖B_l‖ ≤ ε β / u_l for l > 1. We take the least such ε β.', IN_RANGE],
  generate(draw): ProductCase {
    const [b, accuracy] = [draw.size(12), drawFewFormats(draw)];
    return { ...accuracy, B: drawOperand(draw, b, accuracy), C: drawEntries(draw, b, b) };
  },
  cases: 30,
  fromMatrix(A) {
    assumeSquare(A);
    return [{ B: blockFrom(A), C: blockFrom(A), epsilon: 1e-10, formats: [fp64, 'fp32:unbounded'] }];
  },
  matrixTreatment: `A in fp64 and fp32, times A. ${ONE_BLOCK} ${UNBOUNDED_EXPONENT}`,
  run: (input, machine) => timesDense(input, machine),
  plot: AGAINST_EPSILON,
  extremal: () => [midpointsMeet()],
  measure(input, { B, P }, ref) {
    const [p, b, groups] = [B.groups.length, B.cols, B.groups.map((group) => exactBlock(ref, group))];
    const [normB, normC] = [ref.sum(groups).normF(), ref.of(input.C).normF()];
    const c = real(B.rank)
      .pow(1.5)
      .plus(p * b + p);
    const size = Real.max(normB.times(roundoffOf(input.formats[0])), leastTolerance(groups, input));
    const [error, scale] = [ref.sum(groups).times(input.C).minus(P).normF(), normB.times(normC)];
    const bound = c.times(size, normC, productAllowance(b, B.rank, input));
    return [atMost('‖P̂ − B C‖', error, bound, { trivial: scale, relativeTo: scale })];
  },
  mutants: [
    runsIn('fp32', 'u_1'),
    losesBits(6, 'u_k'),
    { name: 'the coarsest group is dropped', run: (input, machine) => timesDense(input, machine, withoutLastGroup) },
  ],
});

interface ScaledCase extends ProductCase {
  readonly d: Float64Array;
}

function timesMixed(
  input: ScaledCase,
  machine: Machine,
  rule: (precisions: readonly Arithmetic[]) => PairRule = coarserOfPair,
): { B: MixedLowRank; C: MixedLowRank; P: Matrix } {
  const [B, C] = [inGroups(input.B, input), inGroups(input.C.transpose(), input).transpose()];
  const precisions = precisionsOf(input, machine);
  return { B, C, P: mixedTimesMixed(B, input.d, C, precisions, rule(precisions)) };
}

export const theorem42 = defineClaim({
  id: 'mixed-lowrank/thm-4.2',
  title: 'Error of a product of two mixed-precision low-rank matrices',
  kind: 'first-order',
  allowance: ALLOWANCE,
  source,
  where: 'Theorem 4.2',
  statement: String.raw`\|\widehat P - B D C\|_F \lesssim \bigl(p^2 b + (p + 1) r^{3/2} + p^2 + p\bigr) \max(\varepsilon \beta_B \|C\|, \varepsilon \|B\| \beta_C, u_1 \|B\| \|D\| \|C\|)`,
  hypotheses: [
    'B and C are the stored matrices, with their orthonormal factors on the outside.',
    '‖B_l D‖ ≤ ε β_B / u_l and ‖D C_m‖ ≤ ε β_C / u_m for l, m > 1. We take the least such ε β_B and ε β_C.',
    'D holds powers of two, so it is applied exactly.',
    IN_RANGE,
  ],
  generate(draw): ScaledCase {
    const [b, accuracy] = [draw.size(10), drawFewFormats(draw)];
    return {
      ...accuracy,
      B: drawOperand(draw, b, accuracy),
      C: drawOperand(draw, b, accuracy),
      d: drawScaling(draw, b),
    };
  },
  cases: 24,
  editable: ['B', 'C'],
  run: (input, machine) => timesMixed(input, machine),
  plot: AGAINST_EPSILON,
  extremal: () => [{ ...midpointsMeet(), d: Float64Array.of(1, 1) }],
  measure(input, { B, C, P }, ref) {
    const D = ref.of(Matrix.diagonal(input.d));
    const [left, right] = [B, C].map(({ groups }) => groups.map((group) => exactBlock(ref, group)));
    const [normB, normC, r] = [ref.sum(left).normF(), ref.sum(right).normF(), Math.max(B.rank, C.rank)];
    const scale = normB.times(D.normF(), normC);
    const size = Real.max(
      leastTolerance(
        left.map((group) => group.times(D)),
        input,
      ).times(normC),
      leastTolerance(
        right.map((group) => D.times(group)),
        input,
      ).times(normB),
      scale.times(roundoffOf(input.formats[0])),
    );
    const error = ref.sum(left).times(D).times(ref.sum(right)).minus(P).normF();
    const bound = productConstant(left.length, B.cols, r).times(size, productAllowance(B.cols, r, input));
    return [atMost('‖P̂ − B D C‖', error, bound, { trivial: scale, relativeTo: scale })];
  },
  mutants: [
    {
      name: 'the pair (1, 1) runs in u_2',
      run: (input, machine) => timesMixed(input, machine, (precisions) => (l, m) => precisions[Math.max(1, l, m)]),
    },
    {
      name: 'only groups of one precision meet',
      run: (input, machine) =>
        timesMixed(input, machine, (precisions) => (l, m) => (l === m ? precisions[l] : undefined)),
    },
  ],
});
