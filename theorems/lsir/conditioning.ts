/** The condition number of the augmented matrix, and of that matrix after left preconditioning. */
import { augmentedMatrix, leftPreconditioner, optimalAlpha } from '../../src/algorithms/least-squares/augmented.js';
import { orthonormalQ1, type ScaledQr, scaledQr, unscaledR } from '../../src/algorithms/least-squares/scaled-qr.js';
import type { Preconditioner } from '../../src/algorithms/refinement/solvers.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { hold, precisionOf } from '../../src/arithmetic/precision.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { vectorOf } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { gamma, type Real, real, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost } from '../../src/verify/checks.js';
import { defineClaim, type Experiment } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { losesBits, nextLowerFormat } from '../../src/verify/mutants.js';
import { B, D, namesOf, Q, S } from '../common/formats.js';
import {
  assumeSmall,
  assumeTall,
  drawTall,
  FULL_RANK,
  fixedProblem,
  HALF,
  kappaOf,
  mapColumns,
  source,
} from './problems.js';

interface FactorCase {
  readonly A: Matrix;
  readonly uf: string;
}

/** M of (3.2), and M⁻¹ K as the preconditioner gives it. */
interface Preconditioned {
  readonly Q1: Matrix;
  readonly R: Matrix;
  readonly alpha: number;
  readonly product: Matrix;
}

function precondition(
  { A, uf }: FactorCase,
  machine: Machine,
  build = leftPreconditioner,
  change = (qr: ScaledQr) => qr,
): Preconditioned {
  assume(A.rows >= A.cols, 'A has too few rows');
  const qr = change(scaledQr(A, machine.arithmetic('u_f', uf)));
  const fp64 = new Arithmetic(D);
  const [Q1, R, alpha] = [orthonormalQ1(qr, fp64), unscaledR(qr, fp64), optimalAlpha(A)];
  assume(alpha > 0, 'A lacks full column rank');
  const [inverse, quad] = [build(Q1, R, alpha), precisionOf(Q)];
  const product = mapColumns(augmentedMatrix(A, alpha).toDense(), (v) => inverse(hold(quad, v)).approximate());
  return { Q1, R, alpha, product };
}

function factorCases(maxKappa: (uf: string) => number): Experiment<FactorCase, Preconditioned> {
  return {
    cases: 24,
    generate(draw) {
      const uf = draw.pick([HALF, S, B]);
      return { uf, A: drawTall(draw, maxKappa(uf)) };
    },
    fromMatrix(A) {
      assumeTall(A);
      assumeSmall(A);
      return [HALF, S].map((uf) => ({ A, uf }));
    },
    matrixTreatment: 'Columns are scaled for fp16, as in Algorithm 3.1. No format underflows.',
    run: (input, machine) => precondition(input, machine),
    plot: { axis: 'rows m', x: ({ A }) => A.rows, series: ({ uf }) => namesOf(uf) },
  };
}

function fixedCase(uf: string, kappa: number, rows?: number, cols?: number): FactorCase {
  return { uf, A: fixedProblem({ uf, u: D, ur: Q }, kappa, rows, cols).A };
}

/** The columns (a, b, 0) and (a, b + δ, last), for a δ that fp32 loses. */
function closeColumns(a: number, b: number, delta: number, last: number): FactorCase {
  return { uf: S, A: new Matrix(3, 2, Float64Array.of(a, a, b, b + delta, 0, last)) };
}

/** K, M and Ẽ = K − M. */
function matricesOf({ A }: FactorCase, { Q1, R, alpha }: Preconditioned, ref: Oracle): Enclosure[] {
  const [K, QR] = [ref.of(augmentedMatrix(A, alpha)), ref.of(Q1).times(R)];
  const M = ref.fromBlocks([
    [K.block(0, 0, A.rows, A.rows), QR],
    [QR.transpose(), new Matrix(A.cols, A.cols)],
  ]);
  return [K, M, K.minus(M)];
}

