import { blockProduct } from '../../src/algorithms/dense/block-fma.js';
import { uniformMatrix } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { range } from '../../src/matrix/vector.js';
import { compounded, probabilisticGamma, real } from '../../src/reference/real.js';
import { FALSE_ALARM, failureRate } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import { truncates } from '../../src/verify/mutants.js';
import { H, S } from '../common/formats.js';
import { blockCount, lowOperands, type ProductCase, productError, tiesAfterOne } from './products.js';
import { build, effectiveRoundoff, MODES, roundoffsOf, sixUnits, source } from './unit.js';

const TRIALS = 16;
const LAMBDA = 6;

export const equation36 = defineClaim({
  id: 'block-fma/eq-3.6-prob',
  title: 'With zero-mean rounding errors, n and q become their square roots',
  kind: 'probabilistic',
  test: `Each inner product is repeated ${TRIALS} times under stochastic rounding, with λ = ${LAMBDA}. The count of trials outside the bound has a false-alarm probability of ${FALSE_ALARM}.`,
  source,
  where: 'the remark after (3.6)',
  statement: String.raw`\Pr\Bigl[\,|s - \widehat s| > \bigl((1 + \gamma^\lambda_q(2\tilde u))(1 + \gamma^\lambda_n(2\bar u)) - 1\bigr) |x|^T |y|\,\Bigr] \le 4 n e^{-\lambda^2/2}, \quad \gamma^\lambda_k(u) = \exp\Bigl(\frac{\lambda \sqrt k u + k u^2}{1 - u}\Bigr) - 1`,
  hypotheses: [
    'Rounding errors have mean zero given the earlier ones. Stochastic rounding ensures this, and doubles u.',
    'x and y are given in u_low; Theorem 3.2 adds their conversion.',
    'No underflow and no overflow.',
  ],
  repair: "The paper gives neither constant nor probability. We take those of Theorem 3.1 of Mary's habilitation.",
  ...lowOperands,
  fromMatrix: undefined,
  cases: 10,
  generate(draw): ProductCase {
    const unit = draw.pick(sixUnits(H, S, 4).filter(({ inner }) => inner === S));
    const [n, random, least] = [draw.size(2000), draw.random(), draw.pick([0, -1])];
    return { A: uniformMatrix(random, 1, n, least), B: uniformMatrix(random, n, 1, least), unit };
  },
  run({ A, B, unit }, machine) {
    const built = build(unit, machine, 'stochastic');
    return range(TRIALS).map(() => blockProduct(A, B, built));
  },
  extremal() {
    const ties = tiesAfterOne(MODES.TC32, 1024);
    // Terms of 1.5 u: a truncating sum loses all of them.
    return [ties, { ...ties, B: Matrix.build(1024, 1, (k) => (k === 0 ? 1 : 1.5)) }];
  },
  measure(input, results, ref) {
    const n = input.A.cols;
    const constant = compounded(
      probabilisticGamma(blockCount(input), effectiveRoundoff(input.unit).times(2), LAMBDA),
      probabilisticGamma(n, 2 * roundoffsOf(input.unit).bar, LAMBDA),
    );
    const trials = results.map((computed) => productError(input, computed, ref, constant));
    const failures = trials.filter(({ holds }) => !holds).length;
    const probability = real(-(LAMBDA ** 2) / 2)
      .exp()
      .times(4 * n);
    const worst = trials.reduce((a, b) => ((b.ratio ?? 0) > (a.ratio ?? 0) ? b : a));
    // The worst trial is shown beside the bound, but only the count decides.
    return [
      { ...worst, ...{ holds: true, label: `worst of ${TRIALS} trials` } },
      failureRate('|s − ŝ|', failures, TRIALS, probability),
    ];
  },
  mutants: [truncates('ū', 'u_FMA')],
});
