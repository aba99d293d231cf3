/** Section 5.1: a Toeplitz matrix has displacement rank 2, and its Fourier transform is Cauchy-like. */
import { Decimal } from 'decimal.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { conjugate } from '../../src/algorithms/toeplitz/fourier.js';
import { type CauchyGenerators, cauchyEntry, cauchyGenerators } from '../../src/algorithms/toeplitz/solver.js';
import { type Diagonals, displacement } from '../../src/algorithms/toeplitz/toeplitz.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { range, vectorOf } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { Real } from '../../src/reference/real.js';
import { atMost, type Check, equal } from '../../src/verify/checks.js';
import { defineClaim, type Experiment } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { D } from '../common/formats.js';
import { exactBlock } from '../common/measures.js';
import { source } from './source.js';

interface ToeplitzCase {
  /** t_(1−n), ..., t_(n−1). */
  readonly t: Float64Array;
}

function orderOf({ t }: ToeplitzCase): number {
  return (t.length + 1) / 2;
}

function diagonalsOf(input: ToeplitzCase): Diagonals {
  return (d) => input.t[orderOf(input) - 1 + d];
}

function denseOf(input: ToeplitzCase): Matrix {
  return Matrix.build(orderOf(input), orderOf(input), (i, j) => diagonalsOf(input)(j - i));
}

const integerDiagonals: Omit<Experiment<ToeplitzCase, unknown>, 'run'> = {
  generate(draw) {
    const [n, random] = [draw.size(12), draw.random()];
    return { t: vectorOf(2 * n - 1, () => random.integer(-99, 99)) };
  },
  cases: 24,
  prepare: ({ t }) => ({ t: t.map((x) => Math.round(x) % 2 ** 30) }),
  plot: { axis: 'n', x: orderOf, series: () => 'Toeplitz' },
};

/** Not symmetric: a symmetric matrix hides a wrong sign in an index. */
function squares(n: number): ToeplitzCase {
  return { t: vectorOf(2 * n - 1, (k) => (k + 1) ** 2) };
}

function generators(input: ToeplitzCase, machine: Machine): LowRank {
  return displacement(diagonalsOf(input), orderOf(input), machine.arithmetic('u', D));
}

export const equation5 = defineClaim({
  id: 'hm-toolbox/eq-5',
  title: 'The displacement equation of a Toeplitz matrix',
  kind: 'identity',
  source,
  where: '(5)',
  statement: String.raw`Z_1 T - T Z_{-1} = [e_1, g]\, [h, e_n]^T, \quad g_1 = 2 t_0, \quad g_i = t_{n-i+1} + t_{1-i}, \quad h_j = t_{j-n} - t_j, \quad h_n = 0`,
  hypotheses: [
    'T_ij = t_(j−i) are integers. Z_s shifts down, and has s in its top right corner.',
    'h_(n−1) is read as t_(−1) − t_(n−1), by the pattern of the other rows. Our copy has t_1 for t_(−1).',
  ],
  ...integerDiagonals,
  run: generators,
  extremal: () => [1, 2, 6].map(squares),
  measure(input, factors, ref) {
    const [n, T] = [orderOf(input), ref.of(denseOf(input))];
    const Z = (s: number): Matrix => Matrix.build(n, n, (i, j) => (i === 0 && j === n - 1 ? s : Number(i === j + 1)));
    return [
      equal(
        'Z₁ T − T Z₋₁ = G Hᵀ',
        ref
          .of(Z(1))
          .times(T)
          .minus(T.times(Z(-1))),
        exactBlock(ref, factors),
      ),
    ];
  },
  mutants: [
    {
      name: 'h_(n−1) = t_1 − t_(n−1)',
      run(input, machine) {
        const [{ X, Y }, n, t] = [generators(input, machine), orderOf(input), diagonalsOf(input)];
        return new LowRank(
          X,
          Y.map((h, j, k) => (j === n - 2 && k === 0 ? t(1) - t(n - 1) : h)),
        );
      },
    },
  ],
});

