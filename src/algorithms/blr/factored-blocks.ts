/**
 * The block operations of Jeannerod, Mary, Pernet and Roche, "Improving the complexity of block low-rank factorizations
 * with fast matrix arithmetic". A block is dense (FR) or factored (LR), over any kind of matrix that the kernels take.
 */
import type { FastKernels, Shape } from '../dense/strassen.js';

/** X Yᵀ. A `LowRank` is one. */
export interface Factored<M> {
  readonly X: M;
  readonly Y: M;
}

export type BlockOf<M> = M | Factored<M>;

export function isFactored<M extends Shape>(block: BlockOf<M>): block is Factored<M> {
  return 'X' in block;
}

export function transposed<M extends Shape>(la: FastKernels<M>, block: BlockOf<M>): BlockOf<M> {
  return isFactored(block) ? { X: block.Y, Y: block.X } : la.transpose(block);
}

export function expanded<M extends Shape>(la: FastKernels<M>, block: BlockOf<M>): M {
  return isFactored(block) ? la.multiply(block.X, la.transpose(block.Y)) : block;
}

/** W_j of (4.1): the part of a block that meets what multiplies it from the left. */
export function leftPart<M extends Shape>(block: BlockOf<M>): M {
  return isFactored(block) ? block.X : block;
}

/** V_i of (4.2). */
export function rightPart<M extends Shape>(la: FastKernels<M>, block: BlockOf<M>): M {
  return la.transpose(isFactored(block) ? block.Y : la.transpose(block));
}

/** The product of two blocks, from Z = V W. It is dense only if both are. */
export function productFrom<M extends Shape>(
  la: FastKernels<M>,
  left: BlockOf<M>,
  Z: M,
  right: BlockOf<M>,
): BlockOf<M> {
  if (isFactored(right)) return { X: isFactored(left) ? la.multiply(left.X, Z) : Z, Y: right.Y };
  return isFactored(left) ? { X: left.X, Y: la.transpose(Z) } : Z;
}

/** It is factored only if both are, and then its rank is the sum of theirs. */
export function difference<M extends Shape>(la: FastKernels<M>, target: BlockOf<M>, update: BlockOf<M>): BlockOf<M> {
  if (!(isFactored(target) && isFactored(update))) return la.add(expanded(la, target), expanded(la, update), -1);
  return { X: la.join([[target.X, update.X]]), Y: la.join([[target.Y, la.negated(update.Y)]]) };
}

/** How independent operations are issued: one by one, or as one of larger size. */
export interface Granularity {
  /** T⁻¹ W_j for every j. */
  solve<M extends Shape>(la: FastKernels<M>, T: M, W: readonly M[]): M[];
  /** V_i W_j for every i and j. */
  multiply<M extends Shape>(la: FastKernels<M>, V: readonly M[], W: readonly M[]): M[][];
  /** The dense sum of factored terms. */
  expand<M extends Shape>(la: FastKernels<M>, terms: readonly Factored<M>[]): M;
}

export const SEPARATELY: Granularity = {
  solve: (la, T, W) => W.map((part) => la.solve(T, part)),
  multiply: (la, V, W) => V.map((left) => W.map((right) => la.multiply(left, right))),
  expand: (la, terms) => terms.map((term) => expanded(la, term)).reduce((sum, term) => la.add(sum, term)),
};

function offsetsOf(sizes: readonly number[]): number[] {
  let end = 0;
  return sizes.map((size) => {
    end += size;
    return end - size;
  });
}

/** (4.1), (4.4) and (4.6). */
export const TOGETHER: Granularity = {
  solve(la, T, W) {
    const [solved, offsets] = [la.solve(T, la.join([W])), offsetsOf(W.map(({ cols }) => cols))];
    return W.map(({ rows, cols }, j) => la.block(solved, 0, offsets[j], rows, cols));
  },
  multiply(la, V, W) {
    const Z = la.multiply(la.join(V.map((part) => [part])), la.join([W]));
    const [down, across] = [offsetsOf(V.map(({ rows }) => rows)), offsetsOf(W.map(({ cols }) => cols))];
    return V.map(({ rows }, i) => W.map(({ cols }, j) => la.block(Z, down[i], across[j], rows, cols)));
  },
  expand: (la, terms) => expanded(la, { X: la.join([terms.map(({ X }) => X)]), Y: la.join([terms.map(({ Y }) => Y)]) }),
};
