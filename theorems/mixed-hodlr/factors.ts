/** Algorithm 4.4 as the claims run it, and the exact product of its factors. */
import { type HLuFactors, hierarchicalLu } from '../../src/algorithms/hierarchical/factorizations.js';
import { type Half, type HMatrix, leafBlocks, Subdivided } from '../../src/algorithms/hierarchical/h-matrix.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { type Truncation, truncationTo } from '../../src/algorithms/lowrank/recompression.js';
import type { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import { largeProduct } from '../../src/reference/large-blocks.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { Real } from '../../src/reference/real.js';
import { exactHMatrix, exactTimes } from '../common/hodlr.js';
import { blockTolerance } from './cases.js';

/** No pivoting. Each block of a Schur complement is truncated to ε, relative to itself. */
export function factorize(
  stored: HMatrix,
  epsilon: number,
  fp: Arithmetic,
  truncate: Truncation = truncationTo(blockTolerance(epsilon), fp),
): HLuFactors {
  return hierarchicalLu(stored.roundedTo(fp), { fp, truncate }, { pivoting: 'none' });
}

export function normOf(ref: Oracle, A: HMatrix): Real {
  return Real.sum(leafBlocks(A).map(({ block }) => exactHMatrix(ref, block).sumOfSquares())).sqrt();
}

export interface ProductBlock {
  readonly product: Enclosure;
  /** Its terms L₂₁ U₁₂ from the levels above, each of which was a Schur update of this block. */
  readonly updates: readonly Enclosure[];
}

/** The blocks of L U, in the order of `leafBlocks`. */
export function productByBlock(
  ref: Oracle,
  L: HMatrix,
  U: HMatrix,
  updates: readonly Enclosure[] = [],
): ProductBlock[] {
  const total = (own: Enclosure, terms: readonly Enclosure[]): ProductBlock => ({
    product: ref.sum([own, ...terms]),
    updates: terms,
  });
  if (!(L instanceof Subdivided && U instanceof Subdivided)) {
    return [total(exactHMatrix(ref, L).times(exactHMatrix(ref, U)), updates)];
  }
  const [[[L11], [L21, L22]], [[U11, U12], [, U22]]] = [L.sons, U.sons];
  if (!(L21 instanceof LowRank && U12 instanceof LowRank)) throw new RangeError('the factors are not HODLR matrices');
  const part = (i: Half, j: Half): Enclosure[] =>
    updates.map((E) => E.block(L.rowStart(i), L.colStart(j), L.sons[i][j].rows, L.sons[i][j].cols));
  const [X, Yt] = [ref.of(U12.X), U12.Y.transpose()];
  return [
    ...productByBlock(ref, L11, U11, part(0, 0)),
    total(largeProduct(ref, exactTimes(ref, L11, X), Yt), part(0, 1)),
    total(largeProduct(ref, L21.X, exactTimes(ref, U11.transpose(), ref.of(L21.Y)).transpose()), part(1, 0)),
    ...productByBlock(ref, L22, U22, [...part(1, 1), largeProduct(ref, exactTimes(ref, L21, X), Yt)]),
  ];
}
