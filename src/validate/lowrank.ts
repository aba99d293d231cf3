import { unitRoundoff } from '../arithmetic/format.js';
import { InputError } from '../errors.js';
import type { Matrix } from '../matrix/matrix.js';
import { plainNorm, range } from '../matrix/vector.js';
import { showNumber } from '../show-number.js';
import { allIn, type Declaration, declarationOf, narrowerThan } from './declaration.js';
import { locate } from './heat-map.js';
import { relativeResidual } from './measuring.js';
import { judgeNormwise } from './normwise.js';
import { denseOf, findNotFinite, type MatrixLike, requireShape, shapeOf } from './operands.js';
import { type Finding, sentences, type Validation } from './validation.js';

export type LowRankData = Readonly<Record<'a' | 'x' | 'y', MatrixLike>>;

/** For each narrower format that holds some columns of X or Y: how many, and their share of the product's norm. */
function narrowGroups(X: Matrix, Y: Matrix, precision: string): { format: string; rank: number; norm: number }[] {
  const formats = range(X.cols).map((k) =>
    narrowerThan(precision).findLast((format) => allIn(format, X.column(k)) || allIn(format, Y.column(k))),
  );
  return narrowerThan(precision).flatMap((format) => {
    const sizes = range(X.cols)
      .filter((k) => formats[k] === format)
      .map((k) => plainNorm(X.column(k)) * plainNorm(Y.column(k)));
    return sizes.length > 0 ? [{ format, rank: sizes.length, norm: plainNorm(Float64Array.from(sizes)) }] : [];
  });
}

function judgeLowRank(A: Matrix, X: Matrix, Y: Matrix, precision: string, epsilon: number): Finding {
  const { residual, error, norm } = relativeResidual(A, X, Y.transpose());
  const groups = narrowGroups(X, Y, precision);
  // (2.18): a group may be stored in u_k only if its norm is at most ε ‖A‖ / u_k.
  const [legal, heavy] = [true, false].map((wanted) =>
    groups.filter((group) => group.norm * unitRoundoff(group.format) <= 1.01 * epsilon * norm === wanted),
  );
  const allowance =
    epsilon * legal.reduce((sum, { format, rank }) => sum + 2 + Math.sqrt(rank) * unitRoundoff(format), 1);
  const n = Math.max(A.rows, A.cols);
  const bound = allowance + 16 * (Math.sqrt(n) + X.cols) * unitRoundoff(precision);
  const { simulated: _, ...judged } = judgeNormwise({ error, precision, n: X.cols, bound, allowance });
  const culprit = heavy.findLast(
    (group) => 2 * group.norm * unitRoundoff(group.format) > (error.toNumber() * norm) / 10,
  );
  const cause = culprit
    ? `${culprit.rank} columns are stored in ${culprit.format}, and they carry too much of A for that: only a group of norm at most ε ‖A‖ / u may be.`
    : 'The rank is too low, or the truncation used another norm: ε is relative to ‖A‖F here, and bounds the Frobenius norm of the whole tail.';
  const wrong = judged.verdict === 'fail' || judged.verdict === 'suspect';
  return {
    ...judged,
    basis: `Theorem 2.2 of Amestoy et al. (2021) with p = ${legal.length + 1}, the number of precisions found in the factors, plus 16 (√n + r) u for computing them.`,
    diagnosis: wrong
      ? sentences(`The error is ${showNumber(error.toNumber() / epsilon)} times ε.`, cause)
      : judged.diagnosis,
    measures: { rank: X.cols },
    ...locate(residual, bound * norm),
  };
}

/** Is x yᵀ within `epsilon` of a? The error is ‖A − X Yᵀ‖F / ‖A‖F. */
export function validateLowRank({ a, x, y }: LowRankData, declaration: Declaration): Validation {
  const { precision, epsilon } = declarationOf(declaration, x);
  if (epsilon === undefined)
    throw new InputError('A low-rank approximation is judged against its threshold. Declare epsilon.');
  const [A, X, Y] = [denseOf('A', a), denseOf('X', x), denseOf('Y', y)];
  requireShape('X', X, { rows: A.rows }, `A is ${shapeOf(A)}`);
  requireShape('Y', Y, { rows: A.cols, cols: X.cols }, `A is ${shapeOf(A)} and X is ${shapeOf(X)}`);
  return {
    operation: 'lowrank',
    ...(findNotFinite({ A }, { X, Y }) ?? judgeLowRank(A, X, Y, precision, epsilon)),
    declared: { precision, epsilon },
  };
}
