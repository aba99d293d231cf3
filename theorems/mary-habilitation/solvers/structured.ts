/** BLR² and multilevel BLR matrices of known ranks, with the counted costs of real runs on them. */
import { buildMblr, mblrBlockSizes, mblrLu, mblrStorage, type Span } from '../../../src/algorithms/blr/multilevel.js';
import { blr2Lu, blr2Storage, shareBases } from '../../../src/algorithms/blr/shared-bases.js';
import { adaptiveQr } from '../../../src/algorithms/lowrank/adaptive-qr.js';
import { flatTree, leavesOf } from '../../../src/algorithms/lowrank/cluster-tree.js';
import { LowRank } from '../../../src/algorithms/lowrank/low-rank.js';
import { truncationToRank } from '../../../src/algorithms/lowrank/recompression.js';
import { Arithmetic } from '../../../src/arithmetic/arithmetic.js';
import { Random } from '../../../src/arithmetic/random.js';
import { diagonallyDominant, haar, normalMatrix, uniformMatrix } from '../../../src/generators/random-matrices.js';
import type { Matrix } from '../../../src/matrix/matrix.js';
import { D } from '../../common/formats.js';

export type Cost = 'storage' | 'flops';

export interface Blr2Case {
  readonly cost: Cost;
  /** The ranks are r = t^α and s = t^β, rounded down. */
  readonly alpha: number;
  readonly beta: number;
  readonly t: number;
}

/** The exponents of (9.8) and (9.9). */
export function blr2Exponent({ cost, alpha, beta }: Omit<Blr2Case, 't'>): number {
  return cost === 'storage' ? (4 - alpha - beta) / (3 - alpha - beta) : (9 - alpha - 2 * beta) / (5 - alpha - 2 * beta);
}

/** The order n for which the block size t balances the diagonal blocks against the coupling matrices. */
export function blr2Order({ cost, alpha, beta, t }: Blr2Case): number {
  return t * Math.round(t ** (cost === 'storage' ? 2 - alpha - beta : (3 - alpha - 2 * beta) / 2));
}

/** The updated coupling matrices are cut back to rank r, which the analysis assumes that they keep. */
export function blr2Count(input: Blr2Case, maxRank?: number): number {
  const { cost, alpha, beta, t } = input;
  const [r, s, random] = [Math.floor(t ** alpha), Math.floor(t ** beta), new Random(t)];
  const clusters = leavesOf(flatTree(blr2Order(input), t));
  const [X, Y] = [0, 1].map(() => clusters.map(() => haar(random, t, s)));
  const inBasis = (basis: Matrix): Matrix =>
    basis.times(normalMatrix(random, s, r).map((z) => z / (s * clusters.length)));
  const blocks = clusters.map((_, i) =>
    clusters.map((_, j) => (i === j ? diagonallyDominant(random, t, 2) : new LowRank(inBasis(X[i]), inBasis(Y[j])))),
  );
  const A = shareBases({ clusters, blocks }, 1e-13, new Arithmetic(D), maxRank);
  if (cost === 'storage') return blr2Storage(A);
  const fp = new Arithmetic(D);
  blr2Lu(A, fp, r === s ? undefined : (C) => adaptiveQr(C, { epsilon: 0, maxRank: r, precisions: [fp] }).block);
  return fp.operations;
}

export interface MblrCase {
  readonly levels: number;
  readonly r: number;
  /** Blocks to a row on each level, so that n = r q^(ℓ + 1). */
  readonly q: number;
}

export const mblrOrder = ({ levels, r, q }: MblrCase): number => r * q ** (levels + 1);

/** Of the LU factorization of n I + U Vᵀ, whose Schur complements keep the rank r off the diagonal. */
export function mblrCounts(input: MblrCase, blockSizes = mblrBlockSizes): Record<Cost, number> {
  const [{ levels, r }, n, random] = [input, mblrOrder(input), new Random(input.q)];
  const [U, V] = [0, 1].map(() => uniformMatrix(random, n, r, -1, 1));
  const lowRank = (rows: Span, cols: Span): LowRank =>
    new LowRank(U.block(rows.start, 0, rows.size, r), V.block(cols.start, 0, cols.size, r));
  const dense = (span: Span): Matrix =>
    lowRank(span, span)
      .toDense()
      .map((a, i, j) => (i === j ? a + n : a));
  const A = buildMblr({ start: 0, size: n }, blockSizes(n, r, levels), { dense, lowRank });
  const fp = new Arithmetic(D);
  mblrLu(A, truncationToRank(r, fp), fp);
  return { storage: mblrStorage(A), flops: fp.operations };
}
