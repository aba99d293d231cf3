/** The loop and the stopping test of the Krylov methods that keep only a few vectors. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { allFinite } from '../../matrix/vector.js';
import type { LinearMap } from './gmres.js';

export interface IterationOptions {
  /** Stop when the updated residual is at most this times ‖c‖₂. Default: 0. */
  readonly tolerance?: number;
  /** Default: ten times the order of the system. */
  readonly maxIterations?: number;
}

export interface IterationResult {
  readonly x: Float64Array;
  readonly iterations: number;
  /** `breakdown`: a recurrence divided by zero or overflowed, and the last finite iterate is returned. */
  readonly stop: 'converged' | 'out-of-iterations' | 'breakdown';
  /** The norms of the updated residuals, from k = 0. */
  readonly residuals: readonly number[];
}

/** An iterate, and its residual as the recurrence has it. */
export type Iterates = Generator<{ x: Float64Array; r: Float64Array }, never>;

/** For the methods that need both v ↦ B v and v ↦ Bᵀ v. */
export interface TransposableMap {
  readonly apply: LinearMap;
  readonly applyTransposed: LinearMap;
}

/** y + α x, as a new vector. */
export function plusMultiple(y: Float64Array, alpha: number, x: Float64Array, fp: Arithmetic): Float64Array {
  const sum = y.slice();
  fp.axpy(sum, alpha, x);
  return sum;
}

export function runIterates(
  iterates: Iterates,
  c: Float64Array,
  fp: Arithmetic,
  options: IterationOptions,
): IterationResult {
  const { tolerance = 0, maxIterations = 10 * c.length } = options;
  const residuals = [fp.norm2(c)];
  let x: Float64Array = new Float64Array(c.length);
  for (let k = 0; ; k++) {
    const ended = (stop: IterationResult['stop']): IterationResult => ({ x, iterations: k, stop, residuals });
    if (!Number.isFinite(residuals[k])) return ended('breakdown');
    if (residuals[k] <= tolerance * residuals[0]) return ended('converged');
    if (k >= maxIterations) return ended('out-of-iterations');
    const next = iterates.next().value;
    if (!allFinite(next.x)) return ended('breakdown');
    x = next.x;
    residuals.push(fp.norm2(next.r));
  }
}
