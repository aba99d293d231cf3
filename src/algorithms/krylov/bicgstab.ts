/** Bi-CGSTAB (van der Vorst), from a zero guess and with c as the shadow residual. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import type { LinearMap } from './gmres.js';
import { type IterationOptions, type IterationResult, plusMultiple, runIterates } from './iteration.js';

export interface BicgstabState {
  readonly x: Float64Array;
  /** c − B x, as the recurrence has it. */
  readonly r: Float64Array;
}

/** `halfway` is the iterate after the first product. A state that is passed to `next` replaces x and r. */
export function* bicgstabIterates(
  B: LinearMap,
  c: Float64Array,
  fp: Arithmetic,
  precondition: LinearMap = (v) => v,
): Generator<BicgstabState & { halfway: Float64Array }, never, BicgstabState | undefined> {
  let [x, r, p]: Float64Array[] = [new Float64Array(c.length), c, c];
  for (let rho = fp.dot(c, r); ; ) {
    const tildeP = precondition(p);
    const v = B(tildeP);
    const alpha = fp.div(rho, fp.dot(c, v));
    const s = plusMultiple(r, -alpha, v, fp);
    const tildeS = precondition(s);
    const t = B(tildeS);
    const squares = fp.dot(t, t);
    // The half step may already have solved the system.
    const omega = squares === 0 ? 0 : fp.div(fp.dot(t, s), squares);
    const halfway = plusMultiple(x, alpha, tildeP, fp);
    const state = { x: plusMultiple(halfway, omega, tildeS, fp), r: plusMultiple(s, -omega, t, fp) };
    ({ x, r } = (yield { ...state, halfway }) ?? state);
    const next = fp.dot(c, r);
    const beta = fp.mul(fp.div(next, rho), fp.div(alpha, omega));
    p = plusMultiple(r, beta, plusMultiple(p, -omega, v, fp), fp);
    rho = next;
  }
}

export interface BicgstabOptions extends IterationOptions {
  /** v ↦ M⁻¹ v, on the right. M may change from one call to the next. Default: none. */
  readonly precondition?: LinearMap;
}

/** Solves B x = c, with two products in an iteration. */
export function bicgstab(
  B: LinearMap,
  c: Float64Array,
  fp: Arithmetic,
  options: BicgstabOptions = {},
): IterationResult {
  return runIterates(bicgstabIterates(B, c, fp, options.precondition), c, fp, options);
}
