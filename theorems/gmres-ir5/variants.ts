/** The combinations (u_f, u_g, u_p) of the paper, with u = fp64 and u_r = fp128. */
import type { LuFactors } from '../../src/algorithms/dense/lu.js';
import type { GmresRoundoffs } from '../../src/algorithms/refinement/limits.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { assume } from '../../src/verify/checks.js';
import type { Experiment, Source } from '../../src/verify/claim.js';
import { MeasuredSystem } from '../../src/verify/measured-system.js';
import { assumeSmallGrowth, SMALL_GROWTH } from '../common/convergence.js';
import { B, D, H, namesOf, Q, S, UNBOUNDED_EXPONENT } from '../common/formats.js';
import {
  drawSystem,
  type Precisions,
  preconditioned,
  type SystemCase,
  seededSystem,
  systemsOf,
} from '../common/refinement.js';

export const source: Source = {
  authors: "P. Amestoy, A. Buttari, N. J. Higham, J.-Y. L'Excellent, T. Mary and B. Vieublé",
  title: 'Five-Precision GMRES-Based Iterative Refinement',
  version: 'preprint of 3 April 2021',
};

export type Variant = Required<Precisions>;
export type VariantCase = SystemCase & Variant;

export const LETTERS: Readonly<Record<string, string>> = { B, H, S, D, Q };

/** From a name such as BSD. */
export function variantOf(name: string): Variant {
  const [uf, ug, up] = [...name].map((letter) => LETTERS[letter]);
  return { uf, ug, up, u: D, ur: Q };
}

/** The same, where a single letter stands for LU-IR with that u_f. */
export function methodOf(name: string): Precisions {
  return name.length === 1 ? { uf: LETTERS[name], u: D, ur: Q } : variantOf(name);
}

export function nameOf(method: string): string {
  return method.length === 1 ? `LU-IR in ${method}` : method;
}

export function roundoffsOf({ uf, ug, up }: Variant): GmresRoundoffs {
  return { uf: unitRoundoff(uf), ug: unitRoundoff(ug), up: unitRoundoff(up) };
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
  return seededSystem(variantOf(name), rows, kappa);
}

/** Systems for every variant, with κ₂(A) up to `reach`. */
export function systems(
  reach: (variant: Variant) => number = largestKappa,
): Omit<Experiment<VariantCase, never>, 'run'> {
  return {
    generate(draw) {
      const variant = draw.pick(VARIANTS);
      return { ...drawSystem(draw, variant, 16, reach(variant)), ...variant };
    },
    fromMatrix: (A, random) => systemsOf(A, random, ['BSD', 'HSD', 'HDD', 'SDQ'].map(variantOf)) as VariantCase[],
    matrixTreatment: UNBOUNDED_EXPONENT,
    plot: { axis: 'order n', x: ({ A }) => A.rows, series: ({ ug }) => `u_g = ${namesOf(ug)}` },
  };
}

export const SOUND_FACTORS = [SMALL_GROWTH, '‖(L̂Û)⁻¹‖ ≤ 10 ‖A⁻¹‖.'];
export const SOUND_FACTORS_REPAIR = 'The bound on ‖(L̂Û)⁻¹‖ is added. The proofs take (L̂Û)⁻¹ for A⁻¹.';

/** The system, L̂Û and Ã, under the hypotheses `SOUND_FACTORS`. */
export function withSoundFactors(
  { A, b }: SystemCase,
  factors: LuFactors,
  ref: Oracle,
): { system: MeasuredSystem; LU: Enclosure; tildeA: Enclosure } {
  const system = new MeasuredSystem(ref, A, b);
  assumeSmallGrowth(system, factors);
  const { LU, tildeA } = preconditioned(ref, A, factors);
  assume(LU.inverse().normInf().atMost(system.normOfInverse.times(10)), 'L̂Û is far nearer to singular than A');
  return { system, LU, tildeA };
}
