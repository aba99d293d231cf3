import { Decimal } from 'decimal.js';
import { Dyadic } from '../arithmetic/dyadic.js';
import { type FormatLike, formatOf } from '../arithmetic/format.js';
import { decimalOf } from './decimal.js';
import { OutsideHypotheses, Undecided, Vacuous } from './signals.js';

const DIGITS = 50;
const Down = Decimal.clone({ precision: DIGITS, rounding: Decimal.ROUND_FLOOR });
const Up = Decimal.clone({ precision: DIGITS, rounding: Decimal.ROUND_CEIL });
const ZERO = new Decimal(0);

/** A number stands for the exact value of that double. */
export type RealLike = Real | number;

const least = (a: Decimal, b: Decimal): Decimal => (b.lt(a) ? b : a);
const greatest = (a: Decimal, b: Decimal): Decimal => (b.gt(a) ? b : a);

/** A real number, known to lie between two decimals. Every operation rounds outward, so no rounding decides. */
export class Real {
  constructor(
    readonly lower: Decimal,
    readonly upper: Decimal = lower,
  ) {}

  static sum(terms: readonly RealLike[]): Real {
    return terms.reduce<Real>((sum, term) => sum.plus(term), real(0));
  }

  static max(first: RealLike, ...rest: readonly RealLike[]): Real {
    return rest
      .map(real)
      .reduce((a, b) => new Real(greatest(a.lower, b.lower), greatest(a.upper, b.upper)), real(first));
  }

  static min(first: RealLike, ...rest: readonly RealLike[]): Real {
    return rest.map(real).reduce((a, b) => new Real(least(a.lower, b.lower), least(a.upper, b.upper)), real(first));
  }

  plus(other: RealLike): Real {
    const b = real(other);
    return new Real(Down.add(this.lower, b.lower), Up.add(this.upper, b.upper));
  }

  minus(other: RealLike): Real {
    return this.plus(real(other).negated());
  }

  negated(): Real {
    return new Real(this.upper.neg(), this.lower.neg());
  }

  abs(): Real {
    if (!this.lower.isNeg()) return this;
    return this.upper.lte(0) ? this.negated() : new Real(ZERO, greatest(this.lower.neg(), this.upper));
  }

  /** The product with all the factors. */
  times(...factors: readonly RealLike[]): Real {
    return factors.map(real).reduce((a, b) => {
      if (!a.lower.isNeg() && !b.lower.isNeg()) return new Real(Down.mul(a.lower, b.lower), Up.mul(a.upper, b.upper));
      return overCorners(a, b, 'mul');
    }, this);
  }

  over(other: RealLike): Real {
    const b = real(other);
    if (b.isZero()) throw new OutsideHypotheses('a measured ratio has a zero denominator');
    if (!this.lower.isNeg() && !b.lower.isNeg()) {
      return new Real(Down.div(this.lower, b.upper), Up.div(this.upper, b.lower));
    }
    return overCorners(this, b, 'div');
  }

  /** Of a number that is known not to be negative. */
  sqrt(): Real {
    if (this.upper.lt(0)) throw new RangeError('square root of a negative number');
    return new Real(Down.sqrt(greatest(this.lower, ZERO)), Up.sqrt(this.upper));
  }

  /** Exponents other than multiples of 1/2 need a positive base, and are slow. */
  pow(exponent: number): Real {
    if (exponent < 0) return real(1).over(this.pow(-exponent));
    if (!Number.isInteger(2 * exponent)) return this.log().times(exponent).exp();
    if (exponent === 0) return real(1);
    if (exponent === 1) return this;
    if (!Number.isInteger(exponent)) return this.pow(Math.floor(exponent)).times(this.sqrt());
    const half = this.pow(Math.floor(exponent / 2)).abs();
    return exponent % 2 === 0 ? half.times(half) : half.times(half, this);
  }

  /** The natural logarithm. */
  log(): Real {
    if (!real(0).lessThan(this)) throw new RangeError('logarithm of a number that is not positive');
    return new Real(Down.ln(this.lower), Up.ln(this.upper));
  }

  exp(): Real {
    return new Real(Down.exp(this.lower), Up.exp(this.upper));
  }

  /** Any number within `radius` of this one that is not negative: for norms. */
  widened(radius: RealLike): Real {
    const r = real(radius).upper;
    return r.isZero() ? this : new Real(greatest(Down.sub(this.lower, r), ZERO), Up.add(this.upper, r));
  }

  /** The three predicates throw `Undecided` where the intervals allow both answers. */
  atMost(other: RealLike): boolean {
    const b = real(other);
    if (this.upper.lte(b.lower)) return true;
    if (this.lower.gt(b.upper)) return false;
    throw new Undecided('two quantities are too close to tell apart');
  }

  lessThan(other: RealLike): boolean {
    return !real(other).atMost(this);
  }

  isZero(): boolean {
    return this.abs().atMost(0);
  }

  /** The middle of the interval, for display and for steering. */
  toNumber(): number {
    return this.lower === this.upper ? this.lower.toNumber() : this.lower.toNumber() / 2 + this.upper.toNumber() / 2;
  }
}

function overCorners(a: Real, b: Real, operation: 'mul' | 'div'): Real {
  const corners = [a.lower, a.upper].flatMap((x) => [b.lower, b.upper].map((y) => [x, y]));
  return new Real(
    corners.map(([x, y]) => Down[operation](x, y)).reduce(least),
    corners.map(([x, y]) => Up[operation](x, y)).reduce(greatest),
  );
}

export function real(x: RealLike | Dyadic): Real {
  return x instanceof Real ? x : new Real(decimalOf(x));
}

/** The unit roundoff of a format. */
export function roundoffOf(format: FormatLike): Real {
  return real(new Dyadic(1n, -formatOf(format).precision));
}

/** γ_k = k u / (1 − k u). It throws `Vacuous` unless k u < 1. */
export function gamma(k: RealLike, u: RealLike): Real {
  const ku = real(k).times(u);
  if (!ku.lessThan(1)) throw new Vacuous('γ_k is undefined, as k u ≥ 1');
  return ku.over(real(1).minus(ku));
}

/**
 * exp((λ √k u + k u²) / (1 − u)) − 1. It bounds the effect of k mean-independent rounding errors with probability at
 * least 1 − 2 exp(−λ² / 2) (Connolly, Higham and Mary).
 */
export function probabilisticGamma(k: RealLike, u: RealLike, lambda: RealLike): Real {
  const exponent = real(k).sqrt().times(lambda, u).plus(real(k).times(u, u));
  return exponent.over(real(1).minus(u)).exp().minus(1);
}

/** (1 + a)(1 + b)... − 1: the relative error of steps that follow one another. */
export function compounded(...errors: readonly RealLike[]): Real {
  return errors.reduce<Real>((total, error) => total.plus(error).plus(total.times(error)), real(0));
}
