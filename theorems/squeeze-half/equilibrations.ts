/** Algorithms 2.4 and 2.5. */
import {
  applyScaling,
  type DiagonalScaling,
  equilibrate,
  equilibrateSymmetrically,
  type IteratedScaling,
  inverseSquareRoots,
  noScaling,
  type Sweep,
} from '../../src/algorithms/scaling/equilibration.js';
import type { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { columnMaxima } from '../../src/matrix/maxima.js';
import { range } from '../../src/matrix/vector.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { gamma, Real, real, roundoffOf } from '../../src/reference/real.js';
import { atMost, satisfied } from '../../src/verify/checks.js';
import { defineClaim, type Experiment } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { losesBits } from '../../src/verify/mutants.js';
import { storedIn } from '../common/formats.js';
import { assumeSquare } from '../common/measures.js';
import { assumeScalable, drawBadlyScaled, exactlyScaled, source, withLargeColumn } from './setting.js';

interface ScalingCase {
  readonly A: Matrix;
  readonly u: string;
}

function matrices(...formats: readonly string[]): Omit<Experiment<ScalingCase, never>, 'run'> {
  return {
    generate: (draw) => ({ A: drawBadlyScaled(draw, draw.size(8), 6), u: draw.pick(formats) }),
    cases: 24,
    prepare: ({ A, u }) => ({ A: storedIn(u, A), u }),
    fromMatrix(A) {
      assumeSquare(A);
      return [{ A, u: 'fp64' }];
    },
    plot: { axis: 'order n', x: ({ A }) => A.rows, series: ({ u }) => u },
  };
}

function workingFor({ A, u }: ScalingCase, machine: Machine): Arithmetic {
  assumeScalable(A);
  return machine.arithmetic('u', u);
}

/** How far the largest magnitude of a row or column of R A S is from 1, at most. */
function imbalance(ref: Oracle, A: Matrix, scaling: DiagonalScaling): Real {
  const [RAS, n] = [exactlyScaled(ref, A, scaling), A.rows];
  const lines = range(n).flatMap((k) => [RAS.block(k, 0, 1, n), RAS.block(0, k, n, 1)]);
  return Real.max(0, ...lines.map((line) => line.normMax().minus(1).abs()));
}

export const algorithm24 = defineClaim({
  id: 'squeeze-half/alg-2.4',
  title: 'Row and column equilibration',
  kind: 'identity',
  source,
  where: 'Algorithm 2.4',
  statement: String.raw`B = R A S \implies \max_k |b_{ik}| = \max_k |b_{ki}| = 1`,
  hypotheses: [
    'No row or column is zero.',
    'Equality is up to γ₂, for the two roundings in each s_j.',
    'No underflow and no overflow.',
  ],
  ...matrices('fp64', 'fp32'),
  run: (input, machine) => equilibrate(input.A, workingFor(input, machine)),
  extremal: () => [{ A: withLargeColumn(1e6), u: 'fp32' }],
  measure: ({ A, u }, scaling, ref) => [
    atMost('distance of the maxima from 1', imbalance(ref, A, scaling), gamma(2, roundoffOf(u))),
  ],
  mutants: [
    losesBits(2, 'u'),
    {
      name: 'the column maxima are those of A, not of R A',
      run: (input, machine) => ({
        ...equilibrate(input.A, workingFor(input, machine)),
        s: columnMaxima(input.A).map((x) => 1 / x),
      }),
    },
  ],
});

interface SymmetricRuns extends Record<'plain' | 'permuted' | 'symmetrized', IteratedScaling> {
  readonly rows: readonly number[];
  readonly cols: readonly number[];
}

const TOLERANCE = 1e-4;

/** On A, on A with its rows and columns permuted at random, and on the symmetric matrix max(|A|, |A|ᵀ). */
function runThrice(input: ScalingCase, machine: Machine, sweep?: Sweep): SymmetricRuns {
  const [{ A }, fp] = [input, workingFor(input, machine)];
  const [rows, cols] = [machine.random.permutation(A.rows), machine.random.permutation(A.cols)];
  const [plain, permuted, symmetrized] = [
    A,
    A.pickRows(rows).pickColumns(cols),
    A.map((a, i, j) => Math.max(Math.abs(a), Math.abs(A.get(j, i)))),
  ].map((M) => equilibrateSymmetrically(M, fp, { tolerance: TOLERANCE, sweep }));
  return { plain, permuted, symmetrized, rows, cols };
}

const rowsBeforeColumns: Sweep = (A, fp) => {
  const { r } = inverseSquareRoots(A, fp);
  return { r, s: inverseSquareRoots(applyScaling(A, { ...noScaling(A), r }, fp), fp).s };
};

export const algorithm25 = defineClaim({
  id: 'squeeze-half/alg-2.5',
  title: 'Equilibration that keeps symmetry, and ignores the order of rows and columns',
  kind: 'identity',
  source,
  where: 'Algorithm 2.5',
  statement: String.raw`\begin{gathered} A = A^T \implies R = S, \qquad P_1 A P_2 \mapsto (P_1 R P_1^T, P_2^T S P_2) \\ B = R A S: \quad \max_{i,k} |b_{ik}| = 1 \text{ after any sweep}, \quad \max_k |b_{ik}| = \max_k |b_{ki}| = 1 \text{ in the limit} \end{gathered}`,
  hypotheses: [
    'No row or column is zero.',
    'The first two statements hold bit for bit. The third holds up to γ of index 4k + 4 after k sweeps, and the last up to 2 tol more.',
    'No underflow and no overflow.',
  ],
  ...matrices('fp64', 'fp32'),
  run: (input, machine) => runThrice(input, machine),
  extremal: () => [{ A: withLargeColumn(1e6), u: 'fp64' }],
  measure({ A, u }, { plain, permuted, symmetrized, rows, cols }, ref) {
    const drift = (sweeps: number): Real => gamma(4 * sweeps + 4, roundoffOf(u));
    const { history } = plain;
    return [
      satisfied(
        'R = S for a symmetric matrix',
        symmetrized.r.every((x, i) => x === symmetrized.s[i]),
      ),
      satisfied(
        'R and S are permuted with A',
        rows.every((i, k) => permuted.r[k] === plain.r[i]) && cols.every((j, k) => permuted.s[k] === plain.s[j]),
      ),
      ...history.map((scaling, k) =>
        atMost(
          `distance of β from 1 after sweep ${k + 1}`,
          exactlyScaled(ref, A, scaling).normMax().minus(1).abs(),
          drift(k + 1),
        ),
      ),
      atMost(
        'final distance of the maxima from 1',
        imbalance(ref, A, plain),
        drift(history.length).plus(2 * TOLERANCE),
      ),
    ];
  },
  mutants: [
    {
      name: 'the rows are scaled before the column maxima are taken',
      run: (input, machine) => runThrice(input, machine, rowsBeforeColumns),
    },
  ],
});

const fourthRoots: Sweep = (A, fp) => {
  const { r, s } = inverseSquareRoots(A, fp);
  return { r: r.map((x) => fp.sqrt(x)), s: s.map((x) => fp.sqrt(x)) };
};

export const rate25 = defineClaim({
  id: 'squeeze-half/alg-2.5-rate',
  title: 'Each sweep of the symmetric equilibration halves the imbalance',
  kind: 'order',
  calibration:
    'The factor is taken as 0.501, in the last sweeps before tol = 1e-6 is met. The largest factor in 45 random matrices was 0.5000.',
  source,
  where: 'Section 2, property 3 of Algorithm 2.5',
  statement: String.raw`\limsup_{k \to \infty} \frac{d_{k+1}}{d_k} \le \frac12, \quad d_k = \max_i \max\bigl(\bigl|1 - \|B_k(i,:)\|_\infty\bigr|, \bigl|1 - \|B_k(:,i)\|_\infty\bigr|\bigr)`,
  hypotheses: [
    'No row or column is zero.',
    '1e-9 < d_k < 1e-3. Some matrices are equilibrated at once, and show no rate.',
  ],
  ...matrices('fp64'),
  run: (input, machine) => equilibrateSymmetrically(input.A, workingFor(input, machine), { tolerance: 1e-6 }),
  // The second row has its only entry in the column of a larger one, so its maximum m becomes √m in each sweep.
  extremal: () => [{ A: new Matrix(2, 2, Float64Array.of(1, 1, 1e-6, 0)), u: 'fp64' }],
  measure({ A }, { history }, ref) {
    const distances = history.slice(-3).map((scaling) => imbalance(ref, A, scaling));
    return distances.slice(1).flatMap((next, k) => {
      const asymptotic = real(1e-9).lessThan(distances[k]) && distances[k].lessThan(1e-3);
      return asymptotic ? [atMost('d_(k+1) / d_k', next.over(distances[k]), 0.501)] : [];
    });
  },
  mutants: [
    {
      name: 'the exponent is −1/4',
      run: (input, machine) =>
        equilibrateSymmetrically(input.A, workingFor(input, machine), { tolerance: 1e-6, sweep: fourthRoots }),
    },
  ],
});
