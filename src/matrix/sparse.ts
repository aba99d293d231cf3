import type { Arithmetic } from '../arithmetic/arithmetic.js';
import type { SparseRows } from '../arithmetic/operands.js';
import { InputError } from '../errors.js';
import { Matrix } from './matrix.js';

/** The most entries that a dense matrix may have: 4 GiB of doubles. */
export const MAX_DENSE_ENTRIES = 2 ** 29;

/** Entry k is `values[k]`, at row `rowIndex[k]` and column `colIndex[k]`, counted from 0. */
export interface Triplets {
  readonly rowIndex: ArrayLike<number>;
  readonly colIndex: ArrayLike<number>;
  readonly values: ArrayLike<number>;
}

/** A stable counting sort of `order` by `keys`, whose values are below `size`. */
function sortedBy(order: Int32Array, keys: ArrayLike<number>, size: number): Int32Array {
  const next = new Int32Array(size + 1);
  for (let k = 0; k < order.length; k++) next[keys[k] + 1]++;
  for (let key = 0; key < size; key++) next[key + 1] += next[key];
  const sorted = new Int32Array(order.length);
  for (let k = 0; k < order.length; k++) sorted[next[keys[order[k]]]++] = order[k];
  return sorted;
}

/** A sparse matrix in compressed rows. */
export class SparseMatrix implements SparseRows {
  constructor(
    readonly rows: number,
    readonly cols: number,
    readonly rowStart: Int32Array,
    readonly colIndex: Int32Array,
    readonly values: Float64Array,
  ) {}

  /** Takes the entries in any order, in linear time. Repeated ones are added, and zeros are dropped. */
  static fromTriplets(rows: number, cols: number, { rowIndex, colIndex, values }: Triplets): SparseMatrix {
    const identity = new Int32Array(values.length);
    for (let k = 0; k < identity.length; k++) identity[k] = k;
    const order = sortedBy(sortedBy(identity, colIndex, cols), rowIndex, rows);
    const rowStart = new Int32Array(rows + 1);
    const [columns, entries] = [new Int32Array(order.length), new Float64Array(order.length)];
    let count = 0;
    for (let k = 0; k < order.length; ) {
      const i = rowIndex[order[k]];
      const j = colIndex[order[k]];
      let sum = 0;
      for (; k < order.length && rowIndex[order[k]] === i && colIndex[order[k]] === j; k++) sum += values[order[k]];
      if (sum === 0) continue;
      columns[count] = j;
      entries[count++] = sum;
      rowStart[i + 1]++;
    }
    for (let i = 0; i < rows; i++) rowStart[i + 1] += rowStart[i];
    return new SparseMatrix(rows, cols, rowStart, columns.subarray(0, count), entries.subarray(0, count));
  }

  static fromDense({ rows, cols, data }: Matrix): SparseMatrix {
    const stored: number[] = [];
    for (let k = 0; k < data.length; k++) if (data[k] !== 0) stored.push(k);
    return SparseMatrix.fromTriplets(rows, cols, {
      rowIndex: stored.map((k) => Math.floor(k / cols)),
      colIndex: stored.map((k) => k % cols),
      values: stored.map((k) => data[k]),
    });
  }

  /** The row of each stored entry. */
  rowIndex(): Int32Array {
    const rowIndex = new Int32Array(this.values.length);
    for (let i = 0; i < this.rows; i++) rowIndex.fill(i, this.rowStart[i], this.rowStart[i + 1]);
    return rowIndex;
  }

  /** The same pattern with other values. */
  withValues(values: Float64Array): SparseMatrix {
    return new SparseMatrix(this.rows, this.cols, this.rowStart, this.colIndex, values);
  }

  /** Changes the stored entries only. */
  map(change: (entry: number, i: number, j: number) => number): SparseMatrix {
    const rowIndex = this.rowIndex();
    return this.withValues(this.values.map((entry, k) => change(entry, rowIndex[k], this.colIndex[k])));
  }

  roundedTo(fp: Arithmetic): SparseMatrix {
    return this.withValues(fp.roundArray(this.values));
  }

  transpose(): SparseMatrix {
    const swapped = { rowIndex: this.colIndex, colIndex: this.rowIndex(), values: this.values };
    return SparseMatrix.fromTriplets(this.cols, this.rows, swapped);
  }

  toDense(): Matrix {
    if (this.rows * this.cols > MAX_DENSE_ENTRIES) {
      throw new InputError(
        `This step needs a dense matrix, and ${this.rows} x ${this.cols} is beyond the limit of ${MAX_DENSE_ENTRIES} entries. Use a smaller matrix.`,
      );
    }
    const A = new Matrix(this.rows, this.cols);
    for (let i = 0; i < this.rows; i++) {
      for (let k = this.rowStart[i]; k < this.rowStart[i + 1]; k++) A.set(i, this.colIndex[k], this.values[k]);
    }
    return A;
  }
}

export type AnyMatrix = Matrix | SparseMatrix;

export function toDense(A: AnyMatrix): Matrix {
  return A instanceof SparseMatrix ? A.toDense() : A;
}

export function toSparse(A: AnyMatrix): SparseMatrix {
  return A instanceof SparseMatrix ? A : SparseMatrix.fromDense(A);
}

export function storedValues(A: AnyMatrix): Float64Array {
  return A instanceof SparseMatrix ? A.values : A.data;
}

/** The stored entries of row i, sharing their data. */
export function storedRow(A: AnyMatrix, i: number): Float64Array {
  return A instanceof SparseMatrix ? A.values.subarray(A.rowStart[i], A.rowStart[i + 1]) : A.row(i);
}
