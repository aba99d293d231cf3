/** Exact arithmetic for the identities: the integers modulo a prime, with compression by elimination. */
import type { Factored } from '../../src/algorithms/blr/factored-blocks.js';
import type { Recompressor } from '../../src/algorithms/blr/recompressors.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { range } from '../../src/matrix/vector.js';

/** 2²⁰ − 3. Sums of thousands of products are still exact in fp64. */
export const PRIME = 1048573;

export class PrimeField extends Arithmetic {
  constructor() {
    super('fp64', { kernelThreshold: Infinity });
  }

  override round(x: number): number {
    return x - PRIME * Math.floor(x / PRIME);
  }

  override add(a: number, b: number): number {
    return this.round(a + b);
  }

  override mul(a: number, b: number): number {
    return this.round(a * b);
  }

  /** a b^(PRIME − 2), by Fermat's little theorem. */
  override div(a: number, b: number): number {
    let [quotient, power] = [a, b];
    for (let e = PRIME - 2; e > 0; e >>= 1, power = this.mul(power, power))
      if (e & 1) quotient = this.mul(quotient, power);
    return quotient;
  }
}

/** B = X Yᵀ at the exact rank, by elimination with any nonzero pivot. */
export function eliminate(B: Matrix, field: PrimeField): Factored<Matrix> {
  const rest = B.roundedTo(field);
  const [columns, rows]: Float64Array[][] = [[], []];
  for (const i of range(B.rows)) {
    const j = rest.row(i).findIndex((entry) => entry !== 0);
    if (j < 0) continue;
    const [column, row] = [rest.column(j), field.scaled(field.div(1, rest.get(i, j)), rest.row(i))];
    field.gemm(rest, Matrix.column(column), new Matrix(1, B.cols, row), -1);
    columns.push(column);
    rows.push(row);
  }
  return {
    X: Matrix.build(B.rows, columns.length, (i, k) => columns[k][i]),
    Y: Matrix.build(B.cols, rows.length, (j, k) => rows[k][j]),
  };
}

export function exactRecompressor(field: PrimeField): Recompressor<Matrix> {
  return {
    block({ X, Y }) {
      const left = eliminate(X, field);
      const right = eliminate(Y.times(left.Y, field), field);
      return { X: left.X.times(right.Y, field), Y: right.X };
    },
    basis: (B) => eliminate(B, field),
  };
}
