/** Section 3.4: the accuracy of an inner product, estimated by perturbing its input. */
import { type Estimate, perturbedDot } from '../../../src/algorithms/summation/input-perturbation.js';
import { unitRoundoff } from '../../../src/arithmetic/format.js';
import { Matrix } from '../../../src/matrix/matrix.js';
import { range, vectorOf } from '../../../src/matrix/vector.js';
import { type Real, real } from '../../../src/reference/real.js';
import { FALSE_ALARM, failureRate } from '../../../src/verify/checks.js';
import { defineClaim } from '../../../src/verify/claim.js';
import type { Machine } from '../../../src/verify/machine.js';
import { D, S } from '../../common/formats.js';
import { source } from '../source.js';
import { IN_RANGE, NEAREST } from './hypotheses.js';
import { absorbed, drawVectors, stored, type Vectors } from './inner-products.js';

const TRIALS = 120;

interface ValidationCase extends Vectors {
  /** An odd number of copies. */
  readonly d: number;
  /** δ / (n u). */
  readonly margin: number;
  readonly tau: number;
}

/** β = P(|T| ≤ τ) for Student's T with an even number ν of degrees of freedom, which has a closed form. */
function studentLevel(tau: number, nu: number): Real {
  const cosineSquared = real(nu).over(real(tau).pow(2).plus(nu));
  let [term, sum] = [real(1), real(1)];
  for (let k = 2; k < nu; k += 2) {
    term = term.times(cosineSquared, k - 1).over(k);
    sum = sum.plus(term);
  }
  return real(1).minus(cosineSquared).sqrt().times(sum);
}

/** `noise` gives the source of the ξ for one trial. */
function run(
  { format, x, y, d, margin }: ValidationCase,
  machine: Machine,
  noise: () => () => number = () => () => machine.random.normal(),
): Estimate[] {
  const [fp, delta] = [machine.arithmetic('u', format), margin * x.length * unitRoundoff(format)];
  return range(TRIALS).map(() => perturbedDot(x, y, fp, { copies: d, delta, normal: noise() }));
}

export const theorem34 = defineClaim({
  id: 'mary-habilitation/thm-3.4',
  title: 'Perturbed copies of the input give a confidence interval for an inner product',
  kind: 'probabilistic',
  test: `Each estimate is repeated ${TRIALS} times. The source leaves c open, and we take c = 1. If the theorem holds with that c, the count of intervals that miss xᵀy has a false-alarm probability of ${FALSE_ALARM}.`,
  source,
  where: 'Theorem 3.4',
  statement: String.raw`\Pr\bigl[\,|x^T y - \bar s| \le 2 \tau_\beta \varepsilon\,\bigr] \ge \beta \Bigl(1 - c \Bigl(\frac{n u}{\delta}\Bigr)^{(d-1)/2}\Bigr)`,
  hypotheses: [
    NEAREST,
    IN_RANGE,
    's̄ is the mean of d inner products with x ∘ (1 + δ ξ), for independent standard normal ξ, and ε is its standard error.',
    'τ_β is Student’s two-sided value at level β, with d − 1 degrees of freedom.',
  ],
  generate: (draw): ValidationCase => ({
    ...drawVectors(draw, [S, D], 40),
    d: draw.pick([3, 5, 7]),
    margin: draw.logUniform(1000, 8),
    tau: draw.uniform(5, 1),
  }),
  cases: 16,
  prepare: stored,
  run: (input, machine) => run(input, machine),
  plot: { axis: 'δ / (n u)', x: ({ margin }) => margin, series: ({ d }) => `d = ${d}` },
  extremal: () => [
    { ...absorbed(32), d: 3, margin: 8, tau: 4.3 },
    { ...absorbed(32), d: 7, margin: 4, tau: 0.5 },
  ],
  measure({ x, y, d, margin, tau }, estimates, ref) {
    const s = ref
      .of(new Matrix(1, x.length, x))
      .times(y)
      .entry(0);
    const misses = estimates.filter(({ mean, standardError }) =>
      real(standardError).times(2, tau).lessThan(s.minus(mean).abs()),
    );
    const coverage = studentLevel(tau, d - 1).times(real(1).minus(real(margin).pow((1 - d) / 2)));
    return [failureRate('|xᵀy − s̄| ≤ 2 τ ε', misses.length, TRIALS, real(1).minus(coverage))];
  },
  mutants: [
    {
      name: 'all copies share one ξ',
      run: (input, machine) =>
        run(input, machine, () => {
          const xi = vectorOf(input.x.length, () => machine.random.normal());
          let k = 0;
          return () => xi[k++ % xi.length];
        }),
    },
    {
      name: 'δ is a tenth of u',
      run: (input, machine) => run({ ...input, margin: 0.1 / input.x.length }, machine),
    },
  ],
});
