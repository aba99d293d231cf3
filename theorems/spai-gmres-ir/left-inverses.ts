/** The cases and measurements that the claims about the preconditioner share. */
import { type LeftSpai, type LeftSpaiOptions, leftSpai } from '../../src/algorithms/preconditioners/spai.js';
import { Random } from '../../src/arithmetic/random.js';
import type { Draw } from '../../src/generators/draw.js';
import { drawRandsvd } from '../../src/generators/families.js';
import { withScaling } from '../../src/generators/random-matrices.js';
import { randomPattern } from '../../src/generators/sparse-systems.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { countNonzeros, range } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { type Real, real, roundoffOf } from '../../src/reference/real.js';
import { assume } from '../../src/verify/checks.js';
import type { Experiment, Mutant, Source } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { B, H, namesOf, S } from '../common/formats.js';
import { assumeSquare } from '../common/measures.js';
import { columnNorms } from '../spai/inverses.js';

export const source: Source = {
  authors: 'E. Carson and N. Khan',
  title: 'Mixed Precision Iterative Refinement with Sparse Approximate Inverse Preconditioning',
  version: 'preprint, arXiv:2202.10204',
};

export interface LeftCase {
  readonly A: Matrix;
  readonly uf: string;
  readonly epsilon: number;
  readonly beta: number;
  readonly scaled: boolean;
  readonly maxNonzeros: number;
}

export function leftCase(A: Matrix, uf: string, epsilon: number, scaled = true): LeftCase {
  return { A, uf, epsilon, beta: 8, scaled, maxNonzeros: A.rows };
}

export function fixedPattern(n: number): Matrix {
  return randomPattern(new Random(1), n, { perRow: 3, dominance: 0.7 });
}

/** Row scalings leave cond₂(A) as it is, and column scalings cond₂(Aᵀ). */
export function drawMatrix(draw: Draw, n: number, maxDecades: number): Matrix {
  const [kind, random] = [draw.pick(['sparse', 'rows', 'columns', 'dense']), draw.random()];
  if (kind === 'dense') return drawRandsvd(draw, n, n, 300);
  const A = randomPattern(random, n, { perRow: draw.uniform(1, 4), dominance: draw.logUniform(4, 0.4) });
  const decades = draw.uniform(0, maxDecades);
  return withScaling(random, A, kind === 'rows' ? decades : 0, kind === 'columns' ? decades : 0);
}

export function buildInverse(input: LeftCase, machine: Machine, changes: Partial<LeftSpaiOptions> = {}): LeftSpai {
  const { A, uf, epsilon, beta, scaled, maxNonzeros } = input;
  assume(!A.diagonal().includes(0), 'the diagonal has a zero');
  const options = { epsilon, indicesPerSweep: beta, scaled, maxNonzeros, variant: 'carson-khan', ...changes } as const;
  return leftSpai(A, machine.arithmetic('u_f', uf), options);
}

/** Cases whose tolerance is drawn by `tolerance`, from the order and u_f. */
export function leftInverses(
  formats: readonly string[],
  tolerance: (draw: Draw, n: number, uf: string) => number,
): Experiment<LeftCase, LeftSpai> {
  return {
    generate(draw) {
      const [n, uf] = [draw.size(12), draw.pick(formats)];
      const base = leftCase(drawMatrix(draw, n, 4), uf, tolerance(draw, n, uf), draw.pick([true, true, false]));
      return { ...base, beta: draw.pick([8, 3, 1]) };
    },
    cases: 36,
    fromMatrix(A) {
      assumeSquare(A);
      return [H, S].map((uf) => ({ ...leftCase(A, uf, 0.3), maxNonzeros: 64 }));
    },
    matrixTreatment:
      'The rows are scaled, ε = 0.3, and a row of P has at most 64 entries. Every format has an unbounded exponent.',
    run: (input, machine) => buildInverse(input, machine),
    plot: { axis: 'order n', x: ({ A }) => A.rows, series: ({ uf }) => namesOf(uf) },
  };
}

export const LOW_FORMATS = [S, S, H, H, B];

export const STANDARD_HYPOTHESES = [
  'A is nonsingular, with no zero on its diagonal. Where it is scaled, Aᵀ stands for Aᵀ D.',
  'No underflow and no overflow.',
];

export const onUntransposed: Mutant<LeftCase, LeftSpai> = {
  name: 'SPAI runs on A in place of Aᵀ',
  run: (input, machine) => buildInverse({ ...input, A: input.A.transpose() }, machine),
};

export interface MeasuredColumns {
  /** Aᵀ D, of which M is the right inverse. */
  readonly transposed: Enclosure;
  /** ‖e_k − Aᵀ m̂_k‖₂. */
  readonly residuals: readonly Real[];
  /** ‖e_k + |Aᵀ| |m̂_k|‖₂. */
  readonly weights: readonly Real[];
  /** n_k, the rows of the least-squares problem. */
  readonly sizes: readonly number[];
}

export function measureColumns(ref: Oracle, A: Matrix, { M, scaling }: LeftSpai): MeasuredColumns {
  const n = A.rows;
  const transposed = ref.of(A.transpose()).entrywiseTimes(Matrix.build(n, n, (_, j) => scaling[j]));
  const reached = A.transpose().abs().times(M.toDense().abs());
  return {
    transposed,
    residuals: columnNorms(transposed.times(M).minus(ref.identity(n))),
    weights: columnNorms(transposed.abs().times(ref.of(M).abs()).plus(ref.identity(n))),
    sizes: range(n).map((k) => countNonzeros(reached.column(k).with(k, 1))),
  };
}

export const CALIBRATION =
  'In place of n² γ̃_n we take g = 8 √n_k u_f, for a least-squares problem with n_k rows. On 400 matrices of order up to 24, in fp32, fp16 and bf16, the bound (3.2) was reached to 0.19, and no column that met (3.4) missed ε.';

/** Our stand-in for the paper's n² γ̃_n. */
export function roundingLevel(rows: number, uf: string): Real {
  return real(rows).sqrt().times(8, roundoffOf(uf));
}

/** cond₂(X) = ‖|X⁻¹| |X|‖₂. */
export function skeelCondition(X: Enclosure): Real {
  return X.inverse().abs().times(X.abs()).norm2();
}

export const RAN_FREELY = 'A column counts if it met no limit on fill, and no submatrix that is singular in u_f.';

/** Whether the column ran its course: it met neither a limit on fill nor a submatrix that is singular in u_f. */
export function ranFreely({ A, maxNonzeros }: LeftCase, { columns }: LeftSpai, k: number): boolean {
  return columns[k].stop !== 'singular' && (columns[k].stop !== 'fill-limit' || maxNonzeros >= A.rows);
}

/** cond₂(Aᵀ) is below 10, and cond₂(A) above 10⁹. */
export const BADLY_SCALED_COLUMN = new Matrix(2, 2, Float64Array.of(3, 2 ** -30, 7, 5 * 2 ** -30));
