/** Section 3: the rigorous bounds on a matrix product. */
import { vectorOf } from '../../src/matrix/vector.js';
import { entrywise } from '../../src/verify/checks.js';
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
import { accumulation, drawUnit, MODES, STANDARD_HYPOTHESES, sixUnits, source, withConversion } from './unit.js';

export const theorem31 = defineClaim({
  id: 'block-fma/thm-3.1',
  title: 'Error of a block FMA product of low-precision operands',
  kind: 'rigorous',
  source,
  where: 'Theorem 3.1',
  statement: String.raw`|C - \widehat C| \le (\tilde\gamma_q + \bar\gamma_n + \tilde\gamma_q \bar\gamma_n) |A| |B|, \quad q = \lceil n / b \rceil`,
  hypotheses: [...STANDARD_HYPOTHESES, 'A and B are given in u_low.'],
  repair: 'Where u > u_FMA > ū, both roundings are counted: ũ = u + u_FMA + u u_FMA.',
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
        'The paper knowingly drops double rounding. An exact block whose result goes to 11 bits and then to 8 can land on a tie, and exceeds the bound.',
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
  where: '(3.4)',
  statement: String.raw`|s - \widehat s| \le (\tilde\gamma_q + \bar\gamma_{q+b-1} + \tilde\gamma_q \bar\gamma_{q+b-1}) |x|^T |y|`,
  hypotheses: [...STANDARD_HYPOTHESES, 'x and y are given in u_low.', 'Each block adds the partial sum last.'],
  repair: 'The right side has |x|ᵀ|y| in place of |xᵀy|.',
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
  errata: [
    {
      name: 'absolute-values',
      stated: String.raw`|s - \widehat s| \le (\tilde\gamma_q + \bar\gamma_{q+b-1} + \tilde\gamma_q \bar\gamma_{q+b-1}) |x^T y|`,
      explanation: 'No bound relative to |xᵀy| survives cancellation: 1 + 2⁻²⁵ − 1 gives 0 in fp32.',
      repair: 'Use |x|ᵀ|y|, as the rest of the section does.',
      counterexample: () =>
        dotProduct([1, 2 ** -12, 1, 0], [1, 2 ** -13, -1, 0], { ...MODES.TC32, order: 'products-first' }),
      measure(input, computed, ref) {
        const [q, exact] = [blockCount(input), ref.of(input.A).times(input.B)];
        return [
          entrywise('|s − ŝ|', exact.minus(computed), exact.abs(), accumulation(input.unit, q, q + input.unit.b - 1)),
        ];
      },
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
  repair: 'ũ is that of our Theorem 3.1.',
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
