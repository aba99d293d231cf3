/** Incomplete LU with a drop tolerance and partial pivoting (Saad's ILUTP), column by column. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { Breakdown, InputError } from '../../errors.js';
import { Matrix } from '../../matrix/matrix.js';
import { plainNorm, range } from '../../matrix/vector.js';
import { type LuFactors, unpackFactors } from '../dense/lu.js';

/**
 * An entry of column j is dropped if it is below τ ‖A(:, j)‖₂; those of L are tested before their division by the pivot.
 * Dropping can leave a column without a pivot, and then that threshold takes its place. The storage is dense.
 */
export function incompleteLu(A: Matrix, fp: Arithmetic, tau: number): LuFactors {
  if (A.rows !== A.cols) throw new InputError(`LU needs a square matrix, not ${A.rows} x ${A.cols}.`);
  if (!(tau >= 0 && tau < Infinity))
    throw new InputError(`The drop tolerance must be finite and at least 0, not ${tau}.`);
  const n = A.rows;
  const W = A.roundedTo(fp);
  const perm = range(n);
  const finished: Float64Array[] = [];
  let replacedPivots = 0;
  for (let j = 0; j < n; j++) {
    const w = W.column(j);
    const threshold = tau * plainNorm(w);
    for (let k = 0; k < j; k++) {
      if (Math.abs(w[k]) < threshold) w[k] = 0;
      if (w[k] !== 0) fp.axpy(w.subarray(k + 1), -w[k], finished[k].subarray(k + 1));
    }
    const p = range(n - j, j).reduce((best, i) => (Math.abs(w[i]) > Math.abs(w[best]) ? i : best));
    finished.push(w);
    for (const column of finished) [column[j], column[p]] = [column[p], column[j]];
    [perm[j], perm[p]] = [perm[p], perm[j]];
    W.swapRows(j, p);
    if (w[j] === 0) {
      w[j] = fp.round(threshold);
      if (w[j] === 0) throw new Breakdown('a zero pivot');
      replacedPivots++;
    }
    for (let i = j + 1; i < n; i++) w[i] = Math.abs(w[i]) < threshold ? 0 : fp.div(w[i], w[j]);
  }
  return unpackFactors(Matrix.fromRows(finished).transpose(), perm, replacedPivots);
}
