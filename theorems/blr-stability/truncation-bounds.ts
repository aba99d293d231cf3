/** Section 4.1: the split of the error into a rounding part and a truncation part G, and the bounds on G. */
import type { BlrMatrix } from '../../src/algorithms/blr/blr-matrix.js';
import { denseBlock } from '../../src/algorithms/lowrank/low-rank.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm, range } from '../../src/matrix/vector.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { gamma, Real, real, roundoffOf } from '../../src/reference/real.js';
import { svd } from '../../src/reference/svd.js';
import { atMost, type Check } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { nextLowerFormat } from '../../src/verify/mutants.js';
import { tiledWith } from '../common/blr.js';
import { D } from '../common/formats.js';
import { exactBlr } from '../common/measures.js';
import {
  type BlrCase,
  blrCases,
  caseOf,
  droppedDiagonalUpdate,
  EPSILON,
  GLOBAL_FOR_LOCAL,
  HYPOTHESES,
  largeDiagonal,
  operationDepth,
  tailsEverywhere,
  withSettings,
  xi,
} from './factorizations.js';
import { source } from './source.js';
import { type Traced, traced, truncationPart } from './truncation-part.js';

const run = (input: BlrCase, machine: Machine): Traced => traced(input, machine);

/** The factors are compressed only after the factorization, whose updates have used the dense blocks. */
function updatesUncompressed(input: BlrCase, machine: Machine): Traced {
  const { L, U, compressions } = traced(input, machine, ({ before }) => before);
  const compressed = ({ clusters, blocks }: BlrMatrix, lower: boolean): BlrMatrix => {
    const replaced = blocks.map((row) => [...row]);
    for (const { i, k, after } of compressions) if (i > k === lower) replaced[i][k] = lower ? after : after.transpose();
    return { clusters, blocks: replaced };
  };
  return { L: compressed(L, true), U: compressed(U, false), compressions };
}

export const theorem41 = defineClaim({
  id: 'blr-stability/thm-4.1',
  title: 'The error of BLR LU (update, factor, compress) is its truncations, and rounding',
  kind: 'first-order',
  allowance:
    'The O(u ε) term is covered by adding the norm of its truncations to that of each factor, and the bound is multiplied by 1 + γ_c.',
  source,
  where: 'Theorem 4.1',
  statement: String.raw`\|A - \widetilde L \widetilde U - G\| \le \gamma_p \|A\| + \gamma_c \|\widetilde L\| \|\widetilde U\| + O(u \varepsilon), \quad G_{ik} = \begin{cases} E_{ik} \widetilde U_{kk} & i > k \\ 0 & i = k \\ \widetilde L_{ii} E_{ik} & i < k \end{cases}, \quad c = b + 2 r^{3/2} + p`,
  hypotheses: [
    'E_ik is what the compression of block (i, k) took away. The threshold may be scaled or not.',
    'There is no recompression.',
    ...HYPOTHESES,
  ],
  ...blrCases({ variant: 'UFC', recompress: false }),
  generate: (draw) => blrCases({ variant: 'UFC', recompress: false, scaled: draw.boolean() }).generate(draw),
  run,
  extremal: () => [
    caseOf(tiledWith(2, Matrix.diagonal([0.5, 1e-3])), 2, { variant: 'UFC', epsilon: 1e-2 }),
    largeDiagonal({ scaled: false }),
  ],
  measure(input, output, ref) {
    const { G, E } = truncationPart(input, output, ref);
    const [A, L, U] = [ref.of(input.A), exactBlr(ref, output.L), exactBlr(ref, output.U)];
    const [u, normA] = [roundoffOf(input.format), A.normF()];
    const gammaC = gamma(operationDepth(input, output), u);
    const lost = (lower: boolean): Real =>
      Real.sum(E.filter(({ i, k }) => i > k === lower).map(({ error }) => error.sumOfSquares())).sqrt();
    const bound = gamma(G.length, u)
      .times(normA)
      .plus(gammaC.times(L.normF().plus(lost(true)), U.normF().plus(lost(false))));
    const error = A.minus(L.times(U)).minus(ref.fromBlocks(G)).normF();
    return [atMost('‖A − L̃Ũ − G‖', error, bound.times(gammaC.plus(1)), { trivial: normA, relativeTo: normA })];
  },
  mutants: [{ name: 'the updates use the uncompressed blocks', run: updatesUncompressed }, nextLowerFormat()],
});

/** ‖G‖ for unscaled UFC, with `count` in place of the p − 1 of (4.12). */
function unscaledBound(input: BlrCase, output: Traced, ref: Oracle, count: (p: number) => number): Check[] {
  const [{ G }, normA] = [truncationPart(input, output, ref), ref.of(input.A).normF()];
  const squares = range(G.length).map((k) =>
    Real.max(0, ...[output.L, output.U].map(({ blocks }) => ref.of(denseBlock(blocks[k][k])).sumOfSquares())),
  );
  const constant = input.threshold === 'local' ? Real.max(0, ...squares) : Real.sum(squares).times(count(G.length));
  const bound = constant.sqrt().times(input.epsilon, normA);
  return [atMost('‖G‖', ref.fromBlocks(G).normF(), bound, { trivial: normA, relativeTo: normA })];
}

const UNSCALED = { variant: 'UFC', scaled: false, recompress: false } as const;

