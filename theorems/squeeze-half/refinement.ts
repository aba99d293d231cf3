/** Algorithm 3.1 as a whole: when it converges, and when it stops. */
import { CONVERSIONS, type ConversionName } from '../../src/algorithms/scaling/conversion.js';
import { applyScaling, equilibrate } from '../../src/algorithms/scaling/equilibration.js';
import type { ScaledLu } from '../../src/algorithms/scaling/scaled-lu.js';
import {
  type ScaledRefinement,
  type ScaledRefinementOptions,
  scaledGmresIr,
} from '../../src/algorithms/scaling/scaled-refinement.js';
import { binadeOf } from '../../src/arithmetic/bits.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { normalVector, randsvd, withScaling } from '../../src/generators/random-matrices.js';
import type { Matrix } from '../../src/matrix/matrix.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { gamma, real, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost, satisfied } from '../../src/verify/checks.js';
import { defineClaim, type Experiment } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { MeasuredSystem } from '../../src/verify/measured-system.js';
import { nextLowerFormat } from '../../src/verify/mutants.js';
import {
  backwardLimitReached,
  CONVERGENCE_READING,
  forwardLimitReached,
  GATE,
  nearlySingularFactors,
  STEP_CAP,
} from '../common/convergence.js';
import { namesOf } from '../common/formats.js';
import { gmresTolerance, type SystemCase, seededSystem, storedSystem, systemsOf } from '../common/refinement.js';
import { assumeScalable, exactlyScaled, precisionsOf, REAL_RANGE, source } from './setting.js';

export interface ScaledCase extends SystemCase {
  readonly conversion: ConversionName;
}

export const SINGLE = { uf: 'fp16', u: 'fp32', ur: 'fp64' };
export const DOUBLE = { uf: 'fp16', u: 'fp64', ur: 'fp128' };

/** Table 3.1. */
const largestKappa = (u: string): number => (u === SINGLE.u ? 1e8 : 1e12);

export function solveScaled(
  { A, b, conversion, uf, u, ur }: ScaledCase,
  machine: Machine,
  options: Partial<ScaledRefinementOptions> = {},
): ScaledRefinement {
  assumeScalable(A);
  return scaledGmresIr(A, b, CONVERSIONS[conversion], {
    ...precisionsOf(machine, u, uf),
    residual: machine.precision('u_r', ur),
    ...options,
  });
}

/** M A = S (L̂Û)⁻¹ P (μ R A S) S⁻¹, a form in which the matrices that are solved with are well scaled. */
export function preconditionedMatrix(ref: Oracle, A: Matrix, factors: ScaledLu): Enclosure {
  const scaled = ref
    .of(factors.L)
    .times(factors.U)
    .solve(exactlyScaled(ref, A, factors).pickRows(factors.perm));
  const inverseOfS = ref.column(Array.from(factors.s, (x) => real(x).pow(-1)));
  return scaled
    .entrywiseTimes(A.map((_, i) => factors.s[i]))
    .entrywiseTimes(inverseOfS.rearranged(A.rows, A.cols, (_, j) => j));
}

const systems: Omit<Experiment<ScaledCase, never>, 'run'> = {
  generate(draw) {
    const [triple, rows, random] = [draw.pick([SINGLE, DOUBLE]), draw.size(12), draw.random()];
    const B = randsvd(random, {
      rows,
      kappa: draw.logUniform(1, largestKappa(triple.u) ** 0.6),
      mode: draw.pick([2, 3]),
    });
    const A = withScaling(random, B, draw.integer(0, 5), draw.integer(0, 2));
    const size = 10 ** draw.pick([0, 8, -8]);
    return {
      ...triple,
      A: A.map((a) => a * size),
      b: normalVector(random, rows),
      conversion: draw.pick(['equilibrate', 'symmetric', 'scalar']),
    };
  },
  cases: 30,
  prepare: storedSystem,
  fromMatrix: (A, random) =>
    systemsOf(A, random, [SINGLE, DOUBLE]).map((system) => ({ ...system, conversion: 'equilibrate' })),
  matrixTreatment: REAL_RANGE,
  // Both occur in fp16. If x₀ overflows, refinement starts from zero.
  tolerates: ['underflow', 'overflow'],
  plot: { axis: 'order n', x: ({ A }) => A.rows, series: ({ uf, u, ur }) => namesOf(uf, u, ur) },
};

/** With overflow and underflow tolerated in fp16, this keeps them out of the working precision. */
function assumeModerate({ normA, normB }: MeasuredSystem): void {
  assume(
    [normA, normB].every((norm) => norm.atMost(1e15) && !norm.atMost(1e-15)),
    '‖A‖ or ‖b‖ is beyond 1e±15',
  );
}

const MODERATE = '‖A‖ and ‖b‖ lie between 1e-15 and 1e15.';

const illConditioned = (): ScaledCase[] => [
  { ...seededSystem(SINGLE, 8, 1e5), conversion: 'equilibrate' },
  { ...seededSystem(DOUBLE, 8, 1e10), conversion: 'symmetric' },
];

