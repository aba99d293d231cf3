/** The operands of the kernels of section 4, and the constants of their bounds. */
import { type MixedLowRank, splitIntoGroups } from '../../src/algorithms/lowrank/mixed-precision.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { decayingMatrix } from '../../src/generators/block-low-rank.js';
import type { Draw } from '../../src/generators/draw.js';
import type { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm, vectorOf } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import { gamma, Real, type RealLike, real, roundoffOf } from '../../src/reference/real.js';
import type { Accuracy } from './precisions.js';

/** Singular values that run from 1 down through the groups. */
export function drawOperand(draw: Draw, b: number, { epsilon }: Accuracy): Matrix {
  const scale = draw.pick([1, 2 ** 10, 2 ** -10]);
  return decayingMatrix(draw.random(), b, b, epsilon ** (draw.uniform(1, 0.5) / Math.max(1, b - 1))).map(
    (a) => a * scale,
  );
}

/** Powers of two, so that applying D is exact, as the paper takes it to be. */
export function drawScaling(draw: Draw, b: number): Float64Array {
  const [centre, spread, random] = [draw.pick([0, 10, -10]), draw.pick([0, 2, 8]), draw.random()];
  return vectorOf(b, () => 2 ** (centre + random.integer(-spread, spread)));
}

/** A in rounded groups, to ε ‖A‖. It is the kernel's input, so no mutant strikes it. */
export function inGroups(A: Matrix, { epsilon, formats }: Accuracy): MixedLowRank {
  const precisions = formats.map((format) => new Arithmetic(format));
  return splitIntoGroups(A, epsilon * plainNorm(A.data), precisions).storedIn(precisions);
}

/** The least ε β for which every group l > 1 has a norm of at most ε β / u_l. */
export function leastTolerance(groups: readonly Enclosure[], { formats }: Accuracy): Real {
  return Real.max(0, ...groups.slice(1).map((group, l) => group.normF().times(roundoffOf(formats[l + 1]))));
}

export const ALLOWANCE =
  'The bound is divided by 1 − (b + 2 r^(3/2) + 4) u_p. This covers the terms of order u_p ε, and there is no bound unless it is positive.';

/** 1 / (1 − k u_p). */
export function allowance(k: RealLike, { formats }: Pick<Accuracy, 'formats'>): Real {
  return gamma(k, roundoffOf(formats[formats.length - 1])).plus(1);
}

export function productAllowance(b: number, r: number, accuracy: Accuracy): Real {
  return allowance(
    real(r)
      .pow(1.5)
      .times(2)
      .plus(b + 4),
    accuracy,
  );
}

/** c of Theorem 4.2. */
export function productConstant(p: number, b: number, r: number): Real {
  return real(r)
    .pow(1.5)
    .times(p + 1)
    .plus(p * p * b + p * p + p);
}
