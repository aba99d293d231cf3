/** Certificates that a number is a backward error: a perturbation attains it, and no smaller one will do. */
import { Matrix } from '../../src/matrix/matrix.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import { real } from '../../src/reference/real.js';
import { type Check, entrywise, equal, satisfied } from '../../src/verify/checks.js';

/** A backward error is reported as a double, so it is certified to 12 digits. */
const DIGITS = 1e-12;

/** Diagonal scaling of the rows. */
function rowsScaled(M: Enclosure, factors: Enclosure): Enclosure {
  return M.entrywiseTimes(factors.rearranged(M.rows, M.cols, (i) => i));
}

/**
 * That ε is the least number for which some ΔA with |ΔA| ≤ ε W has ΔA x = r (Oettli and Prager). Row i of ΔA x is at
 * most ε dᵢ, for d = W |x|, and the attaining ΔA is diag(r / d) W diag(sign x). Its rows are kept multiplied by d, so
 * that nothing is divided.
 */
export function isLeastPerturbation(epsilon: number, r: Enclosure, W: Enclosure, x: Float64Array): Check[] {
  const signed = W.entrywiseTimes(Matrix.build(W.rows, W.cols, (_, j) => Math.sign(x[j])));
  const d = signed.times(x);
  const scaledPerturbation = rowsScaled(signed, r);
  const allowed = rowsScaled(W, d).scaledBy(real(epsilon).times(1 + DIGITS));
  const smaller = d.scaledBy(real(epsilon).times(1 - DIGITS));
  return [
    equal('ΔA x is the residual', scaledPerturbation.times(x), r.entrywiseTimes(d)),
    satisfied('ΔA is within the backward error', entrywise('ΔA', scaledPerturbation, allowed).holds),
    satisfied('no smaller ΔA exists', epsilon === 0 || !entrywise('r', r, smaller).holds),
  ];
}
