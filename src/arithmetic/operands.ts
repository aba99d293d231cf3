/** The shapes of data that the array primitives accept. `Matrix` and `SparseMatrix` are instances. */

/** Entry (i, j) is `data[offset + i * rowStride + j * colStride]`. Views share their data. */
export interface View {
  readonly rows: number;
  readonly cols: number;
  readonly data: Float64Array;
  readonly offset: number;
  readonly rowStride: number;
  readonly colStride: number;
}

/** Compressed sparse rows, with the columns of each row in increasing order. */
export interface SparseRows {
  readonly rows: number;
  readonly cols: number;
  readonly rowStart: Int32Array;
  readonly colIndex: Int32Array;
  readonly values: Float64Array;
}

export type Operator = View | SparseRows;

/** Which part of a square matrix a substitution reads. With `unit`, the diagonal is taken as ones. */
export interface Triangle {
  readonly upper?: boolean;
  readonly unit?: boolean;
}

export function isSparse(A: Operator): A is SparseRows {
  return 'rowStart' in A;
}

export function entryOf(A: View, i: number, j: number): number {
  return A.data[A.offset + i * A.rowStride + j * A.colStride];
}

export function windowOf(A: View, row: number, col: number, rows: number, cols: number): View {
  const { data, rowStride, colStride } = A;
  if (row < 0 || col < 0 || row + rows > A.rows || col + cols > A.cols) {
    throw new RangeError(`no ${rows} x ${cols} block at (${row}, ${col}) in a ${A.rows} x ${A.cols} matrix`);
  }
  return { rows, cols, data, offset: A.offset + row * rowStride + col * colStride, rowStride, colStride };
}

export function transposedView({ rows, cols, data, offset, rowStride, colStride }: View): View {
  return { rows: cols, cols: rows, data, offset, rowStride: colStride, colStride: rowStride };
}

/** Rows and columns in reverse order, which makes an upper triangle a lower one. */
export function reversedView({ rows, cols, data, offset, rowStride, colStride }: View): View {
  const last = offset + (rows - 1) * rowStride + (cols - 1) * colStride;
  return { rows, cols, data, offset: last, rowStride: -rowStride, colStride: -colStride };
}

export function columnView(data: Float64Array): View {
  return { rows: data.length, cols: 1, data, offset: 0, rowStride: 1, colStride: 1 };
}

export function requireProductShapes(C: Pick<View, 'rows' | 'cols'>, A: typeof C, B: typeof C): void {
  if (A.cols !== B.rows || C.rows !== A.rows || C.cols !== B.cols) {
    throw new RangeError(`(${A.rows} x ${A.cols}) (${B.rows} x ${B.cols}) is not ${C.rows} x ${C.cols}`);
  }
}
