import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cholesky } from '../../dist/src/algorithms/dense/cholesky.js';
import { applyQTransposed, householderQr, thinQ } from '../../dist/src/algorithms/dense/qr.js';
import { lowRankOf, truncatedSvd } from '../../dist/src/algorithms/lowrank/truncation.js';
import { refine } from '../../dist/src/algorithms/refinement/refine.js';
import { directSolver, luPreconditioner } from '../../dist/src/algorithms/refinement/solvers.js';
import { precisionOf } from '../../dist/src/arithmetic/precision.js';
import { hilbert, wilkinsonGrowth } from '../../dist/src/generators/classic.js';
import { normalMatrix } from '../../dist/src/generators/random-matrices.js';
import * as roundoff from '../../dist/src/index.js';

const { Arithmetic, arbitraryOf, Breakdown, drawSquare, lu, luSolve, Matrix, Random, randsvd, SparseMatrix } = roundoff;

function byQr(A, b, fp) {
  const factors = householderQr(A, fp);
  const x = applyQTransposed(factors, Matrix.column(b), fp).data.slice(0, A.cols);
  fp.solveTriangular(factors.R, x, { upper: true });
  return x;
}

/** Every operation, computed in `fp` and declared as `precision`. */
function validations(A, S, b, fp, precision) {
  const [factors, qr, declared] = [lu(A, fp), householderQr(A, fp), { precision }];
  const tall = A.block(0, 0, A.rows, Math.ceil(A.cols / 2));
  return [
    roundoff.validateSolve({ a: A, b, result: luSolve(factors, b, fp) }, declared),
    roundoff.validateSolve({ a: SparseMatrix.fromDense(A), b, result: byQr(A, b, fp) }, declared),
    roundoff.validateLstsq({ a: tall, b, result: byQr(tall, b, fp) }, declared),
    roundoff.validateLu({ a: A, l: factors.L, u: factors.U, perm: factors.perm }, declared),
    roundoff.validateCholesky({ a: S, factor: cholesky(S, fp).transpose() }, declared),
    roundoff.validateQr({ a: A, q: thinQ(qr, fp), r: qr.R }, declared),
  ];
}

test('no stable solver or factorization fails or is suspect', () => {
  const scenes = arbitraryOf((draw) => {
    const [n, random] = [draw.size(40), draw.random()];
    const A = drawSquare(draw, n, ['randsvd', 'scaled', 'dominant', 'hilbert', 'kernel', 'poisson', 'orthogonal']);
    return {
      A,
      S: randsvd(random, { rows: n, kappa: 100, spd: true }),
      b: normalMatrix(random, n, 1).data,
      precision: draw.pick(['fp64', 'fp32']),
    };
  });
  fc.assert(
    fc.property(scenes, ({ A, S, b, precision }) => {
      try {
        const all = validations(A, S, b, new Arithmetic(precision), precision);
        // A solution can overflow on a numerically singular matrix, and then rightly fails.
        expect(all.filter(({ verdict, error }) => verdict !== 'pass' && error !== null)).toEqual([]);
      } catch (error) {
        if (!(error instanceof Breakdown)) throw error;
        fc.pre(false);
      }
    }),
    { numRuns: 100 },
  );
});

test.each([
  ['fp32', 'fp64'],
  ['tf32', 'fp32'],
])('%s passed off as %s is caught and named in every operation', (used, declared) => {
  const random = new Random(2);
  const [A, S] = [false, true].map((spd) => randsvd(random, { rows: 30, kappa: 10, spd }));
  for (const validation of validations(A, S, normalMatrix(random, 30, 1).data, new Arithmetic(used), declared)) {
    expect(validation).toMatchObject({
      verdict: expect.stringMatching(/fail|suspect/),
      diagnosis: expect.stringMatching(used === 'fp32' ? /fp32/ : /tf32|fp16/),
    });
  }
});