export const table31 = defineClaim({
  id: 'squeeze-half/table-3.1',
  title: 'GMRES-IR on scaled fp16 factors converges when u κ(M A) is small',
  kind: 'order',
  calibration: `${CONVERGENCE_READING} All 931 random systems of order up to 24 that met the hypotheses did so within 2 steps.`,
  source,
  where: 'Table 3.1 and Section 4',
  statement: String.raw`\kappa_\infty(M A)\, u \ll 1 \implies \frac{\|x - \widehat x\|}{\|x\|} \le 4 (p u_r \operatorname{cond}(A, x) + u), \quad \frac{\|b - A \widehat x\|}{\|A\| \|\widehat x\| + \|b\|} \le 2 (p u_r + u)`,
  hypotheses: [
    'κ(A) ≤ 1e8 for (half, single, double), and 1e12 for (half, double, quad).',
    `u κ(M A) ≤ ${GATE}, as measured. The factors are finite, with no zero pivot.`,
    'GMRES runs to a tolerance near u, and refinement goes on beyond (4.1).',
    MODERATE,
  ],
  repair:
    'The condition on κ(M A), which Section 4 gives, is required as well. The componentwise backward error is not checked.',
  ...systems,
  run: (input, machine) =>
    solveScaled(input, machine, { tolerance: gmresTolerance(input.u), target: 0, maxSteps: STEP_CAP }),
  extremal: illConditioned,
  measure(input, run, ref) {
    const system = new MeasuredSystem(ref, input.A, input.b);
    assumeModerate(system);
    assume(system.kappa.atMost(largestKappa(input.u)), 'κ(A) is beyond Table 3.1');
    assume(
      preconditionedMatrix(ref, input.A, run.factors)
        .condition()
        .atMost(GATE / unitRoundoff(input.u)),
      `u κ(M A) > ${GATE}`,
    );
    return [forwardLimitReached(system, input, run), backwardLimitReached(system, input, run)];
  },
  mutants: [nextLowerFormat('u_r'), nextLowerFormat('u')],
  errata: [
    {
      name: 'no-guarantee',
      stated: String.raw`\kappa_\infty(A) \le 10^8 \implies \text{convergence in (half, single, double)}`,
      explanation:
        'The table rests on (8.3) of Carson and Higham, which fails when the factors are nearly singular. A = [1 1 0; 1 1+2⁻¹¹ t; 0 t 1] with t = 2⁻²² has κ(A) near 8200. After Algorithm 2.1 its fp16 factors are finite, with no zero pivot, and refinement does not converge.',
      repair: 'Ask for u κ(M A) ≪ 1.',
      counterexample: (): ScaledCase => ({ ...nearlySingularFactors(SINGLE, 2 ** -22), conversion: 'clamp' }),
      run: (input, machine) => solveScaled(input, machine, { tolerance: 0, target: 0, maxSteps: 100 }),
      measure(input, run, ref) {
        const system = new MeasuredSystem(ref, input.A, input.b);
        assume(system.kappa.atMost(1e8), 'κ(A) is beyond Table 3.1');
        return [forwardLimitReached(system, input, run)];
      },
    },
  ],
});

export const equation41 = defineClaim({
  id: 'squeeze-half/eq-4.1',
  title: 'Refinement stops at the first iterate whose backward error is at most n u',
  kind: 'identity',
  source,
  where: '(4.1)',
  statement: String.raw`\text{stop} \iff \frac{\|b - A \widehat x_i\|_\infty}{\|A\|_\infty \|\widehat x_i\|_\infty + \|b\|_\infty} \le n u`,
  hypotheses: [
    'A and b are those of the original system.',
    'The test is itself computed, so it may go either way within its own rounding error of n u.',
    'On a badly scaled matrix the test is weak: it can accept an iterate with no correct digit.',
    MODERATE,
  ],
  ...systems,
  run: (input, machine) => solveScaled(input, machine),
  extremal: illConditioned,
  measure({ A, b, u, ur }, { x0, steps, stop }, ref) {
    const system = new MeasuredSystem(ref, A, b);
    assumeModerate(system);
    const target = roundoffOf(u).times(A.rows);
    const doubt = gamma(system.p, roundoffOf(ur)).plus(target.times(gamma(A.rows + 6, roundoffOf('fp64'))));
    const errors = [x0, ...steps.map(({ next }) => next)].map((x) => system.backwardError(x));
    const [rejected, accepted] = stop === 'converged' ? [errors.slice(0, -1), errors.slice(-1)] : [errors, []];
    return [
      ...rejected.map((error, i) => satisfied(`iterate ${i} was rightly rejected`, target.minus(doubt).atMost(error))),
      ...accepted.map((error) => atMost('backward error of the accepted iterate', error, target.plus(doubt))),
    ];
  },
  mutants: [
    {
      name: 'the test is made on the scaled system',
      run(input, machine) {
        assumeScalable(input.A);
        const fp = machine.arithmetic('u', 'fp64');
        const r = equilibrate(input.A, fp).r.map((x) => binadeOf(x));
        const A = applyScaling(input.A, { r, s: r.map(() => 1) }, fp);
        return solveScaled({ ...input, A, b: input.b.map((entry, i) => entry * r[i]) }, machine);
      },
    },
    {
      name: 'the test is for n² u',
      run: (input, machine) => solveScaled(input, machine, { target: input.A.rows ** 2 * unitRoundoff(input.u) }),
    },
  ],
});
