import fc from 'fast-check';
import { expect, test } from 'vitest';
import { lu } from '../../src/algorithms/dense/lu.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { BlockFma } from '../../src/arithmetic/block-fma.js';
import { FORMAT_NAMES, formatOf } from '../../src/arithmetic/format.js';
import { exactDecimal } from '../../src/arithmetic/literal.js';
import { hold } from '../../src/arithmetic/precision.js';
import { Random } from '../../src/arithmetic/random.js';
import { SoftFloat } from '../../src/arithmetic/soft-float.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { SparseMatrix } from '../../src/matrix/sparse.js';

const FORMATS = [
  ...FORMAT_NAMES.slice(1),
  'fp16:unbounded',
  'bf16:unbounded',
  'fp32:unbounded',
  'fp16:saturate',
  'p25',
  'p12',
];
const SPECIALS = [0, -0, Infinity, -Infinity, NaN, 5e-324, 1e308];
const size = fc.integer({ min: 1, max: 13 });

/** Matrices whose products lie near 1, near underflow or near overflow, with or without special values. */
const scenes = fc
  .record({
    format: fc.constantFrom(...FORMATS),
    seed: fc.nat(),
    place: fc.constantFrom('middle', 'middle', 'low', 'high'),
    specials: fc.constantFrom(0, 2, 2, 7),
    stored: fc.constantFrom(true, true, true, false),
  })
  .map(({ format, seed, place, specials, stored }) => {
    const { emin, emax } = formatOf(format);
    const centre = { middle: 0, low: emin / 2, high: emax / 2 - 2 }[place];
    const matrices = (...shapes) => {
      const random = new Random(seed);
      const entry = () =>
        specials && random.uniform() < 0.05
          ? SPECIALS[random.integer(0, specials - 1)]
          : random.normal() * 2 ** (centre + random.integer(-3, 1));
      const storage = new Arithmetic(format, { kernelThreshold: Infinity });
      return shapes.map(([rows, cols]) => Matrix.build(rows, cols, () => (stored ? storage.round(entry()) : entry())));
    };
    return { format, matrices };
  });

/** Runs `work` with the kernels forced on and off, and demands the same bits, flags and counts. */
function expectTwins(format, work) {
  const [kernel, twin] = [1, Infinity].map((kernelThreshold) => {
    const fp = new Arithmetic(format, { kernelThreshold });
    return { values: Array.from(work(fp, kernelThreshold)), flags: fp.flags, operations: fp.operations };
  });
  expect(kernel).toEqual(twin);
}

const RUNS = { numRuns: 1500 };

test('rounding an array, axpy and rotations match their twins', () => {
  fc.assert(
    fc.property(scenes, size, ({ format, matrices }, n) => {
      expectTwins(format, (fp) => {
        const [x, y, scalars] = matrices([1, n], [1, n], [1, 3]).map(({ data }) => data);
        const rounded = fp.roundArray(x.map((entry) => entry * 1.0001));
        fp.axpy(y, scalars[0], x);
        fp.rotate(x, y, scalars[1], scalars[2]);
        return [...rounded, ...x, ...y];
      });
    }),
    RUNS,
  );
});

test('gemm and gemv match their twins', () => {
  fc.assert(
    fc.property(scenes, size, size, size, fc.constantFrom(1, -1), ({ format, matrices }, m, k, n, sign) => {
      expectTwins(format, (fp) => {
        const [C, A, B] = matrices([m, n], [m, k], [k, n]);
        const y = C.column(0);
        fp.gemv(y, A, B.column(0), sign);
        fp.gemm(C, A, B, sign);
        return [...C.data, ...y];
      });
    }),
    RUNS,
  );
});

