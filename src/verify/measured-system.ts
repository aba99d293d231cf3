import { type AnyMatrix, storedRow } from '../matrix/sparse.js';
import { countNonzeros } from '../matrix/vector.js';
import type { Enclosure } from '../reference/enclosure.js';
import type { Measurable, Oracle } from '../reference/oracle.js';
import { type Real, real } from '../reference/real.js';

/** A stored system A x = b, its condition numbers, and the errors of approximate solutions. Norms are ∞-norms. */
export class MeasuredSystem {
  readonly A: Enclosure;
  readonly b: Enclosure;
  readonly normA: Real;
  readonly normB: Real;
  /** The most nonzeros in a row of [A b]. */
  readonly p: number;
  private readonly known: { x?: Enclosure; skeel?: Enclosure; normOfX?: Real; normOfInverse?: Real; cond?: Real } = {};
  private readonly residuals = new WeakMap<Measurable, Enclosure>();

  constructor(
    readonly ref: Oracle,
    A: AnyMatrix,
    b: Float64Array,
  ) {
    [this.A, this.b] = [ref.of(A), ref.of(b)];
    [this.normA, this.normB] = [this.A.normInf(), this.b.normInf()];
    this.p = b.reduce((most, entry, i) => Math.max(most, countNonzeros(storedRow(A, i)) + Number(entry !== 0)), 0);
  }

  /** The exact solution. */
  get x(): Enclosure {
    this.known.x ??= this.A.solve(this.b);
    return this.known.x;
  }

  get normOfX(): Real {
    this.known.normOfX ??= this.x.normInf();
    return this.known.normOfX;
  }

  get normOfInverse(): Real {
    this.known.normOfInverse ??= this.A.inverse().normInf();
    return this.known.normOfInverse;
  }

  get kappa(): Real {
    return this.normA.times(this.normOfInverse);
  }

  /** cond(A) = ‖|A⁻¹| |A|‖. */
  get cond(): Real {
    this.known.cond ??= this.skeel.normInf();
    return this.known.cond;
  }

  /** |A⁻¹| |A|. */
  get skeel(): Enclosure {
    this.known.skeel ??= this.A.inverse().abs().times(this.A.abs());
    return this.known.skeel;
  }

  /** cond(A, x) = ‖|A⁻¹| |A| |x|‖ / ‖x‖. */
  condAtSolution(): Real {
    return this.skeel.times(this.x.abs()).normInf().over(this.normOfX);
  }

  /** b − A y. */
  residual(y: Measurable): Enclosure {
    const residual = this.residuals.get(y) ?? this.b.minus(this.A.times(y));
    this.residuals.set(y, residual);
    return residual;
  }

  /** |b| + |A| |y|. */
  residualScale(y: Measurable): Enclosure {
    return this.b.abs().plus(this.A.abs().times(this.ref.of(y).abs()));
  }

  /** ‖x − y‖ / ‖x‖. */
  forwardError(y: Measurable): Real {
    return relative(this.x.minus(y).normInf(), this.normOfX);
  }

  /** ‖b − A y‖ / (‖A‖ ‖y‖ + ‖b‖). */
  backwardError(y: Measurable): Real {
    return relative(this.residual(y).normInf(), this.normA.times(this.ref.of(y).normInf()).plus(this.normB));
  }

  /** max_i |b − A y|_i / (|b| + |A| |y|)_i. */
  componentwiseBackwardError(y: Measurable): Real {
    return this.residual(y).largestRatioTo(this.residualScale(y));
  }
}

/** With 0 / 0 = 0. */
function relative(error: Real, size: Real): Real {
  return error.upper.isZero() ? real(0) : error.over(size);
}
