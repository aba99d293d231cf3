/** Adaptive precision block Jacobi (Anzt et al.), as section 11.3 of Mary's habilitation describes it. */

import { type Arithmetic, largestMagnitude } from '../../arithmetic/arithmetic.js';
import { binadeOf } from '../../arithmetic/bits.js';
import { largestValue } from '../../arithmetic/format.js';
import { InputError } from '../../errors.js';
import { Matrix } from '../../matrix/matrix.js';
import { plainNormInf } from '../../matrix/maxima.js';
import { partition, range } from '../../matrix/vector.js';
import { requireCount } from '../arguments.js';
import { lu, luSolve } from '../dense/lu.js';
import type { LinearMap } from '../krylov/gmres.js';
import { coarsestWithin } from '../precision-choice.js';

export interface BlockJacobiOptions {
  readonly blockSize: number;
  /** From the finest, which is the working precision, to the coarsest. */
  readonly precisions: readonly Arithmetic[];
  /** The relative accuracy sought for each block of the result. */
  readonly epsilon: number;
  /**
   * `factors`, the default: each block is factorized and solved in its precision. `inverses`: its inverse is only
   * stored in that precision, and is computed and applied in the working one.
   */
  readonly form?: 'factors' | 'inverses';
  /** Default: κ∞(D), from the computed inverse. */
  sensitivity?(D: Matrix, inverse: Matrix): number;
}

export interface BlockJacobi {
  /** `precision` is an index into the precisions. */
  readonly blocks: readonly { start: number; size: number; precision: number }[];
  readonly precondition: LinearMap;
}

/** Row by row, so that X D − I is small, and with it the error of X (D y). */
function leftInverse(D: Matrix, fp: Arithmetic): Matrix {
  const [factors, I] = [lu(D.transpose(), fp), Matrix.identity(D.rows)];
  return Matrix.fromRows(range(D.rows).map((i) => luSolve(factors, I.row(i), fp)));
}

function solverOf(D: Matrix, options: BlockJacobiOptions): { precision: number; solve: LinearMap } {
  const { precisions, epsilon, form = 'factors', sensitivity = (M, X) => plainNormInf(M) * plainNormInf(X) } = options;
  const inverse = leftInverse(D, precisions[0]);
  // With D and the right-hand side scaled to 1, the format must still hold the solution and the sums that form it.
  const reach = 4 * plainNormInf(D) * plainNormInf(inverse);
  const roomy = precisions.filter(({ format }, k) => k === 0 || reach <= largestValue(format));
  const fp = roomy[coarsestWithin(roomy, sensitivity(D, inverse), epsilon)];
  const precision = precisions.indexOf(fp);
  if (form === 'inverses') {
    const stored = inverse.roundedTo(fp);
    return { precision, solve: (x) => stored.times(Matrix.column(x), precisions[0]).data };
  }
  const factors = lu(D, fp);
  return { precision, solve: (x) => luSolve(factors, x, fp) };
}

/** Each diagonal block gets the coarsest precision with u κ(D_i) ≤ ε, or else the finest. */
export function blockJacobi(A: Matrix, options: BlockJacobiOptions): BlockJacobi {
  if (A.rows !== A.cols) throw new InputError(`Block Jacobi needs a square matrix, not ${A.rows} x ${A.cols}.`);
  requireCount('The block size', options.blockSize);
  requireCount('The number of precisions', options.precisions.length);
  const blocks = partition(A.rows, options.blockSize).map(({ start, size }) => {
    const D = A.block(start, start, size, size);
    const scale = binadeOf(largestMagnitude(D.data));
    return {
      start,
      size,
      scale,
      ...solverOf(
        D.map((d) => d / scale),
        options,
      ),
    };
  });
  const precondition: LinearMap = (x) => {
    const y = new Float64Array(A.rows);
    for (const { start, size, scale, solve } of blocks) {
      const part = x.subarray(start, start + size);
      const theta = binadeOf(largestMagnitude(part));
      y.set(
        solve(part.map((entry) => entry / theta)).map((entry) => (entry * theta) / scale),
        start,
      );
    }
    return y;
  };
  return { blocks: blocks.map(({ start, size, precision }) => ({ start, size, precision })), precondition };
}
