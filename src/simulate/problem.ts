/** A user's system, with what is needed to measure the true errors of its approximate solutions. */
import { InputError } from '../errors.js';
import { Matrix } from '../matrix/matrix.js';
import { plainNorm, vectorOf } from '../matrix/vector.js';
import { Oracle } from '../reference/oracle.js';
import { OutsideHypotheses, Undecided } from '../reference/signals.js';
import { isSingular } from '../reference/singularity.js';
import { svd } from '../reference/svd.js';
import { leastSquaresBackwardError } from '../validate/lstsq.js';
import { LARGEST_EXACT_ORDER, requireTight, requireVerifiable } from '../validate/measuring.js';
import { denseOf, findNotFinite, type MatrixLike, matrixOf, requireShape, shapeOf } from '../validate/operands.js';
import { MeasuredSystem } from '../verify/measured-system.js';

/** A has no inverse, or none that can be verified. */
export class Unsolvable extends Error {
  override readonly name = 'Unsolvable';

  constructor(readonly singular: boolean) {
    super(
      singular
        ? 'A is singular, so no choice of precisions can solve the system.'
        : 'A is too near to a singular matrix for its exact solution to be verified.',
    );
  }
}

export interface Errors {
  readonly forward: number;
  readonly backward: number;
}

export interface Problem {
  /** κ∞(A), or κ₂(A) for least squares. */
  readonly kappa: number;
  /** cond(A, x), or κ₂(A) for least squares. */
  readonly cond: number;
  /** The most nonzeros in a row of [A b]. */
  readonly rowLength: number;
  errorsOf(x: Float64Array): Errors;
}

/** Without b, the right-hand side is A times a vector of ones. */
export function systemOf(a: MatrixLike, b?: MatrixLike): { A: Matrix; b: Float64Array } {
  const given = matrixOf('A', a);
  requireVerifiable(given, 'Use a smaller matrix.');
  const A = denseOf('A', given);
  const B = b === undefined ? A.times(Matrix.column(vectorOf(A.cols, () => 1))) : denseOf('b', b);
  requireShape('b', B, { rows: A.rows, cols: 1 }, `A is ${shapeOf(A)}`);
  const broken = findNotFinite({ A, b: B });
  if (broken) throw new InputError(`${broken.diagnosis} The system must be finite.`);
  return { A, b: B.data };
}

function squareProblem(ref: Oracle, A: Matrix, b: Float64Array): Problem {
  const system = new MeasuredSystem(ref, A, b);
  requireTight(system.x);
  return {
    kappa: system.kappa.toNumber(),
    cond: b.some((entry) => entry !== 0) ? system.condAtSolution().toNumber() : 1,
    rowLength: system.p,
    errorsOf: (x) => ({
      forward: system.forwardError(x).upper.toNumber(),
      backward: system.backwardError(x).toNumber(),
    }),
  };
}

function leastSquaresProblem(ref: Oracle, A: Matrix, b: Float64Array): Problem {
  const transposed = ref.of(A).transpose();
  const exact = requireTight(transposed.times(A).solve(transposed.times(b)));
  const { sigma } = svd(A);
  const [kappa, size] = [sigma[0] / sigma[sigma.length - 1], exact.normInf().toNumber() || 1];
  const errorsOf = (x: Float64Array): Errors => ({
    forward: exact.minus(x).normInf().toNumber() / size,
    backward: plainNorm(leastSquaresBackwardError(A, b, x)),
  });
  return { kappa, cond: kappa, rowLength: A.rows + A.cols, errorsOf };
}

/** One problem for each right-hand side. They share the verified inverse. */
export function problemsOf(A: Matrix, sides: readonly Float64Array[]): Problem[] {
  if (A.rows === A.cols && isSingular(A)) throw new Unsolvable(true);
  for (const ref of [new Oracle(), ...(A.cols <= LARGEST_EXACT_ORDER ? [new Oracle('integer')] : [])]) {
    try {
      return sides.map((b) => (A.rows === A.cols ? squareProblem : leastSquaresProblem)(ref, A, b));
    } catch (error) {
      if (!(error instanceof Undecided || error instanceof OutsideHypotheses)) throw error;
    }
  }
  throw new Unsolvable(false);
}
