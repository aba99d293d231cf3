/** Algorithm 4.1 of Amestoy et al., "Mixed precision low rank approximations ...": BLR LDU in several precisions. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { Matrix } from '../../matrix/matrix.js';
import { plainNorm } from '../../matrix/vector.js';
import { lu } from '../dense/lu.js';
import { type Cluster, leavesOf } from '../lowrank/cluster-tree.js';
import { mixedProduct, mixedSolve } from '../lowrank/mixed-kernels.js';
import { compressMixed, type MixedCompression } from '../lowrank/mixed-precision.js';
import { blocksOf, blrSubstitute } from './blr-matrix.js';
import { type BlrFactors, type LeftLookingSteps, leftLookingLu } from './left-looking.js';

/** L and U are unit triangular. */
export interface LduFactors extends BlrFactors {
  readonly d: Float64Array;
}

export interface MixedLduSteps extends MixedCompression {
  /** Default: `mixedProduct`. */
  readonly multiply?: typeof mixedProduct;
}

/** Update, compress, factor, with the global threshold ε ‖A‖. One precision gives the uniform factorization. */
export function mixedLdu(
  A: Matrix,
  tree: Cluster,
  epsilon: number,
  precisions: readonly Arithmetic[],
  { multiply = mixedProduct, ...compression }: MixedLduSteps = {},
): LduFactors {
  const [[finest], clusters, tol] = [precisions, leavesOf(tree), epsilon * plainNorm(A.data)];
  const D: Float64Array[] = [];
  const steps: LeftLookingSteps = {
    product: (left, right, _, j) => multiply(left, D[j], right, precisions),
    factor(R) {
      const { L, U } = lu(R, finest, { pivoting: 'none' });
      D.push(U.diagonal());
      return { L, U: U.map((u, i, j) => (j < i ? 0 : finest.div(u, U.get(i, i)))) };
    },
    solve(T, R, i, k) {
      const compressed = compressMixed(R.transpose(), tol, precisions, compression).transpose();
      return mixedSolve(T, D[Math.min(i, k)], compressed, precisions);
    },
  };
  const factors = leftLookingLu(blocksOf(A.roundedTo(finest), clusters), clusters, steps, finest);
  return { ...factors, d: Float64Array.from(D.flatMap((d) => [...d])) };
}

/** Both substitutions, in one precision. */
export function lduSolve({ L, d, U }: LduFactors, v: Float64Array, fp: Arithmetic): Float64Array {
  const y = blrSubstitute(L, Matrix.column(v).roundedTo(fp), { unit: true }, fp);
  const z = y.map((entry, i) => fp.div(entry, d[i]));
  return blrSubstitute(U, z, { upper: true, unit: true }, fp).data;
}
