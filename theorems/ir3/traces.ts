/** Runs of refinement in three precisions, which most claims of the paper examine. */
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { roundoffOf } from '../../src/reference/real.js';
import type { Experiment } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import type { StepRoundoffs } from '../../src/verify/refinement-steps.js';
import { B, D, H, Q, S, UNBOUNDED_EXPONENT } from '../common/formats.js';
import {
  drawSystem,
  labelOf,
  type Precisions,
  type Refined,
  refineOnLu,
  type SystemCase,
  storedSystem,
  systemsOf,
} from '../common/refinement.js';

export const HSD: Precisions = { uf: H, u: S, ur: D };
export const HSS: Precisions = { uf: H, u: S, ur: S };
export const HDQ: Precisions = { uf: H, u: D, ur: Q };
export const SDQ: Precisions = { uf: S, u: D, ur: Q };
export const SDD: Precisions = { uf: S, u: D, ur: D };
export const BSD: Precisions = { uf: B, u: S, ur: D };

/** Algorithm 8.1: GMRES in u, and its products in u_r. */
export function withGmres(triple: Precisions): Precisions {
  return { ...triple, ug: triple.u, up: triple.ur };
}

const TRIPLES = [HSD, HSS, HDQ, SDQ, SDD, BSD, withGmres(HSD), withGmres(SDQ)];

/** u_s is u_f for LU-IR, and u for GMRES-IR. */
export function roundoffsOf({ uf, u, ur, ug }: Precisions): StepRoundoffs {
  return { u: roundoffOf(u), us: roundoffOf(ug ? u : uf), ur: roundoffOf(ur) };
}

/** The solution 1 / (1 − u) lies just above a midpoint of the working precision. */
export function solutionAtMidpoint(): SystemCase[] {
  return [{ ...HSD, A: Matrix.column([1 - 2 ** -24]), b: Float64Array.of(1) }];
}

/** Refinement with a solver that returns `factor` times the usual correction. */
export function withScaledCorrections(factor: number): (input: SystemCase, machine: Machine) => Refined {
  return (input, machine) =>
    refineOnLu(input, machine, 6, {
      solver: (usual) => ({
        input: usual.input,
        solve: (r) => ({ d: usual.solve(r).d.map((d) => d * factor), iterations: 0 }),
      }),
    });
}

/** At most `maxSteps` steps, on systems with κ₂(A) u_s up to `reach`. */
export function refinements(maxSteps: number, reach: number): Experiment<SystemCase, Refined> {
  return {
    generate(draw) {
      const precisions = draw.pick(TRIPLES);
      return drawSystem(draw, precisions, 12, reach / unitRoundoff(precisions.ug ?? precisions.uf));
    },
    cases: 30,
    prepare: storedSystem,
    fromMatrix: (A, random) => systemsOf(A, random, [HSD, SDQ, withGmres(SDQ)]),
    matrixTreatment: UNBOUNDED_EXPONENT,
    run: (input, machine) => refineOnLu(input, machine, maxSteps),
    plot: { axis: 'order n', x: ({ A }) => A.rows, series: labelOf },
  };
}
