/** Section 3: what GMRES delivers in one step, and when refinement converges. */
import { lu } from '../../src/algorithms/dense/lu.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { range } from '../../src/matrix/vector.js';
import { Real, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost } from '../../src/verify/checks.js';
import { defineClaim, type Experiment } from '../../src/verify/claim.js';
import { nextLowerFormat } from '../../src/verify/mutants.js';
import { UNBOUNDED_EXPONENT } from '../common/formats.js';
import { drawSystem, gmresOnFactors, labelOf, preconditioned, refineOnLu, systemsOf } from '../common/refinement.js';
import {
  fixedSystem,
  largestKappa,
  solverRoundoff,
  source,
  VARIANTS,
  type VariantCase,
  variantOf,
} from './variants.js';

const systems: Omit<Experiment<VariantCase, never>, 'run'> = {
  generate(draw) {
    const variant = draw.pick(VARIANTS);
    return { ...drawSystem(draw, variant, 20, largestKappa(variant)), ...variant };
  },
  fromMatrix: (A, random) => systemsOf(A, random, ['BSD', 'HSD', 'HDD', 'SDQ'].map(variantOf)) as VariantCase[],
  matrixTreatment: UNBOUNDED_EXPONENT,
  plot: { axis: 'order n', x: ({ A }) => A.rows, series: ({ ug }) => `u_g = 2^${Math.log2(unitRoundoff(ug))}` },
};

export const equation317 = defineClaim({
  id: 'gmres-ir5/eq-3.17',
  title: 'GMRES solves the preconditioned system with a backward error of order u_g + u_p κ(A)',
  kind: 'order',
  calibration: 'C = 10, where the paper has a multiple of n³.',
  source,
  where: '(3.17)',
  statement: String.raw`\min_k \frac{\|s - \widetilde A \widehat d_k\|_\infty}{\|\widetilde A\|_\infty \|\widehat d_k\|_\infty + \|s\|_\infty} \le C\,(u_g + u_p \kappa_\infty(A))`,
  hypotheses: [
    'u_p κ(A) < 1.',
    '‖(L̂Û)⁻¹‖ ≤ 10 ‖A⁻¹‖.',
    'GMRES runs for n steps, and its best iterate counts.',
    'No pivot is zero.',
  ],
  repair: 'The bound on ‖(L̂Û)⁻¹‖ is implicit in the proof of (3.13).',
  ...systems,
  run(input, machine) {
    const factors = lu(input.A, machine.arithmetic('u_f', input.uf));
    const { run, scale } = gmresOnFactors(input, factors, machine, 0).solve(input.b);
    return { factors, iterates: range(run.iterations, 1).map((k) => run.iterate(k).map((entry) => entry * scale)) };
  },
  extremal: () => [fixedSystem('BSD', 12, 1e3), fixedSystem('BDD', 12, 10), fixedSystem('HDQ', 12, 1e12)],
  measure(input, { factors, iterates }, ref) {
    const A = ref.of(input.A);
    const us = solverRoundoff(input, A);
    const { LU, tildeA } = preconditioned(ref, input.A, factors);
    assume(LU.inverse().normInf().atMost(A.inverse().normInf().times(10)), 'L̂Û is far nearer to singular than A');
    assume(iterates.length > 0, 'the right-hand side is zero');
    const s = LU.solve(ref.of(input.b).pickRows(factors.perm));
    const [normOfTildeA, normOfS] = [tildeA.normInf(), s.normInf()];
    const [first, ...rest] = iterates.map((d) =>
      s
        .minus(tildeA.times(d))
        .normInf()
        .over(normOfTildeA.times(ref.of(d).normInf()).plus(normOfS)),
    );
    return [atMost('backward error of the best iterate', Real.min(first, ...rest), us.times(10), { trivial: 1 })];
  },
  mutants: [nextLowerFormat('u_g'), nextLowerFormat('u_p')],
});

export const equation319 = defineClaim({
  id: 'gmres-ir5/eq-3.19',
  title: 'GMRES-IR in five precisions converges when (u_g + u_p κ(A)) κ(Ã) is small',
  kind: 'order',
  calibration: '"≪ 1" is read as at most 0.1, and convergence as a forward error of 4u within 15 steps.',
  source,
  where: '(3.19)',
  statement: String.raw`(u_g + u_p \kappa(A))\, \kappa(\widetilde A) \ll 1 \implies \frac{\|x - \widehat x\|_2}{\|x\|_2} \le 4 u`,
  hypotheses: [
    '(u_g + u_p κ(A)) κ(Ã) ≤ 0.1, with both condition numbers measured.',
    'u_r = u².',
    'τ is near u_g.',
    'No pivot is zero.',
  ],
  ...systems,
  cases: 60,
  plot: { axis: 'order n', x: ({ A }) => A.rows, series: (input) => labelOf(input).split(',')[0] },
  run: (input, machine) => refineOnLu(input, machine, 15),
  extremal: () => [fixedSystem('BBS', 10, 30), fixedSystem('BSD', 10, 1e6), fixedSystem('SDD', 10, 1e10)],
  measure(input, { factors, x0, steps }, ref) {
    const A = ref.of(input.A);
    const lambda = solverRoundoff(input, A).times(preconditioned(ref, input.A, factors).tildeA.condition());
    assume(lambda.atMost(0.1), '(u_g + u_p κ(A)) κ(Ã) > 0.1');
    const x = A.solve(input.b);
    const least = Real.min(x.minus(x0).normF(), ...steps.map(({ next }) => x.minus(next).normF()));
    return [
      atMost('least forward error in 15 steps', least, roundoffOf(input.u).times(4, x.normF()), {
        relativeTo: x.normF(),
      }),
    ];
  },
  mutants: [nextLowerFormat('u_r'), nextLowerFormat('u')],
});
