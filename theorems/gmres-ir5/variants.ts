/** The combinations (u_f, u_g, u_p) of the paper, with u = fp64 and u_r = fp128. */
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { Random } from '../../src/arithmetic/random.js';
import { normalVector, randsvd } from '../../src/generators/random-matrices.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import { type Real, roundoffOf } from '../../src/reference/real.js';
import { assume } from '../../src/verify/checks.js';
import type { Source } from '../../src/verify/claim.js';
import { B, D, H, Q, S } from '../common/formats.js';
import type { Precisions, SystemCase } from '../common/refinement.js';

export const source: Source = {
  authors: "P. Amestoy, A. Buttari, N. J. Higham, J.-Y. L'Excellent, T. Mary and B. Vieublé",
  title: 'Five-Precision GMRES-Based Iterative Refinement',
  version: 'preprint of 3 April 2021',
};

export type Variant = Required<Precisions>;
export type VariantCase = SystemCase & Variant;

const LETTERS: Readonly<Record<string, string>> = { B, H, S, D, Q };

/** From a name such as BSD. */
export function variantOf(name: string): Variant {
  const [uf, ug, up] = [...name].map((letter) => LETTERS[letter]);
  return { uf, ug, up, u: D, ur: Q };
}

export const VARIANTS = ['BSD', 'BBS', 'BHS', 'BSS', 'BDD', 'BDQ', 'HHS', 'HSS', 'HSD', 'HDD', 'SSD', 'SDD', 'SDQ'].map(
  variantOf,
);

/** The κ at which u_p κ, or fp64 itself, gives out. */
export function largestKappa({ up }: Variant): number {
  return Math.min(1e15, 0.1 / unitRoundoff(up));
}

/** A fixed system with one small singular value, as in the paper's experiments. */
export function fixedSystem(name: string, rows: number, kappa: number): VariantCase {
  const random = new Random(1);
  return { ...variantOf(name), A: randsvd(random, { rows, kappa, mode: 2 }), b: normalVector(random, rows) };
}

/** u_s = u_g + u_p κ(A). */
export function solverRoundoff({ ug, up }: Variant, A: Enclosure): Real {
  const preconditioning = roundoffOf(up).times(A.condition());
  assume(preconditioning.lessThan(1), 'u_p κ(A) ≥ 1');
  return preconditioning.plus(roundoffOf(ug));
}
