/** The limiting accuracy of refinement, and the accuracy of a GMRES correction, with the solver's errors measured. */
import { thinQ } from '../../src/algorithms/dense/qr.js';
import {
  augmentedMatrix,
  augmentedRightSide,
  leftPreconditioner,
} from '../../src/algorithms/least-squares/augmented.js';
import { refineLeastSquares } from '../../src/algorithms/least-squares/lsir.js';
import { unscaledR } from '../../src/algorithms/least-squares/scaled-qr.js';
import { gmresSolver } from '../../src/algorithms/refinement/solvers.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { storedRow } from '../../src/matrix/sparse.js';
import { range } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import { Real, real, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost, type Check } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import { losesBits, nextLowerFormat } from '../../src/verify/mutants.js';
import { D, Q, S } from '../common/formats.js';
import { absProduct } from '../common/measures.js';
import { exactSystem, FULL_RANK, fixedProblem, HALF, optionsFor, problems, source } from './problems.js';

const TRIPLES = [
  { uf: HALF, u: S, ur: D },
  { uf: HALF, u: S, ur: S },
  { uf: S, u: D, ur: Q },
  { uf: S, u: D, ur: D },
];

function columnNorms(X: Enclosure): Real[] {
  return range(X.cols).map((j) => X.block(0, j, X.rows, 1).normInf());
}

/** What is left of the first error, plus the limit, for contraction factors that are all at most 1/2. */
function afterContraction(
  label: string,
  errors: readonly Real[],
  factors: readonly Real[],
  limit: Real,
  size: Real,
): Check[] {
  const worst = Real.max(0, ...factors);
  if (!worst.upper.lte(0.5)) return [];
  const bound = errors[0].times(...factors).plus(limit.over(real(1).minus(worst)));
  return [atMost(label, errors[errors.length - 1], bound, { trivial: size, relativeTo: size })];
}

export const table11 = defineClaim({
  id: 'lsir/table-1.1',
  title: 'Limiting forward and backward errors of refinement on the augmented system',
  kind: 'first-order',
  allowance:
    'The contraction factor φ of each step is measured, and must be at most 1/2. The limit is divided by 1 − max φ, and the first error times the product of the φ is added. In the backward error, ‖ŷ‖ is that of the largest iterate.',
  source,
  where: 'Table 1.1',
  statement: String.raw`\frac{\|y - \widehat y\|}{\|y\|} \lesssim 4 p u_r \operatorname{cond}(\widetilde A, y) + u, \qquad \frac{\|\tilde b - \widetilde A \widehat y\|}{\|\tilde b\| + \|\widetilde A\| \|\widehat y\|} \lesssim p u`,
  hypotheses: [
    FULL_RANK,
    'Norms are ∞-norms, y = (r, α x), and p is one more than the most nonzeros in a row of Ã.',
    'Forward: φ = 2 u_s min(cond(Ã), κ(Ã) μ_i) + u_s ‖E_i‖, where u_s ‖E_i‖ is the relative error of the correction.',
    'Backward: φ = u_s + c₂ u_s, where c₂ u_s is the relative residual of the correction, and c₁ = 0.',
  ],
  repair: 'The componentwise row is left out: the paper gives only the order of its G_i.',
  ...problems(TRIPLES, ({ uf }) => 0.03 / unitRoundoff(uf)),
  cases: 24,
  run: (input, machine) => refineLeastSquares(input.A, input.b, optionsFor(input, 'lsir', machine, 8)),
  // The solution 1 / (1 − u) lies just above a midpoint of the working precision.
  extremal: () => [
    { ...TRIPLES[0], A: Matrix.column([1 - 2 ** -24]), b: Float64Array.of(1) },
    ...TRIPLES.map((triple) => fixedProblem(triple, 20, 4, 2)),
  ],
  measure(input, { alpha, augmented: { x0, steps } }, ref) {
    const { K, rhs, y } = exactSystem(input, alpha, ref);
    const columns = (vectors: readonly Float64Array[]): Enclosure => ref.of(Matrix.fromRows(vectors).transpose());
    const Y = columns([x0, ...steps.map(({ next }) => next)]);
    const repeated = (v: Enclosure): Enclosure => v.rearranged(Y.rows, Y.cols, (i) => i);
    const [errors, residuals] = [repeated(y).minus(Y), repeated(rhs).minus(K.times(Y))].map(columnNorms);
    const [u, inverse] = [roundoffOf(input.u), K.inverse()];
    const skeel = absProduct(ref, inverse, K);
    const [cond, normOfInverse] = [skeel.normInf(), inverse.normInf()];
    const factors = steps.map(({ r, d }, i) => {
      const exactD = inverse.times(r);
      // κ μ_i is ‖Ã⁻¹‖ ‖s_i‖ / ‖y − y_i‖.
      const rounding = errors[i].lower.gt(0) ? Real.min(cond, normOfInverse.times(residuals[i]).over(errors[i])) : cond;
      return {
        forward: rounding.times(2, u).plus(exactD.minus(d).normInf().over(exactD.normInf())),
        backward: u.plus(K.times(d).minus(r).normInf().over(ref.of(r).normInf())),
      };
    });
    const sparse = augmentedMatrix(input.A, alpha);
    const p = 1 + Math.max(...range(sparse.rows).map((i) => storedRow(sparse, i).length));
    const forwardLimit = skeel
      .times(y.abs())
      .normInf()
      .times(4 * p, roundoffOf(input.ur))
      .plus(u.times(y.normInf()));
    const size = rhs.normInf().plus(K.normInf().times(Y.normMax()));
    const checks = [
      ...afterContraction(
        'forward error',
        errors,
        factors.map(({ forward }) => forward),
        forwardLimit,
        y.normInf(),
      ),
      ...afterContraction(
        'backward error',
        residuals,
        factors.map(({ backward }) => backward),
        size.times(p, u),
        size,
      ),
    ];
    assume(checks.length > 0, 'a step does not halve the error');
    return checks;
  },
  mutants: [nextLowerFormat('u_r'), losesBits(2, 'u')],
});

