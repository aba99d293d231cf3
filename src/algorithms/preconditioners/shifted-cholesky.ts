/** Higham and Pranesh's low-precision Cholesky preconditioner, as section 10.4 of Mary's habilitation describes it. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { transposedView } from '../../arithmetic/operands.js';
import { Breakdown, InputError } from '../../errors.js';
import type { Matrix } from '../../matrix/matrix.js';
import { cholesky } from '../dense/cholesky.js';
import type { LinearMap } from '../krylov/gmres.js';
import { type ConversionOptions, targetMagnitude } from '../scaling/conversion.js';

export interface ShiftedCholeskyOptions extends Omit<ConversionOptions, 'powersOfTwo'> {
  /** The first c to try. It is doubled after each breakdown. Default: 2. */
  readonly shift?: number;
}

export interface ShiftedCholesky {
  /** Rᵀ R ≈ μ (D⁻¹ A D⁻¹ + c u_f I), with D = diag(√a_ii). */
  readonly R: Matrix;
  readonly mu: number;
  readonly shift: number;
  /** v ↦ μ D⁻¹ R⁻¹ R⁻ᵀ D⁻¹ v, in the working precision. */
  readonly precondition: LinearMap;
}

function attempt(A: Matrix, low: Arithmetic): Matrix | undefined {
  try {
    return cholesky(A, low);
  } catch (error) {
    if (error instanceof Breakdown) return undefined;
    throw error;
  }
}

export function shiftedCholesky(A: Matrix, options: ShiftedCholeskyOptions): ShiftedCholesky {
  const { working, low, shift: first = 2 } = options;
  if (A.rows !== A.cols) throw new InputError(`Cholesky needs a square matrix, not ${A.rows} x ${A.cols}.`);
  if (!(first > 0)) throw new InputError(`shift must be positive, not ${first}.`);
  const bad = A.diagonal().findIndex((a) => !(a > 0));
  if (bad >= 0)
    throw new InputError(`Diagonal entry ${bad + 1} is not positive, so the matrix is not positive definite.`);
  const D = A.diagonal().map((a) => working.sqrt(a));
  const H = A.map((a, i, j) => working.div(working.div(a, D[i]), D[j]));
  for (let shift = first; shift * low.u <= 1; shift *= 2) {
    const mu = working.div(targetMagnitude(options), 1 + shift * low.u);
    const R = attempt(
      H.map((h, i, j) => working.mul(mu, i === j ? 1 + shift * low.u : h)),
      low,
    );
    if (!R) continue;
    const precondition: LinearMap = (v) => {
      const y = v.map((entry, i) => working.div(entry, D[i]));
      working.solveTriangular(transposedView(R), y);
      working.solveTriangular(R, y, { upper: true });
      return y.map((entry, i) => working.div(working.mul(mu, entry), D[i]));
    };
    return { R, mu, shift, precondition };
  }
  throw new Breakdown('no shift of at most 1 makes the scaled matrix positive definite');
}
