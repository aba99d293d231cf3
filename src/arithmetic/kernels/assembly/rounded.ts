// Rounding to nearest even inside f32 or f64 lanes. ../rounded.ts checks the conditions under which it is right.

// Levels of care, from the cheapest: the lanes are the format; no result can leave the normal range; subnormal
// products and overflow are possible; the same, and inexact subnormal products are reported.
const NATIVE = 0;
const NORMAL = 1;
const RANGED = 2;
const WATCHED = 3;

// Bits of the returned status.
const UNDERFLOW = 1;
const GAVE_UP = 2;
const CHANGED = 4;

let shift: f64 = 0;
let smallestNormal: f64 = 0;
let largest: f64 = 0;

/** `newShift` is 2^(lane precision - format precision). */
export function setFormat(newShift: f64, newSmallestNormal: f64, newLargest: f64): void {
  shift = newShift;
  smallestNormal = newSmallestNormal;
  largest = newLargest;
}

/** Veltkamp's splitting. It also serves for subnormal sums, which are exact. */
function roundNormal<T>(x: v128, splitter: v128): v128 {
  const c = v128.mul<T>(x, splitter);
  return v128.sub<T>(c, v128.sub<T>(c, x));
}

/** Adds and subtracts a power of two whose last place is the format's spacing at `size`. */
function roundSize<T>(size: v128, exponentMask: v128, floor: v128, scale: v128): v128 {
  const magic = v128.mul<T>(v128.pmax<T>(v128.and(size, exponentMask), floor), scale);
  return v128.sub<T>(v128.add<T>(size, magic), magic);
}

function statusOf<T>(lost: v128, peak: v128): i32 {
  const overflow = v128.any_true(v128.gt<T>(peak, v128.splat<T>(largest as T)));
  return (v128.any_true(lost) ? UNDERFLOW : 0) | (overflow ? GAVE_UP : 0);
}

/** c += Σ_k a[k] b[k, :] for one row c of `bytes` bytes. */
function row<T>(care: i32, c: usize, a: usize, b: usize, depth: usize, bytes: usize, bRow: usize): i32 {
  const splitter = v128.splat<T>((shift + 1) as T);
  const scale = v128.splat<T>(shift as T);
  const floor = v128.splat<T>(smallestNormal as T);
  const exponentMask = v128.splat<T>(Infinity as T);
  const signMask = v128.splat<T>(-0.0 as T);
  let lost = v128.splat<T>(0 as T);
  let peak = lost;
  let productPeak = lost;
  for (let k: usize = 0; k < depth; k++, b += bRow) {
    const alpha = v128.splat<T>(load<T>(a + k * sizeof<T>()));
    let j: usize = 0;
    do {
      let product = v128.mul<T>(alpha, v128.load(b + j));
      if (care === NORMAL) product = inline.always(roundNormal<T>(product, splitter));
      if (care >= RANGED) {
        const size = v128.andnot(product, signMask);
        const rounded = inline.always(roundSize<T>(size, exponentMask, floor, scale));
        if (care === WATCHED) lost = v128.or(lost, v128.and(v128.lt<T>(size, floor), v128.xor(size, rounded)));
        productPeak = v128.pmax<T>(productPeak, rounded);
        product = v128.or(rounded, v128.and(product, signMask));
      }
      let sum = v128.add<T>(v128.load(c + j), product);
      if (care !== NATIVE) sum = inline.always(roundNormal<T>(sum, splitter));
      if (care >= RANGED) peak = v128.pmax<T>(peak, v128.andnot(sum, signMask));
      v128.store(c + j, sum);
      j += 16;
    } while (j < bytes);
  }
  return inline.always(statusOf<T>(lost, v128.pmax<T>(peak, productPeak)));
}

/** Compiles `row` once for each level of care. */
function rowWithCare<T>(care: i32, c: usize, a: usize, b: usize, depth: usize, bytes: usize, bRow: usize): i32 {
  if (care === NATIVE) return inline.always(row<T>(NATIVE, c, a, b, depth, bytes, bRow));
  if (care === NORMAL) return inline.always(row<T>(NORMAL, c, a, b, depth, bytes, bRow));
  if (care === RANGED) return inline.always(row<T>(RANGED, c, a, b, depth, bytes, bRow));
  return inline.always(row<T>(WATCHED, c, a, b, depth, bytes, bRow));
}

function gemm<T>(care: i32, c: usize, a: usize, b: usize, rows: usize, depth: usize, aRow: usize, cRow: usize): i32 {
  let status = 0;
  for (let i: usize = 0; i < rows; i++)
    status |= rowWithCare<T>(care, c + i * cRow, a + i * aRow, b, depth, cRow, cRow);
  return status;
}

export function gemm32(care: i32, c: usize, a: usize, b: usize, m: usize, k: usize, aRow: usize, cRow: usize): i32 {
  return gemm<f32>(care, c, a, b, m, k, aRow, cRow);
}

export function gemm64(care: i32, c: usize, a: usize, b: usize, m: usize, k: usize, aRow: usize, cRow: usize): i32 {
  return gemm<f64>(care, c, a, b, m, k, aRow, cRow);
}

/** Rounds doubles in place. NaN, infinities and overflow make it give up. */
export function roundArray(at: usize, bytes: usize): i32 {
  const floor = f64x2.splat(smallestNormal);
  let lost = f64x2.splat(0);
  let changed = lost;
  let inRange = f64x2.eq(lost, lost);
  for (let p = at; p < at + bytes; p += 16) {
    const x = v128.load(p);
    const size = f64x2.abs(x);
    const rounded = inline.always(roundSize<f64>(size, f64x2.splat(Infinity), floor, f64x2.splat(shift)));
    const difference = v128.xor(size, rounded);
    lost = v128.or(lost, v128.and(f64x2.lt(size, floor), difference));
    changed = v128.or(changed, difference);
    inRange = v128.and(inRange, f64x2.le(rounded, f64x2.splat(largest)));
    v128.store(p, v128.xor(x, difference));
  }
  const status = (v128.any_true(lost) ? UNDERFLOW : 0) | (v128.any_true(changed) ? CHANGED : 0);
  return i64x2.all_true(inRange) ? status : GAVE_UP;
}

/**
 * x ← L⁻¹ x, given the rows of Lᵀ with their lower part and their padding zeroed. `pair` is 16 bytes of scratch.
 */
export function forwardSubstitute(care: i32, x: usize, t: usize, n: usize, tRow: usize, unit: bool, pair: usize): i32 {
  let status = 0;
  for (let j: usize = 0; j < n; j++, t += tRow) {
    let value = load<f64>(x + 8 * j);
    if (!unit) {
      const quotient = value / load<f64>(t + 8 * j);
      if (value !== 0 && !(abs(quotient) > 1e-270)) return GAVE_UP;
      v128.store(pair, f64x2.splat(quotient));
      if (care !== NATIVE) status |= roundArray(pair, 16);
      value = load<f64>(pair);
      store<f64>(x + 8 * j, value);
    }
    if (j + 1 === n) break;
    store<f64>(pair, -value);
    status |= rowWithCare<f64>(care, x + 8 * j + 8, pair, t + 8 * j + 8, 1, 8 * (n - j - 1), 0);
  }
  return status;
}
