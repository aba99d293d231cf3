/** A rounded sum that lowers no eigenvalue (Bebendorf, "Hierarchical Matrices", Algorithms 2.3 and 2.4). */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { transposedView } from '../../arithmetic/operands.js';
import { Matrix } from '../../matrix/matrix.js';
import { LowRank } from '../lowrank/low-rank.js';
import { noTruncation } from '../lowrank/recompression.js';
import { lowRankSvd } from '../lowrank/rounded-addition.js';
import { lowRankOf, sliceSvd, type Tolerance, truncationRank } from '../lowrank/truncation.js';
import { add } from './algebra.js';
import { type HMatrix, mapLeaves, Subdivided } from './h-matrix.js';
import { denseDiagonal } from './triangular.js';

/** The symmetric matrix that has the upper triangle of A. */
export function mirrored(A: HMatrix): HMatrix {
  if (!(A instanceof Subdivided)) {
    const leaf = denseDiagonal(A);
    return leaf.map((a, i, j) => (i > j ? leaf.get(j, i) : a));
  }
  const [[A11, A12], [, A22]] = A.sons;
  return Subdivided.of(mirrored(A11), A12, A12.transpose(), mirrored(A22));
}

/** E Eᵀ, to be added to the diagonal block that begins at `start`. */
export interface Correction {
  readonly start: number;
  readonly E: Matrix;
}

export interface SymmetricSum {
  readonly sum: HMatrix;
  /** For each block above the diagonal that lost a part E Fᵀ, the corrections by E and by F. */
  readonly corrections: readonly (readonly [Correction, Correction])[];
}

/** A + B from the upper triangles, not yet corrected. E and F share the discarded singular values evenly. */
export function symmetricSum(A: HMatrix, B: HMatrix, tolerance: Tolerance, fp: Arithmetic): SymmetricSum {
  const corrections: [Correction, Correction][] = [];
  const exact = add(A, B, { fp, truncate: noTruncation }, { upperOnly: true });
  const upper = mapLeaves(exact, (block, { row, col }) => {
    if (row >= col || !(block instanceof LowRank)) return block;
    const full = lowRankSvd(block, fp);
    const rank = truncationRank(full.sigma, tolerance);
    const { U, sigma, V } = sliceSvd(full, rank, full.sigma.length);
    const [E, F] = [U, V].map((Q) => Q.map((q, _, k) => fp.mul(q, fp.sqrt(sigma[k]))));
    if (sigma.length > 0) {
      corrections.push([
        { start: row, E },
        { start: col, E: F },
      ]);
    }
    return lowRankOf(sliceSvd(full, 0, rank)).roundedTo(fp);
  });
  return { sum: mirrored(upper), corrections };
}

/** Algorithm 2.4: adds at least E Eᵀ, in the dense leaves alone. The factors √2 of E are gathered in `weight`. */
function addToLeaves(A: HMatrix, E: Matrix, weight: number, fp: Arithmetic): HMatrix {
  if (A instanceof Subdivided) {
    return A.map((son, i, j) =>
      i === j ? addToLeaves(son, E.block(A.rowStart(i), 0, son.rows, E.cols), 2 * weight, fp) : son,
    );
  }
  const leaf = denseDiagonal(A).clone();
  fp.gemm(leaf, new Matrix(E.rows, E.cols, fp.scaled(weight, E.data)), transposedView(E));
  return leaf;
}

export function corrected(A: HMatrix, { start, E }: Correction, fp: Arithmetic): HMatrix {
  if (!(A instanceof Subdivided) || A.rows === E.rows) return addToLeaves(A, E, 1, fp);
  const half = start < A.rowStart(1) ? 0 : 1;
  return A.map((son, i, j) =>
    i === half && j === half ? corrected(son, { start: start - A.rowStart(half), E }, fp) : son,
  );
}

/** A + B for symmetric A and B, truncated so that the result exceeds the sum by a positive semidefinite matrix. */
export function stabilisedSum(A: HMatrix, B: HMatrix, tolerance: Tolerance, fp: Arithmetic): SymmetricSum {
  const { sum, corrections } = symmetricSum(A, B, tolerance, fp);
  return { sum: corrections.flat().reduce((S, correction) => corrected(S, correction, fp), sum), corrections };
}
