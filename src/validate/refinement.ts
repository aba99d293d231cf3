import { formatOf, unitRoundoff } from '../arithmetic/format.js';
import { InputError } from '../errors.js';
import type { Matrix } from '../matrix/matrix.js';
import { range } from '../matrix/vector.js';
import type { Oracle } from '../reference/oracle.js';
import { gamma, roundoffOf } from '../reference/real.js';
import { OutsideHypotheses, Vacuous } from '../reference/signals.js';
import { showNumber } from '../show-number.js';
import { atMost, type Check } from '../verify/checks.js';
import { MeasuredSystem } from '../verify/measured-system.js';
import { backwardStepChecks, computedResidualChecks, forwardStepChecks } from '../verify/refinement-steps.js';
import { type Declaration, declarationOf } from './declaration.js';
import { locateIn } from './heat-map.js';
import { measured, requireTight, requireVerifiable } from './measuring.js';
import { denseOf, findNotFinite, type MatrixLike, requireShape, requireSquare, shapeOf } from './operands.js';
import { type Finding, sentences, unmeasured, type Validation, type Verdict } from './validation.js';

/** Column i of `iterates` is x_i. That of `residuals` and `corrections` is what step i gave its solver, and got. */
export type RefinementData = Readonly<Record<'a' | 'b' | 'iterates', MatrixLike>> &
  Readonly<Partial<Record<'residuals' | 'corrections', MatrixLike>>>;

interface Run {
  readonly A: Matrix;
  readonly b: Float64Array;
  readonly X: Matrix;
  readonly trace?: { readonly R: Matrix; readonly D: Matrix };
  readonly formats: Readonly<Record<'precision' | 'residualPrecision' | 'solverPrecision', string>>;
}

const SOURCE = 'of Carson and Higham (2018)';

function stepChecks(ref: Oracle, { A, b, X, trace, formats }: Run): Check[] {
  if (!trace) return [];
  const steps = range(X.cols - 1).map((i) => ({
    x: X.column(i),
    r: trace.R.column(i),
    d: trace.D.column(i),
    next: X.column(i + 1),
  }));
  const roundoffs = {
    u: roundoffOf(formats.precision),
    ur: roundoffOf(formats.residualPrecision),
    us: roundoffOf(formats.solverPrecision),
  };
  return [computedResidualChecks, forwardStepChecks, backwardStepChecks].flatMap((checks) =>
    checks(ref, A, b, steps, roundoffs),
  );
}

