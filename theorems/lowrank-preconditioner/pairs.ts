/** Pairs of a matrix A and an approximation M, and the quantities of section 3. */
import { lu } from '../../src/algorithms/dense/lu.js';
import { approximateLu } from '../../src/algorithms/preconditioners/approximate-lu.js';
import { type ErrorRankEstimates, errorRankEstimates } from '../../src/algorithms/preconditioners/error-rank.js';
import {
  denseFactorization,
  type Factorization,
  productOfFactors,
} from '../../src/algorithms/preconditioners/factorization.js';
import { incompleteLu } from '../../src/algorithms/preconditioners/incomplete-lu.js';
import { largestMagnitude } from '../../src/arithmetic/arithmetic.js';
import type { Draw } from '../../src/generators/draw.js';
import { drawRandsvd } from '../../src/generators/families.js';
import { normalMatrix } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { Real, real } from '../../src/reference/real.js';
import { Undecided } from '../../src/reference/signals.js';
import { assume, type Check } from '../../src/verify/checks.js';
import type { Experiment, Mutant, Source } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { D, H } from '../common/formats.js';
import { assumeSquare } from '../common/measures.js';

export const source: Source = {
  authors: 'N. J. Higham and T. Mary',
  title: 'A New Preconditioner that Exploits Low-Rank Approximations to Factorization Error',
  version: 'preprint of 22 August 2018',
};

export const METHODS = ['fp16', 'fp16, no pivoting', 'ILU', 'BLR'] as const;

/** One of the paper's sources of M. ILU and BLR run in fp64, with the threshold τ. */
export interface Approximation {
  readonly method: (typeof METHODS)[number];
  readonly tau: number;
}

export const HALF: Approximation = { method: 'fp16', tau: 0 };

export function factorize(A: Matrix, { method, tau }: Approximation, machine: Machine): Factorization {
  if (method === 'BLR') return approximateLu(A, machine.arithmetic('u_f', D), { blrThreshold: tau });
  if (method === 'ILU') return denseFactorization(incompleteLu(A, machine.arithmetic('u_f', D), tau));
  const low = machine.arithmetic('u_f', H);
  // Cancellation to an exact zero is common in fp16. Such a pivot becomes one rounding error.
  const replacePivot = (pivot: number): number => pivot || low.u * largestMagnitude(A.data);
  return denseFactorization(lu(A, low, { pivoting: method === 'fp16' ? 'partial' : 'none', replacePivot }));
}

export function drawApproximation(draw: Draw): Approximation {
  return { method: draw.pick(METHODS), tau: draw.logUniform(1e-3, 0.1) };
}

/** M is given, or it is the product of computed factors. */
export interface PairCase {
  readonly A: Matrix;
  readonly M: Matrix | Approximation;
}

export interface Estimated extends ErrorRankEstimates {
  readonly M: Matrix;
}

export const pairs: Experiment<PairCase, Estimated> = {
  generate(draw) {
    const n = draw.size(8, 2);
    const A = drawRandsvd(draw, n, n, 1e5);
    const kind = draw.pick(['added', 'multiplied', 'factorized']);
    if (kind === 'factorized') return { A, M: drawApproximation(draw) };
    const [size, G] = [draw.logUniform(1e-4, 1), normalMatrix(draw.random(), n)];
    const change = kind === 'added' ? G : A.times(G);
    return { A, M: A.map((a, i, j) => a + size * change.get(i, j)) };
  },
  cases: 30,
  fromMatrix(A) {
    assumeSquare(A);
    return [HALF, { method: 'ILU', tau: 1e-3 } as const].map((M) => ({ A, M }));
  },
  matrixTreatment: 'M comes from LU in fp16 with an unbounded exponent, and from incomplete LU with τ = 1e-3.',
  run(input, machine) {
    const M = input.M instanceof Matrix ? input.M : productOfFactors(factorize(input.A, input.M, machine).factors);
    return { M, ...errorRankEstimates(input.A, M, machine.arithmetic('u', D)) };
  },
  plot: { axis: 'order n', x: ({ A }) => A.rows, series: ({ M }) => (M instanceof Matrix ? 'given M' : M.method) },
};

export function misestimating(
  name: string,
  change: (right: Estimated) => Partial<Estimated>,
): Mutant<PairCase, Estimated> {
  return {
    name,
    run(input, machine) {
      const right = pairs.run(input, machine);
      return { ...right, ...change(right) };
    },
  };
}

export const PAIR_HYPOTHESES = [
  'A and M are nonsingular, and differ. Norms are 2-norms.',
  'M may be any matrix, so this cannot detect a bad factorization. A product of factors is stored in fp64.',
  'An index at which the two sides agree to the accuracy of the reference is left out.',
  'Where n u κ∞ ≤ 2⁻²⁰ for A and M, the bound is checked again with the constants that the library estimates in fp64, which are granted a factor 1 + 2⁻¹².',
];

export interface ExactPair {
  readonly A: Enclosure;
  readonly M: Enclosure;
  readonly deltaA: Enclosure;
  readonly E: Enclosure;
  betaG(): Real;
  betaS(): Real;
  mu(): Real;
  /** The exact constant and, where it can be trusted, its estimate, each with words for a label. */
  both(exact: Real, estimate: number): [string, Real][];
}

export function exactPair(ref: Oracle, matrix: Matrix, approximation: Matrix): ExactPair {
  assume(
    matrix.data.some((a, k) => a !== approximation.data[k]),
    'M = A',
  );
  const [A, M] = [ref.of(matrix), ref.of(approximation)];
  const deltaA = A.minus(M);
  const E = M.solve(deltaA);
  const trusted = Real.max(A.condition(), M.condition())
    .times(A.rows)
    .atMost(2 ** 33);
  return {
    ...{ A, M, deltaA, E },
    betaG: () => A.solve(deltaA).norm2().plus(1),
    betaS: () => E.norm2().plus(1),
    mu: () => M.inverse().norm2().times(deltaA.norm2()).over(E.norm2()),
    both: (exact, estimate) =>
      trusted && estimate !== Infinity
        ? [
            ['', exact],
            [', estimated constant', real(estimate).times(1 + 2 ** -12)],
          ]
        : [['', exact]],
  };
}

/** ε_k(X) for k = 1 to n − 1. At k = n it is zero. */
export function accuracies(X: Enclosure): Real[] {
  const [first, ...rest] = X.singularValues();
  return rest.map((sigma) => sigma.over(first));
}

/** The comparisons that can be decided. The bounds are attained, and no enclosure can confirm an equality. */
export function whereDecided(comparisons: readonly (() => Check)[]): Check[] {
  const checks = comparisons.flatMap((compare) => {
    try {
      return [compare()];
    } catch (signal) {
      if (signal instanceof Undecided) return [];
      throw signal;
    }
  });
  if (checks.length === 0 && comparisons.length > 0) throw new Undecided('the two sides agree at every index');
  return checks;
}

/** Matrix (3.10), for which the error of LU in fp16 is not of low rank. */
export const SHARP_EXAMPLE = Matrix.fromRows([
  [0.70262059, 0.10163234, -0.42912567, -0.09693864, 0.25863816],
  [-0.56142448, 0.09716073, -0.79799236, 0.15351272, 0.14026396],
  [-0.07776207, -0.25317885, 0.27700267, 0.60226171, 0.68688885],
  [0.2303934, 0.44918023, -0.07276241, -0.0592891, 0.43898931],
  [0.31561248, -0.71961953, -0.31980583, 0.21672135, -0.19520101],
]);
