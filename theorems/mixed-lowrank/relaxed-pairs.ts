/** (4.22): two low-precision groups may meet in a still lower precision, or not at all. */
import { innerProduct, relaxedPairs } from '../../src/algorithms/lowrank/mixed-kernels.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { drawEntries } from '../../src/generators/families.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm } from '../../src/matrix/vector.js';
import { gamma, real, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { losesBits } from '../../src/verify/mutants.js';
import { B, D, S, storedIn } from '../common/formats.js';
import { drawScaling } from './operands.js';
import { IN_RANGE, precisionsOf } from './precisions.js';
import { source } from './source.js';

const FORMATS = [D, S, B];

interface PairCase {
  readonly YB: Matrix;
  readonly YC: Matrix;
  readonly d: Float64Array;
  /** The groups, counted from 0. */
  readonly l: number;
  readonly m: number;
  readonly epsilon: number;
  readonly normA: number;
}

/** `format` is absent where the pair is skipped. */
function meet(input: PairCase, machine: Machine, ignoreScale = false): { M: Matrix; format?: string } {
  const { YB, YC, d, l, m, epsilon, normA } = input;
  const declared = FORMATS.map((format) => new Arithmetic(format));
  const fp = relaxedPairs(declared, epsilon * (ignoreScale ? 1 : normA * plainNorm(d.map((x) => 1 / x))))(l, m);
  if (!fp) return { M: new Matrix(YB.cols, YC.cols) };
  const k = declared.indexOf(fp);
  return { M: innerProduct(YB, d, YC, precisionsOf({ formats: FORMATS }, machine)[k]), format: FORMATS[k] };
}

/** One entry each, just within the limit of its group. In bf16 they lie on midpoints, and round the same way. */
function scalars(l: number, m: number, epsilon: number, d: number): PairCase {
  const entry = (k: number): Matrix => Matrix.column([((1 + 2 ** -8) * epsilon) / unitRoundoff(FORMATS[k]) / d]);
  return { YB: entry(l), YC: entry(m), d: Float64Array.of(d), l, m, epsilon, normA: 1 + 2 ** -7 };
}

export const equation422 = defineClaim({
  id: 'mixed-lowrank/eq-4.22',
  title: 'Products of two small groups may be lowered further, or skipped',
  kind: 'first-order',
  allowance: '(b + 2) v is taken as γ_(b+2) in the precision v. A skipped pair needs no allowance, and no constant.',
  source,
  where: '(4.20) to (4.22)',
  statement: String.raw`\|\widehat M_{\ell m} - M_{\ell m}\|_F \lesssim (b + 2)\, v\, \frac{\varepsilon^2 \|A\|^2 \|D^{-1}\|}{u_\ell u_m}, \quad \text{which is at most } (b + 2)\, \varepsilon \|A\| \text{ if } v\, \varepsilon \|A\| \|D^{-1}\| \le u_\ell u_m`,
  hypotheses: [
    'l, m > 1, with ‖B_l D‖ ≤ ε ‖A‖ / u_l and ‖D C_m‖ ≤ ε ‖A‖ / u_m.',
    'M_lm is computed with unit roundoff v, the coarsest that the condition allows. Skipping it is v = 1.',
    'D holds powers of two, so it is applied exactly.',
    IN_RANGE,
  ],
  repair: 'b + 2 in place of b counts the conversion of the two operands to v, which the paper does not count.',
  generate(draw): PairCase {
    const [b, l, m, epsilon] = [
      draw.size(12),
      draw.integer(1, 2),
      draw.integer(1, 2),
      draw.logUniform(2 ** -25, 2 ** -48),
    ];
    const [normA, d] = [2 ** draw.pick([0, 10, -10]), drawScaling(draw, b)];
    const filled = (Y: Matrix, k: number): Matrix => {
      const scale = (0.99 * epsilon * normA) / unitRoundoff(FORMATS[k]) / plainNorm(Y.data);
      return Y.map((y, i) => (scale * y) / d[i]);
    };
    const first = drawEntries(draw, b, draw.size(3));
    const second = draw.boolean() ? drawEntries(draw, b, draw.size(3)) : first;
    return { YB: filled(first, l), YC: filled(second, m), d, l, m, epsilon, normA };
  },
  prepare: (input) => ({
    ...input,
    YB: storedIn(FORMATS[input.l], input.YB),
    YC: storedIn(FORMATS[input.m], input.YC),
  }),
  editable: ['YB', 'YC'],
  run: (input, machine) => meet(input, machine),
  plot: { axis: 'ε', x: ({ epsilon }) => epsilon, series: ({ l, m }) => `M_${l + 1}${m + 1}` },
  extremal: () => [scalars(1, 1, 2 ** -41, 1), scalars(1, 2, 2 ** -33, 1), scalars(2, 2, 2 ** -25, 2 ** -20)],
  measure({ YB, YC, d, l, m, epsilon, normA }, { M, format }, ref) {
    const [D, tol, [ul, um]] = [
      ref.of(Matrix.diagonal(d)),
      real(normA).times(epsilon),
      [l, m].map((k) => roundoffOf(FORMATS[k])),
    ];
    const withinLimits = D.times(YB).normF().times(ul).atMost(tol) && D.times(YC).normF().times(um).atMost(tol);
    assume(withinLimits, 'a group exceeds its limit');
    const error = ref.of(YB).transpose().times(D).times(YC).minus(M).normF();
    const [v, constant] = format ? [roundoffOf(format), gamma(d.length + 2, roundoffOf(format))] : [real(1), real(1)];
    const bound = constant.times(tol, tol, ref.of(d.map((x) => 1 / x)).normF()).over(ul.times(um));
    const checks = [atMost('‖M̂ − M‖', error, bound, { relativeTo: normA })];
    if (format === FORMATS[Math.max(l, m)]) return checks;
    return [
      ...checks,
      atMost('‖M̂ − M‖ of a lowered pair, against ε ‖A‖', error, constant.over(v).times(tol), { relativeTo: normA }),
    ];
  },
  mutants: [
    { name: 'the rules for unit scale are applied at any scale', run: (input, machine) => meet(input, machine, true) },
    losesBits(4, 'u_k'),
  ],
});
