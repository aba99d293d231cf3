/** Section 4.2.2: GMRES on the system preconditioned by the approximate factors. */
import type { LuFactors } from '../../src/algorithms/dense/lu.js';
import { hold } from '../../src/arithmetic/precision.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { Real, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { nextLowerFormat, runsIn } from '../../src/verify/mutants.js';
import { D, H, Q, S } from '../common/formats.js';
import { preconditioned } from '../common/refinement.js';
import { allIterates, leastOver } from '../gmres-ir5/iterates.js';
import {
  type ApproximateCase,
  factorize,
  factorized,
  fixedSaddle,
  gmresIr,
  gmresOn,
  LEVELS,
  type Levels,
  levelsOf,
  shrunkPivot,
  source,
  systems,
} from './systems.js';

export const GMRES_SETTINGS = [
  gmresIr(S, D, D),
  gmresIr(S, S, D),
  gmresIr(H, S, S),
  gmresIr(H, D, D),
  gmresIr(S, S, S),
];

export interface GmresLevels extends Levels {
  readonly LU: Enclosure;
  readonly tildeA: Enclosure;
  /** u_p ρ κ(A). */
  readonly products: Real;
  /** u_g + u_p ρ κ(A). */
  readonly us: Real;
}

export function gmresLevelsOf(ref: Oracle, input: ApproximateCase, factors: LuFactors): GmresLevels {
  const { u, ug = u, up = u } = input;
  const levels = levelsOf(ref, input, factors);
  const products = Real.max(1, levels.rho).times(roundoffOf(up), levels.system.kappa);
  assume(products.lessThan(1), 'u_p ρ κ(A) ≥ 1');
  return { ...levels, ...preconditioned(ref, input.A, factors), products, us: products.plus(roundoffOf(ug)) };
}

const NOT_NEARER_SINGULAR =
  '‖(L̂Û)⁻¹‖ ≤ 10 ‖A⁻¹‖. This hypothesis is ours: the errors of the solves are magnified by (L̂Û)⁻¹, and the bound has A⁻¹.';

function soundLevelsOf(ref: Oracle, input: ApproximateCase, factors: LuFactors): GmresLevels & { s: Enclosure } {
  const levels = gmresLevelsOf(ref, input, factors);
  const { LU, system } = levels;
  assume(LU.inverse().normInf().atMost(system.A.inverse().normInf().times(10)), 'L̂Û is far nearer to singular than A');
  assume(!system.normB.isZero(), 'the right-hand side is zero');
  return { ...levels, s: LU.solve(system.b.pickRows(factors.perm)) };
}

export const equation413 = defineClaim({
  id: 'sparse-ir/eq-4.13',
  title: 'Applying the preconditioner has an error of order u_p ρ κ(A)',
  kind: 'order',
  calibration: 'C = 10. On 1000 systems of order up to 28 the largest constants were 1.5 and 1.2.',
  source,
  where: '(4.13) and (4.14)',
  statement: String.raw`\|s - \widehat s\|_\infty \le C u_p \rho_n \kappa_\infty(A) \|s\|_\infty, \quad \|\operatorname{fl}(\widetilde A v) - \widetilde A v\|_2 \le C u_p \rho_n \kappa_\infty(A) \|\widetilde A\|_F \|v\|_2`,
  hypotheses: [LEVELS, 'u_p ρ κ(A) < 1.', NOT_NEARER_SINGULAR],
  ...systems(GMRES_SETTINGS, 1e5),
  run(input, machine) {
    const [{ factors, solve }, fp] = [factorize(input, machine), machine.arithmetic('u_p', input.up ?? D)];
    const v = hold(fp, input.b);
    return { factors, s: solve(v).approximate(), z: solve(v.multipliedBy(input.A.roundedTo(fp))).approximate() };
  },
  extremal: () => [shrunkPivot(gmresIr(S, D, D), 0.3, 1), fixedSaddle(gmresIr(S, D, D), 1e-4)],
  measure(input, computed, ref) {
    const { s, tildeA, products } = soundLevelsOf(ref, input, computed.factors);
    const [bound, scale] = [products.times(10), tildeA.normF().times(ref.of(input.b).normF())];
    return [
      atMost('‖s − ŝ‖ / ‖s‖', s.minus(computed.s).normInf().over(s.normInf()), bound, { trivial: 1 }),
      atMost('error of Ã v', tildeA.times(input.b).minus(computed.z).normF().over(scale), bound, { trivial: 1 }),
    ];
  },
  mutants: [runsIn('fp32', 'u_p'), nextLowerFormat('u_p')],
});

function iterated(
  input: ApproximateCase,
  machine: Machine,
  multiplied = input.A,
): { factors: LuFactors; iterates: Float64Array[] } {
  const M = factorize(input, machine);
  const { run, scale } = gmresOn({ ...input, A: multiplied }, M, machine, 0).solve(input.b);
  return { factors: M.factors, iterates: allIterates(run, scale) };
}

export const equation415 = defineClaim({
  id: 'sparse-ir/eq-4.15',
  title: 'GMRES has a backward error of order u_g + u_p ρ κ(A)',
  kind: 'order',
  calibration: 'C = 10 and 20. On 1000 systems of order up to 28 the largest constants were 2.9 and 5.9.',
  source,
  where: '(4.15) and (4.16)',
  statement: String.raw`\frac{\|s - \widetilde A \widehat d\|}{\|\widetilde A\| \|\widehat d\| + \|s\|} \le C u_s, \quad \frac{\|d - \widehat d\|}{\|\widehat d\|} \le 2 C u_s \kappa(\widetilde A), \quad u_s = u_g + u_p \rho_n \kappa(A)`,
  hypotheses: [LEVELS, 'u_p ρ κ(A) < 1.', NOT_NEARER_SINGULAR, 'GMRES runs for n steps, and its best iterate counts.'],
  ...systems([...GMRES_SETTINGS, gmresIr(S, D, Q)], 1e5),
  cases: 30,
  run: (input, machine) => iterated(input, machine),
  extremal: () => [shrunkPivot(gmresIr(S, D, D), 0.3, 1), fixedSaddle(gmresIr(S, S, D), 1e-3)],
  measure(input, { factors, iterates }, ref) {
    const { system, s, tildeA, us } = soundLevelsOf(ref, input, factors);
    const [normOfTildeA, normOfS] = [tildeA.normInf(), s.normInf()];
    const size = (d: Float64Array): Real => ref.of(d).normInf();
    const backward = leastOver(iterates, (d) =>
      s
        .minus(tildeA.times(d))
        .normInf()
        .over(normOfTildeA.times(size(d)).plus(normOfS)),
    );
    const forward = leastOver(iterates, (d) => system.x.minus(d).normInf().over(size(d)));
    return [
      atMost('backward error', backward, us.times(10), { trivial: 1 }),
      atMost('forward error', forward, us.times(20, tildeA.condition()), { trivial: 1 }),
    ];
  },
  mutants: [
    { name: 'GMRES multiplies by A + E', run: (input, machine) => iterated(input, machine, factorized(input)) },
    nextLowerFormat('u_g'),
  ],
});
