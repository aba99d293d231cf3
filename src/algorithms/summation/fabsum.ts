/** Fast and accurate blocked summation: Algorithm 4.1 of Mary's habilitation. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { requireProductShapes } from '../../arithmetic/operands.js';
import { Matrix } from '../../matrix/matrix.js';
import { partition } from '../../matrix/vector.js';
import { requireCount, requireSameLength } from '../arguments.js';
import { recursiveTree, treeSum } from './tree.js';

export interface FabsumOptions {
  /** b. The last block may be short. */
  readonly blockSize: number;
  /** FastSum is recursive summation in this arithmetic. */
  readonly fast: Arithmetic;
  /** AccurateSum, over the results of the blocks. FABsum returns its result as it is. */
  accurateSum(blockSums: Float64Array): number;
}

/** An AccurateSum: recursive summation in `high`, rounded once to `working`. */
export function extendedSum(x: Float64Array, high: Arithmetic, working: Arithmetic): number {
  return working.round(treeSum(x, recursiveTree(x.length), high));
}

/** xᵀy. */
export function fabsum(x: Float64Array, y: Float64Array, { blockSize, fast, accurateSum }: FabsumOptions): number {
  requireCount('The block size', blockSize);
  requireSameLength(x, y);
  return accurateSum(
    Float64Array.from(partition(x.length, blockSize), ({ start, size }) =>
      fast.dot(x.subarray(start, start + size), y.subarray(start, start + size)),
    ),
  );
}

export function fabsumProduct(A: Matrix, B: Matrix, options: FabsumOptions): Matrix {
  requireProductShapes({ rows: A.rows, cols: B.cols }, A, B);
  const columns = B.transpose();
  return Matrix.build(A.rows, B.cols, (i, j) => fabsum(A.row(i), columns.row(j), options));
}
