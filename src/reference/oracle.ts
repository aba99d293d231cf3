import type { Triangle } from '../arithmetic/operands.js';
import { Matrix } from '../matrix/matrix.js';
import { type AnyMatrix, toDense } from '../matrix/sparse.js';
import { allFinite } from '../matrix/vector.js';
import { Enclosure } from './enclosure.js';
import type { Engine } from './engine.js';
import { decimalRing, dyadicRing, exactEngine } from './exact-engine.js';
import { pairEngine } from './pair-engine.js';
import { type RealLike, real } from './real.js';
import { NotFinite } from './signals.js';

/** Pairs of doubles with a proven radius; exact integers; exact decimal.js numbers. */
export type OracleName = 'enclosure' | 'integer' | 'decimal';

/** Anything that can be measured. A vector is a column. */
export type Measurable = Enclosure | AnyMatrix | Float64Array;

export interface OracleOptions {
  /** The relative width sought for inverses, the only results that the exact oracles enclose. Default: 1e-10. */
  readonly accuracy?: number;
  /** The most multiply-adds that an exact oracle may spend. Default: no limit. */
  readonly budget?: number;
}

/** Where a measurement gets its reference matrices. The same measuring code runs on each of the three oracles. */
export class Oracle {
  readonly engine: Engine<unknown>;
  readonly accuracy: number;
  private readonly known = new WeakMap<object, Enclosure>();

  constructor(
    readonly name: OracleName = 'enclosure',
    { accuracy = 1e-10, budget = Infinity }: OracleOptions = {},
  ) {
    this.accuracy = accuracy;
    if (name === 'enclosure') this.engine = pairEngine;
    else this.engine = name === 'integer' ? exactEngine(dyadicRing, budget) : exactEngine(decimalRing, budget);
  }

  /** The exact value of stored data. It is remembered, with its inverse, so the data must not change afterwards. */
  of(x: Measurable): Enclosure {
    if (x instanceof Enclosure) return x;
    let enclosure = this.known.get(x);
    if (!enclosure) {
      const A = x instanceof Float64Array ? Matrix.column(x) : toDense(x);
      if (!allFinite(A.data)) throw new NotFinite();
      enclosure = new Enclosure(this, A.rows, A.cols, this.engine.of(A));
      this.known.set(x, enclosure);
    }
    return enclosure;
  }

  identity(n: number): Enclosure {
    return this.of(Matrix.identity(n));
  }

  sum([first, ...rest]: readonly Measurable[]): Enclosure {
    return rest.reduce<Enclosure>((sum, term) => sum.plus(term), this.of(first));
  }

  /** Joins a grid of blocks. */
  fromBlocks(grid: readonly (readonly Measurable[])[]): Enclosure {
    const join = (blocks: readonly Enclosure[]): Enclosure => {
      if (blocks.length === 1) return blocks[0];
      const half = blocks.length >> 1;
      return join(blocks.slice(0, half)).above(join(blocks.slice(half)));
    };
    return join(grid.map((row) => join(row.map((block) => this.of(block).transpose())).transpose()));
  }

  /** The triangle of T that a substitution reads. */
  triangle(T: Matrix, { upper = false, unit = false }: Triangle): Enclosure {
    return this.of(T.map((x, i, j) => (i === j ? (unit ? 1 : x) : i < j === upper ? x : 0)));
  }

  /** A column of real numbers. */
  column(entries: readonly RealLike[]): Enclosure {
    let rest = entries.map(real);
    const limbs = Array.from({ length: this.name === 'enclosure' ? 2 : 3 }, () => {
      const limb = Float64Array.from(rest, (x) => x.lower.toNumber());
      if (!allFinite(limb)) throw new NotFinite();
      rest = rest.map((x, k) => (x.lower === x.upper && real(limb[k]).lower.eq(x.lower) ? real(0) : x.minus(limb[k])));
      return limb;
    });
    const radius = Float64Array.from(rest, (x) => {
      const { upper } = x.abs();
      return upper.isZero() ? 0 : upper.toNumber() * (1 + Number.EPSILON) + Number.MIN_VALUE;
    });
    return this.sum(limbs).widened(radius);
  }
}
