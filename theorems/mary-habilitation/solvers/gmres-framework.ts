/** Theorems 8.3 and 8.4: GMRES on a basis Z that is not orthonormal, judged at the key iteration. */
import { lu, luSolve } from '../../../src/algorithms/dense/lu.js';
import { combination, gmres } from '../../../src/algorithms/krylov/gmres.js';
import {
  type PreconditioningStyle,
  preconditionedGmres,
  productIn,
} from '../../../src/algorithms/krylov/preconditioned-gmres.js';
import { Arithmetic } from '../../../src/arithmetic/arithmetic.js';
import { unitRoundoff } from '../../../src/arithmetic/format.js';
import { Random } from '../../../src/arithmetic/random.js';
import { randsvd } from '../../../src/generators/random-matrices.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { plainNorm, range } from '../../../src/matrix/vector.js';
import type { Enclosure } from '../../../src/reference/enclosure.js';
import { Real, roundoffOf } from '../../../src/reference/real.js';
import { plainQr } from '../../../src/reference/svd.js';
import { assume, atMost } from '../../../src/verify/checks.js';
import { defineClaim } from '../../../src/verify/claim.js';
import type { Machine } from '../../../src/verify/machine.js';
import { losesBits } from '../../../src/verify/mutants.js';
import { B, D, H, namesOf, S, storedIn, UNBOUNDED_EXPONENT, vectorStoredIn } from '../../common/formats.js';
import { source } from '../source.js';
import {
  backwardError,
  columnsOf,
  drawLinearSystem,
  forwardError,
  iteratesOf,
  type LinearSystem,
  randomSystem,
  SMALL,
  systemOf,
} from './systems.js';

interface OnBasis {
  readonly X: Matrix;
  readonly Z: Matrix;
}

const NORMS =
  'Vectors have the 2-norm, and matrices the Frobenius norm; κ is that norm over σ_min, or ‖·‖F ‖·⁻¹‖F for a square matrix.';

/** The first k with min ‖c − M Z_k y‖ ≤ level (‖M Z_k‖F ‖y‖ + ‖c‖). The computed iterates have no part in it. */
function keyIteration(M: Enclosure, c: Enclosure, Z: Matrix, level: (Zk: Matrix, MZk: Matrix) => number): number {
  const [MZ, rhs] = [M.times(Z).approximate(), c.approximate()];
  const key = range(Z.cols, 1).find((k) => {
    const MZk = MZ.block(0, 0, MZ.rows, k);
    const { Q, R } = plainQr(MZk, false);
    if (R.rows < k) return false;
    const y = Q.transpose().times(rhs);
    new Arithmetic(D).solveTriangular(R, y, { upper: true });
    const residual = plainNorm(MZk.times(y).data.map((entry, i) => entry - rhs.data[i]));
    return (
      residual <= level(Z.block(0, 0, Z.rows, k), MZk) * (plainNorm(MZk.data) * plainNorm(y.data) + plainNorm(rhs.data))
    );
  });
  assume(key !== undefined, 'b is never numerically in the range of the products');
  return key;
}

function leastSingularValue(M: Enclosure): Real {
  return M.singularValues()[M.cols - 1];
}

interface FlexibleCase extends LinearSystem {
  readonly format: string;
  /** Step j solves with the LU factors of A in format j of this list, taken round and round. */
  readonly preconditioners: readonly string[];
}

function flexible(input: FlexibleCase, machine: Machine, style: PreconditioningStyle = 'flexible'): OnBasis {
  const { A, b, format, preconditioners } = input;
  const fp = machine.arithmetic('u', format);
  const solvers = preconditioners.map((name) => {
    const low = new Arithmetic(name);
    return { low, factors: lu(A, low) };
  });
  const Z: Float64Array[] = [];
  const precondition = (v: Float64Array): Float64Array => {
    const { low, factors } = solvers[Z.length % solvers.length];
    Z.push(luSolve(factors, v, low));
    return Z[Z.length - 1];
  };
  const run = preconditionedGmres(productIn(A, fp), b, fp, { style, precondition });
  return { X: iteratesOf(run), Z: columnsOf(Z.slice(0, run.iterations)) };
}

const C3 = 4;

