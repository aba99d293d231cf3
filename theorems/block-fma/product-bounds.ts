/** Section 3: the rigorous bounds on a matrix product. */
import { vectorOf } from '../../src/matrix/vector.js';
import { defineClaim } from '../../src/verify/claim.js';
import { losesBits, runsIn, truncates } from '../../src/verify/mutants.js';
import { B as bf16, H, S } from '../common/formats.js';
import {
  anyOperands,
  blockCount,
  dotProduct,
  drawProduct,
  lowOperands,
  productError,
  tiesAfterOne,
} from './products.js';
import {
  accumulation,
  BOTH_ROUNDINGS,
  drawUnit,
  MODES,
  STANDARD_HYPOTHESES,
  sixUnits,
  source,
  withConversion,
} from './unit.js';

export const theorem31 = defineClaim({
  id: 'block-fma/thm-3.1',
  title: 'Error of a block FMA product of low-precision operands',
  kind: 'rigorous',
  source,
  where: 'Theorem 3.1',
  statement: String.raw`|C - \widehat C| \le (\tilde\gamma_q + \bar\gamma_n + \tilde\gamma_q \bar\gamma_n) |A| |B|, \quad q = \lceil n / b \rceil`,
  hypotheses: [...STANDARD_HYPOTHESES, 'A and B are given in u_low.'],
  repair: BOTH_ROUNDINGS,
  ...lowOperands,
  extremal: () => [...sixUnits(H, S, 4).map((unit) => tiesAfterOne(unit, 64)), tiesAfterOne(MODES.TC32, 1024)],
  measure: (input, computed, ref) => [
    productError(input, computed, ref, accumulation(input.unit, blockCount(input), input.A.cols)),
  ],
  mutants: [runsIn('fp16', 'u_FMA'), truncates('ū', 'u_FMA'), losesBits(1, 'ū')],
  errata: [
    {
      name: 'double-rounding',
      stated: String.raw`\tilde u = u \text{ whenever } u > u_\mathrm{FMA}`,
      explanation:
        'For simplicity the paper counts one of the two roundings, and says so. The effect is small, but the bound is then not strict: an exact block whose result goes to 11 bits and then to 8 can land on a tie, and exceeds it by 12%.',
      repair: 'Take ũ = u + u_FMA + u u_FMA where u > u_FMA > ū.',
      counterexample: () =>
        dotProduct([1, 2 ** -4, 2 ** -6, 0], [1, 2 ** -4, 2 ** -5, 0], {
          low: bf16,
          output: H,
          inner: 'exact',
          working: bf16,
          b: 4,
        }),
      measure: (input, computed, ref) => [
        productError(input, computed, ref, accumulation(input.unit, blockCount(input), input.A.cols, 'printed')),
      ],
    },
  ],
});

export const equation34 = defineClaim({
  id: 'block-fma/eq-3.4',
  title: 'Summing the products of a block first gives a smaller constant',
  kind: 'rigorous',
  source,
  where: 'the remark after (3.4)',
  statement: String.raw`|s - \widehat s| \le (\tilde\gamma_q + \bar\gamma_{q+b-1} + \tilde\gamma_q \bar\gamma_{q+b-1}) |x|^T |y|`,
  hypotheses: [...STANDARD_HYPOTHESES, 'x and y are given in u_low.', 'Each block adds the partial sum last.'],
  repair: `We read the |xᵀy| of (3.4) as |x|ᵀ|y|, as Theorem 3.1 does. ${BOTH_ROUNDINGS}`,
  ...lowOperands,
  generate: (draw) => drawProduct(draw, { ...drawUnit(draw), order: 'products-first' }),
  fromMatrix: undefined,
  extremal() {
    const unit = { ...MODES.TC32, order: 'products-first' } as const;
    const oneTieInEachBlock = vectorOf(1024, (k) => (k === 0 ? 1 : k < 4 || k % 4 === 0 ? 2 ** -24 : 0));
    return [
      dotProduct(
        oneTieInEachBlock,
        vectorOf(1024, () => 1),
        unit,
      ),
      tiesAfterOne(unit, 64),
    ];
  },
  measure(input, computed, ref) {
    const q = blockCount(input);
    return [productError(input, computed, ref, accumulation(input.unit, q, q + input.unit.b - 1))];
  },
  mutants: [
    {
      name: 'the partial sum is added first',
      run: (input, machine) => lowOperands.run({ ...input, unit: { ...input.unit, order: 'addend-first' } }, machine),
    },
  ],
});

export const theorem32 = defineClaim({
  id: 'block-fma/thm-3.2',
  title: 'Error of a block FMA product, with the conversion of its operands',
  kind: 'rigorous',
  source,
  where: 'Theorem 3.2',
  statement: String.raw`|C - \widehat C| \le \bigl(2 u_\mathrm{low} + u_\mathrm{low}^2 + (\tilde\gamma_q + \bar\gamma_n + \tilde\gamma_q \bar\gamma_n)(1 + u_\mathrm{low})^2\bigr) |A| |B|`,
  hypotheses: [...STANDARD_HYPOTHESES, 'C is the product of the operands before their conversion.'],
  repair: BOTH_ROUNDINGS,
  ...anyOperands,
  extremal: () =>
    sixUnits(H, S, 4).flatMap((unit) =>
      // Entries on a midpoint, and just under the next number.
      [1 + 2 ** -11, 1 + 2 ** -10 - 2 ** -23].map((entry) =>
        dotProduct(
          vectorOf(4, () => entry),
          vectorOf(4, () => entry),
          unit,
        ),
      ),
    ),
  measure(input, computed, ref) {
    const constant = withConversion(input.unit, accumulation(input.unit, blockCount(input), input.A.cols));
    return [productError(input, computed, ref, constant)];
  },
  mutants: [truncates('u_low'), losesBits(1, 'u_low')],
});
