/** The cases and constants that the claims about BLR LU share. */
import { type BlrFactors, type BlrStrategy, blrLu } from '../../src/algorithms/blr/blr-lu.js';
import { largestRank } from '../../src/algorithms/blr/blr-matrix.js';
import { flatTree } from '../../src/algorithms/lowrank/cluster-tree.js';
import type { Draw } from '../../src/generators/draw.js';
import { drawSquare } from '../../src/generators/families.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { type Real, real } from '../../src/reference/real.js';
import type { Experiment, Source } from '../../src/verify/claim.js';
import { D, namesOf, S, storedIn, UNBOUNDED_EXPONENT } from '../common/formats.js';
import { assumeSquare } from '../common/measures.js';

export const source: Source = {
  authors: 'N. J. Higham and T. Mary',
  title: 'Solving block low-rank linear systems by LU factorization is numerically stable',
  version: 'MIMS EPrint 2019.15, 9 September 2019',
};

export interface BlrCase extends BlrStrategy {
  readonly A: Matrix;
  readonly b: number;
  readonly format: string;
}

export function drawBlrCase(draw: Draw, variant: BlrStrategy['variant']): BlrCase {
  const [n, format] = [draw.size(36), draw.pick([D, D, S])];
  const scale = 2 ** draw.pick([0, 10, -10]);
  return {
    A: drawSquare(draw, n, ['poisson', 'kernel', 'dominant', 'spd', 'randsvd']).map((a) => a * scale),
    b: Math.ceil(n / draw.integer(2, 5)),
    format,
    epsilon: draw.logUniform(1e-2, format === D ? 1e-12 : 1e-5),
    variant,
    threshold: draw.pick(['global', 'local']),
    recompress: draw.boolean(),
  };
}

export function casesFromMatrix(A: Matrix, variant: BlrStrategy['variant']): BlrCase[] {
  assumeSquare(A);
  const b = Math.ceil(A.rows / Math.ceil(Math.sqrt(A.rows) / 3));
  return [
    { A, b, format: D, epsilon: 1e-8, variant, threshold: 'global', recompress: false },
    { A, b, format: D, epsilon: 1e-4, variant, threshold: 'local', recompress: false },
  ];
}

export function factorizations(variant: BlrStrategy['variant']): Experiment<BlrCase, BlrFactors> {
  return {
    generate: (draw) => drawBlrCase(draw, variant),
    prepare: (input) => ({ ...input, A: storedIn(input.format, input.A) }),
    fromMatrix: (A) => casesFromMatrix(A, variant),
    matrixTreatment: UNBOUNDED_EXPONENT,
    run: (input, machine) =>
      blrLu(input.A, flatTree(input.A.rows, input.b), input, machine.arithmetic('u', input.format)),
    plot: {
      axis: 'ε',
      x: ({ epsilon }) => epsilon,
      series: ({ threshold, format }) => `${threshold}, ${namesOf(format)}`,
    },
  };
}

/** The identity, with a tail just under the global threshold in every other block. It attains √(p (p − 1)) ε ‖A‖. */
export function tailsEverywhere(p: number): BlrCase {
  const epsilon = 2 ** -20;
  const tail = 0.999 * epsilon * Math.sqrt(2 * p);
  const A = Matrix.build(2 * p, 2 * p, (i, j) => (i === j ? 1 : i % 2 === 0 && j % 2 === 0 ? tail : 0));
  return { A, b: 2, format: D, epsilon, variant: 'UCF', threshold: 'global', recompress: false };
}

/** ξ of Table 4.1. With global recompression it also counts the updates of the diagonal blocks. */
export function xi({ threshold, recompress }: BlrStrategy, p: number): Real {
  if (!recompress) return real(threshold === 'local' ? 1 : p);
  return threshold === 'local'
    ? real(p)
    : real(p * (p - 1) * (p * p + 3 * p - 1))
        .over(6)
        .sqrt();
}

/** c = b + 2 r^(3/2) + p, and r² more with recompression. */
export function operationDepth({ b, recompress }: BlrCase, { L, U }: BlrFactors): Real {
  const r = Math.max(largestRank(L), largestRank(U));
  return real(r)
    .pow(1.5)
    .times(2)
    .plus(b + L.clusters.length + (recompress ? r * r : 0));
}