/** L_11 = U_11ᵀ = K is a triangle of ones. Both other blocks are dropped, along the vector that K stretches most. */
function largeFirstBlock(): BlrCase {
  const K = Matrix.build(8, 8, (i, j) => (j <= i ? 1 : 0));
  const [first, last] = [K.times(K.transpose()), Matrix.identity(8)];
  const limit = EPSILON * plainNorm(Matrix.blockDiagonal(first, last).data);
  const stretched = K.times(svd(K).V);
  const above = stretched.map((entry, _, j) => (j === 0 ? 0.999 * limit * entry : 0));
  return caseOf(
    Matrix.fromBlocks([
      [first, above],
      [above.transpose(), last],
    ]),
    8,
    UNSCALED,
  );
}

export const equation412 = defineClaim({
  id: 'blr-stability/eq-4.12',
  title: 'With an unscaled threshold, the truncation error grows with the diagonal factors',
  kind: 'rigorous',
  source,
  where: '(4.11) and (4.12)',
  statement: String.raw`\|G\| \le \varepsilon \max_k D_k \|A\| \text{ (local)}, \quad \|G\| \le \sqrt{2 (p - 1)}\, \varepsilon \|D\| \|A\| \text{ (global)}, \quad D_k = \max(\|\widetilde L_{kk}\|, \|\widetilde U_{kk}\|)`,
  hypotheses: ['UFC with an unscaled threshold and no recompression. G is as in Theorem 4.1.', ...HYPOTHESES],
  repair: 'The global bound has a factor √2 more.',
  ...blrCases(UNSCALED),
  run,
  extremal: () => [largeFirstBlock(), tailsEverywhere(3, { ...UNSCALED, threshold: 'local' })],
  measure: (input, output, ref) => unscaledBound(input, output, ref, (p) => 2 * (p - 1)),
  mutants: [withSettings(GLOBAL_FOR_LOCAL, { threshold: 'global' }, run)],
  errata: [
    {
      name: 'factor-sqrt-2',
      stated: String.raw`\|G\| \le (p - 1)^{1/2}\, \varepsilon \|D\| \|A\|`,
      explanation:
        'The sum before (4.11) pairs a block above the diagonal with L̃_kk, where (4.9) has L̃_ii. So D_1 counts for both the first block row and the first block column. A first diagonal block that is much larger than the second shows it.',
      repair: 'Use (2 (p − 1))^(1/2). The final bound of (4.11) still holds, as do (4.13) and (4.14).',
      counterexample: largeFirstBlock,
      measure: (input, output, ref) => unscaledBound(input, output, ref, (p) => p - 1),
    },
  ],
});

export const table41 = defineClaim({
  id: 'blr-stability/table-4.1',
  title: 'The truncation error of the four strategies',
  kind: 'rigorous',
  source,
  where: 'Table 4.1',
  statement: String.raw`\|G\| \le \xi_p \varepsilon \|A\|, \quad \begin{array}{c|cc} \xi_p & \text{local} & \text{global} \\ \hline \text{no recompression} & 1 & p \\ \text{recompression} & p & \sqrt{p (p - 1)(p^2 + 3p - 1) / 6} \end{array}`,
  hypotheses: [
    'UCF, or UFC with a scaled threshold, in fp64. G is the exact sum of what the compressions took away, without the rounding errors.',
    'Each block of G is also held to ε β_ik times the number of compressions that it takes.',
    ...HYPOTHESES,
  ],
  repair: 'The last constant also counts the recompressed updates of the diagonal blocks.',
  ...blrCases({ format: D }),
  run,
  extremal: () => [
    droppedDiagonalUpdate(),
    droppedDiagonalUpdate({ recompress: false }),
    tailsEverywhere(4, { variant: 'UFC' }),
    tailsEverywhere(3, { threshold: 'local' }),
  ],
  measure(input, output, ref) {
    const [{ G }, A, { clusters }] = [truncationPart(input, output, ref), ref.of(input.A), output.L];
    const normA = A.normF();
    const options = { trivial: normA, relativeTo: normA };
    const blocks = clusters.flatMap((row, i) =>
      clusters.map((col, k) => {
        const beta = input.threshold === 'global' ? normA : A.block(row.start, col.start, row.size, col.size).normF();
        const compressions = (i === k ? 0 : 1) + (input.recompress ? Math.min(i, k) : 0);
        return atMost(
          `‖G_ik‖, block (${i + 1}, ${k + 1})`,
          G[i][k].normF(),
          beta.times(compressions, input.epsilon),
          options,
        );
      }),
    );
    return [
      atMost('‖G‖', ref.fromBlocks(G).normF(), xi(input, G.length).times(input.epsilon, normA), options),
      ...blocks,
    ];
  },
  mutants: [
    withSettings('recompression where none is claimed', { recompress: true }, run),
    withSettings(GLOBAL_FOR_LOCAL, { threshold: 'global' }, run),
  ],
  errata: [
    {
      name: 'diagonal-updates',
      stated: String.raw`\|G\| \le \frac{p^2}{\sqrt 6}\, \varepsilon \|A\| \quad \text{for a global threshold with recompression}`,
      explanation:
        'The derivation sets G_kk = 0, but the diagonal blocks receive low-rank products too, and the algorithm does not exempt them from recompression. With p = 2 the error is 1.73 ε ‖A‖, against 1.63. Theorems 4.3, 4.4 and 4.6 use this constant.',
      repair: 'Use √(p (p − 1)(p² + 3p − 1) / 6), or do not recompress the updates of diagonal blocks.',
      counterexample: () => droppedDiagonalUpdate(),
      measure(input, output, ref) {
        const [A, p] = [ref.of(input.A), output.L.clusters.length];
        const bound = real(p * p)
          .over(real(6).sqrt())
          .times(input.epsilon, A.normF());
        return [
          atMost('‖G‖', ref.fromBlocks(truncationPart(input, output, ref).G).normF(), bound, { relativeTo: A.normF() }),
        ];
      },
    },
  ],
});
