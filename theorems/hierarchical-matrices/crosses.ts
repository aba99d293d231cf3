import { rowsInOrder, unisolventRows } from '../../src/algorithms/hierarchical/row-choice.js';
import {
  type CrossApproximation,
  type CrossOptions,
  crossApproximation,
  largestOfLastColumn,
  largestOfResidual,
  type RowRule,
} from '../../src/algorithms/lowrank/cross-approximation.js';
import type { Draw } from '../../src/generators/draw.js';
import { drawRandsvd } from '../../src/generators/families.js';
import { uniformMatrix } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm, range } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { Real } from '../../src/reference/real.js';
import { assume } from '../../src/verify/checks.js';
import type { Experiment } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { assumeModerate, roundingAllowance } from './measures.js';
import { cornerOf } from './operands.js';

export interface CrossCase {
  readonly A: Matrix;
  readonly maxRank: number;
  /** How the rows are chosen. The rule of section 3.4.3 is given by the points of the rows. */
  readonly rule: 'last column' | 'full pivoting' | { readonly points: Matrix };
  /** ε and η of (3.58). Default: no stopping rule. */
  readonly stopping?: { readonly epsilon: number; readonly contraction: number };
}

export interface Crosses extends CrossApproximation {
  /** How many entries were read, apart from any that the row rule read. */
  readonly requests: number;
}

export const ZERO_ROW = 2 ** -40;

function rowRuleOf({ A, rule, maxRank }: CrossCase): RowRule {
  if (typeof rule !== 'string') return rowsInOrder(unisolventRows(rule.points, maxRank + 1));
  return rule === 'last column' ? largestOfLastColumn : largestOfResidual(A);
}

export function runCrosses(input: CrossCase, machine: Machine, replaced: CrossOptions = {}): Crosses {
  const { A, maxRank, stopping } = input;
  assumeModerate(A);
  let requests = 0;
  const get = (i: number, j: number): number => {
    requests++;
    return A.get(i, j);
  };
  const options = { maxRank, zeroThreshold: ZERO_ROW, nextRow: rowRuleOf(input), ...stopping, ...replaced };
  const result = crossApproximation({ rows: A.rows, cols: A.cols, get }, machine.arithmetic('u', 'fp64'), options);
  return { ...result, requests };
}

/** 1 / ‖x − y‖ between the points and others that lie `distance` further along the first axis. */
export function separatedKernel(points: Matrix, others: Matrix, distance: number): Matrix {
  return Matrix.build(
    points.rows,
    others.rows,
    (i, j) => 1 / plainNorm(points.row(i).map((x, d) => x - others.get(j, d) - (d === 0 ? distance : 0))),
  );
}

export function drawSeparated(draw: Draw, m: number, n: number): Pick<CrossCase, 'A' | 'rule'> {
  const [random, d] = [draw.random(), draw.integer(1, 3)];
  const [points, others] = [uniformMatrix(random, m, d), uniformMatrix(random, n, d)];
  return {
    A: separatedKernel(points, others, draw.uniform(4, 1.5)),
    rule: draw.pick(['last column', 'full pivoting', { points }]),
  };
}

/** Integers of low rank, with zero rows and repeated ones. */
function drawIntegers(draw: Draw, m: number, n: number): Matrix {
  const [random, rank] = [draw.random(), draw.integer(1, 4)];
  const integers = (rows: number, cols: number): Matrix => Matrix.build(rows, cols, () => random.integer(-3, 3));
  const rows = Matrix.fromBlocks([[new Matrix(1, n)], [integers(m, rank).times(integers(rank, n))]]);
  return rows.pickRows(range(m).map(() => random.integer(0, m)));
}

export const crossRuns: Experiment<CrossCase, Crosses> = {
  editable: ['A'],
  cases: 30,
  generate(draw) {
    const [m, n, family] = [draw.size(12), draw.size(12), draw.pick(['integers', 'randsvd', 'kernel'])];
    if (family === 'kernel') return { ...drawSeparated(draw, m, n), maxRank: draw.integer(1, 4) };
    const A = family === 'integers' ? drawIntegers(draw, m, n) : drawRandsvd(draw, m, n, 1e4);
    return { A, maxRank: 6, rule: draw.pick(['last column', 'full pivoting']) };
  },
  fromMatrix: (A) => [2, 6].map((maxRank) => ({ A: cornerOf(A), maxRank, rule: 'last column' })),
  matrixTreatment: 'Its upper right quarter is approximated.',
  tolerates: ['underflow'],
  run: (input, machine) => runCrosses(input, machine),
  plot: {
    axis: 'rows',
    x: ({ A }) => A.rows,
    series: ({ rule }) => (typeof rule === 'string' ? rule : 'unisolvent rows'),
  },
};

/** The pivot rows and columns, and δ: the crosses are exact for a matrix that near to A. */
export function pivotsOf(
  A: Matrix,
  { crosses }: Crosses,
  ref: Oracle,
): { I: number[]; J: number[]; A11: Enclosure; delta: Real } {
  assume(crosses.length > 0, 'the matrix is zero');
  const [I, J] = [crosses.map(({ row }) => row), crosses.map(({ col }) => col)];
  const A11 = ref.of(A.pickRows(I).pickColumns(J));
  const delta = roundingAllowance(A11, Real.sum(crosses.map(({ u, v }) => ref.of(u).normF().times(ref.of(v).normF()))));
  return { I, J, A11, delta };
}

export const CROSS_ROUNDING =
  'The book computes exactly. We compute in fp64, so the crosses belong to a matrix within δ = 64 k u Σ ‖u_l‖₂ ‖v_l‖₂ of A, and the checks allow for the effect of δ.';
