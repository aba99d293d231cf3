import type { Random } from '../arithmetic/random.js';
import { Matrix } from '../matrix/matrix.js';
import { SparseMatrix } from '../matrix/sparse.js';

/**
 * Linear finite elements for −div(diag(1, α) ∇u) on the unit square with Dirichlet conditions, on side² inner nodes
 * numbered row by row. In the lower half α = 1. In the upper half it is `amplitude` times two uniform factors, one for
 * each triangle and one for each patch of width √h.
 */
export function roughDiffusion(random: Random, side: number, amplitude: number): SparseMatrix {
  const patch = Math.ceil(Math.sqrt(side + 1));
  const coarse = Matrix.build(patch, patch, () => random.uniform());
  const alpha = (x: number, y: number): number =>
    2 * y < side + 1 ? 1 : amplitude * random.uniform() * coarse.get(Math.floor(x / patch), Math.floor(y / patch));
  // The vertical edge below node (x, y) has a triangle on either side.
  const below = Matrix.build(side, side + 1, (x, y) => (alpha(x, y) + alpha(x + 1, y)) / 2);
  const [rowIndex, colIndex, values]: number[][] = [[], [], []];
  const put = (i: number, j: number, value: number): void => {
    rowIndex.push(i);
    colIndex.push(j);
    values.push(value);
  };
  for (let y = 0, i = 0; y < side; y++) {
    for (let x = 0; x < side; x++, i++) {
      put(i, i, 2 + below.get(x, y) + below.get(x, y + 1));
      if (x > 0) put(i, i - 1, -1);
      if (x < side - 1) put(i, i + 1, -1);
      if (y > 0) put(i, i - side, -below.get(x, y));
      if (y < side - 1) put(i, i + side, -below.get(x, y + 1));
    }
  }
  return SparseMatrix.fromTriplets(side * side, side * side, { rowIndex, colIndex, values });
}
