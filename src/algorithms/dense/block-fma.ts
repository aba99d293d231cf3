/** The algorithms of Blanchard, Higham, Lopez, Mary and Pranesh, "Mixed Precision Block Fused Multiply-Add". */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import type { MatrixUnit } from '../../arithmetic/block-fma.js';
import { transposedView } from '../../arithmetic/operands.js';
import { Matrix } from '../../matrix/matrix.js';
import { partition } from '../../matrix/vector.js';
import { type LuFactors, lu, unpackFactors } from './lu.js';

export interface BlockFmaMachine {
  /** u_low, to which the operands of the unit are rounded. */
  readonly low: Arithmetic;
  readonly unit: MatrixUnit;
  /** u, in which results are stored. */
  readonly working: Arithmetic;
}

/** C + sign A B. With C = 0 this is Algorithm 3.1. The addend enters the unit as it is. */
export function blockUpdate(C: Matrix, A: Matrix, B: Matrix, machine: BlockFmaMachine, sign: 1 | -1 = 1): Matrix {
  const D = C.clone();
  machine.unit.accumulate(D, A.roundedTo(machine.low), B.roundedTo(machine.low), sign);
  return D.roundedTo(machine.working);
}

export function blockProduct(A: Matrix, B: Matrix, machine: BlockFmaMachine): Matrix {
  return blockUpdate(new Matrix(A.rows, B.cols), A, B, machine);
}

/** Factorizes in place the block column and the block row of W that start at (k, k), without pivoting. */
export function factorPanel(W: Matrix, k: number, width: number, fp: Arithmetic): void {
  const [next, rest] = [k + width, W.rows - k - width];
  const { L, U } = lu(W.block(k, k, width, width), fp, { pivoting: 'none' });
  W.setBlock(
    k,
    k,
    L.map((l, i, j) => (i > j ? l : U.get(i, j))),
  );
  fp.solveTriangular(transposedView(U), transposedView(W.window(next, k, rest, width)));
  fp.solveTriangular(L, W.window(k, next, width, rest), { unit: true });
}

/** Algorithm 4.1: right-looking LU without pivoting. Rounded copies of each panel feed the unit. */
export function blockLu(A: Matrix, machine: BlockFmaMachine, panelWidth: number = machine.unit.blockSize): LuFactors {
  const W = A.roundedTo(machine.working);
  for (const { start: k, size: b } of partition(W.rows, panelWidth)) {
    factorPanel(W, k, b, machine.working);
    const [next, rest] = [k + b, W.rows - k - b];
    const [L21, U12] = [W.block(next, k, rest, b), W.block(k, next, b, rest)];
    W.setBlock(next, next, blockUpdate(W.block(next, next, rest, rest), L21, U12, machine, -1));
  }
  return unpackFactors(W);
}
