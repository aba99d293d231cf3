import { pow2 } from '../arithmetic/bits.js';
import { requireProductShapes } from '../arithmetic/operands.js';
import { Matrix } from '../matrix/matrix.js';
import { allFinite, range } from '../matrix/vector.js';
import type { Computed } from './engine.js';
import type { Measurable, Oracle } from './oracle.js';
import { gatherDoubles, largestRowSumOf } from './pair-engine.js';
import { productBound } from './product.js';
import { Real, type RealLike, real } from './real.js';
import { Undecided } from './signals.js';
import { encloseSingularValues } from './singular-values.js';
import { VerifiedSolver } from './solve.js';

type Radius = Float64Array | undefined;

/** Covers the roundings of a few fp64 operations on radii. */
const SAFETY = 1 + pow2(-49);

function sumOfRadii(...radii: readonly Radius[]): Radius {
  const present = radii.filter((radius) => radius !== undefined);
  if (present.length === 0) return undefined;
  const sum = new Float64Array(present[0].length);
  for (const radius of present) for (let k = 0; k < sum.length; k++) sum[k] += radius[k] * SAFETY;
  if (!allFinite(sum)) throw new Undecided('a radius is beyond the range of fp64');
  return sum;
}

/** A real matrix, known to lie within `radius` of a midpoint, entry by entry. With no radius it is known exactly. */
export class Enclosure {
  private solver?: VerifiedSolver;
  private knownInverse?: Enclosure;
  private knownAbs?: Enclosure;

  constructor(
    readonly oracle: Oracle,
    readonly rows: number,
    readonly cols: number,
    private readonly values: unknown,
    private readonly radius?: Float64Array,
  ) {}

  plus(other: Measurable): Enclosure {
    const B = this.sameShape(other);
    return this.resultOf(this.oracle.engine.plus(this.values, B.values), this.cols, this.radius, B.radius);
  }

  minus(other: Measurable): Enclosure {
    return this.plus(this.oracle.of(other).negated());
  }

  negated(): Enclosure {
    return new Enclosure(this.oracle, this.rows, this.cols, this.oracle.engine.negated(this.values), this.radius);
  }

  abs(): Enclosure {
    this.knownAbs ??= new Enclosure(
      this.oracle,
      this.rows,
      this.cols,
      this.oracle.engine.abs(this.values),
      this.radius,
    );
    return this.knownAbs;
  }

  times(other: Measurable): Enclosure {
    const B = this.oracle.of(other);
    requireProductShapes({ rows: this.rows, cols: B.cols }, this, B);
    const product = this.oracle.engine.times(this.values, B.values, this.rows, this.cols, B.cols);
    const fromThis = this.radius && productBound(this.matrixOf(this.radius), B.upperMagnitudes()).data;
    const fromOther = B.radius && productBound(this.upperMagnitudes(), B.matrixOf(B.radius)).data;
    return this.resultOf(product, B.cols, fromThis, fromOther);
  }

  /** The Hadamard product. */
  entrywiseTimes(other: Measurable): Enclosure {
    const B = this.sameShape(other);
    const spread = (radius: Radius, factor: Enclosure): Radius => {
      const sizes = radius && factor.upperMagnitudes().data;
      return sizes?.map((size, k) => (size && radius?.[k] ? size * radius[k] + pow2(-1074) : 0));
    };
    const product = this.oracle.engine.entrywiseTimes(this.values, B.values);
    return this.resultOf(product, this.cols, spread(this.radius, B), spread(B.radius, this));
  }

  scaledBy(factor: RealLike): Enclosure {
    const scalar = typeof factor === 'number' ? this.oracle.of(Float64Array.of(factor)) : this.oracle.column([factor]);
    return this.entrywiseTimes(scalar.rearranged(this.rows, this.cols, () => 0));
  }

  transpose(): Enclosure {
    return this.rearranged(this.cols, this.rows, (i, j) => j * this.cols + i);
  }

  block(row: number, col: number, rows: number, cols: number): Enclosure {
    if (row < 0 || col < 0 || row + rows > this.rows || col + cols > this.cols) throw new RangeError('no such block');
    return this.rearranged(rows, cols, (i, j) => (row + i) * this.cols + col + j);
  }

  /** Row i of the result is row `indices[i]`. */
  pickRows(indices: ArrayLike<number>): Enclosure {
    return this.rearranged(indices.length, this.cols, (i, j) => indices[i] * this.cols + j);
  }

  /** This matrix stacked on another. */
  above(other: Enclosure): Enclosure {
    const { rows, cols } = this;
    if (other.cols !== cols) throw new RangeError(`cannot stack ${cols} columns on ${other.cols}`);
    const top = this.rearranged(rows + other.rows, cols, (i, j) => (i < rows ? i * cols + j : -1));
    return top.plus(other.rearranged(rows + other.rows, cols, (i, j) => (i < rows ? -1 : (i - rows) * cols + j)));
  }

