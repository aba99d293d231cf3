/** Craig's method: conjugate gradients on B Bᵀ y = c, with x = Bᵀ y, from a zero guess. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import {
  type Iterates,
  type IterationOptions,
  type IterationResult,
  plusMultiple,
  runIterates,
  type TransposableMap,
} from './iteration.js';

function* iterates({ apply, applyTransposed }: TransposableMap, c: Float64Array, fp: Arithmetic): Iterates {
  let [x, r, p]: Float64Array[] = [new Float64Array(c.length), c, applyTransposed(c)];
  for (let rho = fp.dot(r, r); ; ) {
    const alpha = fp.div(rho, fp.dot(p, p));
    x = plusMultiple(x, alpha, p, fp);
    r = plusMultiple(r, -alpha, apply(p), fp);
    yield { x, r };
    const next = fp.dot(r, r);
    p = plusMultiple(applyTransposed(r), fp.div(next, rho), p, fp);
    rho = next;
  }
}

/** Solves B x = c. */
export function cgne(
  B: TransposableMap,
  c: Float64Array,
  fp: Arithmetic,
  options: IterationOptions = {},
): IterationResult {
  return runIterates(iterates(B, c, fp), c, fp, options);
}
