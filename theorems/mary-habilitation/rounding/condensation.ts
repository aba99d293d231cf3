/** Section 4.3: Condense & Distill. */
import { distill } from '../../../src/algorithms/summation/compensated.js';
import { condense, slotOf } from '../../../src/algorithms/summation/condense.js';
import { exponentOf } from '../../../src/arithmetic/bits.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { allFinite, vectorOf } from '../../../src/matrix/vector.js';
import type { Enclosure } from '../../../src/reference/enclosure.js';
import { roundoffOf } from '../../../src/reference/real.js';
import { assume, atMost, equal, satisfied } from '../../../src/verify/checks.js';
import { defineClaim } from '../../../src/verify/claim.js';
import type { Machine } from '../../../src/verify/machine.js';
import { losesBits } from '../../../src/verify/mutants.js';
import { B, D, H, namesOf, S, UNBOUNDED_EXPONENT, vectorStoredIn } from '../../common/formats.js';
import { source } from '../source.js';

interface SumCase {
  readonly format: string;
  readonly x: Float64Array;
}

interface Condensed {
  readonly survivors: Float64Array;
  readonly sum: number;
}

function run({ format, x }: SumCase, machine: Machine, slotFor: typeof slotOf = slotOf): Condensed {
  assume(allFinite(x), 'a term is beyond the range of the format');
  const fp = machine.arithmetic('u', format);
  const survivors = condense(x, fp, slotFor);
  return { survivors, sum: distill(survivors, fp) };
}

export const theorem44 = defineClaim({
  id: 'mary-habilitation/thm-4.4',
  title: 'Numbers with the same sign, exponent and last bit add exactly',
  kind: 'identity',
  source,
  where: 'Theorem 4.4',
  statement: String.raw`\mathrm{fl}(x + y) = x + y; \text{ so condensation keeps } s = \textstyle\sum_i x_i \text{ and leaves at most 4 terms for each exponent, and distillation gives } |\widehat s - s| \le 2 u |\widehat s|`,
  hypotheses: ['The base is 2.', 'x and y have the same sign, exponent and last significand bit.', 'No overflow.'],
  generate(draw): SumCase {
    const [format, n, binades] = [draw.pick([H, B, S, D, 'fp16']), draw.size(300), draw.integer(0, 24)];
    const [cancels, random] = [draw.boolean(), draw.random()];
    const x = vectorOf(n, () => random.normal() * 2 ** -random.integer(0, binades));
    // Every term but the first meets its negative, so the sum is ill conditioned.
    return { format, x: cancels ? Float64Array.of(...x, ...x.subarray(1).map((term) => -term)) : x };
  },
  prepare: ({ format, x }) => ({ format, x: vectorStoredIn(format, x) }),
  fromMatrix: (A) => [H, S, D].map((format) => ({ format, x: A.data.filter((a) => a !== 0) })),
  matrixTreatment: `The sum of all entries. ${UNBOUNDED_EXPONENT}`,
  run: (input, machine) => run(input, machine),
  plot: { axis: 'terms n', x: ({ x }) => x.length, series: ({ format }) => namesOf(format) },
  extremal: () => [
    { format: H, x: Float64Array.of(1, 1 + 2 ** -10) },
    { format: H, x: vectorOf(2048, (k) => (k < 1024 ? 1 + k / 1024 : -k / 2048)) },
    { format: 'fp16', x: vectorOf(1200, (k) => k * 2 ** -24) },
  ],
  measure({ format, x }, { survivors, sum }, ref) {
    const total = (terms: Float64Array): Enclosure => ref.of(Matrix.build(1, terms.length, () => 1)).times(terms);
    const [s, exponents] = [total(x), Array.from(survivors, exponentOf).sort((a, b) => a - b)];
    return [
      equal('the survivors have the same sum', total(survivors), s),
      satisfied(
        'at most 4 survivors share an exponent',
        exponents.every((e, k) => e !== exponents[k + 4]),
      ),
      atMost('|ŝ − s|', s.minus(Float64Array.of(sum)).normMax(), roundoffOf(format).times(2, Math.abs(sum))),
    ];
  },
  mutants: [
    {
      name: 'the slots ignore the last bit',
      run: (input, machine) => run(input, machine, (x, format) => slotOf(x, format) >> 1),
    },
    losesBits(1),
  ],
});
