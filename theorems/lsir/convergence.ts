/** Tables 2.1 and 3.1: the condition numbers up to which each method converges. */
import { augmentedMatrix, augmentedRightSide, augmentedVector } from '../../src/algorithms/least-squares/augmented.js';
import {
  augmentedSolver,
  type LsirMethod,
  type LsirOptions,
  refineLeastSquares,
} from '../../src/algorithms/least-squares/lsir.js';
import { type ScaledQr, solveAugmented } from '../../src/algorithms/least-squares/scaled-qr.js';
import { type CorrectionSolver, refine } from '../../src/algorithms/refinement/refine.js';
import { formatOf, unitRoundoff } from '../../src/arithmetic/format.js';
import { hold } from '../../src/arithmetic/precision.js';
import { Random } from '../../src/arithmetic/random.js';
import { randsvd } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { roundoffOf } from '../../src/reference/real.js';
import { assume, atMost, type Check } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { nextLowerFormat } from '../../src/verify/mutants.js';
import { D, H, Q, S } from '../common/formats.js';
import { absProduct } from '../common/measures.js';
import {
  exactSystem,
  FULL_RANK,
  fixedProblem,
  HALF,
  kappaOf,
  optionsFor,
  type Problem,
  problems,
  source,
  type Triple,
} from './problems.js';

/** A row of a table: the largest κ∞(A) for each error. */
interface Row {
  readonly triple: Triple;
  readonly forward: number;
  readonly backward: number;
}

function row(uf: string, u: string, ur: string, forward: number, backward = forward): Row {
  return { triple: { uf, u, ur }, forward, backward };
}

const TABLE_21 = [
  row(HALF, S, D, 2e3),
  row(HALF, S, S, 2e3),
  row(HALF, D, D, 2e3),
  row(HALF, D, Q, 2e3),
  row(S, S, S, 1e7),
  row(S, S, D, 1e7),
  row(S, D, D, 1e7),
  row(S, D, Q, 1e7),
];

/** For u_r = u², a backward limit above the forward one is cut to it. */
const TABLE_31 = [
  row(HALF, S, D, 1e7),
  row(HALF, H, S, 1e5, 2e3),
  row(HALF, S, S, 1e4, 1e3),
  row(HALF, D, D, 1e7, 1e6),
  row(HALF, D, Q, 1e11),
  row(S, S, D, 1e11, 1e7),
  row(S, D, D, 1e10, 1e7),
  row(S, D, Q, 1e15),
];

function rowFor(table: readonly Row[], { uf, u, ur }: Triple): Row {
  const found = table.find(({ triple }) => triple.uf === uf && triple.u === u && triple.ur === ur);
  assume(found !== undefined, 'the table has no row for these precisions');
  return found;
}

interface Refined {
  readonly alpha: number;
  readonly factors: ScaledQr;
  /** The last iterate (r, α x). */
  readonly y: Float64Array;
}

function assumeFewRoundings({ A, uf }: Problem): void {
  assume((A.rows + A.cols) * unitRoundoff(uf) <= 0.02, '(m + n) u_f > 0.02');
}

function refinement(
  method: LsirMethod,
  maxSteps: number,
  changes: Partial<LsirOptions> = {},
): (input: Problem, machine: Machine) => Refined {
  return (input, machine) => {
    assumeFewRoundings(input);
    const options = { ...optionsFor(input, method, machine, maxSteps), ...changes };
    const { alpha, factors, augmented } = refineLeastSquares(input.A, input.b, options);
    return { alpha, factors, y: augmented.x };
  };
}

const LIMIT_CONSTANT = 4;

function reachesLimits(table: readonly Row[]): (input: Problem, output: Refined, ref: Oracle) => Check[] {
  return (input, { alpha, factors, y: computed }, ref) => {
    const [{ forward, backward }, { K, rhs, y }] = [rowFor(table, input), exactSystem(input, alpha, ref)];
    const kappa = kappaOf(input.A, K);
    assume(kappa.atMost(forward / 10), 'κ∞(A) is above a tenth of the limit');
    assumeFewRoundings(input);
    const inverseOfR = ref.of(Matrix.diagonal(factors.scales)).times(ref.of(factors.R).inverse());
    assume(inverseOfR.normMax().times(alpha).atMost(10), 'R̂ is far nearer to singular than A');
    const [limit, normOfY] = [roundoffOf(input.u).times(LIMIT_CONSTANT), y.normInf()];
    const hasExtraPrecision = formatOf(input.ur).precision > formatOf(input.u).precision;
    const amplified = hasExtraPrecision ? normOfY : absProduct(ref, K.inverse(), absProduct(ref, K, y)).normInf();
    const size = rhs.normInf().plus(K.normInf().times(ref.of(computed).normInf()));
    const residual = rhs.minus(K.times(computed)).normInf();
    return [
      atMost('forward error', y.minus(computed).normInf(), limit.times(amplified), {
        trivial: normOfY,
        relativeTo: normOfY,
      }),
      ...(kappa.atMost(backward / 10)
        ? [atMost('backward error', residual, limit.times(size), { relativeTo: size })]
        : []),
    ];
  };
}

function problemsOf(table: readonly Row[]): ReturnType<typeof problems> {
  return problems(
    table.map(({ triple }) => triple),
    (triple) => rowFor(table, triple).forward / 20,
  );
}

const LIMITS = String.raw`\frac{\|\tilde b - \widetilde A \widehat y\|}{\|\tilde b\| + \|\widetilde A\| \|\widehat y\|} \le C u, \quad \frac{\|y - \widehat y\|}{\|y\|} \le \begin{cases} C u, & u_r = u^2 \\ C u \operatorname{cond}(\widetilde A, y), & u_r = u \end{cases}`;

