/** Theorem 4.1: when refinement on approximate factors converges, and to what. */
import { roundoffOf } from '../../src/reference/real.js';
import { assume, atMost } from '../../src/verify/checks.js';
import { defineClaim, type Erratum, type Mutant } from '../../src/verify/claim.js';
import { nextLowerFormat, runsIn } from '../../src/verify/mutants.js';
import {
  backwardLimitReached,
  CONVERGENCE_READING,
  forwardLimitReached,
  GATE,
  nearlySingularFactors,
  STEP_CAP,
} from '../common/convergence.js';
import { B, D, H, Q, S } from '../common/formats.js';
import type { Refined } from '../common/refinement.js';
import { backwardLimitChecks, forwardLimitChecks } from '../ir3/limits.js';
import { GMRES_SETTINGS, gmresLevelsOf } from './gmres-solves.js';
import {
  type ApproximateCase,
  factorized,
  fixedSaddle,
  gmresIr,
  LEVELS,
  levelsOf,
  luIr,
  refineOn,
  shrunkPivot,
  source,
  systems,
} from './systems.js';

const LU_IR_STEPS = 30;
const LU_IR = [luIr(S), luIr(D), luIr(S, D), luIr(D, D)];

const FORWARD_LIMIT = String.raw`\varepsilon_\mathrm{fwd} \le 4 (p u_r \operatorname{cond}(A, x) + u)`;
const BACKWARD_LIMIT = String.raw`\varepsilon_\mathrm{bwd} \le 2 (p u_r + u)`;

const perturbedResidual: Mutant<ApproximateCase, Refined> = {
  name: 'the residual is that of A + E',
  run: (input, machine) => refineOn(input, machine, LU_IR_STEPS, { matrix: factorized(input) }),
};

export const theorem41 = defineClaim({
  id: 'sparse-ir/thm-4.1',
  title: 'LU-IR converges when (ρ u_f + ε) κ(A) is small, at about that rate',
  kind: 'order',
  calibration: `"≪ 1" is read as at most ${GATE}, convergence as reaching the limits within ${LU_IR_STEPS} steps, and the rate has the factor 4 √n of (4.10). Of 400 systems of order up to 28, 291 met the condition; all of those converged, with no step above 0.26 of its bound.`,
  source,
  where: 'Theorem 4.1, (4.20) and (4.22)',
  statement: String.raw`(u_f \rho_n + \varepsilon)\, \kappa(A) \ll 1 \implies ${FORWARD_LIMIT}, \quad ${BACKWARD_LIMIT}`,
  hypotheses: [LEVELS, 'No underflow, no overflow and no zero pivot.'],
  ...systems(LU_IR, 1e4),
  run: (input, machine) => refineOn(input, machine, LU_IR_STEPS),
  extremal: () => [shrunkPivot(luIr(D), 0.099), fixedSaddle(luIr(S), 1e-4)],
  measure(input, run, ref) {
    const { system, t } = levelsOf(ref, input, run.factors);
    const phi = t.times(system.kappa);
    assume(phi.atMost(GATE), `(ρ u_f + ε) κ(A) > ${GATE}`);
    const floor = roundoffOf(input.ur).times(system.p, system.condAtSolution()).plus(roundoffOf(input.u)).times(4);
    const errors = [run.x0, ...run.steps.slice(0, 4).map(({ next }) => next)].map((x) => system.forwardError(x));
    const rate = phi.times(4, Math.sqrt(input.A.rows));
    return [
      forwardLimitReached(system, input, run),
      backwardLimitReached(system, input, run),
      ...errors
        .slice(1)
        .map((error, i) => atMost(`forward error after step ${i + 1}`, error, rate.times(errors[i]).plus(floor))),
    ];
  },
  mutants: [perturbedResidual, nextLowerFormat('u_f')],
});

const PRECONDITIONED_HYPOTHESES = [
  LEVELS,
  'u_p ρ κ(A) < 1.',
  'The tolerance of GMRES is near u_g.',
  'No pivot is zero.',
];

/** Both printed conditions rest on a bound on Ã that holds only while (ρ u_f + ε) κ(A) < 1. */
function nearlySingular(
  ur: string,
  details: Pick<Erratum<ApproximateCase, Refined>, 'stated' | 'repair' | 'measure'>,
): Erratum<ApproximateCase, Refined> {
  return {
    name: 'nearly-singular-factors',
    explanation:
      'The bounds on ‖Ã‖ and κ(Ã) expand (A + ΔA)⁻¹ to first order, which needs (ρ u_f + ε) κ(A) < 1. For A = [1 1 0; 1 1+2⁻⁸ t; 0 t 1] with t = 2⁻²⁴ and (u_f, u_g, u_p) = (bf16, fp32, fp64), ε = 0, ρ = 1 and the left side is below 10⁻³, yet 100 steps do not converge, though GMRES runs to its end.',
    counterexample: () => ({ ...nearlySingularFactors(gmresIr(B, S, D, ur), 2 ** -24), options: {} }),
    run: (input, machine) => refineOn(input, machine, 100, { tolerance: 0 }),
    ...details,
  };
}

