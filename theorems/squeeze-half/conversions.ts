/** Algorithms 2.1 to 2.3, and the two examples of Section 2. */

import { CONVERSIONS, type ConversionName, type Converted } from '../../src/algorithms/scaling/conversion.js';
import {
  type DiagonalScaling,
  equilibrate,
  equilibrateColumnsFirst,
  equilibrateSymmetrically,
} from '../../src/algorithms/scaling/equilibration.js';
import { largestMagnitude } from '../../src/arithmetic/arithmetic.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { countNonzeros } from '../../src/matrix/vector.js';
import { compounded, gamma, real, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost, entrywise, satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { truncates } from '../../src/verify/mutants.js';
import { storedIn } from '../common/formats.js';
import {
  assumeScalable,
  drawBadlyScaled,
  exactlyScaled,
  flushesSubnormals,
  precisionsOf,
  REAL_RANGE,
  source,
  withLargeColumn,
  X_MAX,
  X_SUB,
} from './setting.js';

interface ConversionCase {
  readonly A: Matrix;
  readonly conversion: ConversionName;
  readonly theta: number;
  readonly u: string;
}

const NAMES: readonly ConversionName[] = ['scalar', 'equilibrate', 'symmetric', 'clamp'];

function convert({ A, conversion, theta, u }: ConversionCase, machine: Machine): Converted {
  assumeScalable(A);
  return CONVERSIONS[conversion](A, { ...precisionsOf(machine, u), theta });
}

export const algorithm23 = defineClaim({
  id: 'squeeze-half/alg-2.3',
  title: 'Scaling brings the largest entry to θ x_max, and nothing overflows',
  kind: 'identity',
  source,
  where: 'Algorithms 2.1 to 2.3',
  statement: String.raw`A^{(h)} = \operatorname{fl}_h(\mu R A S), \quad \max_{i,j} |a_{ij}^{(h)}| = \operatorname{fl}_h(\theta x_{\max}) \quad (\le \text{ for Algorithm 2.1})`,
  hypotheses: [
    '0 < θ ≤ 1, and no row or column is zero.',
    'Both equalities hold up to one rounding to fp16 and three in the working precision.',
    'Nothing overflows in the working precision.',
  ],
  generate: (draw): ConversionCase => ({
    A: drawBadlyScaled(draw, draw.size(8), 15),
    conversion: draw.pick(NAMES),
    theta: draw.pick([1, 0.1, 1 / X_MAX]),
    u: draw.pick(['fp64', 'fp32']),
  }),
  prepare: (input) => ({ ...input, A: storedIn(input.u, input.A) }),
  fromMatrix: (A) => NAMES.map((conversion) => ({ A, conversion, theta: 0.1, u: 'fp64' })),
  matrixTreatment: REAL_RANGE,
  tolerates: ['underflow'],
  run: convert,
  plot: { axis: 'order n', x: ({ A }) => A.rows, series: ({ conversion }) => conversion },
  extremal: () =>
    NAMES.map((conversion) => ({
      A: new Matrix(2, 2, Float64Array.of(1, 1e-30, 2, -1e30)),
      conversion,
      theta: 1,
      u: 'fp32',
    })),
  measure({ A, conversion, theta, u }, converted, ref) {
    const [target, largest] = [real(theta).times(X_MAX), ref.of(converted.Ah).normMax()];
    const rounding = compounded(roundoffOf('fp16'), gamma(3, roundoffOf(u)));
    if (conversion === 'clamp')
      return [satisfied('no entry is above θ x_max', largest.atMost(target.times(rounding.plus(1))))];
    const exact = exactlyScaled(ref, A, converted);
    const underflow = A.map(() => (X_SUB / 2) * (1 + 2 ** -20));
    return [
      atMost('distance of the largest magnitude from θ x_max', largest.minus(target).abs(), target.times(rounding)),
      entrywise('error of the conversion', exact.minus(converted.Ah), exact.abs().scaledBy(rounding).plus(underflow)),
    ];
  },
  mutants: [
    truncates('u_h'),
    {
      name: 'the matrix is rounded before it is scaled',
      run: (input, machine) => convert({ ...input, A: storedIn('fp16:saturate', input.A) }, machine),
    },
    {
      name: 'the largest entry is taken for the largest magnitude',
      run(input, machine) {
        const converted = convert(input, machine);
        const excess =
          largestMagnitude(converted.Ah.data) / Math.abs(converted.Ah.data.reduce((a, b) => Math.max(a, b)));
        return {
          ...converted,
          mu: converted.mu * excess,
          Ah: storedIn(
            'fp16',
            converted.Ah.map((a) => a * excess),
          ),
        };
      },
    },
  ],
});

function columnsAreZero({ Ah }: Converted, ...columns: readonly number[]): boolean {
  return columns.every((j) => countNonzeros(Ah.column(j)) === 0);
}

interface FirstExample extends Record<'rowsFirst' | 'columnsFirst' | 'symmetric', DiagonalScaling> {
  readonly scalar: Converted;
}

function scaleFirstExample({ alpha }: { alpha: number }, machine: Machine): FirstExample {
  const [A, options] = [withLargeColumn(alpha), { ...precisionsOf(machine), theta: 1 }];
  return {
    rowsFirst: equilibrate(A, options.working),
    columnsFirst: equilibrateColumnsFirst(A, options.working),
    symmetric: equilibrateSymmetrically(A, options.working),
    scalar: CONVERSIONS.scalar(A, options),
  };
}

export const equation21 = defineClaim({
  id: 'squeeze-half/eq-2.1',
  title: 'The scalings of a matrix with one large column',
  kind: 'identity',
  source,
  where: '(2.1)',
  statement: String.raw`A = \begin{bmatrix} 1 & 1 & \alpha \\ 1 & -1 & \alpha \\ 1 & 1 & 0 \end{bmatrix} \implies R A S = \begin{bmatrix} \epsilon & \epsilon & 1 \\ \epsilon & -\epsilon & 1 \\ 1 & 1 & 0 \end{bmatrix}, \quad \epsilon = \begin{cases} \alpha^{-1} & \text{Algorithm 2.4} \\ \alpha^{-1/2} & \text{Algorithm 2.5} \\ 1 & \text{columns first} \end{cases}`,
  hypotheses: [
    'α > 1, and the equalities hold up to 12 roundings in fp64.',
    'Also checked: with θ = 1, Algorithm 2.2 makes the first two columns zero if and only if α ≥ 2²⁵ x_max.',
  ],
  repair: 'The threshold for zero columns is 2²⁵ x_max, about 2.198e12.',
  cases: 12,
  generate: (draw) => ({ alpha: draw.logUniform(2, 1e20) }),
  prepare: ({ alpha }) => ({ alpha: Math.fround(alpha) }),
  tolerates: ['underflow'],
  run: scaleFirstExample,
  plot: { axis: 'α', x: ({ alpha }) => alpha, series: () => 'fp64' },
  extremal: () => [1, 1 - 2 ** -23].map((side) => ({ alpha: side * 2 ** 25 * X_MAX })),
  measure({ alpha }, output, ref) {
    assume(alpha > 1, 'α ≤ 1');
    const epsilons = { rowsFirst: real(alpha).pow(-1), symmetric: real(alpha).pow(-0.5), columnsFirst: real(1) };
    const scalings = Object.entries(epsilons).map(([name, e]) => {
      const expected = ref.column([e, e, 1, e, e.negated(), 1, 1, 1, 0]).rearranged(3, 3, (i, j) => 3 * i + j);
      const RAS = exactlyScaled(ref, withLargeColumn(alpha), output[name as keyof typeof epsilons]);
      return entrywise(name, RAS.minus(expected), expected.abs(), gamma(12, roundoffOf('fp64')));
    });
    return [
      ...scalings,
      satisfied(
        'two columns vanish from α = 2²⁵ x_max on',
        columnsAreZero(output.scalar, 0, 1) === alpha >= 2 ** 25 * X_MAX,
      ),
    ];
  },
  mutants: [
    flushesSubnormals,
    {
      name: 'Algorithm 2.4 takes the columns first',
      run(input, machine) {
        const output = scaleFirstExample(input, machine);
        return { ...output, rowsFirst: output.columnsFirst };
      },
    },
  ],
  errata: [
    {
      name: 'zero-columns',
      stated: String.raw`\alpha \ge 2 \times 10^{12} \implies \text{Algorithm 2.2 gives two zero columns}`,
      explanation: 'At α = 2e12 the scaled entries are 3.3e-8, and round to the smallest subnormal number.',
      repair: 'α ≥ 2²⁵ x_max, about 2.198e12.',
      counterexample: () => ({ alpha: 2.000001e12 }),
      measure: (_, { scalar }) => [satisfied('the first two columns are zero', columnsAreZero(scalar, 0, 1))],
    },
  ],
});

export const equation22 = defineClaim({
  id: 'squeeze-half/eq-2.2',
  title: 'Without diagonal scaling, small columns underflow',
  kind: 'identity',
  source,
  where: '(2.2)',
  statement: String.raw`\begin{bmatrix} 1 & \delta & \delta \\ \delta & \delta & -\delta \\ 1 & -\delta & \delta \end{bmatrix} \text{ loses two columns} \iff \begin{cases} \delta \le 2^{-25} & \text{Algorithm 2.1} \\ \delta \le 2^{-25} / x_{\max} & \text{Algorithm 2.2} \end{cases}`,
  hypotheses: ['0 < δ < 1, and θ = 1.', 'Ties round to even.'],
  repair: 'The thresholds are the exact ones.',
  cases: 12,
  generate: (draw) => ({ delta: draw.logUniform(1e-4, 1e-15) }),
  prepare: ({ delta }) => ({ delta: Math.fround(delta) }),
  tolerates: ['underflow'],
  run({ delta: d }, machine) {
    const A = new Matrix(3, 3, Float64Array.of(1, d, d, d, d, -d, 1, -d, d));
    const options = { ...precisionsOf(machine), theta: 1 };
    return { clamp: CONVERSIONS.clamp(A, options), scalar: CONVERSIONS.scalar(A, options) };
  },
  plot: { axis: 'δ', x: ({ delta }) => delta, series: () => 'fp16' },
  extremal: () =>
    [1, X_MAX].flatMap((mu) => [1 - 2 ** -22, 1, 1 + 2 ** -22].map((side) => ({ delta: (side * X_SUB) / 2 / mu }))),
  measure: ({ delta }, { clamp, scalar }) => [
    satisfied('Algorithm 2.1', columnsAreZero(clamp, 1, 2) === delta <= X_SUB / 2),
    satisfied(
      'Algorithm 2.2',
      columnsAreZero(scalar, 1, 2) ===
        real(delta)
          .times(X_MAX)
          .atMost(X_SUB / 2),
    ),
  ],
  mutants: [flushesSubnormals, truncates('u_h')],
  errata: [
    {
      name: 'zero-columns',
      stated: String.raw`\delta \le 9 \times 10^{-13} \implies \text{Algorithm 2.2 gives two zero columns}`,
      explanation: 'At δ = 8e-13 the scaled entries are 5.2e-8, and round to the smallest subnormal number.',
      repair: 'δ ≤ 2⁻²⁵ / x_max, about 4.55e-13.',
      counterexample: () => ({ delta: 8e-13 }),
      measure: (_, { scalar }) => [satisfied('the last two columns are zero', columnsAreZero(scalar, 1, 2))],
    },
  ],
});
