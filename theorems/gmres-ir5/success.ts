/** The experiment of Section 4.1: how often refinement reaches full accuracy on randsvd matrices. */
import { replacingZeroPivots } from '../../src/algorithms/dense/lu.js';
import type { StoppingRule } from '../../src/algorithms/refinement/refine.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { Random } from '../../src/arithmetic/random.js';
import { normalVector, randsvd } from '../../src/generators/random-matrices.js';
import { plainNorm, range } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import { satisfied } from '../../src/verify/checks.js';
import type { Claim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { type Refined, refineOnLu, type SystemCase } from '../common/refinement.js';
import { methodOf, nameOf } from './variants.js';

export type LinearSystem = Pick<SystemCase, 'A' | 'b'>;

export function paperSystem(random: Random, rows: number, kappa: number): LinearSystem {
  return { A: randsvd(random, { rows, kappa, mode: 2 }), b: normalVector(random, rows) };
}

/** The paper names no policy for zero pivots, and its success rates need one. */
export function attempt(
  name: string,
  system: LinearSystem,
  machine: Machine,
  maxSteps: number,
  stopping?: StoppingRule,
): Refined {
  const method = methodOf(name);
  return refineOnLu({ ...method, ...system }, machine, maxSteps, {
    ...replacingZeroPivots(system.A, unitRoundoff(method.uf)),
    stopping,
  });
}

/** Whether the error is at most 4.44e-16 in the 2-norm. Doubles first rule out the iterates that are far off. */
export function isAccurate(x: Enclosure, iterate: Float64Array): boolean {
  const { data } = x.approximate();
  if (!(plainNorm(data.map((entry, i) => entry - iterate[i])) < 1e-14 * plainNorm(data))) return false;
  return x
    .minus(iterate)
    .normF()
    .atMost(x.normF().times(2 ** -51));
}

function succeeded(x: Enclosure, { steps }: Refined): boolean {
  return steps.toReversed().some(({ next }) => isAccurate(x, next));
}

/** One point of a success curve, where the method must mostly succeed or mostly fail. */
export interface CurvePoint {
  readonly method: string;
  readonly kappa: number;
  readonly succeeds: boolean;
}

export type Trials = readonly (LinearSystem & Refined)[];

const [ORDER, TRIALS, EXCEPTIONS, STEPS] = [16, 10, 2, 30];

function runTrials({ method, kappa }: CurvePoint, machine: Machine): Trials {
  const random = new Random(1);
  return range(TRIALS).map(() => {
    const system = paperSystem(random, ORDER, kappa);
    return { ...system, ...attempt(method, system, machine, STEPS) };
  });
}

/**
 * Adds to a claim two points of each method's success curve: a κ₂(A) before its edge, and one beyond. The first exposes
 * a precision that is too low, which a sufficient condition is too cautious to see, and the second one that is too high.
 */
export function withSuccessCurves<Case extends SystemCase>(
  claim: Claim<Case, Refined>,
  edges: Readonly<Record<string, readonly [succeeds: number, fails: number]>>,
): Claim<Case | CurvePoint, Refined | Trials> {
  const isPoint = (input: Case | CurvePoint): input is CurvePoint => 'method' in input;
  const orTrials =
    (run: typeof claim.run) =>
    (input: Case | CurvePoint, machine: Machine): Refined | Trials =>
      isPoint(input) ? runTrials(input, machine) : run(input, machine);
  const points = Object.entries(edges).flatMap(([method, kappas]) =>
    kappas.map((kappa, k) => ({ method, kappa, succeeds: k === 0 })),
  );
  const listed = Object.entries(edges).map(
    ([method, kappas]) => `${nameOf(method)} ${kappas.map((kappa) => `1e${Math.log10(kappa)}`).join(' and ')}`,
  );
  return {
    ...claim,
    hypotheses: [
      ...claim.hypotheses,
      `Also checked, on ${TRIALS} fixed systems of order ${ORDER}, made as in Section 4.1, with ${STEPS} steps: at least ${TRIALS - EXCEPTIONS} converge at the first κ₂(A), and at most ${EXCEPTIONS} at the second. ${listed.join('; ')}.`,
    ],
    prepare: (input) => (isPoint(input) ? input : (claim.prepare?.(input) ?? input)),
    run: orTrials(claim.run),
    extremal: () => [...claim.extremal(), ...points],
    measure(input, output, ref) {
      if (!isPoint(input)) return claim.measure(input, output as Refined, ref);
      const count = (output as Trials).filter((trial) => succeeded(ref.of(trial.A).solve(trial.b), trial)).length;
      const label = `${input.method} at κ₂ = ${input.kappa}: ${count} of ${TRIALS} converge`;
      return [satisfied(label, (input.succeeds ? TRIALS - count : count) <= EXCEPTIONS)];
    },
    mutants: claim.mutants.map((mutant) => ({ ...mutant, run: mutant.run && orTrials(mutant.run) })),
  };
}
