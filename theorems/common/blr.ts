/** What the papers on block low-rank matrices share. */
import type { BlrMatrix } from '../../src/algorithms/blr/blr-matrix.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm, range, vectorOf } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import type { Chart } from '../../src/verify/reproduction.js';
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

/** Runs of one strategy at several thresholds. */
export type Tradeoff = readonly (readonly [cost: number, error: number])[];

/**
 * How many times more `dear` costs than `cheap` at equal error. Both curves are interpolated on logarithmic scales, at
 * the middle of the errors that they have in common.
 */
export function costRatioAtEqualError(dear: Tradeoff, cheap: Tradeoff): number {
  const curves = [dear, cheap].map((runs) => runs.map((run) => run.map(Math.log)).sort((a, b) => a[1] - b[1]));
  const error =
    (Math.max(...curves.map((curve) => curve[0][1])) + Math.min(...curves.map((curve) => curve[curve.length - 1][1]))) /
    2;
  const [first, second] = curves.map((curve) => {
    const k = Math.max(
      1,
      curve.findIndex((run) => run[1] >= error),
    );
    const [[cost0, error0], [cost1, error1]] = [curve[k - 1], curve[k]];
    return cost0 + ((cost1 - cost0) * (error - error0)) / (error1 - error0);
  });
  return Math.exp(first - second);
}

export function tradeoffChart(title: string, cost: string, curves: Readonly<Record<string, Tradeoff>>): Chart {
  const series = Object.entries(curves).map(([name, points]) => ({ name, points }));
  return { title, x: { label: cost }, y: { label: 'backward error' }, series };
}

const LARGEST_BLOCK = 384;

/** The user's matrix as one block. The SVD of a large one would take minutes, so the block below its first is taken. */
export function blockFrom(A: Matrix): Matrix {
  if (Math.min(A.rows, A.cols) <= LARGEST_BLOCK) return A;
  const b = Math.min(LARGEST_BLOCK, A.rows >> 1);
  return A.block(b, 0, b, b);
}

export const ONE_BLOCK = `With more than ${LARGEST_BLOCK} rows and columns, the claim takes block (2, 1) of the matrix, of order at most ${LARGEST_BLOCK}.`;

/** The diagonal block above `blockFrom`'s. */
export function diagonalBlockFrom(A: Matrix): Matrix {
  const { rows, cols } = blockFrom(A);
  return A.block(0, 0, rows, cols);
}
