/** Section 2.2: the normwise bounds on dense kernels. */
import { lu } from '../../src/algorithms/dense/lu.js';
import { Random } from '../../src/arithmetic/random.js';
import { kahan } from '../../src/generators/classic.js';
import type { Draw } from '../../src/generators/draw.js';
import { drawEntries, drawSquare } from '../../src/generators/families.js';
import { normalMatrix } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { vectorOf } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import { gamma, type Real, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost, type Check } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { losesBits, nextLowerFormat } from '../../src/verify/mutants.js';
import { B as bf16, D, H, namesOf, S, storedIn, UNBOUNDED_EXPONENT } from '../common/formats.js';
import { assumeSquare, luResidual } from '../common/measures.js';
import { IN_RANGE, source } from './source.js';

interface DenseCase {
  readonly A: Matrix;
  readonly format: string;
}

interface PairCase extends DenseCase {
  readonly B: Matrix;
}

const FORMATS = [S, D, H, bf16];

const shared = {
  kind: 'rigorous',
  source,
  matrixTreatment: UNBOUNDED_EXPONENT,
  plot: {
    axis: 'b',
    x: ({ A }: DenseCase): number => A.cols,
    series: ({ format }: DenseCase): string => namesOf(format),
  },
} as const;

/** ‖error‖ ≤ γ_b · scale. */
function withinGamma(label: string, error: Enclosure, { A, format }: DenseCase, scale: Real): Check[] {
  const bound = gamma(A.cols, roundoffOf(format)).times(scale);
  return [atMost(label, error.normF(), bound, { trivial: scale, relativeTo: scale })];
}

/** In fp32, every square after the first makes a tie with 1, and is lost. */
function tiesAfterOne(b: number): Matrix {
  return Matrix.column(vectorOf(b, (k) => (k === 0 ? 1 : 2 ** -12)));
}

export const lemma21 = defineClaim({
  ...shared,
  id: 'blr-stability/lem-2.1',
  title: 'Normwise error of a dense product',
  where: 'Lemma 2.1',
  statement: String.raw`\|\widehat C - A B\| \le \gamma_b \|A\| \|B\|`,
  hypotheses: ['The inner dimension is b. B may be a single vector.', IN_RANGE],
  generate(draw): PairCase {
    const [m, b, n] = [draw.size(6), draw.size(24), draw.size(6)];
    return { A: drawEntries(draw, m, b), B: drawEntries(draw, b, n), format: draw.pick(FORMATS) };
  },
  prepare: ({ A, B, format }) => ({ A: storedIn(format, A), B: storedIn(format, B), format }),
  fromMatrix: (A, random) => [S, D].map((format) => ({ A, B: normalMatrix(random, A.cols, 4), format })),
  run: ({ A, B, format }, machine) => A.times(B, machine.arithmetic('u', format)),
  extremal: () => [{ A: tiesAfterOne(128).transpose(), B: tiesAfterOne(128), format: S }],
  measure(input, C, ref) {
    const [A, B] = [ref.of(input.A), ref.of(input.B)];
    return withinGamma('‖Ĉ − A B‖', A.times(B).minus(C), input, A.normF().times(B.normF()));
  },
  mutants: [nextLowerFormat(), losesBits(2)],
});

export function lowerTriangle(A: Matrix): Matrix {
  return A.map((a, i, j) => (j > i ? 0 : a));
}

export function assumeNonsingular(T: Matrix): void {
  assume(!T.diagonal().includes(0), 'the triangular matrix is singular');
}

/** Lower triangular. All but the last family are mostly ill conditioned. */
export function drawTriangle(draw: Draw, b: number): Matrix {
  return lowerTriangle(drawSquare(draw, b, ['randsvd', 'kahan', 'scaled', 'hilbert', 'dominant']).transpose());
}

function substitute({ A, B, format }: PairCase, machine: Machine): Matrix {
  const X = B.clone();
  machine.arithmetic('u', format).solveTriangular(A, X);
  return X;
}

/** In fp32, 1 divided by this lies just above a midpoint. */
export const WORST_DIVISOR = 1 - 2 ** -24;

