/** The list of precisions that every case of this paper carries. */
import { type Grouping, groupByNorm } from '../../src/algorithms/lowrank/mixed-precision.js';
import type { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { unbounded, unitRoundoff } from '../../src/arithmetic/format.js';
import type { Draw } from '../../src/generators/draw.js';
import { Real, real, roundoffOf } from '../../src/reference/real.js';
import type { Machine } from '../../src/verify/machine.js';
import { B, D, H, S } from '../common/formats.js';

export interface Accuracy {
  readonly epsilon: number;
  /** From the finest, fp64, to the coarsest. */
  readonly formats: readonly string[];
}

const LOWER_FORMATS = ['fp48', 'fp40', S, 'fp24', H, B, 'e4m3'].map((format) => unbounded(format));

/** (2.4): u_1 ≪ ε < u_2 < ... < u_p, with bf16 always among them. */
export function drawAccuracy(draw: Draw): Accuracy {
  const epsilon = draw.logUniform(1e-3, 1e-12);
  const lower = LOWER_FORMATS.filter((format) => (draw.boolean() || format === B) && unitRoundoff(format) > epsilon);
  return { epsilon, formats: [D, ...lower] };
}

/** The formats of the paper's experiments that are coarser than ε, after fp64. */
export function usualAccuracy(epsilon: number): Accuracy {
  return { epsilon, formats: epsilon < 2 ** -24 ? [D, S, B] : [D, B] };
}

/** Few formats, since the constants of section 4 grow like p². */
export function drawFewFormats(draw: Draw): Accuracy {
  const epsilon = draw.logUniform(1e-5, 1e-13);
  const lower = draw.pick([[B], [S, B], [S, H], [S, H, B]]).filter((format) => unitRoundoff(format) > epsilon);
  return { epsilon, formats: [D, ...lower] };
}

export function precisionsOf({ formats }: Pick<Accuracy, 'formats'>, machine: Machine): Arithmetic[] {
  return formats.map((format, k) => machine.arithmetic(k === 0 ? 'u_1' : 'u_k', format));
}

/** The groups follow the declared formats, so that a faulty arithmetic cannot make up for itself. */
export function declaredGrouping({ formats }: Accuracy, grouping: Grouping = groupByNorm): Grouping {
  return (sizes, tol) => grouping(sizes, tol, formats.map(unitRoundoff));
}

/** Σ √r_k u_k over k ≥ 2. */
export function secondOrderSum(ranks: readonly number[], formats: readonly string[]): Real {
  return Real.sum(
    ranks.slice(1).map((r, k) =>
      real(r)
        .sqrt()
        .times(roundoffOf(formats[k + 1])),
    ),
  );
}

/** The constant of Theorem 2.2. */
export function svdConstant(ranks: readonly number[], formats: readonly string[]): Real {
  return secondOrderSum(ranks, formats).plus(2 * formats.length - 1);
}

/** Its counterpart for the X Yᵀ form: p + Σ √r_k (1 + u_k). */
export function qrConstant(ranks: readonly number[], formats: readonly string[]): Real {
  return Real.sum([formats.length, secondOrderSum(ranks, formats), ...ranks.slice(1).map((r) => real(r).sqrt())]);
}

export const AGAINST_EPSILON = {
  axis: 'ε',
  x: ({ epsilon }: Accuracy): number => epsilon,
  series: ({ formats }: Accuracy): string => `p = ${formats.length}`,
};

export const IN_RANGE = 'No underflow and no overflow.';
