/** Square matrices with a pattern of zeros, and others that are hard for preconditioners. The storage is dense. */
import type { Random } from '../arithmetic/random.js';
import { Matrix } from '../matrix/matrix.js';
import { normalMatrix, randsvd } from './random-matrices.js';

export interface PatternOptions {
  /** The expected number of entries in a row beside the diagonal. */
  readonly perRow: number;
  /** Each diagonal entry has about this times the 1-norm of the rest of its row, and at least this times 1/2. */
  readonly dominance: number;
  /** Default: false. */
  readonly symmetric?: boolean;
}

/** Normal entries in random places, and a diagonal without zeros. */
export function randomPattern(random: Random, n: number, { perRow, dominance, symmetric }: PatternOptions): Matrix {
  const B = Matrix.build(n, n, (i, j) => (i !== j && random.uniform() * (n - 1) < perRow ? random.normal() : 0));
  const A = symmetric ? B.map((b, i, j) => (i > j ? B.get(j, i) : b)) : B;
  for (let i = 0; i < n; i++) {
    const others = A.row(i).reduce((sum, a) => sum + Math.abs(a), 0);
    A.set(i, i, dominance * Math.max(others, 0.5) * random.uniform(1, 1.5));
  }
  return A;
}

/** I − (1 − d) e eᵀ / n: one eigenvalue is d and the others are 1, yet every column is within 1 / √n of the identity's. */
export function nearProjector(n: number, d: number): Matrix {
  return Matrix.build(n, n, (i, j) => Number(i === j) - (1 - d) / n);
}

/** [0 G; Gᵀ K] with m constraints on n ≥ m unknowns. The zero block comes first, where it defeats LU without interchanges. */
export function saddlePoint(random: Random, m: number, n: number): Matrix {
  const G = normalMatrix(random, m, n).map((g) => g / Math.sqrt(n));
  return Matrix.fromBlocks([
    [new Matrix(m, m), G],
    [G.transpose(), randsvd(random, { rows: n, kappa: 10 })],
  ]);
}
