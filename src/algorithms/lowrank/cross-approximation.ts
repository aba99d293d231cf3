/** Adaptive cross approximation (Bebendorf, "Hierarchical Matrices", Algorithm 3.1). */
import { type Arithmetic, largestMagnitude } from '../../arithmetic/arithmetic.js';
import { Matrix } from '../../matrix/matrix.js';
import { range, vectorOf } from '../../matrix/vector.js';
import { LowRank } from './low-rank.js';

/** A matrix that is read one entry at a time. A `Matrix` is one. */
export interface Entries {
  readonly rows: number;
  readonly cols: number;
  get(i: number, j: number): number;
}

/** The term u vᵀ: a column of the residual, and a row of it divided by the pivot where the two meet. */
export interface Cross {
  readonly row: number;
  readonly col: number;
  readonly pivot: number;
  readonly u: Float64Array;
  readonly v: Float64Array;
}

/** Picks the next row among the `unused` ones, of which there is at least one. */
export type RowRule = (unused: readonly number[], crosses: readonly Cross[]) => number;

function largestAmong(indices: readonly number[], size: (i: number) => number): number {
  return indices.reduce((best, i) => (size(i) > size(best) ? i : best));
}

/** The usual rule: the largest entry of the last column. It starts at row 0. */
export const largestOfLastColumn: RowRule = (unused, crosses) => {
  const last = crosses.at(-1);
  return last ? largestAmong(unused, (i) => Math.abs(last.u[i])) : unused[0];
};

/** Full pivoting, for reference: the row of the largest entry of the whole residual. It reads every entry. */
export function largestOfResidual(A: Entries): RowRule {
  return (unused, crosses) => {
    const residualRow = (i: number): Float64Array =>
      vectorOf(A.cols, (j) => crosses.reduce((rest, { u, v }) => rest - u[i] * v[j], A.get(i, j)));
    const sizes = new Map(unused.map((i) => [i, largestMagnitude(residualRow(i))]));
    return largestAmong(unused, (i) => sizes.get(i) ?? 0);
  };
}

/** ‖S + u vᵀ‖²_F from ‖S‖²_F, where S is the sum of the earlier crosses. */
export type NormUpdate = (squaredNorm: number, earlier: readonly Cross[], next: Cross, fp: Arithmetic) => number;

const updateSquaredNorm: NormUpdate = (squaredNorm, earlier, { u, v }, fp) => {
  const inner = (other: Pick<Cross, 'u' | 'v'>): number => fp.mul(fp.dot(other.u, u), fp.dot(other.v, v));
  return earlier.reduce((sum, cross) => fp.add(sum, 2 * inner(cross)), fp.add(squaredNorm, inner({ u, v })));
};

export interface CrossOptions {
  /** ε of the stopping rule (3.58), relative and in the Frobenius norm. The rule is a heuristic. Default: 0. */
  readonly epsilon?: number;
  /** η of (3.58): the factor by which a step is assumed to shrink the residual. Default: 0. */
  readonly contraction?: number;
  readonly maxRank?: number;
  /** Gives up after this many residual rows in succession have vanished. Default: never. */
  readonly maxZeroRows?: number;
  /** A residual row has vanished when it is at most this times the terms that formed it. Default: 2 u. */
  readonly zeroThreshold?: number;
  /** Default: `largestOfLastColumn`. */
  readonly nextRow?: RowRule;
  /** The column of the pivot in a residual row. Default: that of its largest entry, (3.57). */
  pivotColumn?(row: Float64Array): number;
  readonly updateNorm?: NormUpdate;
}

export interface CrossApproximation {
  readonly approximation: LowRank;
  readonly crosses: readonly Cross[];
  /** The cross that met the stopping rule. It is no part of the approximation. */
  readonly rejected?: Cross;
  readonly rowsTried: number;
  readonly stop: 'converged' | 'rank-reached' | 'out-of-rows';
}

export function sumOfCrosses({ rows, cols }: Entries, crosses: readonly Cross[]): LowRank {
  return new LowRank(
    Matrix.build(rows, crosses.length, (i, k) => crosses[k].u[i]),
    Matrix.build(cols, crosses.length, (j, k) => crosses[k].v[j]),
  );
}

/** Reads one row and one column of A for each cross, and rounds them to the format. */
export function crossApproximation(A: Entries, fp: Arithmetic, options: CrossOptions = {}): CrossApproximation {
  const { epsilon = 0, contraction = 0, maxRank = Infinity, maxZeroRows = Infinity } = options;
  const { zeroThreshold = 2 * fp.u, nextRow = largestOfLastColumn, updateNorm = updateSquaredNorm } = options;
  const { pivotColumn = (row): number => largestAmong(range(row.length), (j) => Math.abs(row[j])) } = options;
  const unused = range(A.rows);
  const crosses: Cross[] = [];
  const result = (stop: CrossApproximation['stop'], rejected?: Cross): CrossApproximation => ({
    approximation: sumOfCrosses(A, crosses),
    crosses,
    rejected,
    rowsTried: A.rows - unused.length,
    stop,
  });

  for (let squaredNorm = 0, zeroRows = 0; unused.length > 0 && zeroRows < maxZeroRows; ) {
    if (crosses.length >= Math.min(maxRank, A.cols)) return result('rank-reached');
    const row = nextRow(unused, crosses);
    if (!unused.includes(row)) throw new RangeError(`row ${row} has been used, or is not one of the ${A.rows}`);
    unused.splice(unused.indexOf(row), 1);
    const residual = fp.roundArray(vectorOf(A.cols, (j) => A.get(row, j)));
    const scale = crosses.reduce((sum, { u }) => sum + Math.abs(u[row]), largestMagnitude(residual));
    for (const { u, v } of crosses) fp.axpy(residual, -u[row], v);
    for (const { col } of crosses) residual[col] = 0;
    const col = pivotColumn(residual);
    const pivot = residual[col];
    if (Math.abs(pivot) <= zeroThreshold * scale) {
      zeroRows++;
      continue;
    }
    const column = fp.roundArray(vectorOf(A.rows, (i) => A.get(i, col)));
    for (const { u, v } of crosses) fp.axpy(column, -v[col], u);
    const next = { row, col, pivot, u: column, v: fp.divided(residual, pivot) };
    const limit = ((epsilon * (1 - contraction)) / (1 + epsilon)) * Math.sqrt(squaredNorm);
    if (fp.norm2(next.u) * fp.norm2(next.v) <= limit) return result('converged', next);
    squaredNorm = updateNorm(squaredNorm, crosses, next, fp);
    crosses.push(next);
    zeroRows = 0;
  }
  return result('out-of-rows');
}
