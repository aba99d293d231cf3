/** BLR LU: Algorithms 4.1 and 4.2 of Higham and Mary, "Solving block low-rank linear systems by LU factorization ...". */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { Matrix } from '../../matrix/matrix.js';
import { plainNorm } from '../../matrix/vector.js';
import { type LuOptions, lu } from '../dense/lu.js';
import { type Cluster, leavesOf } from '../lowrank/cluster-tree.js';
import { type Block, denseBlock, multiplyBlocks } from '../lowrank/low-rank.js';
import { compressAndStore } from '../lowrank/truncation.js';
import { blocksOf, blrSubstitute, solveBlock } from './blr-matrix.js';
import { type BlrFactors, type LeftLookingSteps, leftLookingLu } from './left-looking.js';

export type { BlrFactors };

/** `replacePivot` goes to the LU of each diagonal block. */
export interface BlrStrategy extends Pick<LuOptions, 'replacePivot'> {
  readonly epsilon: number;
  /** Update, compress, factor; or update, factor, compress. */
  readonly variant: 'UCF' | 'UFC';
  /** β_ik is the Frobenius norm of the input's block, or of the whole input. */
  readonly threshold: 'local' | 'global';
  /** Whether the middle matrix of each low-rank product is truncated too. */
  readonly recompress: boolean;
  /** Whether UFC divides β_ik by the norm of the diagonal factor, without which it is not stable. Default: true. */
  readonly scaled?: boolean;
}

/** Block (i, k) of the factors or, with j, the middle matrix of the product L_ij U_jk. */
export interface Site {
  readonly i: number;
  readonly k: number;
  readonly j?: number;
}

/** Approximates B to within `limit` in the Frobenius norm, with X orthonormal. A block of U comes transposed. */
export type BlockCompressor = (B: Matrix, limit: number, fp: Arithmetic, site?: Site) => Block;

export const svdCompressor: BlockCompressor = (B, limit, fp) =>
  compressAndStore(B, { epsilon: limit, norm: 'frobenius', relativeTo: 1 }, fp);

/** Left-looking, without pivoting. */
export function blrLu(
  input: Matrix,
  tree: Cluster,
  { epsilon, variant, threshold, recompress, scaled = true, replacePivot }: BlrStrategy,
  fp: Arithmetic,
  compress: BlockCompressor = svdCompressor,
): BlrFactors {
  const clusters = leavesOf(tree);
  const A = blocksOf(input.roundedTo(fp), clusters);
  const normOfA = plainNorm(input.data);
  const limit = (i: number, k: number): number =>
    epsilon * (threshold === 'global' ? normOfA : plainNorm(A[i][k].data));
  const steps: LeftLookingSteps = {
    product(left, right, i, j, k) {
      const middle = recompress ? (M: Matrix): Block => compress(M, limit(i, k), fp, { i, j, k }) : undefined;
      return denseBlock(multiplyBlocks(left, right, fp, middle), fp);
    },
    factor: (R) => lu(R, fp, { pivoting: 'none', replacePivot }),
    solve(T, R, i, k) {
      const compressed = (B: Matrix, scale: number): Block =>
        compress(B.transpose(), limit(i, k) / scale, fp, { i, k }).transpose();
      if (variant === 'UCF') return solveBlock(T, compressed(R, 1), i < k, fp);
      return compressed(denseBlock(solveBlock(T, R, i < k, fp)), scaled ? plainNorm(T.data) : 1);
    },
  };
  return leftLookingLu(A, clusters, steps, fp);
}

export function blrSolve({ L, U }: BlrFactors, v: Float64Array, fp: Arithmetic): Float64Array {
  const y = blrSubstitute(L, Matrix.column(v).roundedTo(fp), { unit: true }, fp);
  return blrSubstitute(U, y, { upper: true }, fp).data;
}
