import { Decimal } from 'decimal.js';
import { Dyadic } from '../arithmetic/dyadic.js';
import { NotFinite } from './signals.js';

/** Sums and products of this class are exact. Never divide with it. */
export const ExactDecimal = Decimal.clone({ precision: 1e9 });

const powersOfTwo = new Map<number, Decimal>();

function powerOfTwo(e: number): Decimal {
  let power = powersOfTwo.get(e);
  if (!power) {
    power = new ExactDecimal(e >= 0 ? `${1n << BigInt(e)}` : `${5n ** BigInt(-e)}e${e}`);
    powersOfTwo.set(e, power);
  }
  return power;
}

/** The exact value, through the bits: `new Decimal(0.1)` would be one tenth, which no double is. */
export function decimalOf(x: number | Dyadic): Decimal {
  if (typeof x === 'number' && Number.isSafeInteger(x)) return new ExactDecimal(x + 0);
  if (typeof x === 'number' && !Number.isFinite(x)) throw new NotFinite();
  const { m, e } = typeof x === 'number' ? Dyadic.of(x) : x;
  return powerOfTwo(e).times(m.toString());
}
