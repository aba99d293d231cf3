import { householderQr, thinQ } from '../algorithms/dense/qr.js';
import type { Arithmetic } from '../arithmetic/arithmetic.js';
import { formatOf, unitRoundoff } from '../arithmetic/format.js';
import { Matrix } from '../matrix/matrix.js';
import type { Real } from '../reference/real.js';
import { showNumber } from '../show-number.js';
import { type Declaration, declarationOf } from './declaration.js';
import { locate } from './heat-map.js';
import { relativeResidual } from './measuring.js';
import { judgeNormwise, narrowerPrecision } from './normwise.js';
import { denseOf, findNotFinite, isUpper, type MatrixLike, requireShape, shapeOf } from './operands.js';
import { underflowError } from './product/bound.js';
import { type Finding, sentences, unmeasured, type Validation, worstVerdict } from './validation.js';

export type QrData = Readonly<Record<'a' | 'q' | 'r', MatrixLike>>;

/** QᵀQ − I, and its Frobenius norm over that of I. */
function orthogonalityLoss(Q: Matrix): ReturnType<typeof relativeResidual> {
  return relativeResidual(Matrix.identity(Q.cols), Q.transpose(), Q);
}

function judgeQr(A: Matrix, Q: Matrix, R: Matrix, precision: string): Finding {
  if (!isUpper(R))
    return unmeasured(
      'fail',
      'R must be triangular.',
      "R has entries below its diagonal. If they are LAPACK's reflectors, set them to zero.",
    );
  const { rows: m, cols: n } = A;
  const u = unitRoundoff(precision);
  const [fit, loss] = [relativeResidual(A, Q, R), orthogonalityLoss(Q)];
  const allowance = (m * n * underflowError(formatOf(precision))) / fit.norm;
  const bound = 16 * m * n * u;
  const standard = (measure: (Q: Matrix, R: Matrix) => { error: Real }) => ({
    name: 'Householder QR',
    work: 2 * m * n * Math.min(m, n),
    error(fp: Arithmetic): number {
      const factors = householderQr(A, fp);
      return measure(thinQ(factors, fp), factors.R).error.toNumber();
    },
  });
  const shared = { precision, n: Math.max(m, n) };
  const residual = judgeNormwise({
    ...shared,
    error: fit.error,
    bound: bound + allowance,
    allowance,
    standard: standard((q, r) => relativeResidual(A, q, r)),
  });
  const orthogonality = judgeNormwise({ ...shared, error: loss.error, bound, standard: standard(orthogonalityLoss) });
  const [error, lost] = [fit.error.toNumber(), loss.error.toNumber()];
  const onlyOrthogonality = residual.verdict === 'pass' && orthogonality.verdict !== 'pass';
  const diagnosis = onlyOrthogonality
    ? sentences(
        `Q R fits A, but Q is not orthogonal: ‖QᵀQ − I‖F / ‖I‖F is ${showNumber(lost)}. Gram-Schmidt and Cholesky QR do that on an ill-conditioned A; orthogonalize twice, or use Householder QR.`,
        orthogonality.diagnosis,
      )
    : sentences(
        residual.verdict !== 'pass' &&
          (narrowerPrecision(error, precision, R.data) ??
            'Q R is not A. If columns were pivoted, give A with its columns in that order.'),
        residual.diagnosis,
      );
  const shown = onlyOrthogonality ? loss : fit;
  return {
    verdict: worstVerdict([residual.verdict, orthogonality.verdict]),
    error,
    bound: residual.bound,
    basis:
      'Theorem 19.4 of Higham (2002) on Householder QR, its constant taken as 16, for the residual and for orthogonality; then a comparison with what that method gives.',
    diagnosis,
    measures: {
      orthogonalityError: lost,
      lapackRatio: fit.residual.norm1().toNumber() / (m * u * (fit.residual.oracle.of(A).norm1().toNumber() || 1)),
    },
    ...locate(shown.residual, bound * shown.norm),
  };
}

/** Is a = q r with orthonormal columns in q? The error is ‖A − Q R‖F / ‖A‖F. */
export function validateQr({ a, q, r }: QrData, declaration: Declaration = {}): Validation {
  const { precision } = declarationOf(declaration, r);
  const [A, Q, R] = [denseOf('A', a), denseOf('Q', q), denseOf('R', r)];
  requireShape('Q', Q, { rows: A.rows }, `A is ${shapeOf(A)}`);
  requireShape('R', R, { rows: Q.cols, cols: A.cols }, `A is ${shapeOf(A)} and Q is ${shapeOf(Q)}`);
  return {
    operation: 'qr',
    ...(findNotFinite({ A }, { Q, R }) ?? judgeQr(A, Q, R, precision)),
    declared: { precision },
  };
}
