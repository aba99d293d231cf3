/** The bucket rules of Graillat, Jézéquel, Mary and Molina, "Adaptive Precision Sparse Matrix-Vector Product". */
import { Dyadic } from '../../arithmetic/dyadic.js';
import { InputError } from '../../errors.js';
import type { SparseMatrix } from '../../matrix/sparse.js';
import { allFinite, range } from '../../matrix/vector.js';

/**
 * What is compared with what: |aᵢⱼ xⱼ| with |aᵢ|ᵀ|x| (3.10); |aᵢⱼ| with ‖A‖∞ (3.16); or |aᵢⱼ| with |aᵢ|ᵀe (3.19). Only
 * the first depends on x, and only it bounds the componentwise error.
 */
export const BUCKET_RULES = ['componentwise', 'normwise', 'rowwise'] as const;
export type BucketRule = (typeof BUCKET_RULES)[number];

export interface BucketOptions {
  readonly rule: BucketRule;
  /** The target ε, at least u₁. */
  readonly epsilon: number;
  /** u₁ < ... < u_q. A last one of 1 stands for dropping. */
  readonly roundoffs: readonly number[];
  /** For the componentwise rule. */
  readonly x?: Float64Array;
}

function requireProper(A: SparseMatrix, { rule, epsilon, roundoffs, x }: BucketOptions): void {
  if (!BUCKET_RULES.includes(rule)) {
    throw new InputError(`Unknown bucket rule "${rule}". Use one of ${BUCKET_RULES.join(', ')}.`);
  }
  if (roundoffs.length === 0 || roundoffs.some((u, k) => !(u > (roundoffs[k - 1] ?? 0) && u <= 1))) {
    throw new InputError('List one format or more, each less precise than the one before.');
  }
  if (!(epsilon >= roundoffs[0] && epsilon < Infinity)) {
    throw new InputError(
      `The target ${epsilon} must be finite, and at least the least unit roundoff, ${roundoffs[0]}.`,
    );
  }
  if (rule === 'componentwise' && !(x?.length === A.cols && allFinite(x))) {
    throw new InputError(`The componentwise rule needs a vector x of ${A.cols} finite entries.`);
  }
  if (!allFinite(A.values)) throw new InputError('A matrix with an entry that is not finite cannot be put in buckets.');
}

/**
 * The bucket of each stored entry, counted from 0: the last k for which its size v has v u_k ≤ ε θᵢ. The analysis takes
 * the thresholds as exact, and here they are.
 */
export function assignBuckets(A: SparseMatrix, options: BucketOptions): number[] {
  requireProper(A, options);
  const { rule, x } = options;
  const [epsilon, ...roundoffs] = [options.epsilon, ...options.roundoffs].map((value) => Dyadic.of(value));
  const sizes = Array.from(A.values, (a, at) =>
    (rule === 'componentwise' && x ? Dyadic.of(a).times(Dyadic.of(x[A.colIndex[at]])) : Dyadic.of(a)).abs(),
  );
  const rows = range(A.rows).map((i) => sizes.slice(A.rowStart[i], A.rowStart[i + 1]));
  const sums = rows.map((row) => row.reduce((sum, v) => sum.plus(v), Dyadic.ZERO));
  const norm = sums.reduce((largest, sum) => (sum.minus(largest).sign > 0 ? sum : largest), Dyadic.ZERO);
  return rows.flatMap((row, i) => {
    const threshold = epsilon.times(rule === 'normwise' ? norm : sums[i]);
    return row.map((v) => roundoffs.findLastIndex((u, k) => k === 0 || v.times(u).minus(threshold).sign <= 0));
  });
}
