/** Linear systems for the claims on Krylov methods, and the measures of an iterate. */
import type { GmresResult } from '../../../src/algorithms/krylov/gmres.js';
import type { Random } from '../../../src/arithmetic/random.js';
import type { Draw } from '../../../src/generators/draw.js';
import { normalVector, type RandsvdMode, randsvd } from '../../../src/generators/random-matrices.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { plainNorm, range } from '../../../src/matrix/vector.js';
import type { Enclosure } from '../../../src/reference/enclosure.js';
import type { Real } from '../../../src/reference/real.js';
import { assume } from '../../../src/verify/checks.js';
import { assumeSquare } from '../../common/measures.js';

export interface LinearSystem {
  readonly A: Matrix;
  readonly b: Float64Array;
}

/** "≪ 1" is read as at most this. */
export const SMALL = 0.1;

export const EUCLIDEAN = 'Vectors have the 2-norm, and matrices the Frobenius norm; κ(A) = ‖A‖F ‖A⁻¹‖F.';

/** A normal b, whose solution is large; or else b = A x for a normal x. */
export function rightHandSide(random: Random, A: Matrix, smallSolution: boolean): Float64Array {
  const v = normalVector(random, A.rows);
  return smallSolution ? A.times(Matrix.column(v)).data : v;
}

export function randomSystem(
  random: Random,
  rows: number,
  kappa: number,
  mode: RandsvdMode = 3,
  smallSolution = false,
): LinearSystem {
  const A = randsvd(random, { rows, kappa, mode });
  return { A, b: rightHandSide(random, A, smallSolution) };
}

export function drawLinearSystem(draw: Draw, maxOrder: number, maxKappa: number): LinearSystem {
  const [n, kappa, mode] = [draw.size(maxOrder), draw.logUniform(1, maxKappa), draw.pick([3, 2, 1])];
  return randomSystem(draw.random(), n, kappa, mode, draw.boolean());
}

export function systemOf(A: Matrix, random: Random): LinearSystem {
  assumeSquare(A);
  return { A, b: normalVector(random, A.rows) };
}

export function columnsOf(vectors: readonly ArrayLike<number>[]): Matrix {
  return Matrix.fromRows(vectors).transpose();
}

/** x_1, x_2, ... as columns. */
export function iteratesOf(run: Pick<GmresResult, 'iterations' | 'iterate'>): Matrix {
  assume(run.iterations > 0, 'GMRES takes no step, as b or A b is zero');
  return columnsOf(range(run.iterations, 1).map(run.iterate));
}

/** The approximate norms of the columns of X − y eᵀ. They only choose the step that is then measured. */
export function distances(X: Enclosure, y: Enclosure): number[] {
  const gaps = X.minus(y.rearranged(X.rows, X.cols, (i) => i)).approximate();
  return range(X.cols).map((k) => plainNorm(gaps.column(k)));
}

export function placeOfLeast(values: readonly number[]): number {
  return values.reduce((best, value, k) => (value < values[best] ? k : best), 0);
}

export function backwardError(A: Enclosure, b: Enclosure, x: Float64Array): Real {
  return A.times(x)
    .minus(b)
    .normF()
    .over(A.normF().times(A.oracle.of(x).normF()).plus(b.normF()));
}

export function forwardError(solution: Enclosure, x: Float64Array): Real {
  return solution.minus(x).normF().over(solution.normF());
}
