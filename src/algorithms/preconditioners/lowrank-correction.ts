/** Higham and Mary, "A New Preconditioner that Exploits Low-Rank Approximations to Factorization Error", section 4. */
import { Arithmetic } from '../../arithmetic/arithmetic.js';
import { type HeldVector, hold } from '../../arithmetic/precision.js';
import type { Random } from '../../arithmetic/random.js';
import { Breakdown, InputError } from '../../errors.js';
import { Matrix } from '../../matrix/matrix.js';
import type { AnyMatrix } from '../../matrix/sparse.js';
import { range } from '../../matrix/vector.js';
import { lu } from '../dense/lu.js';
import type { LowRank } from '../lowrank/low-rank.js';
import type { MatrixFree } from '../lowrank/matrix-free.js';
import {
  fourierSampler,
  gaussianSampler,
  type RandomizedOptions,
  randomizedLowRank,
  randomizedSvd,
  rowExtractionSvd,
} from '../lowrank/randomized.js';
import { luPreconditioner, type Preconditioner } from '../refinement/solvers.js';
import type { Solves } from './factorization.js';

/** The four variants, with the settings of Table 5.2. */
export const CORRECTION_VARIANTS = {
  1: { method: randomizedSvd, sampler: gaussianSampler, epsilon: 1e-3, oversampling: 0 },
  2: { method: randomizedSvd, sampler: fourierSampler, epsilon: 1e-3, oversampling: 0 },
  3: { method: rowExtractionSvd, sampler: gaussianSampler, epsilon: 1e-5, oversampling: 10 },
  4: { method: rowExtractionSvd, sampler: fourierSampler, epsilon: 1e-5, oversampling: 10 },
} as const;
export type CorrectionVariant = keyof typeof CORRECTION_VARIANTS;

export interface CorrectionOptions extends Partial<Pick<RandomizedOptions, 'epsilon' | 'oversampling' | 'maxRank'>> {
  /** Default: 3, which the paper recommends. */
  readonly variant?: CorrectionVariant;
  readonly random: Random;
  /** u, in which the k x k matrix of the Woodbury formula is factorized. Default: fp64. */
  readonly working?: Arithmetic;
}

export interface LowRankCorrection {
  /** E_k. */
  readonly error: LowRank;
  /** v ↦ (I + E_k)⁻¹ M⁻¹ v. */
  readonly solve: Preconditioner;
}

/** E = M⁻¹ A − I, which is never formed. */
export function factorizationError(input: AnyMatrix, { solve, solveTransposed }: Solves, fp: Arithmetic): MatrixFree {
  const A = input.roundedTo(fp);
  const transposed = A.transpose();
  const minusIdentity = (apply: (v: HeldVector) => HeldVector) => (X: Matrix) => {
    const columns = range(X.cols).map((j) => hold(fp, X.column(j)));
    return Matrix.fromRows(columns.map((v) => apply(v).plus(v, -1).approximate())).transpose();
  };
  return {
    rows: A.rows,
    cols: A.cols,
    times: minusIdentity((v) => solve(v.multipliedBy(A))),
    transposedTimes: minusIdentity((v) => solveTransposed(v).multipliedBy(transposed)),
  };
}

/** w ↦ (I + X Yᵀ)⁻¹ w = w − X (I + Yᵀ X)⁻¹ Yᵀ w. */
export function woodbury({ X, Y, rank }: LowRank, fp: Arithmetic): Preconditioner {
  if (rank === 0) return (w) => w;
  const transposedY = Y.transpose();
  const replacePivot = (pivot: number): number => {
    if (pivot === 0) throw new Breakdown(`I + E_k is singular for k = ${rank}`);
    return pivot;
  };
  const small = luPreconditioner(lu(transposedY.times(X, fp).plus(Matrix.identity(rank), fp), fp, { replacePivot }));
  return (w) => w.plusProduct(X, small(w.multipliedBy(transposedY)), -1);
}

/** The preconditioner (4.2), with E_k computed in `fp`. It can be worse than M⁻¹ alone. */
export function lowRankCorrection(
  A: AnyMatrix,
  M: Solves,
  fp: Arithmetic,
  options: CorrectionOptions,
): LowRankCorrection {
  const { variant = 3, random, maxRank, working = new Arithmetic('fp64') } = options;
  if (!Object.hasOwn(CORRECTION_VARIANTS, variant))
    throw new InputError(`variant must be 1, 2, 3 or 4, not ${variant}.`);
  const preset = CORRECTION_VARIANTS[variant];
  const { epsilon = preset.epsilon, oversampling = preset.oversampling } = options;
  const error = randomizedLowRank(factorizationError(A, M, fp), fp, {
    ...preset,
    epsilon,
    oversampling,
    maxRank,
    random,
  });
  const correct = woodbury(error, working);
  return { error, solve: (v) => correct(M.solve(v)) };
}
