/**
 * The quantities by which Higham and Mary (section 3 of "A New Preconditioner ...") tell whether E = M⁻¹ (A − M) keeps
 * the low numerical rank of A⁻¹. Their relative errors are of order u max(κ(A), κ(M)).
 */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { Breakdown } from '../../errors.js';
import { Matrix } from '../../matrix/matrix.js';
import { allFinite, range } from '../../matrix/vector.js';
import { type Svd, svd } from '../../reference/svd.js';
import { lu } from '../dense/lu.js';

export interface ErrorRankEstimates {
  readonly deltaA: Matrix;
  readonly E: Matrix;
  /** 1 + ‖A⁻¹ ΔA‖₂. */
  readonly betaG: number;
  /** 1 + ‖M⁻¹ ΔA‖₂. */
  readonly betaS: number;
  /** ‖M⁻¹‖₂ ‖ΔA‖₂ / ‖E‖₂. */
  readonly mu: number;
}

function norm2(X: Matrix): number {
  return svd(X).sigma[0] ?? 0;
}

function solved(A: Matrix, B: Matrix, fp: Arithmetic): Matrix {
  const { L, U, perm } = lu(A, fp);
  const X = B.pickRows(perm);
  fp.solveTriangular(L, X, { unit: true });
  fp.solveTriangular(U, X, { upper: true });
  if (!allFinite(X.data)) throw new Breakdown('a solution is not finite');
  return X;
}

export function errorRankEstimates(A: Matrix, M: Matrix, fp: Arithmetic): ErrorRankEstimates {
  const deltaA = A.plus(M, fp, -1);
  const E = solved(M, deltaA, fp);
  const normOfE = norm2(E);
  const mu = (norm2(solved(M, Matrix.identity(M.rows), fp)) * norm2(deltaA)) / normOfE;
  return { deltaA, E, betaG: 1 + norm2(solved(A, deltaA, fp)), betaS: 1 + normOfE, mu };
}

/** μ̄_k of (3.9), from the SVD of M, for k = 1 to `count`. Each is an upper bound on μ. */
export function boundsOnMu({ U, sigma }: Svd, deltaA: Matrix, count: number, fp: Arithmetic): number[] {
  const [n, norm] = [sigma.length, norm2(deltaA)];
  const components = U.transpose().times(deltaA, fp);
  return range(Math.min(n, count), 1).map(
    (k) => ((sigma[n - k] / sigma[n - 1]) * norm) / norm2(components.block(n - k, 0, k, deltaA.cols)),
  );
}
