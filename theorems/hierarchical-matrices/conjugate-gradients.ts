/** Section 2.12.1: convergence of preconditioned conjugate gradients. */

import { cholesky } from '../../src/algorithms/dense/cholesky.js';
import { timesVector } from '../../src/algorithms/hierarchical/h-matrix.js';
import { type Conjugation, cg } from '../../src/algorithms/krylov/cg.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { normalVector, randsvd } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { range, vectorOf } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { Real, real } from '../../src/reference/real.js';
import { assume, atMost, type Check } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { assumeModerate, exactValue, isSymmetric, roundingAllowance } from './measures.js';
import {
  drawSystem,
  type Iterates,
  preconditioned,
  preconditionerOf,
  ROUNDING_FLOOR,
  type SystemCase,
  systemsFrom,
} from './preconditioners.js';
import { source } from './source.js';
import { leastEigenvalue } from './spectra.js';

interface CgCase extends SystemCase {
  /** How many of the least and of the largest eigenvalues of A C count as outliers. */
  readonly p: number;
  readonly q: number;
}

function run(input: CgCase, machine: Machine, conjugate?: Conjugation): Iterates {
  const { A, b } = input;
  assume(isSymmetric(A), 'the matrix is not symmetric');
  assumeModerate(Matrix.column(b));
  const fp = machine.arithmetic('u', 'fp64');
  const C = preconditionerOf(input, fp);
  const precondition = (r: Float64Array): Float64Array => timesVector(C, r, fp);
  const { iterations, iterate } = cg((v) => timesVector(A, v, fp), b, fp, {
    precondition,
    conjugate,
    tolerance: 1e-14,
  });
  return { C, iterates: range(iterations, 1).map(iterate) };
}

/** With A = Rᵀ R + E, the eigenvalues of A C are those of R C Rᵀ up to a factor 1 ± ‖E‖ ‖A⁻¹‖. Decreasing. */
function eigenvaluesOfProduct(A: Enclosure, C: Enclosure): Real[] {
  const R = A.oracle.of(cholesky(A.approximate(), new Arithmetic('fp64')));
  const eta = A.minus(R.transpose().times(R)).normF().times(A.inverse().normF());
  assume(eta.lessThan(1e-3), 'A is too near to a singular matrix');
  assume(real(0).lessThan(leastEigenvalue(C)), 'C is not positive definite');
  const values = R.times(C).times(R.transpose()).singularValues();
  return values.map((lambda) => lambda.widened(lambda.times(eta, 2)));
}

type Norm = (A: Enclosure, e: Enclosure) => Real;

const energyNorm: Norm = (A, e) => e.transpose().times(A.times(e)).entry(0).sqrt();

function convergence({ A: given, b: rhs, p, q }: CgCase, output: Iterates, ref: Oracle, norm: Norm): Check[] {
  const [A, C, n] = [ref.of(given), exactValue(ref, output.C), given.rows];
  assume(p + q < n, 'every eigenvalue is an outlier');
  const lambda = eigenvaluesOfProduct(A, C);
  const [a, b] = [new Real(lambda[n - 1 - p].lower), new Real(lambda[q].upper)];
  const root = b.over(a).sqrt();
  const rate = root.minus(1).over(root.plus(1));
  const constant = p === 0 ? real(2) : A.times(C).condition('norm2').plus(1).pow(p).times(2);
  const x = A.solve(rhs);
  const start = norm(A, x);
  // Rounding errors bring back a large outlier, and each step can amplify it by λ_max / a.
  const amplification = q === 0 ? 1 : lambda[0].over(a);
  let floor = roundingAllowance(
    A,
    A.condition('normF')
      .plus(lambda[0].over(lambda[n - 1]))
      .times(constant),
  );
  const checks: Check[] = [];
  for (const [index, iterate] of output.iterates.entries()) {
    const steps = index + 1 - p - q;
    floor = floor.times(amplification);
    if (steps < 0) continue;
    const bound = rate.pow(steps).times(constant);
    const options = { trivial: start, relativeTo: start };
    checks.push(atMost(`step ${index + 1}`, norm(A, x.minus(iterate)), bound.plus(floor).times(start), options));
    if (bound.toNumber() < floor.toNumber()) break;
  }
  return checks;
}

