/** Bi-CGSTAB (van der Vorst), from a zero guess and with c as the shadow residual. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import type { LinearMap } from './gmres.js';
import { type Iterates, type IterationOptions, type IterationResult, plusMultiple, runIterates } from './iteration.js';

function* iterates(B: LinearMap, c: Float64Array, fp: Arithmetic): Iterates {
  let [x, r, p]: Float64Array[] = [new Float64Array(c.length), c, c];
  for (let rho = fp.dot(c, r); ; ) {
    const v = B(p);
    const alpha = fp.div(rho, fp.dot(c, v));
    const s = plusMultiple(r, -alpha, v, fp);
    const t = B(s);
    const squares = fp.dot(t, t);
    // The half step may already have solved the system.
    const omega = squares === 0 ? 0 : fp.div(fp.dot(t, s), squares);
    x = plusMultiple(plusMultiple(x, alpha, p, fp), omega, s, fp);
    r = plusMultiple(s, -omega, t, fp);
    yield { x, r };
    const next = fp.dot(c, r);
    const beta = fp.mul(fp.div(next, rho), fp.div(alpha, omega));
    p = plusMultiple(r, beta, plusMultiple(p, -omega, v, fp), fp);
    rho = next;
  }
}

/** Solves B x = c, with two products in an iteration. */
export function bicgstab(
  B: LinearMap,
  c: Float64Array,
  fp: Arithmetic,
  options: IterationOptions = {},
): IterationResult {
  return runIterates(iterates(B, c, fp), c, fp, options);
}
