/** Section 5.3: multiword products modulo p. */
import {
  integerRoot,
  largestBlockSize,
  largestModulus,
  type ModularSteps,
  modularProduct,
  type WordCounts,
} from '../../../src/algorithms/dense/modular-product.js';
import { formatOf } from '../../../src/arithmetic/format.js';
import type { Draw } from '../../../src/generators/draw.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { range } from '../../../src/matrix/vector.js';
import { assume, type Check, equal, satisfied } from '../../../src/verify/checks.js';
import { defineClaim, type Experiment, type Mutant } from '../../../src/verify/claim.js';
import type { Machine } from '../../../src/verify/machine.js';
import { D, H, S } from '../../common/formats.js';
import { source } from '../source.js';

export interface ModularCase {
  readonly format: string;
  readonly p: number;
  readonly words: WordCounts;
  readonly lambda: number;
  readonly A: Matrix;
  readonly B: Matrix;
}

type Result = ReturnType<typeof modularProduct>;

/** Table 5.1. The limit on p is 2^(t × numerator / denominator), and `bits` is its logarithm for t = 53. */
export const TABLE_51 = [
  { words: [1, 1], products: 1, limit: [1, 2], bits: 26 },
  { words: [1, 2], products: 2, limit: [2, 3], bits: 35 },
  { words: [1, 3], products: 3, limit: [3, 4], bits: 39 },
  { words: [1, 4], products: 4, limit: [4, 5], bits: 42 },
  { words: [2, 2], products: 4, limit: [1, 1], bits: 53 },
  { words: [2, 3], products: 6, limit: [1, 1], bits: 53 },
] as const;

function run({ format, p, words, lambda, A, B }: ModularCase, machine: Machine, steps?: Partial<ModularSteps>): Result {
  return modularProduct(A, B, machine.arithmetic('u', format), { p, words, blockSize: lambda, steps });
}

/** Whether C = A B mod p, in integers of any size. */
export function isExact({ p, A, B }: Pick<ModularCase, 'p' | 'A' | 'B'>, C: Matrix): boolean {
  const residue = (i: number, j: number): bigint =>
    range(A.cols).reduce((sum, k) => sum + BigInt(A.get(i, k)) * BigInt(B.get(k, j)), 0n) % BigInt(p);
  return C.data.every((c, at) => c === Number(residue(Math.floor(at / C.cols), at % C.cols)));
}

function exactness(input: ModularCase, { C }: Result): Check[] {
  const { format, p, words, lambda } = input;
  assume(lambda <= largestBlockSize(p, words, formatOf(format).precision), '(5.7) does not hold');
  return [satisfied('C = AB mod p', isExact(input, C))];
}

/** The largest modulus for this block size, and the largest residues, whose digits are nearly the largest too. */
function atTheLimit(format: string, words: WordCounts, lambda: number): ModularCase {
  const p = largestModulus(lambda, words, formatOf(format).precision);
  const residues = Matrix.build(4, 2 * lambda + 1, (i, k) => p - 1 - i - (k % 2));
  return { format, p, words, lambda, A: residues, B: residues.transpose() };
}

/** `modulus` is given the largest that λ = 1 allows. λ is then the largest that p allows. */
function drawModular(draw: Draw, modulus: (largest: number) => number): ModularCase {
  const [format, { words }] = [draw.pick([H, S, D]), draw.pick(TABLE_51)];
  const t = formatOf(format).precision;
  const p = modulus(largestModulus(1, words, t));
  const [m, n, q] = [draw.size(3), draw.size(24), draw.size(3)];
  const [spread, random] = [draw.pick([p, Math.min(p, 3)]), draw.random()];
  const residue = (): number => p - 1 - random.integer(0, spread - 1);
  const lambda = largestBlockSize(p, words, t);
  return { format, p, words, lambda, A: Matrix.build(m, n, residue), B: Matrix.build(n, q, residue) };
}

const modularProducts: Experiment<ModularCase, Result> = {
  generate: (draw) => drawModular(draw, (largest) => Math.max(2, Math.floor(largest / draw.logUniform(1, 64)))),
  prepare(input) {
    const residue = (x: number): number => Math.floor(Math.abs(x)) % input.p;
    return { ...input, A: input.A.map(residue), B: input.B.map(residue) };
  },
  run: (input, machine) => run(input, machine),
  plot: { axis: 'modulus p', x: ({ p }) => p, series: ({ words }) => `(${words.join(', ')})` },
};

