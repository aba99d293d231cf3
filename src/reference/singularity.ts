/** Tells an exactly singular matrix from a very ill-conditioned one, by elimination modulo primes. */
import { Dyadic } from '../arithmetic/dyadic.js';
import type { Matrix } from '../matrix/matrix.js';

/** Below 2^26, so that the product of two residues is a double. */
const PRIMES = [67108859, 67108837, 67108819];

function power(base: number, exponent: number, p: number): number {
  let result = 1;
  for (let [square, rest] = [base, exponent]; rest > 0; square = (square * square) % p, rest >>= 1) {
    if (rest & 1) result = (result * square) % p;
  }
  return result;
}

function residueOf(x: number, p: number): number {
  const { m, e } = Dyadic.of(x);
  return (((Number(m % BigInt(p)) + p) % p) * power(e < 0 ? (p + 1) / 2 : 2, Math.abs(e), p)) % p;
}

function isSingularModulo(A: Matrix, p: number): boolean {
  const n = A.rows;
  const W = A.map((x) => x && residueOf(x, p));
  for (let k = 0; k < n; k++) {
    let pivot = k;
    while (pivot < n && W.get(pivot, k) === 0) pivot++;
    if (pivot === n) return true;
    W.swapRows(k, pivot);
    const top = W.row(k);
    const [inverse, end] = [power(top[k], p - 2, p), top.findLastIndex((x) => x !== 0)];
    for (let i = k + 1; i < n; i++) {
      const row = W.row(i);
      const factor = row[k] && p - ((row[k] * inverse) % p);
      for (let j = k + 1; factor !== 0 && j <= end; j++) {
        const sum = row[j] + factor * top[j];
        row[j] = sum - Math.floor(sum / p) * p;
      }
    }
  }
  return false;
}

/** `false` is proven. `true` is wrong only if the determinant is a multiple of all three primes, a chance of 1e-23. */
export function isSingular(A: Matrix): boolean {
  return PRIMES.every((p) => isSingularModulo(A, p));
}
