/** Section 3: μ is moderate unless ΔA avoids the smallest singular directions of M. */
import { boundsOnMu } from '../../src/algorithms/preconditioners/error-rank.js';
import { Matrix } from '../../src/matrix/matrix.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import { type Real, real } from '../../src/reference/real.js';
import { Undecided } from '../../src/reference/signals.js';
import { type Svd, svd } from '../../src/reference/svd.js';
import { assume, atMost } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { D } from '../common/formats.js';
import { exactSvd } from '../common/measures.js';
import {
  type Estimated,
  exactPair,
  HALF,
  PAIR_HYPOTHESES,
  type PairCase,
  pairs,
  SHARP_EXAMPLE,
  source,
  whereDecided,
} from './pairs.js';

const LARGEST_K = 16;

function runWith(
  decompose: (M: Matrix) => Svd,
): (input: PairCase, machine: Machine) => Estimated & { muBar: number[] } {
  return (input, machine) => {
    const run = pairs.run(input, machine);
    return { ...run, muBar: boundsOnMu(decompose(run.M), run.deltaA, LARGEST_K, machine.arithmetic('u', D)) };
  };
}

/**
 * k ↦ ‖P_k ΔA‖₂. With η the loss of orthogonality of a computed SVD, M is within f of a matrix whose singular vectors
 * are within η of the computed ones. By Wedin's theorem P_k is then within 2 f / (gap − f) of that matrix's projector.
 */
function projectedNorms(M: Enclosure, deltaA: Enclosure): (k: number) => Real {
  const [ref, n] = [M.oracle, M.rows];
  const computed = svd(M.approximate());
  const { U, sigma, V } = computed;
  assume(sigma.length === n, 'M is too nearly singular');
  const defect = (X: Matrix): Real => ref.of(X).transpose().times(X).minus(ref.identity(n)).normF();
  const eta = defect(U).plus(defect(V));
  const f = M.minus(exactSvd(ref, computed)).normF().plus(eta.times(2, sigma[0]));
  const [components, whole] = [ref.of(U).transpose().times(deltaA), deltaA.norm2()];
  return (k) => {
    if (k === n) return whole;
    const gap = real(sigma[n - k - 1])
      .minus(sigma[n - k])
      .minus(f);
    if (!f.lessThan(gap)) throw new Undecided('P_k is not defined, as two singular values coincide');
    return components
      .block(n - k, 0, k, n)
      .norm2()
      .widened(f.times(2).over(gap).plus(eta).times(whole));
  };
}

/** The left and right singular vectors of M are exchanged, and ΔA is nearly of rank one along the given axis. */
function alongAxis(i: 0 | 1): PairCase {
  const M = new Matrix(2, 2, Float64Array.of(0, 1, 0.01, 0));
  return { A: M.map((m, row, col) => m + (col === 0 ? (row === i ? 1e-3 : 1e-6) : 0)), M };
}

export const theorem35 = defineClaim({
  id: 'lowrank-preconditioner/thm-3.5',
  title: 'μ is moderate when ΔA has a component along the smallest singular directions of M',
  kind: 'rigorous',
  source,
  where: 'Theorem 3.5',
  statement: String.raw`\mu_F \le \mu \le \frac{\sigma_{n+1-k}(M)}{\sigma_n(M)} \frac{\|\Delta A\|}{\|P_k \Delta A\|}`,
  hypotheses: [
    ...PAIR_HYPOTHESES,
    `P_k projects on the left singular vectors of the k smallest singular values of M, for k up to ${LARGEST_K}.`,
  ],
  repair: 'The paper bounds μ_F alone. Since P_k ΔA = P_k M E, the larger μ obeys the same bound.',
  ...pairs,
  run: runWith(svd),
  extremal: () => [alongAxis(0), alongAxis(1), { A: SHARP_EXAMPLE, M: HALF }],
  measure(input, { M: approximation, muBar }, ref) {
    const { M, deltaA, mu, both } = exactPair(ref, input.A, approximation);
    const [observed, norm, projected] = [mu(), deltaA.norm2(), projectedNorms(M, deltaA)];
    const reciprocals = M.inverse().singularValues();
    return whereDecided(
      muBar.map((estimate, at) => () => {
        const part = projected(at + 1);
        if (!part.lower.gt(0)) throw new Undecided('P_k ΔA may be zero');
        const exact = reciprocals[0].over(reciprocals[at]).times(norm).over(part);
        const checks = both(exact, estimate).map(([note, bound]) =>
          atMost(`μ for k = ${at + 1}${note}`, observed, bound),
        );
        return checks.find(({ holds }) => !holds) ?? checks[0];
      }),
    );
  },
  mutants: [{ name: 'P_k projects on the right singular vectors', run: runWith((M) => svd(M.transpose())) }],
});
