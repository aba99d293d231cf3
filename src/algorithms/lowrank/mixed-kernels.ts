/**
 * Algorithms 4.2 to 4.4 of Amestoy et al., "Mixed precision low rank approximations ...". `precisions` run from the
 * finest to the coarsest, `d` is the diagonal of D, and every operand is converted to the precision of its operation.
 */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { transposedView } from '../../arithmetic/operands.js';
import { Matrix } from '../../matrix/matrix.js';
import { range } from '../../matrix/vector.js';
import { type Block, denseBlock, LowRank } from './low-rank.js';
import { MixedLowRank } from './mixed-precision.js';

/** The groups that hold something, coarsest first, so that a sum gains precision as it grows. */
function coarsestFirst({ groups }: MixedLowRank): number[] {
  return range(groups.length)
    .filter((l) => groups[l].rank > 0)
    .reverse();
}

/** Algorithm 4.2: B C. */
export function mixedTimesDense(B: MixedLowRank, C: Matrix, precisions: readonly Arithmetic[]): Matrix {
  let P = new Matrix(B.rows, C.cols);
  for (const l of coarsestFirst(B)) {
    const fp = precisions[l];
    P = P.plus(B.groups[l].times(C.roundedTo(fp), fp), fp);
  }
  return P;
}

/** The precision in which groups l and m meet. With none, the pair is skipped. */
export type PairRule = (l: number, m: number) => Arithmetic | undefined;

export function coarserOfPair(precisions: readonly Arithmetic[]): PairRule {
  return (l, m) => precisions[Math.max(l, m)];
}

/**
 * (4.22), ignoring its constant: two low-precision groups may meet with any unit roundoff v for which
 * v · `smallness` ≤ u_l u_m, where `smallness` is ε ‖A‖ ‖D⁻¹‖. Skipping the pair is v = 1.
 */
export function relaxedPairs(precisions: readonly Arithmetic[], smallness: number): PairRule {
  return (l, m) => {
    const usual = Math.max(l, m);
    const allows = (v: number): boolean => l > 0 && m > 0 && v * smallness <= precisions[l].u * precisions[m].u;
    return allows(1) ? undefined : precisions.findLast(({ u }, k) => k === usual || allows(u));
  };
}

function scaledRows(d: Float64Array, C: Matrix, fp: Arithmetic): Matrix {
  return C.map((c, i) => fp.mul(d[i], c));
}

/** M = Y_Bᵀ D Y_C. */
export function innerProduct(YB: Matrix, d: Float64Array, YC: Matrix, fp: Arithmetic): Matrix {
  return YB.roundedTo(fp)
    .transpose()
    .times(scaledRows(d, YC, fp), fp);
}

/** Algorithm 4.3: B D C, for B = X_B Y_Bᵀ and C = Y_C X_Cᵀ with the orthonormal factors outside. */
export function mixedTimesMixed(
  B: MixedLowRank,
  d: Float64Array,
  C: MixedLowRank,
  precisions: readonly Arithmetic[],
  precisionOfPair: PairRule = coarserOfPair(precisions),
): Matrix {
  let P = new Matrix(B.rows, C.cols);
  for (const m of B.rank > 0 ? coarsestFirst(C) : []) {
    const { X: YC, Y: XC } = C.groups[m];
    let W = new Matrix(B.rows, YC.cols);
    for (const l of coarsestFirst(B)) {
      const fp = precisionOfPair(l, m);
      if (!fp) continue;
      const M = innerProduct(B.groups[l].Y, d, YC, fp);
      W = W.plus(B.groups[l].X.roundedTo(fp).times(M, fp), precisions[Math.max(l, m)]);
    }
    P = P.plus(W.times(transposedView(XC), precisions[m]), precisions[m]);
  }
  return P;
}

/** B D C for blocks that are each dense or in groups. */
export function mixedProduct(
  B: Block,
  d: Float64Array,
  C: Block,
  precisions: readonly Arithmetic[],
  precisionOfPair?: PairRule,
): Matrix {
  const [finest] = precisions;
  if (C instanceof MixedLowRank) {
    if (B instanceof MixedLowRank) return mixedTimesMixed(B, d, C, precisions, precisionOfPair);
    return mixedProduct(C.transpose(), d, B.transpose(), precisions).transpose();
  }
  const DC = scaledRows(d, denseBlock(C, finest), finest);
  return B instanceof MixedLowRank ? mixedTimesDense(B, DC, precisions) : B.times(DC, finest);
}

/** Algorithm 4.4: the Z with L D Z = B, for a lower triangular L. It keeps the groups and the right factor of B. */
export function mixedSolve(L: Matrix, d: Float64Array, B: Block, precisions: readonly Arithmetic[]): Block {
  const solved = (Y: Matrix, fp: Arithmetic): Matrix => {
    const W = Y.clone();
    if (W.cols > 0) fp.solveTriangular(L.roundedTo(fp), W);
    return W.map((w, i) => fp.div(w, d[i]));
  };
  if (!(B instanceof MixedLowRank)) return solved(denseBlock(B, precisions[0]), precisions[0]);
  return new MixedLowRank(B.groups.map((group, l) => new LowRank(solved(group.X, precisions[l]), group.Y)));
}
