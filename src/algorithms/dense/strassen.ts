/**
 * Strassen's product, and the triangular solve, LU and orthogonalization that recursion reduces to it. They are written
 * over any kind of matrix, so the same code computes in an arithmetic, or only counts from the dimensions.
 */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { InputError } from '../../errors.js';
import { Matrix } from '../../matrix/matrix.js';
import { lu } from './lu.js';

export interface Shape {
  readonly rows: number;
  readonly cols: number;
}

export abstract class FastKernels<M extends Shape> {
  /** A product with a dimension of at most `cutoff` is classical. With `Infinity`, all are. */
  constructor(readonly cutoff: number) {
    if (!(cutoff >= 1)) throw new InputError(`The cutoff of Strassen's recursion must be at least 1, not ${cutoff}.`);
  }

  /** How many of + − × ÷ √ have been done. */
  abstract get operations(): number;
  abstract zeros(rows: number, cols: number): M;
  /** What lies beyond the edge of A is zero. */
  abstract block(A: M, row: number, col: number, rows: number, cols: number): M;
  abstract join(grid: readonly (readonly M[])[]): M;
  abstract transpose(A: M): M;
  /** Changing signs is not counted. */
  abstract negated(A: M): M;
  abstract add(A: M, B: M, sign?: 1 | -1): M;
  protected abstract classicalProduct(A: M, B: M): M;
  protected abstract classicalSolve(T: M, B: M): M;
  protected abstract classicalLu(A: M): { L: M; U: M };
  /** A column divided by its norm. */
  protected abstract normalized(x: M): M;

  /** All three dimensions are halved together. An odd one is padded with zeros. */
  multiply(A: M, B: M): M {
    if (Math.min(A.rows, A.cols, B.cols) <= this.cutoff) return this.classicalProduct(A, B);
    const [A11, A12, A21, A22] = this.quadrants(A);
    const [B11, B12, B21, B22] = this.quadrants(B);
    const P1 = this.multiply(this.add(A11, A22), this.add(B11, B22));
    const P2 = this.multiply(this.add(A21, A22), B11);
    const P3 = this.multiply(A11, this.add(B12, B22, -1));
    const P4 = this.multiply(A22, this.add(B21, B11, -1));
    const P5 = this.multiply(this.add(A11, A12), B22);
    const P6 = this.multiply(this.add(A21, A11, -1), this.add(B11, B12));
    const P7 = this.multiply(this.add(A12, A22, -1), this.add(B21, B22));
    const C = this.join([
      [this.add(this.add(this.add(P1, P4), P5, -1), P7), this.add(P3, P5)],
      [this.add(P2, P4), this.add(this.add(this.add(P1, P3), P2, -1), P6)],
    ]);
    return C.rows === A.rows && C.cols === B.cols ? C : this.block(C, 0, 0, A.rows, B.cols);
  }

  /** T⁻¹ B for a lower triangular T. */
  solve(T: M, B: M): M {
    if (T.rows <= this.cutoff) return this.classicalSolve(T, B);
    const [T11, , T21, T22] = this.split(T);
    const top = this.solve(T11, this.block(B, 0, 0, T11.rows, B.cols));
    const rest = this.add(this.block(B, T11.rows, 0, T22.rows, B.cols), this.multiply(T21, top), -1);
    return this.join([[top], [this.solve(T22, rest)]]);
  }

  /** Without pivoting. */
  lu(A: M): { L: M; U: M } {
    if (A.rows <= this.cutoff) return this.classicalLu(A);
    const [A11, A12, A21, A22] = this.split(A);
    const first = this.lu(A11);
    const U12 = this.solve(first.L, A12);
    const L21 = this.transpose(this.solve(this.transpose(first.U), this.transpose(A21)));
    const second = this.lu(this.add(A22, this.multiply(L21, U12), -1));
    return {
      L: this.join([
        [first.L, this.zeros(A12.rows, A12.cols)],
        [L21, second.L],
      ]),
      U: this.join([
        [first.U, U12],
        [this.zeros(A21.rows, A21.cols), second.U],
      ]),
    };
  }

  /** One pass of Gram-Schmidt by halves. A second pass makes the columns orthonormal to working accuracy. */
  orthogonalize(S: M): M {
    if (S.cols <= 1) return this.normalized(S);
    const half = S.cols >> 1;
    const Q = this.orthogonalize(this.block(S, 0, 0, S.rows, half));
    const rest = this.block(S, 0, half, S.rows, S.cols - half);
    const projection = this.multiply(Q, this.multiply(this.transpose(Q), rest));
    return this.join([[Q, this.orthogonalize(this.add(rest, projection, -1))]]);
  }

  /** Four blocks of one size. */
  private quadrants(A: M): M[] {
    const [m, n] = [Math.ceil(A.rows / 2), Math.ceil(A.cols / 2)];
    return [0, m].flatMap((row) => [0, n].map((col) => this.block(A, row, col, m, n)));
  }

  /** The four blocks of a square matrix, without padding. */
  private split(A: M): M[] {
    const half = Math.ceil(A.rows / 2);
    const parts = [
      [0, half],
      [half, A.rows - half],
    ];
    return parts.flatMap(([row, rows]) => parts.map(([col, cols]) => this.block(A, row, col, rows, cols)));
  }
}

/** The kernels on stored matrices, with every operation rounded by `fp`. */
export class RoundedKernels extends FastKernels<Matrix> {
  constructor(
    readonly fp: Arithmetic,
    cutoff: number,
  ) {
    super(cutoff);
  }

  get operations(): number {
    return this.fp.operations;
  }

  zeros(rows: number, cols: number): Matrix {
    return new Matrix(rows, cols);
  }

  block(A: Matrix, row: number, col: number, rows: number, cols: number): Matrix {
    const B = new Matrix(rows, cols);
    B.setBlock(0, 0, A.window(row, col, Math.min(rows, A.rows - row), Math.min(cols, A.cols - col)));
    return B;
  }

  join(grid: readonly (readonly Matrix[])[]): Matrix {
    return Matrix.fromBlocks(grid);
  }

  transpose(A: Matrix): Matrix {
    return A.transpose();
  }

  negated(A: Matrix): Matrix {
    return A.map((a) => -a);
  }

  add(A: Matrix, B: Matrix, sign: 1 | -1 = 1): Matrix {
    return A.plus(B, this.fp, sign);
  }

  protected classicalProduct(A: Matrix, B: Matrix): Matrix {
    return A.times(B, this.fp);
  }

  protected classicalSolve(T: Matrix, B: Matrix): Matrix {
    const X = B.clone();
    this.fp.solveTriangular(T, X);
    return X;
  }

  protected classicalLu(A: Matrix): { L: Matrix; U: Matrix } {
    return lu(A, this.fp, { pivoting: 'none' });
  }

  protected normalized(x: Matrix): Matrix {
    return new Matrix(x.rows, x.cols, this.fp.divided(x.data, this.fp.norm2(x.data) || 1));
  }
}

/** A B by Strassen's recursion, which is stable normwise but not entry by entry. */
export function strassen(A: Matrix, B: Matrix, fp: Arithmetic, cutoff = 8): Matrix {
  if (A.cols !== B.rows) throw new RangeError(`cannot multiply ${A.rows} x ${A.cols} by ${B.rows} x ${B.cols}`);
  return new RoundedKernels(fp, cutoff).multiply(A, B);
}
