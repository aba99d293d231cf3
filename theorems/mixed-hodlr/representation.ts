/** Sections 3 and 4.1: the error of a HODLR matrix whose levels are stored in given precisions. */
import { largestRank } from '../../src/algorithms/hierarchical/h-matrix.js';
import { compressToRank } from '../../src/algorithms/lowrank/recompression.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { Real, real, roundoffOf } from '../../src/reference/real.js';
import { atMost, type Check } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import { losesBits } from '../../src/verify/mutants.js';
import { B, D, H as fp16, S } from '../common/formats.js';
import { assumeAboveUnderflow, partOf, placeOf } from '../common/hodlr.js';
import { storageError } from './blocks.js';
import {
  adaptive,
  blockwise,
  compressBlock,
  type HodlrCase,
  midpointMatrix,
  prescribed,
  type Representation,
  represent,
  smallLeadingBlock,
  truncate,
  withLeaves,
} from './cases.js';
import {
  type BlockSquares,
  diagonalBlocks,
  isOffDiagonal,
  normOver,
  SECOND_ORDER,
  secondOrder,
  squaredWeights,
  squaresByBlock,
} from './errors.js';
import { source } from './source.js';

export const TRUNCATED = 'Each off-diagonal block is a truncated SVD, within ε of that block in the Frobenius norm.';
export const IN_RANGE = 'The leaves are exact, u < ε < 1, and there is no underflow and no overflow.';

/** Zero leaves. Each block has one singular value 1, and the rest equal to `tail` of its order. */
function withTails(n: number, depth: number, epsilon: number, tail: (order: number) => number): HodlrCase {
  const H = blockwise(n, depth, (like, level) =>
    like.map((_, i, j) => (level === undefined || i !== j ? 0 : i === 0 ? 1 : epsilon * tail(like.rows))),
  );
  return { H, depth, epsilon, working: D };
}

export const lemma34 = defineClaim({
  id: 'mixed-hodlr/lem-3.4',
  title: 'Truncating each block to ε keeps every diagonal block within ε',
  kind: 'rigorous',
  source,
  where: 'Lemma 3.4',
  statement: String.raw`\|\widetilde H_{ii}^{(k)} - H_{ii}^{(k)}\|_F \le \varepsilon \|H_{ii}^{(k)}\|_F, \quad k = 0, \dots, \ell`,
  hypotheses: [
    `${TRUNCATED} Definition 3.3 names no norm, but the lemma needs this one. It is checked too.`,
    'The truncation aims at ε − 2⁻⁴⁴, which leaves room for its own rounding errors.',
    'The leaves are exact, and no block is near underflow.',
  ],
  ...adaptive,
  run: (input) => truncate(input),
  extremal: () => [withTails(16, 3, 1e-3, (m) => 0.9999 / Math.sqrt(m - 1)), withTails(16, 1, 1e-3, () => 0.99)],
  measure({ H, epsilon }, truncated, ref) {
    const blocks = squaresByBlock(ref, H, truncated);
    for (const block of blocks.filter(isOffDiagonal)) assumeAboveUnderflow(partOf(H, block));
    const within = (label: string, parts: readonly BlockSquares[]): Check => {
      const size = normOver(parts, 'size');
      return atMost(`‖H̃ − H‖, ${label}`, normOver(parts, 'error'), size.times(epsilon), { relativeTo: size });
    };
    return [
      ...diagonalBlocks(truncated, blocks).map(([node, parts]) => within(`diagonal block of ${placeOf(node)}`, parts)),
      ...blocks.filter(isOffDiagonal).map((block) => within(`block of ${placeOf(block)}`, [block])),
    ];
  },
  mutants: [
    {
      name: 'singular values up to ε σ₁ are dropped',
      run: (input) => truncate(input, (block, tolerance) => compressBlock(block, { ...tolerance, norm: 'spectral' })),
    },
    {
      name: 'each rank is short by one',
      run: (input) =>
        truncate(input, (block, tolerance) =>
          compressToRank(block, Math.max(0, compressBlock(block, tolerance).rank - 1)),
        ),
    },
  ],
});

/** √(Σ 2^k ξ²_(k+m) c²_(k+m)) over the levels below level m. */
function levelSum(weights: readonly Real[], constants: readonly Real[], m = 0): Real {
  return Real.sum(weights.slice(m).map((xi2, k) => xi2.times(2 ** (k + 1), constants[k + m].pow(2)))).sqrt();
}

function measured({ H }: HodlrCase, result: Representation, ref: Oracle): { blocks: BlockSquares[]; weights: Real[] } {
  const blocks = squaresByBlock(ref, H, result.truncated, result.stored);
  const squares = blocks.map((block) => block.truncatedSize());
  return { blocks, weights: squaredWeights(blocks, squares, result.formats.length) };
}

function onMidpoints(formats: readonly string[], scales: readonly number[], offset = 1): HodlrCase {
  return { H: midpointMatrix(formats, scales, offset), depth: formats.length, epsilon: 1e-12, working: D, formats };
}

