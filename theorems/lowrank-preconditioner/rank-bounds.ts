/** Section 3: the low numerical rank of A⁻¹ passes to M⁻¹, and on to E. */
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Real } from '../../src/reference/real.js';
import { atMost, type Check } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import {
  accuracies,
  exactPair,
  HALF,
  misestimating,
  PAIR_HYPOTHESES,
  type PairCase,
  pairs,
  SHARP_EXAMPLE,
  source,
  whereDecided,
} from './pairs.js';

function diagonalPair(a: readonly number[], m: readonly number[]): PairCase {
  return { A: Matrix.diagonal(a), M: Matrix.diagonal(m) };
}

/** ε_k(X) ≤ c ε_k(Y) for every k, and each of the constants c. */
function inherits(name: string, X: Enclosure, Y: Enclosure, constants: readonly [string, Real][]): Check[] {
  const [left, right] = [accuracies(X), accuracies(Y)];
  return whereDecided(
    constants.flatMap(([note, c]) =>
      left.map(
        (observed, k) => () => atMost(`ε_${k + 1}(${name})${note}`, observed, c.times(right[k]), { trivial: 1 }),
      ),
    ),
  );
}

export const lemma32 = defineClaim({
  id: 'lowrank-preconditioner/lem-3.2',
  title: 'A perturbation changes every singular value by a bounded factor',
  kind: 'rigorous',
  source,
  where: 'Lemma 3.2, (3.4) and (3.5)',
  statement: String.raw`\sigma_i(A) \le (1 + \|M^{-1} \Delta A\|)\, \sigma_i(M), \quad \sigma_i(M) \le (1 + \|A^{-1} \Delta A\|)\, \sigma_i(A)`,
  hypotheses: PAIR_HYPOTHESES,
  ...pairs,
  extremal: () => [diagonalPair([1, 0.01], [2, 0.01999999]), diagonalPair([2, 0.01999999], [1, 0.01])],
  measure(input, estimated, ref) {
    const { A, M, betaG, betaS, both } = exactPair(ref, input.A, estimated.M);
    const sigma = { A: A.singularValues(), M: M.singularValues() };
    const side = (X: 'A' | 'M', Y: 'A' | 'M', constants: [string, Real][]): (() => Check)[] =>
      constants.flatMap(([note, beta]) =>
        sigma[X].map((observed, i) => () => atMost(`σ_${i + 1}(${X})${note}`, observed, beta.times(sigma[Y][i]))),
      );
    return whereDecided([
      ...side('A', 'M', both(betaS(), estimated.betaS)),
      ...side('M', 'A', both(betaG(), estimated.betaG)),
    ]);
  },
  mutants: [misestimating('β_g and β_s are exchanged', ({ betaG, betaS }) => ({ betaG: betaS, betaS: betaG }))],
});

export const theorem33 = defineClaim({
  id: 'lowrank-preconditioner/thm-3.3',
  title: 'M⁻¹ keeps the numerical rank of A⁻¹',
  kind: 'rigorous',
  source,
  where: 'Theorem 3.3',
  statement: String.raw`\varepsilon_k(M^{-1}) \le \beta_g \beta_s\, \varepsilon_k(A^{-1}), \quad \beta_g = 1 + \|A^{-1} \Delta A\|, \quad \beta_s = 1 + \|M^{-1} \Delta A\|`,
  hypotheses: PAIR_HYPOTHESES,
  ...pairs,
  // The paper leaves open whether the bound can be attained. With 0.999999 replaced by 1, these attain it.
  extremal: () =>
    [0.01, 0.1, 0.5].map((d) => diagonalPair([4, 1, 0.01], [4 * (1 + d), 1 / (1 + d), 0.01 * (1 + 0.999999 * d)])),
  measure(input, estimated, ref) {
    const { A, M, betaG, betaS, both } = exactPair(ref, input.A, estimated.M);
    return inherits('M⁻¹', M.inverse(), A.inverse(), both(betaG().times(betaS()), estimated.betaG * estimated.betaS));
  },
  mutants: [
    misestimating('β_g is left out', () => ({ betaG: 1 })),
    misestimating('β_s is left out', () => ({ betaS: 1 })),
  ],
});

export const theorem34 = defineClaim({
  id: 'lowrank-preconditioner/thm-3.4',
  title: 'The error E keeps the numerical rank of M⁻¹',
  kind: 'rigorous',
  source,
  where: 'Theorem 3.4',
  statement: String.raw`\varepsilon_k(E) \le \mu\, \varepsilon_k(M^{-1}), \quad \mu = \frac{\|M^{-1}\| \|\Delta A\|}{\|M^{-1} \Delta A\|}`,
  hypotheses: PAIR_HYPOTHESES,
  ...pairs,
  // An orthogonal ΔA attains the bound.
  extremal: () => [diagonalPair([1 + 0.0999999, 0.6], [1, 0.5]), { A: SHARP_EXAMPLE, M: HALF }],
  measure(input, estimated, ref) {
    const { M, E, mu, both } = exactPair(ref, input.A, estimated.M);
    return inherits('E', E, M.inverse(), both(mu(), estimated.mu));
  },
  mutants: [
    misestimating('μ has the Frobenius norm of E', ({ mu, betaS, E }) => ({
      mu: (mu * (betaS - 1)) / plainNorm(E.data),
    })),
  ],
});

export const corollary36 = defineClaim({
  id: 'lowrank-preconditioner/cor-3.6',
  title: 'The error E keeps the numerical rank of A⁻¹',
  kind: 'rigorous',
  source,
  where: 'Corollary 3.6',
  statement: String.raw`\varepsilon_k(E) \le \mu \beta_g \beta_s\, \varepsilon_k(A^{-1})`,
  hypotheses: PAIR_HYPOTHESES,
  ...pairs,
  cases: 40,
  extremal: () => [diagonalPair([1 + 1e-6, 0.5 - 1e-6], [1, 0.5]), { A: SHARP_EXAMPLE, M: HALF }],
  measure(input, estimated, ref) {
    const { A, E, betaG, betaS, mu, both } = exactPair(ref, input.A, estimated.M);
    const estimate = estimated.mu * estimated.betaG * estimated.betaS;
    return inherits('E', E, A.inverse(), both(mu().times(betaG(), betaS()), estimate));
  },
  mutants: [misestimating('μ is left out', () => ({ mu: 1 }))],
});
