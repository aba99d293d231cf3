/** Section 4.2: the precisions that Algorithm 4.2 chooses, and the errors that follow. */
import { targetRoundoffs } from '../../src/algorithms/hodlr/mixed-precision.js';
import { unitRoundoff } from '../../src/arithmetic/format.js';
import { type Real, real, roundoffOf } from '../../src/reference/real.js';
import { atMost, type Check, satisfied } from '../../src/verify/checks.js';
import { defineClaim, type Mutant } from '../../src/verify/claim.js';
import { losesBits } from '../../src/verify/mutants.js';
import { namesOf } from '../common/formats.js';
import { placeOf } from '../common/hodlr.js';
import {
  AVAILABLE,
  adaptive,
  adaptiveFormats,
  type HodlrCase,
  nearTarget,
  type Representation,
  represent,
} from './cases.js';
import { isOffDiagonal, normOver, SECOND_ORDER, secondOrder, squaredWeights, squaresByBlock } from './errors.js';
import { IN_RANGE, TRUNCATED } from './representation.js';
import { source } from './source.js';

export const ADAPTIVE =
  'Algorithm 4.2 chooses the precisions from q52, bf16, fp16, fp32 and fp64, and one of them meets (4.3).';

function withTargets(name: string, targets: typeof targetRoundoffs): Mutant<HodlrCase, Representation> {
  return { name, run: (input, machine) => represent({ ...input, formats: adaptiveFormats(input, targets) }, machine) };
}

const withoutLevelFactor = withTargets('2^(k/2) is dropped from (4.3)', (weights, epsilon) =>
  weights.map((xi) => epsilon / xi),
);

function nearestRoundoff(target: number): number {
  const distance = (u: number): number => Math.abs(Math.log(u / Math.min(1, target)));
  return AVAILABLE.map(unitRoundoff).reduce((best, u) => (distance(u) < distance(best) ? u : best));
}

/** The algorithm finds ξ_k in fp64, so a format this close to the target, relatively, may fall on either side. */
const TIE = 2 ** -30;

/** The format of level k meets (4.3), and no coarser one does. */
function isCoarsestAdmissible(format: string, k: number, squaredWeight: Real, epsilon: number): Check {
  const meets = (candidate: string, margin: number): boolean =>
    roundoffOf(candidate)
      .pow(2)
      .times(2 ** k, squaredWeight)
      .atMost(real(epsilon).pow(2).times(margin));
  const coarser = AVAILABLE.filter((other) => unitRoundoff(other) > unitRoundoff(format));
  const holds = meets(format, 1 + TIE) && !coarser.some((other) => meets(other, 1 - TIE));
  return satisfied(`${namesOf(format)} is the coarsest format that meets (4.3) on level ${k}`, holds);
}

/** 2 √(2ℓ), the storage part of (4.5). */
export function storageGrowth(depth: number): Real {
  return real(8 * depth).sqrt();
}

export const equation45 = defineClaim({
  id: 'mixed-hodlr/eq-4.5',
  title: 'Adaptive precisions keep the global error of order ε',
  kind: 'first-order',
  allowance: `${SECOND_ORDER} The bound is slack, so the format chosen for each level is checked too.`,
  source,
  where: '(4.3) and (4.5)',
  statement: String.raw`u_k \le \frac{\varepsilon}{2^{k/2} \xi_k} \implies \|H - \widehat H\|_F \lesssim (2\sqrt{2\ell} + 1)\, \varepsilon \|H\|_F`,
  hypotheses: [TRUNCATED, ADAPTIVE, IN_RANGE],
  ...adaptive,
  extremal: () => [nearTarget(1, 1.001), nearTarget(2, 1.001), nearTarget(1, 0.999)],
  measure({ H, epsilon }, result, ref) {
    const { truncated, stored, formats } = result;
    const blocks = squaresByBlock(ref, H, truncated, stored);
    const norm = normOver(blocks, 'size');
    const bound = storageGrowth(formats.length).times(secondOrder(result)).plus(1).times(epsilon, norm);
    const sizes = blocks.map(({ size }) => size);
    return [
      atMost('‖H − Ĥ‖', normOver(blocks, 'error'), bound, { trivial: norm, relativeTo: norm }),
      ...squaredWeights(blocks, sizes, formats.length).map((xi2, k) =>
        isCoarsestAdmissible(formats[k], k + 1, xi2, epsilon),
      ),
    ];
  },
  mutants: [
    withTargets('ξ_k is left squared', (weights, epsilon) =>
      targetRoundoffs(
        weights.map((xi) => xi * xi),
        epsilon,
      ),
    ),
    withoutLevelFactor,
    withTargets('the nearest format is taken, not the next finer', (weights, epsilon) =>
      targetRoundoffs(weights, epsilon).map(nearestRoundoff),
    ),
  ],
});

export const equation46 = defineClaim({
  id: 'mixed-hodlr/eq-4.6',
  title: 'Error of each off-diagonal block under adaptive precisions',
  kind: 'first-order',
  allowance: `${SECOND_ORDER} That part is also checked alone.`,
  source,
  where: '(4.6)',
  statement: String.raw`\|H_{ij}^{(k)} - \widehat H_{ij}^{(k)}\|_F \lesssim (2^{1-k/2} + 1)\, \varepsilon \|H\|_F, \qquad \|\widetilde H_{ij}^{(k)} - \widehat H_{ij}^{(k)}\|_F \lesssim 2^{1-k/2} \varepsilon \|H\|_F`,
  hypotheses: [TRUNCATED, ADAPTIVE, IN_RANGE],
  ...adaptive,
  extremal: () => [nearTarget(1, 1.001), nearTarget(2, 1.001), nearTarget(2, 0.6), nearTarget(1, 1.001, 2)],
  measure({ H, epsilon }, result, ref) {
    const blocks = squaresByBlock(ref, H, result.truncated, result.stored);
    const norm = normOver(blocks, 'size');
    const [scale, options] = [norm.times(epsilon), { trivial: norm, relativeTo: norm }];
    const storage = result.formats.map((_, k) =>
      real(2 ** (1 - k))
        .sqrt()
        .times(secondOrder(result), scale),
    );
    return blocks.filter(isOffDiagonal).flatMap((block) => {
      const bound = storage[block.level - 1];
      return [
        atMost(`‖H − Ĥ‖, block of ${placeOf(block)}`, block.error.sqrt(), bound.plus(scale), options),
        atMost(`‖H̃ − Ĥ‖, block of ${placeOf(block)}`, block.rounding().sqrt(), bound, options),
      ];
    });
  },
  mutants: [withoutLevelFactor, losesBits(1, 'u_k')],
});
