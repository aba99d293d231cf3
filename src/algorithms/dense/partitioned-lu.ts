/** LU without pivoting, in one precision: Doolittle's formula, and Algorithms 7.1 and 7.2 of Mary's habilitation. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { BlockFma } from '../../arithmetic/block-fma.js';
import type { Matrix } from '../../matrix/matrix.js';
import { requireCount } from '../arguments.js';
import type { LuFactors } from './lu.js';
import { leftLooking, rightLooking, unblocked } from './panel-factors.js';
import { factorizeBy, uniformUpdater } from './tensor-core-lu.js';

/** The first two subtract the updates one by one, and give the same bits. The third subtracts their sum. */
export type UpdateOrder = 'right-looking' | 'left-looking' | 'left-looking, summed';

export function partitionedLu(A: Matrix, fp: Arithmetic, order: UpdateOrder, blockSize: number): LuFactors {
  requireCount('The block size', blockSize);
  const updater = uniformUpdater(fp);
  if (order === 'right-looking') return factorizeBy(rightLooking(blockSize, updater), A);
  const summing = new BlockFma({ blockSize: Math.max(1, A.rows), inner: fp, output: fp, order: 'products-first' });
  const unit = order === 'left-looking' ? updater.unit : summing;
  return factorizeBy(leftLooking(blockSize, unblocked(fp), { ...updater, unit }), A);
}

/** Each entry of the factors is that of A less one inner product. */
export function doolittleLu(A: Matrix, fp: Arithmetic): LuFactors {
  return partitionedLu(A, fp, 'left-looking, summed', 1);
}
