/** Matrices for the claims on low-rank approximation, and the error of an approximation. */
import type { LowRank } from '../../../src/algorithms/lowrank/low-rank.js';
import type { Random } from '../../../src/arithmetic/random.js';
import { decayingMatrix } from '../../../src/generators/block-low-rank.js';
import type { Draw } from '../../../src/generators/draw.js';
import { randsvd } from '../../../src/generators/random-matrices.js';
import type { Matrix } from '../../../src/matrix/matrix.js';
import { vectorOf } from '../../../src/matrix/vector.js';
import type { Oracle } from '../../../src/reference/oracle.js';
import { Real } from '../../../src/reference/real.js';
import { exactBlock } from '../../common/measures.js';

export const FROBENIUS = 'Norms are Frobenius norms.';

/** Any shape up to the given size, with singular values that fall geometrically. */
export function drawDecaying(draw: Draw, maxSize: number, fastest = 0.05): Matrix {
  return decayingMatrix(draw.random(), draw.size(maxSize), draw.size(maxSize), draw.logUniform(0.9, fastest));
}

/** k singular values 1, then `count` equal to `level`, and zeros. */
export function twoClusters(
  random: Random,
  rows: number,
  cols: number,
  k: number,
  count: number,
  level: number,
): Matrix {
  return randsvd(random, { rows, cols, singularValues: vectorOf(k + count, (i) => (i < k ? 1 : level)) });
}

export function approximationError(ref: Oracle, A: Matrix, block: LowRank): Real {
  return block.rank === 0 ? ref.of(A).normF() : exactBlock(ref, block).minus(A).normF();
}

/** The error of the best approximation of rank k. */
export function tailOf(sigma: readonly Real[], k: number): Real {
  return Real.sum(sigma.slice(k).map((s) => s.pow(2))).sqrt();
}
