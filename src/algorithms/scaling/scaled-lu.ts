/** LU factors of a scaled matrix, as in Algorithm 3.1 of Higham, Pranesh and Zounon. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { Breakdown } from '../../errors.js';
import type { Matrix } from '../../matrix/matrix.js';
import { allFinite } from '../../matrix/vector.js';
import { type LuFactors, type LuOptions, lu } from '../dense/lu.js';
import type { CorrectionSolver } from '../refinement/refine.js';
import { firstIterate, luPreconditioner, type Preconditioner } from '../refinement/solvers.js';
import { type Conversion, type ConversionOptions, type Converted, defaultTheta } from './conversion.js';

/** L U ≈ P Ah, with Ah ≈ μ R A S. */
export interface ScaledLu extends Converted, LuFactors {
  /** The θ that was used in the end. */
  readonly theta: number;
}

export interface ScaledLuOptions extends ConversionOptions, LuOptions {
  /** How often θ may be divided by 10 when the factors overflow. θ = 0.1 leaves room for growth of 10. Default: 3. */
  readonly retries?: number;
}

/** Converts and factorizes. A zero pivot, or overflow that no retry cures, is a `Breakdown`. */
export function scaledLu(A: Matrix, convert: Conversion, options: ScaledLuOptions): ScaledLu {
  const { low, theta = defaultTheta(low.format), retries = 3 } = options;
  const converted = convert(A, { ...options, theta });
  if (!allFinite(converted.Ah.data)) throw new Breakdown(`the matrix overflows in ${low.format.name}`);
  // A format that saturates shows overflow by its flag alone. The flag of an attempt that is given up does not count.
  const raisedBefore = low.flags.overflow;
  low.flags.overflow = false;
  try {
    const factors = lu(converted.Ah, low, options);
    if (!low.flags.overflow) return { ...converted, ...factors, theta };
  } catch (error) {
    if (!(error instanceof Breakdown && low.flags.overflow)) throw error;
  } finally {
    low.flags.overflow = raisedBefore;
  }
  if (retries <= 0) throw new Breakdown(`the LU factors overflow in ${low.format.name}`);
  return scaledLu(A, convert, { ...options, theta: theta / 10, retries: retries - 1 });
}

/** M = μ S U⁻¹ L⁻¹ P R, for GMRES. The precision in which it is applied needs the range of A. */
export function scaledLuPreconditioner(factors: ScaledLu): Preconditioner {
  const solve = luPreconditioner(factors);
  return (v) => solve(v.scaledBy(factors.r)).scaledBy(factors.s).scaledBy(factors.mu);
}

/**
 * d = M r, with the substitutions in `low` and the scalings in `working`: the solver of LU-IR, and the source of x₀.
 * R r is brought to magnitude 1 by a power of two. Otherwise it would underflow or overflow in fp16.
 */
export function scaledLuSolver(factors: ScaledLu, working: Arithmetic, low: Arithmetic): CorrectionSolver {
  return {
    input: working,
    solve(r) {
      const Rr = r.map((entry, i) => working.mul(entry, factors.r[i]));
      const y = firstIterate(luPreconditioner(factors), Rr, low);
      return { d: y.map((entry, j) => working.mul(working.mul(entry, factors.mu), factors.s[j])), iterations: 0 };
    },
  };
}
