/** The cases and measurements that the claims about SPAI share. */
import { type SpaiColumn, type SpaiOptions, type SpaiResult, spai } from '../../src/algorithms/preconditioners/spai.js';
import { SPAI_VARIANTS, type SpaiIterate, type SpaiSteps } from '../../src/algorithms/preconditioners/spai-steps.js';
import { Random } from '../../src/arithmetic/random.js';
import type { Draw } from '../../src/generators/draw.js';
import { withScaling } from '../../src/generators/random-matrices.js';
import { randomPattern } from '../../src/generators/sparse-systems.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { SparseMatrix } from '../../src/matrix/sparse.js';
import { range } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Real } from '../../src/reference/real.js';
import type { Experiment, Mutant, Source } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { D } from '../common/formats.js';
import { assumeSquare } from '../common/measures.js';

export const source: Source = {
  authors: 'M. J. Grote and T. Huckle',
  title: 'Parallel Preconditioning with Sparse Approximate Inverses',
  version: 'SIAM J. Sci. Comput. 18(3), 1997',
};

export interface SpaiCase {
  readonly A: Matrix;
  readonly epsilon: number;
  readonly s: number;
  readonly maxNonzeros: number;
}

export interface Traced extends SpaiResult {
  /** For each column, its solution after every sweep. */
  readonly trace: readonly (readonly SpaiIterate[])[];
}

/** One column on one pattern. */
export type Solution = Pick<SpaiColumn, 'pattern' | 'm'>;

export const PUBLISHED_STEPS = SPAI_VARIANTS['grote-huckle'];

export function uncapped(A: Matrix, epsilon: number, s = 5): SpaiCase {
  return { A, epsilon, s, maxNonzeros: A.rows };
}

export function runSpai(input: SpaiCase, machine: Machine, changes: Partial<SpaiOptions> = {}): Traced {
  const { A, epsilon, s, maxNonzeros } = input;
  const trace = range(A.cols).map((): SpaiIterate[] => []);
  const observe = (k: number, iterate: SpaiIterate): void => void trace[k].push(iterate);
  const options = { epsilon, indicesPerSweep: s, maxNonzeros, observe, ...changes };
  return { ...spai(A, machine.arithmetic('u', D), options), trace };
}

export function withSteps(name: string, steps: Partial<SpaiSteps>): Mutant<SpaiCase, Traced> {
  return { name, run: (input, machine) => runSpai(input, machine, { variant: { ...PUBLISHED_STEPS, ...steps } }) };
}

/** The solutions as the columns of a matrix with n rows. */
export function scattered(n: number, solutions: readonly Solution[]): Matrix {
  const M = new Matrix(n, solutions.length);
  for (const [col, { pattern, m }] of solutions.entries())
    for (const [at, j] of pattern.entries()) M.set(j, col, m[at]);
  return M;
}

/** M is assembled from other columns than those that the routine reports. */
export function withColumns(name: string, column: (run: Traced, k: number) => Solution): Mutant<SpaiCase, Traced> {
  return {
    name,
    run(input, machine) {
      const run = runSpai(input, machine);
      const columns = range(input.A.cols).map((k) => column(run, k));
      return { ...run, M: SparseMatrix.fromDense(scattered(input.A.rows, columns)) };
    },
  };
}

/** Sparse matrices, some with scaled columns, and some with their rows shuffled to put zeros on the diagonal. */
export function drawSparse(draw: Draw, n: number): Matrix {
  const random = draw.random();
  const A = randomPattern(random, n, { perRow: draw.uniform(1, 4), dominance: draw.logUniform(8, 0.4) });
  const kind = draw.pick(['plain', 'scaled', 'shuffled']);
  return kind === 'plain' ? A : kind === 'scaled' ? withScaling(random, A, 0, 3) : A.pickRows(random.permutation(n));
}

export function fixedSparse(n: number, epsilon: number, s: number): SpaiCase {
  return uncapped(randomPattern(new Random(1), n, { perRow: 3, dominance: 0.7 }), epsilon, s);
}

export const inverses: Experiment<SpaiCase, Traced> = {
  generate: (draw) => uncapped(drawSparse(draw, draw.size(14)), draw.logUniform(0.5, 0.005), draw.integer(1, 5)),
  cases: 30,
  fromMatrix(A) {
    assumeSquare(A);
    return [0.4, 0.1].map((epsilon) => ({ A, epsilon, s: 5, maxNonzeros: 40 }));
  },
  matrixTreatment: 'ε is 0.4 and 0.1, with at most 40 entries in a column of M.',
  run: (input, machine) => runSpai(input, machine),
  plot: { axis: 'order n', x: ({ A }) => A.rows, series: ({ epsilon }) => (epsilon < 0.05 ? 'ε < 0.05' : 'ε ≥ 0.05') },
};

export const IN_FP64 =
  'The paper works in exact arithmetic and the routine in fp64, so a column is granted ω = 10 n² u w for rounding, where w = 1 + ‖|A| |m|‖₁.';

/** w and ω of each column of M. They are tolerances of our own, so doubles serve. */
export function roundingOf(A: Matrix, M: Matrix): { w: Float64Array; omega: Float64Array } {
  const sums = Matrix.build(1, A.rows, () => 1).times(A.abs());
  const w = sums.times(M.abs()).data.map((sum) => 1 + sum);
  return { w, omega: w.map((weight) => 10 * A.rows ** 2 * 2 ** -53 * weight) };
}

export function columnOf(X: Enclosure, k: number): Enclosure {
  return X.block(0, k, X.rows, 1);
}

export function columnNorms(X: Enclosure): Real[] {
  return range(X.cols).map((k) => columnOf(X, k).normF());
}

/** The exact minimiser of ‖A m − e_k‖₂ on the pattern, with its submatrix A(:, J) and its residual. */
export function optimalColumn(
  A: Enclosure,
  k: number,
  pattern: readonly number[],
): { B: Enclosure; m: Enclosure; r: Enclosure } {
  const [B, e] = [A.transpose().pickRows(pattern).transpose(), Matrix.build(A.rows, 1, (i) => Number(i === k))];
  const m = B.transpose().times(B).solve(B.transpose().times(e));
  return { B, m, r: B.times(m).minus(e) };
}
