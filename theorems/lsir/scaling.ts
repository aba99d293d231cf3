/** Björck's scaling of the augmented matrix. */
import { augmentedMatrix, optimalAlpha } from '../../src/algorithms/least-squares/augmented.js';
import { drawRandsvd } from '../../src/generators/families.js';
import { Matrix } from '../../src/matrix/matrix.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import { type Real, real } from '../../src/reference/real.js';
import { svd } from '../../src/reference/svd.js';
import { assume, atMost, satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import { assumeSmall, assumeTall, source } from './problems.js';

function kappa2(M: Enclosure): Real {
  const sigma = M.singularValues();
  assume(sigma[sigma.length - 1].lower.gt(0), 'a matrix is singular, or too nearly so');
  return sigma[0].over(sigma[sigma.length - 1]);
}

/** diag(1, σ), with zero rows below. */
function twoColumns(rows: number, sigma: number): { A: Matrix } {
  return { A: Matrix.identity(rows, 2).map((a, _, j) => (j === 0 ? a : a * sigma)) };
}

export const equation25 = defineClaim({
  id: 'lsir/eq-2.5',
  title: 'The best scaling makes the augmented matrix as well conditioned as A',
  kind: 'rigorous',
  source,
  where: '(2.5) and (2.6)',
  statement: String.raw`\sqrt2\, \kappa_2(A) \le \min_\alpha \kappa_2(\widetilde A_\alpha) = \tfrac12 + \sqrt{\tfrac14 + 2 \kappa_2(A)^2} \le 2 \kappa_2(A), \quad \max_\alpha \kappa_2(\widetilde A_\alpha) > \kappa_2(A)^2, \quad \text{with the minimum at } \alpha = \sigma_{\min}(A) / \sqrt2`,
  hypotheses: [
    'm > n.',
    'κ₂(A) ≤ 1e5, so that every singular value is enclosed tightly.',
    'α is a double, so the closed form is compared to 6 digits. At κ₂(A) = 1 the upper bound is attained, and cannot be decided.',
  ],
  repair: 'A must have more rows than columns. The closed form is ours.',
  cases: 20,
  generate(draw) {
    const n = draw.size(4, 2);
    return { A: drawRandsvd(draw, n + draw.size(4), n, 1e5) };
  },
  fromMatrix(A) {
    assumeTall(A);
    assumeSmall(A);
    return [{ A }];
  },
  run({ A }) {
    assume(A.rows >= A.cols, 'A has too few rows');
    return optimalAlpha(A);
  },
  plot: { axis: 'rows m', x: ({ A }) => A.rows, series: () => 'optimal α' },
  extremal: () => [twoColumns(3, 1 - 2 ** -20), twoColumns(3, 2e-5)],
  measure({ A }, alpha, ref) {
    assume(A.rows > A.cols, 'A has no more rows than columns');
    const kappa = kappa2(ref.of(A));
    assume(kappa.atMost(1e5), 'κ₂(A) > 1e5');
    const at = (scale: number): Real => kappa2(ref.of(augmentedMatrix(A, scale)));
    const [best, closedForm] = [at(alpha), kappa.pow(2).times(2).plus(0.25).sqrt().plus(0.5)];
    return [
      atMost('√2 κ₂(A)', real(2).sqrt().times(kappa), best),
      atMost('κ₂(K)', best, kappa.times(2)),
      satisfied('the closed form', best.minus(closedForm).abs().atMost(closedForm.times(1e-6))),
      satisfied('no nearby α is better', best.atMost(at(alpha * 1.01)) && best.atMost(at(alpha / 1.01))),
      satisfied('α = ‖A‖₂ gives more than κ₂(A)²', kappa.pow(2).lessThan(at(ref.of(A).norm2().toNumber()))),
    ];
  },
  mutants: [
    { name: 'α comes from σ_max', run: ({ A }) => svd(A).sigma[0] / Math.SQRT2 },
    { name: 'α is σ_min itself', run: ({ A }) => optimalAlpha(A) * Math.SQRT2 },
  ],
  errata: [
    {
      name: 'square',
      stated: String.raw`\sqrt2\, \kappa_2(A) \le \min_\alpha \kappa_2(\widetilde A_\alpha) \text{ for } m \ge n`,
      explanation:
        'The paper quotes the bound from Björck, and admits m = n. For a square A the augmented matrix lacks the eigenvalue α, and its condition number tends to κ₂(A) as α tends to 0. For diag(1, 0.1) and α = 1e-4 it is 10.006, below 14.14.',
      repair: 'Require m > n.',
      counterexample: () => twoColumns(2, 0.1),
      measure: ({ A }, _, ref) => [
        atMost(
          '√2 κ₂(A)',
          real(2)
            .sqrt()
            .times(kappa2(ref.of(A))),
          kappa2(ref.of(augmentedMatrix(A, 1e-4))),
        ),
      ],
    },
  ],
});
