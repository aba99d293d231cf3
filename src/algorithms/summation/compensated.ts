/** Sums built on the exact error of an addition. They need rounding to nearest. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';

/** Knuth's TwoSum: the rounded sum, and what it lost. */
export function twoSum(a: number, b: number, fp: Arithmetic): [sum: number, error: number] {
  const sum = fp.add(a, b);
  const bPart = fp.sub(sum, a);
  return [sum, fp.add(fp.sub(a, fp.sub(sum, bPart)), fp.sub(b, bPart))];
}

/** Sum2 of Ogita, Rump and Oishi, whose error is at most u |s| + γ²_(n−1) Σ |x_i|. */
export function compensatedSum(x: Float64Array, fp: Arithmetic): number {
  let [sum, correction] = [0, 0];
  for (const term of x) {
    const [next, error] = twoSum(sum, term, fp);
    [sum, correction] = [next, fp.add(correction, error)];
  }
  return fp.add(sum, correction);
}

/** The sum to within a unit in its last place, however ill conditioned it is, by Shewchuk's expansions. */
export function distill(x: Float64Array, fp: Arithmetic): number {
  // Increasing numbers whose bits do not overlap, and whose exact sum is that of the terms so far.
  let expansion: number[] = [];
  for (let carry of x) {
    const errors = expansion.map((part) => {
      const [sum, error] = twoSum(carry, part, fp);
      carry = sum;
      return error;
    });
    expansion = [...errors.filter((error) => error !== 0), carry];
  }
  let [sum, error] = [0, 0];
  while (expansion.length > 0 && error === 0) [sum, error] = twoSum(sum, expansion.pop() as number, fp);
  return sum;
}
