/** Algorithm 3.1 of Jeannerod, Mary, Pernet and Roche: right-looking LU of a matrix that is already in BLR form. */
import type { Matrix } from '../../matrix/matrix.js';
import { range } from '../../matrix/vector.js';
import type { FastKernels, Shape } from '../dense/strassen.js';
import type { Cluster } from '../lowrank/cluster-tree.js';
import { LowRank } from '../lowrank/low-rank.js';
import { zeroBlocks } from './blr-matrix.js';
import {
  type BlockOf,
  difference,
  expanded,
  type Granularity,
  isFactored,
  leftPart,
  productFrom,
  rightPart,
  SEPARATELY,
  transposed,
} from './factored-blocks.js';
import type { BlrFactors } from './left-looking.js';
import type { Recompressor } from './recompressors.js';

/** Subtractions are charged by the form of the block that they change, with any recompression. */
export const KERNELS = ['factor', 'solve', 'product', 'FR subtraction', 'LR subtraction'] as const;
export type Kernel = (typeof KERNELS)[number];

/** The forms of two operands, in the order of the paper's tables. */
export const PAIRINGS = ['FR-FR', 'LR-FR', 'FR-LR', 'LR-LR'] as const;

function pairing<M extends Shape>(first: BlockOf<M>, second: BlockOf<M>): number {
  return (isFactored(first) ? 1 : 0) + (isFactored(second) ? 2 : 0);
}

/** No pivoting. The orthonormal factors of the input must be on the outside, as `compressBlocks` leaves them. */
export class StandardLu<M extends Shape> {
  /** Overwritten by the blocks of L and U, except on the diagonal. */
  readonly A: BlockOf<M>[][];
  readonly diagonal: { L: M; U: M }[] = [];
  readonly flops: Record<Kernel, number> = {
    factor: 0,
    solve: 0,
    product: 0,
    'FR subtraction': 0,
    'LR subtraction': 0,
  };
  /** How many products and subtractions of each of the `PAIRINGS` were done one by one. */
  readonly products = [0, 0, 0, 0];
  readonly subtractions = [0, 0, 0, 0];

  constructor(
    blocks: readonly (readonly BlockOf<M>[])[],
    protected readonly la: FastKernels<M>,
    protected readonly recompressor: Recompressor<M>,
    protected readonly granularity: Granularity = SEPARATELY,
  ) {
    this.A = blocks.map((row) => [...row]);
  }

  factorize(): this {
    const { A, la } = this;
    for (let k = 0; k < A.length; k++) {
      const { L, U } = this.charged('factor', () => la.lu(expanded(la, A[k][k])));
      this.diagonal.push({ L, U });
      const rest = range(A.length - k - 1, k + 1);
      if (rest.length === 0) break;
      const row = this.solved(
        L,
        rest.map((j) => A[k][j]),
      );
      const column = this.solved(
        la.transpose(U),
        rest.map((i) => transposed(la, A[i][k])),
      );
      for (const [at, i] of rest.entries()) [A[k][i], A[i][k]] = [row[at], transposed(la, column[at])];
      const V = rest.map((i) => rightPart(la, A[i][k]));
      const Z = this.charged('product', () => this.granularity.multiply(la, V, row.map(leftPart)));
      this.beginUpdates(k);
      for (const i of rest) for (const j of rest) this.update(i, j, k, Z[i - k - 1][j - k - 1]);
    }
    return this;
  }

  /** Called when block row and column k are final. */
  protected beginUpdates(_k: number): void {}

  /** A_ij ← A_ij − A_ik A_kj, given the middle product Z. */
  protected update(i: number, j: number, k: number, Z: M): void {
    this.subtract(i, j, this.product(this.A[i][k], Z, this.A[k][j]));
    this.recompress(i, j);
  }

  protected product(left: BlockOf<M>, Z: M, right: BlockOf<M>): BlockOf<M> {
    this.products[pairing(left, right)]++;
    return this.charged('product', () => productFrom(this.la, left, Z, right));
  }

  protected subtract(i: number, j: number, update: BlockOf<M>): void {
    const target = this.A[i][j];
    this.subtractions[pairing(target, update)]++;
    this.A[i][j] = this.charged(isFactored(target) ? 'LR subtraction' : 'FR subtraction', () =>
      difference(this.la, target, update),
    );
  }

  /** Leaves the orthonormal factor on the outside. */
  protected recompress(i: number, j: number): void {
    const block = this.A[i][j];
    if (!isFactored(block)) return;
    const { X, Y } = this.charged('LR subtraction', () =>
      this.recompressor.block(i > j ? block : { X: block.Y, Y: block.X }),
    );
    this.A[i][j] = i > j ? { X, Y } : { X: Y, Y: X };
  }

  protected charged<Result>(kernel: Kernel, work: () => Result): Result {
    const before = this.la.operations;
    const result = work();
    this.flops[kernel] += this.la.operations - before;
    return result;
  }

  /** T⁻¹ times each block. */
  private solved(T: M, blocks: readonly BlockOf<M>[]): BlockOf<M>[] {
    const W = this.charged('solve', () => this.granularity.solve(this.la, T, blocks.map(leftPart)));
    return blocks.map((block, j) => (isFactored(block) ? { X: W[j], Y: block.Y } : W[j]));
  }
}

/** The result of a factorization, in the form that `blrSolve` takes. */
export function factorsOf({ A, diagonal }: StandardLu<Matrix>, clusters: readonly Cluster[]): BlrFactors {
  const [L, U] = [zeroBlocks(clusters), zeroBlocks(clusters)];
  for (const [i, row] of A.entries()) {
    for (const [j, block] of row.entries())
      (i > j ? L : U)[i][j] = isFactored(block) ? new LowRank(block.X, block.Y) : block;
    [L[i][i], U[i][i]] = [diagonal[i].L, diagonal[i].U];
  }
  return { L: { clusters, blocks: L }, U: { clusters, blocks: U } };
}
