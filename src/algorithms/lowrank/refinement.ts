/** Iterative refinement of a low-rank approximation: Algorithm 6.6 of Mary's habilitation. */
import { type Arithmetic, largestMagnitude } from '../../arithmetic/arithmetic.js';
import { binadeOf } from '../../arithmetic/bits.js';
import { transposedView } from '../../arithmetic/operands.js';
import { InputError } from '../../errors.js';
import type { Matrix } from '../../matrix/matrix.js';
import { requireCount } from '../arguments.js';
import { LowRank } from './low-rank.js';
import type { Truncation } from './recompression.js';

export type Approximation = (A: Matrix) => LowRank;

/** Scales the matrix by a power of two first, since a residual soon falls below the range of a narrow format. */
export function rescaled(approximate: Approximation): Approximation {
  return (A) => {
    const scale = binadeOf(largestMagnitude(A.data));
    const { X, Y } = approximate(A.map((a) => a / scale));
    return new LowRank(
      X,
      Y.map((y) => y * scale),
    );
  };
}

/** (6.8): the steps that reach ε_high. */
export function refinementSteps(epsilonLow: number, epsilonHigh: number): number {
  if (!(epsilonHigh > 0 && epsilonHigh <= epsilonLow && epsilonLow < 1)) {
    throw new InputError(
      `The thresholds must satisfy 0 < ε_high ≤ ε_low < 1, unlike ${epsilonHigh} and ${epsilonLow}.`,
    );
  }
  // Without the margin, rounding in the logarithms could add a step at an exact power.
  return Math.ceil(Math.log(epsilonHigh) / Math.log(epsilonLow) - 1e-12) - 1;
}

export interface LowRankRefinementOptions {
  /** In u_low, at the threshold ε_low relative to its argument. See `rescaled`. */
  readonly approximate: Approximation;
  /** u_high, for E = A − X Yᵀ. */
  readonly residual: Arithmetic;
  /** In u_high, at the threshold ε_high. */
  readonly recompress: Truncation;
  readonly steps: number;
}

/** The approximations after 0, 1, ..., `steps` steps. */
export function refineLowRank(
  A: Matrix,
  { approximate, residual, recompress, steps }: LowRankRefinementOptions,
): LowRank[] {
  requireCount('The number of steps', steps, 0);
  const iterates = [approximate(A)];
  for (let i = 0; i < steps; i++) {
    const E = A.roundedTo(residual);
    residual.gemm(E, iterates[i].X, transposedView(iterates[i].Y), -1);
    iterates.push(recompress([iterates[i], approximate(E)]));
  }
  return iterates;
}
