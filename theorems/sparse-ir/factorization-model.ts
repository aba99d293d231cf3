/** Section 4.2: what an approximate factorization must satisfy, and what static pivoting does. */
import { type LuFactors, lu } from '../../src/algorithms/dense/lu.js';
import { pivotThreshold } from '../../src/algorithms/preconditioners/approximate-lu.js';
import { Arithmetic, largestMagnitude } from '../../src/arithmetic/arithmetic.js';
import { hold } from '../../src/arithmetic/precision.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { gamma, real, roundoffOf } from '../../src/reference/real.js';
import { assume, entrywise, equal, satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { losesBits, nextLowerFormat } from '../../src/verify/mutants.js';
import { D, S } from '../common/formats.js';
import { absProduct, luResidual } from '../common/measures.js';
import { type ApproximateCase, DIRECT, factorize, fixedSaddle, luIr, source, staticCase, systems } from './systems.js';

const TAU = 2 ** -10;
const negativePivot = (fraction: number, uf = D): ApproximateCase =>
  staticCase(
    [
      [-fraction * TAU, 0],
      [0, 1],
    ],
    TAU,
    uf,
  );

const SCALE = 2 ** -12;

interface ModelRun {
  readonly factors: LuFactors;
  /** U, for a multiple of A. */
  readonly scaledU: Matrix;
  /** The solution of L U y = b. */
  readonly y: Float64Array;
}

function modelRun(input: ApproximateCase, machine: Machine, factor = factorize): ModelRun {
  const { factors, solve } = factor(input, machine);
  const scaledU = factor({ ...input, A: input.A.map((a) => SCALE * a) }, machine).factors.U;
  return { factors, scaledU, y: solve(hold(machine.arithmetic('u_f', input.uf), input.b)).approximate() };
}

export const equation46 = defineClaim({
  id: 'sparse-ir/eq-4.6',
  title: 'Static pivoting and block low-rank LU fit the model of an approximate factorization',
  kind: 'order',
  calibration:
    'c₁ ε = 2.1 τ_s + √n τ_b, c₂ = n + 1 and c₃ = 2n + 1, from the standard analyses. On 1000 matrices of order up to 28 the first bound was reached to 0.92, and the second to 0.50.',
  source,
  where: '(4.6) to (4.8), and section 4.2.4',
  statement: String.raw`|A - \widehat L \widehat U| \le c_1 \varepsilon \|A\|_\infty e e^T + c_2 u_f |\widehat L| |\widehat U|, \quad |v - \widehat L \widehat U \widehat y| \le c_3 u_f |\widehat L| |\widehat U| |\widehat y|`,
  hypotheses: [
    'No underflow, no overflow and no zero pivot.',
    'With low-rank blocks, every entry of |L̂| |Û| is replaced by the largest. The paper reports an entrywise analysis but does not print it, and the one that it cites is normwise.',
    'Scaling A by a power of two must scale Û and change nothing else.',
  ],
  ...systems(DIRECT, 1e6, ['static', 'BLR', 'both']),
  run: (input, machine) => modelRun(input, machine),
  extremal: () => [negativePivot(0.999), fixedSaddle(luIr(S), 1e-4)],
  measure({ A, b, uf, options }, { factors, scaledU, y }, ref) {
    const { staticThreshold = 0, blrThreshold } = options;
    const [n, u, normA, products] = [
      A.rows,
      roundoffOf(uf),
      ref.of(A).normInf(),
      absProduct(ref, factors.L, factors.U),
    ];
    const everywhere = ref.of(Matrix.build(n, n, () => 1));
    const sizes = blrThreshold === undefined ? products : everywhere.scaledBy(products.normMax());
    const approximation = real(n)
      .sqrt()
      .times(blrThreshold ?? 0)
      .plus(real(2.1).times(staticThreshold));
    const bound = everywhere.scaledBy(approximation.times(normA)).plus(sizes.scaledBy(gamma(n + 1, u)));
    assume(bound.normMax().lessThan(normA), 'the bound exceeds ‖A‖');
    const unsolved = ref.of(factors.L).times(ref.of(factors.U).times(y)).minus(b);
    return [
      entrywise('|A − L̂Û|', luResidual(ref, A, factors), bound),
      entrywise('|v − L̂Ûŷ|', unsolved, sizes.times(ref.of(y).abs()), gamma(2 * n + 1, u)),
      satisfied(
        'Û scales with A',
        scaledU.data.every((entry, k) => entry === SCALE * factors.U.data[k]),
      ),
    ];
  },
  mutants: [
    {
      name: 'the thresholds are absolute',
      run: (input, machine) =>
        modelRun(input, machine, (scaled) => {
          const size = largestMagnitude(scaled.A.data);
          const [staticThreshold, blrThreshold] = [input.options.staticThreshold, input.options.blrThreshold].map(
            (tau) => tau && Math.min(0.5, tau / size),
          );
          return factorize({ ...scaled, options: { ...input.options, staticThreshold, blrThreshold } }, machine);
        }),
    },
    nextLowerFormat('u_f'),
  ],
});

const staticPivoting = systems(DIRECT, 1e6, ['static']);

export const equation424 = defineClaim({
  id: 'sparse-ir/eq-4.24',
  title: 'Static pivoting factorizes A plus a small diagonal matrix',
  kind: 'rigorous',
  source,
  where: '(4.24)',
  statement: String.raw`|A - \widehat L \widehat U| \le 2 (1 + u_f)\, \tau_s \|A\|_\infty I + \gamma_{n+1}^f |\widehat L| |\widehat U|, \quad |\widehat u_{kk}| \ge \operatorname{fl}(\tau_s \|A\|_\infty)`,
  hypotheses: [
    '(n + 1) u_f < 1.',
    'No underflow and no overflow.',
    'Where a replaced pivot keeps its sign, the factor 2 is dropped.',
  ],
  repair: 'An entry of E is the threshold minus the old pivot, so up to twice the threshold.',
  ...staticPivoting,
  editable: ['A'],
  run: (input, machine): LuFactors => factorize(input, machine).factors,
  extremal: () => [
    negativePivot(0.999),
    negativePivot(0.999, S),
    staticCase(
      [
        [1, 1],
        [1, -1],
      ],
      TAU,
    ),
  ],
  measure({ A, uf, options: { staticThreshold = 0, keepSign } }, factors, ref) {
    const u = roundoffOf(uf);
    const shift = ref
      .of(A)
      .normInf()
      .times(keepSign ? 1 : 2, u.plus(1), staticThreshold);
    const bound = ref
      .identity(A.rows)
      .scaledBy(shift)
      .plus(absProduct(ref, factors.L, factors.U).scaledBy(gamma(A.rows + 1, u)));
    const threshold = pivotThreshold(A, staticThreshold, new Arithmetic(uf));
    return [
      entrywise('|A − L̂Û|', luResidual(ref, A, factors), bound),
      satisfied(
        'no pivot is below the threshold',
        factors.U.diagonal().every((pivot) => Math.abs(pivot) >= threshold),
      ),
    ];
  },
  mutants: [
    {
      name: 'the test on the pivot lacks its absolute value',
      run({ A, uf, options }, machine) {
        const fp = machine.arithmetic('u_f', uf);
        const threshold = pivotThreshold(A, options.staticThreshold ?? 0, fp);
        return lu(A, fp, { pivoting: 'none', replacePivot: (pivot) => Math.max(pivot, threshold) });
      },
    },
    losesBits(3, 'u_f'),
  ],
  errata: [
    {
      name: 'size-of-e',
      stated: String.raw`e_{kk} = \tau_s \|A\|_\infty \text{ where pivot } k \text{ is replaced}`,
      explanation:
        'It is the new pivot that equals the threshold, not the change. For A = diag(−0.75 τ_s, 1) the change is 1.75 τ_s.',
      repair: '|e_kk| ≤ 2 τ_s ‖A‖∞. Theorem 4.1 still applies with ε = τ_s.',
      counterexample: () => negativePivot(0.75),
      measure: ({ A }, factors, ref) => [
        equal('e₁₁', luResidual(ref, A, factors).entry(0, 0), ref.of(A).normInf().times(TAU)),
      ],
    },
  ],
});