const SQUARED = [TRIPLES[0], TRIPLES[2], { uf: HALF, u: D, ur: Q }, { uf: S, u: S, ur: D }];

const GMRES_CONSTANT = 2;

export const equation38 = defineClaim({
  id: 'lsir/eq-3.8',
  title: 'GMRES gives a correction with a relative error of order u κ(M⁻¹ Ã)',
  kind: 'order',
  calibration: 'f(k) = 2 k². Over 2600 generated cases the largest value needed was 0.81 k², on a 2 x 1 matrix.',
  source,
  where: '(3.8)',
  statement: String.raw`\frac{\|\delta y - \widehat{\delta y}\|_\infty}{\|\delta y\|_\infty} \le u\, f(m + n)\, \kappa_\infty(M^{-1} \widetilde A)`,
  hypotheses: [
    FULL_RANK,
    'M⁻¹ is (3.3) with the computed Q̂₁, as GMRES applies it, and κ(M⁻¹ Ã) is measured.',
    'Products run in u_r = u², and u κ(Ã) ≤ 1.',
    'GMRES runs for m + n iterations, and its best iterate counts.',
  ],
  ...problems(SQUARED, ({ uf, u }) => Math.min(30 / unitRoundoff(uf), 0.03 / unitRoundoff(u))),
  cases: 24,
  run(input, machine) {
    const options = optionsFor(input, 'gmres-lsir', machine, 0);
    const { working, residual: products } = options;
    const { factors, alpha } = refineLeastSquares(input.A, input.b, options);
    const [Q1, R] = [thinQ(factors, options.factorization), unscaledR(factors, working)];
    const [K, preconditioner] = [augmentedMatrix(input.A, alpha), leftPreconditioner(Q1, R, alpha)];
    const solver = gmresSolver(K, preconditioner, { working, krylov: working, products });
    const { run, scale } = solver.solve(augmentedRightSide(input.b, R.rows, alpha));
    const iterates = range(run.iterations + 1).map((k) => run.iterate(k).map((entry) => entry * scale));
    return { Q1, R, alpha, iterates };
  },
  extremal: () => [fixedProblem(SQUARED[0], 1, 2, 1), fixedProblem(SQUARED[0], 1e4), fixedProblem(SQUARED[1], 1e5)],
  measure(input, { Q1, R, alpha, iterates }, ref) {
    const [{ rows: m, cols: n }, { K, y }, u] = [Q1, exactSystem(input, alpha, ref), roundoffOf(input.u)];
    assume(K.condition().times(u).atMost(1), 'u κ(K) > 1');
    const [top, bottom] = [K.block(0, 0, m, m + n), K.block(m, 0, n, m + n)];
    const w = ref.of(Q1.transpose()).times(top).minus(ref.of(R.transpose()).solve(bottom).scaledBy(alpha));
    const preconditioned = top
      .minus(ref.of(Q1).times(w))
      .scaledBy(1 / alpha)
      .above(ref.of(R).solve(w));
    const least = Real.min(y.normInf(), ...iterates.map((d) => y.minus(d).normInf()));
    const bound = preconditioned.condition().times(GMRES_CONSTANT * (m + n) ** 2, u, y.normInf());
    return [atMost('error of the best iterate', least, bound, { trivial: y.normInf(), relativeTo: y.normInf() })];
  },
  mutants: [nextLowerFormat('u_r'), nextLowerFormat('u')],
});