export const equation421 = defineClaim({
  id: 'sparse-ir/eq-4.21',
  title: 'The forward error of GMRES-IR converges when (u_g + u_p ρ κ(A)) κ(Ã) is small',
  kind: 'order',
  calibration: `${CONVERGENCE_READING} Of 400 systems of order up to 28, 299 met the condition, and all of those converged.`,
  source,
  where: 'Theorem 4.1, (4.21)',
  statement: String.raw`(u_g + u_p \rho_n \kappa(A))\, \kappa(\widetilde A) \ll 1 \implies ${FORWARD_LIMIT}`,
  hypotheses: PRECONDITIONED_HYPOTHESES,
  repair: 'The measured κ(Ã) stands in place of (u_f ρ + ε)² κ(A)².',
  ...systems(GMRES_SETTINGS, 1e8),
  cases: 30,
  run: (input, machine) => refineOn(input, machine, STEP_CAP),
  extremal: () => [
    shrunkPivot(gmresIr(S, D, D), 0.999, 1e10),
    fixedSaddle(gmresIr(H, D, D), 1e-5),
    fixedSaddle(gmresIr(S, D, D), 1e-9),
  ],
  measure(input, run, ref) {
    const { system, us, tildeA } = gmresLevelsOf(ref, input, run.factors);
    assume(us.times(tildeA.condition()).atMost(GATE), `(u_g + u_p ρ κ(A)) κ(Ã) > ${GATE}`);
    return [forwardLimitReached(system, input, run)];
  },
  mutants: [runsIn('fp16', 'u_p'), perturbedResidual],
  errata: [
    nearlySingular(Q, {
      stated: String.raw`(u_g + u_p \rho_n \kappa(A)) (u_f \rho_n + \varepsilon)^2 \kappa(A)^2 \ll 1 \implies \text{the forward error converges}`,
      repair: 'Use the measured κ(Ã).',
      measure(input, run, ref) {
        const { system, us, t } = gmresLevelsOf(ref, input, run.factors);
        assume(us.times(t.times(system.kappa).pow(2)).atMost(1e-3), '(4.21) is not met');
        return [forwardLimitReached(system, input, run)];
      },
    }),
  ],
});

export const equation423 = defineClaim({
  id: 'sparse-ir/eq-4.23',
  title: 'The backward error of GMRES-IR converges when (u_g + u_p ρ κ(A)) (‖Ã‖ + 1) κ(A) is small',
  kind: 'order',
  calibration: `${CONVERGENCE_READING} Of 400 systems of order up to 28, 278 met the condition, and all of those converged.`,
  source,
  where: 'Theorem 4.1, (4.23)',
  statement: String.raw`(u_g + u_p \rho_n \kappa(A)) (\|\widetilde A\| + 1)\, \kappa(A) \ll 1 \implies ${BACKWARD_LIMIT}`,
  hypotheses: [...PRECONDITIONED_HYPOTHESES, 'u_r = u, since otherwise the forward error converges too.'],
  repair: 'The measured ‖Ã‖ stands in place of (u_f ρ + ε) κ(A), as in (4.17).',
  ...systems(
    GMRES_SETTINGS.map((precisions) => ({ ...precisions, ur: D })),
    1e6,
  ),
  cases: 30,
  run: (input, machine) => refineOn(input, machine, STEP_CAP),
  extremal: () => [shrunkPivot(gmresIr(S, S, D, D), 0.9, 5e4), fixedSaddle(gmresIr(S, D, D, D), 1e-8)],
  measure(input, run, ref) {
    const { system, us, tildeA } = gmresLevelsOf(ref, input, run.factors);
    assume(
      us.times(tildeA.normInf().plus(1), system.kappa).atMost(GATE),
      `(u_g + u_p ρ κ(A)) (‖Ã‖ + 1) κ(A) > ${GATE}`,
    );
    return [backwardLimitReached(system, input, run)];
  },
  mutants: [runsIn('fp32', 'u'), perturbedResidual],
  errata: [
    nearlySingular(D, {
      stated: String.raw`(u_g + u_p \rho_n \kappa(A)) ((u_f \rho_n + \varepsilon) \kappa(A) + 1)\, \kappa(A) \ll 1 \implies \text{the backward error converges}`,
      repair: 'Use the measured ‖Ã‖.',
      measure(input, run, ref) {
        const { system, us, t } = gmresLevelsOf(ref, input, run.factors);
        assume(us.times(t.times(system.kappa).plus(1), system.kappa).atMost(1e-3), '(4.23) is not met');
        return [backwardLimitReached(system, input, run)];
      },
    }),
  ],
});

export const equation44 = defineClaim({
  id: 'sparse-ir/eq-4.4',
  title: 'The limiting errors do not depend on the approximation',
  kind: 'order',
  calibration:
    'The paper drops the constants. We use those of Corollaries 3.3 and 4.2 of Carson and Higham, with the same allowances as there: 4 p u_r cond(A, x) + u and γ_p + u, each divided by about one minus the measured rate.',
  source,
  where: '(4.4) and (4.5)',
  statement: String.raw`\varepsilon_\mathrm{fwd} \lesssim p u_r \operatorname{cond}(A, x) + u, \quad \varepsilon_\mathrm{bwd} \lesssim p u_r + u`,
  hypotheses: [
    'Norms are ∞-norms.',
    'The measured rate of convergence is below 0.9 for the forward error, and at most 0.1 for the residual.',
  ],
  ...systems([luIr(S), luIr(S, D), luIr(D), gmresIr(S, D, D), gmresIr(H, S, D, D)], 1e4),
  cases: 24,
  run: (input, machine) => refineOn(input, machine, 12),
  extremal: () => [1e-9, 1e-5, 1e-2].map((c) => shrunkPivot(luIr(D), c, 3)),
  measure: (input, run, ref) => [...forwardLimitChecks(input, run, ref), ...backwardLimitChecks(input, run, ref)],
  mutants: [perturbedResidual, nextLowerFormat('u_r')],
});
