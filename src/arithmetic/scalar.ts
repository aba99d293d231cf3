import { InputError } from '../errors.js';
import { exponentOf, isModerate, pow2, productError, sumError } from './bits.js';
import { type Format, type FormatLike, fitsDouble, formatOf, largestValue } from './format.js';
import type { Flags, RoundingMode, RoundingOptions } from './rounding.js';
import { type Exact, SoftFloat, toDouble } from './soft-float.js';

/** Veltkamp's splitting: x rounded to nearest even on 53 - s bits, for the splitter 2^s + 1. */
function leadingBits(x: number, splitter: number): number {
  const c = splitter * x;
  return c - (c - x);
}

/**
 * Correctly rounded scalar operations in a format whose values are doubles. The operands may be any doubles.
 *
 * Three paths give one result. Rounding the fp64 result again is right for nearest-even unless that result is a
 * midpoint of the format. Otherwise its exact error term decides. Near the ends of the range, `SoftFloat` does.
 */
export class ScalarArithmetic {
  readonly format: Format;
  readonly mode: RoundingMode;
  readonly flags: Flags;
  /** The unit roundoff. */
  readonly u: number;
  /** How many of + - × ÷ √ have been done; an FMA counts as two. */
  operations = 0;

  private readonly soft: SoftFloat;
  private readonly largest: number;
  private readonly splitter: number;
  private readonly midpointSplitter: number;
  /** Results strictly between these magnitudes may take the first path. */
  private readonly quickMin: number;
  private readonly quickMax: number;

  constructor(format: FormatLike, options: RoundingOptions = {}) {
    this.format = formatOf(format);
    const { name, precision, emin } = this.format;
    if (!fitsDouble(this.format)) {
      throw new InputError(`${name} is wider than fp64. It serves for residuals and preconditioners, but not here.`);
    }
    this.soft = new SoftFloat(this.format, options);
    this.mode = this.soft.rounding.mode;
    this.flags = this.soft.flags;
    this.u = pow2(-precision);
    this.largest = largestValue(this.format);
    this.splitter = precision === 53 ? 1 : pow2(53 - precision) + 1;
    this.midpointSplitter = pow2(52 - precision) + 1;
    this.quickMin = Math.max(pow2(emin), pow2(-960));
    const quick = this.mode === 'nearest-even' && (precision <= 50 || precision === 53);
    this.quickMax = quick ? Math.min(this.largest, pow2(960)) : 0;
  }

  round(x: number): number {
    if (this.isQuick(x)) return leadingBits(x, this.splitter);
    return x === 0 ? x : isModerate(x) ? this.roundPair(x, 0) : toDouble(this.soft.round(x));
  }

  /** Rounds a value of any width, once. */
  roundExact(x: Exact): number {
    return typeof x === 'number' ? this.round(x) : toDouble(this.soft.round(x));
  }

  add(a: number, b: number): number {
    this.operations++;
    const s = a + b;
    if (this.isQuick(s)) {
      const r = leadingBits(s, this.splitter);
      if ((s - a === b && s - b === a) || this.isSafe(s, r)) return r;
    }
    return this.carefulSum(a, b, s);
  }

  sub(a: number, b: number): number {
    return this.add(a, -b);
  }

  mul(a: number, b: number): number {
    this.operations++;
    const p = a * b;
    if (this.isQuick(p)) {
      const r = leadingBits(p, this.splitter);
      if (this.isSafe(p, r)) return r;
    }
    return this.carefulProduct(a, b, p);
  }

  div(a: number, b: number): number {
    this.operations++;
    const q = a / b;
    if (this.isQuick(q)) {
      const r = leadingBits(q, this.splitter);
      if (this.isSafe(q, r)) return r;
    }
    if (a === 0 && q === 0) return q;
    if (this.format.precision > 50 || !isModerate(a) || !isModerate(b) || !isModerate(q)) {
      return toDouble(this.soft.div(a, b));
    }
    // The remainder a - q b is a double, so this error term has the right sign.
    const p = q * b;
    return this.roundPair(q, (a - p - productError(q, b, p)) / b);
  }

  sqrt(a: number): number {
    this.operations++;
    const s = Math.sqrt(a);
    if (this.isQuick(s)) {
      const r = leadingBits(s, this.splitter);
      if (this.isSafe(s, r)) return r;
    }
    return toDouble(this.soft.sqrt(a));
  }

  /** a b + c with one rounding. */
  fma(a: number, b: number, c: number): number {
    this.operations++;
    const p = a * b;
    if (isModerate(a) && isModerate(b) && isModerate(p) && productError(a, b, p) === 0) return this.add(p, c);
    this.operations++;
    return toDouble(this.soft.fma(a, b, c));
  }

  private isQuick(x: number): boolean {
    const size = Math.abs(x);
    return size > this.quickMin && size < this.quickMax;
  }

  /** Whether x, which rounds to r, is no midpoint. */
  private isSafe(x: number, r: number): boolean {
    return r === x || leadingBits(x, this.midpointSplitter) !== x;
  }

  private carefulSum(a: number, b: number, s: number): number {
    if (s === 0) return this.mode === 'down' ? -(-a - b) : s;
    return isModerate(s) ? this.roundPair(s, sumError(a, b, s)) : toDouble(this.soft.add(a, b));
  }

  private carefulProduct(a: number, b: number, p: number): number {
    if (p === 0 && (a === 0 || b === 0)) return p;
    if (isModerate(a) && isModerate(b) && isModerate(p)) return this.roundPair(p, productError(a, b, p));
    return toDouble(this.soft.mul(a, b));
  }

  /** Rounds high + low, where high is the double nearest to that sum. */
  private roundPair(high: number, low: number): number {
    const { emin, underflow } = this.format;
    const negative = high < 0;
    const size = Math.abs(high);
    const tail = negative ? -low : low;
    let e = exponentOf(size);
    if (tail < 0 && size === pow2(e)) e--;
    const spacing = pow2(this.soft.rounding.spacingExponent(e));
    let k = Math.floor(size / spacing);
    let fraction = size / spacing - k;
    if (fraction !== 0 || tail !== 0) {
      if (fraction === 0 && tail < 0) [k, fraction] = [k - 1, 1];
      if (e < emin) this.flags.underflow = true;
      const side = fraction === 0.5 ? tail : fraction - 0.5 + tail / spacing;
      const kIsOdd = Math.floor(k / 2) * 2 !== k;
      if (this.soft.rounding.roundsAway(negative, kIsOdd, side, fraction + tail / spacing)) k++;
    }
    const result = negative ? -k * spacing : k * spacing;
    const flushed = underflow === 'flush' && k * spacing < pow2(emin);
    return flushed || k * spacing > this.largest ? toDouble(this.soft.round(result)) : result;
  }
}
