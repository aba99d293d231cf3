/** Correction solvers for the augmented system K (δr, α δx) = (α f, g) of (2.7). */
import { type Arithmetic, largestMagnitude } from '../../arithmetic/arithmetic.js';
import { binadeOf } from '../../arithmetic/bits.js';
import { type HeldVector, hold, type Precision } from '../../arithmetic/precision.js';
import type { AnyMatrix } from '../../matrix/sparse.js';
import type { gmres } from '../krylov/gmres.js';
import type { IterationOptions } from '../krylov/iteration.js';
import type { minres } from '../krylov/minres.js';
import type { CorrectionSolver } from '../refinement/refine.js';
import { augmentedVector, type SplitPreconditioner } from './augmented.js';
import { type ScaledQr, solveAugmented } from './scaled-qr.js';

/** By the QR factors alone, in `fp`. α must be a power of two. */
export function qrSolver(qr: ScaledQr, alpha: number, fp: Arithmetic, working: Arithmetic): CorrectionSolver {
  return {
    input: working,
    solve(s) {
      const f = s.subarray(0, qr.rows).map((entry) => entry / alpha);
      const { dr, dx } = solveAugmented(qr, f, s.subarray(qr.rows), fp, working);
      return { d: augmentedVector(dr, dx, alpha), iterations: 0 };
    },
  };
}

export interface SplitSolverOptions extends IterationOptions {
  /** MINRES needs K to be symmetric, and M₁ = M₂ᵀ. */
  readonly method: typeof gmres | typeof minres;
  /** u, for the Krylov method. */
  readonly working: Arithmetic;
  /** For the products with K and the preconditioner. */
  readonly products: Precision;
}

/** v ↦ M₁⁻¹ K M₂⁻¹ v. */
export function splitOperator(K: AnyMatrix, { left, right }: SplitPreconditioner): (v: HeldVector) => HeldVector {
  return (v) => left(right(v).multipliedBy(K));
}

/** Solves M₁⁻¹ K M₂⁻¹ z = M₁⁻¹ s, and returns M₂⁻¹ z. */
export function splitSolver(K: AnyMatrix, split: SplitPreconditioner, options: SplitSolverOptions): CorrectionSolver {
  const { method, working, products } = options;
  const operator = splitOperator(K, split);
  return {
    input: working,
    solve(s) {
      const c = split.left(hold(products, s));
      const scale = binadeOf(largestMagnitude(c.approximate()));
      const apply = (v: Float64Array): Float64Array => operator(hold(products, v)).roundTo(working);
      const { x: z, iterations } = method(apply, c.roundTo(working, scale), working, options);
      const d = split.right(hold(products, z));
      const size = binadeOf(largestMagnitude(d.approximate()));
      return { d: d.roundTo(working, size).map((entry) => entry * size * scale), iterations };
    },
  };
}
