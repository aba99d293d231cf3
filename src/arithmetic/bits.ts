/** Exact facts about doubles, taken from their bits. */

const word = new DataView(new ArrayBuffer(8));

const POWERS = new Float64Array(2098);
POWERS[0] = Number.MIN_VALUE;
for (let i = 1; i < POWERS.length; i++) POWERS[i] = POWERS[i - 1] * 2;

/** 2^e, exactly; 0 or Infinity outside the range of doubles. */
export function pow2(e: number): number {
  return e < -1074 ? 0 : e > 1023 ? Infinity : POWERS[e + 1074];
}

/** x 2^e, where 2^e itself may be out of range. Exact unless the result is subnormal or overflows. */
export function ldexp(x: number, e: number): number {
  if (e >= -1074 && e <= 1023) return x * POWERS[e + 1074];
  const half = Math.trunc(e / 2);
  return x === 0 ? x : x * pow2(half) * pow2(e - half);
}

/** floor(log2 |x|) for finite nonzero x. */
export function exponentOf(x: number): number {
  word.setFloat64(0, x);
  const biased = (word.getUint32(0) >>> 20) & 0x7ff;
  return biased === 0 && x !== 0 ? exponentOf(x * POWERS[1074 + 64]) - 64 : biased - 1023;
}

/** The power of two that brings x into [1, 2) when x is divided by it; 1 if x is zero or not finite. */
export function binadeOf(x: number): number {
  return x === 0 || !Number.isFinite(x) ? 1 : pow2(exponentOf(x));
}

export function isNegative(x: number): boolean {
  return x < 0 || Object.is(x, -0);
}

/** a + b - s exactly, where s is the fp64 sum (Knuth's TwoSum). */
export function sumError(a: number, b: number, s: number): number {
  const bPart = s - a;
  return a - (s - bPart) + (b - bPart);
}

/** a b - p, where p is the fp64 product (Dekker). Exact if a, b and p all satisfy `isModerate`. */
export function productError(a: number, b: number, p: number): number {
  const ca = 134217729 * a;
  const cb = 134217729 * b;
  const aHigh = ca - (ca - a);
  const bHigh = cb - (cb - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - p + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** Far enough from underflow and overflow for the error-free transformations above. */
export function isModerate(x: number): boolean {
  const size = Math.abs(x);
  return size > 1e-270 && size < 1e270;
}
