/** BLR LU: Algorithms 4.1 and 4.2 of Higham and Mary, "Solving block low-rank linear systems by LU factorization ...". */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { Matrix } from '../../matrix/matrix.js';
import { plainNorm } from '../../matrix/vector.js';
import { lu } from '../dense/lu.js';
import { type Cluster, leavesOf } from '../lowrank/cluster-tree.js';
import { type Block, denseBlock, LowRank, multiplyBlocks } from '../lowrank/low-rank.js';
import { compressAndStore } from '../lowrank/truncation.js';
import { type BlrMatrix, blocksOf, blrSubstitute, zeroBlocks } from './blr-matrix.js';

export interface BlrStrategy {
  readonly epsilon: number;
  /** Update, compress, factor; or update, factor, compress, with thresholds scaled by the diagonal factors. */
  readonly variant: 'UCF' | 'UFC';
  /** β_ik is the Frobenius norm of the input's block, or of the whole input. */
  readonly threshold: 'local' | 'global';
  /** Whether the middle matrix of each low-rank product is truncated too. */
  readonly recompress: boolean;
}

export interface BlrFactors {
  /** Low-rank blocks have their orthonormal factor on the outside: on the left in L, on the right in U. */
  readonly L: BlrMatrix;
  readonly U: BlrMatrix;
}

/** T⁻¹ B for a lower triangular T. Of a low-rank block it touches the left factor only. */
function solveBlock(T: Matrix, B: Block, unit: boolean, fp: Arithmetic): Block {
  if (B instanceof LowRank) return new LowRank(solveBlock(T, B.X, unit, fp) as Matrix, B.Y);
  const X = B.clone();
  fp.solveTriangular(T, X, { unit });
  return X;
}

/** Left-looking, without pivoting. */
export function blrLu(input: Matrix, tree: Cluster, strategy: BlrStrategy, fp: Arithmetic): BlrFactors {
  const { epsilon, variant, threshold, recompress } = strategy;
  const clusters = leavesOf(tree);
  const A = blocksOf(input.roundedTo(fp), clusters);
  const [L, U] = [zeroBlocks(clusters), zeroBlocks(clusters)];
  const normOfA = plainNorm(input.data);
  const beta = (i: number, k: number): number => (threshold === 'global' ? normOfA : plainNorm(A[i][k].data));
  const compressed = (B: Matrix, relativeTo: number): Block =>
    compressAndStore(B, { epsilon, norm: 'frobenius', relativeTo }, fp);

  const updated = (i: number, k: number): Matrix => {
    const middle = recompress ? (M: Matrix): Block => compressed(M, beta(i, k)) : undefined;
    let B = A[i][k];
    for (let j = 0; j < Math.min(i, k); j++) {
      B = B.plus(denseBlock(multiplyBlocks(L[i][j], U[j][k], fp, middle), fp), fp, -1);
    }
    return B;
  };

  /** T⁻¹ B, compressed before or after the solve. A block of L goes through this transposed. */
  const factorBlock = (T: Matrix, B: Matrix, unit: boolean, betaOfB: number): Block => {
    if (variant === 'UCF') return solveBlock(T, compressed(B.transpose(), betaOfB).transpose(), unit, fp);
    const solved = denseBlock(solveBlock(T, B, unit, fp));
    return compressed(solved.transpose(), betaOfB / plainNorm(T.data)).transpose();
  };

  for (let k = 0; k < clusters.length; k++) {
    const diagonal = lu(updated(k, k), fp, { pivoting: 'none' });
    [L[k][k], U[k][k]] = [diagonal.L, diagonal.U];
    const transposedU = diagonal.U.transpose();
    for (let i = k + 1; i < clusters.length; i++) {
      L[i][k] = factorBlock(transposedU, updated(i, k).transpose(), false, beta(i, k)).transpose();
      U[k][i] = factorBlock(diagonal.L, updated(k, i), true, beta(k, i));
    }
  }
  return { L: { clusters, blocks: L }, U: { clusters, blocks: U } };
}

export function blrSolve({ L, U }: BlrFactors, v: Float64Array, fp: Arithmetic): Float64Array {
  const y = blrSubstitute(L, Matrix.column(v).roundedTo(fp), { unit: true }, fp);
  return blrSubstitute(U, y, { upper: true }, fp).data;
}
