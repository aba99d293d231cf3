/** Truncated pivoted QR in one precision or in several: sections 6.1 and 6.3 of Mary's habilitation. */

import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { transposedView } from '../../arithmetic/operands.js';
import { Breakdown, InputError } from '../../errors.js';
import { Matrix } from '../../matrix/matrix.js';
import { inversePermutation, plainNorm, range } from '../../matrix/vector.js';
import { requireCount } from '../arguments.js';
import { applyQ, type Reflector, reflect, reflectorFor } from '../dense/qr.js';
import { coarsestWithin, type PrecisionChoice } from '../precision-choice.js';
import { LowRank } from './low-rank.js';
import { largestColumn, type Pivoting } from './pivoting.js';
import { concatenate } from './recompression.js';

export interface AdaptiveAccuracy {
  /** The error sought, relative to ‖A‖F. */
  readonly epsilon: number;
  /** From the finest to the coarsest. One alone gives the uniform algorithm. */
  readonly precisions: readonly Arithmetic[];
  /** Default: the coarsest precision with u ‖what is left of A‖F ≤ ε ‖A‖F. */
  readonly choose?: PrecisionChoice;
}

/** ε ‖A‖F. */
export function errorLimit(A: Matrix, { epsilon, precisions }: AdaptiveAccuracy): number {
  if (!(epsilon >= 0)) throw new InputError(`epsilon must be at least 0, not ${epsilon}.`);
  requireCount('The number of precisions', precisions.length);
  return epsilon * plainNorm(A.data);
}

export interface AdaptiveQrOptions extends AdaptiveAccuracy {
  /** Default: `largestColumn()`. */
  readonly pivoting?: Pivoting;
  /** Default: no limit. */
  readonly maxRank?: number;
}

/** The steps that were taken in one precision. */
export interface QrStage {
  /** An index into the precisions. */
  readonly precision: number;
  /** A_i, the trailing matrix on entering it. */
  readonly entering: Matrix;
  /** Q_i R_i, with the pivoting undone. */
  readonly block: LowRank;
}

export interface AdaptiveQr {
  /** All the stages together: X = Q, and Yᵀ = R with the pivoting undone. */
  readonly block: LowRank;
  readonly stages: readonly QrStage[];
  readonly R: Matrix;
  readonly perm: readonly number[];
  /** What was truncated. */
  readonly trailing: Matrix;
}

/** Each reflector is applied at once. Delaying them by blocks would change the speed, and not the error bound. */
export function adaptiveQr(A: Matrix, options: AdaptiveQrOptions): AdaptiveQr {
  const { precisions, choose = coarsestWithin, pivoting = largestColumn(), maxRank = Infinity } = options;
  const [{ rows: m, cols: n }, limit] = [A, errorLimit(A, options)];
  const [columns, perm, reflectors] = [A.transpose(), range(n), [] as Reflector[]];
  const trailingAt = (k: number): Matrix => columns.block(k, k, n - k, m - k).transpose();
  const entries: { precision: number; start: number; entering: Matrix }[] = [];
  for (let k = 0; k < Math.min(m, n, maxRank); k++) {
    const current = entries.at(-1)?.precision ?? 0;
    const { column, rest } = pivoting({ columns, perm, k, fp: precisions[current] });
    if (!Number.isFinite(rest)) throw new Breakdown('the norm of the trailing matrix is not finite');
    if (rest <= limit) break;
    const precision = Math.max(current, choose(precisions, rest, limit));
    const fp = precisions[precision];
    if (k === 0 || precision > current) {
      entries.push({ precision, start: k, entering: trailingAt(k) });
      columns.setBlock(k, k, transposedView(trailingAt(k).roundedTo(fp)));
    }
    const place = perm.indexOf(column);
    columns.swapRows(k, place);
    [perm[k], perm[place]] = [column, perm[k]];
    const { beta, ...reflector } = reflectorFor(columns.row(k).slice(k), fp);
    reflectors.push(reflector);
    columns.set(k, k, beta);
    reflect(reflector, transposedView(columns.window(k + 1, 0, n - k - 1, m)), fp);
  }
  const rank = reflectors.length;
  const R = Matrix.build(rank, n, (i, j) => (i > j ? 0 : columns.get(j, i)));
  const Y = R.transpose().pickRows(inversePermutation(perm));
  const stages = entries.map(({ precision, start, entering }, i) => {
    const end = entries[i + 1]?.start ?? rank;
    const units = Matrix.identity(end).block(0, start, end, end - start);
    const Qi = applyQ({ rows: m, reflectors: reflectors.slice(0, end), R, perm }, units, precisions[precision]);
    return { precision, entering, block: new LowRank(Qi, Y.block(0, start, n, end - start)) };
  });
  const block = rank === 0 ? new LowRank(new Matrix(m, 0), Y) : concatenate(...stages.map((stage) => stage.block));
  return { block, stages, R, perm, trailing: trailingAt(rank) };
}
