/** What the papers on block low-rank matrices share. */
import type { BlrMatrix } from '../../src/algorithms/blr/blr-matrix.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm, range, vectorOf } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { exactBlock } from './measures.js';

/** The block order for a user's matrix: about 3 √n. */
export function blockOrderFor({ rows }: Matrix): number {
  return Math.ceil(rows / Math.ceil(Math.sqrt(rows) / 3));
}

/** p x p blocks: the identity on the diagonal, `block` below it, and its transpose above. */
export function tiledWith(p: number, block: Matrix): Matrix {
  const [identity, above] = [Matrix.identity(block.rows), block.transpose()];
  return Matrix.fromBlocks(range(p).map((i) => range(p).map((k) => (i === k ? identity : i > k ? block : above))));
}

export function exactBlocks(ref: Oracle, { blocks }: BlrMatrix): Enclosure[][] {
  return blocks.map((row) => row.map((block) => exactBlock(ref, block)));
}

/** The experiments' measure: ‖A x̂ − v‖ / (‖A‖ ‖x̂‖ + ‖v‖) for v = A · ones, in fp64. */
export function backwardErrorOfSolve(A: Matrix, solve: (v: Float64Array) => Float64Array): number {
  const times = (x: Float64Array): Float64Array => A.times(Matrix.column(x)).data;
  const v = times(vectorOf(A.rows, () => 1));
  const x = solve(v);
  return plainNorm(times(x).map((entry, i) => entry - v[i])) / (plainNorm(A.data) * plainNorm(x) + plainNorm(v));
}
