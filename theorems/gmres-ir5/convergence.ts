/** Section 3.3: when GMRES-IR in five precisions converges. */
import { gmresIrLimits } from '../../src/algorithms/refinement/limits.js';
import { roundoffOf } from '../../src/reference/real.js';
import { assume, atMost } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { MeasuredSystem } from '../../src/verify/measured-system.js';
import { nextLowerFormat, runsIn } from '../../src/verify/mutants.js';
import {
  backwardLimitReached,
  CONVERGENCE_READING,
  forwardLimitReached,
  GATE,
  gmresIrConverges,
  nearlySingularFactors,
  SMALL_GROWTH,
  STEP_CAP,
  solverRoundoff,
} from '../common/convergence.js';
import { D } from '../common/formats.js';
import { gmresOnFactors, type Refined, refineOnLu } from '../common/refinement.js';
import { CORRECTION_HYPOTHESES, solveForCorrection } from './corrections.js';
import { leastOver } from './iterates.js';
import { withSuccessCurves } from './success.js';
import {
  fixedSystem,
  roundoffsOf,
  SOUND_FACTORS,
  SOUND_FACTORS_REPAIR,
  source,
  systems,
  type VariantCase,
  variantOf,
  withSoundFactors,
} from './variants.js';

const refineToLimit = (input: VariantCase, machine: Machine): Refined => refineOnLu(input, machine, STEP_CAP);

const FORWARD_LIMIT = String.raw`\frac{\|x - \widehat x\|_\infty}{\|x\|_\infty} \le 4 (q u_r \operatorname{cond}(A, x) + u)`;

export const equation319 = defineClaim({
  id: 'gmres-ir5/eq-3.19',
  title: 'GMRES-IR in five precisions converges when (u_g + u_p κ(A)) κ(Ã) is small',
  kind: 'order',
  calibration: `${CONVERGENCE_READING} All 675 random systems of order up to 32 that met the hypotheses did so within 8 steps.`,
  source,
  where: '(3.19)',
  statement: String.raw`(u_g + u_p \kappa(A))\, \kappa(\widetilde A) \ll 1 \implies ${FORWARD_LIMIT}`,
  hypotheses: [
    `The left side is at most ${GATE}, with both condition numbers measured.`,
    'τ is near u_g.',
    SMALL_GROWTH,
  ],
  ...systems(),
  run: refineToLimit,
  extremal: () => [fixedSystem('BBS', 10, 100), fixedSystem('BSD', 10, 1e6), fixedSystem('SDD', 10, 1e10)],
  measure: gmresIrConverges,
  mutants: [
    nextLowerFormat('u_r'),
    nextLowerFormat('u'),
    {
      name: 'the scaling of the right-hand side is not undone',
      run: (input, machine) =>
        refineOnLu(input, machine, STEP_CAP, {
          solver(_, factors) {
            const usual = gmresOnFactors(input, factors, machine);
            return { input: usual.input, solve: (r) => ({ d: usual.solve(r).run.x, iterations: 0 }) };
          },
        }),
    },
  ],
});

