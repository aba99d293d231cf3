/** Section 3: what scaling does to the LU factors. */
import { type LuFactors, largestIntermediate, lu } from '../../src/algorithms/dense/lu.js';
import { luPreconditioner } from '../../src/algorithms/refinement/solvers.js';
import { CONVERSIONS, type ConversionName } from '../../src/algorithms/scaling/conversion.js';
import { type ScaledLu, scaledLu, scaledLuPreconditioner } from '../../src/algorithms/scaling/scaled-lu.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { hold } from '../../src/arithmetic/precision.js';
import { Breakdown } from '../../src/errors.js';
import { wilkinsonGrowth } from '../../src/generators/classic.js';
import { drawSquare } from '../../src/generators/families.js';
import { normalVector } from '../../src/generators/random-matrices.js';
import type { Matrix } from '../../src/matrix/matrix.js';
import { real, roundoffOf } from '../../src/reference/real.js';
import { atMost, equal, satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { H } from '../common/formats.js';
import { assumeSquare } from '../common/measures.js';
import {
  assumeScalable,
  drawBadlyScaled,
  exactlyScaled,
  precisionsOf,
  REAL_RANGE,
  source,
  withLargeColumn,
  X_MAX,
} from './setting.js';

interface EquivalenceCase {
  readonly A: Matrix;
  readonly v: Float64Array;
  readonly conversion: ConversionName;
}

interface BothFactorizations {
  readonly scaled: ScaledLu;
  readonly plain: LuFactors;
  /** M v from each. */
  readonly products: readonly [Float64Array, Float64Array];
}

/** `alter` changes the scaling that the preconditioner is told of. */
function factorizeBoth(
  { A, v, conversion }: EquivalenceCase,
  machine: Machine,
  alter = (factors: ScaledLu): ScaledLu => factors,
): BothFactorizations {
  assumeScalable(A);
  const options = precisionsOf(machine, 'fp64', H);
  const scaled = scaledLu(A, CONVERSIONS[conversion], { ...options, powersOfTwo: true });
  const plain = { ...lu(A.pickRows(scaled.perm), options.low, { pivoting: 'none' }), perm: scaled.perm };
  const held = hold(options.working, v);
  return {
    scaled,
    plain,
    products: [scaledLuPreconditioner(alter(scaled))(held).approximate(), luPreconditioner(plain)(held).approximate()],
  };
}

export const algorithm31 = defineClaim({
  id: 'squeeze-half/alg-3.1',
  title: 'Scaling by powers of two leaves the preconditioner as it is, rounding errors included',
  kind: 'identity',
  source,
  where: 'Section 3, on Algorithm 3.1',
  statement: String.raw`L = R L_1 R^{-1}, \quad U = \mu R U_1 S, \quad M = \mu S U^{-1} L^{-1} R = U_1^{-1} L_1^{-1}`,
  hypotheses: [
    'R, S and μ are powers of two.',
    'Both factorizations take the same pivots, and the rows of A and R are in that order.',
    'Neither underflows nor overflows: fp16 has an unbounded exponent here.',
  ],
  cases: 24,
  generate(draw): EquivalenceCase {
    const n = draw.size(10);
    return {
      A: drawBadlyScaled(draw, n, 6),
      v: normalVector(draw.random(), n),
      conversion: draw.pick(['equilibrate', 'symmetric', 'scalar']),
    };
  },
  fromMatrix(A, random): EquivalenceCase[] {
    assumeSquare(A);
    return [{ A, v: normalVector(random, A.rows), conversion: 'equilibrate' }];
  },
  run: (input, machine) => factorizeBoth(input, machine),
  plot: { axis: 'order n', x: ({ A }) => A.rows, series: ({ conversion }) => conversion },
  extremal: (): EquivalenceCase[] => [
    { A: withLargeColumn(1e6), v: Float64Array.of(1, 2, 3), conversion: 'equilibrate' },
  ],
  measure(_, { scaled, plain, products }, ref) {
    const r = Float64Array.from(scaled.perm, (i) => scaled.r[i]);
    return [
      equal('L = R L₁ R⁻¹', exactlyScaled(ref, plain.L, { r, s: r.map((x) => 1 / x) }), scaled.L),
      equal('U = μ R U₁ S', exactlyScaled(ref, plain.U, { ...scaled, r }), scaled.U),
      equal('M v, as computed', ref.of(products[0]), products[1]),
    ];
  },
  mutants: [
    { name: 'μ is missing from M', run: (input, machine) => factorizeBoth(input, machine, (f) => ({ ...f, mu: 1 })) },
    {
      name: 'R and S are swapped in M',
      run: (input, machine) => factorizeBoth(input, machine, (f) => ({ ...f, r: f.s, s: f.r })),
    },
  ],
});

interface HeadroomCase {
  readonly A: Matrix;
  readonly theta: number;
}

interface Headroom {
  readonly Ah: Matrix;
  /** The largest magnitude in the same elimination with no upper end to the range. */
  readonly peak: number;
  /** Absent if overflow was reported. */
  readonly factors?: LuFactors;
}

function unlessOverflow(A: Matrix, theta: number, machine: Machine): LuFactors | undefined {
  try {
    return scaledLu(A, CONVERSIONS.equilibrate, { ...precisionsOf(machine), theta, retries: 0 });
  } catch (error) {
    if (error instanceof Breakdown && error.message.includes('overflow')) return undefined;
    throw error;
  }
}

function factorizeNearTop({ A, theta }: HeadroomCase, machine: Machine): Headroom {
  assumeScalable(A);
  const { Ah } = CONVERSIONS.equilibrate(A, { ...precisionsOf(machine), theta });
  const open = new Arithmetic('fp16:emax=1023');
  return { Ah, peak: largestIntermediate(Ah, lu(Ah, open), open), factors: unlessOverflow(A, theta, machine) };
}

export const headroom = defineClaim({
  id: 'squeeze-half/alg-3.1-theta',
  title: 'The LU factors do not overflow if θ is at most the reciprocal of the growth factor',
  kind: 'first-order',
  allowance: 'θ x_max is multiplied by 1 + u_h, for its own rounding to fp16.',
  source,
  where: 'Section 3, on the choice of θ',
  statement: String.raw`|l_{ij}| \le 1, \quad |u_{ij}| \le \rho_n\, \theta x_{\max}, \qquad \text{overflow} \iff \rho_n \operatorname{fl}_h(\theta x_{\max}) > x_{\max}`,
  hypotheses: [
    'Algorithm 2.4 scales the matrix, and partial pivoting meets no zero pivot.',
    'ρ_n is the growth factor of the same elimination in an fp16 that cannot overflow.',
  ],
  cases: 24,
  generate: (draw): HeadroomCase => ({
    A: drawSquare(draw, draw.size(16), ['orthogonal', 'scaled', 'dominant', 'wilkinson']),
    theta: draw.pick([0.1, 0.5, 1, 0.01]),
  }),
  fromMatrix(A) {
    assumeSquare(A);
    return [{ A, theta: 0.1 }];
  },
  matrixTreatment: REAL_RANGE,
  tolerates: ['underflow'],
  run: factorizeNearTop,
  plot: { axis: 'order n', x: ({ A }) => A.rows, series: ({ theta }) => `θ = ${theta}` },
  // ρ_n = 2^(n−1), so θ = 0.1 serves up to order 4.
  extremal: () => [4, 5].map((n) => ({ A: wilkinsonGrowth(n), theta: 0.1 })),
  measure({ theta }, { Ah, peak, factors }, ref) {
    const reported = satisfied('overflow is reported exactly when the growth calls for it', !factors === peak > X_MAX);
    if (!factors) return [reported];
    const growth = real(peak).over(ref.of(Ah).normMax());
    return [
      reported,
      satisfied('|l_ij| ≤ 1', ref.of(factors.L).normMax().atMost(1)),
      atMost('max |u_ij|', ref.of(factors.U).normMax(), growth.times(theta, X_MAX, roundoffOf('fp16').plus(1))),
    ];
  },
  mutants: [
    {
      name: 'overflow saturates, and is not reported',
      run(input, machine) {
        const output = factorizeNearTop(input, machine);
        return { ...output, factors: lu(output.Ah, new Arithmetic('fp16:saturate')) };
      },
    },
  ],
});
