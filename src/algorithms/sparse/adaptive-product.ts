/** Algorithm 3.1 of Graillat, Jézéquel, Mary and Molina, "Adaptive Precision Sparse Matrix-Vector Product". */
import { Arithmetic } from '../../arithmetic/arithmetic.js';
import { type FormatLike, formatOf, shortName } from '../../arithmetic/format.js';
import type { RoundingMode } from '../../arithmetic/rounding.js';
import { InputError } from '../../errors.js';
import { SparseMatrix } from '../../matrix/sparse.js';
import { range } from '../../matrix/vector.js';
import { assignBuckets, type BucketOptions } from './buckets.js';

/** The sets of formats of the paper's experiments, by their number. */
export const FORMAT_SETS = {
  2: ['fp64', 'fp32'],
  3: ['fp64', 'fp32', 'bf16'],
  7: ['fp64', 'fp56', 'fp48', 'fp40', 'fp32', 'fp24', 'bf16'],
} as const;

/**
 * - `native`: each bucket is stored and computed in its own format.
 * - `storage`: x and all the arithmetic stay in the first format (Remark 3.1).
 * - `truncated`: as in the authors' code, formats other than fp32 and fp64 are truncated, and computed in the narrower
 *   of those two that holds them.
 */
export const PRODUCT_MODES = ['native', 'storage', 'truncated'] as const;
export type ProductMode = (typeof PRODUCT_MODES)[number];

export interface BucketPrecision {
  readonly storage: Arithmetic;
  /** To which x is rounded, too. */
  readonly compute: Arithmetic;
}

/** The arithmetics of each bucket, for formats from the most precise down. `make` gets the number of the bucket. */
export function bucketPrecisions(
  formats: readonly FormatLike[],
  mode: ProductMode = 'native',
  make = (format: FormatLike, rounding: RoundingMode, _bucket: number) => new Arithmetic(format, { mode: rounding }),
): BucketPrecision[] {
  if (!PRODUCT_MODES.includes(mode)) {
    throw new InputError(`Unknown product mode "${mode}". Use one of ${PRODUCT_MODES.join(', ')}.`);
  }
  return formats.map((format, k) => {
    if (mode === 'truncated' && !['fp32', 'fp64'].includes(shortName(format))) {
      const wide = formatOf(format).precision > 24 ? 'fp64' : 'fp32';
      const listed = formats.find((other) => shortName(other) === wide);
      return { storage: make(format, 'toward-zero', k), compute: make(listed ?? wide, 'nearest-even', k) };
    }
    const storage = make(format, 'nearest-even', k);
    return { storage, compute: mode === 'storage' ? make(formats[0], 'nearest-even', 0) : storage };
  });
}

/** The entries of A that are in bucket k. */
export function bucketOf(A: SparseMatrix, buckets: readonly number[], k: number): SparseMatrix {
  const values = A.values.map((a, at) => (buckets[at] === k ? a : 0));
  return SparseMatrix.fromTriplets(A.rows, A.cols, { rowIndex: A.rowIndex(), colIndex: A.colIndex, values });
}

export interface AdaptiveOptions extends Omit<BucketOptions, 'roundoffs'> {
  readonly precisions: readonly BucketPrecision[];
  /** Whether entries up to ε θᵢ are left out (Remark 3.2). Default: true. */
  readonly dropping?: boolean;
}

/** A matrix held as one sparse matrix for each format. */
export class AdaptiveMatrix {
  readonly parts: readonly SparseMatrix[];

  /** @param buckets the bucket of each stored entry of A. Entries of a bucket that has no precision are dropped. */
  constructor(
    A: SparseMatrix,
    readonly buckets: readonly number[],
    readonly precisions: readonly BucketPrecision[],
  ) {
    if (buckets.length !== A.values.length) {
      throw new InputError(`There are ${buckets.length} buckets for ${A.values.length} stored entries.`);
    }
    this.parts = precisions.map(({ storage }, k) => bucketOf(A, buckets, k).roundedTo(storage));
  }

  static of(A: SparseMatrix, { precisions, dropping = true, ...options }: AdaptiveOptions): AdaptiveMatrix {
    const roundoffs = [
      ...precisions.map(({ storage }) => storage.u),
      ...(dropping && precisions.length > 0 ? [1] : []),
    ];
    return new AdaptiveMatrix(A, assignBuckets(A, { ...options, roundoffs }), precisions);
  }

  /** y⁽ᵏ⁾ for each format. */
  partialProducts(x: Float64Array): Float64Array[] {
    return this.parts.map((part, k) => {
      const [y, { compute }] = [new Float64Array(part.rows), this.precisions[k]];
      if (part.values.length > 0) compute.gemv(y, part, compute.roundArray(x));
      return y;
    });
  }

  /** The partial products, added in the first format. */
  times(x: Float64Array): Float64Array {
    return this.partialProducts(x).reduce((y, part) => this.precisions[0].compute.sum(y, part));
  }

  /** Bytes of the values; and of 32-bit column indices, with row pointers for each format that is used. */
  storage(): { values: number; indices: number } {
    const used = range(this.parts.length).filter((k) => this.parts[k].values.length > 0);
    const total = (bytes: (part: SparseMatrix, k: number) => number): number =>
      used.reduce((sum, k) => sum + bytes(this.parts[k], k), 0);
    return {
      values: total((part, k) => (part.values.length * this.precisions[k].storage.format.bits) / 8),
      indices: total((part) => 4 * (part.values.length + part.rows + 1)),
    };
  }
}
