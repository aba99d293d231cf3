/** The cases that the claims about a single compression share. */

import { unitRoundoff } from '../../src/arithmetic/format.js';
import type { Draw } from '../../src/generators/draw.js';
import { drawRandsvd, drawSquare } from '../../src/generators/families.js';
import { randsvd } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm, range, vectorOf } from '../../src/matrix/vector.js';
import type { Experiment } from '../../src/verify/claim.js';
import { blockFrom, ONE_BLOCK } from '../common/blr.js';
import { D, UNBOUNDED_EXPONENT } from '../common/formats.js';
import { type Accuracy, AGAINST_EPSILON, drawAccuracy, usualAccuracy } from './precisions.js';

export interface CompressionCase extends Accuracy {
  readonly A: Matrix;
}

/** One singular value of 1, one that nearly fills each group, and a tail under the threshold. */
function drawFilledGroups(draw: Draw, { epsilon, formats }: Accuracy): Matrix {
  const caps = [...formats.slice(1).map((format) => epsilon / unitRoundoff(format)), epsilon];
  const singularValues = [1, ...caps.map((cap) => cap * draw.uniform(0.999, 0.7))];
  const [rows, cols] = [draw.size(4), draw.size(4)].map((extra) => caps.length + extra);
  return randsvd(draw.random(), { rows, cols, singularValues });
}

export const compressions: Omit<Experiment<CompressionCase, unknown>, 'run'> = {
  generate(draw) {
    const [m, n, accuracy] = [draw.size(20), draw.size(20), drawAccuracy(draw)];
    const families = [
      () => drawRandsvd(draw, m, n, 1e16),
      () => drawSquare(draw, n, ['kernel', 'hilbert', 'kahan', 'scaled']),
      () => drawFilledGroups(draw, accuracy),
    ];
    return { ...accuracy, A: draw.pick(families)() };
  },
  cases: 30,
  fromMatrix: (A) => [1e-4, 1e-8, 1e-12].map((epsilon) => ({ A: blockFrom(A), ...usualAccuracy(epsilon) })),
  matrixTreatment: `${ONE_BLOCK} ${UNBOUNDED_EXPONENT}`,
  plot: AGAINST_EPSILON,
};

/**
 * Just under (tol / u) w wᵀ for a unit vector w. Nine of its ten entries lie just under (1 + `offset` u) times a power of
 * two: under a rounding midpoint for offset 1, and under a number of the format for offset 2.
 */
export function midpointBlock(tol: number, format: string, offset = 1): Matrix {
  const u = unitRoundoff(format);
  const w = vectorOf(10, (i) => (i < 9 ? ((1 + offset * u) * (1 - u / 256)) / 2 ** (1 + Math.floor(i / 3)) : 0));
  w[9] = Math.sqrt(1 - plainNorm(w) ** 2);
  return Matrix.build(10, 10, (i, j) => 0.99999 * (tol / u) * w[i] * w[j]);
}

/** The blocks on a diagonal, after a leading 1 that makes ‖A‖ ≈ 1, and before a tail just under the threshold. */
export function withTail(epsilon: number, lower: readonly string[], blocks: readonly Matrix[]): CompressionCase {
  const A = Matrix.blockDiagonal(Matrix.identity(1), ...blocks, Matrix.column([0.999 * epsilon]));
  return { A, epsilon, formats: [D, ...lower] };
}

/** Each low precision has its group filled by one vector that rounds as badly as can be. */
export function midpointBlocks(epsilon: number, lower: readonly string[], offset = 1): CompressionCase {
  return withTail(
    epsilon,
    lower,
    lower.map((format) => midpointBlock(epsilon, format, offset)),
  );
}

/** Several groups' worth of values, each of which would fit the group alone. */
export function crowdedGroup(epsilon: number, format: string, count: number): CompressionCase {
  const block = midpointBlock(epsilon, format);
  return withTail(
    epsilon,
    [format],
    range(count, 1).map((k) => block.map((x) => x * (1 - k / 64))),
  );
}
