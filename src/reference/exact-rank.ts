/** Exact linear algebra on integer matrices, by fraction-free Gauss-Jordan elimination (Bareiss). */
import type { Matrix } from '../matrix/matrix.js';

export type IntegerMatrix = readonly (readonly bigint[])[];

export function integersOf(A: Matrix): IntegerMatrix {
  return A.toRows().map((row) => row.map(BigInt));
}

/** Pivots are sought in the first `cols` columns. */
function eliminated(A: IntegerMatrix, cols: number): { rows: IntegerMatrix; rank: number } {
  let [rows, rank, previous] = [[...A], 0, 1n];
  for (let j = 0; j < cols; j++) {
    const p = rows.findIndex((row, i) => i >= rank && row[j] !== 0n);
    if (p < 0) continue;
    [rows[rank], rows[p]] = [rows[p], rows[rank]];
    const pivot = rows[rank];
    rows = rows.map((row, i) => (i === rank ? row : row.map((a, k) => (a * pivot[j] - row[j] * pivot[k]) / previous)));
    [rank, previous] = [rank + 1, pivot[j]];
  }
  return { rows, rank };
}

export function exactRank(A: IntegerMatrix): number {
  return eliminated(A, A[0]?.length ?? 0).rank;
}

/** ± det(A) A⁻¹, or undefined for a singular A. */
export function scaledInverse(A: IntegerMatrix): IntegerMatrix | undefined {
  const n = A.length;
  const augmented = A.map((row, i) => [...row, ...row.map((_, j) => BigInt(i === j))]);
  const { rows, rank } = eliminated(augmented, n);
  return rank === n ? rows.map((row) => row.slice(n)) : undefined;
}
