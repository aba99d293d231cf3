/** Range finders of fixed accuracy and in two words: Algorithms 6.4 and 6.5 of Mary's habilitation. */

import type { Random } from '../../arithmetic/random.js';
import type { Matrix } from '../../matrix/matrix.js';
import { plainNorm } from '../../matrix/vector.js';
import { requireCount } from '../arguments.js';
import { type MultiwordOptions, multiwordProduct, splitIntoWords } from '../dense/multiword.js';
import { householderQr, thinQ } from '../dense/qr.js';
import { coarsestWithin } from '../precision-choice.js';
import { type AdaptiveAccuracy, adaptiveQr, errorLimit } from './adaptive-qr.js';
import { LowRank, zeroBlock } from './low-rank.js';
import { gaussianSampler } from './randomized.js';
import { concatenate, recompress } from './recompression.js';

export interface BlockedRangeOptions extends AdaptiveAccuracy {
  readonly blockSize: number;
  readonly random: Random;
  /** The error after a step. Default: the Frobenius norm of the deflated matrix. */
  errorOf?(deflated: Matrix, newest: LowRank): number;
}

export interface BlockedRange {
  /** Q B, as X = Q and Y = Bᵀ. */
  readonly block: LowRank;
  /** The index of the precision of each step. */
  readonly precisions: readonly number[];
  /** False if the basis is complete and rounding errors still exceed the tolerance. */
  readonly converged: boolean;
}

/** The loop of Algorithm 6.4 (Martinsson and Voronin). With several precisions it is that of Connolly et al. */
export function blockedRange(A: Matrix, options: BlockedRangeOptions): BlockedRange {
  const { blockSize, random, choose = coarsestWithin, errorOf = (E) => plainNorm(E.data) } = options;
  requireCount('The block size', blockSize);
  const limit = errorLimit(A, options);
  // A badly conditioned last sample of a tall matrix may call for more than n columns.
  const most = Math.min(A.rows, 2 * A.cols);
  const precisions: number[] = [];
  let [E, error, block] = [A, plainNorm(A.data), zeroBlock(A.rows, A.cols)];
  while (error > limit && block.rank < most) {
    precisions.push(choose(options.precisions, error, limit));
    const fp = options.precisions[precisions[precisions.length - 1]];
    E = E.roundedTo(fp);
    const [Q, b] = [block.X.roundedTo(fp), Math.min(blockSize, A.cols, most - block.rank)];
    const S = E.times(gaussianSampler(random, A.cols, b).roundedTo(fp), fp);
    fp.gemm(S, Q, Q.transpose().times(S, fp), -1);
    const Qb = thinQ(householderQr(S, fp), fp);
    const Bb = Qb.transpose().times(E, fp);
    fp.gemm(E, Qb, Bb, -1);
    const newest = new LowRank(Qb, Bb.transpose());
    [block, error] = [concatenate(block, newest), errorOf(E, newest)];
  }
  return { block, precisions, converged: error <= limit };
}

/** Algorithm 6.4. The errors of the loop and of the last truncation are orthogonal, so each gets ε / √2. */
export function fixedAccuracyLowRank(A: Matrix, options: BlockedRangeOptions): { range: BlockedRange; block: LowRank } {
  const epsilon = options.epsilon * Math.SQRT1_2;
  const range = blockedRange(A, { ...options, epsilon });
  const tolerance = { epsilon, norm: 'frobenius', relativeTo: plainNorm(A.data) } as const;
  return { range, block: recompress(range.block, tolerance, options.precisions[0]) };
}

export interface TwoWordOptions extends Omit<MultiwordOptions, 'words'> {
  readonly rank: number;
  /** Default: 10. */
  readonly oversampling?: number;
  readonly random: Random;
}

/** Algorithm 6.5. Ω has one word, so there are 2 + 3 products of words. A must lie in the range of `low`. */
export function twoWordLowRank(A: Matrix, options: TwoWordOptions): LowRank {
  const { rank, oversampling = 10, random, low, high, multiply = (X, Y) => X.times(Y, high) } = options;
  requireCount('The rank', rank);
  requireCount('The oversampling', oversampling, 0);
  const Omega = gaussianSampler(random, A.cols, rank + oversampling).roundedTo(low);
  const [B, second] = splitIntoWords(A, 2, low).map((word) => multiply(word, Omega));
  high.axpy(B.data, low.u, second.data);
  const { X } = adaptiveQr(B, { epsilon: 0, maxRank: rank, precisions: [high] }).block;
  return new LowRank(X, multiwordProduct(A.transpose(), X, { ...options, words: 2 }));
}
