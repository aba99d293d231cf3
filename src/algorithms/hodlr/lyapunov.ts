/** A X + X Aᵀ = B Bᵀ by the extended Krylov method (Simoncini), for a HODLR or HSS matrix A. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { transposedView } from '../../arithmetic/operands.js';
import { Breakdown } from '../../errors.js';
import { beside, transposedTimes } from '../../matrix/blocks.js';
import { Matrix } from '../../matrix/matrix.js';
import { plainNorm } from '../../matrix/vector.js';
import { hierarchicalInverse } from '../hierarchical/factorizations.js';
import { LowRank } from '../lowrank/low-rank.js';
import { estimateNorm } from '../lowrank/matrix-free.js';
import { noTruncation } from '../lowrank/recompression.js';
import { compress } from '../lowrank/truncation.js';
import { orthogonalized, pivotedQrTo } from './compression.js';
import type { Toolbox } from './toolbox.js';

const MOST_NEWTON_STEPS = 60;

/** T Y + Y Tᵀ = C for a small T with its eigenvalues in the right half-plane, by Newton's iteration for sign(T). */
function solveProjected(T: Matrix, C: Matrix, fp: Arithmetic): Matrix {
  let [S, Y] = [T, C];
  for (let step = 0; step < MOST_NEWTON_STEPS; step++) {
    const distance = plainNorm(S.plus(Matrix.identity(S.rows), fp, -1).data);
    const inverse = hierarchicalInverse(S, { fp, truncate: noTruncation }) as Matrix;
    const c = fp.round(Math.sqrt(plainNorm(inverse.data) / plainNorm(S.data)));
    const mean = (P: Matrix, Q: Matrix): Matrix => P.map((p, i, j) => fp.add(fp.mul(c, p), fp.div(Q.get(i, j), c)) / 2);
    [S, Y] = [mean(S, inverse), mean(Y, inverse.times(Y, fp).times(transposedView(inverse), fp))];
    // Convergence is quadratic, so the step just taken was the last that changes anything.
    if (distance <= Math.sqrt(fp.u)) return Y.map((y) => y / 2);
  }
  throw new Breakdown('the projected matrix has an eigenvalue outside the right half-plane');
}

export interface LyapunovOptions {
  /** For the Frobenius norm of the residual, relative to that of B Bᵀ. */
  readonly tolerance: number;
  /** Default: 100. */
  readonly maxSteps?: number;
}

/** A + Aᵀ must be positive definite. `dimension` is that of the Krylov space, before X is truncated. */
export function solveLyapunov<T>(
  A: T,
  B: Matrix,
  { tolerance, maxSteps = 100 }: LyapunovOptions,
  toolbox: Toolbox<T>,
): { X: LowRank; dimension: number } {
  const { fp } = toolbox;
  const [products, solve] = [toolbox.products(A), toolbox.solver(A)];
  const limit = tolerance * plainNorm(transposedTimes(B, B, fp).data);
  let [V, AV] = [new Matrix(B.rows, 0), new Matrix(B.rows, 0)];
  /** Adds what is new in W to the basis, and returns that and A times it. */
  const extend = (W: Matrix): Matrix[] => {
    const noise = { epsilon: 16 * fp.u, norm: 'frobenius', relativeTo: plainNorm(W.data) } as const;
    const Q = pivotedQrTo(orthogonalized(W, V, fp), noise, fp).X;
    const AQ = products.times(Q);
    [V, AV] = [beside(V, Q), beside(AV, AQ)];
    return [Q, AQ];
  };
  let [forward, backward] = [B, B];
  for (let step = 0; step < maxSteps; step++) {
    [forward, backward] = [extend(forward)[1], extend(solve(backward))[0]];
    const [projected, b] = [transposedTimes(V, AV, fp), transposedTimes(V, B, fp)];
    const Y = solveProjected(projected, b.times(transposedView(b), fp), fp);
    // The residual is W Y Vᵀ plus its transpose, for the part W of A V outside the space.
    const W = AV.clone();
    fp.gemm(W, V, projected, -1);
    if (Math.SQRT2 * plainNorm(W.times(Y, fp).data) <= limit) {
      const relativeTo = limit / (estimateNorm(products, fp) || 1);
      const core = compress(Y, { epsilon: 1 / 4, norm: 'frobenius', relativeTo }).roundedTo(fp);
      return { X: new LowRank(V.times(core.X, fp), V.times(core.Y, fp)), dimension: V.cols };
    }
  }
  throw new Breakdown(`the extended Krylov method does not reach ${tolerance} in ${maxSteps} steps`);
}
