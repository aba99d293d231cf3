/** The factorizations of Amestoy et al., "Combining sparse approximate factorizations with mixed precision ...". */

import { type Arithmetic, largestMagnitude } from '../../arithmetic/arithmetic.js';
import { smallestNormal } from '../../arithmetic/format.js';
import { InputError } from '../../errors.js';
import { Matrix } from '../../matrix/matrix.js';
import { plainNormInf } from '../../matrix/maxima.js';
import { requireCount } from '../arguments.js';
import { blrLu } from '../blr/blr-lu.js';
import { type LuFactors, lu } from '../dense/lu.js';
import { flatTree } from '../lowrank/cluster-tree.js';
import { blrFactorization, denseFactorization, type Factorization } from './factorization.js';

export interface ApproximateLuOptions {
  /** τ_s: no interchanges, and a pivot below τ_s ‖A‖∞ in magnitude becomes τ_s ‖A‖∞. Default: no static pivoting. */
  readonly staticThreshold?: number;
  /** Whether a replaced pivot keeps its sign, which halves the largest change. Default: false, as in the paper. */
  readonly keepSign?: boolean;
  /** τ_b: block low-rank LU without interchanges, with blocks compressed to τ_b ‖A‖F. Default: dense factors. */
  readonly blrThreshold?: number;
  /** Of the block low-rank form. Default: 2 √n. */
  readonly blockSize?: number;
}

export interface ApproximateLu extends Factorization {
  /** ε = τ_b + τ_s. */
  readonly epsilon: number;
}

/** τ_s ‖A‖∞, in the format. */
export function pivotThreshold(A: Matrix, tau: number, fp: Arithmetic): number {
  const threshold = tau * plainNormInf(A);
  if (threshold > 0 && threshold < smallestNormal(fp.format)) {
    throw new InputError(
      `The static pivoting threshold, ${threshold.toPrecision(3)}, underflows in ${fp.format.name}. Raise it, or scale the matrix.`,
    );
  }
  return fp.round(threshold);
}

/** With neither threshold this is LU with partial pivoting. */
export function approximateLu(A: Matrix, fp: Arithmetic, options: ApproximateLuOptions = {}): ApproximateLu {
  const { staticThreshold, keepSign, blrThreshold, blockSize = Math.ceil(2 * Math.sqrt(A.rows)) } = options;
  if (A.rows !== A.cols) throw new InputError(`LU needs a square matrix, not ${A.rows} x ${A.cols}.`);
  for (const [name, tau] of Object.entries({ staticThreshold, blrThreshold })) {
    if (tau !== undefined && !(tau >= 0 && tau < 1)) throw new InputError(`${name} must lie in [0, 1), not ${tau}.`);
  }
  requireCount('blockSize', blockSize);
  const epsilon = (staticThreshold ?? 0) + (blrThreshold ?? 0);
  const threshold = pivotThreshold(A, staticThreshold ?? 0, fp);
  let replacedPivots = 0;
  const replacePivot = (pivot: number): number => {
    if (!(Math.abs(pivot) < threshold)) return pivot;
    replacedPivots++;
    return keepSign && pivot < 0 ? -threshold : threshold;
  };
  if (blrThreshold === undefined) {
    const pivoting = staticThreshold === undefined ? 'partial' : 'none';
    return { ...denseFactorization(lu(A, fp, { pivoting, replacePivot })), epsilon };
  }
  const strategy = {
    epsilon: blrThreshold,
    variant: 'UCF',
    threshold: 'global',
    recompress: false,
    replacePivot,
  } as const;
  const factors = blrLu(A, flatTree(A.rows, blockSize), strategy, fp);
  return { ...blrFactorization(factors, replacedPivots), epsilon };
}

/**
 * ρ: the largest entry of any Schur complement of L U, that product included, over the largest entry of A. The
 * complements are summed in fp64, from the last to the first, which leaves a relative error below n² 2⁻⁵⁰.
 */
export function growthFactor(A: Matrix, { L, U }: LuFactors): number {
  const n = A.rows;
  const schur = new Matrix(n, n);
  let largest = 0;
  for (let k = n - 1; k >= 0; k--) {
    const u = U.row(k);
    for (let i = k; i < n; i++) {
      const [l, row] = [L.get(i, k), schur.row(i)];
      for (let j = k; l !== 0 && j < n; j++) {
        row[j] += l * u[j];
        largest = Math.max(largest, Math.abs(row[j]));
      }
    }
  }
  return largest / largestMagnitude(A.data);
}