export const theorem41 = defineClaim({
  id: 'mixed-hodlr/thm-4.1',
  title: 'Global error of a HODLR matrix with one precision for each level',
  kind: 'first-order',
  allowance: `${SECOND_ORDER} A sharper form of ours is checked too: level k has 2^k blocks, where the proof counts twice as many.`,
  source,
  where: 'Theorem 4.1',
  statement: String.raw`\|H - \widehat H\|_F \lesssim \Bigl(2\sqrt2 \Bigl(\sum_{k=1}^\ell 2^k \xi_k^2 u_k^2\Bigr)^{1/2} + \varepsilon\Bigr) \|H\|_F`,
  hypotheses: [TRUNCATED, 'ξ_k is the largest norm of a block of H̃ on level k, over ‖H̃‖.', IN_RANGE],
  ...prescribed,
  extremal: () => [onMidpoints([fp16], [1]), onMidpoints([fp16], [1], 2), onMidpoints([S, B], [1, 2 ** -16])],
  measure(input, result, ref) {
    const { blocks, weights } = measured(input, result, ref);
    const [error, norm] = [normOver(blocks, 'error'), normOver(blocks, 'size')];
    const printed = levelSum(weights, result.formats.map(roundoffOf)).times(real(8).sqrt(), secondOrder(result));
    const constants = result.formats.map((format) => storageError(largestRank(result.truncated), format));
    const within = (label: string, storage: Real): Check =>
      atMost(label, error, storage.plus(input.epsilon).times(norm), { trivial: norm, relativeTo: norm });
    return [within('‖H − Ĥ‖', printed), within('‖H − Ĥ‖, sharper form', levelSum(weights, constants))];
  },
  mutants: [
    {
      name: 'the formats are reversed across the levels',
      run(input, machine) {
        const { formats } = represent(input, machine);
        return { ...represent({ ...input, formats: formats.toReversed() }, machine), formats };
      },
    },
    losesBits(1, 'u_k'),
  ],
});

/** The bound for each diagonal block below the root, with its storage part relative to `scale`. */
function localErrors(input: HodlrCase, result: Representation, ref: Oracle, scale: 'whole' | 'block'): Check[] {
  const { blocks, weights } = measured(input, result, ref);
  const [whole, constant] = [normOver(blocks, 'size'), real(8).sqrt().times(secondOrder(result))];
  const roundoffs = result.formats.map(roundoffOf);
  const storage = roundoffs.map((_, k) => levelSum(weights, roundoffs, k + 1).times(constant));
  return diagonalBlocks(result.stored, blocks)
    .slice(1)
    .map(([node, parts]) => {
      const size = normOver(parts, 'size');
      const bound = (scale === 'whole' ? whole : size).times(storage[node.level - 1]).plus(size.times(input.epsilon));
      const label = `‖H − Ĥ‖, diagonal block of ${placeOf(node)}`;
      return atMost(label, normOver(parts, 'error'), bound, { trivial: size, relativeTo: size });
    });
}

export const corollary42 = defineClaim({
  id: 'mixed-hodlr/cor-4.2',
  title: 'Error of each diagonal block of a mixed-precision HODLR matrix',
  kind: 'first-order',
  allowance: SECOND_ORDER,
  source,
  where: 'Corollary 4.2',
  statement: String.raw`\|H_{ii}^{(m)} - \widehat H_{ii}^{(m)}\|_F \lesssim 2\sqrt2 \Bigl(\sum_{k=1}^{\ell-m} 2^k \xi_{k+m}^2 u_{k+m}^2\Bigr)^{1/2} \|H\|_F + \varepsilon \|H_{ii}^{(m)}\|_F`,
  hypotheses: [TRUNCATED, 'ξ_k is that of Theorem 4.1, and 1 ≤ m ≤ ℓ.', IN_RANGE],
  repair: 'The storage term is relative to the whole matrix, as ξ_k is, and not to the diagonal block.',
  ...prescribed,
  extremal: () => [...[1, 2].map((offset) => onMidpoints([fp16, fp16], [2 ** -8, 1], offset)), smallLeadingBlock()],
  measure: (input, result, ref) => localErrors(input, result, ref, 'whole'),
  mutants: [
    {
      name: 'the leaves are rounded to u_ℓ',
      run(input, machine) {
        const result = represent(input, machine);
        const fp = machine.arithmetic('u_k', result.formats.at(-1) ?? D);
        return { ...result, stored: withLeaves(result.stored, (leaf) => leaf.roundedTo(fp)) };
      },
    },
    losesBits(1, 'u_k'),
  ],
  errata: [
    {
      name: 'local-norm',
      stated: String.raw`\|H_{ii}^{(m)} - \widehat H_{ii}^{(m)}\|_F \lesssim \Bigl(2\sqrt2 \Bigl(\sum_{k=1}^{\ell-m} 2^k \xi_{k+m}^2 u_{k+m}^2\Bigr)^{1/2} + \varepsilon\Bigr) \|H_{ii}^{(m)}\|_F`,
      explanation:
        'ξ_k is relative to the whole matrix, so a small diagonal block gets a bound far below its storage precision. In diag(B, 1024 I) with ε = 1e-6, the blocks of B are stored in fp16.',
      repair: 'Multiply the storage term by ‖H‖, or define ξ_k within the diagonal block.',
      counterexample: smallLeadingBlock,
      measure: (input, result, ref) => localErrors(input, result, ref, 'block'),
    },
  ],
});
