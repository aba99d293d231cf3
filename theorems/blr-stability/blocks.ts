/** The low-rank blocks of section 3, and the form that its bounds share. */
import type { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { compress } from '../../src/algorithms/lowrank/truncation.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { decayingMatrix } from '../../src/generators/block-low-rank.js';
import type { Draw } from '../../src/generators/draw.js';
import { drawSquare } from '../../src/generators/families.js';
import type { Matrix } from '../../src/matrix/matrix.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import type { Real } from '../../src/reference/real.js';
import { assume, atMost, type Check } from '../../src/verify/checks.js';
import { D, H, namesOf, S } from '../common/formats.js';
import { exactBlock } from '../common/measures.js';

export interface Accuracy {
  readonly epsilon: number;
  readonly format: string;
}

/** u safely below ε. */
export function drawAccuracy(draw: Draw): Accuracy {
  const format = draw.pick([D, S, S, H]);
  return { format, epsilon: draw.logUniform(0.1, Math.max(1e-12, 32 * unitRoundoff(format))) };
}

export function drawBlock(draw: Draw, b: number): Matrix {
  const scale = 2 ** draw.pick([0, 10, -10]);
  const A = draw.boolean()
    ? drawSquare(draw, b, ['randsvd', 'hilbert', 'cauchy'])
    : decayingMatrix(draw.random(), b, b, draw.logUniform(0.5, 1e-3));
  return A.map((a) => a * scale);
}

/** Ã = X Yᵀ to ε ‖A‖, stored in the format. It is a kernel's input, so no mutant strikes it. */
export function approximated(A: Matrix, { epsilon, format }: Accuracy): LowRank {
  return compress(A, { epsilon, norm: 'frobenius', relativeTo: 'itself' }).roundedTo(new Arithmetic(format));
}

/** The exact Ã, under Assumption 2.4. */
export function withinThreshold(ref: Oracle, A: Matrix, block: LowRank, { epsilon }: Accuracy): Enclosure {
  const exact = exactBlock(ref, block);
  assume(exact.minus(A).normF().atMost(ref.of(A).normF().times(epsilon)), 'the stored factors miss ε β');
  return exact;
}

/** ‖error‖ ≤ (1 + γ_c) · constant · scale. */
export function firstOrder(label: string, error: Enclosure, constant: Real, scale: Real, gammaC: Real): Check {
  return atMost(label, error.normF(), constant.times(scale, gammaC.plus(1)), { trivial: scale, relativeTo: scale });
}

export const AGAINST_EPSILON = {
  axis: 'ε',
  x: ({ epsilon }: Accuracy): number => epsilon,
  series: ({ format }: Accuracy): string => namesOf(format),
};

export const ACCURACIES: readonly Accuracy[] = [
  { format: D, epsilon: 1e-8 },
  { format: S, epsilon: 1e-4 },
];
