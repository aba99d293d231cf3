/** Matrices whose blocks off the diagonal have low numerical rank. */
import type { Random } from '../arithmetic/random.js';
import { Matrix } from '../matrix/matrix.js';
import { partition, vectorOf } from '../matrix/vector.js';
import type { Draw } from './draw.js';
import { drawSquare } from './families.js';
import { diagonallyDominant, randsvd } from './random-matrices.js';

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