test('substitution matches its twin', () => {
  fc.assert(
    fc.property(
      scenes,
      size,
      fc.constantFrom(1, 1, 5),
      fc.boolean(),
      fc.boolean(),
      ({ format, matrices }, n, cols, upper, unit) => {
        expectTwins(format, (fp) => {
          const [T, X] = matrices([n, n], [n, cols]);
          fp.solveTriangular(T, X, { upper, unit });
          return X.data;
        });
      },
    ),
    RUNS,
  );
});

test('the chained block FMA matches its twin', () => {
  fc.assert(
    fc.property(
      scenes,
      fc.constantFrom('fp32', 'fp16', 'fp64', 'bf16'),
      fc.boolean(),
      size,
      size,
      size,
      ({ format, matrices }, other, swap, m, k, blockSize) => {
        expectTwins(swap ? format : other, (inner, kernelThreshold) => {
          const output = new Arithmetic(swap ? other : format, { kernelThreshold, flags: inner.flags });
          const [C, A, B] = matrices([m, 5], [m, k], [k, 5]);
          new BlockFma({ blockSize, inner, output }).accumulate(C, A, B);
          return C.data;
        });
      },
    ),
    RUNS,
  );
});

test.each(['fp16', 'bf16', 'fp32', 'fp64'])('the recursive LU has the bits of the textbook loop in %s', (format) => {
  const [n, random, fp] = [37, new Random(3), new Arithmetic(format)];
  const A = Matrix.build(n, n, () => random.normal()).roundedTo(fp);
  const W = A.toRows();
  for (let k = 0; k < n; k++) {
    const p = W.reduce((best, row, i) => (i > k && Math.abs(row[k]) > Math.abs(W[best][k]) ? i : best), k);
    [W[k], W[p]] = [W[p], W[k]];
    for (const row of W.slice(k + 1)) {
      row[k] = fp.div(row[k], W[k][k]);
      for (let j = k + 1; j < n; j++) row[j] = fp.sub(row[j], fp.mul(row[k], W[k][j]));
    }
  }
  const { L, U } = lu(A, fp);
  expect(L.map((l, i, j) => (i > j ? l : U.get(i, j))).toRows()).toEqual(W);
});

test('fp128 residuals and substitutions match the integer definition', () => {
  const quad = new SoftFloat('fp128');
  const exact = (limbs, i) => exactDecimal(limbs.reduce((sum, limb) => quad.add(sum, limb[i]), 0));
  fc.assert(
    fc.property(
      fc.nat(),
      size,
      fc.constantFrom(0, 3, 60),
      fc.constantFrom(2, 53),
      fc.boolean(),
      (seed, n, spread, bits, sparse) => {
        const random = new Random(seed);
        const short = new Arithmetic(`p${bits}`);
        const entry = () => short.round(random.normal() * 2 ** random.integer(-spread, spread));
        const A = Matrix.build(n, n, (i, j) => (i !== j && random.uniform() < 0.2 ? 0 : entry()));
        const b = Matrix.build(n, 1, entry).data;
        const x = [];
        for (let i = 0; i < n; i++)
          x.push(
            quad.div(
              x.reduce((sum, xj, j) => quad.sub(sum, quad.mul(A.get(i, j), xj)), b[i]),
              A.get(i, i),
            ),
          );
        const r = x.map((_, i) => x.reduce((sum, xj, j) => quad.sub(sum, quad.mul(A.get(i, j), xj)), b[i]));
        const solved = hold(quad, b).solvedBy(A, {});
        const residual = hold(quad, b).plusProduct(sparse ? SparseMatrix.fromDense(A) : A, solved, -1);
        fc.pre(solved.approximate().every((v) => v === 0 || Math.abs(Math.log2(Math.abs(v))) < 700));
        expect(x.map((_, i) => exact(solved.limbs(), i))).toEqual(x.map((v) => exactDecimal(quad.add(v, 0))));
        expect(r.map((_, i) => exact(residual.limbs(), i))).toEqual(r.map((v) => exactDecimal(quad.add(v, 0))));
      },
    ),
    { numRuns: 500 },
  );
});
