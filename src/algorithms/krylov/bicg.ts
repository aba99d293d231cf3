/** Biconjugate gradients (Lanczos; Fletcher), from a zero guess and with c as the shadow residual. */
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
  let [x, r, p, shadowR, shadowP]: Float64Array[] = [new Float64Array(c.length), c, c, c, c];
  for (let rho = fp.dot(shadowR, r); ; ) {
    const q = apply(p);
    const alpha = fp.div(rho, fp.dot(shadowP, q));
    x = plusMultiple(x, alpha, p, fp);
    r = plusMultiple(r, -alpha, q, fp);
    yield { x, r };
    shadowR = plusMultiple(shadowR, -alpha, applyTransposed(shadowP), fp);
    const next = fp.dot(shadowR, r);
    const beta = fp.div(next, rho);
    p = plusMultiple(r, beta, p, fp);
    shadowP = plusMultiple(shadowR, beta, shadowP, fp);
    rho = next;
  }
}

/** Solves B x = c. */
export function bicg(
  B: TransposableMap,
  c: Float64Array,
  fp: Arithmetic,
  options: IterationOptions = {},
): IterationResult {
  return runIterates(iterates(B, c, fp), c, fp, options);
}
