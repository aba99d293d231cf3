/** Section 3: the eigenvalues and singular values of AM. */
import { nearProjector } from '../../src/generators/sparse-systems.js';
import { Matrix } from '../../src/matrix/matrix.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import { Real, real } from '../../src/reference/real.js';
import { atMost } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import { source, uncapped } from './inverses.js';
import { accurateInverses } from './norm-bounds.js';
import {
  leftForRight,
  MEASURED_EPSILON,
  residualLevel,
  STRUCTURAL_P,
  stopsEarly,
  stopsOnSquare,
} from './residual-level.js';

/** The same matrix about a midpoint of doubles, so that its powers stay short in the exact oracles. */
function inDoubles(X: Enclosure): Enclosure {
  const { lower, upper } = X.bounds();
  return X.oracle.of(X.approximate()).widened(upper.map((high, k) => high - lower[k]));
}

/** ‖X⁸‖₁^(1/8), which lies between the spectral radius and ‖X‖₁. */
function radiusBound(X: Enclosure): Real {
  let power = X;
  for (let squarings = 0; squarings < 3; squarings++) {
    const short = inDoubles(power);
    power = short.times(short);
  }
  return new Real(power.norm1().sqrt().sqrt().sqrt().upper);
}

/** √(‖X‖F⁴ − ‖X Xᵀ − Xᵀ X‖F² / 2), which is at least Σ |λ|² (Kress, de Vries and Wegmann). */
function eigenvalueSquaresBound(X: Enclosure): Real {
  const commutator = X.times(X.transpose()).minus(X.transpose().times(X));
  return new Real(X.sumOfSquares().pow(2).minus(commutator.sumOfSquares().over(2)).sqrt().upper);
}

export const theorem32 = defineClaim({
  id: 'spai/thm-3.2',
  title: 'The eigenvalues of AM cluster at 1',
  kind: 'rigorous',
  source,
  where: 'Theorem 3.2',
  statement: String.raw`|\lambda_k - 1| \le \sqrt p\, \varepsilon, \quad \sum_k |1 - \lambda_k|^2 \le n \varepsilon^2, \quad \Bigl| \frac{\lambda_\mathrm{max}}{\lambda_\mathrm{min}} \Bigr| \le \frac{1 + \sqrt p\, \varepsilon}{1 - \sqrt p\, \varepsilon}`,
  hypotheses: [
    MEASURED_EPSILON,
    STRUCTURAL_P,
    '√p ε < 1, for the quotient.',
    'Eigenvalues of a nonnormal matrix are too sensitive to enclose one by one, so each left side is replaced by a proven upper bound: ‖X⁸‖₁^(1/8) for the spectral radius of X, and that of Kress, de Vries and Wegmann for the sum.',
  ],
  ...accurateInverses,
  extremal: () => [uncapped(nearProjector(16, 2 ** -10), 0.3), uncapped(nearProjector(4, 2 ** -6), 0.5)],
  measure(input, run, ref) {
    const { AM, R, rootN, rootP } = residualLevel(ref, input, run);
    const checks = [
      atMost('max |λ − 1|', radiusBound(R), rootP, { trivial: 1 }),
      atMost('Σ |1 − λ|²', eigenvalueSquaresBound(R), rootN.pow(2), { trivial: R.rows }),
    ];
    if (!checks[0].holds || !rootP.lessThan(1)) return checks;
    const quotient = radiusBound(AM).times(radiusBound(AM.inverse()));
    return [...checks, atMost('|λ_max / λ_min| − 1', quotient.minus(1), rootP.times(2).over(real(1).minus(rootP)))];
  },
  mutants: [stopsOnSquare, stopsEarly],
});

export const theorem33 = defineClaim({
  id: 'spai/thm-3.3',
  title: 'The singular values of AM cluster at 1',
  kind: 'rigorous',
  source,
  where: 'Theorem 3.3',
  statement: String.raw`|\sigma_k^2 - 1| \le \delta = \sqrt n\, \varepsilon\, (2 + \sqrt n\, \varepsilon), \quad \kappa_2(AM) \le \sqrt{\frac{1 + \delta}{1 - \delta}}`,
  hypotheses: [MEASURED_EPSILON, 'δ < 1, for the condition number.'],
  repair: 'The bound on |σ² − 1| is what the proof gives. It implies the stated |σ − 1| ≤ δ.',
  ...accurateInverses,
  extremal: () => [
    uncapped(
      Matrix.build(16, 16, (i, j) => (i === j ? 1 : 0.01)),
      0.1,
    ),
  ],
  measure(input, run, ref) {
    const { AM, rootN } = residualLevel(ref, input, run);
    const [delta, sigma] = [rootN.times(rootN.plus(2)), AM.singularValues()];
    const [largest, least] = [sigma[0], sigma[sigma.length - 1]];
    const spread = atMost('max |σ² − 1|', Real.max(largest.pow(2).minus(1).abs(), least.pow(2).minus(1).abs()), delta, {
      trivial: 1,
    });
    if (!spread.holds || !delta.lessThan(1)) return [spread];
    const bound = delta.plus(1).over(real(1).minus(delta)).sqrt();
    return [spread, atMost('κ₂(AM) − 1', largest.over(least).minus(1).abs(), bound.minus(1))];
  },
  mutants: [leftForRight, stopsOnSquare],
});
