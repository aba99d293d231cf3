/** Section 3.3: sums of random data. */
import { nodeSums, recursiveTree } from '../../../src/algorithms/summation/tree.js';
import { largestMagnitude } from '../../../src/arithmetic/arithmetic.js';
import { unitRoundoff } from '../../../src/arithmetic/format.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { range, vectorOf } from '../../../src/matrix/vector.js';
import { probabilisticGamma, type Real, real, roundoffOf } from '../../../src/reference/real.js';
import { assume, FALSE_ALARM, satisfied } from '../../../src/verify/checks.js';
import { defineClaim } from '../../../src/verify/claim.js';
import type { Machine } from '../../../src/verify/machine.js';
import { truncates } from '../../../src/verify/mutants.js';
import { H, namesOf, S } from '../../common/formats.js';
import { source } from '../source.js';
import { gaussianTail, rarelyExceeds } from './frequency.js';

const TRIALS = 8;
const LAMBDA = 6;

/** n terms, uniform on the multiples of u from `least` to 1. They are numbers of the format, and C_x = 1. */
interface RandomSum {
  readonly format: string;
  readonly n: number;
  readonly least: number;
}

interface Trials {
  /** The terms of a trial in each row. */
  readonly X: Matrix;
  readonly sums: Float64Array;
  readonly largestPartialSums: readonly number[];
}

function run(
  { format, n, least }: RandomSum,
  machine: Machine,
  arrange = (x: Float64Array): Float64Array => x,
): Trials {
  const [fp, u, tree] = [machine.arithmetic('u', format, 'stochastic'), unitRoundoff(format), recursiveTree(n)];
  const X = Matrix.build(TRIALS, n, () => u * machine.random.integer(least / u, 1 / u));
  const nodes = range(TRIALS).map((i) => nodeSums(arrange(X.row(i)), tree, fp));
  return { X, sums: vectorOf(TRIALS, (i) => nodes[i][2 * n - 2]), largestPartialSums: nodes.map(largestMagnitude) };
}

/** |μ_x| and μ_|x|. */
function moments({ format, least }: RandomSum): [Real, Real] {
  const [u, a] = [roundoffOf(format), real(-least)];
  const magnitudes = a.times(a.plus(u)).plus(u.plus(1));
  return [real(1).minus(a).over(2), magnitudes.over(a.plus(1).plus(u).times(2))];
}

export const theorem33 = defineClaim({
  id: 'mary-habilitation/thm-3.3',
  title: 'The backward error of a sum of zero-mean data does not grow with n',
  kind: 'probabilistic',
  test: `${TRIALS} sums of fresh data are rounded stochastically, with λ = ${LAMBDA}. The factor 1 + γ̃ₙ(λ) of Theorem 3.1 stands in for the O(u²) term. The bound |μₓ| n + λ Cₓ √n on the partial sums, on which the theorem rests, is tested too. Each count of trials outside a bound has a false-alarm probability of ${FALSE_ALARM}.`,
  source,
  where: 'Theorem 3.3',
  statement: String.raw`\Pr\Bigl[\frac{|\widehat s - s|}{\sum_j |x_j|} > \frac{2}{\mu_{|x|}} \bigl(\lambda |\mu_x| \sqrt n + \lambda^2 C_x\bigr) u + O(u^2)\Bigr] \le 2 (n + 1) e^{-\lambda^2/2}`,
  hypotheses: [
    'The terms are independent, with mean μₓ, mean magnitude μ_|x| and |xⱼ| ≤ Cₓ, and are summed recursively.',
    'μ_|x| √n ≥ 2 λ Cₓ.',
    'Rounding errors have mean zero given the data and the earlier errors.',
    'Stochastic rounding lets a relative error reach 2u, yet u is not doubled. Its two outcomes are at most 2u apart, and the Azuma–Hoeffding inequality needs only that width.',
  ],
  generate: (draw): RandomSum => ({
    format: draw.pick([H, S]),
    n: draw.size(1500, 850),
    least: draw.pick([-1, -0.5, 0]),
  }),
  cases: 8,
  run: (input, machine) => run(input, machine),
  plot: { axis: 'terms n', x: ({ n }) => n, series: ({ format, least }) => `${namesOf(format)}, [${least}, 1]` },
  extremal: () => [
    { format: S, n: 2500, least: -1 },
    { format: S, n: 3000, least: 0 },
  ],
  measure(input, { X, sums, largestPartialSums }, ref) {
    const [{ n }, u, [mean, meanMagnitude]] = [input, roundoffOf(input.format), moments(input)];
    const root = real(n).sqrt();
    assume(real(2 * LAMBDA).atMost(meanMagnitude.times(root)), 'n is too small for λ');
    const ones = vectorOf(n, () => 1);
    const [errors, scales] = [ref.of(X).times(ones).minus(sums), ref.of(X).abs().times(ones)];
    const backwardErrors = range(TRIALS).map((i) => errors.entry(i).abs().over(scales.entry(i)));
    const allowance = probabilisticGamma(n, u, LAMBDA).plus(1);
    const bound = mean.times(root).plus(LAMBDA).times(2, LAMBDA, u, allowance).over(meanMagnitude);
    const partialSumBound = mean.times(root).plus(LAMBDA).times(root, allowance);
    const probability = gaussianTail(LAMBDA).times(2, n + 1);
    const partialSums = rarelyExceeds('partial sums', largestPartialSums.map(real), partialSumBound, probability);
    return [
      rarelyExceeds('backward error', backwardErrors, bound, probability),
      satisfied('the partial sums are rarely larger than their bound', partialSums.holds),
    ];
  },
  mutants: [
    { name: 'the data are sorted first', run: (input, machine) => run(input, machine, (x) => x.toSorted()) },
    truncates(),
  ],
});
