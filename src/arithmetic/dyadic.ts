import { exponentOf, ldexp } from './bits.js';

/** The number of bits of a positive integer. */
export function bitLength(m: bigint): number {
  const approximate = Number(m);
  if (approximate === Infinity) return 1000 + bitLength(m >> 1000n);
  const e = exponentOf(approximate);
  // The conversion may have rounded up to the next power of two.
  return e >= 53 && approximate === ldexp(1, e) && m >> BigInt(e) === 0n ? e : e + 1;
}

/** An exact number m 2^e. Sums and products are exact. */
export class Dyadic {
  static readonly ZERO = new Dyadic(0n, 0);

  constructor(
    readonly m: bigint,
    readonly e: number,
  ) {}

  static of(x: number): Dyadic {
    if (x === 0) return Dyadic.ZERO;
    if (!Number.isFinite(x)) throw new RangeError(`${x} has no exact value`);
    const e = exponentOf(x) - 52;
    return new Dyadic(BigInt(ldexp(x, -e)), e);
  }

  /**
   * A stand-in for numerator / denominator that rounds as the quotient does to fewer than `bits` bits: the truncated
   * quotient, followed by one bit that tells whether there was a remainder.
   */
  static quotient(numerator: Dyadic, denominator: Dyadic, bits: number): Dyadic {
    if (numerator.m === 0n) return Dyadic.ZERO;
    const [n, d] = [numerator.abs().m, denominator.abs().m];
    const shift = Math.max(0, bits + 1 + bitLength(d) - bitLength(n));
    const scaled = n << BigInt(shift);
    const q = scaled / d;
    const m = 2n * q + (q * d === scaled ? 0n : 1n);
    return new Dyadic(numerator.sign === denominator.sign ? m : -m, numerator.e - denominator.e - shift - 1);
  }

  /** The same kind of stand-in for the square root of a positive number. */
  squareRoot(bits: number): Dyadic {
    const shift = 2 * bits + 2 + Math.abs(this.e % 2);
    const scaled = this.m << BigInt(shift);
    let root = 1n << BigInt((bitLength(scaled) + 1) >> 1);
    for (let next = (root + scaled / root) >> 1n; next < root; next = (root + scaled / root) >> 1n) root = next;
    return new Dyadic(2n * root + (root * root === scaled ? 0n : 1n), (this.e - shift) / 2 - 1);
  }

  get sign(): number {
    return this.m > 0n ? 1 : this.m < 0n ? -1 : 0;
  }

  /** floor(log2 |x|) for nonzero x. */
  get exponent(): number {
    return this.e + bitLength(this.m < 0n ? -this.m : this.m) - 1;
  }

  plus(other: Dyadic): Dyadic {
    if (this.m === 0n) return other;
    if (other.m === 0n) return this;
    return this.e <= other.e
      ? new Dyadic(this.m + (other.m << BigInt(other.e - this.e)), this.e)
      : new Dyadic(other.m + (this.m << BigInt(this.e - other.e)), other.e);
  }

  minus(other: Dyadic): Dyadic {
    return this.plus(other.negated());
  }

  times(other: Dyadic): Dyadic {
    return new Dyadic(this.m * other.m, this.e + other.e);
  }

  negated(): Dyadic {
    return new Dyadic(-this.m, this.e);
  }

  abs(): Dyadic {
    return this.m < 0n ? this.negated() : this;
  }

  /** The leading `bits` bits. */
  truncated(bits: number): Dyadic {
    const excess = this.m === 0n ? 0 : this.exponent - this.e + 1 - bits;
    return excess > 0 ? new Dyadic(this.m >> BigInt(excess), this.e + excess) : this;
  }

  /** The value itself if it is a double, and otherwise one of the two doubles around it. */
  toNumber(): number {
    const { m, e } = this.truncated(64);
    return ldexp(Number(m), e);
  }

  /** Every decimal digit, with no exponent. */
  toString(): string {
    const magnitude = this.abs().m;
    const sign = this.m < 0n ? '-' : '';
    if (this.e >= 0) return `${sign}${magnitude << BigInt(this.e)}`;
    const digits = (magnitude * 5n ** BigInt(-this.e)).toString().padStart(1 - this.e, '0');
    let end = digits.length;
    while (end > digits.length + this.e && digits[end - 1] === '0') end--;
    const fraction = digits.slice(digits.length + this.e, end);
    return `${sign}${digits.slice(0, this.e)}${fraction && '.'}${fraction}`;
  }
}