function judgeRun(ref: Oracle, run: Run): Finding {
  const { A, b, X, formats } = run;
  const system = new MeasuredSystem(ref, A, b);
  const [u, ur, normOfX] = [
    roundoffOf(formats.precision),
    roundoffOf(formats.residualPrecision),
    requireTight(system.x).normInf(),
  ];
  // The lower end of each enclosure, so that its width never accuses a solver.
  const errors = range(X.cols).map((i) => system.forwardError(X.column(i)).lower.toNumber());
  const [last, error] = [X.column(X.cols - 1), errors[X.cols - 1]];
  const backward = system.backwardError(last);
  // A contraction by φ ≤ 1/2 in each step doubles the limits at most.
  const limit = system.condAtSolution().times(4, system.p, ur).plus(u).times(2).toNumber();
  const reached = error <= limit && atMost('', backward, gamma(system.p, ur).plus(u).times(2)).holds;
  const checks = stepChecks(ref, run);
  const broken = checks.find(({ holds }) => !holds);
  // Whether the solver was good enough for the limits shows in the steps before the error settled.
  const settled = errors.findIndex((e) => e <= 4 * error);
  const contracted = settled >= 1 && errors[settled] <= errors[0] * 0.1 ** settled;
  const stalled = X.cols - settled > 3;

  const history = `The forward errors are ${errors.map(showNumber).join(', ')}.`;
  const [verdict, says]: [Verdict, string?] = broken
    ? [
        'fail',
        `The ${broken.label} is ${showNumber(broken.ratio ?? Infinity)} times its bound. The residual or the update is less accurate than declared.`,
      ]
    : reached
      ? ['pass']
      : contracted && stalled
        ? [
            'suspect',
            'The error fell fast, and then stalled above the limiting accuracy. The residual or the update is less accurate than declared.',
          ]
        : [
            'inconclusive',
            `The iteration has not converged, and no step breaks a bound. Run more steps, or use a better solver: κ(A) is ${showNumber(system.kappa.toNumber())}.`,
          ];
  const worstStep = checks.length > 0 && {
    stepsChecked: X.cols - 1,
    errorOverBound: Math.max(...checks.map(({ ratio = 0 }) => ratio)),
  };
  return {
    verdict,
    error,
    bound: limit,
    basis: `${run.trace ? '(3.3) and Theorems 3.2 and 4.1' : 'With no residuals and corrections, the step theorems say nothing. Corollaries 3.3 and 4.2'} ${SOURCE}${run.trace ? ' on each step, and their limiting accuracies' : ''} on the last iterate.`,
    diagnosis: sentences(says, says && history),
    measures: { backwardError: backward.toNumber(), conditionNumber: system.kappa.toNumber(), ...worstStep },
    heatMap: locateIn(
      ref.fromBlocks([range(X.cols).map((i) => system.x.minus(X.column(i)))]).approximate(),
      () => limit * normOfX.toNumber(),
    ).heatMap,
  };
}

function judged(run: Run): Finding {
  try {
    return measured((ref) => judgeRun(ref, run));
  } catch (error) {
    if (!(error instanceof OutsideHypotheses || error instanceof Vacuous)) throw error;
    return unmeasured('inconclusive', `The theorems ${SOURCE}.`, `They do not apply: ${error.message}.`);
  }
}

/** Does an iterative refinement keep to its theory? The error is the forward error of the last iterate, in the ∞-norm. */
export function validateRefinement(
  { a, b, iterates, residuals, corrections }: RefinementData,
  declaration: Declaration = {},
): Validation {
  const {
    precision,
    residualPrecision = precision,
    solverPrecision = precision,
  } = declarationOf(declaration, iterates);
  const formats = {
    precision,
    residualPrecision: formatOf(residualPrecision).name,
    solverPrecision: formatOf(solverPrecision).name,
  };
  if (unitRoundoff(residualPrecision) > unitRoundoff(precision))
    throw new InputError(
      `The theory needs residuals in at least the working precision, ${precision}, not in ${residualPrecision}.`,
    );
  const [A, B, X] = [denseOf('A', a), denseOf('b', b), denseOf('The iterates', iterates)];
  requireSquare(A, 'Give the matrix of the system.');
  requireVerifiable(A, 'Validate the last iterate as a solve.');
  requireShape('b', B, { rows: A.rows, cols: 1 }, `A is ${shapeOf(A)}`);
  requireShape('The matrix of iterates', X, { rows: A.rows }, 'each column is one iterate');
  if ((residuals === undefined) !== (corrections === undefined))
    throw new InputError('The step theorems need both the residuals and the corrections. Give both, or neither.');
  const trace = residuals &&
    corrections && { R: denseOf('The residuals', residuals), D: denseOf('The corrections', corrections) };
  for (const [name, M] of Object.entries(trace ?? {})) {
    requireShape(
      `The matrix of ${name === 'R' ? 'residuals' : 'corrections'}`,
      M,
      { rows: A.rows, cols: X.cols - 1 },
      `${X.cols} iterates make ${X.cols - 1} steps`,
    );
  }
  const finding =
    findNotFinite({ A, b: B }, { 'The matrix of iterates': X, ...trace }) ??
    judged({ A, b: B.data, X, trace, formats });
  return { operation: 'refinement', ...finding, declared: formats };
}
