/** Section 4.2.1: one solve with the approximate factors. */
import type { LuFactors } from '../../src/algorithms/dense/lu.js';
import { directSolver } from '../../src/algorithms/refinement/solvers.js';
import { assume, atMost } from '../../src/verify/checks.js';
import { defineClaim, type Experiment } from '../../src/verify/claim.js';
import { nextLowerFormat } from '../../src/verify/mutants.js';
import { D, S } from '../common/formats.js';
import {
  type ApproximateCase,
  DIRECT,
  factorize,
  fixedSaddle,
  LEVELS,
  levelsOf,
  luIr,
  shrunkPivot,
  source,
  systems,
} from './systems.js';

const solves: Experiment<ApproximateCase, { factors: LuFactors; d: Float64Array }> = {
  ...systems(DIRECT, 1e5),
  run(input, machine) {
    const { factors, solve } = factorize(input, machine);
    return { factors, d: directSolver(solve, machine.arithmetic('substitutions', input.uf)).solve(input.b).d };
  },
};

const extremal = (): ApproximateCase[] => [
  shrunkPivot(luIr(D), 0.2),
  fixedSaddle(luIr(S), 1e-4),
  fixedSaddle(luIr(D), 1e-10),
];

export const equation410 = defineClaim({
  id: 'sparse-ir/eq-4.10',
  title: 'One solve has a forward error of order (ε + ρ u_f) κ(A)',
  kind: 'order',
  calibration: 'C = 4 √n. On 1000 systems of order up to 28 the largest error was 0.26 of the bound.',
  source,
  where: '(4.10)',
  statement: String.raw`\frac{\|d - \widehat d\|}{\|\widehat d\|} \le C\, (\varepsilon + \rho_n u_f)\, \kappa(A)`,
  hypotheses: [LEVELS, 'No underflow, no overflow and no zero pivot.'],
  ...solves,
  extremal,
  measure(input, { factors, d }, ref) {
    const { system, t } = levelsOf(ref, input, factors);
    assume(!system.normB.isZero(), 'the right-hand side is zero');
    const error = system.x.minus(d).normInf().over(ref.of(d).normInf());
    return [atMost('‖d − d̂‖ / ‖d̂‖', error, t.times(4, Math.sqrt(d.length), system.kappa), { trivial: 1 })];
  },
  mutants: [nextLowerFormat('substitutions'), nextLowerFormat('u_f')],
});

export const equation411 = defineClaim({
  id: 'sparse-ir/eq-4.11',
  title: 'One solve has a backward error of order ε + ρ u_f',
  kind: 'order',
  calibration: 'C = 4 √n. On 1000 systems of order up to 28 the largest error was 0.17 of the bound.',
  source,
  where: '(4.11)',
  statement: String.raw`\|\widehat r - A \widehat d\| \le C\, (\varepsilon + \rho_n u_f)\, (\|A\| \|\widehat d\| + \|\widehat r\|)`,
  hypotheses: [LEVELS, 'No underflow, no overflow and no zero pivot.'],
  ...solves,
  extremal,
  measure(input, { factors, d }, ref) {
    const { system, t } = levelsOf(ref, input, factors);
    return [atMost('backward error', system.backwardError(d), t.times(4, Math.sqrt(d.length)), { trivial: 1 })];
  },
  mutants: [nextLowerFormat('substitutions'), nextLowerFormat('u_f')],
});
