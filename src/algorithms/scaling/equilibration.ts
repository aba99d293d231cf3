/** Algorithms 2.4 and 2.5 of Higham, Pranesh and Zounon, "Squeezing a Matrix into Half Precision". */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { Breakdown, InputError } from '../../errors.js';
import type { Matrix } from '../../matrix/matrix.js';
import { columnMaxima, rowMaxima } from '../../matrix/maxima.js';
import { allFinite } from '../../matrix/vector.js';

/** The diagonals of R and S in R A S. */
export interface DiagonalScaling {
  readonly r: Float64Array;
  readonly s: Float64Array;
}

export function noScaling({ rows, cols }: Matrix): DiagonalScaling {
  return { r: new Float64Array(rows).fill(1), s: new Float64Array(cols).fill(1) };
}

/** R A S. Taking the larger factor first keeps a symmetric matrix symmetric, bit for bit, and avoids underflow. */
export function applyScaling(A: Matrix, { r, s }: DiagonalScaling, fp: Arithmetic): Matrix {
  return A.map((a, i, j) => a && fp.mul(fp.mul(a, Math.max(r[i], s[j])), Math.min(r[i], s[j])));
}

function requireScalable(A: Matrix): void {
  if (!allFinite(A.data)) throw new InputError('A matrix with an entry that is not finite cannot be equilibrated.');
  for (const [line, maxima] of Object.entries({ Row: rowMaxima(A), Column: columnMaxima(A) })) {
    const k = maxima.indexOf(0);
    if (k >= 0) throw new InputError(`${line} ${k + 1} of the matrix is zero, so it cannot be equilibrated.`);
  }
}

function reciprocals(x: Float64Array, fp: Arithmetic): Float64Array {
  const factors = x.map((entry) => fp.div(1, entry));
  if (!allFinite(factors) || factors.includes(0)) {
    throw new Breakdown(`a scaling factor is beyond the range of ${fp.format.name}`);
  }
  return factors;
}

/** Algorithm 2.4: the rows of A, and then the columns of R A, get largest magnitude 1. */
export function equilibrate(A: Matrix, fp: Arithmetic): DiagonalScaling {
  requireScalable(A);
  const r = reciprocals(rowMaxima(A), fp);
  return { r, s: reciprocals(columnMaxima(applyScaling(A, { ...noScaling(A), r }, fp)), fp) };
}

/** The same with the columns first. The result may be conditioned quite differently. */
export function equilibrateColumnsFirst(A: Matrix, fp: Arithmetic): DiagonalScaling {
  requireScalable(A);
  const { r, s } = equilibrate(A.transpose(), fp);
  return { r: s, s: r };
}

/** The factors by which one sweep scales the current matrix. */
export type Sweep = (A: Matrix, fp: Arithmetic) => DiagonalScaling;

export const inverseSquareRoots: Sweep = (A, fp) => {
  const [r, s] = [rowMaxima(A), columnMaxima(A)].map((maxima) => maxima.map((largest) => fp.sqrt(largest)));
  return { r: reciprocals(r, fp), s: reciprocals(s, fp) };
};

export interface SweepOptions {
  /** Stop when every factor of a sweep is this near to 1. Default: 1e-4. */
  readonly tolerance?: number;
  /** Default: 100. */
  readonly maxSweeps?: number;
  /** Default: `inverseSquareRoots`. */
  readonly sweep?: Sweep;
}

export interface IteratedScaling extends DiagonalScaling {
  readonly converged: boolean;
  /** R and S after each sweep. */
  readonly history: readonly DiagonalScaling[];
}

/** Algorithm 2.5 (Knight, Ruiz and Uçar), which gives R = S for a symmetric matrix. */
export function equilibrateSymmetrically(A: Matrix, fp: Arithmetic, options: SweepOptions = {}): IteratedScaling {
  const { tolerance = 1e-4, maxSweeps = 100, sweep = inverseSquareRoots } = options;
  requireScalable(A);
  const history: DiagonalScaling[] = [];
  let [current, total, converged] = [A, noScaling(A), false];
  while (!converged && history.length < maxSweeps) {
    const { r, s } = sweep(current, fp);
    current = applyScaling(current, { r, s }, fp);
    total = { r: total.r.map((x, i) => fp.mul(x, r[i])), s: total.s.map((x, j) => fp.mul(x, s[j])) };
    history.push(total);
    converged = [...r, ...s].every((factor) => Math.abs(factor - 1) <= tolerance);
  }
  return { ...total, converged, history };
}
