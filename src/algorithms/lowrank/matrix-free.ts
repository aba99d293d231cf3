/** Matrices that are known by their products. */

import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { Random } from '../../arithmetic/random.js';
import { byColumns, transposedTimes } from '../../matrix/blocks.js';
import { Matrix } from '../../matrix/matrix.js';
import { type AnyMatrix, SparseMatrix } from '../../matrix/sparse.js';
import { plainNorm } from '../../matrix/vector.js';

/** A matrix E that is known by its products. */
export interface MatrixFree {
  readonly rows: number;
  readonly cols: number;
  /** E X. */
  times(X: Matrix): Matrix;
  /** Eᵀ X. */
  transposedTimes(X: Matrix): Matrix;
}

export function productsOf(A: AnyMatrix, fp: Arithmetic): MatrixFree {
  const { rows, cols } = A;
  if (!(A instanceof SparseMatrix)) {
    return { rows, cols, times: (X) => A.times(X, fp), transposedTimes: (X) => transposedTimes(A, X, fp) };
  }
  const timesBy = (S: SparseMatrix) => (X: Matrix) =>
    byColumns(X, S.rows, (x) => {
      const y = new Float64Array(S.rows);
      fp.gemv(y, S, x);
      return y;
    });
  return { rows, cols, times: timesBy(A), transposedTimes: timesBy(A.transpose()) };
}

export function gaussian(random: Random, rows: number, cols: number, fp: Arithmetic): Matrix {
  return Matrix.build(rows, cols, () => random.normal()).roundedTo(fp);
}

/** ‖A‖₂ from below, by the power method on Aᵀ A. The start and the cost do not depend on the data. */
export function estimateNorm(A: MatrixFree, fp: Arithmetic, steps = 5): number {
  const unit = (x: Matrix): Matrix => Matrix.column(fp.divided(x.data, plainNorm(x.data) || 1));
  let x = gaussian(new Random(0), A.cols, 1, fp);
  for (let step = 0; step < steps; step++) x = A.transposedTimes(unit(A.times(unit(x))));
  return plainNorm(x.data);
}

/** The products of A B. */
export function composed(A: MatrixFree, B: MatrixFree): MatrixFree {
  return {
    rows: A.rows,
    cols: B.cols,
    times: (X) => A.times(B.times(X)),
    transposedTimes: (X) => B.transposedTimes(A.transposedTimes(X)),
  };
}
