/** The identities that hold for an exact QR factorization. Their cases are so short in bits that fp64 is exact. */
import { type Reflector, thinQ } from '../../src/algorithms/dense/qr.js';
import { gmres } from '../../src/algorithms/krylov/gmres.js';
import { minres } from '../../src/algorithms/krylov/minres.js';
import {
  augmentedMatrix,
  blockDiagonalPreconditioner,
  leftPreconditioner,
  type SplitPreconditioner,
} from '../../src/algorithms/least-squares/augmented.js';
import { qrSolver, splitOperator } from '../../src/algorithms/least-squares/corrections.js';
import { type ScaledQr, solveAugmented } from '../../src/algorithms/least-squares/scaled-qr.js';
import type { Preconditioner } from '../../src/algorithms/refinement/solvers.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { hold } from '../../src/arithmetic/precision.js';
import { Random } from '../../src/arithmetic/random.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { countNonzeros, range, vectorOf } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import { Real } from '../../src/reference/real.js';
import { equal, satisfied } from '../../src/verify/checks.js';
import { defineClaim, type Experiment } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { D } from '../common/formats.js';
import { mapColumns, source } from './problems.js';

const EXACT = 'Q is a product of reflectors with entries 0 and ±1, R has small integer entries, and α is a power of 4.';

/** A = Q₁ R exactly. E is any perturbation of A, and s any right-hand side (f, g). */
interface ExactCase {
  readonly qr: ScaledQr;
  readonly Q1: Matrix;
  readonly A: Matrix;
  readonly E: Matrix;
  readonly s: Float64Array;
  readonly alpha: number;
}

/** vᵀv is 1, 2 or 4, so that τ = 2 / vᵀv is exact. */
function exactReflector(random: Random, length: number): Reflector {
  const places = random.permutation(length - 1).slice(0, length < 4 ? 1 : 3);
  const v = vectorOf(length, (i) => (i === 0 ? 1 : places.includes(i - 1) ? random.sign() : 0));
  return { v, tau: 2 / countNonzeros(v) };
}

function exactCase(random: Random, m: number, n: number, alpha: number): ExactCase {
  const small = (): number => random.sign() * random.integer(1, 3);
  const R = Matrix.build(n, n, (i, j) => (i > j ? 0 : i === j ? random.sign() * random.integer(1, 2) : small()));
  const reflectors = range(n).map((k) => exactReflector(random, m - k));
  const qr = { rows: m, reflectors, R, perm: range(n), scales: vectorOf(n, () => 1) };
  const Q1 = thinQ(qr, new Arithmetic(D));
  return { qr, Q1, A: Q1.times(R), E: Matrix.build(m, n, small), s: vectorOf(m + n, small), alpha };
}

const exactCases: Omit<Experiment<ExactCase, never>, 'run'> & { extremal(): ExactCase[] } = {
  cases: 24,
  generate(draw) {
    // More columns could outgrow 53 bits.
    const n = Math.min(4, draw.size(4));
    return exactCase(draw.random(), n + draw.size(5, 0), n, draw.pick([1, 4, 1 / 4, 16, 1 / 16]));
  },
  editable: [],
  plot: { axis: 'rows m', x: ({ A }) => A.rows, series: ({ alpha }) => `α = ${alpha}` },
  extremal: () => [exactCase(new Random(1), 7, 3, 1 / 16)],
};

function corrections({ qr, s, alpha }: ExactCase, machine: Machine): { plain: Float64Array; scaled: Float64Array } {
  const fp = machine.arithmetic('u', D);
  const { dr, dx } = solveAugmented(qr, s.subarray(0, qr.rows), s.subarray(qr.rows), fp);
  return { plain: Float64Array.from([...dr, ...dx]), scaled: qrSolver(qr, alpha, fp, fp).solve(s).d };
}

