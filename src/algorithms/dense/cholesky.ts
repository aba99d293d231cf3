import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { transposedView } from '../../arithmetic/operands.js';
import { Breakdown } from '../../errors.js';
import type { Matrix } from '../../matrix/matrix.js';

/** The upper triangular R with Rᵀ R ≈ A, from the upper triangle of A rounded to the format. */
export function cholesky(A: Matrix, fp: Arithmetic): Matrix {
  if (A.rows !== A.cols) throw new RangeError(`Cholesky needs a square matrix, not ${A.rows} x ${A.cols}`);
  const n = A.rows;
  const R = A.map((a, i, j) => (i > j ? 0 : a)).roundedTo(fp);
  for (let k = 0; k < n; k++) {
    fp.gemm(R.window(k, k, 1, n - k), transposedView(R.window(0, k, k, 1)), R.window(0, k, k, n - k), -1);
    if (!(R.get(k, k) > 0)) throw new Breakdown('a Cholesky pivot is not positive');
    R.set(k, k, fp.sqrt(R.get(k, k)));
    for (let j = k + 1; j < n; j++) R.set(k, j, fp.div(R.get(k, j), R.get(k, k)));
  }
  return R;
}
