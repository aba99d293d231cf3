/**
 * What theory predicts for a choice of precisions, with every constant taken as 1: Section 3.4 of Amestoy et al.,
 * "Five-Precision GMRES-Based Iterative Refinement". These are guides and no guarantees. Arguments are unit roundoffs.
 */
import { InputError } from '../../errors.js';

export interface ForwardAndBackward {
  readonly forward: number;
  readonly backward: number;
}

export interface GmresRoundoffs {
  readonly uf: number;
  readonly ug: number;
  readonly up: number;
}

function requireRoundoffs(roundoffs: Readonly<Record<string, number>>): void {
  for (const [name, u] of Object.entries(roundoffs)) {
    if (!(u > 0 && u < 1)) throw new InputError(`The unit roundoff ${name} must lie between 0 and 1, not ${u}.`);
  }
}

/** The κ(A) below which each error of LU-IR should converge: κ u_f = 1, by (2.4). */
export function luIrLimits(uf: number): ForwardAndBackward {
  requireRoundoffs({ uf });
  return { forward: 1 / uf, backward: 1 / uf };
}

/** The left sides of (3.20) and (3.21), which should be well below 1. */
export function gmresIrConditions({ uf, ug, up }: GmresRoundoffs, kappa: number): ForwardAndBackward {
  const us = ug + up * kappa;
  return { forward: us * (uf * kappa) ** 2, backward: us * (1 + uf * kappa) * kappa };
}

/** The x > 0 at which a function that increases from 0 reaches 1, by bisection. */
function whereOne(f: (x: number) => number): number {
  let [low, high] = [0, 1];
  while (f(high) < 1) [low, high] = [high, 2 * high];
  for (let middle = (low + high) / 2; low < middle && middle < high; middle = (low + high) / 2) {
    if (f(middle) < 1) low = middle;
    else high = middle;
  }
  return high;
}

/** The κ(A) below which each error of GMRES-IR should converge: the roots of (3.20) and (3.21). */
export function gmresIrLimits({ uf, ug, up }: GmresRoundoffs): ForwardAndBackward {
  requireRoundoffs({ uf, ug, up });
  const root = (error: keyof ForwardAndBackward): number =>
    whereOne((kappa) => gmresIrConditions({ uf, ug, up }, kappa)[error]);
  return { forward: root('forward'), backward: root('backward') };
}

/** The errors after convergence (Table 2.1), for at most q nonzeros in a row of [A b] and `cond` = cond(A, x). */
export function limitingErrors(u: number, ur: number, q: number, cond: number): ForwardAndBackward {
  return { forward: q * ur * cond + u, backward: q * ur + u };
}

/** τ for GMRES, near u_g. The conditions above assume it; a looser one takes the place of u_g in them. */
export function toleranceNear(ug: number): number {
  return ug >= 2 ** -8 ? 1e-2 : ug >= 2 ** -11 ? 1e-3 : ug >= 2 ** -24 ? 1e-6 : 1e-14;
}

/**
 * Whether a variant is meaningful: it improves on LU-IR (u_p < u_f), and lowering u_g or u_p to the next of the
 * `available` unit roundoffs costs more than a tenth of a limit.
 */
export function isMeaningful(variant: GmresRoundoffs, available: readonly number[]): boolean {
  if (variant.up > variant.ug || variant.up >= variant.uf) return false;
  const limits = gmresIrLimits(variant);
  return (['ug', 'up'] as const).every((role) => {
    const lower = Math.min(...available.filter((u) => u > variant[role]));
    if (lower === Infinity) return true;
    const { forward, backward } = gmresIrLimits({ ...variant, [role]: lower });
    return forward < 0.9 * limits.forward || backward < 0.9 * limits.backward;
  });
}
