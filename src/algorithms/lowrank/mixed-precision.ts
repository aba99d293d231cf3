/** Low-rank factors in several precisions, after Amestoy et al., "Mixed precision low rank approximations ...". */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import type { Matrix } from '../../matrix/matrix.js';
import { type Svd, svd } from '../../reference/svd.js';
import { sliceSvd, startOfTail, type Tolerance, thresholdOf } from './truncation.js';

/**
 * (2.18). Group k holds the columns from `bounds[k]` up to `bounds[k + 1]`, and the last bound is the rank. From the
 * smallest size up, each group takes what keeps its norm within tol / u_k. The first takes the rest.
 */
export type Grouping = (sizes: Float64Array, tol: number, roundoffs: readonly number[]) => number[];

export const groupByNorm: Grouping = (sizes, tol, roundoffs) => {
  const bounds = [startOfTail(sizes, sizes.length, tol)];
  for (let k = roundoffs.length - 1; k > 0; k--) bounds.unshift(startOfTail(sizes, bounds[0], tol / roundoffs[k]));
  return [0, ...bounds];
};

export interface MixedSvd {
  /** The truncated SVD T, before any rounding. */
  readonly truncated: Svd;
  /** Group k, with its singular vectors rounded to precision k. */
  readonly groups: readonly Svd[];
}

/** `precisions` run from the finest to the coarsest. */
export function mixedSvd(
  A: Matrix,
  tolerance: Tolerance & { norm: 'frobenius' },
  precisions: readonly Arithmetic[],
  group: Grouping = groupByNorm,
): MixedSvd {
  const full = svd(A);
  const bounds = group(
    full.sigma,
    thresholdOf(tolerance, full.sigma),
    precisions.map(({ u }) => u),
  );
  const groups = precisions.map((fp, k) => {
    const { U, sigma, V } = sliceSvd(full, bounds[k], bounds[k + 1]);
    return { U: U.roundedTo(fp), sigma, V: V.roundedTo(fp) };
  });
  return { truncated: sliceSvd(full, 0, bounds[precisions.length]), groups };
}
