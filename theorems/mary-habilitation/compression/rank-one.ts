/** Section 6.7: the optimal quantization of a rank-one matrix. */
import { breakpoints, quantizeRankOne } from '../../../src/algorithms/quantization/rank-one.js';
import { Arithmetic, largestMagnitude } from '../../../src/arithmetic/arithmetic.js';
import { binadeOf } from '../../../src/arithmetic/bits.js';
import { normalVector } from '../../../src/generators/random-matrices.js';
import { plainDot, range, vectorOf } from '../../../src/matrix/vector.js';
import type { Enclosure } from '../../../src/reference/enclosure.js';
import type { Oracle } from '../../../src/reference/oracle.js';
import type { Real } from '../../../src/reference/real.js';
import { assume, atMost, type Check, satisfied } from '../../../src/verify/checks.js';
import { defineClaim } from '../../../src/verify/claim.js';
import { truncates } from '../../../src/verify/mutants.js';
import { source } from '../source.js';

export interface Pair {
  readonly x: Float64Array;
  readonly y: Float64Array;
}

interface RankOneCase extends Pair {
  readonly t: number;
}

/** The search is steered in fp64, so it may take the wrong one of two errors that differ by this much of ‖x yᵀ‖F². */
const STEERING = 2 ** -48;

export const STEERED_IN_FP64 =
  'Squared errors within 2⁻⁴⁸ of the squared norm count as equal, since fp64 steers the search.';

export function outer(ref: Oracle, { x, y }: Pair): Enclosure {
  return ref.of(x).times(ref.of(y).transpose());
}

export function assumeModerate(...arrays: readonly Float64Array[]): void {
  const isModerate = (entry: number): boolean => entry === 0 || (Math.abs(entry) > 1e-50 && Math.abs(entry) < 1e50);
  assume(
    arrays.every((array) => array.every(isModerate)),
    'an entry is beyond 10^±50',
  );
}

export function hasBits(t: number, ...arrays: readonly Float64Array[]): Check {
  const fp = new Arithmetic(`p${t}`);
  const fit = arrays.every((array) => array.every((entry) => fp.round(entry) === entry));
  return satisfied(`the entries have ${t} bits`, fit);
}

/** ‖exact − ours‖F² ≤ ‖exact − rival‖F², up to the steering. */
export function noWorseThan(label: string, exact: Enclosure, ours: Enclosure, rival: Enclosure): Check {
  const [scale, error] = [exact.sumOfSquares(), (other: Enclosure): Real => exact.minus(other).sumOfSquares()];
  return atMost(label, error(ours), error(rival).plus(scale.times(STEERING)), { relativeTo: scale });
}

/**
 * The best pair found without any scaling λ. The largest entry of x̂ runs over one binade, and each other entry over 0
 * and five binades. Given x̂, the squared error is a parabola in each ŷ_j, so the number nearest to its vertex is best.
 */
export function bruteForce({ x, y }: Pair, t: number): Pair {
  const fp = new Arithmetic(`p${t}`);
  const lead = x.findIndex((entry) => Math.abs(entry) === largestMagnitude(x));
  const binade = (entry: number, shift: number): number[] =>
    range(2 ** (t - 1)).map((k) => Math.sign(entry) * binadeOf(entry) * 2 ** shift * (1 + k * 2 ** (1 - t)));
  const choices = Array.from(x, (entry, i) =>
    i === lead || entry === 0 ? binade(entry, 0) : [0, ...range(5, -2).flatMap((shift) => binade(entry, shift))],
  );
  let [best, least] = [{ x: x.map(() => 0), y: y.map(() => 0) } as Pair, Infinity];
  const xHat = new Float64Array(x.length);
  const tryFrom = (i: number): void => {
    for (const choice of choices[i] ?? []) {
      xHat[i] = choice;
      tryFrom(i + 1);
    }
    if (i < x.length) return;
    const yHat = fp.scaled(plainDot(x, xHat) / plainDot(xHat, xHat) || 0, y);
    const error = x.reduce((sum, xi, k) => y.reduce((s, yj, j) => s + (xi * yj - xHat[k] * yHat[j]) ** 2, sum), 0);
    if (error < least) [best, least] = [{ x: xHat.slice(), y: yHat }, error];
  };
  tryFrom(0);
  return best;
}

export const theorem65 = defineClaim({
  id: 'mary-habilitation/thm-6.5',
  title: 'The best quantization of x yᵀ rounds scaled copies of x and y',
  kind: 'identity',
  source,
  where: 'Theorem 6.5 and Algorithm 6.8',
  statement: String.raw`\min_{\widehat x, \widehat y \in \mathbb F_t} \|x y^T - \widehat x \widehat y^T\|_F \text{ is attained at } \widehat x = \mathrm{fl}(\lambda x),\ \widehat y = \mathrm{fl}(\mu y),\ 1 < \lambda < 2,\ \mu = x^T \widehat x / \|\widehat x\|_2^2; \text{ there are at most } m 2^t \text{ breakpoints}`,
  hypotheses: ['x and y are not zero, and the exponent is unbounded.', STEERED_IN_FP64],
  generate(draw): RankOneCase {
    const [t, m, n] = [draw.integer(2, 4), draw.integer(1, 3), draw.size(4)];
    const [ties, random] = [draw.boolean(), draw.random()];
    const vector = (length: number): Float64Array =>
      ties ? vectorOf(length, () => random.sign() * random.integer(1, 2 ** (t + 1))) : normalVector(random, length);
    return { t, x: vector(m), y: vector(n) };
  },
  cases: 60,
  run({ t, x, y }, machine) {
    assumeModerate(x, y);
    assume(largestMagnitude(x) > 0 && largestMagnitude(y) > 0, 'a vector is zero');
    return quantizeRankOne(x, y, machine.arithmetic('t', `p${t}`));
  },
  plot: { axis: 'bits t', x: ({ t }) => t, series: ({ x }) => `m = ${x.length}` },
  extremal: () => [
    // Neither vector has 2 bits, but their product is that of two vectors that do.
    { t: 2, x: Float64Array.of(1.25, 1.875), y: Float64Array.of(0.8, 1.2) },
    { t: 3, x: Float64Array.of(1.125, 1.375, 0), y: Float64Array.of(1.625, -1.875) },
  ],
  measure(input, result, ref) {
    const { t, x } = input;
    return [
      hasBits(t, result.x, result.y),
      satisfied('1 < λ < 2', result.lambda > 1 && result.lambda < 2),
      satisfied('at most m 2ᵗ breakpoints', breakpoints(x, t).length <= x.length * 2 ** t),
      noWorseThan('against brute force', outer(ref, input), outer(ref, result), outer(ref, bruteForce(input, t))),
    ];
  },
  mutants: [
    {
      name: 'μ = 1 / λ',
      run({ t, x, y }, machine) {
        const fp = machine.arithmetic('t', `p${t}`);
        const result = quantizeRankOne(x, y, fp);
        return { ...result, y: fp.divided(y, result.lambda) };
      },
    },
    truncates(),
  ],
});
