/** The products of factors behind the Hadamard product: (4) of the hm-toolbox paper. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { Matrix } from '../../matrix/matrix.js';

export function entrywiseProduct(A: Matrix, B: Matrix, fp: Arithmetic): Matrix {
  return A.map((a, i, j) => fp.mul(a, B.get(i, j)));
}

export function kronecker(A: Matrix, B: Matrix, fp: Arithmetic): Matrix {
  return Matrix.build(A.rows * B.rows, A.cols * B.cols, (i, j) =>
    fp.mul(A.get(Math.floor(i / B.rows), Math.floor(j / B.cols)), B.get(i % B.rows, j % B.cols)),
  );
}

/** Row i is the Kronecker product of the rows i of A and B. */
export function rowwiseKronecker(A: Matrix, B: Matrix, fp: Arithmetic): Matrix {
  return Matrix.build(A.rows, A.cols * B.cols, (i, j) =>
    fp.mul(A.get(i, Math.floor(j / B.cols)), B.get(i, j % B.cols)),
  );
}
