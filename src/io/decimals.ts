/** Printed numbers: each is rounded once, and the way they were printed is recorded. */
import { productError } from '../arithmetic/bits.js';
import { Dyadic } from '../arithmetic/dyadic.js';
import { type FormatLike, fitsDouble, formatOf } from '../arithmetic/format.js';
import { roundLiteral } from '../arithmetic/literal.js';
import { ScalarArithmetic } from '../arithmetic/scalar.js';
import { type Exact, SoftFloat, toDouble, toDyadic } from '../arithmetic/soft-float.js';
import type { InputError } from '../errors.js';
import { quoted, type Source } from './source.js';
import type { Printing } from './stored-matrix.js';

const [PLUS, MINUS, POINT, ZERO, LETTER_D, LETTER_E] = Array.from('+-.0de', (c) => c.charCodeAt(0));

/** The powers of ten that are doubles. */
const TENS = Float64Array.from({ length: 23 }, (_, k) => Number(`1e${k}`));
/** An integer of this many digits is always a double. */
const SAFE_DIGITS = 15;

const NOT_A_NUMBER = /^[-+]?(nan(\(\w*\))?|1\.#(ind|qnan|snan)0*)$/i;
const INFINITE = /^[-+]?(inf|infinity|∞|1\.#inf0*)$/i;
const HEXADECIMAL = /^[-+]?0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?p([-+]?\d+)$/i;
/** Fortran drops the letter of a three-digit exponent. */
const BARE_EXPONENT = /^([-+]?\d?\.\d+)([-+]\d{3})$/;

export function notANumber(word: string, source: Source, hint = ''): InputError {
  if (/^\(?[-+]?[\d.][-+\d.e ]*[ij]m?\)?$|^\([-+\d.e]+,[-+\d.e]+\)$/i.test(word)) return source.complex();
  return source.error(`${quoted(word)} is not a number. Write it like 12, -0.5, 1.5e-3, inf or nan.${hint}`);
}

function equal(x: Exact, y: Dyadic): boolean {
  return toDyadic(x).minus(y).sign === 0;
}

export class DecimalReader {
  private readonly soft: SoftFloat;
  /** Absent for fp64, to which JavaScript itself rounds correctly. */
  private readonly narrow?: ScalarArithmetic;
  private digits = 0;
  private fewestDecimals = Infinity;
  private mostDecimals = 0;
  private exact = true;

  /** Matrices hold doubles, so a wider format is read as fp64. */
  constructor(declared: FormatLike = 'fp64') {
    const format = formatOf(fitsDouble(formatOf(declared)) ? declared : 'fp64');
    this.soft = new SoftFloat(format);
    if (format.name !== 'fp64') this.narrow = new ScalarArithmetic(format);
  }

  /** What the numbers read so far have in common. */
  get printing(): Printing {
    return {
      ...(this.digits > 0 && { digits: this.digits }),
      ...(this.fewestDecimals === this.mostDecimals && { decimals: this.mostDecimals }),
      ...(this.exact && { exact: true }),
    };
  }

  /** The value of a word, or undefined if it is not a number. */
  read(word: string): number | undefined {
    const first = word.charCodeAt(0);
    const start = first === MINUS || first === PLUS ? 1 : 0;
    // Of the `significant` digits, all after the first `length` are zeros. `head` holds up to 15, `tail` the rest.
    let head = 0;
    let headLength = 0;
    let tail = 0;
    let length = 0;
    let significant = 0;
    let point = -1;
    let end = start;
    for (; end < word.length; end++) {
      const digit = word.charCodeAt(end) - ZERO;
      if (digit > 0 && digit <= 9) {
        if (++significant <= SAFE_DIGITS) {
          head = head * TENS[significant - length] + digit;
          headLength = significant;
        } else if (significant < TENS.length) tail = (tail && tail * TENS[significant - length]) + digit;
        length = significant;
      } else if (digit === 0) significant += Math.sign(significant);
      else if (digit === POINT - ZERO && point < 0) point = end;
      else break;
    }
    const fixed = end === word.length;
    const exponent = fixed ? 0 : exponentAt(word, end);
    if (end - start === (point < 0 ? 0 : 1) || Number.isNaN(exponent)) return this.readUnusual(word);

    const decimals = point < 0 ? 0 : end - point - 1;
    this.digits = Math.max(this.digits, significant, 1);
    this.fewestDecimals = Math.min(this.fewestDecimals, fixed ? decimals : -1);
    this.mostDecimals = Math.max(this.mostDecimals, decimals);
    if (length === 0) return first === MINUS ? -0 : 0;

    const power = exponent - decimals + significant - length;
    const short = length <= SAFE_DIGITS && Math.abs(power) < TENS.length;
    let double = NaN;
    // One operation on two exact doubles is correctly rounded (Clinger, 1990).
    if (short) double = power < 0 ? head / TENS[-power] : head * TENS[power];
    else if (length < TENS.length && power <= 0 && -power < TENS.length) {
      double = nearestQuotient(head, TENS[length - headLength], tail, TENS[-power]);
    }
    if (Number.isNaN(double)) double = Number(word.replace(/d/i, 'e'));
    else if (first === MINUS) double = -double;
    const value = this.narrow ? this.roundOnce(word, double, this.narrow) : double;
    if (this.exact) {
      if (value !== double || value === 0 || !Number.isFinite(value)) this.exact = false;
      // 10^k = 5^k 2^k, so the quotient is a double just when 5^k divides the integer.
      else if (short && power < 0) this.exact = head % (TENS[-power] / (1 << -power)) === 0;
      else if (!(short && Number.isSafeInteger(value))) {
        this.exact = isExactly(Math.abs(value), word.slice(start, end).replace('.', ''), exponent - decimals);
      }
    }
    return value;
  }

  /** The decimal lies between the neighbours of its double. Unless they round apart, it rounds as they do. */
  private roundOnce(word: string, double: number, narrow: ScalarArithmetic): number {
    const gap = Math.max(Math.abs(double) * Number.EPSILON, Number.MIN_VALUE);
    const below = narrow.round(double - gap);
    return Object.is(below, narrow.round(double + gap)) && Number.isFinite(double)
      ? below
      : toDouble(roundLiteral(word, this.soft));
  }

  private readUnusual(word: string): number | undefined {
    if (NOT_A_NUMBER.test(word)) return NaN;
    if (INFINITE.test(word)) return word.startsWith('-') ? -Infinity : Infinity;
    if (BARE_EXPONENT.test(word)) return this.read(word.replace(BARE_EXPONENT, '$1e$2'));
    const hexadecimal = HEXADECIMAL.exec(word);
    if (!hexadecimal) return undefined;
    const [, whole, fraction = '', exponent] = hexadecimal;
    const written = new Dyadic(BigInt(`0x${whole}${fraction}`), Number(exponent) - 4 * fraction.length);
    const value = toDouble(roundLiteral(word, this.soft));
    this.exact &&= value === 0 ? written.sign === 0 : Number.isFinite(value) && equal(Math.abs(value), written);
    this.fewestDecimals = -1;
    return value;
  }
}

/** The double nearest to (head · shift + tail) / divisor, or NaN if that is too near a midpoint to tell. */
function nearestQuotient(head: number, shift: number, tail: number, divisor: number): number {
  const leading = head * shift;
  const q = leading / divisor;
  const back = q * divisor;
  const rest = leading - back - productError(q, divisor, back) + productError(head, shift, leading) + tail;
  // The tail is below 10^-14 of the whole, so the roundings of the correction stay below 10^-29 of it.
  const correction = rest / divisor;
  const doubt = 1e-27 * q;
  const nearest = q + (correction - doubt);
  return nearest === q + (correction + doubt) ? nearest : NaN;
}

/** The exponent that ends a word, from its letter on; NaN if the rest of the word is something else. */
function exponentAt(word: string, at: number): number {
  const letter = word.charCodeAt(at) | 32;
  const sign = word.charCodeAt(at + 1);
  const start = at + (sign === MINUS || sign === PLUS ? 2 : 1);
  if ((letter !== LETTER_E && letter !== LETTER_D) || start >= word.length) return NaN;
  let exponent = 0;
  for (let k = start; k < word.length; k++) {
    const digit = word.charCodeAt(k) - ZERO;
    if (digit < 0 || digit > 9) return NaN;
    exponent = 10 * exponent + digit;
  }
  return sign === MINUS ? -exponent : exponent;
}

/** Whether x = digits · 10^power. */
function isExactly(x: number, digits: string, power: number): boolean {
  const five = 5n ** BigInt(Math.abs(power));
  const scaled = new Dyadic(BigInt(digits) * (power > 0 ? five : 1n), power);
  return equal(Dyadic.of(x).times(new Dyadic(power > 0 ? 1n : five, 0)), scaled);
}