test('a solve names growth and transposition, takes the worst of many columns, and measures the forward error', () => {
  const fp = new Arithmetic('fp64');
  const solved = (A, B, by = A) =>
    Matrix.fromRows(
      B.transpose()
        .toRows()
        .map((b) => luSolve(lu(by, fp), b, fp)),
    ).transpose();
  const [W, B] = [wilkinsonGrowth(50), normalMatrix(new Random(1), 50, 3)];
  expect(roundoff.validateSolve({ a: W, b: B, result: solved(W, B) }).diagnosis).toMatch(/growth factor/);
  const A = normalMatrix(new Random(2), 50);
  expect(roundoff.validateSolve({ a: A, b: B, result: solved(A, B, A.transpose()) }).diagnosis).toMatch(/Aᵀ x = b/);
  const spoiled = solved(A, B).map((x, _, j) => (j === 2 ? x * (1 + 1e-9) : x));
  const { verdict, worst, measures } = roundoff.validateSolve({ a: A, b: B, result: spoiled }, { forward: true });
  expect([verdict, worst.column]).toEqual(['fail', 3]);
  expect(measures.forwardError / 1e-9).toBeCloseTo(1, 3);
});

test("factors are taken in LAPACK's and MATLAB's layouts, and must be triangular", () => {
  const fp = new Arithmetic('fp64');
  const A = normalMatrix(new Random(3), 6);
  const { L, U, perm } = lu(A, fp);
  const [packed, inverse] = [L.map((l, i, j) => (i > j ? l : U.get(i, j))), perm.map((_, i) => perm.indexOf(i))];
  const verdict = (data) => roundoff.validateLu({ a: A, l: L, u: U, ...data }).verdict;
  expect(
    [
      { perm: perm.map((i) => i + 1) },
      { perm: Matrix.identity(6).pickRows(perm) },
      { l: L.pickRows(inverse) },
      { l: packed, u: packed, perm },
    ].map(verdict),
  ).toEqual(new Array(4).fill('pass'));
  expect(verdict({ l: A, u: Matrix.identity(6) })).toBe('fail');
  expect(roundoff.validateLu({ a: A, l: L, u: U, perm: inverse }).diagnosis).toMatch(/inverse permutation/);
  expect(() => verdict({ perm: [3, 3, 3, 4, 5, 6] })).toThrow(/ipiv/);
  const S = hilbert(5);
  expect(
    roundoff.validateCholesky({ a: S, factor: cholesky(S, fp).map((r, i, j) => (i > j ? S.get(i, j) : r)) }).verdict,
  ).toBe('pass');
  expect(roundoff.validateQr({ a: A, q: Matrix.identity(6), r: A }).verdict).toBe('fail');
});

test('low-rank factors may keep only their light columns in a narrow format', () => {
  const [a, epsilon] = [hilbert(40), 1e-9];
  const { X, Y } = lowRankOf(truncatedSvd(a, { epsilon, norm: 'frobenius', relativeTo: 'itself' }));
  const narrowFrom = (first) =>
    roundoff.validateLowRank({ a, x: X.map((x, _, k) => (k >= first ? Math.fround(x) : x)), y: Y }, { epsilon });
  expect([narrowFrom(Infinity).verdict, narrowFrom(4).verdict]).toEqual(['pass', 'pass']);
  expect(narrowFrom(0)).toMatchObject({ verdict: 'fail', diagnosis: expect.stringMatching(/stored in fp32/) });
  expect(roundoff.validateLowRank({ a, x: X, y: Y }, { epsilon: 1e-12 }).diagnosis).toMatch(/rank is too low/);
});

test('refinement is held to the residual precision that it declares', () => {
  const random = new Random(4);
  const [a, b, low] = [
    randsvd(random, { rows: 12, kappa: 1e5 }),
    normalMatrix(random, 12, 1).data,
    new Arithmetic('fp32'),
  ];
  const verdicts = (residual, maxSteps) => {
    const options = {
      solver: directSolver(luPreconditioner(lu(a, low)), low),
      working: new Arithmetic('fp64'),
      residual: precisionOf(residual),
      maxSteps,
      stopping: () => undefined,
    };
    const { steps, x } = refine(a, b, options);
    const columns = (vectors) => Matrix.fromRows(vectors).transpose();
    const iterates = columns([...steps.map((step) => step.x), x]);
    const trace = { residuals: columns(steps.map(({ r }) => r)), corrections: columns(steps.map(({ d }) => d)) };
    return [{}, trace].map(
      (more) =>
        roundoff.validateRefinement(
          { a, b, iterates, ...more },
          { residualPrecision: 'fp128', solverPrecision: 'fp32' },
        ).verdict,
    );
  };
  expect(verdicts('fp128', 12)).toEqual(['pass', 'pass']);
  expect(verdicts('fp64', 12)).toEqual(['suspect', 'fail']);
  expect(verdicts('fp128', 2)).toEqual(['inconclusive', 'inconclusive']);
});
