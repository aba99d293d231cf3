/** Table 4.1: LU solves on SuiteSparse matrices, with bfloat16 factors. */
import { replacingZeroPivots } from '../../src/algorithms/dense/lu.js';
import { type CorrectionSolver, refine, type StoppingRule } from '../../src/algorithms/refinement/refine.js';
import { gmresSolver } from '../../src/algorithms/refinement/solvers.js';
import { CONVERSIONS } from '../../src/algorithms/scaling/conversion.js';
import { scaledLu, scaledLuPreconditioner, scaledLuSolver } from '../../src/algorithms/scaling/scaled-lu.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { precisionOf } from '../../src/arithmetic/precision.js';
import { normalVector } from '../../src/generators/random-matrices.js';
import { type AnyMatrix, toDense } from '../../src/matrix/sparse.js';
import { Oracle } from '../../src/reference/oracle.js';
import { type Comparison, type Reproduction, shape, withinFactor } from '../../src/verify/reproduction.js';
import { B, D, Q } from '../common/formats.js';
import { isAccurate } from './success.js';
import { nameOf, source, variantOf } from './variants.js';

const METHODS = ['B', 'BBS', 'BBD', 'BSS', 'BSD', 'BDD', 'BDQ'];

const TOLERANCES = [1e-10, 1e-8, 1e-6, 1e-4, 1e-3, 1e-2, 0.1, 0.5];

/** Infinity stands for a failure. */
const PUBLISHED: Readonly<Record<string, readonly number[]>> = {
  sherman1: [Infinity, 78, 78, 30, 26, 26, 26],
  '1138_bus': [Infinity, Infinity, Infinity, 238, 163, 83, 83],
};

/** The fewest LU solves over the tolerances, for each method. A run is given up at `budget`. */
function fewestSolves(A: AnyMatrix, b: Float64Array, deep: boolean): number[] {
  const budget = deep ? 500 : 160;
  const [dense, working, low] = [toDense(A), new Arithmetic(D), new Arithmetic(B)];
  const factors = scaledLu(dense, CONVERSIONS.equilibrate, { working, low, ...replacingZeroPivots(dense, low.u) });
  const [x, direct] = [new Oracle().of(dense).solve(b), scaledLuSolver(factors, working, low)];
  const x0 = direct.solve(b).d;
  const count = (solver: CorrectionSolver, most: number): number => {
    let solves = 1;
    const stopping: StoppingRule = (steps) => {
      const { iterations, next } = steps[steps.length - 1];
      solves += iterations + 1;
      return isAccurate(x, next) ? 'converged' : solves >= most ? 'out-of-steps' : undefined;
    };
    return refine(A, b, { solver, working, residual: precisionOf(Q), x0, maxSteps: most, stopping }).stop ===
      'converged'
      ? solves
      : Infinity;
  };
  return METHODS.map((method) => {
    if (method.length === 1) return count(direct, budget);
    const { ug, up } = variantOf(method);
    const options = { working, krylov: new Arithmetic(ug), products: precisionOf(up) };
    const usual = ug === B ? 0.1 : 1e-4;
    return [usual, ...(deep ? TOLERANCES.filter((tolerance) => tolerance !== usual) : [])].reduce((best, tolerance) => {
      const most = Math.min(best, budget);
      return Math.min(
        best,
        count(gmresSolver(A, scaledLuPreconditioner(factors), { ...options, tolerance, maxIterations: most }), most),
      );
    }, Infinity);
  });
}

export const table41: Reproduction = {
  id: 'gmres-ir5/table-4.1',
  title: 'LU solves on real matrices, with bfloat16 factors',
  source,
  where: 'Table 4.1',
  setup:
    "The quick profile takes sherman1, with τ = 0.1 for u_g = B and 1e-4 otherwise, and gives up at 160 solves. The deep one adds 1138_bus, takes the paper's eight values of τ, and gives up at 500. The best τ counts. The matrix is equilibrated, with one λ, and the right-hand side is normal.",
  async run({ matrix, random, deep }) {
    const comparisons: Comparison[] = [];
    const show = (solves: number): string => (solves === Infinity ? 'fails' : String(solves));
    for (const [name, published] of Object.entries(PUBLISHED).slice(0, deep ? undefined : 1)) {
      const A = await matrix(name);
      const counts = A ? fewestSolves(A, normalVector(random, A.rows), deep) : [];
      for (const [k, ours] of counts.entries()) {
        const label = `${name}, ${nameOf(METHODS[k])}`;
        const fails = published[k] === Infinity || ours === Infinity;
        comparisons.push(
          fails
            ? shape(label, show(published[k]), show(ours), ours === published[k])
            : withinFactor(label, published[k], ours, 2),
        );
      }
    }
    return { comparisons };
  },
};
