/** The cases that the claims about products share. */
import { blockProduct } from '../../src/algorithms/dense/block-fma.js';
import type { Draw } from '../../src/generators/draw.js';
import { drawEntries } from '../../src/generators/families.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { vectorOf } from '../../src/matrix/vector.js';
import type { Oracle } from '../../src/reference/oracle.js';
import type { Real } from '../../src/reference/real.js';
import { type Check, entrywise } from '../../src/verify/checks.js';
import type { Experiment } from '../../src/verify/claim.js';
import { H, S, storedIn, UNBOUNDED_EXPONENT } from '../common/formats.js';
import { absProduct } from '../common/measures.js';
import { build, coarsestOf, drawUnit, roundoffsOf, sixUnits, type Unit } from './unit.js';

export interface ProductCase {
  readonly A: Matrix;
  readonly B: Matrix;
  readonly unit: Unit;
}

export function drawProduct(draw: Draw, unit: Unit = drawUnit(draw)): ProductCase {
  const [m, n, t] = [draw.size(3), draw.size(draw.pick([12, 200])), draw.size(3)];
  return { A: drawEntries(draw, m, n), B: drawEntries(draw, n, t), unit };
}

export const anyOperands: Experiment<ProductCase, Matrix> = {
  generate: (draw) => drawProduct(draw),
  cases: 120,
  fromMatrix: (A) =>
    sixUnits(H, S, 4).map((unit) => ({ A, B: A.transpose().block(0, 0, A.cols, Math.min(A.rows, 16)), unit })),
  matrixTreatment: `A times the first 16 columns of Aᵀ. ${UNBOUNDED_EXPONENT}`,
  run: ({ A, B, unit }, machine) => blockProduct(A, B, build(unit, machine)),
  plot: { axis: 'inner dimension n', x: ({ A }) => A.cols, series: ({ unit }) => coarsestOf(unit) },
};

export const lowOperands: Experiment<ProductCase, Matrix> = {
  ...anyOperands,
  prepare: (input) => ({ ...input, A: storedIn(input.unit.low, input.A), B: storedIn(input.unit.low, input.B) }),
};

export function blockCount({ A, unit }: ProductCase): number {
  return Math.ceil(A.cols / unit.b);
}

/** |C − Ĉ| ≤ constant |A| |B|. */
export function productError(
  { A, B }: Pick<ProductCase, 'A' | 'B'>,
  computed: Matrix,
  ref: Oracle,
  constant: Real,
): Check {
  return entrywise('|C − Ĉ|', ref.of(A).times(B).minus(computed), absProduct(ref, A, B), constant);
}

export function dotProduct(x: ArrayLike<number>, y: ArrayLike<number>, unit: Unit): ProductCase {
  return { A: Matrix.column(x).transpose(), B: Matrix.column(y), unit };
}

/** A leading 1, then terms that each make a tie and are lost: every term where ū decides, else one in each block. */
export function tiesAfterOne(unit: Unit, n: number): ProductCase {
  const { fma, bar } = roundoffsOf(unit);
  const tie = (k: number): number => (bar >= fma ? bar : k % unit.b === unit.b - 1 ? fma : 0);
  return dotProduct(
    vectorOf(n, (k) => (k === 0 ? 1 : tie(k))),
    vectorOf(n, () => 1),
    unit,
  );
}
