// The fp64 product, in 4 x 4 tiles held in registers. Each entry takes its terms from left to right.

function tile(c: usize, cRow: usize, a: usize, aRow: usize, b: usize, depth: usize): void {
  let c00 = v128.load(c);
  let c01 = v128.load(c, 16);
  let c10 = v128.load(c + cRow);
  let c11 = v128.load(c + cRow, 16);
  let c20 = v128.load(c + 2 * cRow);
  let c21 = v128.load(c + 2 * cRow, 16);
  let c30 = v128.load(c + 3 * cRow);
  let c31 = v128.load(c + 3 * cRow, 16);
  const end = b + 32 * depth;
  do {
    const b0 = v128.load(b);
    const b1 = v128.load(b, 16);
    let x = v128.load64_splat(a);
    c00 = f64x2.add(c00, f64x2.mul(x, b0));
    c01 = f64x2.add(c01, f64x2.mul(x, b1));
    x = v128.load64_splat(a + aRow);
    c10 = f64x2.add(c10, f64x2.mul(x, b0));
    c11 = f64x2.add(c11, f64x2.mul(x, b1));
    x = v128.load64_splat(a + 2 * aRow);
    c20 = f64x2.add(c20, f64x2.mul(x, b0));
    c21 = f64x2.add(c21, f64x2.mul(x, b1));
    x = v128.load64_splat(a + 3 * aRow);
    c30 = f64x2.add(c30, f64x2.mul(x, b0));
    c31 = f64x2.add(c31, f64x2.mul(x, b1));
    a += 8;
    b += 32;
  } while (b < end);
  v128.store(c, c00);
  v128.store(c, c01, 16);
  v128.store(c + cRow, c10);
  v128.store(c + cRow, c11, 16);
  v128.store(c + 2 * cRow, c20);
  v128.store(c + 2 * cRow, c21, 16);
  v128.store(c + 3 * cRow, c30);
  v128.store(c + 3 * cRow, c31, 16);
}

/** C += A B for one cache-sized panel of B. `rows` and `cols` are multiples of 4; row lengths are in bytes. */
export function plainPanel(
  c: usize,
  a: usize,
  b: usize,
  rows: usize,
  depth: usize,
  cols: usize,
  aRow: usize,
  cRow: usize,
  packed: usize,
): void {
  for (let k: usize = 0; k < depth; k++) {
    for (let j: usize = 0; j < cols; j += 4) {
      const to = packed + 8 * j * depth + 32 * k;
      v128.store(to, v128.load(b + k * cRow + 8 * j));
      v128.store(to, v128.load(b + k * cRow + 8 * j, 16), 16);
    }
  }
  for (let i: usize = 0; i < rows; i += 4) {
    for (let j: usize = 0; j < cols; j += 4) {
      tile(c + i * cRow + 8 * j, cRow, a + i * aRow, aRow, packed + 8 * j * depth, depth);
    }
  }
}
