/** Helpers on plain vectors, in the machine's fp64. They steer algorithms; verdicts use `reference/` instead. */
import { largestMagnitude } from '../arithmetic/arithmetic.js';
import { binadeOf } from '../arithmetic/bits.js';

export function range(length: number, start = 0): number[] {
  return Array.from({ length }, (_, i) => start + i);
}

export function vectorOf(length: number, entry: (i: number) => number): Float64Array {
  const x = new Float64Array(length);
  for (let i = 0; i < length; i++) x[i] = entry(i);
  return x;
}

export function allFinite(x: Float64Array): boolean {
  for (let i = 0; i < x.length; i++) if (!Number.isFinite(x[i])) return false;
  return true;
}

export function countNonzeros(x: Float64Array): number {
  let count = 0;
  for (let i = 0; i < x.length; i++) if (x[i] !== 0) count++;
  return count;
}

export function plainDot(x: Float64Array, y: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}

/** The 2-norm, or the Frobenius norm of a matrix's data, safe from overflow. */
export function plainNorm(x: Float64Array): number {
  const scale = binadeOf(largestMagnitude(x));
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += (x[i] / scale) * (x[i] / scale);
  return Math.sqrt(sum) * scale;
}

/** The consecutive blocks of `size` that cover 0..n-1; the last may be short. */
export function partition(n: number, size: number): { start: number; size: number }[] {
  return range(Math.ceil(n / size)).map((k) => ({ start: k * size, size: Math.min(size, n - k * size) }));
}

export function inversePermutation(perm: readonly number[]): number[] {
  return range(perm.length).sort((i, k) => perm[i] - perm[k]);
}
