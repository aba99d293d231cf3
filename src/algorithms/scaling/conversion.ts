/** Algorithms 2.1 to 2.3 of Higham, Pranesh and Zounon, "Squeezing a Matrix into Half Precision". */
import { type Arithmetic, largestMagnitude } from '../../arithmetic/arithmetic.js';
import { binadeOf } from '../../arithmetic/bits.js';
import { type FormatLike, largestValue } from '../../arithmetic/format.js';
import { Breakdown, InputError } from '../../errors.js';
import type { Matrix } from '../../matrix/matrix.js';
import {
  applyScaling,
  type DiagonalScaling,
  equilibrate,
  equilibrateSymmetrically,
  noScaling,
} from './equilibration.js';

/** Ah ≈ μ R A S, in the low precision. */
export interface Converted extends DiagonalScaling {
  readonly Ah: Matrix;
  readonly mu: number;
}

export interface ConversionOptions {
  /** u, in which the matrix is scaled. */
  readonly working: Arithmetic;
  /** u_h, to which it is rounded. */
  readonly low: Arithmetic;
  /** The largest magnitude aimed at, as a share of the largest finite number. Default: `defaultTheta`. */
  readonly theta?: number;
  /** Makes R, S and μ powers of two, which add no rounding. μ is rounded down. Default: false. */
  readonly powersOfTwo?: boolean;
}

/** The paper's 0.1. A format with a wider range than fp16 aims at the same magnitude, and keeps the rest as headroom. */
export function defaultTheta(format: FormatLike): number {
  return 0.1 * Math.min(1, largestValue('fp16') / largestValue(format));
}

/** θ x_max. */
export function targetMagnitude({ low, theta = defaultTheta(low.format) }: ConversionOptions): number {
  if (!(theta > 0 && theta <= 1)) throw new InputError(`theta must be above 0 and at most 1, not ${theta}.`);
  return theta * largestValue(low.format);
}

/** Algorithm 2.1. Rounding is monotonic, so clamping first gives the same matrix, and raises no overflow. */
export function roundAndClamp(A: Matrix, options: ConversionOptions): Converted {
  const cap = targetMagnitude(options);
  return { ...noScaling(A), mu: 1, Ah: A.map((a) => Math.max(-cap, Math.min(cap, a))).roundedTo(options.low) };
}

/** Algorithm 2.3. With `noScaling` it is Algorithm 2.2. */
export function scaleAndRound(A: Matrix, scaling: DiagonalScaling, options: ConversionOptions): Converted {
  const { working, low, powersOfTwo = false } = options;
  const [r, s] = [scaling.r, scaling.s].map((x) => (powersOfTwo ? x.map((f) => binadeOf(f * Math.SQRT2)) : x));
  const RAS = applyScaling(A, { r, s }, working);
  const beta = largestMagnitude(RAS.data);
  if (beta === 0) throw new InputError('The matrix is zero, so it cannot be scaled.');
  const quotient = working.div(targetMagnitude(options), beta);
  if (!(quotient > 0 && quotient < Infinity)) throw new Breakdown(`μ is beyond the range of ${working.format.name}`);
  const mu = powersOfTwo ? binadeOf(quotient) : quotient;
  return { r, s, mu, Ah: RAS.map((a) => a && working.mul(mu, a)).roundedTo(low) };
}

export type Conversion = (A: Matrix, options: ConversionOptions) => Converted;

/** Plain rounding; Algorithm 2.1; Algorithm 2.2; Algorithm 2.3 with Algorithm 2.4; and with Algorithm 2.5. */
export const CONVERSIONS = {
  none: (A, { low }) => ({ ...noScaling(A), mu: 1, Ah: A.roundedTo(low) }),
  clamp: roundAndClamp,
  scalar: (A, options) => scaleAndRound(A, noScaling(A), options),
  equilibrate: (A, options) => scaleAndRound(A, equilibrate(A, options.working), options),
  symmetric: (A, options) => scaleAndRound(A, equilibrateSymmetrically(A, options.working), options),
} satisfies Record<string, Conversion>;
export type ConversionName = keyof typeof CONVERSIONS;
