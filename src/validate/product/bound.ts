/** The rigorous bound on each entry of a computed product, in its sharp form. */
import { Arithmetic } from '../../arithmetic/arithmetic.js';
import { binadeOf, pow2 } from '../../arithmetic/bits.js';
import {
  contains,
  type Format,
  formatOf,
  largestValue,
  smallestNormal,
  smallestPositive,
  unitRoundoff,
} from '../../arithmetic/format.js';
import { tensorCoreParameters } from '../../arithmetic/tensor-core.js';
import type { Matrix } from '../../matrix/matrix.js';

/** C is said to be A B. A factorization is the same problem, with its input as C. */
export interface ProductProblem {
  readonly A: Matrix;
  readonly B: Matrix;
  readonly C: Matrix;
  readonly input: string;
  readonly accumulate: string;
  readonly output: string;
  readonly device?: string;
  /** For a factorization: the index of its γ, and a bound on what underflow in its divisions adds. */
  readonly factorization?: { readonly roundings: number; readonly underflow: number };
  /** Whether C was rounded to `output` apart from the sums. Default: where that is the narrower format. */
  readonly roundsOutput?: boolean;
}

/** What converting each row of A, or each column of B, can change. */
interface Lines {
  /** The largest relative error among the normal numbers. */
  readonly relative: Float64Array;
  /** The largest absolute error below them. */
  readonly absolute: Float64Array;
  /** The least normal number if the line has a subnormal one, which a tensor core aligns as if it were that large. */
  readonly raised: Float64Array;
  /** At least the sum of the magnitudes, before or after conversion. */
  readonly total: Float64Array;
}

/** Plain data, so that it can cross threads. */
export interface EntryBounds {
  readonly rows: Lines;
  readonly columns: Lines;
  readonly depth: number;
  /** Of the sums, relative to |A| |B|. */
  readonly accumulation: number;
  readonly underflow: number;
  /** The output's rounding is at most u times the binade, or `outputFloor`. Both are 0 if it is not rounded. */
  readonly outputU: number;
  readonly outputFloor: number;
  readonly largestSum: number;
  readonly largestOutput: number;
}

/** Covers the roundings made in evaluating a bound. */
export const SAFETY = 1 + pow2(-30);

/** The largest error of rounding a number below the normal range. */
export function underflowError(format: Format): number {
  return format.underflow === 'flush'
    ? smallestNormal(format)
    : Math.max(smallestPositive(format) / 2, Number.MIN_VALUE);
}

/** A tensor core that is handed fp32 numbers drops their last bits. */
export function truncatesInput({ device, input }: ProductProblem): boolean {
  return device !== undefined && input === 'tf32';
}

function linesOf({ rows, cols, data }: Matrix, byRows: boolean, problem: ProductProblem): Lines {
  const [relative, absolute, raised, total] = [0, 1, 2, 3].map(() => new Float64Array(byRows ? rows : cols));
  const fp = new Arithmetic(problem.input, { mode: truncatesInput(problem) ? 'toward-zero' : 'nearest-even' });
  const normal = smallestNormal(problem.input);
  for (let i = 0; i < rows; i++) {
    const row = data.subarray(i * cols, (i + 1) * cols);
    const rounded = fp.roundArray(row);
    for (let j = 0; j < cols; j++) {
      const line = byRows ? i : j;
      const size = Math.abs(row[j]);
      const change = Math.abs(row[j] - rounded[j]);
      total[line] += size + change;
      if (size >= normal) relative[line] = Math.max(relative[line], change / size);
      else if (size > 0) {
        absolute[line] = Math.max(absolute[line], change);
        if (problem.device) raised[line] = normal;
      }
    }
  }
  return { relative, absolute, raised, total };
}

/** (1 + u)^k − 1, which holds for any order of summation and, unlike γ_k, exists for every k. */
function accumulationConstant({ A, input, accumulate, device, factorization }: ProductProblem): number {
  const u = unitRoundoff(accumulate);
  if (!device) return Math.expm1((factorization?.roundings ?? A.cols) * Math.log1p(u));
  const { blockSize, extraBits } = tensorCoreParameters(device, input, accumulate);
  const blockError = Math.max(u, pow2(-23 - Math.min(extraBits, 0)));
  // Each term is aligned, each block is rounded, and a split sum may add each block's result once more.
  return Math.expm1(A.cols * pow2(-23 - extraBits) + Math.ceil(A.cols / blockSize) * (blockError + u) + blockError);
}

export function entryBounds(problem: ProductProblem): EntryBounds {
  const [accumulate, output] = [formatOf(problem.accumulate), formatOf(problem.output)];
  const rounds = problem.roundsOutput ?? !contains(output, accumulate);
  const depth = problem.A.cols;
  const accumulation = accumulationConstant(problem);
  const operations = accumulate.underflow === 'gradual' && !problem.device ? depth : 2 * depth + 2;
  return {
    rows: linesOf(problem.A, true, problem),
    columns: linesOf(problem.B, false, problem),
    depth,
    accumulation,
    underflow: operations * underflowError(accumulate) + (problem.factorization?.underflow ?? 0),
    outputU: rounds ? unitRoundoff(output) : 0,
    outputFloor: rounds ? underflowError(output) : 0,
    largestSum: largestValue(accumulate),
    largestOutput: largestValue(output),
  };
}

/** A bound on the error of entry (i, j) before the output's rounding, given at least its entry of |A| |B|. */
export function sumBound(bounds: EntryBounds, i: number, j: number, magnitude: number): number {
  if (magnitude === 0) return 0;
  const { rows: a, columns: b, accumulation, depth } = bounds;
  const relative = a.relative[i] + b.relative[j] + a.relative[i] * b.relative[j];
  const conversion =
    relative * magnitude +
    (a.absolute[i] && a.absolute[i] * b.total[j]) +
    (b.absolute[j] && b.absolute[j] * a.total[i]);
  const raised =
    (a.raised[i] && a.raised[i] * (b.total[j] + depth * b.raised[j])) + (b.raised[j] && b.raised[j] * a.total[i]);
  return (conversion + accumulation * (magnitude + conversion + raised + bounds.underflow) + bounds.underflow) * SAFETY;
}

/** Half a unit in the last place of the output, for a sum of at most this size. */
export function outputBound({ outputU, outputFloor }: EntryBounds, size: number): number {
  return size === 0 || outputU === 0 ? 0 : Math.max(outputU * binadeOf(size * SAFETY), outputFloor);
}
