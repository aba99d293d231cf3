/**
 * Products and grids that are too large to enclose to 32 digits in good time. The fast oracle encloses them to about 14
 * digits instead, with a proven radius as always. Small ones, and those of the exact oracles, take the usual way.
 */
import { Matrix } from '../matrix/matrix.js';
import type { Enclosure } from './enclosure.js';
import { magnitudeError } from './entry-product.js';
import type { Measurable, Oracle } from './oracle.js';
import { productBound } from './product.js';

/** Entries of the result. */
const LARGE = 10_000;

/** Doubles near the entries, and at least their distances from the true ones. */
function coarse(A: Enclosure): { center: Matrix; radius: Matrix } {
  const { lower, upper } = A.bounds();
  for (let k = 0; k < upper.length; k++) upper[k] -= lower[k];
  return { center: A.approximate(), radius: new Matrix(A.rows, A.cols, upper) };
}

/** A B, for a short inner dimension. */
export function largeProduct(ref: Oracle, left: Measurable, right: Measurable): Enclosure {
  const [A, B] = [ref.of(left), ref.of(right)];
  if (ref.name !== 'enclosure' || A.rows * B.cols < LARGE) return A.times(B);
  const [a, b, sizes, rounding] = [coarse(A), coarse(B), A.upperMagnitudes(), 2 * magnitudeError(A.cols)];
  const fromA = a.radius.map((r, i, k) => r + rounding * sizes.get(i, k));
  const radius = productBound(
    Matrix.fromBlocks([[fromA, sizes]]),
    Matrix.fromBlocks([[B.upperMagnitudes()], [b.radius]]),
  );
  // Each term may underflow. A radius is zero only where every term is zero.
  const underflow = A.cols * Number.MIN_VALUE;
  return ref.of(a.center.times(b.center)).widened(radius.data.map((r) => r && r + underflow));
}

export function largeGrid(ref: Oracle, grid: readonly (readonly Enclosure[])[]): Enclosure {
  const entries = grid.flat().reduce((sum, { rows, cols }) => sum + rows * cols, 0);
  if (ref.name !== 'enclosure' || entries < LARGE) return ref.fromBlocks(grid);
  const blocks = grid.map((row) => row.map(coarse));
  const joined = (part: 'center' | 'radius'): Matrix => Matrix.fromBlocks(blocks.map((row) => row.map((b) => b[part])));
  return ref.of(joined('center')).widened(joined('radius').data);
}
