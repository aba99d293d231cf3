/** (3.17) and (3.18): what GMRES delivers in one step of refinement. */
import { type LuFactors, lu } from '../../src/algorithms/dense/lu.js';
import { atMost } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { nextLowerFormat } from '../../src/verify/mutants.js';
import { solverRoundoff } from '../common/convergence.js';
import { gmresOnFactors } from '../common/refinement.js';
import { allIterates, leastOver } from './iterates.js';
import {
  fixedSystem,
  SOUND_FACTORS,
  SOUND_FACTORS_REPAIR,
  source,
  systems,
  type VariantCase,
  withSoundFactors,
} from './variants.js';

export interface Corrections {
  readonly factors: LuFactors;
  /** d̂_k for every step k of GMRES, with b as the residual. */
  readonly iterates: readonly Float64Array[];
}

export function solveForCorrection(input: VariantCase, machine: Machine): Corrections {
  const factors = lu(input.A, machine.arithmetic('u_f', input.uf));
  const { run, scale } = gmresOnFactors(input, factors, machine, 0).solve(input.b);
  return { factors, iterates: allIterates(run, scale) };
}

export const CORRECTION_HYPOTHESES = [
  'u_p κ(A) < 1.',
  ...SOUND_FACTORS,
  'GMRES runs for n steps, and its best iterate counts.',
];

const corrections = {
  source,
  hypotheses: CORRECTION_HYPOTHESES,
  repair: SOUND_FACTORS_REPAIR,
  ...systems(),
  cases: 30,
  run: solveForCorrection,
  extremal: () => [fixedSystem('BSD', 12, 1e3), fixedSystem('BDD', 12, 10), fixedSystem('HDQ', 12, 1e12)],
};

export const equation317 = defineClaim({
  id: 'gmres-ir5/eq-3.17',
  title: 'GMRES solves the preconditioned system with a backward error of order u_g + u_p κ(A)',
  kind: 'order',
  calibration:
    'C = 10, where the paper has a multiple of n³. The largest constant in 896 random systems of order up to 32 was 3.7.',
  where: '(3.17)',
  statement: String.raw`\min_k \frac{\|s - \widetilde A \widehat d_k\|_\infty}{\|\widetilde A\|_\infty \|\widehat d_k\|_\infty + \|s\|_\infty} \le C\,(u_g + u_p \kappa_\infty(A))`,
  ...corrections,
  measure(input, { factors, iterates }, ref) {
    const { system, LU, tildeA } = withSoundFactors(input, factors, ref);
    const us = solverRoundoff(input, system);
    const s = LU.solve(system.b.pickRows(factors.perm));
    const [normOfTildeA, normOfS] = [tildeA.normInf(), s.normInf()];
    const error = leastOver(iterates, (d) => {
      const scale = normOfTildeA.times(ref.of(d).normInf()).plus(normOfS);
      return s.minus(tildeA.times(d)).normInf().over(scale);
    });
    return [atMost('backward error of the best iterate', error, us.times(10), { trivial: 1 })];
  },
  mutants: [nextLowerFormat('u_g'), nextLowerFormat('u_p')],
});

export const equation318 = defineClaim({
  id: 'gmres-ir5/eq-3.18',
  title: 'The correction has a relative error of order (u_g + u_p κ(A)) κ(Ã)',
  kind: 'order',
  calibration:
    'C = 20, where the paper has a multiple of n³. The largest constant in 695 random systems of order up to 32 was 4.3.',
  where: '(3.18)',
  statement: String.raw`\min_k \frac{\|d - \widehat d_k\|_\infty}{\|d\|_\infty} \le C\,(u_g + u_p \kappa_\infty(A))\, \kappa_\infty(\widetilde A)`,
  ...corrections,
  measure(input, { factors, iterates }, ref) {
    const { system, tildeA } = withSoundFactors(input, factors, ref);
    const bound = solverRoundoff(input, system).times(20, tildeA.condition());
    return [
      atMost(
        'forward error of the best iterate',
        leastOver(iterates, (d) => system.forwardError(d)),
        bound,
        { trivial: 1 },
      ),
    ];
  },
  mutants: [
    {
      name: 'the last basis vector is left out',
      run(input, machine) {
        const { factors, iterates } = solveForCorrection(input, machine);
        return { factors, iterates: iterates.slice(0, -1) };
      },
    },
    nextLowerFormat('u_g'),
  ],
});
