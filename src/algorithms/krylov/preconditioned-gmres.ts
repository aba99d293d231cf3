/** Left, right and flexible preconditioning of GMRES: Algorithm 8.1 and section 8.3.1 of Mary's habilitation. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { InputError } from '../../errors.js';
import type { AnyMatrix } from '../../matrix/sparse.js';
import { combination, type GmresOptions, type GmresResult, gmres, type LinearMap } from './gmres.js';

/** v ↦ A v, with A and v rounded to the format. */
export function productIn(A: AnyMatrix, fp: Arithmetic): LinearMap {
  const stored = A.roundedTo(fp);
  return (v) => {
    const w = new Float64Array(A.rows);
    fp.gemv(w, stored, fp.roundArray(v));
    return w;
  };
}

export const PRECONDITIONING_STYLES = ['left', 'right', 'flexible'] as const;
export type PreconditioningStyle = (typeof PRECONDITIONING_STYLES)[number];

export interface PreconditionedGmresOptions extends GmresOptions {
  /** Default: `right`. Only `flexible` lets M change from one call to the next. */
  readonly style?: PreconditioningStyle;
  /** v ↦ M⁻¹ v, in its own precision u_m. Default: none. */
  readonly precondition?: LinearMap;
  /** Default: zero. */
  readonly x0?: Float64Array;
}

export interface PreconditionedGmresResult extends GmresResult {
  /** The vectors z_j = M⁻¹ v_j that the flexible style keeps. */
  readonly Z: readonly Float64Array[];
}

/** Solves A x = b. The product has its own precision u_a, and `fp` is u_g, for everything else. */
export function preconditionedGmres(
  A: LinearMap,
  b: Float64Array,
  fp: Arithmetic,
  options: PreconditionedGmresOptions = {},
): PreconditionedGmresResult {
  const { style = 'right', precondition = (v) => v, x0 } = options;
  if (!PRECONDITIONING_STYLES.includes(style)) {
    throw new InputError(`Unknown preconditioning style "${style}". Use one of ${PRECONDITIONING_STYLES.join(', ')}.`);
  }
  const Z: Float64Array[] = [];
  const B: LinearMap = {
    left: (v: Float64Array) => precondition(A(v)),
    right: (v: Float64Array) => A(precondition(v)),
    flexible(v: Float64Array) {
      Z.push(fp.roundArray(precondition(v)));
      return A(Z[Z.length - 1]);
    },
  }[style];
  const r0 = x0 ? fp.sum(b, A(x0), -1) : b;
  const run = gmres((v) => fp.roundArray(B(v)), fp.roundArray(style === 'left' ? precondition(r0) : r0), fp, options);
  const iterate = (k: number): Float64Array => {
    const sum = combination(style === 'flexible' ? Z : run.basis, run.coordinates(k), b.length, fp);
    const d = style === 'right' ? precondition(sum) : sum;
    return x0 ? fp.sum(x0, d) : fp.roundArray(d);
  };
  return { ...run, Z, x: iterate(run.iterations), iterate };
}
