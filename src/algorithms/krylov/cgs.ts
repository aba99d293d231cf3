/** Conjugate gradients squared (Sonneveld), from a zero guess and with c as the shadow residual. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import type { LinearMap } from './gmres.js';
import { type Iterates, type IterationOptions, type IterationResult, plusMultiple, runIterates } from './iteration.js';

function* iterates(B: LinearMap, c: Float64Array, fp: Arithmetic): Iterates {
  let [x, r, u, p]: Float64Array[] = [new Float64Array(c.length), c, c, c];
  for (let rho = fp.dot(c, r); ; ) {
    const v = B(p);
    const alpha = fp.div(rho, fp.dot(c, v));
    const q = plusMultiple(u, -alpha, v, fp);
    const direction = fp.sum(u, q);
    x = plusMultiple(x, alpha, direction, fp);
    r = plusMultiple(r, -alpha, B(direction), fp);
    yield { x, r };
    const next = fp.dot(c, r);
    const beta = fp.div(next, rho);
    u = plusMultiple(r, beta, q, fp);
    p = plusMultiple(u, beta, plusMultiple(q, beta, p, fp), fp);
    rho = next;
  }
}

/** Solves B x = c, with two products in an iteration. */
export function cgs(B: LinearMap, c: Float64Array, fp: Arithmetic, options: IterationOptions = {}): IterationResult {
  return runIterates(iterates(B, c, fp), c, fp, options);
}
