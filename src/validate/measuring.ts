/** How the validators and the simulator get their reference values. */

import { InputError } from '../errors.js';
import type { Matrix } from '../matrix/matrix.js';
import type { AnyMatrix } from '../matrix/sparse.js';
import type { Enclosure } from '../reference/enclosure.js';
import { Oracle } from '../reference/oracle.js';
import { type Real, real } from '../reference/real.js';
import { Undecided } from '../reference/signals.js';

/** Measures fast, and exactly where the data are too near the ends of the range for that. */
export function measured<T>(measure: (ref: Oracle) => T): T {
  try {
    return measure(new Oracle('enclosure'));
  } catch (error) {
    if (error instanceof Undecided) return measure(new Oracle('integer'));
    throw error;
  }
}

/** The largest order at which exact integers take over where an enclosed solution is too wide. */
export const LARGEST_EXACT_ORDER = 150;

/** Near κ = 1e15 the fast oracle encloses a solution too loosely to show errors of order u. */
export function requireTight(x: Enclosure): Enclosure {
  if (x.oracle.name !== 'enclosure' || x.rows > LARGEST_EXACT_ORDER) return x;
  if (x.minus(x.midpoint()).normMax().upper.lte(x.normMax().lower.times(1e-18))) return x;
  throw new Undecided('the solution is enclosed too loosely');
}

/** The largest order for which the exact solution is computed. */
export const LARGEST_VERIFIED_ORDER = 4000;

export function requireVerifiable({ rows }: AnyMatrix, cure: string): void {
  if (rows > LARGEST_VERIFIED_ORDER)
    throw new InputError(`The exact solution is computed up to order ${LARGEST_VERIFIED_ORDER}, not ${rows}. ${cure}`);
}

/** A − X Y, and its Frobenius norm over that of A; for a zero A, over 1. */
export function relativeResidual(A: Matrix, X: Matrix, Y: Matrix): { residual: Enclosure; error: Real; norm: number } {
  return measured((ref) => {
    const [residual, norm] = [
      ref.of(A).minus(ref.of(X).times(Y)),
      A.data.some((a) => a !== 0) ? ref.of(A).normF() : real(1),
    ];
    return { residual, error: residual.normF().over(norm), norm: norm.toNumber() };
  });
}
