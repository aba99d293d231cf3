/** The correction solvers of refinement. Any preconditioner serves in either. */
import { Arithmetic, largestMagnitude } from '../../arithmetic/arithmetic.js';
import { binadeOf } from '../../arithmetic/bits.js';
import { type HeldVector, hold, type Precision } from '../../arithmetic/precision.js';
import type { AnyMatrix } from '../../matrix/sparse.js';
import type { LuFactors } from '../dense/lu.js';
import { type GmresOptions, type GmresResult, gmres } from '../krylov/gmres.js';
import type { Correction, CorrectionSolver } from './refine.js';

/** v ↦ M⁻¹ v, in the precision in which v is held. */
export type Preconditioner = (v: HeldVector) => HeldVector;

export function luPreconditioner({ L, U, perm }: LuFactors): Preconditioner {
  return (v) => v.pick(perm).solvedBy(L, { unit: true }).solvedBy(U, { upper: true });
}

/** d = M⁻¹ r in one precision. With LU factors this gives LU-IR. */
export function directSolver(preconditioner: Preconditioner, fp: Arithmetic): CorrectionSolver {
  return { input: fp, solve: (r) => ({ d: preconditioner(hold(fp, r)).approximate(), iterations: 0 }) };
}

/** x₀ = M⁻¹ b, with b scaled by a power of two into the range of the format. */
export function firstIterate(preconditioner: Preconditioner, b: Float64Array, fp: Arithmetic): Float64Array {
  const theta = binadeOf(largestMagnitude(b));
  const { d } = directSolver(preconditioner, fp).solve(b.map((entry) => entry / theta));
  return d.map((entry) => entry * theta);
}

/** v ↦ M⁻¹ A v, with A, v and every operation in one precision. */
export function preconditionedProduct(
  A: AnyMatrix,
  preconditioner: Preconditioner,
  precision: Precision,
): (v: Float64Array) => HeldVector {
  const copyOfA = precision instanceof Arithmetic ? A.roundedTo(precision) : A;
  return (v) => preconditioner(hold(precision, v).multipliedBy(copyOfA));
}

export interface GmresSolverOptions extends GmresOptions {
  /** u, to which the residual is rounded. */
  readonly working: Arithmetic;
  /** u_g, for GMRES itself. */
  readonly krylov: Arithmetic;
  /** u_p, for the products with A and the preconditioner. */
  readonly products: Precision;
}

export interface GmresCorrection extends Correction {
  /** The run on M⁻¹ A y = M⁻¹ r / scale, so that d = scale y. */
  readonly run: GmresResult;
  readonly scale: number;
}

export interface GmresSolver extends CorrectionSolver {
  solve(r: Float64Array): GmresCorrection;
}

/** Left-preconditioned GMRES, as in Algorithm 3.1 of Amestoy et al., "Five-Precision GMRES-Based Iterative Refinement". */
export function gmresSolver(A: AnyMatrix, preconditioner: Preconditioner, options: GmresSolverOptions): GmresSolver {
  const { working, krylov, products } = options;
  const product = preconditionedProduct(A, preconditioner, products);
  const apply = (v: Float64Array): Float64Array => product(v).roundTo(krylov);
  return {
    input: working,
    solve(r) {
      const s = preconditioner(hold(products, r));
      // s can be far outside the range of u_g.
      const scale = binadeOf(largestMagnitude(s.approximate()));
      const run = gmres(apply, s.roundTo(krylov, scale), krylov, options);
      return { d: run.x.map((entry) => entry * scale), iterations: run.iterations, run, scale };
    },
  };
}
