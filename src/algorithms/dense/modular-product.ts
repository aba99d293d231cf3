/** A B mod p in floating-point arithmetic: Algorithm 5.2 of Mary's habilitation. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { bitLength } from '../../arithmetic/dyadic.js';
import { requireProductShapes } from '../../arithmetic/operands.js';
import { InputError } from '../../errors.js';
import { Matrix } from '../../matrix/matrix.js';
import { partition, range } from '../../matrix/vector.js';
import { requireCount } from '../arguments.js';

/** (w_A, w_B). */
export type WordCounts = readonly [number, number];

/** The steps on single residues. */
export interface ModularSteps {
  /** The base of the digits. */
  base(p: number, words: number): number;
  add(a: number, b: number, p: number, fp: Arithmetic): number;
  multiply(a: number, b: number, p: number, fp: Arithmetic): number;
}

export interface ModularOptions {
  /** The modulus, which need not be prime. */
  readonly p: number;
  readonly words: WordCounts;
  /** λ, the number of terms between two reductions. */
  readonly blockSize: number;
  /** Default: steps that are exact for every p up to 2^t. */
  readonly steps?: Partial<ModularSteps>;
}

/** ⌊x^(1/k)⌋. */
export function integerRoot(x: bigint, k: number): bigint {
  let root = 0n;
  for (let bit = x > 0n ? Math.ceil(bitLength(x) / k) : -1; bit >= 0; bit--) {
    const larger = root | (1n << BigInt(bit));
    if (larger ** BigInt(k) <= x) root = larger;
  }
  return root;
}

/** The largest λ with λ p^(1/w_A + 1/w_B) ≤ 2^t, which is (5.7); 0 if there is none. */
export function largestBlockSize(p: number, [wA, wB]: WordCounts, t: number): number {
  return Number(integerRoot((1n << BigInt(t * wA * wB)) / BigInt(p) ** BigInt(wA + wB), wA * wB));
}

/** The largest p up to 2^t that meets (5.7). */
export function largestModulus(blockSize: number, [wA, wB]: WordCounts, t: number): number {
  const power = (1n << BigInt(t * wA * wB)) / BigInt(blockSize) ** BigInt(wA * wB);
  return Math.min(2 ** t, Number(integerRoot(power, wA + wB)));
}

const EXACT_STEPS: ModularSteps = {
  base: (p, words) => Number(integerRoot(BigInt(p - 1), words)) + 1,
  // No intermediate result exceeds p.
  add(a, b, p, fp) {
    const room = fp.sub(p, b);
    return a >= room ? fp.sub(a, room) : fp.add(a, b);
  },
  multiply(a, b, p, fp) {
    let product = 0;
    for (const bit of a.toString(2)) {
      product = EXACT_STEPS.add(product, product, p, fp);
      if (bit === '1') product = EXACT_STEPS.add(product, b, p, fp);
    }
    return product;
  },
};

/** A = Σ base^i A_i. The remainder of two doubles is exact. */
function digitsOf(A: Matrix, base: number, words: number): Matrix[] {
  let rest = A;
  return range(words).map(() => {
    const digit = rest.map((a) => a % base);
    rest = rest.map((a, i, j) => (a - digit.get(i, j)) / base);
    return digit;
  });
}

function requireResidues(name: string, { data }: Matrix, p: number): void {
  const stray = data.find((x) => !(Number.isInteger(x) && x >= 0 && x < p));
  if (stray !== undefined) throw new InputError(`${name} must hold integers from 0 to ${p - 1}, but holds ${stray}.`);
}

/** The result is exact if the block size is at most `largestBlockSize`. `products` counts the products of words. */
export function modularProduct(
  A: Matrix,
  B: Matrix,
  fp: Arithmetic,
  { p, words: [wA, wB], blockSize, steps }: ModularOptions,
): { C: Matrix; products: number } {
  requireCount('The modulus', p, 2);
  requireCount('The block size', blockSize);
  for (const words of [wA, wB]) requireCount('The number of words', words);
  if (p > 1 / fp.u) throw new InputError(`Residues modulo ${p} do not fit in ${fp.format.name}.`);
  requireProductShapes({ rows: A.rows, cols: B.cols }, A, B);
  requireResidues('A', A, p);
  requireResidues('B', B, p);
  const { base, add, multiply } = { ...EXACT_STEPS, ...steps };
  const [alpha, beta] = [base(p, wA), base(p, wB)];
  let [C, products] = [new Matrix(A.rows, B.cols), 0];

  const productOf = (Ai: Matrix, Bj: Matrix): Matrix => {
    products++;
    return partition(A.cols, blockSize).reduce((T, { start, size }) => {
      const block = Ai.block(0, start, A.rows, size).times(Bj.window(start, 0, size, B.cols), fp);
      return T.map((t, row, col) => add(t, block.get(row, col) % p, p, fp));
    }, new Matrix(A.rows, B.cols));
  };
  const power = (x: number, k: number): number => (k === 0 ? 1 : multiply(x % p, power(x, k - 1), p, fp));

  const digitsOfB = digitsOf(B, beta, wB);
  for (const [i, Ai] of digitsOf(A, alpha, wA).entries()) {
    for (const [j, Bj] of digitsOfB.entries()) {
      const [T, weight] = [productOf(Ai, Bj), multiply(power(alpha, i), power(beta, j), p, fp)];
      C = C.map((c, row, col) => add(c, multiply(weight, T.get(row, col), p, fp), p, fp));
    }
  }
  return { C, products };
}
