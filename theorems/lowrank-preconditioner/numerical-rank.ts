/** Definition 3.1 and the theorem of Eckart, Young and Mirsky. */
import type { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { compress, lowRankOf, sliceSvd } from '../../src/algorithms/lowrank/truncation.js';
import { drawRandsvd } from '../../src/generators/families.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { real } from '../../src/reference/real.js';
import { svd } from '../../src/reference/svd.js';
import { assume, atMost, satisfied } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { exactBlock } from '../common/measures.js';
import { source } from './pairs.js';

interface RankCase {
  readonly X: Matrix;
  readonly epsilon: number;
}

interface Rivalled {
  readonly W: LowRank;
  /** Other matrices of that rank, from near W to far from it. */
  readonly rivals: readonly Pick<LowRank, 'X' | 'Y'>[];
}

function rivalled(W: LowRank, { random }: Machine): Rivalled {
  const shaken = (F: Matrix, size: number): Matrix => F.map((entry) => entry * (1 + size * random.normal()));
  return { W, rivals: [1e-3, 0.1].map((size) => ({ X: shaken(W.X, size), Y: shaken(W.Y, size) })) };
}

function truncated({ X, epsilon }: RankCase, relativeTo: 'itself' | number = 'itself'): LowRank {
  return compress(X, { epsilon, norm: 'spectral', relativeTo });
}

export const equation32 = defineClaim<RankCase, Rivalled>({
  id: 'lowrank-preconditioner/eq-3.2',
  title: 'The truncated SVD gives the rank-k accuracy and the numerical rank',
  kind: 'identity',
  source,
  where: 'Definition 3.1 and (3.2)',
  statement: String.raw`\varepsilon_k(X) = \min_{\operatorname{rank} W \le k} \frac{\|X - W\|_2}{\|X\|_2} = \frac{\sigma_{k+1}(X)}{\sigma_1(X)}, \quad k_\varepsilon(X) = \min\{k : \varepsilon_k(X) \le \varepsilon\}`,
  hypotheses: ['X is not zero.', 'The SVD is computed in fp64, so each comparison is granted 2⁻⁴⁰ ‖X‖₂.'],
  generate(draw) {
    const scale = 2 ** draw.pick([0, 10, -10]);
    return {
      X: drawRandsvd(draw, draw.size(10), draw.size(10), 1e8).map((x) => scale * x),
      epsilon: draw.logUniform(0.9, 1e-8),
    };
  },
  fromMatrix: (X) => [1e-1, 1e-3].map((epsilon) => ({ X, epsilon })),
  run: (input, machine) => rivalled(truncated(input), machine),
  plot: { axis: 'ε', x: ({ epsilon }) => epsilon, series: () => 'truncated SVD' },
  extremal: () => [0.99999, 1.00001].map((factor) => ({ X: Matrix.diagonal([8, 4, 1]), epsilon: factor / 2 })),
  measure({ X, epsilon }, { W, rivals }, ref) {
    const sigma = ref.of(X).singularValues();
    assume(!sigma[0].isZero(), 'X is zero');
    const [k, relativeTo, rounding] = [W.rank, sigma[0], sigma[0].times(2 ** -40)];
    const [next, threshold] = [sigma[k] ?? real(0), sigma[0].times(epsilon)];
    const error = ref.of(X).minus(exactBlock(ref, W)).norm2();
    return [
      atMost(`‖X − W‖₂ − σ_${k + 1}`, error.minus(next).abs(), rounding, { relativeTo }),
      atMost(`ε_${k}(X)`, next, threshold.plus(rounding), { relativeTo }),
      satisfied(`no rank below ${k} meets ε`, k === 0 || threshold.atMost(sigma[k - 1].plus(rounding))),
      ...rivals.map((rival) =>
        satisfied(
          `another matrix of rank ${k} is no nearer`,
          next.atMost(ref.of(X).minus(ref.of(rival.X).times(rival.Y.transpose())).norm2().plus(rounding)),
        ),
      ),
    ];
  },
  mutants: [
    { name: 'the threshold is absolute', run: (input, machine) => rivalled(truncated(input, 1), machine) },
    {
      name: 'σ_k is tested in place of σ_(k+1)',
      run(input, machine) {
        const full = svd(input.X);
        return rivalled(lowRankOf(sliceSvd(full, 0, Math.min(full.sigma.length, truncated(input).rank + 1))), machine);
      },
    },
  ],
});
