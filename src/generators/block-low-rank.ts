/** Matrices whose blocks off the diagonal have low numerical rank. */
import { type Block, LowRank } from '../algorithms/lowrank/low-rank.js';
import type { Random } from '../arithmetic/random.js';
import { Matrix } from '../matrix/matrix.js';
import { partition, range, vectorOf } from '../matrix/vector.js';
import type { Draw } from './draw.js';
import { drawSquare } from './families.js';
import { diagonallyDominant, haar, normalMatrix, randsvd } from './random-matrices.js';

/** Singular values that start at 1 and fall by `decay` from each to the next. */
export function decayingMatrix(random: Random, rows: number, cols: number, decay: number): Matrix {
  return randsvd(random, { rows, cols, singularValues: vectorOf(Math.min(rows, cols), (k) => decay ** k) });
}

/**
 * Nonsymmetric, with dominant diagonal blocks. The others have singular values that fall by `decay`, and their norms
 * fall by it too with each step away from the diagonal.
 */
export function decayingBlocks(random: Random, n: number, b: number, decay: number): Matrix {
  const parts = partition(n, b);
  return Matrix.fromBlocks(
    parts.map((row, i) =>
      parts.map((col, k) =>
        i === k
          ? diagonallyDominant(random, row.size, 2)
          : decayingMatrix(random, row.size, col.size, decay).map((a) => a * decay ** (Math.abs(i - k) - 1)),
      ),
    ),
  );
}

/** A matrix of order n for a BLR algorithm with blocks of order b, at one of three scales. */
export function drawBlockLowRank(draw: Draw, n: number, b: number): Matrix {
  const scale = 2 ** draw.pick([0, 10, -10]);
  const A =
    draw.integer(0, 2) === 0
      ? decayingBlocks(draw.random(), n, b, draw.logUniform(0.1, 1e-4))
      : drawSquare(draw, n, ['poisson', 'kernel', 'dominant', 'spd', 'randsvd']);
  return A.map((a) => a * scale);
}

/**
 * A quasiseparable matrix in p x p blocks of order b, built block by block. Below the diagonal it is part of one matrix
 * of rank r, and above it of another, so every block of its LU factors, and every strip of them, has rank at most r.
 * The diagonal is dominant, and the orthonormal factors are on the outside.
 */
export function quasiseparable(random: Random, p: number, b: number, r: number): Block[][] {
  const [outerBelow, outerAbove] = [0, 1].map(() => range(p).map(() => haar(random, b, r)));
  const [innerBelow, innerAbove] = [0, 1].map(() => range(p).map(() => normalMatrix(random, b, r)));
  const diagonal = (): Matrix =>
    normalMatrix(random, b).map((a, i, j) => (i === j ? a + 4 * p * Math.sqrt(b * r) + b : a));
  return range(p).map((i) =>
    range(p).map((j) => {
      if (i === j) return diagonal();
      return i > j ? new LowRank(outerBelow[i], innerBelow[j]) : new LowRank(innerAbove[i], outerAbove[j]);
    }),
  );
}
