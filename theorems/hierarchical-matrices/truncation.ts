import { crossApproximation } from '../../src/algorithms/lowrank/cross-approximation.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { compressToRank } from '../../src/algorithms/lowrank/recompression.js';
import { compress } from '../../src/algorithms/lowrank/truncation.js';
import { drawRandsvd } from '../../src/generators/families.js';
import { randsvd } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { range } from '../../src/matrix/vector.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Real } from '../../src/reference/real.js';
import { atMost, type Check, satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { exactBlock } from '../common/measures.js';
import { agrees, assumeModerate, ROUNDING, roundingAllowance } from './measures.js';
import { relative, SAMPLED, sampleOf } from './operands.js';
import { source } from './source.js';
import { bestErrors, singularValuesOf } from './spectra.js';

/** S has rank at most k, and its errors are the least possible. */
export function isBest(S: LowRank, M: Enclosure, k: number, delta: Real, sigma = singularValuesOf(M)): Check[] {
  const error = M.minus(exactBlock(M.oracle, S));
  const best = bestErrors(sigma, k);
  return [
    satisfied('the rank is at most k', S.rank <= k),
    agrees('the error in the 2-norm is σ_(k+1)', singularValuesOf(error)[0], best.spectral, delta),
    agrees('the error in the Frobenius norm is that of the tail', error.normF(), best.frobenius, delta),
  ];
}

interface SvdCase {
  readonly A: Matrix;
  readonly k: number;
  readonly epsilon: number;
}

interface Truncations {
  readonly toRank: LowRank;
  readonly toAccuracy: LowRank;
  /** Another approximation of rank k. */
  readonly rival: LowRank;
}

function run({ A, k, epsilon }: SvdCase, machine: Machine): Truncations {
  assumeModerate(A);
  return {
    toRank: compressToRank(A, k),
    toAccuracy: compress(A, relative(epsilon, 'spectral')),
    rival: crossApproximation(A, machine.arithmetic('u', 'fp64'), { maxRank: k }).approximation,
  };
}

export const theorem15 = defineClaim<SvdCase, Truncations>({
  id: 'hierarchical-matrices/thm-1.5',
  title: 'The truncated SVD is a best approximation',
  kind: 'identity',
  source,
  where: 'Theorem 1.5',
  statement: String.raw`\min_{\operatorname{rank} M \le k} \|A - M\| = \|A - A_k\| = \|\Sigma - \Sigma_k\|, \quad k(\varepsilon) = \min\{k : \sigma_{k+1} \le \varepsilon \sigma_1\}`,
  hypotheses: ['The norm is unitarily invariant. The 2-norm and the Frobenius norm are checked.'],
  repair: `${ROUNDING} A singular value within δ of ε σ₁ may be kept or dropped.`,
  cases: 24,
  generate(draw) {
    const [rows, cols] = [draw.size(12), draw.size(12)];
    const ties = range(Math.min(rows, cols)).map((i) => 4 ** -(i >> 1));
    const A = draw.boolean()
      ? randsvd(draw.random(), { rows, cols, singularValues: ties })
      : drawRandsvd(draw, rows, cols, 1e14);
    return { A, k: draw.integer(0, Math.min(rows, cols)), epsilon: 2 ** -draw.integer(1, 36) };
  },
  fromMatrix: (A) => [{ A: sampleOf(A), k: 8, epsilon: 1e-6 }],
  matrixTreatment: SAMPLED,
  tolerates: ['underflow'],
  run,
  extremal: () =>
    [1 - 1e-9, 1, 1 + 1e-9].map((near) => ({ A: Matrix.diagonal([1 / 8, near / 4, 1, 1 / 8]), k: 3, epsilon: 1 / 4 })),
  measure({ A, k, epsilon }, { toRank, toAccuracy, rival }, ref) {
    const M = ref.of(A);
    const [sigma, delta] = [singularValuesOf(M), roundingAllowance(A, M.normF())];
    const [threshold, r] = [sigma[0].times(epsilon), toAccuracy.rank];
    const rivalError = M.minus(exactBlock(ref, rival)).normF();
    return [
      ...isBest(toRank, M, k, delta, sigma),
      satisfied('a cross approximation does no better', bestErrors(sigma, k).frobenius.atMost(rivalError.plus(delta))),
      atMost('‖A − A_k(ε)‖₂', M.minus(exactBlock(ref, toAccuracy)).norm2(), threshold.plus(delta)),
      satisfied('no lower rank meets ε', r === 0 || threshold.atMost(sigma[r - 1].plus(delta))),
    ];
  },
  mutants: [
    {
      name: 'the rank for ε is one too high',
      run(input, machine) {
        const sound = run(input, machine);
        return { ...sound, toAccuracy: compressToRank(input.A, sound.toAccuracy.rank + 1) };
      },
    },
    {
      name: 'the singular values are not sorted',
      run(input, machine) {
        const { X, Y } = compressToRank(input.A, Infinity);
        const last = range(X.cols).reverse().slice(0, input.k);
        return { ...run(input, machine), toRank: new LowRank(X.pickColumns(last), Y.pickColumns(last)) };
      },
    },
  ],
  plot: { axis: 'rows', x: ({ A }) => A.rows, series: () => 'fp64' },
});
