/** GMRES whose products lose accuracy as the residual falls: sections 8.3.3 and 11.4 of Mary's habilitation. */

import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { InputError } from '../../errors.js';
import type { Matrix } from '../../matrix/matrix.js';
import { plainNormInf } from '../../matrix/maxima.js';
import { type SparseMatrix, storedRow } from '../../matrix/sparse.js';
import { plainNorm, range } from '../../matrix/vector.js';
import { coarsestWithin } from '../precision-choice.js';
import { AdaptiveMatrix, type BucketPrecision } from '../sparse/adaptive-product.js';
import { type GmresOptions, type GmresResult, gmres } from './gmres.js';
import { productIn } from './preconditioned-gmres.js';

/** (A + E) v for a unit vector v and some E with ‖E‖₂ ≤ `allowed`. */
export type InexactProduct = (v: Float64Array, allowed: number) => Float64Array;

export interface RelaxedOptions extends Pick<GmresOptions, 'maxIterations' | 'orthogonalize'> {
  /** The relative residual sought. */
  readonly epsilon: number;
  /** σ_min(A), or a lower bound. */
  readonly sigmaMin: number;
}

/** Allows each product the error (8.30), and stops at an estimated residual of ε ‖b‖₂ / 2. */
export function relaxedGmres(A: InexactProduct, b: Float64Array, fp: Arithmetic, options: RelaxedOptions): GmresResult {
  const { epsilon, sigmaMin } = options;
  for (const [name, value] of Object.entries({ epsilon, sigmaMin })) {
    if (!(value > 0 && value < Infinity)) throw new InputError(`${name} must be positive and finite, not ${value}.`);
  }
  const target = (epsilon * plainNorm(b)) / 2;
  let allowed = 0;
  return gmres((v) => fp.roundArray(A(v, allowed)), b, fp, {
    ...options,
    tolerance: epsilon / 2,
    beforeProduct(residual) {
      allowed = (sigmaMin / (2 * b.length)) * Math.min(1, target / residual);
    },
  });
}

/** Each product in the coarsest precision whose worst error, (n + 3) u ‖A‖F, is allowed; failing that, in the finest. */
export function cheapestProduct(A: Matrix, precisions: readonly Arithmetic[]): InexactProduct {
  const products = precisions.map((fp) => productIn(A, fp));
  const size = (A.cols + 3) * plainNorm(A.data);
  return (v, allowed) => products[coarsestWithin(precisions, size, allowed)](v);
}

/**
 * Doubly adaptive: each product sorts the entries of A into the precisions anew, by the normwise rule. Its error is at
 * most about (p + q + 2)² ε ‖A‖∞ in each entry, for q precisions and p nonzeros in a row, and that sets its target ε.
 */
export function bucketedProduct(A: SparseMatrix, precisions: readonly BucketPrecision[]): InexactProduct {
  const rows = range(A.rows).map((i) => storedRow(A, i));
  const p = rows.reduce((most, row) => Math.max(most, row.length), 0);
  const size = (p + precisions.length + 2) ** 2 * Math.sqrt(A.rows) * plainNormInf(A);
  return (v, allowed) => {
    const epsilon = Math.max(precisions[0].storage.u, allowed / size);
    return AdaptiveMatrix.of(A, { rule: 'normwise', epsilon, precisions }).times(v);
  };
}
