/** Least-squares problems as cases, and their exact augmented systems. */
import { augmentedMatrix, augmentedRightSide } from '../../src/algorithms/least-squares/augmented.js';
import type { LsirMethod, LsirOptions } from '../../src/algorithms/least-squares/lsir.js';
import { whenNothingChanges } from '../../src/algorithms/refinement/refine.js';
import { Random } from '../../src/arithmetic/random.js';
import type { Draw } from '../../src/generators/draw.js';
import { drawRandsvd } from '../../src/generators/families.js';
import { normalVector, randsvd } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import type { Real } from '../../src/reference/real.js';
import { assume } from '../../src/verify/checks.js';
import type { Experiment, Source } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { namesOf, storedIn, vectorStoredIn } from '../common/formats.js';

export const source: Source = {
  authors: 'E. Carson, N. J. Higham and S. Pranesh',
  title: 'Three-Precision GMRES-Based Iterative Refinement for Least Squares Problems',
  version: 'SIAM J. Sci. Comput. 42, 2020',
};

/** fp16 with no underflow. It keeps its largest value, so the scaling of Algorithm 3.1 is used, and needed. */
export const HALF = 'fp16:emin=-1022';

export const FULL_RANK = 'A has full column rank, and nothing underflows or overflows.';

export interface Triple {
  readonly uf: string;
  readonly u: string;
  readonly ur: string;
}

export interface Problem extends Triple {
  readonly A: Matrix;
  readonly b: Float64Array;
}

export function assumeTall({ rows, cols }: Matrix): void {
  assume(rows >= cols && cols > 0, `the matrix is ${rows} x ${cols}, with too few rows or no columns`);
}

const LARGEST_ORDER = 120;

/** For the claims that invert the augmented matrix exactly, or run GMRES on it to its limit. */
export function assumeSmall({ rows, cols }: Matrix): void {
  assume(
    rows + cols <= LARGEST_ORDER,
    `the matrix is too large for this claim: m + n is ${rows + cols}, and the limit is ${LARGEST_ORDER}`,
  );
}

export function drawTall(draw: Draw, maxKappa: number, leastExtraRows = 0): Matrix {
  const n = draw.size(5);
  return drawRandsvd(draw, n + draw.size(8, leastExtraRows), n, maxKappa);
}

/** Residuals range from as large as b to a millionth of it. */
export function drawProblem(draw: Draw, triple: Triple, maxKappa: number): Problem {
  const A = drawTall(draw, maxKappa);
  const [size, random] = [draw.pick([1, 1, 1e-2, 1e-6]), draw.random()];
  const b = A.times(Matrix.column(normalVector(random, A.cols))).data.map((entry) => entry + size * random.normal());
  return { ...triple, A, b };
}

/** As in the paper's experiments: geometric singular values and a large residual. */
export function fixedProblem(triple: Triple, kappa: number, rows = 12, cols = 4): Problem {
  const random = new Random(1);
  return { ...triple, A: randsvd(random, { rows, cols, kappa }), b: normalVector(random, rows) };
}

export function problems(
  triples: readonly Triple[],
  maxKappa: (triple: Triple) => number,
  { anySize = false } = {},
): Omit<Experiment<Problem, never>, 'run'> {
  return {
    cases: 30,
    generate(draw) {
      const triple = draw.pick(triples);
      return drawProblem(draw, triple, maxKappa(triple));
    },
    prepare: (input) => ({ ...input, A: storedIn(input.u, input.A), b: vectorStoredIn(input.u, input.b) }),
    fromMatrix: (A, random) => {
      assumeTall(A);
      if (!anySize) assumeSmall(A);
      return triples.map((triple) => ({ ...triple, A, b: normalVector(random, A.rows) }));
    },
    matrixTreatment: 'Columns are scaled for fp16, as in Algorithm 3.1. No format underflows.',
    plot: { axis: 'rows m', x: ({ A }) => A.rows, series: ({ uf, u, ur }) => namesOf(uf, u, ur) },
  };
}

/** As the analysis assumes: α comes from A, Q₁ is orthonormal, and the Krylov method runs to its limit. */
export function optionsFor({ uf, u, ur }: Triple, method: LsirMethod, machine: Machine, maxSteps: number): LsirOptions {
  return {
    method,
    factorization: machine.arithmetic('u_f', uf),
    working: machine.arithmetic('u', u),
    residual: machine.precision('u_r', ur),
    alpha: 'from-matrix',
    orthonormal: true,
    tolerance: 0,
    maxSteps,
    stopping: whenNothingChanges,
  };
}

/** K y = b̃, with y = (r, α x). */
export function exactSystem({ A, b }: Problem, alpha: number, ref: Oracle): Record<'K' | 'rhs' | 'y', Enclosure> {
  assume(
    b.some((entry) => entry !== 0),
    'b is zero',
  );
  const [K, rhs] = [ref.of(augmentedMatrix(A, alpha)), ref.of(augmentedRightSide(b, A.cols, alpha))];
  return { K, rhs, y: K.solve(rhs) };
}

/** κ∞(A) = ‖A‖∞ ‖A⁺‖∞. For any α, A⁺ is the lower left block of K⁻¹. */
export function kappaOf(A: Matrix, K: Enclosure): Real {
  return K.inverse().block(A.rows, 0, A.cols, A.rows).normInf().times(K.oracle.of(A).normInf());
}

/** The matrix of a linear map, applied to each column of X. */
export function mapColumns(X: Matrix, map: (column: Float64Array) => Float64Array): Matrix {
  return Matrix.fromRows(Array.from({ length: X.cols }, (_, j) => map(X.column(j)))).transpose();
}