export const equation15 = defineClaim({
  id: 'lsir/eq-1.5',
  title: 'The QR factors solve the augmented system',
  kind: 'identity',
  source,
  where: '(1.5) to (1.8), and (2.7)',
  statement: String.raw`h = R^{-T} g, \ \begin{bmatrix} d_1 \\ d_2 \end{bmatrix} = Q^T f, \ \delta r = Q \begin{bmatrix} h \\ d_2 \end{bmatrix}, \ \delta x = R^{-1} (d_1 - h) \implies \begin{bmatrix} \alpha I & A \\ A^T & 0 \end{bmatrix} \begin{bmatrix} \delta r \\ \alpha\, \delta x \end{bmatrix} = \begin{bmatrix} \alpha f \\ g \end{bmatrix}`,
  hypotheses: ['The factorization is exact, and R is nonsingular.', EXACT],
  ...exactCases,
  run: corrections,
  measure: ({ A, s, alpha }, { plain, scaled }, ref) => [
    equal('(1.3)', ref.of(augmentedMatrix(A, 1)).times(plain), s),
    equal('(2.7)', ref.of(augmentedMatrix(A, alpha)).times(scaled), s),
  ],
  mutants: [
    {
      name: 'h has the wrong sign',
      run: (input, machine) =>
        corrections({ ...input, s: input.s.map((entry, i) => (i < input.A.rows ? entry : -entry)) }, machine),
    },
    {
      name: 'the reflectors are applied in the wrong order',
      run: (input, machine) =>
        corrections({ ...input, qr: { ...input.qr, reflectors: input.qr.reflectors.toReversed() } }, machine),
    },
  ],
});

function matrixOf(operator: Preconditioner, order: number, machine: Machine): Matrix {
  const fp = machine.arithmetic('u_r', D);
  return mapColumns(Matrix.identity(order), (e) => operator(hold(fp, e)).approximate());
}

export const equation33 = defineClaim({
  id: 'lsir/eq-3.3',
  title: 'The inverse of the left preconditioner',
  kind: 'identity',
  source,
  where: '(3.3) to (3.5)',
  statement: String.raw`\begin{bmatrix} \alpha I & Q_1 R \\ R^T Q_1^T & 0 \end{bmatrix}^{-1} = \begin{bmatrix} (I - Q_1 Q_1^T) / \alpha & Q_1 R^{-T} \\ R^{-1} Q_1^T & -\alpha R^{-1} R^{-T} \end{bmatrix}, \quad M^{-1} \widetilde E = \begin{bmatrix} -Q_1 R^{-T} E^T & -(I - Q_1 Q_1^T) E / \alpha \\ \alpha R^{-1} R^{-T} E^T & -R^{-1} Q_1^T E \end{bmatrix}`,
  hypotheses: ['Q₁ has exactly orthonormal columns, which a computed Q̂₁ has only to first order in u_f.', EXACT],
  ...exactCases,
  run: ({ Q1, qr, alpha, s }, machine) => matrixOf(leftPreconditioner(Q1, qr.R, alpha), s.length, machine),
  measure({ A, E, Q1, qr, alpha, s }, inverse, ref) {
    const fp64 = new Arithmetic(D);
    const [M, K] = [augmentedMatrix(A, alpha), augmentedMatrix(A.plus(E, fp64, -1), alpha)];
    const [Q, Et] = [ref.of(Q1), E.transpose()];
    const X = Matrix.identity(A.cols);
    fp64.solveTriangular(qr.R, X, { upper: true });
    const Y = ref.of(X);
    const blocks = ref.fromBlocks([
      [
        Q.times(X.transpose()).times(Et).negated(),
        Q.times(Q.transpose().times(E))
          .minus(E)
          .scaledBy(1 / alpha),
      ],
      [Y.times(X.transpose()).times(Et).scaledBy(alpha), Y.times(Q.transpose()).times(E).negated()],
    ]);
    return [
      equal('R⁻¹ is exact', Y.times(qr.R), ref.identity(A.cols)),
      equal('(3.3)', ref.of(inverse).times(M), ref.identity(s.length)),
      equal('(3.5)', ref.of(inverse).times(ref.of(K).minus(M)), blocks),
    ];
  },
  mutants: [
    {
      name: 'the (2, 2) block has the wrong sign',
      run: ({ Q1, qr, alpha, s }, machine) =>
        matrixOf(leftPreconditioner(Q1, qr.R, alpha), s.length, machine).map((entry, i, j) =>
          Math.min(i, j) >= qr.rows ? -entry : entry,
        ),
    },
    {
      name: 'α is left out',
      run: ({ Q1, qr, s }, machine) => matrixOf(leftPreconditioner(Q1, qr.R, 1), s.length, machine),
    },
  ],
});

