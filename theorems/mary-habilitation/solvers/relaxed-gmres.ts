import {
  bucketedProduct,
  cheapestProduct,
  type InexactProduct,
  relaxedGmres,
} from '../../../src/algorithms/krylov/relaxed-gmres.js';
import { bucketPrecisions } from '../../../src/algorithms/sparse/adaptive-product.js';
import { Random } from '../../../src/arithmetic/random.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { SparseMatrix } from '../../../src/matrix/sparse.js';
import { real } from '../../../src/reference/real.js';
import { svd } from '../../../src/reference/svd.js';
import { assume, atMost } from '../../../src/verify/checks.js';
import { defineClaim } from '../../../src/verify/claim.js';
import type { Machine } from '../../../src/verify/machine.js';
import { B, D, H, S, UNBOUNDED_EXPONENT } from '../../common/formats.js';
import { source } from '../source.js';
import { columnsOf, drawLinearSystem, type LinearSystem, randomSystem, systemOf } from './systems.js';

const ERRORS = [
  'against the last singular vector',
  'along the first singular vector',
  'cheapest format',
  'adaptive sparse product',
] as const;

interface RelaxedCase extends LinearSystem {
  readonly epsilon: number;
  /** The first two inject an error of the full allowed size. */
  readonly errors: (typeof ERRORS)[number];
}

interface Relaxed {
  readonly x: Float64Array;
  readonly y: Float64Array;
  /** The inexact products, as columns. */
  readonly W: Matrix;
}

function relaxed(
  { A, b, epsilon, errors }: RelaxedCase,
  machine: Machine,
  sigmaOf = (sigma: Float64Array): number => sigma[sigma.length - 1],
): Relaxed {
  const { U, sigma, V } = svd(A);
  const n = A.rows;
  assume(sigma.length === n, 'A is singular');
  const injected: InexactProduct = (v, allowed) => {
    const [j, sign] = errors === ERRORS[0] ? [n - 1, -1] : [0, 1];
    const side = V.column(j).reduce((sum, entry, i) => sum + entry * v[i], 0) < 0 ? -sign : sign;
    return A.times(Matrix.column(v)).data.map((entry, i) => entry + side * allowed * U.get(i, j));
  };
  const formats = [D, S, H, B];
  let product = injected;
  if (errors === 'cheapest format')
    product = cheapestProduct(
      A,
      formats.map((format) => machine.arithmetic('u_k', format)),
    );
  if (errors === 'adaptive sparse product')
    product = bucketedProduct(SparseMatrix.fromDense(A), bucketPrecisions(formats));
  const W: Float64Array[] = [];
  const recorded: InexactProduct = (v, allowed) => {
    W.push(product(v, allowed));
    return W[W.length - 1];
  };
  const run = relaxedGmres(recorded, b, machine.arithmetic('u', D), {
    epsilon: 0.999 * epsilon,
    sigmaMin: sigmaOf(sigma),
  });
  assume(run.iterations > 0, 'b is zero');
  return { x: run.x, y: run.coordinates(run.iterations), W: columnsOf(W.slice(0, run.iterations)) };
}

export const theorem86 = defineClaim({
  id: 'mary-habilitation/thm-8.6',
  title: 'Relaxed GMRES reaches its tolerance with ever less accurate products',
  kind: 'rigorous',
  source,
  where: 'Theorem 8.6 and section 11.4',
  statement: String.raw`\|E_k\|_2 \le \frac{\sigma_{\min}(A)}{2n} \min\Bigl(1, \frac{\varepsilon \|b\|_2}{2 \|\widetilde r_{k-1}\|_2}\Bigr) \implies \|\widetilde r_\ell\|_2, \; \|r_\ell - \widetilde r_\ell\|_2 \le \frac{\varepsilon}{2} \|b\|_2 \text{ for some } \ell \le n`,
  hypotheses: [
    'Step k uses (A + E_k) v_k, r̃ is the residual of those products, and x₀ = 0.',
    'fp64 stands for the exact arithmetic of all else: the run aims at 0.999 ε, and n² κF(A) 2⁻⁵³ ≤ 10⁻⁴ ε.',
  ],
  generate: (draw): RelaxedCase => ({
    ...drawLinearSystem(draw, 16, 1e3),
    epsilon: draw.logUniform(0.5, 1e-6),
    errors: draw.pick(ERRORS),
  }),
  fromMatrix: (A, random) => ERRORS.map((errors) => ({ ...systemOf(A, random), epsilon: 1e-2, errors })),
  matrixTreatment: UNBOUNDED_EXPONENT,
  run: (input, machine): Relaxed => relaxed(input, machine),
  plot: { axis: 'ε', x: ({ epsilon }) => epsilon, series: ({ errors }) => errors },
  extremal: () => [
    { A: Matrix.identity(1), b: Float64Array.of(1), epsilon: 0.99, errors: ERRORS[0] },
    { ...randomSystem(new Random(1), 6, 1e4, 2), epsilon: 1e-3, errors: ERRORS[1] },
  ],
  measure({ A, b, epsilon }, { x, y, W }, ref) {
    const rounding = ref
      .of(A)
      .condition('normF')
      .times(A.rows ** 2, 2 ** -53);
    assume(rounding.atMost(real(epsilon).times(1e-4)), 'fp64 is not exact enough for this ε and κ(A)');
    const [norm, Wy] = [ref.of(b).normF(), ref.of(W).times(y)];
    const half = norm.times(epsilon, 0.5);
    return [
      atMost('‖r̃‖', Wy.minus(b).normF(), half, { relativeTo: norm }),
      atMost('‖r − r̃‖', Wy.minus(ref.of(A).times(x)).normF(), half, { relativeTo: norm }),
    ];
  },
  mutants: [{ name: 'σ_max in place of σ_min', run: (input, machine) => relaxed(input, machine, (sigma) => sigma[0]) }],
});
