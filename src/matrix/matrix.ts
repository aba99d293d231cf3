import type { Arithmetic } from '../arithmetic/arithmetic.js';
import { plainGemm } from '../arithmetic/kernels/plain.js';
import { entryOf, transposedView, type View, windowOf } from '../arithmetic/operands.js';

/** A dense matrix of doubles, stored by rows. Methods return copies unless they say otherwise. */
export class Matrix implements View {
  readonly rows: number;
  readonly cols: number;
  readonly data: Float64Array;
  readonly offset: number;
  readonly rowStride: number;
  readonly colStride: number;

  /** A zero matrix, or one that shares `data`. */
  constructor(rows: number, cols: number, data: Float64Array = new Float64Array(rows * cols)) {
    if (data.length !== rows * cols) throw new RangeError(`${data.length} entries do not fill ${rows} x ${cols}`);
    this.rows = rows;
    this.cols = cols;
    this.data = data;
    this.offset = 0;
    this.rowStride = cols;
    this.colStride = 1;
  }

  static build(rows: number, cols: number, entry: (i: number, j: number) => number): Matrix {
    const A = new Matrix(rows, cols);
    for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) A.data[i * cols + j] = entry(i, j);
    return A;
  }

  static fromRows(rows: readonly ArrayLike<number>[]): Matrix {
    const cols = rows[0]?.length ?? 0;
    const ragged = rows.findIndex((row) => row.length !== cols);
    if (ragged >= 0) throw new RangeError(`row ${ragged} has ${rows[ragged].length} entries, but row 0 has ${cols}`);
    return Matrix.build(rows.length, cols, (i, j) => rows[i][j]);
  }

  static copyOf(view: View): Matrix {
    const A = new Matrix(view.rows, view.cols);
    for (let i = 0, at = 0; i < A.rows; i++) for (let j = 0; j < A.cols; j++) A.data[at++] = entryOf(view, i, j);
    return A;
  }

  /** An n x 1 matrix. It shares the data of a Float64Array. */
  static column(x: ArrayLike<number>): Matrix {
    return new Matrix(x.length, 1, x instanceof Float64Array ? x : Float64Array.from(x));
  }

  static identity(rows: number, cols: number = rows): Matrix {
    const I = new Matrix(rows, cols);
    for (let i = 0; i < Math.min(rows, cols); i++) I.set(i, i, 1);
    return I;
  }

  static diagonal(d: ArrayLike<number>): Matrix {
    return Matrix.build(d.length, d.length, (i, j) => (i === j ? d[i] : 0));
  }

  /** Joins a grid of blocks. */
  static fromBlocks(grid: readonly (readonly Matrix[])[]): Matrix {
    const rows = grid.reduce((sum, row) => sum + row[0].rows, 0);
    const A = new Matrix(rows, grid[0]?.reduce((sum, block) => sum + block.cols, 0) ?? 0);
    let i = 0;
    for (const row of grid) {
      let j = 0;
      for (const block of row) {
        A.setBlock(i, j, block);
        j += block.cols;
      }
      i += row[0].rows;
    }
    return A;
  }

  static blockDiagonal(...blocks: readonly Matrix[]): Matrix {
    return Matrix.fromBlocks(
      blocks.map((own, i) => blocks.map((other, j) => (i === j ? own : new Matrix(own.rows, other.cols)))),
    );
  }

  get(i: number, j: number): number {
    return this.data[i * this.cols + j];
  }

  set(i: number, j: number, value: number): void {
    this.data[i * this.cols + j] = value;
  }

  /** Row i, sharing its data. */
  row(i: number): Float64Array {
    return this.data.subarray(i * this.cols, (i + 1) * this.cols);
  }

  column(j: number): Float64Array {
    return this.block(0, j, this.rows, 1).data;
  }

  diagonal(): Float64Array {
    return new Float64Array(Math.min(this.rows, this.cols)).map((_, i) => this.get(i, i));
  }

  /** A block that shares its data, for the primitives of `Arithmetic`. */
  window(row: number, col: number, rows: number, cols: number): View {
    return windowOf(this, row, col, rows, cols);
  }

  block(row: number, col: number, rows: number, cols: number): Matrix {
    return Matrix.copyOf(this.window(row, col, rows, cols));
  }

  setBlock(row: number, col: number, block: View): void {
    const { offset } = this.window(row, col, block.rows, block.cols);
    for (let i = 0; i < block.rows; i++) {
      for (let j = 0; j < block.cols; j++) this.data[offset + i * this.cols + j] = entryOf(block, i, j);
    }
  }

  /** Exchanges two rows in place. */
  swapRows(i: number, k: number): void {
    const { data, cols } = this;
    for (let a = i * cols, b = k * cols; i !== k && a < (i + 1) * cols; a++, b++) {
      const kept = data[a];
      data[a] = data[b];
      data[b] = kept;
    }
  }

  /** Row i of the result is row `indices[i]`. */
  pickRows(indices: ArrayLike<number>): Matrix {
    return Matrix.build(indices.length, this.cols, (i, j) => this.get(indices[i], j));
  }

  pickColumns(indices: ArrayLike<number>): Matrix {
    return Matrix.build(this.rows, indices.length, (i, j) => this.get(i, indices[j]));
  }

  clone(): Matrix {
    return new Matrix(this.rows, this.cols, this.data.slice());
  }

  transpose(): Matrix {
    return Matrix.copyOf(transposedView(this));
  }

  map(change: (entry: number, i: number, j: number) => number): Matrix {
    return Matrix.build(this.rows, this.cols, (i, j) => change(this.get(i, j), i, j));
  }

  abs(): Matrix {
    const result = new Matrix(this.rows, this.cols);
    for (let i = 0; i < this.data.length; i++) result.data[i] = Math.abs(this.data[i]);
    return result;
  }

  roundedTo(fp: Arithmetic): Matrix {
    return new Matrix(this.rows, this.cols, fp.roundArray(this.data));
  }

  /** The product with every operation rounded by `fp`. Without it, in the machine's fp64 and with no flags. */
  times(B: View, fp?: Arithmetic): Matrix {
    const C = new Matrix(this.rows, B.cols);
    if (fp) fp.gemm(C, this, B);
    else plainGemm(C, this, B);
    return C;
  }

  /** this + sign B, rounded by `fp`. */
  plus(B: Matrix, fp: Arithmetic, sign: 1 | -1 = 1): Matrix {
    if (B.rows !== this.rows || B.cols !== this.cols) {
      throw new RangeError(`cannot add ${B.rows} x ${B.cols} to ${this.rows} x ${this.cols}`);
    }
    return new Matrix(this.rows, this.cols, fp.sum(this.data, B.data, sign));
  }

  toRows(): number[][] {
    return Array.from({ length: this.rows }, (_, i) => Array.from(this.row(i)));
  }
}