interface BlockDiagonalForms {
  /** M₁⁻¹ K M₂⁻¹. */
  readonly split: Matrix;
  /** M₂⁻¹ M₁⁻¹ K. */
  readonly left: Matrix;
  /** Of GMRES and of MINRES on the split form, after three iterations. */
  readonly solutions: readonly Float64Array[];
}

function formsOf({ A, s, alpha }: ExactCase, sides: SplitPreconditioner, machine: Machine): BlockDiagonalForms {
  const [K, fp] = [augmentedMatrix(A, alpha), machine.arithmetic('u', D)];
  const split = matrixOf(splitOperator(K, sides), s.length, machine);
  const left = matrixOf((v) => sides.right(sides.left(v.multipliedBy(K))), s.length, machine);
  const apply = (v: Float64Array): Float64Array => split.times(Matrix.column(v), fp).data;
  const solutions = [gmres, minres].map((method) => method(apply, s, fp, { maxIterations: 3, tolerance: 1e-13 }).x);
  return { split, left, solutions };
}

export const equation310 = defineClaim({
  id: 'lsir/eq-3.10',
  title: 'The block diagonal preconditioner leaves three eigenvalues',
  kind: 'identity',
  source,
  where: '(3.9) and (3.10)',
  statement: String.raw`M_1^{-1} \widetilde A M_2^{-1} = \begin{bmatrix} I & A R^{-1} \\ R^{-T} A^T & 0 \end{bmatrix}, \quad \text{with eigenvalues } 1 \ (m - n \text{ times}) \text{ and } \tfrac12 (1 \pm \sqrt5) \ (n \text{ times each})`,
  hypotheses: [
    'The factorization is exact, and R is nonsingular.',
    EXACT,
    'The eigenvalues are fixed by the polynomial (T − I)(T² − T − I) and the trace. Three Krylov iterations in fp64 must leave a residual of 1e-12.',
  ],
  repair: 'The upper right block is A R⁻¹, where the text reads A R.',
  ...exactCases,
  run: (input, machine) => formsOf(input, blockDiagonalPreconditioner(input.qr.R, input.alpha), machine),
  measure({ Q1, s }, { split, left, solutions }, ref) {
    const [{ rows: m, cols: n }, I] = [Q1, ref.identity(s.length)];
    const trace = (T: Enclosure): Real => Real.sum(range(m + n).map((i) => T.entry(i, i)));
    const spectrum = Object.entries({ split, left }).flatMap(([name, matrix]) => {
      const T = ref.of(matrix);
      return [
        equal(`${name} form: eigenvalues`, T.minus(I).times(T.times(T).minus(T).minus(I)).normMax(), 0),
        equal(`${name} form: trace`, trace(T), m),
        equal(`${name} form: trace of the square`, trace(T.times(T)), m + 2 * n),
      ];
    });
    const residuals = solutions.map((z) => ref.of(split).times(z).minus(s).normF());
    const solved = Real.max(0, ...residuals).atMost(ref.of(s).normF().times(1e-12));
    return [
      equal('(3.10)', ref.of(split), augmentedMatrix(Q1, 1)),
      ...spectrum,
      satisfied('GMRES and MINRES need three iterations', solved),
    ];
  },
  mutants: [
    {
      name: 'R stands for R⁻¹',
      run(input, machine) {
        const { qr, alpha } = input;
        const M2 = Matrix.blockDiagonal(Matrix.identity(qr.rows), qr.R);
        const sides = blockDiagonalPreconditioner(Matrix.identity(qr.R.rows), alpha);
        const { left } = blockDiagonalPreconditioner(qr.R, alpha);
        return formsOf(input, { left, right: (v) => sides.right(v).multipliedBy(M2) }, machine);
      },
    },
    {
      name: 'R⁻¹ and R⁻ᵀ are exchanged',
      run(input, machine) {
        const { left, right } = blockDiagonalPreconditioner(input.qr.R, input.alpha);
        return formsOf(input, { left: right, right: left }, machine);
      },
    },
  ],
});
