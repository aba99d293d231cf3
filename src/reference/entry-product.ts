/** Single entries of a product A B: exactly, or to twice the precision of fp64 with a proven radius. */
import { isModerate, pow2, productError, sumError } from '../arithmetic/bits.js';
import { Dyadic } from '../arithmetic/dyadic.js';
import { Matrix } from '../matrix/matrix.js';
import { type AnyMatrix, SparseMatrix, storedValues } from '../matrix/sparse.js';

/** |A B − (high + low)| ≤ radius, entry by entry. Where A B is beyond the doubles, high or radius is not finite. */
export interface EnclosedProduct {
  readonly high: Matrix;
  readonly low: Matrix;
  readonly radius: Matrix;
  /** |A| |B|, within `magnitudeError` of it relatively plus the least double, and zero only where it is zero. */
  readonly magnitude: Matrix;
}

/** The relative error of `magnitude` for an inner dimension of `depth`. */
export function magnitudeError(depth: number): number {
  return (depth + 4) * pow2(-52);
}

export function emptyProduct(rows: number, cols: number): EnclosedProduct {
  const zeros = (): Matrix => new Matrix(rows, cols);
  return { high: zeros(), low: zeros(), radius: zeros(), magnitude: zeros() };
}

/** Row i of A times the vector x, and the same for their magnitudes. */
export function exactRowProduct(A: AnyMatrix, i: number, x: Float64Array): { value: Dyadic; magnitude: Dyadic } {
  const values = storedValues(A);
  const sparse = A instanceof SparseMatrix;
  const [start, end] = sparse ? [A.rowStart[i], A.rowStart[i + 1]] : [i * A.cols, (i + 1) * A.cols];
  let [value, magnitude] = [Dyadic.ZERO, Dyadic.ZERO];
  for (let k = start; k < end; k++) {
    const term = Dyadic.of(values[k]).times(Dyadic.of(x[sparse ? A.colIndex[k] : k - start]));
    value = value.plus(term);
    magnitude = magnitude.plus(term.abs());
  }
  return { value, magnitude };
}

function storeExactEntry(result: EnclosedProduct, at: number, A: AnyMatrix, i: number, x: Float64Array): void {
  const { value, magnitude } = exactRowProduct(A, i, x);
  const upperBound = (d: Dyadic): number => (d.m === 0n ? 0 : Math.abs(d.toNumber()) * (1 + pow2(-51)) + pow2(-1074));
  const first = value.toNumber();
  result.magnitude.data[at] = magnitude.m === 0n ? 0 : Math.max(magnitude.toNumber(), pow2(-1074));
  result.high.data[at] = first;
  result.radius.data[at] = Infinity;
  if (!Number.isFinite(first)) return;
  const rest = value.minus(Dyadic.of(first));
  result.low.data[at] = rest.toNumber();
  result.radius.data[at] = upperBound(rest.minus(Dyadic.of(result.low.data[at])));
}

/**
 * Stores row i of A times x at index `at` of the result. This is Dot2 of Ogita, Rump and Oishi, with the radius taken
 * from the error terms themselves, so that it is zero when nothing was rounded.
 */
export function storeEntry(result: EnclosedProduct, at: number, A: AnyMatrix, i: number, x: Float64Array): void {
  const values = storedValues(A);
  const index = A instanceof SparseMatrix ? A.colIndex : undefined;
  const start = A instanceof SparseMatrix ? A.rowStart[i] : i * A.cols;
  const end = A instanceof SparseMatrix ? A.rowStart[i + 1] : start + A.cols;
  let sum = 0;
  let errors = 0;
  let errorSizes = 0;
  let magnitude = 0;
  for (let k = start; k < end; k++) {
    const a = values[k];
    const b = x[index ? index[k] : k - start];
    if (a === 0 || b === 0) continue;
    const p = a * b;
    if (!(isModerate(p) && isModerate(a) && isModerate(b))) {
      storeExactEntry(result, at, A, i, x);
      return;
    }
    const next = sum + p;
    const e = productError(a, b, p);
    const f = sumError(sum, p, next);
    sum = next;
    errors += e + f;
    errorSizes += Math.abs(e) + Math.abs(f);
    magnitude += Math.abs(p);
  }
  const high = sum + errors;
  result.high.data[at] = high;
  result.low.data[at] = sumError(sum, errors, high);
  result.radius.data[at] = errorSizes && errorSizes * magnitudeError(end - start) + pow2(-1074);
  result.magnitude.data[at] = magnitude;
}
