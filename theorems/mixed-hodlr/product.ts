/** Theorem 4.5: the product of an adaptive-precision HODLR matrix with a vector. */
import { largestRank } from '../../src/algorithms/hierarchical/h-matrix.js';
import { timesByLevel } from '../../src/algorithms/hodlr/mixed-precision.js';
import { mapLowRank } from '../../src/algorithms/hodlr/operations.js';
import { zeroBlock } from '../../src/algorithms/lowrank/low-rank.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import type { Draw } from '../../src/generators/draw.js';
import { drawEntries } from '../../src/generators/families.js';
import { uniformMatrix } from '../../src/generators/random-matrices.js';
import { vectorOf } from '../../src/matrix/vector.js';
import { gamma, type Real, real, roundoffOf } from '../../src/reference/real.js';
import { assume, atMost, entrywise } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { losesBits } from '../../src/verify/mutants.js';
import { B, D, H as fp16, S, vectorStoredIn } from '../common/formats.js';
import { exactTimes, magnitudesOf } from '../common/hodlr.js';
import { ADAPTIVE } from './adaptive.js';
import {
  byEpsilon,
  caseOfMatrix,
  drawCase,
  type HodlrCase,
  inWorkingPrecision,
  nearlyAbove,
  nearTarget,
  type Representation,
  represent,
  TREE_TREATMENT,
} from './cases.js';
import { IN_RANGE, TRUNCATED } from './representation.js';
import { source } from './source.js';

interface ProductCase extends HodlrCase {
  readonly x: Float64Array;
}

/** The same case in one of the working precisions with u ≤ ε / n. */
export function withWorkingPrecision(draw: Draw, input: HodlrCase): HodlrCase {
  const allowed = [fp16, S].filter((format) => unitRoundoff(format) * input.H.rows <= input.epsilon);
  return { ...input, working: draw.pick([...allowed, D]) };
}

export function assumeFineEnough({ H, epsilon, working }: HodlrCase): void {
  assume(roundoffOf(working).times(H.rows).atMost(epsilon), 'u ≤ ε / n fails');
}

/** 2 (√2 + 1) √(2^(ℓ+1) + 2^(ℓ−1)). */
export function productConstant(depth: number): Real {
  return real(2)
    .sqrt()
    .plus(1)
    .times(2, real(2 ** (depth + 1) + 2 ** (depth - 1)).sqrt());
}

function run(
  input: ProductCase,
  machine: Machine,
  times: typeof timesByLevel = timesByLevel,
): Representation & { b: Float64Array } {
  const result = represent(input, machine);
  return { ...result, b: times(result.stored, input.x, machine.arithmetic('u', input.working)) };
}

/** x is the leading right singular vector of H − Ĥ. */
function alignedWithError(depth: number): ProductCase {
  const [input, w] = [nearTarget(depth, 1.001), nearlyAbove(unitRoundoff(B))];
  return { ...input, x: vectorOf(input.H.rows, (i) => w[i] ?? 0) };
}

export const theorem45 = defineClaim({
  id: 'mixed-hodlr/thm-4.5',
  title: 'Backward error of the product with a vector',
  kind: 'first-order',
  allowance:
    'None is taken for the terms of second order. A rigorous bound of ours on the rounding errors alone is checked too: |b̂ − Ĥ x| ≤ γ_m M |x|, with m = ⌈n/2⌉ + p + ℓ + 1, where M has the blocks |Û| |V̂|ᵀ and the magnitudes of the leaves.',
  source,
  where: 'Theorem 4.5',
  statement: String.raw`\widehat b = (H + \Delta H) x, \quad \|\Delta H\|_F \le 2(\sqrt2 + 1) \sqrt{2^{\ell+1} + 2^{\ell-1}}\, \varepsilon \|H\|_F`,
  hypotheses: [TRUNCATED, ADAPTIVE, 'Algorithm 4.3 runs in a precision u ≤ ε / n.', IN_RANGE],
  generate(draw): ProductCase {
    const input = withWorkingPrecision(draw, drawCase(draw));
    return { ...input, x: drawEntries(draw, input.H.rows, 1).data };
  },
  cases: 80,
  prepare: (input) => ({ ...inWorkingPrecision(input), x: vectorStoredIn(input.working, input.x) }),
  fromMatrix(H, random) {
    const working = unitRoundoff(S) * H.rows <= 1e-3 ? S : D;
    return [{ ...caseOfMatrix(H, 1e-3), working, x: uniformMatrix(random, H.rows, 1, -1, 1).data }];
  },
  matrixTreatment: `ε = 1e-3, and the matrix is rounded to the working precision, fp32. ${TREE_TREATMENT}`,
  run: (input, machine) => run(input, machine),
  plot: byEpsilon,
  extremal: () => [1, 2].map(alignedWithError),
  measure(input, { stored, formats, b }, ref) {
    assumeFineEnough(input);
    const [H, x, depth] = [ref.of(input.H), ref.of(input.x), formats.length];
    const scale = H.normF().times(x.normF());
    const bound = productConstant(depth).times(input.epsilon, scale);
    const m = Math.ceil(H.rows / 2) + largestRank(stored) + depth + 1;
    return [
      atMost('‖b̂ − H x‖', H.times(x).minus(b).normF(), bound, { trivial: scale, relativeTo: scale }),
      entrywise(
        '|b̂ − Ĥ x|',
        exactTimes(ref, stored, x).minus(b),
        exactTimes(ref, magnitudesOf(stored), x.abs()),
        gamma(m, roundoffOf(input.working)),
      ),
    ];
  },
  mutants: [
    {
      name: 'level 2 is skipped',
      run: (input, machine) =>
        run(input, machine, (A, x, fp) => {
          const rest = mapLowRank(A, (block, level) => (level === 2 ? zeroBlock(block.rows, block.cols) : block));
          return timesByLevel(rest, x, fp);
        }),
    },
    {
      name: 'the halves of x are swapped',
      run: (input, machine) =>
        run(input, machine, (A, x, fp) => {
          const swapped = x.map((_, i) => x[(i + (x.length >> 1)) % x.length]);
          return timesByLevel(A, swapped, fp);
        }),
    },
    losesBits(4, 'u'),
  ],
});
