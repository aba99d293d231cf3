/** How a truncated QR factorization chooses its columns: Algorithms 6.1 and 6.2 of Mary's habilitation. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import type { Random } from '../../arithmetic/random.js';
import { Matrix } from '../../matrix/matrix.js';
import { plainNorm } from '../../matrix/vector.js';
import { requireCount } from '../arguments.js';
import { householderQr } from '../dense/qr.js';

/** The state after k steps. Row j of `columns` is what has become of column `perm[j]` of A. */
export interface QrState {
  readonly columns: Matrix;
  readonly perm: readonly number[];
  readonly k: number;
  readonly fp: Arithmetic;
}

/**
 * Names the next column, by its place in A, and estimates the Frobenius norm of the trailing matrix. It is called
 * once for each k = 0, 1, ..., and may remember the earlier calls.
 */
export type Pivoting = (state: QrState) => { column: number; rest: number };

/**
 * Businger and Golub's rule, with downdated norms. A norm is computed anew once its square has shrunk by the factor
 * `guard` since it was last computed. Default: √u, as in LAPACK.
 */
export function largestColumn(guard?: number): Pivoting {
  const [eta, computed]: number[][] = [[], []];
  return ({ columns, perm, k, fp }) => {
    const left = perm.slice(k);
    for (const [place, j] of left.entries()) {
      const column = columns.row(k + place);
      if (k > 0 && eta[j] > 0) {
        const share = fp.div(column[k - 1], eta[j]);
        eta[j] = fp.mul(eta[j], fp.sqrt(Math.max(0, fp.sub(1, fp.mul(share, share)))));
      }
      if (k === 0 || (eta[j] / computed[j]) ** 2 < (guard ?? Math.sqrt(fp.u))) {
        computed[j] = fp.norm2(column.subarray(k));
        eta[j] = computed[j];
      }
    }
    const column = left.reduce((best, j) => (eta[j] > eta[best] ? j : best));
    return { column, rest: plainNorm(Float64Array.from(left, (j) => eta[j])) };
  };
}

/**
 * Chooses b columns at a time by pivoted QR of a Gaussian sketch with b + p rows, drawn afresh from the trailing
 * matrix. What is left of the sketch has at least √p times the trailing norm, on average.
 */
export function randomizedPivoting(random: Random, b: number, p: number): Pivoting {
  requireCount('The block size', b);
  requireCount('The oversampling', p);
  let chosen: ReturnType<Pivoting>[] = [];
  return ({ columns, perm, k, fp }) => {
    if (k % b === 0) {
      const trailing = columns.block(k, k, columns.rows - k, columns.cols - k).transpose();
      const Omega = Matrix.build(b + p, trailing.rows, () => random.normal()).roundedTo(fp);
      const rests: number[] = [];
      const isDone = (norms: Float64Array, rank: number): boolean => {
        rests.push(plainNorm(norms) / Math.sqrt(p));
        return rank === b;
      };
      const sketch = householderQr(Omega.times(trailing, fp), fp, { pivoting: true, isDone });
      chosen = rests.map((rest, i) => ({ column: perm[k + sketch.perm[i]], rest }));
    }
    return chosen[k % b];
  };
}
