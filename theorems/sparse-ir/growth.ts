/** Section 4.2.1: the growth factor, which nothing bounds once pivoting is given up. */
import type { LuFactors } from '../../src/algorithms/dense/lu.js';
import { growthFactor } from '../../src/algorithms/preconditioners/approximate-lu.js';
import { largestMagnitude } from '../../src/arithmetic/arithmetic.js';
import { Real, real } from '../../src/reference/real.js';
import { assume, atMost } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { absProduct, luResidual } from '../common/measures.js';
import { type ApproximateCase, DIRECT, factorize, growthOf, source, staticCase, systems } from './systems.js';

interface Grown {
  readonly factors: LuFactors;
  readonly rho: number;
}

function grown(input: ApproximateCase, machine: Machine): Grown {
  const { factors } = factorize(input, machine);
  return { factors, rho: growthFactor(input.A, factors) };
}

export const equation49 = defineClaim({
  id: 'sparse-ir/eq-4.9',
  title: 'The growth factor bounds |L| |U|',
  kind: 'rigorous',
  source,
  where: '(4.9)',
  statement: String.raw`\bigl\| |\widehat L| |\widehat U| \bigr\|_\infty \le (1 + 2 (n^2 - n) \rho_n) (\|A\|_\infty + \|A - \widehat L \widehat U\|_\infty)`,
  hypotheses: [
    'ρ is the growth factor of the exact elimination of L̂Û. It is summed in fp64, and enclosed to a relative n² 2⁻⁵⁰.',
    'No pivot is zero.',
  ],
  ...systems(DIRECT, 1e6),
  editable: ['A'],
  run: grown,
  extremal: () => [
    staticCase(
      [
        [2 ** -10, 1],
        [1, 1],
      ],
      0,
    ),
    staticCase(
      [
        [2 ** -10, 1],
        [1, 0],
      ],
      0,
    ),
  ],
  measure({ A }, { factors, rho: relativeToA }, ref) {
    assume(relativeToA < Infinity, 'the matrix is zero');
    const [n, normA] = [A.rows, ref.of(A).normInf()];
    const largest = real(relativeToA)
      .widened(relativeToA * n * n * 2 ** -50)
      .times(largestMagnitude(A.data));
    const rho = Real.max(1, largest.over(ref.of(factors.L).times(factors.U).normMax()));
    const bound = rho
      .times(2 * (n * n - n))
      .plus(1)
      .times(normA.plus(luResidual(ref, A, factors).normInf()));
    return [atMost('‖|L̂| |Û|‖∞', absProduct(ref, factors.L, factors.U).normInf(), bound, { relativeTo: normA })];
  },
  mutants: [{ name: 'ρ is taken as 1', run: (input, machine) => ({ ...grown(input, machine), rho: 1 }) }],
  errata: [
    {
      name: 'growth-indicator',
      stated: String.raw`\max(\max |L|, \max |U|) / \max |A| \le \rho_n`,
      explanation:
        'The indicator of Table 4 is called a lower bound on the growth factor, but L does not scale with A. For A = [2⁻¹⁰ 0; 1 1] without interchanges it is 1024, while ρ = 1.',
      repair: 'Use max |U| / max |A|.',
      counterexample: () =>
        staticCase(
          [
            [2 ** -10, 0],
            [1, 1],
          ],
          0,
        ),
      measure: ({ A }, { factors }, ref) => [
        atMost(
          'the indicator',
          Real.max(ref.of(factors.L).normMax(), ref.of(factors.U).normMax()).over(ref.of(A).normMax()),
          growthOf(A, factors),
        ),
      ],
    },
  ],
});
