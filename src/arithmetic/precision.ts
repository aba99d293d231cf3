import { Arithmetic, type ArithmeticOptions } from './arithmetic.js';
import { Dyadic } from './dyadic.js';
import { type FormatLike, fitsDouble, formatOf } from './format.js';
import { WideKernel } from './kernels/wide.js';
import { entryOf, isSparse, type Operator, requireProductShapes, type Triangle, type View } from './operands.js';
import { type Exact, negate, SoftFloat, toDouble, toDyadic } from './soft-float.js';

/** A precision for the steps that may be wider than fp64: residuals and preconditioners. */
export type Precision = Arithmetic | SoftFloat;

export function precisionOf(format: FormatLike, options: ArithmeticOptions = {}): Precision {
  return fitsDouble(formatOf(format)) ? new Arithmetic(format, options) : new SoftFloat(format, options);
}

/**
 * A vector held in some precision, fp128 included, so that a chain of steps is rounded to a narrower format only at
 * its end. Every method returns a new vector. Vectors that meet must come from the same precision.
 */
export interface HeldVector {
  readonly length: number;
  /** A · this. */
  multipliedBy(A: Operator): this;
  /** this + sign A x. */
  plusProduct(A: Operator, x: this, sign: 1 | -1): this;
  /** this + sign x. */
  plus(x: this, sign?: 1 | -1): this;
  /** T⁻¹ · this. */
  solvedBy(T: View, triangle: Triangle): this;
  /** Entry i times `factors[i]`, or every entry times one factor. */
  scaledBy(factors: Float64Array | number): this;
  /** Entry i of the result is entry `indices[i]`. */
  pick(indices: ArrayLike<number>): this;
  concat(x: this): this;
  /** The entries, to the accuracy of doubles. */
  approximate(): Float64Array;
  /** this / scale with one rounding, for a power of two `scale`. */
  roundTo(target: Arithmetic, scale?: number): Float64Array;
  /** Vectors of doubles whose exact sum is this one, to be measured. */
  limbs(): Float64Array[];
}

/** x, rounded to the precision and held there. */
export function hold(precision: Precision, x: Float64Array): HeldVector {
  if (precision instanceof Arithmetic) return new DoubleVector(precision, precision.roundArray(x));
  const exact = precision.format.precision >= 53 && precision.format.emax > 1023 && precision.format.emin < -1074;
  return new WideVector(precision, exact ? Array.from(x) : Array.from(x, (entry) => precision.round(entry)));
}

function factorAt(factors: Float64Array | number, i: number): number {
  return typeof factors === 'number' ? factors : factors[i];
}

class DoubleVector implements HeldVector {
  readonly length: number;

  constructor(
    private readonly fp: Arithmetic,
    private readonly x: Float64Array,
  ) {
    this.length = x.length;
  }

  multipliedBy(A: Operator): this {
    return this.with(new Float64Array(A.rows)).plusProduct(A, this, 1);
  }

  plusProduct(A: Operator, other: this, sign: 1 | -1): this {
    const y = this.x.slice();
    this.fp.gemv(y, A, other.x, sign);
    return this.with(y);
  }

  plus(other: this, sign: 1 | -1 = 1): this {
    return this.with(this.fp.sum(this.x, other.x, sign));
  }

  solvedBy(T: View, triangle: Triangle): this {
    const y = this.x.slice();
    this.fp.solveTriangular(T, y, triangle);
    return this.with(y);
  }

  scaledBy(factors: Float64Array | number): this {
    return this.with(this.x.map((entry, i) => this.fp.mul(entry, factorAt(factors, i))));
  }

  pick(indices: ArrayLike<number>): this {
    return this.with(new Float64Array(indices.length).map((_, i) => this.x[indices[i]]));
  }

  concat(other: this): this {
    return this.with(Float64Array.from([...this.x, ...other.x]));
  }

  approximate(): Float64Array {
    return this.x.slice();
  }

  roundTo(target: Arithmetic, scale = 1): Float64Array {
    return target.roundArray(scale === 1 ? this.x : this.x.map((entry) => entry / scale));
  }

