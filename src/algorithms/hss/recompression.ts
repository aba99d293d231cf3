/** Recompression of an HSS matrix in O(k² n) operations: Appendix A of the hm-toolbox paper. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { beside, cutRows } from '../../matrix/blocks.js';
import { Matrix } from '../../matrix/matrix.js';
import { householderQr, thinQ } from '../dense/qr.js';
import { type Tolerance, truncatedSvd } from '../lowrank/truncation.js';
import { diagonalTimes, type Hss, hssNode, hssTranspose } from './hss-matrix.js';

/** The node with orthonormal row bases, and the R that its parent must take up. */
function orthonormalized(A: Hss, fp: Arithmetic): { node: Hss; R: Matrix } {
  const below = A.children.map((child) => orthonormalized(child, fp));
  const Rs = below.map(({ R }) => R);
  const qr = householderQr(diagonalTimes(Rs, A.U, fp), fp);
  const children = below.map(({ node }) => node);
  return { node: hssNode(diagonalTimes(Rs, A.D, fp), thinQ(qr, fp), A.V, children), R: qr.R };
}

function onRowsThenColumns(A: Hss, change: (A: Hss) => Hss): Hss {
  return hssTranspose(change(hssTranspose(change(A))));
}

/** The same matrix, with orthonormal bases on every level. */
export function properForm(A: Hss, fp: Arithmetic): Hss {
  return onRowsThenColumns(A, (M) => orthonormalized(M, fp).node);
}

/** By (11), the node's block row is its basis times W times orthonormal rows. Each child adds its core to that. */
function truncateRows(A: Hss, W: Matrix, tolerance: Tolerance, fp: Arithmetic): Hss {
  if (A.children.length === 0) return A;
  const kept = cutRows(
    beside(A.D, A.U.times(W, fp)),
    A.children.map(({ U }) => U.cols),
  ).map((blockRow) => {
    const { U, sigma } = truncatedSvd(blockRow, tolerance);
    return { basis: U.roundedTo(fp), weights: Matrix.diagonal(fp.roundArray(sigma)) };
  });
  const children = A.children.map((child, k) =>
    truncateRows({ ...child, U: child.U.times(kept[k].basis, fp) }, kept[k].weights, tolerance, fp),
  );
  const projections = kept.map(({ basis }) => basis.transpose());
  return hssNode(diagonalTimes(projections, A.D, fp), diagonalTimes(projections, A.U, fp), A.V, children);
}

/** Truncates every block row and then every block column of a matrix in proper form, from the root down. */
export function truncateProperForm(A: Hss, tolerance: Tolerance, fp: Arithmetic): Hss {
  return onRowsThenColumns(A, (M) => truncateRows(M, new Matrix(M.U.cols, 0), tolerance, fp));
}

export function recompressHss(A: Hss, tolerance: Tolerance, fp: Arithmetic): Hss {
  return truncateProperForm(properForm(A, fp), tolerance, fp);
}
