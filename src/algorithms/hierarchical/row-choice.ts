/** The rows for which cross approximation is proved to converge (Bebendorf, "Hierarchical Matrices", 3.4.3). */
import { largestMagnitude } from '../../arithmetic/arithmetic.js';
import type { Matrix } from '../../matrix/matrix.js';
import { plainNorm, range, vectorOf } from '../../matrix/vector.js';
import type { RowRule } from '../lowrank/cross-approximation.js';
import { centred } from './geometry.js';

/** A monomial that elimination shrinks by this factor depends on the earlier ones, at these points. */
const DEPENDENT = 1e-10;

/** The exponents of the monomials of one degree. */
function monomials(degree: number, dimension: number): number[][] {
  if (dimension === 1) return [[degree]];
  return range(degree + 1).flatMap((rest) => monomials(rest, dimension - 1).map((tail) => [degree - rest, ...tail]));
}

/**
 * Up to `count` of the points whose Vandermonde matrix is nonsingular: first the one nearest to the centroid, and then
 * the pivots of Gaussian elimination on the monomials. There are fewer if a whole degree brings nothing new.
 */
export function unisolventRows(points: Matrix, count: number): number[] {
  const { offsets } = centred(points);
  const radii = vectorOf(points.rows, (i) => plainNorm(offsets.row(i)));
  const scale = largestMagnitude(radii) || 1;
  const rows = [radii.indexOf(radii.reduce((a, b) => Math.min(a, b)))];
  const multipliers = [vectorOf(points.rows, () => 1)];
  for (let degree = 1, before = 0; rows.length > before && rows.length < count; degree++) {
    before = rows.length;
    for (const exponents of monomials(degree, points.cols)) {
      const column = vectorOf(points.rows, (i) =>
        exponents.reduce((x, e, d) => x * (offsets.get(i, d) / scale) ** e, 1),
      );
      const size = largestMagnitude(column);
      for (const [k, row] of rows.entries()) {
        const factor = column[row];
        for (let i = 0; i < column.length; i++) column[i] -= factor * multipliers[k][i];
      }
      const pivot = largestMagnitude(column);
      if (pivot <= DEPENDENT * size) continue;
      const row = column.findIndex((x) => Math.abs(x) === pivot);
      rows.push(row);
      multipliers.push(column.map((x) => x / column[row]));
    }
  }
  return rows.slice(0, count);
}

/** These rows in turn, and then the others from the top. */
export function rowsInOrder(rows: readonly number[]): RowRule {
  return (unused) => rows.find((row) => unused.includes(row)) ?? unused[0];
}