const Trigonometry = Decimal.clone({ precision: 40 });
const cosines = new Map<number, Real[]>();

/** cos(π k / 2n) for k < 4n. The sines are the same values, a quarter of a turn later. */
function cosinesFor(n: number): Real[] {
  let table = cosines.get(n);
  if (!table) {
    const step = Trigonometry.acos(0).div(n);
    const quarter = range(n + 1).map((k) => {
      const value = step.times(k).cos();
      return new Real(value.minus(1e-35), value.plus(1e-35));
    });
    const half = range(2 * n).map((k) => (k <= n ? quarter[k] : quarter[2 * n - k].negated()));
    table = [...half, ...half.map((value) => value.negated())];
    cosines.set(n, table);
  }
  return table;
}

/** The real form of the matrix with entries w^power(i, j), for w = exp(iπ / n). */
function powersOfW(ref: Oracle, n: number, power: (i: number, j: number) => number): Enclosure {
  return ref.column(cosinesFor(n)).rearranged(2 * n, 2 * n, (i, j) => {
    const angle = 2 * power(i >> 1, j >> 1) - n * ((i & 1) - (j & 1));
    return ((angle % (4 * n)) + 4 * n) % (4 * n);
  });
}

function cauchyLike(input: ToeplitzCase, machine: Machine, change = (same: CauchyGenerators) => same): Matrix {
  const [n, fp] = [orderOf(input), machine.arithmetic('u', D)];
  return Matrix.build(2 * n, 2 * n, cauchyEntry(change(cauchyGenerators(diagonalsOf(input), n, fp)), fp));
}

function withPlainTranspose(input: ToeplitzCase, machine: Machine): Matrix {
  return cauchyLike(input, machine, ({ G, F }) => ({ G, F: F.map(conjugate) }));
}

function againstTransform(input: ToeplitzCase, C: Matrix, ref: Oracle): Check[] {
  const [n, dense] = [orderOf(input), denseOf(input)];
  const T = ref.of(Matrix.build(2 * n, 2 * n, (i, j) => ((i - j) % 2 === 0 ? dense.get(i >> 1, j >> 1) : 0)));
  const nC = powersOfW(ref, n, (i, k) => 2 * i * k)
    .times(T)
    .times(powersOfW(ref, n, (k, j) => -k * (2 * j + 1)));
  const scale = T.normF().times(n);
  return [
    atMost('‖C − Ω T D₀* Ω*‖', nC.minus(ref.of(C).scaledBy(n)).normF(), scale.times(2 ** -40), { relativeTo: scale }),
  ];
}

export const equation7 = defineClaim({
  id: 'hm-toolbox/eq-7',
  title: 'The Fourier transform of a Toeplitz matrix is Cauchy-like',
  kind: 'identity',
  source,
  where: '(6) and (7)',
  statement: String.raw`(\Omega T D_0^* \Omega^*)_{ij} = \frac{(\widehat G \widehat F^*)_{ij}}{w^{2i-2} - w^{2j-1}}, \quad w = e^{\mathrm{i} \pi / n}, \quad \widehat G = \Omega G, \quad \widehat F = \Omega D_0 H`,
  hypotheses: [
    'T is real, Ω is the unitary Fourier matrix with a positive exponent, and D₀ = diag(w^(j−1)).',
    'The transpose in (6) and (7) is read as the conjugate one, and the numerator as the rows of Ĝ and F̂.',
    'The right side is computed in fp64 by fast transforms, and must match the exact left side to 2⁻⁴⁰ ‖T‖.',
  ],
  ...integerDiagonals,
  run: (input, machine) => cauchyLike(input, machine),
  extremal: () => [1, 6, 16].map(squares),
  measure: againstTransform,
  mutants: [{ name: 'F̂ is transposed, but not conjugated', run: withPlainTranspose }],
});