  limbs(): Float64Array[] {
    return [this.x.slice()];
  }

  private with(x: Float64Array): this {
    return new DoubleVector(this.fp, x) as this;
  }
}

/** start + sign Σ a_ij x_j over the columns j from `first` up or down to, but not including, `end`. */
type RowSum = (start: Exact, i: number, first: number, end: number, sign: number) => Exact;

class WideVector implements HeldVector {
  readonly length: number;

  constructor(
    private readonly fp: SoftFloat,
    private readonly x: readonly Exact[],
  ) {
    this.length = x.length;
  }

  multipliedBy(A: Operator): this {
    return this.with(new Array<Exact>(A.rows).fill(0)).plusProduct(A, this, 1);
  }

  plusProduct(A: Operator, other: this, sign: 1 | -1): this {
    requireProductShapes({ rows: this.length, cols: 1 }, A, { rows: other.length, cols: 1 });
    const kernel = WideKernel.create(this.fp, A, other.x);
    const twin = this.rowSum(A, other.x);
    return this.with(this.x.map((y, i) => kernel?.rowSum(y, i, 0, A.cols, sign) ?? twin(y, i, 0, A.cols, sign)));
  }

  plus(other: this, sign: 1 | -1 = 1): this {
    return this.with(this.x.map((y, i) => this.fp.add(y, sign > 0 ? other.x[i] : negate(other.x[i]))));
  }

  solvedBy(T: View, { upper = false, unit = false }: Triangle): this {
    const n = this.length;
    const x = new Array<Exact>(n).fill(0);
    const kernel = WideKernel.create(this.fp, T, x);
    const twin = this.rowSum(T, x);
    const first = upper ? n - 1 : 0;
    for (let step = 0; step < n; step++) {
      const i = Math.abs(first - step);
      const sum = kernel?.rowSum(this.x[i], i, first, i, -1) ?? twin(this.x[i], i, first, i, -1);
      x[i] = unit ? sum : this.fp.div(sum, entryOf(T, i, i));
      kernel?.setEntry(i, x[i]);
    }
    return this.with(x);
  }

  scaledBy(factors: Float64Array | number): this {
    return this.with(this.x.map((entry, i) => this.fp.mul(entry, factorAt(factors, i))));
  }

  pick(indices: ArrayLike<number>): this {
    return this.with(Array.from(indices, (i) => this.x[i]));
  }

  concat(other: this): this {
    return this.with([...this.x, ...other.x]);
  }

  approximate(): Float64Array {
    return Float64Array.from(this.x.map(toDouble));
  }

  roundTo(target: Arithmetic, scale = 1): Float64Array {
    const shift = Dyadic.of(scale).exponent;
    const scaled = this.x.map((x) => (typeof x === 'number' ? x / scale : new Dyadic(x.m, x.e - shift)));
    return Float64Array.from(scaled.map((x) => target.roundExact(x)));
  }

  limbs(): Float64Array[] {
    let rest = this.x;
    return Array.from({ length: Math.ceil(this.fp.format.precision / 52) }, () => {
      const limb = Float64Array.from(rest.map(toDouble));
      rest = rest.map((x, i) => (Number.isFinite(limb[i]) ? toDyadic(x).minus(Dyadic.of(limb[i])) : 0));
      return limb;
    });
  }

  /** The twin of `WideKernel.rowSum`. A sparse row is always summed whole. */
  private rowSum(A: Operator, x: readonly Exact[]): RowSum {
    const { fp } = this;
    return (start, i, first, end, sign) => {
      let sum = start;
      if (isSparse(A)) {
        for (let k = A.rowStart[i]; k < A.rowStart[i + 1]; k++) {
          sum = fp.add(sum, fp.mul(sign * A.values[k], x[A.colIndex[k]]));
        }
      } else {
        for (let j = first; j !== end; j += Math.sign(end - first)) {
          sum = fp.add(sum, fp.mul(sign * entryOf(A, i, j), x[j]));
        }
      }
      return sum;
    };
  }

  private with(x: readonly Exact[]): this {
    return new WideVector(this.fp, x) as this;
  }
}