export const theorem83 = defineClaim({
  id: 'mary-habilitation/thm-8.3',
  title: 'Flexible GMRES is stable up to the condition number of its basis',
  kind: 'order',
  calibration: `C = ${C3} for c(n, k). Over 443 cases with n up to 24, the backward error needed 1.2 and the forward error 1.1.`,
  source,
  where: 'Theorem 8.3',
  statement: String.raw`\frac{\|b - A \widehat x_k\|}{\|A\| \|\widehat x_k\| + \|b\|} \le C \kappa(Z_k) u, \quad \frac{\|x - \widehat x_k\|}{\|x\|} \le C \kappa(Z_k) \kappa(A) u`,
  hypotheses: [
    NORMS,
    'k is the first step at which min ‖b − A Z_k y‖ ≤ u (‖A‖ ‖Z_k‖ / ‖A Z_k‖) (‖A Z_k‖ ‖y‖ + ‖b‖).',
    `u ‖A‖ ‖Z_k‖ ≤ ${SMALL} σ_min(A Z_k), which implies κ(Z_k) u ≤ ${SMALL}.`,
  ],
  generate: (draw): FlexibleCase => ({
    format: draw.pick([S, 'p36']),
    preconditioners: draw.pick([[B], [B, H], ['p5', B, 'p6']]),
    ...drawLinearSystem(draw, 12, 1e3),
  }),
  cases: 30,
  prepare: (input) => ({ ...input, A: storedIn(input.format, input.A), b: vectorStoredIn(input.format, input.b) }),
  fromMatrix: (A, random) => [{ ...systemOf(A, random), format: S, preconditioners: [B, H] }],
  matrixTreatment: UNBOUNDED_EXPONENT,
  run: (input, machine): OnBasis => flexible(input, machine),
  plot: { axis: 'order n', x: ({ A }) => A.rows, series: ({ format }) => namesOf(format) },
  extremal: () => [2, 12].map((n) => ({ format: S, preconditioners: [B, H], ...randomSystem(new Random(n), n, 3) })),
  measure({ A, b, format }, { X, Z }, ref) {
    const [exactA, u] = [ref.of(A), roundoffOf(format)];
    const size = unitRoundoff(format) * plainNorm(A.data);
    const k = keyIteration(exactA, ref.of(b), Z, (Zk, AZk) => (size * plainNorm(Zk.data)) / plainNorm(AZk.data));
    const [Zk, x] = [ref.of(Z.block(0, 0, Z.rows, k)), X.column(k - 1)];
    const noise = u.times(exactA.normF(), Zk.normF());
    assume(noise.atMost(leastSingularValue(exactA.times(Zk)).times(SMALL)), 'A Z_k is numerically singular');
    const bound = Zk.normF().over(leastSingularValue(Zk)).times(u, C3);
    return [
      atMost(`backward error, step ${k}`, backwardError(exactA, ref.of(b), x), bound, { trivial: 1 }),
      atMost(`forward error, step ${k}`, forwardError(exactA.solve(b), x), bound.times(exactA.condition('normF')), {
        trivial: 1,
      }),
    ];
  },
  mutants: [
    { name: 'x is formed as M⁻¹ V y', run: (input, machine) => flexible(input, machine, 'right') },
    losesBits(5),
  ],
});

const KERNELS = ['ε_c', 'ε_b', 'ε_ls', 'ε_x'] as const;
type Kernel = (typeof KERNELS)[number];

interface ModularCase extends LinearSystem {
  /** M_L⁻¹ and M_R⁻¹. */
  readonly left: Matrix;
  readonly right: Matrix;
  /** This kernel has the given format, and the other three have 32 bits. */
  readonly kernel: Kernel;
  readonly format: string;
}

const formatOfKernel = (input: ModularCase, kernel: Kernel): string => (kernel === input.kernel ? input.format : 'p32');

/** Model 8.1, with a precision for each of its four steps. The products are exact to fp64, and then rounded. */
function modular(input: ModularCase, machine: Machine): OnBasis {
  const [products, rhs, leastSquares, solution] = KERNELS.map((kernel) =>
    machine.arithmetic(kernel, formatOfKernel(input, kernel)),
  );
  const [A, left, right] = [input.A, input.left, input.right].map((M) => productIn(M, new Arithmetic(D)));
  const Z: Float64Array[] = [];
  const apply = (v: Float64Array): Float64Array => {
    Z.push(right(v));
    return products.roundArray(left(A(Z[Z.length - 1])));
  };
  const { iterations, coordinates } = gmres(apply, rhs.roundArray(left(input.b)), leastSquares);
  const iterate = (k: number): Float64Array => combination(Z, coordinates(k), input.b.length, solution);
  return { X: iteratesOf({ iterations, iterate }), Z: columnsOf(Z.slice(0, iterations)) };
}

