/** The low-precision QR of Carson, Higham and Pranesh, "Three-Precision GMRES-Based Iterative Refinement for Least Squares Problems". */
import { type Arithmetic, largestMagnitude } from '../../arithmetic/arithmetic.js';
import { binadeOf } from '../../arithmetic/bits.js';
import { largestValue } from '../../arithmetic/format.js';
import { transposedView } from '../../arithmetic/operands.js';
import { Breakdown, InputError } from '../../errors.js';
import { Matrix } from '../../matrix/matrix.js';
import { allFinite, plainNorm, vectorOf } from '../../matrix/vector.js';
import { applyQ, applyQTransposed, householderQr, type QrFactors, thinQ } from '../dense/qr.js';

/** A diag(`scales`) ≈ Q R. */
export interface ScaledQr extends QrFactors {
  readonly scales: Float64Array;
}

export interface ScaledQrOptions {
  /** Whether to scale by Algorithm 3.1. Default: only for a format with less range than fp32. */
  readonly scaling?: boolean;
  /** θ, the share of the largest value that a column's norm takes. Default: 0.1. */
  readonly theta?: number;
}

/**
 * Algorithm 3.1. The columns are scaled by their 2-norms, as the paper's text has it: those are the sizes that the
 * entries of R reach, and the ∞-norms of its listing would let R overflow.
 */
export function scaledQr(A: Matrix, fp: Arithmetic, options: ScaledQrOptions = {}): ScaledQr {
  const { scaling = fp.format.emax < 127, theta = 0.1 } = options;
  if (A.rows < A.cols || A.cols === 0) {
    throw new InputError(
      `Least squares needs a column, and as many rows as columns or more, not ${A.rows} x ${A.cols}.`,
    );
  }
  if (!(theta > 0 && theta <= 1)) throw new InputError(`theta must be above 0 and at most 1, not ${theta}.`);
  const mu = theta * largestValue(fp.format);
  const scales = vectorOf(A.cols, (j) => (scaling ? mu / (plainNorm(A.column(j)) || 1) : 1));
  const qr = householderQr(
    A.map((a, _, j) => a * scales[j]),
    fp,
  );
  if (!allFinite(qr.R.data)) throw new Breakdown(`the QR factorization overflows in ${fp.format.name}`);
  if (qr.R.diagonal().includes(0)) throw new Breakdown('R is singular: the rounded matrix lacks full column rank');
  // Powers of two bring the columns of R back near 1, which leaves the solves room on both sides.
  const sizes = vectorOf(A.cols, (j) => binadeOf(largestMagnitude(qr.R.column(j))));
  return { ...qr, R: qr.R.map((r, _, j) => r / sizes[j]), scales: scales.map((scale, j) => scale / sizes[j]) };
}

/** The triangular factor of A itself, with the scaling undone in `working`. */
export function unscaledR({ R, scales }: ScaledQr, working: Arithmetic): Matrix {
  return R.map((r, _, j) => working.div(r, scales[j]));
}

/** A Q₁ that is orthonormal to the accuracy of `fp`: the computed vectors v give true reflectors with τ = 2 / vᵀv. */
export function orthonormalQ1(qr: QrFactors, fp: Arithmetic): Matrix {
  const reflectors = qr.reflectors.map(({ v, tau }) => ({ v, tau: tau && fp.div(2, fp.dot(v, v)) }));
  return thinQ({ ...qr, reflectors }, fp);
}

/** `step` applied to x, which is scaled by a power of two into the range of the format meanwhile. */
function inRange(x: Float64Array, fp: Arithmetic, step: (scaled: Float64Array) => Float64Array): Float64Array {
  const theta = binadeOf(largestMagnitude(x));
  return step(fp.roundArray(x.map((entry) => entry / theta))).map((entry) => entry * theta);
}

/**
 * Björck's solution (1.5) to (1.8) of [I, A; Aᵀ, 0] (δr, δx) = (f, g), in `fp`. The column scaling is applied and undone
 * in `working`. With g = 0, δx solves min ‖f − A x‖₂.
 */
export function solveAugmented(
  qr: ScaledQr,
  f: Float64Array,
  g: Float64Array,
  fp: Arithmetic,
  working: Arithmetic = fp,
): { dr: Float64Array; dx: Float64Array } {
  const [R, n] = [qr.R.roundedTo(fp), g.length];
  const scaled = (x: Float64Array): Float64Array => x.map((entry, j) => working.mul(entry, qr.scales[j]));
  const substituted = (x: Float64Array, upper: boolean): Float64Array => {
    fp.solveTriangular(upper ? R : transposedView(R), x, { upper });
    return x;
  };
  const h = inRange(scaled(g), fp, (x) => substituted(x, false));
  const d = inRange(f, fp, (x) => applyQTransposed(qr, Matrix.column(x), fp).data);
  const dr = inRange(Float64Array.from([...h, ...d.subarray(n)]), fp, (x) => applyQ(qr, Matrix.column(x), fp).data);
  const z = inRange(Float64Array.from([...d.subarray(0, n), ...h]), fp, (x) =>
    substituted(fp.sum(x.subarray(0, n), x.subarray(n), -1), true),
  );
  return { dr, dx: scaled(z) };
}