const aPrioriCondition = defineClaim({
  id: 'gmres-ir5/eq-3.20',
  title: 'The forward error converges when (u_g + u_p κ(A)) κ(A)² u_f² is small',
  kind: 'order',
  calibration: `${CONVERGENCE_READING} All 928 random systems of order up to 32 that met the hypotheses did so within 8 steps.`,
  source,
  where: '(3.20) and (2.6)',
  statement: String.raw`(u_g + u_p \kappa(A)) (1 + \kappa(A) u_f)^2 \ll 1 \implies ${FORWARD_LIMIT}`,
  hypotheses: [`The left side is at most ${GATE}.`, 'τ is near u_g.', ...SOUND_FACTORS],
  repair: `The 1 is added, as in (2.5). ${SOUND_FACTORS_REPAIR}`,
  ...systems((variant) => gmresIrLimits(roundoffsOf(variant)).forward / 4),
  cases: 24,
  run: refineToLimit,
  extremal: () => [fixedSystem('BSD', 10, 5e4)],
  measure(input, run, ref) {
    const { system } = withSoundFactors(input, run.factors, ref);
    const left = solverRoundoff(input, system).times(system.kappa.times(roundoffOf(input.uf)).plus(1).pow(2));
    assume(left.atMost(GATE), `(u_g + u_p κ(A)) (1 + κ(A) u_f)² > ${GATE}`);
    return [forwardLimitReached(system, input, run)];
  },
  mutants: [
    {
      name: 'u_p: fp64 runs in fp32',
      fault: (request) => (request.role === 'u_p' && request.format === D ? runsIn('fp32').fault(request) : request),
    },
    { name: 'u_g: is not rounded', fault: runsIn(D, 'u_g').fault },
  ],
  errata: [
    {
      name: 'nearly-singular-factors',
      stated: String.raw`(u_g + u_p \kappa(A))\, \kappa(A)^2 u_f^2 \ll 1 \implies \text{convergence}`,
      explanation:
        'The condition rests on (2.5). For the variant BSD and the counterexample to (2.5) with t = 2⁻²⁰, its left side is 10⁻⁶, yet 100 steps do not converge, though GMRES runs to its end.',
      repair: 'Use (3.19) with the measured κ(Ã), or assume that ‖(L̂Û)⁻¹‖ is a modest multiple of ‖A⁻¹‖.',
      counterexample: () => nearlySingularFactors(variantOf('BSD'), 2 ** -20),
      run: (input, machine) => refineOnLu(input, machine, 100, { tolerance: 0 }),
      measure(input, run, ref) {
        const system = new MeasuredSystem(ref, input.A, input.b);
        const left = solverRoundoff(input, system).times(system.kappa.times(roundoffOf(input.uf)).pow(2));
        assume(left.atMost(1e-6), '(3.20) is not met');
        return [forwardLimitReached(system, input, run)];
      },
    },
  ],
});

export const equation320 = withSuccessCurves(aPrioriCondition, {
  BBS: [1e4, 1e6],
  BSS: [1e7, 1e9],
  BDS: [1e7, 1e9],
  BSD: [1e9, 1e11],
  BDD: [1e15, 1e17],
});

export const equation321 = defineClaim({
  id: 'gmres-ir5/eq-3.21',
  title: 'The backward error converges when (u_g + u_p κ(A)) (1 + κ(A) u_f) κ(A) is small',
  kind: 'order',
  calibration: `C = 4, where the paper has a multiple of n³. ${CONVERGENCE_READING} The largest constant in 980 random systems of order up to 32 was 1.0. Those inside the condition converged within 6 steps.`,
  source,
  where: '(3.21) and (2.7)',
  statement: String.raw`\begin{gathered} \min_k \frac{\|\widehat r - A \widehat d_k\|}{\|\widetilde A\| \|A\| \|\widehat d_k\| + \kappa(A) \|\widehat r\|} \le C u_s, \quad u_s = u_g + u_p \kappa(A) \\ u_s (1 + \kappa(A) u_f)\, \kappa(A) \ll 1 \implies \frac{\|b - A \widehat x\|}{\|A\| \|\widehat x\| + \|b\|} \le 2 (q u_r + u) \end{gathered}`,
  hypotheses: [
    ...CORRECTION_HYPOTHESES,
    'Refinement has u_r = u, since otherwise (3.20) is the weaker condition, and τ near u_g.',
  ],
  repair: SOUND_FACTORS_REPAIR,
  ...systems((variant) => gmresIrLimits(roundoffsOf(variant)).backward),
  cases: 24,
  prepare: (input) => ({ ...input, ur: input.u }),
  run: (input, machine) => ({ ...solveForCorrection(input, machine), run: refineToLimit(input, machine) }),
  extremal: () => [fixedSystem('BSD', 10, 3e3), fixedSystem('BDD', 2, 1)],
  measure(input, { factors, iterates, run }, ref) {
    const { system, tildeA } = withSoundFactors(input, factors, ref);
    const { kappa, normA, normB } = system;
    const [us, norms] = [solverRoundoff(input, system), tildeA.normInf().times(normA)];
    const error = leastOver(iterates, (d) =>
      system
        .residual(d)
        .normInf()
        .over(norms.times(ref.of(d).normInf()).plus(kappa.times(normB))),
    );
    const correction = atMost('weighted residual of the best iterate', error, us.times(4), { trivial: 1 });
    const left = us.times(kappa.times(roundoffOf(input.uf)).plus(1), kappa);
    return left.atMost(GATE) ? [correction, backwardLimitReached(system, input, run)] : [correction];
  },
  mutants: [runsIn('fp32', 'u'), nextLowerFormat('u_g')],
});
