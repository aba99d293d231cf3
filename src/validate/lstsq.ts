import { applyQTransposed, householderQr } from '../algorithms/dense/qr.js';
import { Arithmetic, largestMagnitude } from '../arithmetic/arithmetic.js';
import { binadeOf } from '../arithmetic/bits.js';
import { unitRoundoff } from '../arithmetic/format.js';
import { transposedView } from '../arithmetic/operands.js';
import { Matrix } from '../matrix/matrix.js';
import { plainNorm, range } from '../matrix/vector.js';
import { real } from '../reference/real.js';
import { type Declaration, declarationOf } from './declaration.js';
import { locateIn } from './heat-map.js';
import { measured } from './measuring.js';
import { judgeNormwise, narrowerPrecision } from './normwise.js';
import { denseOf, findNotFinite, requireShape, shapeOf } from './operands.js';
import { EPSILON_FACTOR, type SolveData } from './solve.js';
import { type Finding, sentences, type Validation } from './validation.js';

/**
 * Karlson and Waldén's estimate of the least ‖[ΔA, θ Δb]‖F / ‖A‖F for which x solves the perturbed problem, with
 * θ = ‖A‖F / ‖b‖₂. It is within a factor √2 of it. With ω² = ‖x‖² + θ⁻² and φ = ‖r‖ / ω, it is the norm of
 * (AᵀA + φ² I)^(−1/2) Aᵀ r / (ω ‖A‖F), which is the vector returned. All the cancellation is in Aᵀ r, which is exact.
 */
export function leastSquaresBackwardError(given: Matrix, rhs: Float64Array, x: Float64Array): Float64Array {
  const scale = binadeOf(largestMagnitude(given.data));
  const [A, b] = [given.map((a) => a / scale), rhs.map((entry) => entry / scale)];
  const normA = plainNorm(A.data);
  const [r, g] = measured((ref) => {
    const residual = ref.of(b).minus(ref.of(A).times(x));
    return [residual, ref.of(A).transpose().times(residual)].map((v) => v.approximate().data.slice());
  });
  if (plainNorm(g) === 0) return g;
  const omega = Math.hypot(plainNorm(x), plainNorm(b) / normA);
  const phi = plainNorm(r) / omega;
  const fp = new Arithmetic('fp64');
  const { R } = householderQr(Matrix.fromBlocks([[A], [Matrix.identity(A.cols).map((one) => one * phi)]]), fp);
  fp.solveTriangular(transposedView(R), g);
  return g.map((entry) => entry / omega / normA);
}

function judgeLstsq(
  A: Matrix,
  B: Matrix,
  X: Matrix,
  { precision, epsilon = 0 }: Declaration & { precision: string },
): Finding {
  const { rows: m, cols: n } = A;
  const vectors = range(B.cols).map((j) => leastSquaresBackwardError(A, B.column(j), X.column(j)));
  const errors = vectors.map(plainNorm);
  const error = largestMagnitude(Float64Array.from(errors));
  const b = B.column(errors.indexOf(error));
  const byQr = (fp: Arithmetic): number => {
    const factors = householderQr(A, fp);
    const x = applyQTransposed(factors, Matrix.column(b), fp).data.slice(0, n);
    fp.solveTriangular(factors.R, x, { upper: true });
    return plainNorm(leastSquaresBackwardError(A, b, x));
  };
  const allowance = EPSILON_FACTOR * epsilon;
  const bound = 16 * m * n * unitRoundoff(precision) + allowance;
  const standard = m >= n ? { name: 'Householder QR', work: m * n * n, error: byQr } : undefined;
  const { simulated: _, ...judged } = judgeNormwise({
    error: real(error),
    precision,
    n: Math.max(m, n),
    bound,
    allowance,
    standard,
  });
  const cause =
    'The normal equations lose accuracy like this on an ill-conditioned A; use QR or the SVD. For an iterative or truncated solver, declare --epsilon.';
  const wrong = judged.verdict === 'fail' || judged.verdict === 'suspect';
  return {
    ...judged,
    basis:
      "Theorem 20.3 of Higham (2002) on Householder QR, its constant taken as 16, with Karlson and Waldén's estimate of the backward error; then a comparison with what that method gives.",
    diagnosis: sentences(wrong && narrowerPrecision(error, precision, X.data), wrong && cause, judged.diagnosis),
    measures: {},
    heatMap: locateIn(Matrix.fromRows(vectors).transpose(), () => bound / Math.sqrt(n)).heatMap,
  };
}

/** Does `result` minimise ‖b − a x‖₂? The error is a normwise backward error, in the worst column. */
export function validateLstsq({ a, b, result }: SolveData, declaration: Declaration = {}): Validation {
  const declared = declarationOf(declaration, result);
  const [A, B, X] = [denseOf('A', a), denseOf('b', b), denseOf('The result', result)];
  requireShape('b', B, { rows: A.rows }, `A is ${shapeOf(A)}`);
  requireShape('The result', X, { rows: A.cols, cols: B.cols }, `A is ${shapeOf(A)} and b is ${shapeOf(B)}`);
  const { precision, epsilon } = declared;
  const finding = findNotFinite({ A, b: B }, { 'The result': X }) ?? judgeLstsq(A, B, X, declared);
  return { operation: 'lstsq', ...finding, declared: { precision, ...(epsilon && { epsilon }) } };
}
