/** LU and Cholesky factors. Their backward errors obey the bound of a product, with the input as its result. */

import { largestMagnitude } from '../arithmetic/arithmetic.js';
import { formatOf, unitRoundoff } from '../arithmetic/format.js';
import { InputError } from '../errors.js';
import { Matrix } from '../matrix/matrix.js';
import { inversePermutation, range } from '../matrix/vector.js';
import { showNumber } from '../show-number.js';
import { normsOf } from './backward-error.js';
import { allIn, type Declaration, declarationOf } from './declaration.js';
import { narrowerPrecision } from './normwise.js';
import { denseOf, findNotFinite, isUpper, type MatrixLike, requireShape, requireSquare, shapeOf } from './operands.js';
import { underflowError } from './product/bound.js';
import { judgeProduct } from './product/verdict.js';
import { type Finding, sentences, unmeasured, type Validation } from './validation.js';

export type LuData = Readonly<Record<'a' | 'l' | 'u', MatrixLike>> & { readonly perm?: MatrixLike };
export type CholeskyData = Readonly<Record<'a' | 'factor', MatrixLike>>;

function upperPart(A: Matrix): Matrix {
  return A.map((a, i, j) => (i > j ? 0 : a));
}

function sameEntries(A: Matrix, B: Matrix): boolean {
  return A.rows === B.rows && A.cols === B.cols && A.data.every((a, at) => a === B.data[at]);
}

/** MATLAB's two-output lu returns L with its rows permuted. */
function isPermutedLower(L: Matrix): boolean {
  const ends = range(L.rows).map((i) => L.row(i).findLastIndex((entry) => entry !== 0));
  return ends.sort((a, b) => a - b).every((end, i) => end <= i);
}

function judgeFactors(A: Matrix, L: Matrix, U: Matrix, precision: string, roundings: number, theorem: string): Finding {
  const underflow =
    underflowError(formatOf(precision)) * Math.max(largestMagnitude(U.diagonal()), largestMagnitude(L.diagonal()));
  const formats = { input: 'fp64', accumulate: precision, output: precision, roundsOutput: !allIn(precision, A.data) };
  const basis = `${theorem} of Higham (2002), entry by entry, with underflow; then a simulation of the declared arithmetic.`;
  const finding = judgeProduct(
    { A: L, B: U, C: A, ...formats, factorization: { roundings, underflow } },
    basis,
    (entries) => {
      const says = narrowerPrecision(
        Math.max(...entries.map(({ residual, magnitude }) => Math.abs(residual) / magnitude)),
        precision,
        U.data,
      );
      return says ? { says, certain: false } : undefined;
    },
  );
  // As in LAPACK's xGET01 and xPOT01, which form the product in fp64 too, and pass below 30.
  const product = L.times(U);
  const residual = normsOf(A.map((a, i, j) => a - product.get(i, j))).norm1.toNumber();
  const lapackRatio = residual && residual / (A.cols * normsOf(A).norm1.toNumber() * unitRoundoff(precision));
  return { ...finding, measures: { ...finding.measures, lapackRatio } };
}

/** Row indices from 0 or from 1, or a permutation matrix P with P A = L U. */
function permutationOf(given: MatrixLike, n: number): number[] {
  const P = denseOf('perm', given);
  const entries = n > 1 && P.rows === n && P.cols === n ? range(n).map((i) => P.row(i).indexOf(1)) : [...P.data];
  const first = entries.includes(0) || entries.includes(-1) ? 0 : 1;
  const perm = entries.map((entry) => entry - first);
  if (perm.length === n && perm.toSorted((a, b) => a - b).every((entry, i) => entry === i)) return perm;
  throw new InputError(
    `perm must hold each of the ${n} row indices once, counted from 0 or from 1. If it is LAPACK's ipiv, which lists exchanges, apply them to 0, 1, 2, ... first.`,
  );
}

