/** The bounds on GMRES hold for some step, and not always for the last one. */
import type { GmresResult } from '../../src/algorithms/krylov/gmres.js';
import { range } from '../../src/matrix/vector.js';
import { Real } from '../../src/reference/real.js';
import { assume } from '../../src/verify/checks.js';

export function allIterates(run: GmresResult, scale = 1): Float64Array[] {
  return range(run.iterations, 1).map((k) => run.iterate(k).map((entry) => entry * scale));
}

/** The least value over the iterates x_k, with k counted from 1. */
export function leastOver(iterates: readonly Float64Array[], value: (x: Float64Array, k: number) => Real): Real {
  assume(iterates.length > 0, 'the right-hand side is zero');
  const [first, ...rest] = iterates.map((x, i) => value(x, i + 1));
  return Real.min(first, ...rest);
}
