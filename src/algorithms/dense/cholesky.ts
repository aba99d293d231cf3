import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { transposedView } from '../../arithmetic/operands.js';
import { Breakdown } from '../../errors.js';
import type { Matrix } from '../../matrix/matrix.js';

/** Rows that take the updates of all earlier panels in one product. Each entry still takes its terms in order. */
const PANEL = 64;

/** The upper triangular R with Rᵀ R ≈ A, from the upper triangle of A rounded to the format. */
export function cholesky(A: Matrix, fp: Arithmetic): Matrix {
  if (A.rows !== A.cols) throw new RangeError(`Cholesky needs a square matrix, not ${A.rows} x ${A.cols}`);
  const n = A.rows;
  const R = A.map((a, i, j) => (i > j ? 0 : a)).roundedTo(fp);
  const update = (row: number, rows: number, col: number, cols: number, first: number, terms: number): void =>
    fp.gemm(
      R.window(row, col, rows, cols),
      transposedView(R.window(first, row, terms, rows)),
      R.window(first, col, terms, cols),
      -1,
    );
  for (let k = 0; k < n; k++) {
    const start = k - (k % PANEL);
    const end = Math.min(n, start + PANEL);
    if (start > 0) {
      if (k === start) update(start, end - start, end, n - end, 0, start);
      update(k, 1, k, end - k, 0, start);
    }
    update(k, 1, k, n - k, start, k - start);
    if (!(R.get(k, k) > 0)) throw new Breakdown('a Cholesky pivot is not positive');
    R.set(k, k, fp.sqrt(R.get(k, k)));
    for (let j = k + 1; j < n; j++) R.set(k, j, fp.div(R.get(k, j), R.get(k, k)));
  }
  return R;
}
