import { InputError } from '../errors.js';
import { Dyadic } from './dyadic.js';
import { type Exact, GUARD_BITS, type SoftFloat } from './soft-float.js';

const DECIMAL = /^([-+]?)(?=\.?\d)(\d*)\.?(\d*)(?:[ed]([-+]?\d+))?$/i;
const HEXADECIMAL = /^([-+]?)0x(?=\.?[\da-f])([\da-f]*)\.?([\da-f]*)(?:p([-+]?\d+))?$/i;

/** Beyond the range of every format, so that 1e999999999 is never written out. */
const FAR_EXPONENT = 2 ** 19;

function decimalValue(digits: string, power: number, bits: number): Dyadic {
  const m = BigInt(digits);
  if (Math.abs(power) > FAR_EXPONENT / 3 + digits.length) return new Dyadic(m && 1n, Math.sign(power) * FAR_EXPONENT);
  const five = 5n ** BigInt(Math.abs(power));
  if (power >= 0) return new Dyadic(m * five, power);
  return Dyadic.quotient(new Dyadic(m, power), new Dyadic(five, 0), bits);
}

/** Rounds a decimal or hexadecimal literal once, from its exact value. */
export function roundLiteral(literal: string, target: SoftFloat): Exact {
  const text = literal.trim();
  if (/^[-+]?nan$/i.test(text)) return NaN;
  if (/^[-+]?inf(inity)?$/i.test(text)) return target.round(text.startsWith('-') ? -Infinity : Infinity);
  const decimal = DECIMAL.exec(text);
  const match = decimal ?? HEXADECIMAL.exec(text);
  if (!match) throw new InputError(`"${literal}" is not a number. Write it like 0.1, -2.5e-3, 0x1.8p-4, inf or nan.`);
  const [, sign, whole, fraction, exponent = '0'] = match;
  const limit = FAR_EXPONENT + 4 * text.length;
  const power = Math.max(-limit, Math.min(limit, Number(exponent)));
  const value = decimal
    ? decimalValue(whole + fraction, power - fraction.length, target.format.precision + GUARD_BITS)
    : new Dyadic(BigInt(`0x${whole}${fraction}`), power - 4 * fraction.length);
  if (value.m === 0n) return sign === '-' ? -0 : 0;
  return target.round(sign === '-' ? value.negated() : value);
}

/** Every decimal digit of a value, or `NaN`, `Infinity`, `-Infinity`. */
export function exactDecimal(x: Exact): string {
  if (typeof x !== 'number') return x.toString();
  if (Object.is(x, -0)) return '-0';
  return Number.isFinite(x) ? Dyadic.of(x).toString() : String(x);
}
