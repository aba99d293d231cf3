/** Low-rank factors in several precisions, after Amestoy et al., "Mixed precision low rank approximations ...". */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import type { Matrix } from '../../matrix/matrix.js';
import { plainNorm, vectorOf } from '../../matrix/vector.js';
import { type Svd, svd } from '../../reference/svd.js';
import { type Block, LowRank, storedEntries } from './low-rank.js';
import { concatenate } from './recompression.js';
import { lowRankOf, sliceSvd, startOfTail, type Tolerance, thresholdOf, truncatedQr } from './truncation.js';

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

/** A low-rank block whose columns come in groups, one for each precision from the finest to the coarsest. */
export class MixedLowRank extends LowRank {
  constructor(readonly groups: readonly LowRank[]) {
    const { X, Y } = concatenate(...groups);
    super(X, Y);
  }

  override transpose(): MixedLowRank {
    return new MixedLowRank(this.groups.map((group) => group.transpose()));
  }

  storedIn(precisions: readonly Arithmetic[]): MixedLowRank {
    return new MixedLowRank(this.groups.map((group, k) => group.roundedTo(precisions[k])));
  }
}

/**
 * Factors A ≈ X Yᵀ with X orthonormal, at least down to `tol`. `sizes` has the norm of each column of Y, and then
 * that of anything left unfactored.
 */
export type RankRevealer = (A: Matrix, tol: number, fp: Arithmetic) => { block: LowRank; sizes: Float64Array };

export const bySvd: RankRevealer = (A) => {
  const full = svd(A);
  return { block: lowRankOf(full), sizes: full.sigma };
};

export const byPivotedQr: RankRevealer = (A, tol, fp) => {
  const { block, rest } = truncatedQr(A, tol, fp);
  return { block, sizes: vectorOf(block.rank + 1, (k) => (k < block.rank ? plainNorm(block.Y.column(k)) : rest)) };
};

export interface MixedCompression {
  /** Default: `byPivotedQr`, in the finest precision. */
  readonly reveal?: RankRevealer;
  /** Default: `groupByNorm`. */
  readonly group?: Grouping;
  /** Whether the low-rank form is kept. Default: `paysInBits`. */
  pays?(block: MixedLowRank, precisions: readonly Arithmetic[]): boolean;
}

/** The X Yᵀ form of A to within `tol`, in groups that are not yet rounded. */
export function splitIntoGroups(
  A: Matrix,
  tol: number,
  precisions: readonly Arithmetic[],
  { reveal = byPivotedQr, group = groupByNorm }: MixedCompression = {},
): MixedLowRank {
  const { block, sizes } = reveal(A, tol, precisions[0]);
  const bounds = group(
    sizes,
    tol,
    precisions.map(({ u }) => u),
  );
  const columns = (F: Matrix, k: number): Matrix => F.block(0, bounds[k], F.rows, bounds[k + 1] - bounds[k]);
  return new MixedLowRank(precisions.map((_, k) => new LowRank(columns(block.X, k), columns(block.Y, k))));
}

/** A block that is not in groups is held in the finest precision. */
export function storedBits(block: Block, precisions: readonly Arithmetic[]): number {
  const parts = block instanceof MixedLowRank ? block.groups : [block];
  return parts.reduce((bits, part, k) => bits + storedEntries(part) * precisions[k].format.bits, 0);
}

/** (2.23). */
export function paysInBits(block: MixedLowRank, precisions: readonly Arithmetic[]): boolean {
  return storedBits(block, precisions) <= block.rows * block.cols * precisions[0].format.bits;
}

/** A as it is stored: in rounded groups where that pays, and otherwise dense. */
export function compressMixed(
  A: Matrix,
  tol: number,
  precisions: readonly Arithmetic[],
  steps: MixedCompression = {},
): Block {
  const block = splitIntoGroups(A, tol, precisions, steps);
  return (steps.pays ?? paysInBits)(block, precisions) ? block.storedIn(precisions) : A;
}
