/** The exact quantities of the analysis. */
import { bucketOf } from '../../src/algorithms/sparse/adaptive-product.js';
import type { Matrix } from '../../src/matrix/matrix.js';
import { SparseMatrix } from '../../src/matrix/sparse.js';
import { countNonzeros, range, vectorOf } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { compounded, Real, real } from '../../src/reference/real.js';
import { Machine } from '../../src/verify/machine.js';
import { absProduct } from '../common/measures.js';
import { type Operands, type Product, type ProductCase, precisionsOf, roundoffsOf } from './products.js';

/** The relative error of a bucket with p entries in a row. */
export type BucketError = (p: number, k: number) => Real;

/**
 * F_ik: A is stored, x is converted, and p products are summed. A truncated format counts 2 u_k, the first format needs
 * no conversion, and dropping costs 1.
 */
export function repairedError(input: ProductCase): BucketError {
  const precisions = precisionsOf(input, new Machine());
  return (p, k) => {
    if (k === precisions.length) return real(1);
    const { storage, compute } = precisions[k];
    const ofA = k === 0 ? 0 : storage.u * (storage.mode === 'toward-zero' ? 2 : 1);
    return compounded(ofA, compute.u === precisions[0].storage.u ? 0 : compute.u, p * compute.u);
  };
}

/** p u_k (1 + u_k)², as (3.1) reads. */
export function printedError(input: ProductCase): BucketError {
  const roundoffs = roundoffsOf(input);
  return (p, k) => real(roundoffs[k]).plus(1).pow(2).times(p, roundoffs[k]);
}

export interface Bucket {
  readonly k: number;
  readonly u: number;
  /** p_ik for each row. */
  readonly counts: readonly number[];
  /** Its entries, unrounded. */
  readonly A: SparseMatrix;
  /** S_ik for each row. */
  readonly sizes: Enclosure;
}

/** The buckets that have entries. */
export function bucketsIn(input: ProductCase, { buckets }: Product, ref: Oracle): Bucket[] {
  const whole = SparseMatrix.fromDense(input.A);
  return roundoffsOf(input).flatMap((u, k) => {
    if (!buckets.includes(k)) return [];
    const A = bucketOf(whole, buckets, k);
    const counts = range(A.rows).map((i) => A.rowStart[i + 1] - A.rowStart[i]);
    return [{ k, u, counts, A, sizes: absProduct(ref, A, input.x) }];
  });
}

/** F_ik S_ik for each row. */
export function bucketBound({ k, counts, sizes }: Bucket, errorOf: BucketError): Enclosure {
  const distinct = [...new Set(counts)];
  const factors = sizes.oracle.column(distinct.map((p) => errorOf(p, k)));
  return factors.pickRows(counts.map((p) => distinct.indexOf(p))).entrywiseTimes(sizes);
}

/** (q − 1) u₁, for adding the partial products. Dropped entries add none. */
export function additionError(input: ProductCase): Real {
  return real(roundoffsOf(input)[0]).times(input.formats.length - 1);
}

/** (q − 1) u₁ + c ε, with c = (1 + (q − 1) u₁) maxᵢ Σₖ p_ik F_ik / u_k. */
export function targetError(input: ProductCase, buckets: readonly Bucket[], errorOf: BucketError): Real {
  const profiles = new Map(range(input.A.rows).map((i) => [buckets.map(({ counts }) => counts[i]).join(), i]));
  const sums = [...profiles.values()].map((i) =>
    Real.sum(buckets.map(({ k, u, counts }) => errorOf(counts[i], k).times(counts[i] / u))),
  );
  return compounded(additionError(input), Real.max(0, ...sums).times(input.epsilon));
}

/** #Jᵢ for each row. */
export function rowLengths(A: Matrix): Float64Array {
  return vectorOf(A.rows, (i) => countNonzeros(A.row(i)));
}

export function errorIn({ A, x }: Operands, y: Float64Array, ref: Oracle): Enclosure {
  return ref.of(A).times(x).minus(y);
}

/** ‖A‖ in every entry of a column. Unlike a `Real`, it keeps all its digits, so that ties can be decided. */
export function repeatedNorm(A: Matrix, ref: Oracle): Enclosure {
  const sums = absProduct(
    ref,
    A,
    vectorOf(A.cols, () => 1),
  );
  const exceeds = (i: number, j: number): boolean =>
    !sums
      .pickRows([i])
      .minus(sums.pickRows([j]))
      .entry(0)
      .atMost(0);
  const largest = range(A.rows).reduce((best, i) => (exceeds(i, best) ? i : best));
  return sums.rearranged(A.rows, 1, () => largest);
}

/** ‖A‖ ‖x‖. */
export function normwiseScale({ A, x }: Operands, ref: Oracle): Real {
  return ref.of(A).normInf().times(ref.of(x).normInf());
}

export interface BackwardErrors {
  readonly componentwise: number;
  readonly normwise: number;
}

/** (2.3) and (2.4). The ends of their enclosures are so taken that rounding to doubles keeps the order of equal ones. */
export function backwardErrors(operands: Operands, y: Float64Array, ref: Oracle): BackwardErrors {
  const error = errorIn(operands, y, ref);
  const size = error.normInf();
  return {
    componentwise: error.largestRatioTo(absProduct(ref, operands.A, operands.x)).upper.toNumber(),
    normwise: size.upper.isZero() ? 0 : size.over(normwiseScale(operands, ref)).lower.toNumber(),
  };
}
