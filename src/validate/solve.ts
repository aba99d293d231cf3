import { lu, luSolve } from '../algorithms/dense/lu.js';
import { type Arithmetic, largestMagnitude } from '../arithmetic/arithmetic.js';
import { formatOf, unitRoundoff } from '../arithmetic/format.js';
import { Matrix } from '../matrix/matrix.js';
import { type AnyMatrix, SparseMatrix, toDense } from '../matrix/sparse.js';
import { allFinite, plainNorm, range } from '../matrix/vector.js';
import { NotFinite, OutsideHypotheses } from '../reference/signals.js';
import { showNumber } from '../show-number.js';
import { type BackwardErrors, backwardErrors, normsOf } from './backward-error.js';
import { allIn, type Declaration, declarationOf, narrowerThan } from './declaration.js';
import { locateIn } from './heat-map.js';
import { measured, requireTight, requireVerifiable } from './measuring.js';
import { judgeNormwise, narrowerPrecision } from './normwise.js';
import { denseOf, findNotFinite, type MatrixLike, matrixOf, requireShape, requireSquare, shapeOf } from './operands.js';
import { underflowError } from './product/bound.js';
import { type Finding, sentences, type Validation } from './validation.js';

export type SolveData = Readonly<Record<'a' | 'b' | 'result', MatrixLike>>;

/** An approximate method may exceed its ε this many times before it is suspect. */
export const EPSILON_FACTOR = 100;

function forwardErrors(A: AnyMatrix, B: Matrix, X: Matrix): Record<string, number> | undefined {
  requireVerifiable(A, 'Leave out --forward.');
  try {
    return measured((ref) => {
      const exact = requireTight(ref.of(A).solve(B));
      const [errors, sizes] = [exact.minus(X), exact].map((M) =>
        range(X.cols).map((j) => M.block(0, j, X.rows, 1).normInf().toNumber()),
      );
      const forwardError = errors.reduce((most, error, j) => Math.max(most, error && error / sizes[j]), 0);
      return { forwardError, conditionNumber: ref.of(A).condition().toNumber() };
    });
  } catch (error) {
    if (error instanceof OutsideHypotheses) return undefined;
    throw error;
  }
}

/** ‖r‖₁ / (‖A‖₁ ‖x‖₁ u) of LAPACK's xGET02, which passes below 30, and HPL's ratio, which passes below 16. */
function familiarRatios(
  A: AnyMatrix,
  X: Matrix,
  { residual, normwise }: BackwardErrors,
  u: number,
): Record<string, number> {
  const norm1 = (M: Matrix, j: number): number => M.column(j).reduce((sum, x) => sum + Math.abs(x), 0);
  const largest = range(X.cols).reduce(
    (most, j) => Math.max(most, norm1(residual, j) && norm1(residual, j) / norm1(X, j)),
    0,
  );
  return {
    lapackRatio: largest && largest / normsOf(A).norm1.toNumber() / u,
    hplRatio: normwise.toNumber() / (A.rows * u),
  };
}

function judgeSolve(
  A: AnyMatrix,
  B: Matrix,
  X: Matrix,
  { precision, epsilon = 0, forward }: Declaration & { precision: string },
): Finding {
  const [n, u] = [A.rows, unitRoundoff(precision)];
  const errors = backwardErrors(A, B, X);
  const { normwise, column, scales } = errors;
  const [b, scale] = [B.column(column), scales[column].toNumber() || 1];
  const tiny = underflowError(formatOf(precision));
  const underflow =
    ((normsOf(A).normInf.toNumber() + n) * tiny + n * tiny * largestMagnitude(X.column(column))) / scale;
  // An iterative solver stops at ‖r‖₂ ≤ ε ‖b‖₂.
  const tolerated = epsilon * Math.max(EPSILON_FACTOR, (2 * plainNorm(b)) / scale);
  const bound = 16 * n * u + Math.max(tolerated, n * epsilon) + underflow;
  let growth = 1;
  const error = (fp: Arithmetic): number => {
    const factors = lu(toDense(A), fp);
    const x = luSolve(factors, b, fp);
    if (!allFinite(x)) throw new NotFinite();
    growth = largestMagnitude(factors.U.data) / largestMagnitude(toDense(A).data);
    return backwardErrors(A, Matrix.column(b), Matrix.column(x)).normwise.toNumber();
  };
  const standard =
    A instanceof SparseMatrix ? undefined : { name: 'LU with partial pivoting', work: n ** 3 / 3, error };
  const { simulated, ...judged } = judgeNormwise({
    error: normwise,
    precision,
    n,
    bound,
    allowance: tolerated + underflow,
    standard,
  });

  const cause = (): string => {
    const size = normwise.toNumber();
    if (simulated !== undefined && simulated > size / 30)
      return `Partial pivoting is unstable on this matrix: its growth factor is ${showNumber(growth)}. Refine the solution, or use QR.`;
    if (backwardErrors(A.transpose(), B, X).normwise.toNumber() < size / 1e3)
      return 'The result solves Aᵀ x = b. Look at row-major against column-major storage.';
    if (epsilon > 0)
      return `The error is ${showNumber(size / epsilon)} times ε. The solver may have stopped at its iteration limit, or used a looser threshold.`;
    if (size > 0.02)
      return 'The result does not solve this system at all. Check that the files belong together, and that A is not singular.';
    const others =
      'An explicit inverse, a lack of pivoting or a refinement that did not converge would do this too. For an approximate method, declare --epsilon.';
    const narrower = narrowerPrecision(size, precision, X.data);
    return narrowerThan(precision).some((format) => allIn(format, X.data)) && narrower
      ? narrower
      : sentences(narrower ?? 'The solver is not backward stable.', others);
  };
  const exact = forward ? forwardErrors(A, B, X) : {};
  const wrong = judged.verdict === 'fail' || judged.verdict === 'suspect';
  return {
    ...judged,
    basis: `A bare solution has no growth factor, so no theorem applies. The criterion is HPL's, 16 n u${epsilon > 0 ? `, plus max(n, ${EPSILON_FACTOR}) ε` : ''}; then a comparison with what a stable solver gives.`,
    diagnosis: sentences(wrong && cause(), judged.diagnosis, !exact && 'A is singular, so there is no forward error.'),
    measures: { componentwiseError: errors.componentwise, ...familiarRatios(A, X, errors, u), ...exact },
    ...locateIn(errors.residual, (j) => bound * scales[j].toNumber()),
  };
}

/** Does `result` solve a x = b? The error is ‖b − Ax‖∞ / (‖A‖∞ ‖x‖∞ + ‖b‖∞) in the worst column. */
export function validateSolve({ a, b, result }: SolveData, declaration: Declaration = {}): Validation {
  const declared = declarationOf(declaration, result);
  const [A, B, X] = [matrixOf('A', a), denseOf('b', b), denseOf('The result', result)];
  requireSquare(A, 'For a least-squares problem, validate lstsq.');
  requireShape('b', B, { rows: A.rows }, `A is ${shapeOf(A)}`);
  requireShape('The result', X, B, `b is ${shapeOf(B)}`);
  const { precision, epsilon } = declared;
  const finding = findNotFinite({ A, b: B }, { 'The result': X }) ?? judgeSolve(A, B, X, declared);
  return { operation: 'solve', ...finding, declared: { precision, ...(epsilon && { epsilon }) } };
}
