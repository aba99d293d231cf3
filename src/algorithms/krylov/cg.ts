/** Preconditioned conjugate gradients (Hestenes and Stiefel), from a zero guess. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import type { LinearMap } from './gmres.js';

/** The next search direction z + β p, from the preconditioned residual z and the last direction p. */
export type Conjugation = (z: Float64Array, beta: number, p: Float64Array, fp: Arithmetic) => Float64Array;

const conjugateToLast: Conjugation = (z, beta, p, fp) => fp.sum(z, fp.scaled(beta, p));

export interface CgOptions {
  /** Stop when the updated residual is at most this times ‖b‖₂. Default: 0. */
  readonly tolerance?: number;
  /** Default: the order of the system. */
  readonly maxIterations?: number;
  /** r ↦ C r for a symmetric positive definite C near A⁻¹. Default: none. */
  readonly precondition?: LinearMap;
  /** Default: the two-term recurrence. */
  readonly conjugate?: Conjugation;
}

export interface CgResult {
  readonly x: Float64Array;
  readonly iterations: number;
  /** `indefinite`: pᵀ A p or rᵀ C r was not positive and finite, and the last sound iterate is returned. */
  readonly stop: 'converged' | 'out-of-iterations' | 'indefinite';
  /** The 2-norms of the updated residuals, which estimate ‖b − A x_k‖₂, from k = 0. */
  readonly residuals: readonly number[];
  /** x_k, for k up to `iterations`. */
  iterate(k: number): Float64Array;
}

/** Solves A x = b for a symmetric positive definite A. */
export function cg(A: LinearMap, b: Float64Array, fp: Arithmetic, options: CgOptions = {}): CgResult {
  const { tolerance = 0, maxIterations = b.length, precondition, conjugate = conjugateToLast } = options;
  const r = b.slice();
  const residuals = [fp.norm2(r)];
  const steps: { alpha: number; rho: number; p: Float64Array }[] = [];
  let stop: CgResult['stop'] = residuals[0] === 0 ? 'converged' : 'out-of-iterations';

  for (let k = 0; k < maxIterations && stop === 'out-of-iterations'; k++) {
    const z = precondition?.(r) ?? r;
    const rho = fp.dot(r, z);
    const p = k === 0 ? z.slice() : conjugate(z.slice(), fp.div(rho, steps[k - 1].rho), steps[k - 1].p, fp);
    const Ap = A(p);
    const curvature = fp.dot(p, Ap);
    if (![rho, curvature].every((value) => value > 0 && value < Infinity)) {
      stop = 'indefinite';
      break;
    }
    const alpha = fp.div(rho, curvature);
    steps.push({ alpha, rho, p });
    fp.axpy(r, -alpha, Ap);
    residuals.push(fp.norm2(r));
    if (residuals[k + 1] <= tolerance * residuals[0]) stop = 'converged';
  }

  const iterate = (k: number): Float64Array => {
    const x = new Float64Array(b.length);
    for (const { alpha, p } of steps.slice(0, k)) fp.axpy(x, alpha, p);
    return x;
  };
  return { x: iterate(steps.length), iterations: steps.length, stop, residuals, iterate };
}