  /** Entry (i, j) of the result is the entry with row-major index `source(i, j)`, or zero where that is -1. */
  rearranged(rows: number, cols: number, source: (i: number, j: number) => number): Enclosure {
    const sources = new Int32Array(rows * cols);
    for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) sources[i * cols + j] = source(i, j);
    const values = this.oracle.engine.gather(this.values, sources);
    return new Enclosure(this.oracle, rows, cols, values, this.radius && gatherDoubles(this.radius, sources));
  }

  entry(i: number, j = 0): Real {
    const k = i * this.cols + j;
    const [midpoint, radius] = [this.oracle.engine.entry(this.values, k), this.radius?.[k]];
    return radius ? midpoint.plus(new Real(real(-radius).lower, real(radius).upper)) : midpoint;
  }

  /** The Frobenius norm; for a vector, the 2-norm. */
  normF(): Real {
    const norm = this.oracle.engine.sumOfSquares(this.values).sqrt();
    return this.radius ? norm.widened(this.radiusNorm(this.radius)) : norm;
  }

  /** ‖·‖F², which is exact where the matrix is and the oracle can be. */
  sumOfSquares(): Real {
    return this.radius ? this.normF().pow(2) : this.oracle.engine.sumOfSquares(this.values);
  }

  normInf(): Real {
    return this.largestRowSum(this.cols);
  }

  norm1(): Real {
    return this.transpose().normInf();
  }

  /** The largest magnitude of an entry. */
  normMax(): Real {
    return this.largestRowSum(1);
  }

  /** The 2-norm. For a matrix, every oracle encloses it to about 13 digits. */
  norm2(): Real {
    return Math.min(this.rows, this.cols) <= 1 ? this.normF() : this.singularValues()[0];
  }

  /** In decreasing order, each to about 1e-14 ‖A‖. For a small σ_min take 1 / ‖A⁻¹‖₂. */
  singularValues(): Real[] {
    return encloseSingularValues(this);
  }

  /** A⁻¹ B, verified. */
  solve(B: Measurable): Enclosure {
    this.solver ??= new VerifiedSolver(this);
    return this.solver.solve(this.oracle.of(B));
  }

  inverse(): Enclosure {
    this.knownInverse ??= this.solve(this.oracle.identity(this.rows));
    return this.knownInverse;
  }

  /** κ = ‖A‖ ‖A⁻¹‖. */
  condition(norm: 'normInf' | 'norm1' | 'norm2' | 'normF' = 'normInf'): Real {
    return this[norm]().times(this.inverse()[norm]());
  }

  /** The largest |a_ij| / |b_ij|, with 0 / 0 = 0. */
  largestRatioTo(other: Measurable): Real {
    const B = this.sameShape(other);
    const [a, b] = [this.abs().bounds(), B.abs().bounds()];
    let least = 0;
    for (let k = 0; k < a.lower.length; k++) if (b.upper[k] > 0) least = Math.max(least, a.lower[k] / b.upper[k]);
    const candidates = range(a.upper.length).filter(
      (k) => a.upper[k] > 0 && !(a.upper[k] * SAFETY < least * b.lower[k]),
    );
    return Real.max(0, ...candidates.map((k) => this.entry(0, k).abs().over(B.entry(0, k).abs())));
  }

  /** The midpoint to the accuracy of doubles: for steering and display, never for a verdict. */
  approximate(): Matrix {
    return this.matrixOf(this.oracle.engine.approximate(this.values));
  }

  /** Doubles below and above each entry. */
  bounds(): { lower: Float64Array; upper: Float64Array } {
    const { data } = this.approximate();
    const [lower, upper] = [new Float64Array(data.length), new Float64Array(data.length)];
    for (let k = 0; k < data.length; k++) {
      const slack =
        (data[k] && Math.abs(data[k]) * pow2(-50) + pow2(-1073)) + (this.radius ? this.radius[k] * SAFETY : 0);
      lower[k] = Number.isFinite(slack) ? data[k] - slack : -Infinity;
      upper[k] = Number.isFinite(slack) ? data[k] + slack : Infinity;
    }
    return { lower, upper };
  }

  /** Doubles that are at least the magnitudes of the entries. */
  upperMagnitudes(): Matrix {
    const { lower, upper } = this.bounds();
    for (let k = 0; k < upper.length; k++) upper[k] = Math.max(upper[k], -lower[k]);
    return this.matrixOf(upper);
  }

  /** Some exactly known matrix near this one. */
  midpoint(): Enclosure {
    return new Enclosure(this.oracle, this.rows, this.cols, this.oracle.engine.shortened(this.values));
  }

  widened(radius: Float64Array): Enclosure {
    return radius.some((r) => r !== 0) ? this.resultOf({ values: this.values }, this.cols, this.radius, radius) : this;
  }

  private largestRowSum(cols: number): Real {
    const norm = this.oracle.engine.largestRowSum(this.values, cols);
    return this.radius ? norm.widened(largestRowSumOf(this.radius, cols)) : norm;
  }

  /** At least the Frobenius norm of the radii, without a square root in decimal. */
  private radiusNorm(radius: Float64Array): Real {
    return largestRowSumOf(radius, 1).times(Math.ceil(Math.sqrt(radius.length)));
  }

  private resultOf({ values, error }: Computed<unknown>, cols: number, ...radii: readonly Radius[]): Enclosure {
    return new Enclosure(this.oracle, this.rows, cols, values, sumOfRadii(error, ...radii));
  }

  private sameShape(other: Measurable): Enclosure {
    const B = this.oracle.of(other);
    if (B.rows === this.rows && B.cols === this.cols) return B;
    throw new RangeError(`shapes differ: ${this.rows} x ${this.cols} and ${B.rows} x ${B.cols}`);
  }

  private matrixOf(data: Float64Array): Matrix {
    return new Matrix(this.rows, this.cols, data);
  }
}