const PLAIN_PRODUCT: Partial<ModularSteps> = { multiply: (a, b, p, fp) => fp.mul(a, b) % p };
const PLAIN_SUM: Partial<ModularSteps> = { add: (a, b, p, fp) => fp.add(a, b) % p };

function withSteps(name: string, steps: Partial<ModularSteps>): Mutant<ModularCase, Result> {
  return { name, run: (input, machine) => run(input, machine, steps) };
}

/** (p − 1)(p − k) mod p in fp64, with two words for each factor. */
function productOfLargest(p: number, k: number): ModularCase {
  return { format: D, p, words: [2, 2], lambda: 1, A: Matrix.column([p - 1]), B: Matrix.column([p - k]) };
}

export const theorem52 = defineClaim({
  id: 'mary-habilitation/thm-5.2',
  title: 'The multiword product modulo p is exact',
  kind: 'identity',
  source,
  where: 'Theorem 5.2',
  statement: String.raw`\lambda\, p^{1/w_A + 1/w_B} \le 2^t \implies C = A B \bmod p`,
  hypotheses: [
    'The entries are integers from 0 to p − 1, and p ≤ 2ᵗ. Nothing needs p to be prime.',
    'The words are the digits in the bases ⌈p^(1/w_A)⌉ and ⌈p^(1/w_B)⌉.',
  ],
  repair:
    'The sums and the scaling by αⁱ βʲ use modular operations that never exceed p: a − (p − b) where that is not negative, and repeated doubling.',
  ...modularProducts,
  extremal: () => TABLE_51.flatMap(({ words }) => [atTheLimit(D, words, 1), atTheLimit(S, words, 8)]),
  measure: exactness,
  mutants: [
    withSteps('the scaling is a plain floating-point product', PLAIN_PRODUCT),
    {
      name: 'blocks are twice too long',
      run: (input, machine) => run({ ...input, lambda: 2 * input.lambda }, machine),
    },
  ],
  errata: [
    {
      name: 'sum-of-residues',
      stated: String.raw`\lambda\, p^{1/w_A + 1/w_B} \le 2^t \implies \text{no overflow occurs in Algorithm 5.2}`,
      explanation:
        'Step 12 adds two residues, and their sum can reach 2p − 2 before it is reduced. For the prime p = 2⁵³ − 111, which (5.7) allows with two words each, it is rounded in fp64 even if the scaling is exact. Only the last bit of the range of p is affected.',
      repair: 'Require 2 (p − 1) ≤ 2ᵗ, or subtract p − b in place of adding b.',
      counterexample: () => productOfLargest(2 ** 53 - 111, 2),
      run: (input, machine) => run(input, machine, PLAIN_SUM),
      measure: exactness,
    },
  ],
});

export const table51 = defineClaim({
  id: 'mary-habilitation/table-5.1',
  title: 'Products and largest modulus for each number of words',
  kind: 'cost',
  source,
  where: 'Table 5.1',
  statement: String.raw`(w_A, w_B) = (1,1), (1,2), (1,3), (1,4), (2,2), (2,3) \text{ take } w_A w_B \text{ products and reach } p = 2^{t/2}, 2^{2t/3}, 2^{3t/4}, 2^{4t/5}, 2^t, 2^t`,
  hypotheses: ['λ is the largest that (5.7) allows.', 'Sums and scalings are exact, as in our Theorem 5.2.'],
  ...modularProducts,
  generate: (draw) => drawModular(draw, (largest) => largest),
  cases: 24,
  extremal: () => TABLE_51.map(({ words }) => atTheLimit(D, words, 1)),
  measure(input, result) {
    const row = TABLE_51.find(({ words }) => words.join() === input.words.join());
    assume(row !== undefined, 'the table has no such column');
    const [numerator, denominator] = row.limit;
    const limit = integerRoot(1n << BigInt(formatOf(input.format).precision * numerator), denominator);
    return [
      equal('products of words', result.products, row.products),
      equal('the largest modulus', input.p, Number(limit)),
      ...exactness(input, result),
    ];
  },
  mutants: [
    withSteps('the base is rounded down', { base: (p, words) => Number(integerRoot(BigInt(p), words)) }),
    {
      name: 'B is split into one word more',
      run: (input, machine) => run({ ...input, words: [input.words[0], input.words[1] + 1] }, machine),
    },
  ],
});