const hypotheses = [
  FULL_RANK,
  'κ∞(A) is at most a tenth of the limit in the table, and (m + n) u_f ≤ 0.02.',
  'No entry of R̂⁻¹ exceeds 10 / α. The analysis takes ‖R̂⁻¹‖ for ‖A⁺‖.',
  'α is σ_min(A) / √2, rounded to a power of two. Norms are ∞-norms of y = (r, α x), not of r or x alone.',
  'The column for the componentwise backward error is not checked.',
];

export const table21 = defineClaim({
  id: 'lsir/table-2.1',
  title: 'LSIR converges for κ(A) up to 1 / u_f',
  kind: 'order',
  calibration: 'C = 4, after at most 40 steps. Over 1900 generated cases the largest value needed was 1.5.',
  source,
  where: 'Table 2.1',
  statement: String.raw`\kappa_\infty(A) \lesssim u_f^{-1} \implies ${LIMITS}`,
  hypotheses,
  ...problemsOf(TABLE_21),
  run: refinement('lsir', 40),
  extremal: () => [fixedProblem(TABLE_21[0].triple, 50), fixedProblem(TABLE_21[7].triple, 2e5)],
  measure: reachesLimits(TABLE_21),
  mutants: [
    {
      name: 'x is refined alone',
      run(input, machine) {
        const [{ A, b }, options] = [input, optionsFor(input, 'lsir', machine, 0)];
        const { working, residual } = options;
        let { x, r, factors, alpha } = refineLeastSquares(A, b, options);
        for (let step = 0; step < 40; step++) {
          x = working.sum(x, solveAugmented(factors, r, new Float64Array(A.cols), working).dx);
          r = hold(residual, b).plusProduct(A, hold(residual, x), -1).roundTo(working);
        }
        return { alpha, factors, y: augmentedVector(r, x, alpha) };
      },
    },
    nextLowerFormat('u_r'),
    nextLowerFormat('u_f'),
  ],
});

/** κ₂ = 3e13, with all the singular values but one at that level, and a small residual. */
function nearlyRankOne(): Problem {
  const random = new Random(5);
  const A = randsvd(random, { rows: 6, cols: 3, kappa: 3e13, mode: 1 });
  return { uf: S, u: D, ur: Q, A, b: A.column(0).map((a) => a + 1e-6 * random.normal()) };
}

export const table31 = defineClaim({
  id: 'lsir/table-3.1',
  title: 'GMRES-LSIR converges far beyond 1 / u_f',
  kind: 'order',
  calibration: 'C = 4, after at most 15 steps. Over 4600 generated cases the largest value needed was 2.4.',
  source,
  where: 'Table 3.1',
  statement: String.raw`\kappa_\infty(A) < \begin{cases} u^{-1/2} u_f^{-1}, & u_r = u^2 \\ u^{-1/3} u_f^{-2/3}, & u_r = u \end{cases} \implies ${LIMITS}`,
  hypotheses: [
    ...hypotheses,
    'The left preconditioner is used, with a Q₁ that is orthonormal in u, and GMRES runs for m + n iterations.',
  ],
  repair:
    "The backward error is checked up to the table's limit for it, but not beyond the forward limit, where the analysis does not bound the solver's error.",
  ...problemsOf(TABLE_31),
  run: refinement('gmres-lsir', 15),
  extremal: () => [fixedProblem(TABLE_31[0].triple, 1e5), fixedProblem(TABLE_31[4].triple, 1e9), nearlyRankOne()],
  measure: reachesLimits(TABLE_31),
  mutants: [
    {
      name: 'the correction of x is not divided by α',
      run(input, machine) {
        const [{ A, b }, options] = [input, optionsFor(input, 'gmres-lsir', machine, 15)];
        const { factors, alpha, augmented } = refineLeastSquares(A, b, { ...options, maxSteps: 0 });
        const K = augmentedMatrix(A, alpha);
        const sound = augmentedSolver(K, factors, alpha, options);
        const solve: CorrectionSolver['solve'] = (s) => {
          const { d, iterations } = sound.solve(s);
          return { d: augmentedVector(d.subarray(0, A.rows), d.subarray(A.rows), alpha), iterations };
        };
        const rhs = augmentedRightSide(b, A.cols, alpha);
        return { alpha, factors, y: refine(K, rhs, { ...options, solver: { ...sound, solve }, x0: augmented.x0 }).x };
      },
    },
    { name: 'the corrections come from the QR factors alone', run: refinement('lsir', 15) },
    nextLowerFormat('u_r'),
  ],
  errata: [
    {
      name: 'computed-q',
      stated: String.raw`\kappa_\infty(A) < u^{-1/2} u_f^{-1} \implies \|y - \widehat y\| / \|y\| = O(u), \text{ also with the computed } \widehat Q_1 \text{ in (3.3)}`,
      explanation:
        'The analysis takes Q₁ to be orthonormal, and remarks that this does not affect its conclusions. But I − Q̂₁Q̂₁ᵀ leaves a part of A of order u_f, which (3.3) divides by α. In (single, double, quad), with the optimal α and a GMRES tolerance of 1e-12, a 6 x 3 matrix with κ₂ = 3e13 and a small residual has an error of 1e-11 after 15 steps, and of 5e-11 after 100. With an orthonormal Q₁ it reaches u in four. It also converges with α estimated from R̂, as in the experiments, which this example does not call into question.',
      repair: 'Form Q₁ from the reflectors in u, with τ = 2 / vᵀv.',
      counterexample: nearlyRankOne,
      run: refinement('gmres-lsir', 15, { orthonormal: false, tolerance: 1e-12 }),
      measure: reachesLimits(TABLE_31),
    },
  ],
});
