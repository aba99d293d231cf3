// Passes over packed arrays. Every length is a multiple of 32 bytes.

/** Stores at `out` the least nonzero magnitude, the largest one (NaN if any entry is), and the most significand bits. */
export function survey(at: usize, bytes: usize, out: usize): void {
  const zero = f64x2.splat(0);
  const infinity = f64x2.splat(Infinity);
  let least = infinity;
  let largest = zero;
  let bits = zero;
  let unordered = zero;
  for (let p = at; p < at + bytes; p += 16) {
    const size = f64x2.abs(v128.load(p));
    least = f64x2.pmin(least, v128.or(size, v128.and(f64x2.eq(size, zero), infinity)));
    largest = f64x2.pmax(largest, size);
    bits = v128.or(bits, size);
    unordered = v128.or(unordered, f64x2.ne(size, size));
  }
  const top = max(f64x2.extract_lane(largest, 0), f64x2.extract_lane(largest, 1));
  store<f64>(out, min(f64x2.extract_lane(least, 0), f64x2.extract_lane(least, 1)));
  store<f64>(out + 8, v128.any_true(unordered) ? NaN : top);
  const used: i64 = 53 - ctz(i64x2.extract_lane(bits, 0) | i64x2.extract_lane(bits, 1) | (i64(1) << 52));
  store<f64>(out + 16, f64(used));
}

/** Turns doubles into floats, in place. */
export function narrow(at: usize, bytes: usize): void {
  for (let i: usize = 0; i < bytes; i += 16) {
    v128.store64_lane(at + (i >> 1), f32x4.demote_f64x2_zero(v128.load(at + i)), 0);
  }
}

export function widen(at: usize, bytes: usize): void {
  for (let i = bytes; i > 0; i -= 16) {
    v128.store(at + i - 16, f64x2.promote_low_f32x4(v128.load64_zero(at + (i >> 1) - 8)));
  }
}