/** The extrema of a Chebyshev polynomial on [1, κ], weighted so that CG attains its minimax bound at that degree. */
function chebyshevSystem(degree: number, kappa: number, below: number[] = [], above: number[] = []): CgCase {
  const inner = range(degree + 1).map((i) => (kappa + 1 + (kappa - 1) * Math.cos((i * Math.PI) / degree)) / 2);
  const A = Matrix.diagonal([...inner, ...below, ...above]);
  const b = vectorOf(A.rows, (i) => (i === 0 || i === degree ? Math.SQRT1_2 : 1));
  return { A, b, preconditioner: { C: Matrix.identity(A.rows) }, p: below.length, q: above.length };
}

export const theorem240 = defineClaim<CgCase, Iterates>({
  id: 'hierarchical-matrices/thm-2.40',
  title: 'Convergence of preconditioned CG, with outliers',
  kind: 'rigorous',
  source,
  where: 'Theorem 2.40',
  statement: String.raw`\|x_k - x\|_A \le 2 (\kappa_2(A C) + 1)^p \Bigl(\frac{\sqrt{b/a} - 1}{\sqrt{b/a} + 1}\Bigr)^{k-p-q} \|x_0 - x\|_A, \quad \|e\|_A = \sqrt{e^T A e}`,
  hypotheses: [
    'A and C are symmetric positive definite.',
    'The spectrum of A C lies in [a, b], but for p values below and q above.',
    'k ≥ p + q.',
  ],
  repair: `The norm is the energy norm. ${ROUNDING_FLOOR} With q > 0 the floor grows by λ_max / a in each step.`,
  ...preconditioned,
  generate(draw) {
    if (draw.boolean()) return { ...drawSystem(draw, true), p: 0, q: 0 };
    const [n, p, q, random] = [draw.size(12, 2), draw.integer(0, 1), draw.integer(0, 2), draw.random()];
    const kappa = draw.logUniform(1.1, 10);
    const values = vectorOf(n + p + q, (i) =>
      i < n ? random.uniform(1, kappa) : i < n + p ? 0.2 : kappa * random.uniform(2, 4),
    );
    const A = randsvd(random, { rows: values.length, singularValues: values, spd: true });
    return { A, b: normalVector(random, A.rows), preconditioner: { C: Matrix.identity(A.rows) }, p, q };
  },
  fromMatrix: (A, random) => systemsFrom(A, random).map((system) => ({ ...system, p: 0, q: 0 })),
  run: (input, machine) => run(input, machine),
  extremal: () => [chebyshevSystem(6, 9), chebyshevSystem(6, 4, [0.1]), chebyshevSystem(5, 4, [], [30])],
  measure: (input, output, ref) => convergence(input, output, ref, energyNorm),
  mutants: [{ name: 'steepest descent', run: (input, machine) => run(input, machine, (z) => z) }],
  errata: [
    {
      name: 'norm',
      stated: String.raw`\|x\|_A := \|A x\|_2`,
      explanation:
        'The theorem is right in the energy norm, which CG minimizes. The sentence before it defines the norm as that of the residual, which can grow. For A = diag(1, 10⁴), C = I and b = (100, 1), one step multiplies ‖A e‖₂ by 50, against a bound of 1.96.',
      repair: 'Use ‖e‖_A = √(eᵀ A e).',
      counterexample: () => ({
        A: Matrix.diagonal([1, 1e4]),
        b: Float64Array.of(100, 1),
        preconditioner: { C: Matrix.identity(2) },
        p: 0,
        q: 0,
      }),
      measure: (input, output, ref) => convergence(input, output, ref, (A, e) => A.times(e).normF()),
    },
  ],
});
