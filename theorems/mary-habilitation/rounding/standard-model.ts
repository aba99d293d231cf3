/** Section 2.1: the error of one rounding. */
import { Arithmetic } from '../../../src/arithmetic/arithmetic.js';
import { formatOf, largestValue, smallestNormal, unitRoundoff } from '../../../src/arithmetic/format.js';
import { range, vectorOf } from '../../../src/matrix/vector.js';
import { roundoffOf } from '../../../src/reference/real.js';
import { assume, entrywise } from '../../../src/verify/checks.js';
import { defineClaim } from '../../../src/verify/claim.js';
import { losesBits, truncates } from '../../../src/verify/mutants.js';
import { source } from '../source.js';

const OPERATIONS = ['round', 'add', 'sub', 'mul', 'div'] as const;
const NARROW_FORMATS = ['e2m1', 'e3m2', 'e2m3', 'e5m2', 'e4m3'];

interface OperationCase {
  readonly format: string;
  readonly operation: (typeof OPERATIONS)[number];
  readonly x: Float64Array;
  readonly y: Float64Array;
}

/** The pairs whose result lies in the normal range. */
function inRange(format: string, operation: OperationCase['operation'], pairs: readonly number[][]): OperationCase {
  const [fp64, least, most] = [new Arithmetic('fp64'), smallestNormal(format), largestValue(format)];
  const kept = pairs.filter(([x, y]) => {
    const size = Math.abs(fp64[operation](x, y));
    return size >= least && size <= most;
  });
  const [x, y] = [0, 1].map((side) => vectorOf(kept.length, (k) => kept[k][side]));
  return { format, operation, x, y };
}

/** Every operation on every pair of positive normal numbers. */
function exhaustive(format: string): OperationCase[] {
  const { precision, emin, emax } = formatOf(format);
  const count = 2 ** (precision - 1);
  const values = range(emax - emin + 1, emin)
    .flatMap((e) => range(count).map((k) => (1 + k / count) * 2 ** e))
    .filter((x) => x <= largestValue(format));
  const pairs = values.flatMap((x) => values.map((y) => [x, y]));
  return OPERATIONS.slice(1).map((operation) => inRange(format, operation, pairs));
}

/** The first midpoint above 1, the doubles next to it, and one just under the next number of the format. */
function nearMidpoint(format: string): OperationCase {
  const u = unitRoundoff(format);
  const pairs = [u, u - Number.EPSILON, u + Number.EPSILON, 2 * u - Number.EPSILON].map((excess) => [1 + excess, 1]);
  return inRange(format, 'round', pairs);
}

export const theorem21 = defineClaim({
  id: 'mary-habilitation/thm-2.1',
  title: 'Rounding to nearest has a relative error of at most u',
  kind: 'rigorous',
  source,
  where: 'Theorem 2.1 and Model 2.1',
  statement: String.raw`|\mathrm{fl}(z) - z| \le u |z| \text{ for } z = x \text{ and } z = x \mathbin{\mathrm{op}} y, \quad \mathrm{op} \in \{+, -, \times, \div\}`,
  hypotheses: ['Rounding is to nearest.', 'z lies in the normal range of the format.'],
  generate(draw): OperationCase {
    const format = draw.pick(['fp16', 'bf16', 'fp32', 'fp64', ...NARROW_FORMATS]);
    const [operation, count, random] = [draw.pick(OPERATIONS), draw.size(60), draw.random()];
    const [fp, { emin, emax }] = [new Arithmetic(format), formatOf(format)];
    const operand = (): number => {
      const x = random.sign() * 2 ** random.uniform(Math.max(emin, -6), Math.min(emax, 6));
      return operation === 'round' ? x : fp.round(x);
    };
    const pairs = range(count).map(() => [operand(), operand()]);
    return inRange(format, operation, pairs);
  },
  run({ format, operation, x, y }, machine) {
    assume(operation !== 'div' || !y.includes(0), 'a division by zero');
    const fp = machine.arithmetic('u', format);
    return x.map((entry, k) => fp[operation](entry, y[k]));
  },
  plot: { axis: 'precision t', x: ({ format }) => formatOf(format).precision, series: ({ operation }) => operation },
  extremal: () => [
    ...['fp32', 'fp16', 'bf16', ...NARROW_FORMATS].map(nearMidpoint),
    inRange('fp64', 'add', [[1, unitRoundoff('fp64')]]),
    ...NARROW_FORMATS.flatMap(exhaustive),
  ],
  measure({ format, operation, x, y }, computed, ref) {
    const [X, Z] = [ref.of(x), ref.of(computed)];
    // Both sides of the bound on a quotient are multiplied by |y|.
    const [exact, rounded] = {
      round: () => [X, Z],
      add: () => [X.plus(y), Z],
      sub: () => [X.minus(y), Z],
      mul: () => [X.entrywiseTimes(y), Z],
      div: () => [X, Z.entrywiseTimes(y)],
    }[operation]();
    return [entrywise('|fl(z) − z|', rounded.minus(exact), exact.abs(), roundoffOf(format))];
  },
  mutants: [truncates(), losesBits(1)],
});
