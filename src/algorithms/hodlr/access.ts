/** Matrices that the constructors reach through their entries, with no dense copy. */

import { Matrix } from '../../matrix/matrix.js';
import { type AnyMatrix, SparseMatrix } from '../../matrix/sparse.js';
import { range } from '../../matrix/vector.js';
import type { Cluster } from '../lowrank/cluster-tree.js';

export type Entry = (i: number, j: number) => number;

/** How many diagonals below and above the main one may hold nonzeros. */
export interface Bandwidths {
  readonly lower: number;
  readonly upper: number;
}

export function indicesOf({ start, size }: Cluster): number[] {
  return range(size, start);
}

export function submatrix(entry: Entry, rows: readonly number[], cols: readonly number[]): Matrix {
  return Matrix.build(rows.length, cols.length, (i, j) => entry(rows[i], cols[j]));
}

/** The columns of the identity on `all` that pick the indices `chosen`. */
export function selection(all: readonly number[], chosen: readonly number[]): Matrix {
  return submatrix((i, j) => Number(i === j), all, chosen);
}

export function entryOfMatrix(A: AnyMatrix): Entry {
  if (!(A instanceof SparseMatrix)) return (i, j) => A.get(i, j);
  return (i, j) => {
    const at = A.colIndex.subarray(A.rowStart[i], A.rowStart[i + 1]).indexOf(j);
    return at < 0 ? 0 : A.values[A.rowStart[i] + at];
  };
}