export const lemma22 = defineClaim({
  ...shared,
  id: 'blr-stability/lem-2.2',
  title: 'Normwise residual of a dense triangular solve',
  where: 'Lemma 2.2',
  statement: String.raw`\|T \widehat X - V\| \le \gamma_b \|T\| \|\widehat X\|`,
  hypotheses: ['T is triangular, nonsingular and of order b. V has one column or many.', IN_RANGE],
  generate(draw): PairCase {
    const [A, format] = [drawTriangle(draw, draw.size(20)), draw.pick(FORMATS)];
    const entries = drawEntries(draw, A.rows, draw.size(4));
    // The product has a solution of modest size, however ill conditioned T is.
    return { A, B: draw.boolean() ? A.times(entries) : entries, format };
  },
  prepare: ({ A, B, format }) => ({ A: storedIn(format, lowerTriangle(A)), B: storedIn(format, B), format }),
  fromMatrix(A, random) {
    assumeSquare(A);
    return [S, D].map((format) => ({ A, B: lowerTriangle(A).times(normalMatrix(random, A.rows, 4)), format }));
  },
  matrixTreatment: `T is the lower triangle of A. ${UNBOUNDED_EXPONENT}`,
  run(input, machine) {
    assumeNonsingular(input.A);
    return substitute(input, machine);
  },
  extremal() {
    const T = kahan(16, 0.8).transpose();
    return [
      { A: Matrix.column([WORST_DIVISOR]), B: Matrix.column([1]), format: S },
      { A: T, B: T.times(normalMatrix(new Random(1), 16, 1)), format: S },
    ];
  },
  measure(input, X, ref) {
    const T = ref.of(input.A);
    return withinGamma('‖T X̂ − V‖', T.times(X).minus(input.B), input, T.normF().times(ref.of(X).normF()));
  },
  mutants: [
    {
      name: 'V is multiplied by the computed inverse',
      run: (input, machine) =>
        substitute({ ...input, B: Matrix.identity(input.A.rows) }, machine).times(
          input.B,
          machine.arithmetic('u', input.format),
        ),
    },
    nextLowerFormat(),
  ],
});

/** Tiny pivots, and a last entry of U whose updates all make ties, until the final one cancels it. */
function tiesInLastEntry(b: number): DenseCase {
  const [pivot, large] = [2 ** -10, 2 ** 10];
  const column = (k: number): number => (k === b - 2 ? 1 - 2 ** -20 : 2 ** -12);
  const multiplier = (k: number): number => large * (k === b - 2 ? 1 : -(2 ** -12));
  const entry = (i: number, j: number): number => {
    if (i === j) return i < b - 1 ? pivot : large;
    return i === b - 1 ? multiplier(j) * pivot : j === b - 1 ? column(i) : 0;
  };
  return { A: Matrix.build(b, b, entry), format: S };
}

export const lemma23 = defineClaim({
  ...shared,
  id: 'blr-stability/lem-2.3',
  title: 'Normwise backward error of dense LU',
  where: 'Lemma 2.3',
  statement: String.raw`\|\widehat L \widehat U - A\| \le \gamma_b \|\widehat L\| \|\widehat U\|`,
  hypotheses: ['LU of order b, without pivoting, meets no zero pivot.', IN_RANGE],
  generate(draw): DenseCase {
    const A = drawSquare(draw, draw.size(20), ['dominant', 'randsvd', 'orthogonal', 'scaled', 'kernel']);
    const firstPivot = draw.pick([1, 2 ** -6]);
    return { A: A.map((a, i, j) => (i + j === 0 ? a * firstPivot : a)), format: draw.pick(FORMATS) };
  },
  prepare: ({ A, format }) => ({ A: storedIn(format, A), format }),
  fromMatrix(A) {
    assumeSquare(A);
    return [S, D].map((format) => ({ A, format }));
  },
  run: ({ A, format }, machine) => lu(A, machine.arithmetic('u', format), { pivoting: 'none' }),
  extremal: () => [tiesInLastEntry(20)],
  measure: (input, factors, ref) =>
    withinGamma(
      '‖L̂ Û − A‖',
      luResidual(ref, input.A, factors),
      input,
      ref.of(factors.L).normF().times(ref.of(factors.U).normF()),
    ),
  mutants: [
    {
      name: 'multipliers are stored in bf16',
      run({ A, format }, machine) {
        const factors = lu(A, machine.arithmetic('u', format), { pivoting: 'none' });
        return { ...factors, L: storedIn(bf16, factors.L) };
      },
    },
    nextLowerFormat(),
  ],
});
