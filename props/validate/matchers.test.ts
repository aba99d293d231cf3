import { expect, test } from 'vitest';
import { assertClaim } from '../../dist/src/vitest.js';

const A = [
  [4, 2],
  [2, 10],
];

test('the matchers take nested and typed arrays', () => {
  expect(Float32Array.of(4 * 0.1 + 2 * 0.2, 2 * 0.1 + 10 * 0.2)).toBeProductOf(A, [0.1, 0.2]);
  expect(Array.from(Float32Array.of(0.8, 2.2))).not.toBeProductOf(A, [0.1, 0.2]);
  expect([1, 1]).toSolve({ data: Float64Array.from(A.flat()), shape: [2, 2] }, [6, 12]);
  expect([2]).toSolveLeastSquares([1, 1], [1, 3]);
  expect({
    l: [
      [1, 0],
      [0.5, 1],
    ],
    u: [
      [4, 2],
      [0, 9],
    ],
  }).toBeLuOf(A);
  expect([
    [2, 1],
    [0, 3],
  ]).toBeCholeskyOf(A);
  expect({ q: [0.6, 0.8], r: [5] }).toBeQrOf([3, 4]);
  expect({ x: [1, 2], y: [3, 4] }).toBeLowRankOf(
    [
      [3, 4],
      [6, 8.00001],
    ],
    { epsilon: 1e-5 },
  );
  expect({
    iterates: [
      [0, 1],
      [0, 1],
    ],
  }).toBeRefinementOf(A, [6, 12]);
});

test('a failure shows the diagnosis, and an inconclusive result passes neither way', () => {
  expect(() => expect([4]).toBeProductOf([[1, 1]], [4, 1])).toThrow(/last term is missing/);
  expect(() => expect([1]).not.toBeProductOf([NaN], [1])).toThrow(/inconclusive/);
});

test("a claim runs against the user's function, and shrinks its violation", async () => {
  const fix = { unit: { low: 'fp32', inner: 'fp32', output: 'fp32', working: 'fp32', b: 1 } };
  const product = (limit) => (input) =>
    input.A.toRows().map((row) =>
      input.B.transpose()
        .toRows()
        .map((column) => row.slice(0, limit).reduce((sum, a, k) => Math.fround(sum + Math.fround(a * column[k])), 0)),
    );
  expect((await assertClaim('block-fma/thm-3.1', product(Infinity), { fix })).checked).toBeGreaterThan(100);
  await expect(assertClaim('block-fma/thm-3.1', product(2), { fix })).rejects.toThrow(
    /violated[\s\S]*"rows":1,"cols":3/,
  );
});
