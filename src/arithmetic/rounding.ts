import { InputError } from '../errors.js';
import type { Format } from './format.js';
import type { Random } from './random.js';

export const ROUNDING_MODES = [
  'nearest-even',
  'nearest-away',
  'toward-zero',
  'up',
  'down',
  'odd',
  'stochastic',
] as const;
export type RoundingMode = (typeof ROUNDING_MODES)[number];

/** Sticky exception flags. Several arithmetics may share one set. */
export class Flags {
  /** A result was below the smallest normal number before rounding, and inexact. */
  underflow = false;
  overflow = false;
  /** A NaN arose from operands that were not NaN. */
  invalid = false;
  divisionByZero = false;
}

export interface RoundingOptions {
  /** Default: `nearest-even`. */
  readonly mode?: RoundingMode;
  /** The source of random bits; stochastic rounding needs one. */
  readonly random?: Random;
  /** Default: a new set. */
  readonly flags?: Flags;
}

/** The decisions of rounding, which do not depend on how a number is held. */
export class Rounding {
  readonly mode: RoundingMode;
  readonly flags: Flags;
  private readonly random?: Random;

  constructor(
    readonly format: Format,
    { mode = 'nearest-even', random, flags = new Flags() }: RoundingOptions,
  ) {
    if (!ROUNDING_MODES.includes(mode)) {
      throw new InputError(`Unknown rounding mode "${mode}". Use one of ${ROUNDING_MODES.join(', ')}.`);
    }
    if (mode === 'stochastic' && !random) throw new InputError('Stochastic rounding needs the option "random".');
    this.mode = mode;
    this.flags = flags;
    this.random = random;
  }

  /** log2 of the spacing of the format in the binade [2^e, 2^(e+1)). */
  spacingExponent(e: number): number {
    const { emin, precision, underflow } = this.format;
    return e < emin && underflow === 'nosubnormals' ? emin : Math.max(e, emin) - precision + 1;
  }

  /**
   * Whether a magnitude strictly between k and k + 1 spacings becomes k + 1. `side` is the exact sign of its distance
   * from the midpoint; `fraction` is its distance from k, which only stochastic rounding uses.
   */
  roundsAway(negative: boolean, kIsOdd: boolean, side: number, fraction: number): boolean {
    switch (this.mode) {
      case 'nearest-even':
        return side > 0 || (side === 0 && kIsOdd);
      case 'nearest-away':
        return side >= 0;
      case 'toward-zero':
        return false;
      case 'up':
        return !negative;
      case 'down':
        return negative;
      case 'odd':
        return !kIsOdd;
      case 'stochastic':
        return (this.random as Random).uniform() < fraction;
    }
  }

  /** Whether a finite result beyond the range stops at the largest finite value. */
  overflowIsClamped(negative: boolean): boolean {
    const { mode } = this;
    const inward = mode === 'toward-zero' || mode === 'odd' || mode === (negative ? 'up' : 'down');
    return inward || this.format.overflow === 'saturate';
  }
}
