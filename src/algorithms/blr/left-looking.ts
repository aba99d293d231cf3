/** The loop that the left-looking BLR factorizations share. None of them pivots. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import type { Matrix } from '../../matrix/matrix.js';
import type { Cluster } from '../lowrank/cluster-tree.js';
import type { Block } from '../lowrank/low-rank.js';
import { type BlrMatrix, zeroBlocks } from './blr-matrix.js';

export interface BlrFactors {
  /** Low-rank blocks have their orthonormal factor on the outside: on the left in L, on the right in U. */
  readonly L: BlrMatrix;
  readonly U: BlrMatrix;
}

export interface LeftLookingSteps {
  /** Term j of the update of block (i, k), from L_ij and U_jk. */
  product(left: Block, right: Block, i: number, j: number, k: number): Matrix;
  factor(R: Matrix): { L: Matrix; U: Matrix };
  /** T⁻¹ R in compressed form, for block (i, k) and a lower triangular T. A block of L goes through transposed. */
  solve(T: Matrix, R: Matrix, i: number, k: number): Block;
}

/** The updates are subtracted from dense blocks, in `fp`. */
export function leftLookingLu(
  A: readonly (readonly Matrix[])[],
  clusters: readonly Cluster[],
  { product, factor, solve }: LeftLookingSteps,
  fp: Arithmetic,
): BlrFactors {
  const [L, U] = [zeroBlocks(clusters), zeroBlocks(clusters)];
  const updated = (i: number, k: number): Matrix => {
    let R = A[i][k];
    for (let j = 0; j < Math.min(i, k); j++) R = R.plus(product(L[i][j], U[j][k], i, j, k), fp, -1);
    return R;
  };
  for (let k = 0; k < clusters.length; k++) {
    const diagonal = factor(updated(k, k));
    [L[k][k], U[k][k]] = [diagonal.L, diagonal.U];
    const transposedU = diagonal.U.transpose();
    for (let i = k + 1; i < clusters.length; i++) {
      L[i][k] = solve(transposedU, updated(i, k).transpose(), i, k).transpose();
      U[k][i] = solve(diagonal.L, updated(k, i), k, i);
    }
  }
  return { L: { clusters, blocks: L }, U: { clusters, blocks: U } };
}
