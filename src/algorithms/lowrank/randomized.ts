/** Low-rank approximation by random sampling (Halko, Martinsson and Tropp, Algorithms 4.1, 5.1 and 5.2). */

import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import type { Random } from '../../arithmetic/random.js';
import { Breakdown, InputError } from '../../errors.js';
import { Matrix } from '../../matrix/matrix.js';
import { allFinite, plainNorm, vectorOf } from '../../matrix/vector.js';
import { type Svd, svd } from '../../reference/svd.js';
import { requireCount } from '../arguments.js';
import { applyQ, householderQr, thinQ } from '../dense/qr.js';
import type { LowRank } from './low-rank.js';
import type { MatrixFree } from './matrix-free.js';
import { lowRankOf, sliceSvd, truncationRank } from './truncation.js';

/** Gives the n x ℓ test matrix Ω, for ℓ ≤ n. */
export type Sampler = (random: Random, n: number, l: number) => Matrix;

export const gaussianSampler: Sampler = (random, n, l) => Matrix.build(n, l, () => random.normal());

/** The given columns of the discrete Hartley transform: the real minus the imaginary part of Fourier's. */
export function hartleyColumns(n: number, frequencies: readonly number[]): Matrix {
  return Matrix.build(n, frequencies.length, (i, j) => {
    const angle = (2 * Math.PI * ((i * frequencies[j]) % n)) / n;
    return Math.cos(angle) + Math.sin(angle);
  });
}

/** The subsampled random Fourier transform, in real form. Without the random signs it would miss smooth vectors. */
export const fourierSampler: Sampler = (random, n, l) => {
  const signs = vectorOf(n, () => random.sign());
  return hartleyColumns(n, random.permutation(n).slice(0, l)).map((entry, i) => signs[i] * entry);
};

function finite(X: Matrix): Matrix {
  if (!allFinite(X.data)) throw new Breakdown('a product with the sampled matrix is not finite');
  return X;
}

/** An orthonormal basis V of the sample E Ω, so that E ≈ V Vᵀ E. */
export function rangeFinder(E: MatrixFree, Omega: Matrix, fp: Arithmetic): Matrix {
  return thinQ(householderQr(finite(E.times(Omega.roundedTo(fp))), fp), fp);
}

/** The small SVD is computed in fp64, and its vectors are stored in the format. */
function storedSvd(B: Matrix, fp: Arithmetic): Svd {
  const { U, sigma, V } = svd(finite(B));
  return { U: U.roundedTo(fp), sigma, V: V.roundedTo(fp) };
}

/** The SVD of V Vᵀ E. */
export function randomizedSvd(E: MatrixFree, Omega: Matrix, fp: Arithmetic): Svd {
  const V = rangeFinder(E, Omega, fp);
  const small = storedSvd(E.transposedTimes(V), fp);
  return { U: V.times(small.V, fp), sigma: small.sigma, V: small.U };
}

/** S ≈ Z S(rows, :), where Z holds the identity in those rows. */
export interface InterpolativeDecomposition {
  readonly rows: readonly number[];
  readonly Z: Matrix;
}

/** By pivoted QR of Sᵀ, with W = R₁₁⁻¹ R₁₂. It ends where the rest has a Frobenius norm of at most `limit`. */
export function interpolativeDecomposition(S: Matrix, fp: Arithmetic, limit = 0): InterpolativeDecomposition {
  const isDone = (norms: Float64Array): boolean => plainNorm(norms) <= limit;
  const { R, perm } = householderQr(S.transpose(), fp, { pivoting: true, isDone });
  const l = R.rows;
  const W = R.block(0, l, l, S.rows - l);
  fp.solveTriangular(R.window(0, 0, l, l), W, { upper: true });
  const Z = new Matrix(S.rows, l);
  for (const [place, i] of perm.entries()) {
    if (place < l) Z.set(i, place, 1);
    else Z.row(i).set(W.column(place - l));
  }
  return { rows: perm.slice(0, l), Z };
}

/** The SVD of Z E(J, :), where the rows J interpolate the sample. */
export function rowExtractionSvd(E: MatrixFree, Omega: Matrix, fp: Arithmetic): Svd {
  const { rows, Z } = interpolativeDecomposition(finite(E.times(Omega.roundedTo(fp))), fp);
  if (rows.length === 0) return { U: Z, sigma: new Float64Array(0), V: new Matrix(E.cols, 0) };
  const extracted = householderQr(E.transposedTimes(Matrix.identity(E.rows).pickColumns(rows)), fp);
  const small = storedSvd(Z.times(extracted.R.transpose(), fp), fp);
  return { ...small, V: applyQ(extracted, small.V, fp) };
}

export interface RandomizedOptions {
  /** The rank is that of E at this relative accuracy, in the 2-norm, as the sample shows it. */
  readonly epsilon: number;
  /** With `epsilon` 0 this fixes the rank. Default: no limit. */
  readonly maxRank?: number;
  /** p, the columns sampled beyond the rank. Default: 10. */
  readonly oversampling?: number;
  /** Default: `randomizedSvd`. */
  method?(E: MatrixFree, Omega: Matrix, fp: Arithmetic): Svd;
  /** Default: `gaussianSampler`. */
  readonly sampler?: Sampler;
  readonly random: Random;
}

const FIRST_RANK = 8;

/** Doubles the sample until its last p singular values, and at least one, are below the threshold. */
export function randomizedLowRank(E: MatrixFree, fp: Arithmetic, options: RandomizedOptions): LowRank {
  const { epsilon, oversampling = 10, method = randomizedSvd, sampler = gaussianSampler, random } = options;
  const { maxRank = Infinity } = options;
  if (!(epsilon >= 0)) throw new InputError(`epsilon must be at least 0, not ${epsilon}.`);
  for (const [name, count] of Object.entries({ maxRank, oversampling })) {
    if (count !== Infinity) requireCount(name, count, 0);
  }
  const most = Math.min(E.rows, E.cols, Math.max(1, maxRank + oversampling));
  for (let guess = epsilon > 0 ? FIRST_RANK : most; ; guess *= 2) {
    const l = Math.min(most, guess + oversampling);
    const sampled = method(E, sampler(random, E.cols, l), fp);
    const rank = truncationRank(sampled.sigma, { epsilon, norm: 'spectral', relativeTo: 'itself' });
    if (l === most || rank + Math.max(1, oversampling) <= l) {
      return lowRankOf(sliceSvd(sampled, 0, Math.min(rank, maxRank))).roundedTo(fp);
    }
  }
}
