/** Section 2: what the algorithm delivers. */
import { spai } from '../../src/algorithms/preconditioners/spai.js';
import { patternOfRow } from '../../src/algorithms/preconditioners/spai-steps.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm, range, vectorOf } from '../../src/matrix/vector.js';
import { Real, real } from '../../src/reference/real.js';
import { atMost, entrywise, satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import { runsIn } from '../../src/verify/mutants.js';
import { D } from '../common/formats.js';
import {
  columnNorms,
  fixedSparse,
  IN_FP64,
  inverses,
  PUBLISHED_STEPS,
  roundingOf,
  scattered,
  source,
  uncapped,
  withColumns,
  withSteps,
} from './inverses.js';

const SWAP = [1, 0];

export const equation18 = defineClaim({
  id: 'spai/eq-18',
  title: 'Every column meets the tolerance, and every sweep lowers its residual',
  kind: 'identity',
  source,
  where: '(18) and the algorithm',
  statement: String.raw`\|A m_k - e_k\|_2 \le \varepsilon, \quad \|r_\mathrm{new}\|_2 < \|r\|_2`,
  hypotheses: [
    'A is nonsingular, and no limit on fill has stopped the column.',
    IN_FP64,
    'A tolerance below κ∞(A) ω is raised to that, so ε = 0 asks for the inverse to within rounding.',
    'A sweep counts if it starts from a residual above κ∞(A)² ω.',
  ],
  repair: 'The loop ends at ‖r‖₂ ≤ ε, so the inequality is not strict.',
  ...inverses,
  extremal: () => [
    uncapped(Matrix.identity(2).pickRows(SWAP), 0.1),
    uncapped(
      Matrix.build(5, 5, (i, j) => [2, -1][Math.abs(i - j)] ?? 0),
      0.1,
    ),
    uncapped(
      Matrix.build(4, 4, (i, j) => (i === j ? 3 : 1)),
      0.5,
    ),
    fixedSparse(10, 0, 2),
  ],
  measure({ A, epsilon, maxNonzeros }, { M, columns, trace }, ref) {
    const kappa = ref.of(A).condition();
    const norms = columnNorms(ref.of(A).times(M).minus(ref.identity(A.rows)));
    const { omega } = roundingOf(A, M.toDense());
    const met = columns.flatMap(({ stop }, k) => {
      if (stop === 'fill-limit' && maxNonzeros < A.rows) return [];
      const reachable = stop === 'converged' ? real(epsilon) : Real.max(epsilon, kappa.times(omega[k]));
      return [atMost(`‖r‖₂ of column ${k + 1}`, norms[k], reachable.plus(omega[k]), { trivial: 1 })];
    });
    const owners = trace.flatMap((sweeps, k) => sweeps.map(() => k));
    const targets = Matrix.identity(A.rows).pickColumns(owners);
    const history = columnNorms(ref.of(A).times(scattered(A.rows, trace.flat())).minus(targets));
    const falls = owners.flatMap((k, at) =>
      owners[at + 1] === k && kappa.times(kappa, omega[k]).lessThan(history[at])
        ? [satisfied(`a sweep lowers ‖r‖₂ of column ${k + 1}`, history[at + 1].lessThan(history[at]))]
        : [],
    );
    return [...met, ...falls];
  },
  mutants: [
    withSteps('the residual is formed on the rows I alone', { residualRows: (rows) => rows }),
    withSteps('a candidate must appear in every row of L', {
      candidates: (problem, iterate) =>
        PUBLISHED_STEPS.candidates(problem, iterate).filter((j) =>
          iterate.rows.every((i) => patternOfRow(problem.A, i).includes(j)),
        ),
    }),
  ],
  errata: [
    {
      name: 'permutation-invariance',
      stated: 'M(P_1 A P_2) = P_2^T M(A) P_1^T',
      explanation:
        'Remark 7 does not hold from the diagonal first pattern that the paper uses. For A = [4 1; 1 3] and ε = 0.4, M is diagonal; with the rows of A exchanged it is the full inverse.',
      repair:
        'Start from the empty pattern, or permute the first pattern too, as P A Pᵀ does by itself; and exclude ties among the ρ_j.',
      counterexample: () => uncapped(new Matrix(2, 2, Float64Array.of(4, 1, 1, 3)), 0.4),
      measure({ A, epsilon }, { M }, ref) {
        const permuted = spai(A.pickRows(SWAP), new Arithmetic(D), { epsilon }).M.toDense().pickColumns(SWAP);
        return [atMost('change in M', ref.of(M).minus(permuted).normMax(), roundingOf(A, permuted).omega[0])];
      },
    },
  ],
});

export const equation7 = defineClaim({
  id: 'spai/eq-7',
  title: 'Each column is the best one on its pattern',
  kind: 'identity',
  source,
  where: '(5) to (7)',
  statement: String.raw`A(:, \mathcal J)^T r_k = 0, \quad \|r_k\|_2^2 = 1 - (A m_k)_k`,
  hypotheses: [IN_FP64, 'The first identity is granted ‖A e_j‖₂ ω for each j, and the second w ω.'],
  ...inverses,
  extremal: () => [fixedSparse(12, 0.2, 2), fixedSparse(12, 0.02, 5)],
  measure({ A }, { M, columns }, ref) {
    const n = A.rows;
    const R = ref.of(A).times(M).minus(ref.identity(n));
    const { w, omega } = roundingOf(A, M.toDense());
    const mask = scattered(
      n,
      columns.map(({ pattern, m }) => ({ pattern, m: m.map(() => 1) })),
    );
    const sizes = vectorOf(n, (j) => plainNorm(A.column(j)));
    const squares = R.entrywiseTimes(R)
      .transpose()
      .times(vectorOf(n, () => 1));
    const diagonal = R.rearranged(n, 1, (k) => k * n + k);
    return [
      entrywise(
        '|AᵀR| on the pattern',
        ref.of(A).transpose().times(R).entrywiseTimes(mask),
        Matrix.build(n, n, (j, k) => sizes[j] * omega[k]),
      ),
      entrywise(
        '‖r_k‖₂² − 1 + (A m_k)_k',
        squares.plus(diagonal),
        w.map((weight, k) => weight * omega[k]),
      ),
    ];
  },
  mutants: [
    withSteps('each entry is set to its μ_j, with no new solve', {
      solve(_, e, fp, submatrix) {
        const r = e.data.slice();
        return vectorOf(submatrix.cols, (j) => {
          const a = submatrix.column(j);
          const mu = fp.div(fp.dot(r, a), fp.dot(a, a));
          fp.axpy(r, -mu, a);
          return mu;
        });
      },
    }),
    runsIn('fp32', 'u'),
  ],
});

export const equation22 = defineClaim({
  id: 'spai/eq-22',
  title: 'The residuals that the routine reports add up to that of the assembled M',
  kind: 'identity',
  source,
  where: '(4) and (22)',
  statement: String.raw`\|A M - I\|_F^2 = \sum_{k=1}^n \|r_k\|_2^2`,
  hypotheses: [IN_FP64],
  ...inverses,
  extremal: () => [fixedSparse(12, 0.2, 2)],
  measure({ A }, { M, columns }, ref) {
    const reported = Float64Array.from(columns, ({ residualNorm }) => residualNorm);
    const exact = ref.of(A).times(M).minus(ref.identity(A.rows)).sumOfSquares();
    const { omega } = roundingOf(A, M.toDense());
    const granted = Real.sum(range(A.cols).map((k) => real(reported[k]).times(2).plus(omega[k]).times(omega[k])));
    return [atMost('‖AM − I‖F² − Σ ‖r̂_k‖₂²', exact.minus(ref.of(reported).sumOfSquares()).abs(), granted)];
  },
  mutants: [
    withColumns('m is scattered to its pattern in sorted order', ({ columns }, k) => ({
      m: columns[k].m,
      pattern: columns[k].pattern.toSorted((i, j) => i - j),
    })),
  ],
});
