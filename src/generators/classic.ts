import { Matrix } from '../matrix/matrix.js';

/** Wilkinson's matrix, on which partial pivoting reaches the growth factor 2^(n-1). */
export function wilkinsonGrowth(n: number): Matrix {
  return Matrix.build(n, n, (i, j) => (i === j || j === n - 1 ? 1 : i > j ? -1 : 0));
}

/** 1 / (x_i + y_j). */
export function cauchy(x: ArrayLike<number>, y: ArrayLike<number> = x): Matrix {
  return Matrix.build(x.length, y.length, (i, j) => 1 / (x[i] + y[j]));
}

export function hilbert(n: number): Matrix {
  return cauchy(Array.from({ length: n }, (_, i) => i + 0.5));
}

/** Kahan's triangular matrix. Its columns have equal norms, so pivoted QR does not reveal its small singular value. */
export function kahan(n: number, theta = 1.2): Matrix {
  return Matrix.build(n, n, (i, j) => (i > j ? 0 : Math.sin(theta) ** i * (i === j ? 1 : -Math.cos(theta))));
}

/** Sylvester's Hadamard matrix, for n a power of two. */
export function hadamard(n: number): Matrix {
  const parity = (bits: number): number => (bits === 0 ? 1 : -parity(bits & (bits - 1)));
  return Matrix.build(n, n, (i, j) => parity(i & j));
}
