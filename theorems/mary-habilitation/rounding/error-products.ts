/** Products of factors 1 + δ, which a chain of rounded multiplications makes: Theorems 2.2 and 3.1. */
import type { Arithmetic } from '../../../src/arithmetic/arithmetic.js';
import { unitRoundoff } from '../../../src/arithmetic/format.js';
import type { Draw } from '../../../src/generators/draw.js';
import { range, vectorOf } from '../../../src/matrix/vector.js';
import { gamma, probabilisticGamma, type Real, real, roundoffOf } from '../../../src/reference/real.js';
import { assume, atMost, FALSE_ALARM } from '../../../src/verify/checks.js';
import { defineClaim, type Experiment } from '../../../src/verify/claim.js';
import { losesBits, truncates } from '../../../src/verify/mutants.js';
import { B, H, namesOf, S } from '../../common/formats.js';
import { source } from '../source.js';
import { gaussianTail, rarelyExceeds } from './frequency.js';
import { IN_RANGE } from './hypotheses.js';
import { roundsInstead } from './modes.js';

/** The errors of the numerator have ρ = 1, and those of the denominator ρ = −1. */
interface Quotient {
  readonly format: string;
  readonly numerator: Float64Array;
  readonly denominator: Float64Array;
}

const factorCount = ({ numerator, denominator }: Quotient): number => numerator.length + denominator.length;

const plot: Experiment<Quotient, unknown>['plot'] = {
  axis: 'roundings n',
  x: factorCount,
  series: ({ format }) => namesOf(format),
};

function drawQuotient(draw: Draw, most: number): Quotient {
  const [format, n] = [draw.pick([H, B, S]), draw.size(most)];
  const [below, spread, random] = [draw.integer(0, n), draw.pick([0.25, 2 * unitRoundoff(format)]), draw.random()];
  const factors = (count: number): Float64Array => vectorOf(count, () => 1 + spread * random.uniform(-0.5, 1));
  return { format, numerator: factors(n - below), denominator: factors(below) };
}

/** Factors 1 + u, each of which lands halfway between 1 and the next number. */
function ties(format: string, above: number, below: number): Quotient {
  const factors = (count: number): Float64Array => vectorOf(count, () => 1 + unitRoundoff(format));
  return { format, numerator: factors(above), denominator: factors(below) };
}

function multiplyOut({ numerator, denominator }: Quotient, fp: Arithmetic): number[] {
  assume(!numerator.includes(0) && !denominator.includes(0), 'a factor is zero');
  return [numerator, denominator].map((factors) => factors.reduce((product, x) => fp.mul(product, x), 1));
}

/** |θ_n| of each computed pair of products. */
function thetas({ numerator, denominator }: Quotient, computed: readonly number[][]): Real[] {
  const [p, q] = [real(1).times(...numerator), real(1).times(...denominator)];
  return computed.map(([pHat, qHat]) => q.times(pHat).over(p.times(qHat)).minus(1).abs());
}

export const theorem22 = defineClaim({
  id: 'mary-habilitation/thm-2.2',
  title: 'n rounding errors compound to at most γₙ',
  kind: 'rigorous',
  source,
  where: 'Theorem 2.2',
  statement: String.raw`\Bigl|\prod_{i=1}^n (1 + \delta_i)^{\rho_i} - 1\Bigr| \le \gamma_n = \frac{n u}{1 - n u}, \quad \rho_i = \pm 1`,
  hypotheses: [
    '|δᵢ| ≤ u and n u < 1. Here the δᵢ are the errors of the products in a numerator and in a denominator.',
    IN_RANGE,
  ],
  generate: (draw) => drawQuotient(draw, 60),
  run: (input, machine) => multiplyOut(input, machine.arithmetic('u', input.format)),
  plot,
  extremal: () => [ties(S, 0, 1), ties(S, 64, 0), ties(H, 0, 64), ties(B, 0, 8), nearlyNext(H, 16)],
  measure: (input, computed) => [
    atMost('|θₙ|', thetas(input, [computed])[0], gamma(factorCount(input), roundoffOf(input.format))),
  ],
  mutants: [truncates(), losesBits(1)],
});

/** Factors just under the number that follows 1. */
function nearlyNext(format: string, n: number): Quotient {
  return { ...ties(format, 0, 0), numerator: vectorOf(n, () => 1 + 1.875 * unitRoundoff(format)) };
}

const TRIALS = 64;

export const theorem31 = defineClaim({
  id: 'mary-habilitation/thm-3.1',
  title: 'n rounding errors of mean zero compound to about λ √n u',
  kind: 'probabilistic',
  test: `Each product is repeated ${TRIALS} times under stochastic rounding, for λ = 2, 3 and 5. Each count of trials outside the bound has a false-alarm probability of ${FALSE_ALARM}.`,
  source,
  where: 'Theorem 3.1',
  statement: String.raw`\Pr\Bigl[\,\Bigl|\prod_{i=1}^n (1 + \delta_i)^{\rho_i} - 1\Bigr| > \exp\Bigl(\frac{\lambda \sqrt n u + n u^2}{1 - u}\Bigr) - 1\Bigr] \le 2 e^{-\lambda^2/2}`,
  hypotheses: [
    'Each δᵢ has mean zero given the earlier ones, as under stochastic rounding.',
    'Stochastic rounding lets |δᵢ| reach 2u, yet u is not doubled. Given the past, the two values of log(1 + δᵢ) are at most 2u apart and their mean is within u² / 2 of zero, so the Azuma–Hoeffding inequality gives this bound and this probability.',
    IN_RANGE,
  ],
  generate: (draw) => drawQuotient(draw, 200),
  cases: 12,
  run(input, machine) {
    const fp = machine.arithmetic('u', input.format, 'stochastic');
    return range(TRIALS).map(() => multiplyOut(input, fp));
  },
  plot,
  extremal: () => [ties(S, 256, 0), ties(H, 0, 64)],
  measure(input, trials) {
    const errors = thetas(input, trials);
    return [2, 3, 5].map((lambda) => {
      const bound = probabilisticGamma(factorCount(input), roundoffOf(input.format), lambda);
      return rarelyExceeds(`|θₙ| for λ = ${lambda}`, errors, bound, gaussianTail(lambda).times(2));
    });
  },
  mutants: [roundsInstead('nearest-even', 'rounds to nearest, and stagnates'), truncates()],
});