function withSides(
  system: LinearSystem,
  random: Random,
  kappas: readonly number[],
): Omit<ModularCase, 'kernel' | 'format'> {
  const [left, right] = kappas.map((kappa) => randsvd(random, { rows: system.A.rows, kappa }));
  return { ...system, left, right };
}

const C4 = 8;

export const theorem84 = defineClaim({
  id: 'mary-habilitation/thm-8.4',
  title: 'The modular error bound of GMRES',
  kind: 'order',
  calibration: `C = ${C4} for c(n, k), and each ε is the unit roundoff of its kernel. One kernel at a time has from 12 to 24 bits. Over 603 cases with n up to 20, the backward error needed 0.9 and the forward error 1.8.`,
  source,
  where: 'Model 8.1 and Theorem 8.4',
  statement: String.raw`\frac{\|\widetilde b - B \widehat x_k\|}{\|B\| \|\widehat x_k\| + \|\widetilde b\|} \le C \xi, \quad \frac{\|\widehat x_k - x\|}{\|x\|} \le C \kappa(B) \xi, \quad \xi = \alpha \varepsilon_c + \max(1, \alpha) (\varepsilon_b + \varepsilon_{ls}) + \kappa(Z_k) \varepsilon_x`,
  hypotheses: [
    'B = M_L⁻¹ A, b̃ = M_L⁻¹ b, Z_k = M_R⁻¹ V_k and α = ‖B Z_k‖ / (‖B‖ σ_min(Z_k)).',
    NORMS,
    'With ε = ε_c + ε_b + ε_ls, k is the first step at which min ‖b̃ − B Z_k y‖ ≤ ε (‖B Z_k‖ ‖y‖ + ‖b̃‖).',
    `κ(B Z_k) ε ≤ ${SMALL} and κ(Z_k) ε_x ≤ ${SMALL}.`,
  ],
  generate(draw): ModularCase {
    const sides = withSides(drawLinearSystem(draw, 10, 30), draw.random(), [
      draw.logUniform(1, 30),
      draw.logUniform(1, 100),
    ]);
    return { ...sides, kernel: draw.pick(KERNELS), format: `p${draw.integer(12, 24)}` };
  },
  editable: ['b'],
  fromMatrix(A, random) {
    const [system, I] = [systemOf(A, random), Matrix.identity(A.rows)];
    return KERNELS.map((kernel) => ({ ...system, left: I, right: I, kernel, format: S }));
  },
  matrixTreatment: `There is no preconditioner. ${UNBOUNDED_EXPONENT}`,
  run: modular,
  plot: { axis: 'ε of the coarse kernel', x: ({ format }) => unitRoundoff(format), series: ({ kernel }) => kernel },
  extremal: () =>
    KERNELS.flatMap((kernel) =>
      [1, 3].map((n) => ({
        ...withSides(randomSystem(new Random(n), n, 2), new Random(7), [2, 2]),
        kernel,
        format: 'p16',
      })),
    ),
  measure(input, { X, Z }, ref) {
    const [tildeA, tildeB] = [ref.of(input.left).times(input.A), ref.of(input.left).times(input.b)];
    const [ec, eb, els, ex] = KERNELS.map((kernel) => roundoffOf(formatOfKernel(input, kernel)));
    const epsilon = Real.sum([ec, eb, els]);
    const k = keyIteration(tildeA, tildeB, Z, () => epsilon.toNumber());
    const [Zk, x] = [ref.of(Z.block(0, 0, Z.rows, k)), X.column(k - 1)];
    const [Ck, sigma] = [tildeA.times(Zk), leastSingularValue(Zk)];
    assume(epsilon.times(Ck.normF()).atMost(leastSingularValue(Ck).times(SMALL)), 'B Z_k is numerically singular');
    assume(ex.times(Zk.normF()).atMost(sigma.times(SMALL)), 'Z_k is numerically singular');
    const alpha = Ck.normF().over(tildeA.normF().times(sigma));
    const xi = Real.sum([alpha.times(ec), Real.max(1, alpha).times(eb.plus(els)), Zk.normF().over(sigma).times(ex)]);
    return [
      atMost(`backward error, step ${k}`, backwardError(tildeA, tildeB, x), xi.times(C4), { trivial: 1 }),
      atMost(
        `forward error, step ${k}`,
        forwardError(tildeA.solve(tildeB), x),
        xi.times(C4, tildeA.condition('normF')),
        { trivial: 1 },
      ),
    ];
  },
  mutants: KERNELS.map((kernel) => losesBits(7, kernel)),
});
