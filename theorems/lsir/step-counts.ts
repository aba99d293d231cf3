/** The experiment of section 4: steps and inner iterations until x and r are accurate. */
import { type LeastSquaresIterate, LSIR_METHODS, refineLeastSquares } from '../../src/algorithms/least-squares/lsir.js';
import { whenNothingChanges } from '../../src/algorithms/refinement/refine.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { precisionOf } from '../../src/arithmetic/precision.js';
import type { Random } from '../../src/arithmetic/random.js';
import { normalVector } from '../../src/generators/random-matrices.js';
import type { AnyMatrix } from '../../src/matrix/sparse.js';
import { plainNorm } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { type Comparison, shape, withinDistance, withinFactor } from '../../src/verify/reproduction.js';
import type { Triple } from './problems.js';

/** Steps, and inner iterations in all. A failure has infinitely many. */
export type Count = readonly [steps: number, iterations: number];

export const FAILS: Count = [Infinity, Infinity];

export const METHOD_NAMES = LSIR_METHODS.map((method) => method.toUpperCase());

/** The count of each method, for a normal b of unit norm. */
export function countsFor(given: AnyMatrix, { uf, u, ur }: Triple, random: Random, ref: Oracle): Count[] {
  const [factorization, working, residual] = [new Arithmetic(uf), new Arithmetic(u), precisionOf(ur)];
  const [A, direction] = [given.roundedTo(working), normalVector(random, given.rows)];
  const b = working.divided(direction, plainNorm(direction));
  const transposed = ref.of(A).transpose();
  const x = transposed.times(A).solve(transposed.times(b));
  const r = ref.of(b).minus(ref.of(A).times(x));
  const isNear = (computed: Float64Array, exact: Enclosure): boolean =>
    exact
      .minus(computed)
      .normF()
      .upper.lte(exact.normF().times(2 * working.u).lower);
  const isAccurate = (iterate: LeastSquaresIterate): boolean => isNear(iterate.x, x) && isNear(iterate.r, r);
  const shared = { factorization, working, residual, isAccurate, stopping: whenNothingChanges };
  const { alpha } = refineLeastSquares(A, b, { ...shared, method: 'lsir', maxSteps: 0 });
  return LSIR_METHODS.map((method) => {
    const options = { ...shared, method, alpha, maxIterations: Math.min(A.rows + A.cols, 400) };
    const { iterates, stop } = refineLeastSquares(A, b, { ...options, maxSteps: method === 'lsir' ? 40 : 15 });
    return stop === 'converged'
      ? [iterates.length - 1, iterates.reduce((sum, step) => sum + step.iterations, 0)]
      : FAILS;
  });
}

/** For each method, the middle one of several runs. */
export function medians(runs: readonly (readonly Count[])[]): Count[] {
  return METHOD_NAMES.map(
    (_, k) => runs.map((run) => run[k]).sort((a, b) => a[1] - b[1] || a[0] - b[0] || 0)[runs.length >> 1],
  );
}

function show([steps, iterations]: Count): string {
  return steps === Infinity ? '–' : iterations === 0 ? `${steps}` : `${steps} (${iterations})`;
}

export function tableRow(label: string, published: readonly Count[], ours: readonly Count[]): string[] {
  return [label, ...ours.map((count, k) => `${show(count)} [${show(published[k])}]`)];
}

/** A step more or less can double the total of inner iterations, so those are compared per step. */
export function compareCounts(label: string, published: readonly Count[], ours: readonly Count[]): Comparison[] {
  return METHOD_NAMES.flatMap((method, k) => {
    const [name, [steps, iterations], [ourSteps, ourIterations]] = [`${label}, ${method}`, published[k], ours[k]];
    if (Math.max(steps, ourSteps) === Infinity)
      return [shape(name, show(published[k]), show(ours[k]), steps === ourSteps)];
    if (iterations === 0) return [withinFactor(`${name}: steps`, steps, ourSteps, 2)];
    return [
      withinDistance(`${name}: steps`, steps, ourSteps, 1),
      withinFactor(`${name}: iterations a step`, iterations / steps, ourIterations / ourSteps, 2),
    ];
  });
}
