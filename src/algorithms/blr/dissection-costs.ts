/** Costs on the nested dissection tree of a regular grid: (7.1) and (9.12) of Mary's habilitation. */
import { InputError } from '../../errors.js';
import { range } from '../../matrix/vector.js';

/** The cost of a front of order m. */
export type FrontCost = (m: number) => number;

function levelsOf(N: number): number {
  const levels = Math.round(Math.log2(N));
  if (!(levels >= 0 && 2 ** levels === N))
    throw new InputError(`The side of the grid must be a power of two, not ${N}.`);
  return levels;
}

/** Every front of a grid with N^d points. A box of side s has a front of order s^(d − 1), and 2^d children. */
export function wholeTreeCost(N: number, d: number, cost: FrontCost): number {
  return range(levelsOf(N) + 1).reduce((sum, l) => sum + 2 ** (d * l) * cost((N / 2 ** l) ** (d - 1)), 0);
}

/** Only the fronts between the root and the given grid points, as in a solve with a sparse right-hand side. */
export function prunedTreeCost(N: number, points: readonly (readonly number[])[], cost: FrontCost): number {
  if (levelsOf(N) === 0 || points.length === 0) return points.length === 0 ? 0 : cost(1);
  const children = new Map<string, number[][]>();
  for (const point of points) {
    const box = point.map((x) => Math.floor(x / (N / 2))).join();
    children.set(box, [...(children.get(box) ?? []), point.map((x) => x % (N / 2))]);
  }
  const own = cost(N ** (points[0].length - 1));
  return [...children.values()].reduce((sum, inside) => sum + prunedTreeCost(N / 2, inside, cost), own);
}