function judgeLu(A: Matrix, L: Matrix, U: Matrix, perm: number[], precision: string): Finding {
  if (!isUpper(U) || !isPermutedLower(L)) {
    return unmeasured(
      'fail',
      'The factors must be triangular.',
      `${isUpper(U) ? 'L is not lower' : 'U is not upper'} triangular. Look at row-major against column-major storage. For LAPACK's packed factors, give the same file for both.`,
    );
  }
  const judge = (rows: readonly number[]): Finding =>
    judgeFactors(A.pickRows(rows), L, U, precision, L.cols + Number(A.rows > L.cols), 'Theorem 9.3');
  const finding = judge(perm);

  const growth = largestMagnitude(U.data) / (largestMagnitude(A.data) || 1);
  const unstable = growth * Math.max(1, largestMagnitude(L.data)) > 100 * A.rows && L.diagonal().every((l) => l === 1);
  const diagnosis =
    finding.verdict === 'fail' && (finding.error ?? 1) > 0.1
      ? sentences(
          judge(inversePermutation(perm)).verdict === 'pass'
            ? 'The inverse permutation fits: perm must give A[perm, :] = L U.'
            : 'L U is far from A[perm, :]. Check the permutation.',
          finding.diagnosis,
        )
      : sentences(
          finding.diagnosis,
          unstable &&
            `The growth factor is ${showNumber(growth)}: |L| |U| dwarfs A, so a solve with these factors can be inaccurate.`,
        );
  return { ...finding, diagnosis, measures: { ...finding.measures, growthFactor: growth } };
}

/** Is a[perm, :] = l u? The error is the largest |A[perm, :] − L U| / (|L| |U|). */
export function validateLu({ a, l, u, perm }: LuData, declaration: Declaration = {}): Validation {
  const { precision } = declarationOf(declaration, u);
  const A = denseOf('A', a);
  let [L, U] = [denseOf('L', l), denseOf('U', u)];
  if (sameEntries(L, U) && !(isUpper(L) && L.diagonal().every((d) => d === 1))) {
    const [packed, k] = [L, Math.min(L.rows, L.cols)];
    L = Matrix.build(packed.rows, k, (i, j) => (i > j ? packed.get(i, j) : Number(i === j)));
    U = upperPart(packed.block(0, 0, k, packed.cols));
  }
  requireShape('L', L, { rows: A.rows }, `A is ${shapeOf(A)}`);
  requireShape('U', U, { rows: L.cols, cols: A.cols }, `A is ${shapeOf(A)} and L is ${shapeOf(L)}`);
  const rows = perm === undefined ? range(A.rows) : permutationOf(perm, A.rows);
  return {
    operation: 'lu',
    ...(findNotFinite({ A }, { L, U }) ?? judgeLu(A, L, U, rows, precision)),
    declared: { precision },
  };
}

function judgeCholesky(A: Matrix, F: Matrix, precision: string): Finding {
  // LAPACK leaves the input in the triangle that it does not use.
  const holdsUpperFactor = (factor: Matrix, input: Matrix): boolean =>
    isUpper(factor) ||
    factor.data.every(
      (f, at) =>
        at % A.cols >= Math.floor(at / A.cols) ||
        Math.abs(f - input.data[at]) <= 2 * unitRoundoff(precision) * Math.abs(f),
    );
  const [factor, input] = !isUpper(F.transpose()) && holdsUpperFactor(F, A) ? [F, A] : [F.transpose(), A.transpose()];
  if (!holdsUpperFactor(factor, input))
    return unmeasured('fail', 'The factor must be triangular.', 'The factor is neither upper nor lower triangular.');
  const R = upperPart(factor);
  const judge = (S: Matrix): Finding => judgeFactors(S, R.transpose(), R, precision, A.rows + 1, 'Theorem 10.3');
  const finding = judge(A);
  if (finding.verdict === 'pass' || sameEntries(A, A.transpose())) return finding;
  // A routine reads one triangle only, so it cannot be blamed for the other.
  const fitting = [input, input.transpose()]
    .map((T) => judge(T.map((t, i, j) => (i > j ? T.get(j, i) : t))))
    .find(({ verdict }) => verdict === 'pass');
  return fitting
    ? { ...fitting, diagnosis: 'A is not symmetric. The factor was judged against the one triangle of A that it fits.' }
    : finding;
}

/** Is a = Rᵀ R? The factor is upper or lower, and the error is the largest |A − Rᵀ R| / (|Rᵀ| |R|). */
export function validateCholesky({ a, factor }: CholeskyData, declaration: Declaration = {}): Validation {
  const { precision } = declarationOf(declaration, factor);
  const [A, F] = [denseOf('A', a), denseOf('The factor', factor)];
  requireSquare(A, 'Give the matrix that was factorized.');
  requireShape('The factor', F, A, `A is ${shapeOf(A)}`);
  return {
    operation: 'cholesky',
    ...(findNotFinite({ A }, { 'The factor': F }) ?? judgeCholesky(A, F, precision)),
    declared: { precision },
  };
}
