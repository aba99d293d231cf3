/** Between the HSS and HODLR formats: section 3.5 of the hm-toolbox paper. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { InputError } from '../../errors.js';
import { Matrix } from '../../matrix/matrix.js';
import { type HMatrix, Subdivided } from '../hierarchical/h-matrix.js';
import { LowRank } from '../lowrank/low-rank.js';
import type { Tolerance } from '../lowrank/truncation.js';
import { withBases } from './construction.js';
import { antidiagonal, coreOf, diagonalTimes, type Hss, hssRoot } from './hss-matrix.js';
import { recompressHss } from './recompression.js';

/** Exact: the nested bases are written out. */
export function hssToHodlr(A: Hss, fp: Arithmetic): HMatrix {
  const convert = (node: Hss): { block: HMatrix; U: Matrix; V: Matrix } => {
    if (node.children.length === 0) return { block: node.D, U: node.U, V: node.V };
    const [first, second] = node.children.map(convert);
    const A12 = new LowRank(first.U.times(coreOf(node, 0, 1), fp), second.V);
    const A21 = new LowRank(second.U.times(coreOf(node, 1, 0), fp), first.V);
    return {
      block: Subdivided.of(first.block, A12, A21, second.block),
      U: diagonalTimes([first.U, second.U], node.U, fp),
      V: diagonalTimes([first.V, second.V], node.V, fp),
    };
  };
  return convert(A).block;
}

/** Adds the off-diagonal blocks from the leaves up, and recompresses after each pair: O(k² n log n) operations. */
export function hodlrToHss(A: HMatrix, tolerance: Tolerance, fp: Arithmetic): Hss {
  if (A instanceof Matrix) return hssRoot(A);
  const [[A11, A12], [A21, A22]] = A instanceof Subdivided ? A.sons : [[], []];
  if (!(A11 && A22 && A12 instanceof LowRank && A21 instanceof LowRank)) {
    throw new InputError('A HODLR matrix has dense diagonal leaves, and low-rank blocks off the diagonal.');
  }
  const children = [
    withBases(hodlrToHss(A11, tolerance, fp), A12.X, A21.Y),
    withBases(hodlrToHss(A22, tolerance, fp), A21.X, A12.Y),
  ];
  const cores = antidiagonal(Matrix.identity(A12.rank), Matrix.identity(A21.rank));
  return recompressHss(hssRoot(cores, children), tolerance, fp);
}
