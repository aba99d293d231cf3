/** Section 3.1: what GMRES delivers in one step. */
import { explicitPreconditioner } from '../../src/algorithms/preconditioners/spai.js';
import type { Preconditioner } from '../../src/algorithms/refinement/solvers.js';
import { SparseMatrix } from '../../src/matrix/sparse.js';
import { countNonzeros } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { type Real, real, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost } from '../../src/verify/checks.js';
import { defineClaim, type Experiment } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { nextLowerFormat } from '../../src/verify/mutants.js';
import { allIterates, leastOver } from '../gmres-ir5/iterates.js';
import { fixedPattern, source } from './left-inverses.js';
import { FIVE_PRECISIONS, HSD, SDQ, type SpaiSystem, solverOn, storedInverse, systemOf, systems } from './systems.js';

interface Corrections {
  readonly P: SparseMatrix;
  /** Of GMRES on P A d = P b: all of them or, with a tolerance, the last. */
  readonly iterates: readonly Float64Array[];
}

function correct(input: SpaiSystem, machine: Machine, wrap = (right: Preconditioner) => right): Corrections {
  const { P } = storedInverse(input, machine);
  const { run, scale } = solverOn(
    SparseMatrix.fromDense(input.A),
    wrap(explicitPreconditioner(P)),
    input,
    machine,
  ).solve(input.b);
  return { P, iterates: input.tau > 0 ? [run.x.map((entry) => entry * scale)] : allIterates(run, scale) };
}

const exhaustive = { tau: 0 };

const corrections: Experiment<SpaiSystem, Corrections> = {
  ...systems([...FIVE_PRECISIONS.map((precisions) => ({ ...precisions, ...exhaustive })), HSD, SDQ]),
  run: (input, machine) => correct(input, machine),
};

const HYPOTHESES = [
  'A has no zero on its diagonal, and u_p κ∞(A) < 1.',
  'κ∞(P) ≤ 10 κ∞(A), which the paper assumes as κ(P) ≈ κ(A).',
  'With τ = 0, GMRES runs for n steps, and its best iterate counts.',
];

const TOLERANCE_TERM =
  'Our GMRES stops on a relative residual in the 2-norm, so √n τ is added, where (3.15) takes the maximum with τ.';

const EXTREMAL = (): SpaiSystem[] =>
  [HSD, SDQ].map((precisions) => systemOf(fixedPattern(12), { ...precisions, ...exhaustive }, 0.4));

/** Ã, and C (u_g + u_p κ(A)) + √n τ. */
function solverLevel(
  ref: Oracle,
  { A, b, ug, up, tau }: SpaiSystem,
  { P }: Corrections,
): { tildeA: Enclosure; level: Real } {
  const kappa = ref.of(A).condition();
  assume(kappa.times(roundoffOf(up)).lessThan(1), 'u_p κ(A) ≥ 1');
  assume(ref.of(P).condition().atMost(kappa.times(10)), 'P is far worse conditioned than A');
  assume(countNonzeros(b) > 0, 'the right-hand side is zero');
  const rounding = roundoffOf(ug)
    .plus(kappa.times(roundoffOf(up)))
    .times(10);
  return { tildeA: ref.of(P).times(A), level: rounding.plus(real(A.rows).sqrt().times(tau)) };
}

export const equation312 = defineClaim({
  id: 'spai-gmres-ir/eq-3.12',
  title: 'GMRES solves P A d = P r with a backward error of order u_g + u_p κ(A)',
  kind: 'order',
  calibration:
    'C = 10, where the paper has n³ √k. On 400 systems of order up to 24 the largest error was 0.24 of the bound.',
  source,
  where: '(3.12) and (3.15)',
  statement: String.raw`\frac{\|z - \widetilde A \widehat d\|_\infty}{\|\widetilde A\|_\infty \|\widehat d\|_\infty + \|z\|_\infty} \le C\, (u_g + u_p \kappa_\infty(A)) + \sqrt n\, \tau`,
  hypotheses: HYPOTHESES,
  repair: TOLERANCE_TERM,
  ...corrections,
  extremal: EXTREMAL,
  measure(input, output, ref) {
    const { tildeA, level } = solverLevel(ref, input, output);
    const z = ref.of(output.P).times(input.b);
    const [normOfTildeA, normOfZ] = [tildeA.normInf(), z.normInf()];
    const error = leastOver(output.iterates, (d) =>
      z
        .minus(tildeA.times(d))
        .normInf()
        .over(normOfTildeA.times(ref.of(d).normInf()).plus(normOfZ)),
    );
    return [atMost('backward error', error, level, { trivial: 1 })];
  },
  mutants: [nextLowerFormat('u_g'), nextLowerFormat('u_p')],
});

export const equation313 = defineClaim({
  id: 'spai-gmres-ir/eq-3.13',
  title: 'The correction has a relative error of order (u_g + u_p κ(A)) κ(Ã)',
  kind: 'order',
  calibration:
    'C = 10, where the paper has n³ √k. On 400 systems of order up to 24 the largest error was 0.48 of the bound.',
  source,
  where: '(3.13)',
  statement: String.raw`\frac{\|\widehat d - d\|_\infty}{\|d\|_\infty} \le \bigl(C\, (u_g + u_p \kappa_\infty(A)) + \sqrt n\, \tau\bigr)\, \kappa_\infty(\widetilde A)`,
  hypotheses: HYPOTHESES,
  repair: TOLERANCE_TERM,
  ...corrections,
  extremal: EXTREMAL,
  measure(input, output, ref) {
    const { tildeA, level } = solverLevel(ref, input, output);
    const d = ref.of(input.A).solve(input.b);
    const error = leastOver(output.iterates, (computed) => d.minus(computed).normInf());
    const bound = level.times(tildeA.condition());
    return [atMost('relative error', error.over(d.normInf()), bound, { trivial: 1 })];
  },
  mutants: [
    {
      name: 'the right-hand side is not multiplied by P',
      run(input, machine) {
        let calls = 0;
        return correct(input, machine, (right) => (v) => (calls++ === 0 ? v : right(v)));
      },
    },
    nextLowerFormat('u_g'),
  ],
});
