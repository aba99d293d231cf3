import { isNegative } from './bits.js';
import { Dyadic } from './dyadic.js';
import { type Format, type FormatLike, formatOf } from './format.js';
import { type Flags, Rounding, type RoundingOptions } from './rounding.js';

/** A value of any format. Doubles stand for themselves, and carry the signed zeros, the infinities and NaN. */
export type Exact = Dyadic | number;

export function toDyadic(x: Exact): Dyadic {
  return typeof x === 'number' ? Dyadic.of(x) : x;
}

export function toDouble(x: Exact): number {
  return typeof x === 'number' ? x : x.toNumber();
}

export function negate(x: Exact): Exact {
  return typeof x === 'number' ? -x : x.negated();
}

/** ±1 for an ordinary number. Zeros, infinities and NaN stay, so JavaScript's operators give IEEE's special cases. */
function classOf(x: Exact): number {
  return typeof x === 'number' ? (Number.isFinite(x) ? Math.sign(x) : x) : x.sign;
}

/** Guard bits of a quotient or root: enough that stochastic rounding sees the discarded part to 53 bits. */
export const GUARD_BITS = 56;

/** Correctly rounded arithmetic in a format of any width, on exact integers. It is slow, and it is the definition. */
export class SoftFloat {
  readonly format: Format;
  readonly flags: Flags;
  readonly rounding: Rounding;
  private readonly largest: Dyadic;

  constructor(format: FormatLike, options: RoundingOptions = {}) {
    this.format = formatOf(format);
    this.rounding = new Rounding(this.format, options);
    this.flags = this.rounding.flags;
    const { precision, emax, reserved } = this.format;
    this.largest = new Dyadic((1n << BigInt(precision)) - BigInt(1 + reserved), emax - precision + 1);
  }

  round(x: Exact): Exact {
    const kind = classOf(x);
    if (kind === 0 || Number.isNaN(kind)) return kind;
    const negative = kind < 0;
    if (!Number.isFinite(kind)) {
      if (this.format.overflow !== 'infinity') this.flags.overflow = true;
      return this.beyondRange(negative, this.format.overflow === 'saturate');
    }
    const magnitude = this.roundMagnitude(toDyadic(x).abs(), negative);
    if (magnitude.m === 0n) return negative ? -0 : 0;
    if (magnitude.exponent >= this.format.emax && magnitude.minus(this.largest).sign > 0) {
      this.flags.overflow = true;
      return this.beyondRange(negative, this.rounding.overflowIsClamped(negative));
    }
    return negative ? magnitude.negated() : magnitude;
  }

  add(a: Exact, b: Exact): Exact {
    const [x, y] = [classOf(a), classOf(b)];
    if (!Number.isFinite(x + y)) return this.special(x + y, x, y);
    const sum = toDyadic(a).plus(toDyadic(b));
    if (sum.m !== 0n) return this.round(sum);
    const negative = this.rounding.mode === 'down' ? isNegative(x) || isNegative(y) : isNegative(x) && isNegative(y);
    return negative ? -0 : 0;
  }

  sub(a: Exact, b: Exact): Exact {
    return this.add(a, negate(b));
  }

  mul(a: Exact, b: Exact): Exact {
    return this.round(this.exactProduct(a, b));
  }

  /** a b + c with one rounding. */
  fma(a: Exact, b: Exact, c: Exact): Exact {
    return this.add(this.exactProduct(a, b), c);
  }

  div(a: Exact, b: Exact): Exact {
    const [x, y] = [classOf(a), classOf(b)];
    if (Math.abs(x) === 1 && y === 0) this.flags.divisionByZero = true;
    if (Math.abs(x / y) !== 1) return this.special(x / y, x, y);
    return this.round(Dyadic.quotient(toDyadic(a), toDyadic(b), this.format.precision + GUARD_BITS));
  }

  sqrt(a: Exact): Exact {
    const x = classOf(a);
    if (x !== 1) return this.special(Math.sqrt(x), x, x);
    return this.round(toDyadic(a).squareRoot(this.format.precision + GUARD_BITS));
  }

  private exactProduct(a: Exact, b: Exact): Exact {
    const [x, y] = [classOf(a), classOf(b)];
    if (Math.abs(x * y) === 1) return toDyadic(a).times(toDyadic(b));
    this.noteInvalid(x * y, x, y);
    return x * y;
  }

  private roundMagnitude(x: Dyadic, negative: boolean): Dyadic {
    const { emin, underflow } = this.format;
    const e = x.exponent;
    const spacing = this.rounding.spacingExponent(e);
    let result = x;
    if (spacing > x.e) {
      const dropped = BigInt(spacing - x.e);
      let k = x.m >> dropped;
      const remainder = x.m - (k << dropped);
      if (remainder !== 0n) {
        if (e < emin) this.flags.underflow = true;
        const half = 1n << (dropped - 1n);
        const side = remainder > half ? 1 : remainder < half ? -1 : 0;
        const fraction = this.rounding.mode === 'stochastic' ? new Dyadic(remainder, x.e - spacing).toNumber() : 0;
        if (this.rounding.roundsAway(negative, (k & 1n) === 1n, side, fraction)) k += 1n;
      }
      result = new Dyadic(k, spacing);
    }
    if (underflow !== 'flush' || result.m === 0n || result.exponent >= emin) return result;
    this.flags.underflow = true;
    return Dyadic.ZERO;
  }

  private beyondRange(negative: boolean, clamped: boolean): Exact {
    if (clamped) return negative ? this.largest.negated() : this.largest;
    return this.format.overflow === 'nan' ? NaN : negative ? -Infinity : Infinity;
  }

  private special(result: number, x: number, y: number): Exact {
    this.noteInvalid(result, x, y);
    return this.round(result);
  }

  private noteInvalid(result: number, x: number, y: number): void {
    if (Number.isNaN(result) && !Number.isNaN(x) && !Number.isNaN(y)) this.flags.invalid = true;
  }
}
