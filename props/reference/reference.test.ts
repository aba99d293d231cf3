import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../src/arithmetic/random.js';
import { normalMatrix, randsvd } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { SparseMatrix } from '../../src/matrix/sparse.js';
import { decimalOf } from '../../src/reference/decimal.js';
import { magnitudeError } from '../../src/reference/entry-product.js';
import { Oracle } from '../../src/reference/oracle.js';
import { encloseProduct, encloseResidual } from '../../src/reference/product.js';
import { gamma, real } from '../../src/reference/real.js';
import { Undecided, Vacuous } from '../../src/reference/signals.js';

const ORACLES = ['enclosure', 'integer', 'decimal'];
const overlap = (a, b) => a.lower.lte(b.upper) && b.lower.lte(a.upper);

test('a double enters decimal.js through its bits', () => {
  expect(decimalOf(0.1).toFixed()).toBe('0.1000000000000000055511151231257827021181583404541015625');
});

test('comparisons are decided or refused, never guessed', () => {
  expect(real(1).over(3).atMost(0.33333333333333337)).toBe(true);
  expect(
    real(1)
      .over(3)
      .atMost(1 / 3),
  ).toBe(false);
  expect(() => real(1).over(3).times(3).atMost(1)).toThrow(Undecided);
  expect(() => gamma(2048, 2 ** -11)).toThrow(Vacuous);
});

/** Holds entry (i, j) against decimal.js, and returns its exact value. */
function expectEnclosed(A, B, product, accuracy, i, j) {
  const [high, low, radius, size] = ['high', 'low', 'radius', 'magnitude'].map((part) =>
    decimalOf(product[part].get(i, j)),
  );
  const terms = Array.from(A.row(i), (a, k) => decimalOf(a).times(decimalOf(B.get(k, j))));
  const exact = terms.reduce((sum, term) => sum.plus(term));
  const magnitude = terms.reduce((sum, term) => sum.plus(term.abs()), decimalOf(0));
  expect(exact.minus(high).minus(low).abs().lte(radius)).toBe(true);
  expect(radius.lte(magnitude.times(4 * accuracy).plus(1e-322))).toBe(true);
  expect(
    size
      .minus(magnitude)
      .abs()
      .lte(magnitude.times(magnitudeError(A.cols)).plus(1e-322)),
  ).toBe(true);
  return exact;
}

test('products of decaying triangles are enclosed tightly in every tile', () => {
  const scenes = fc.record({
    seed: fc.nat(),
    n: fc.constantFrom(70, 150, 290),
    decay: fc.constantFrom(0.3, 1, 3),
    floor: fc.constantFrom(55, 900),
  });
  fc.assert(
    fc.property(scenes, ({ seed, n, decay, floor }) => {
      const random = new Random(seed);
      const entry = (distance) => (distance < 0 ? 0 : random.normal() * 2 ** -Math.min(floor, decay * distance));
      const [L, U] = [1, -1].map((side) => Matrix.build(n, n, (i, j) => entry(side * (i - j))));
      const product = encloseProduct(L, U);
      expect(product.radius.data.every(Number.isFinite)).toBe(true);
      for (let sample = 0; sample < 12; sample++)
        expectEnclosed(L, U, product, 2 ** -72, random.integer(0, n - 1), random.integer(0, n - 1));
    }),
    { numRuns: 15 },
  );
});

test('enclosed products and residuals contain the exact ones, from subnormal to near overflow', () => {
  const scenes = fc.record({
    seed: fc.nat(),
    n: fc.constantFrom(1, 3, 24, 40),
    centres: fc.constantFrom([0, 0], [-530, -530], [-1060, 1000], [490, 490], [-1050, 0]),
    spread: fc.constantFrom(0, 8, 300),
    accuracy: fc.constantFrom(2 ** -30, 2 ** -50, 2 ** -72),
    sparse: fc.boolean(),
  });
  fc.assert(
    fc.property(scenes, ({ seed, n, centres, spread, accuracy, sparse }) => {
      const random = new Random(seed);
      const [A, B] = centres.map((centre) =>
        Matrix.build(n, n, () =>
          random.uniform() < 0.1 ? 0 : random.normal() * 2 ** (centre - random.integer(0, spread)),
        ),
      );
      const left = sparse ? SparseMatrix.fromDense(A) : A;
      const C = A.times(B);
      const [product, residual] = [encloseProduct(left, B, accuracy), encloseResidual(C, left, B, accuracy)];
      for (let sample = 0; sample < 4; sample++) {
        const [i, j] = [random.integer(0, n - 1), random.integer(0, n - 1)];
        const exact = expectEnclosed(A, B, product, accuracy, i, j);
        const [c, value, radius] = [C, residual.value, residual.radius].map((M) => decimalOf(M.get(i, j)));
        expect(c.minus(exact).minus(value).abs().lte(radius)).toBe(true);
      }
    }),
    { numRuns: 120 },
  );
});

test('the three oracles agree on a chain of operations', () => {
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 1, max: 6 }), (seed, n) => {
      const random = new Random(seed);
      const [A, B] = [randsvd(random, { rows: n, kappa: 1e8 }), normalMatrix(random, n)];
      const [fast, ...exact] = ORACLES.map((name) => {
        const ref = new Oracle(name);
        const E = ref.of(A).times(B).minus(A.times(B));
        return [
          E.normF(),
          E.abs().times(B).normInf(),
          E.scaledBy(real(1).over(3)).norm1(),
          ref.of(A).solve(B).normMax(),
          ref.of(A).condition(),
          ref.of(B).norm2(),
        ];
      });
      for (const other of exact) expect(fast.map((x, k) => overlap(x, other[k]))).not.toContain(false);
    }),
    { numRuns: 20 },
  );
});

test.each([
  ['enclosure', 30],
  ['integer', 50],
  ['decimal', 50],
])('the %s oracle encloses a condition number of 2^(2 · %i)', (name, e) => {
  // The determinant is 1, so the inverse has the same entries.
  const t = 2 ** e;
  const kappa = new Oracle(name)
    .of(
      Matrix.fromRows([
        [t, t + 1],
        [t - 1, t],
      ]),
    )
    .condition();
  expect(overlap(kappa, real(2 * t + 1).pow(2))).toBe(true);
  expect(kappa.upper.div(kappa.lower).toNumber()).toBeLessThan(1 + 1e-6);
});

test('a singular matrix is refused', () => {
  expect(() =>
    new Oracle('integer')
      .of(
        Matrix.fromRows([
          [1, 2],
          [2, 4],
        ]),
      )
      .inverse(),
  ).toThrow(/singular/);
});

test('singular values are enclosed', () => {
  const sigma = new Oracle()
    .of(
      Matrix.fromRows([
        [3, 0],
        [4, 5],
        [0, 0],
      ]),
    )
    .singularValues();
  expect([overlap(sigma[0], real(45).sqrt()), overlap(sigma[1], real(5).sqrt())]).toEqual([true, true]);
  expect(sigma[0].upper.minus(sigma[0].lower).toNumber()).toBeLessThan(1e-13);
});
