import fc from 'fast-check';
import { expect, test } from 'vitest';
import { modularProduct } from '../../src/algorithms/dense/modular-product.js';
import { splitIntoWords } from '../../src/algorithms/dense/multiword.js';
import { scaledProduct } from '../../src/algorithms/dense/scaled-product.js';
import { compensatedSum } from '../../src/algorithms/summation/compensated.js';
import { condenseAndDistill } from '../../src/algorithms/summation/condense.js';
import { perturbedDot } from '../../src/algorithms/summation/input-perturbation.js';
import { blockedTree, heightOf, pairwiseTree, recursiveTree, treeSum } from '../../src/algorithms/summation/tree.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { Matrix } from '../../src/matrix/matrix.js';

const half = new Arithmetic('fp16');

test('every tree adds each term once, and has the height that its bound assumes', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 50 }), fc.integer({ min: 1, max: 9 }), (n, b) => {
      const powers = Float64Array.from({ length: n }, (_, k) => 2 ** k);
      const trees = [recursiveTree(n), pairwiseTree(n), blockedTree(n, b)];
      for (const tree of trees) expect(treeSum(powers, tree, new Arithmetic('fp64'))).toBe(2 ** n - 1);
      expect(trees.map(heightOf)).toEqual([n - 1, Math.ceil(Math.log2(n)), Math.min(b, n) + Math.ceil(n / b) - 2]);
    }),
    { seed: 1 },
  );
});

test('a recursive fp16 sum of ones stagnates at 2048, and the accurate sums do not', () => {
  const ones = new Float64Array(3000).fill(1);
  expect(treeSum(ones, recursiveTree(3000), half)).toBe(2048);
  expect(compensatedSum(ones, half)).toBe(3000);
  expect(condenseAndDistill(ones, half)).toBe(3000);
});

test('distillation recovers a sum that cancels completely', () => {
  expect(condenseAndDistill(Float64Array.of(1e300, 1e-300, 1, -1e300, -1), new Arithmetic('fp64'))).toBe(1e-300);
});

test('scaling carries a product through a format that holds neither factor', () => {
  const options = { low: new Arithmetic('e4m3'), high: half };
  expect(scaledProduct(Matrix.column([3 * 2 ** 40]), Matrix.column([5 * 2 ** -70]), options).get(0, 0)).toBe(
    15 * 2 ** -30,
  );
});

test('the second word is scaled, so it does not underflow', () => {
  const x = Math.fround(0.001 / 3);
  const [first, second] = splitIntoWords(Matrix.column([x]), 2, half).map((word) => word.get(0, 0));
  expect(Math.abs(x - first - half.u * second)).toBeLessThanOrEqual((x * half.u ** 2) / 2);
});

test('bad arguments are refused by name', () => {
  const [x, A] = [Float64Array.of(1, 2), Matrix.column([7])];
  expect(() => blockedTree(4, 0)).toThrow(/block size must be an integer/);
  expect(() => perturbedDot(x, x, half, { copies: 1, delta: 0.1, normal: () => 0 })).toThrow(/number of copies/);
  expect(() => modularProduct(A, A, half, { p: 7, words: [1, 1], blockSize: 1 })).toThrow(/from 0 to 6, but holds 7/);
  expect(() => modularProduct(A, A, half, { p: 4099, words: [2, 2], blockSize: 1 })).toThrow(/do not fit in fp16/);
});
