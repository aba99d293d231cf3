// fp128 sums of products, rounded to nearest even. A number is (-1)^sign (high 2^64 + low) 2^(exponent - 126) with
// bit 126 set, which leaves 14 guard bits below the 113 of the format; zero has high = 0. In memory it takes 24 bytes.
// The caller keeps exponents far from the ends of the range.

let high: u64 = 0;
let low: u64 = 0;
let exponent: i32 = 0;
let sign: i32 = 0;

function multiplyHigh(a: u64, b: u64): u64 {
  const middle = (a >> 32) * u64(u32(b)) + ((u64(u32(a)) * u64(u32(b))) >> 32);
  return (a >> 32) * (b >> 32) + (middle >> 32) + ((u64(u32(a)) * (b >> 32) + u64(u32(middle))) >> 32);
}

/** Rounds away the guard bits and leaves the result in the globals. */
function roundToGlobals(h: u64, l: u64, e: i32): void {
  const raised = l + 0x1fff + ((l >> 14) & 1);
  h += u64(raised < l);
  const carry = h >> 63;
  high = h >> carry;
  low = raised & ~u64(0x3fff);
  exponent = e + i32(carry);
}

/** The number at x times a nonzero finite double, given by its bits. */
function multiply(x: usize, bits: u64): void {
  const biased = i32(bits >> 52) & 0x7ff;
  const fraction = ((bits << 12) >> 1) | (u64(biased !== 0) << 63);
  const m = fraction << clz(fraction);
  const e = load<i32>(x, 16) + max(biased, 1) - 1023 - i32(clz(fraction));
  const carried = inline.always(multiplyHigh(load<u64>(x, 8), m));
  const l = load<u64>(x) * m + carried;
  const h = inline.always(multiplyHigh(load<u64>(x), m)) + u64(l < carried);
  const sticky = u64(load<u64>(x, 8) * m !== 0);
  const short = (h >> 62) ^ 1;
  inline.always(roundToGlobals((h << short) | ((l >> 63) & short), (l << short) | sticky, e + 1 - i32(short)));
}

/** The sum of two nonzero numbers, of which the first is the larger in magnitude. */
function addOrdered(h: u64, l: u64, e: i32, smallHigh: u64, smallLow: u64, gap: i32, subtract: bool): void {
  if (gap >= 64) {
    const rest = u64(min(gap - 64, 63));
    const kept = smallHigh >> rest;
    smallLow = kept | u64(smallLow !== 0 || kept << rest !== smallHigh);
    smallHigh = 0;
  } else if (gap > 0) {
    smallLow = (smallLow >> u64(gap)) | (smallHigh << u64(64 - gap)) | u64(smallLow << u64(64 - gap) !== 0);
    smallHigh >>= u64(gap);
  }
  if (subtract) {
    h -= smallHigh + u64(l < smallLow);
    l -= smallLow;
    if ((h | l) === 0) {
      high = 0;
      sign = 0;
      return;
    }
    const lead = h !== 0 ? clz(h) - 1 : clz(l) + 63;
    h = lead >= 64 ? l << (lead - 64) : (h << lead) | ((l >> 1) >> (63 - lead));
    l = lead >= 64 ? 0 : l << lead;
    e -= i32(lead);
  } else {
    l += smallLow;
    h += smallHigh + u64(l < smallLow);
    const carry = h >> 63;
    l = (l >> carry) | (l & carry) | ((h & carry) << 63);
    h >>= carry;
    e += i32(carry);
  }
  inline.always(roundToGlobals(h, l, e));
}

/**
 * Adds `count` terms ±a[k] x[k] to the number at `sum`, stepping by `step` (1 or -1). With a nonzero `index`, the
 * terms are ±a[k] x[index[k]]. Returns false on an entry of a that is not finite.
 */
export function wideRowSum(sum: usize, a: usize, index: usize, x: usize, count: i32, step: i32, flip: i32): bool {
  high = load<u64>(sum);
  low = load<u64>(sum, 8);
  exponent = load<i32>(sum, 16);
  sign = load<i32>(sum, 20);
  for (let k = 0; k !== count * step; k += step) {
    const bits = load<u64>(a + 8 * k);
    if (((bits >> 52) & 0x7ff) === 0x7ff) return false;
    const at = x + 24 * (index ? load<i32>(index + 4 * k) : k);
    const termSign = load<i32>(at, 20) ^ i32(bits >> 63) ^ flip;
    if (bits << 1 === 0 || load<u64>(at) === 0) {
      if (high === 0) sign &= termSign;
      continue;
    }
    const h = high;
    const l = low;
    const e = exponent;
    const subtract = sign !== termSign;
    inline.always(multiply(at, bits));
    if (h === 0) {
      sign = termSign;
    } else if (e > exponent || (e === exponent && (h > high || (h === high && l >= low)))) {
      addOrdered(h, l, e, high, low, e - exponent, subtract);
    } else {
      sign = termSign;
      addOrdered(high, low, exponent, h, l, exponent - e, subtract);
    }
  }
  store<u64>(sum, high);
  store<u64>(sum, low, 8);
  store<i32>(sum, exponent, 16);
  store<i32>(sum, sign, 20);
  return true;
}