export const equation31 = defineClaim({
  id: 'lsir/eq-3.1',
  title: 'Condition number of the preconditioned matrix, from the error of the preconditioner',
  kind: 'first-order',
  allowance:
    'The repaired form drops no term. It gets a factor 1.001, since Q₁ is orthonormal and M⁻¹ K is stored only to the accuracy of fp64.',
  source,
  where: '(3.1)',
  statement: String.raw`\kappa_\infty(M^{-1} \widetilde A) \le (1 + \|M^{-1} \widetilde E\|_\infty) (1 + \|\widetilde A^{-1} \widetilde E\|_\infty), \quad \widetilde E = \widetilde A - M`,
  hypotheses: [FULL_RANK, 'M is that of (3.2), with an orthonormal Q₁.', 'The bound times κ(Ã) is at most 1e12.'],
  repair: 'The second factor is exact, where the paper expands Ã⁻¹ M to first order.',
  ...factorCases((uf) => (uf === S ? 1e7 : 1e5)),
  extremal: () => [fixedCase(S, 10), fixedCase(HALF, 1e3), fixedCase(HALF, 1e5)],
  measure(input, output, ref) {
    const [K, M, E] = matricesOf(input, output, ref);
    const bound = M.solve(E).normInf().plus(1).times(K.inverse().times(E).normInf().plus(1));
    assume(bound.times(K.condition()).atMost(1e12), 'fp64 cannot hold M⁻¹ K accurately enough');
    return [atMost('κ(M⁻¹ K)', ref.of(output.product).condition(), bound.times(1.001))];
  },
  mutants: [
    {
      name: 'α is left out of M⁻¹',
      run: (input, machine) => precondition(input, machine, (Q1, R): Preconditioner => leftPreconditioner(Q1, R, 1)),
    },
  ],
  errata: [
    {
      name: 'first-order',
      stated: String.raw`\kappa_\infty(M^{-1} \widetilde A) \lesssim (1 + \|M^{-1} \widetilde E\|_\infty)^2`,
      explanation:
        'Ã⁻¹ M ≈ I − M⁻¹ Ẽ needs ‖M⁻¹ Ẽ‖ to be small, but the bound is used for κ(A) beyond 1 / u_f. There rounding can make M far better conditioned than Ã, and the left side has no such limit. For the columns (1, 2, 0) and (1, 2 + 2⁻⁴⁰, 0) in fp32, the bound is 14 and the truth 2.9e6.',
      repair: 'Replace the second factor by 1 + ‖Ã⁻¹ Ẽ‖.',
      counterexample: () => closeColumns(1, 2, 2 ** -40, 0),
      measure(input, output, ref) {
        const [K, M, E] = matricesOf(input, output, ref);
        return [atMost('κ(M⁻¹ K)', M.solve(K).condition(), M.solve(E).normInf().plus(1).pow(2))];
      },
    },
  ],
});

/** t = 2 m √n γ_mn κ∞(A), and κ∞(A). */
function preconditionerError({ A, uf }: FactorCase, { alpha }: Preconditioned, ref: Oracle): [t: Real, kappa: Real] {
  const kappa = kappaOf(A, ref.of(augmentedMatrix(A, alpha)));
  return [gamma(A.data.length, roundoffOf(uf)).times(2 * A.rows, real(A.cols).sqrt(), kappa), kappa];
}

export const equation37 = defineClaim({
  id: 'lsir/eq-3.7',
  title: 'Condition number of the preconditioned matrix, from that of A',
  kind: 'first-order',
  allowance: 'None is added. The dropped terms are small where u_f κ∞(A) ≤ 0.1.',
  source,
  where: '(3.7)',
  statement: String.raw`\|M^{-1} \widetilde E\|_\infty \lesssim t = 2 m \sqrt n\, \gamma^f_{mn} \kappa_\infty(A), \quad \kappa_\infty(M^{-1} \widetilde A) \lesssim (1 + t)^2`,
  hypotheses: [FULL_RANK, 'α = σ_min(A) / √2, and Q₁ is orthonormal.', 'u_f κ∞(A) ≤ 0.1.'],
  repair: 'The limit on κ∞(A) is ours.',
  ...factorCases((uf) => 0.03 / unitRoundoff(uf)),
  extremal: () => [fixedCase(HALF, 1, 2, 1), fixedCase(HALF, 30, 3, 2), fixedCase(S, 1e5)],
  measure(input, output, ref) {
    const [t, kappa] = preconditionerError(input, output, ref);
    assume(kappa.times(roundoffOf(input.uf)).atMost(0.1), 'u_f κ(A) > 0.1');
    const T = ref.of(output.product);
    const distance = atMost('‖M⁻¹ Ẽ‖', T.minus(ref.identity(T.rows)).normInf(), t);
    if (!distance.holds) return [distance];
    return [distance, atMost('κ(M⁻¹ K) − 1', T.condition().minus(1), t.times(t.plus(2)))];
  },
  mutants: [
    {
      name: 'the scaling is not undone in R',
      run: (input, machine) =>
        precondition(input, machine, leftPreconditioner, (qr) => ({ ...qr, scales: vectorOf(qr.R.rows, () => 1) })),
    },
    nextLowerFormat(),
    losesBits(4),
  ],
  errata: [
    {
      name: 'beyond-first-order',
      stated: String.raw`\kappa_\infty(M^{-1} \widetilde A) \lesssim (1 + 2 m \sqrt n\, \gamma^f_{mn} \kappa_\infty(A))^2 \text{ also for } \kappa_\infty(A) > u_f^{-1}`,
      explanation:
        'The derivation takes ‖R̂⁻¹‖ for ‖A⁺‖, which is right to first order, but the text then applies the bound for κ(A) far beyond 1 / u_f. There rounding can leave R̂ much nearer to singular than A, although on random matrices it seldom does. The columns (3, 4, 0) and (3, 4 + 2⁻²³, 2⁻⁴⁰) differ in fp32 only in their last entry: the bound is 2.3e5 and the truth 1.5e10.',
      repair: 'Assume that u_f κ∞(A) is small.',
      counterexample: () => closeColumns(3, 4, 2 ** -23, 2 ** -40),
      measure(input, output, ref) {
        const [[K, M], [t]] = [matricesOf(input, output, ref), preconditionerError(input, output, ref)];
        return [atMost('κ(M⁻¹ K)', M.solve(K).condition(), t.plus(1).pow(2))];
      },
    },
  ],
});
