/** Section 3: a whole matrix in BLR form. */
import { type BlrMatrix, compressBlocks } from '../../src/algorithms/blr/blr-matrix.js';
import { flatTree } from '../../src/algorithms/lowrank/cluster-tree.js';
import { type Block, denseBlock } from '../../src/algorithms/lowrank/low-rank.js';
import { byPivotedQr, bySvd, compressMixed, MixedLowRank } from '../../src/algorithms/lowrank/mixed-precision.js';
import { compress } from '../../src/algorithms/lowrank/truncation.js';
import { drawBlockLowRank } from '../../src/generators/block-low-rank.js';
import type { Draw } from '../../src/generators/draw.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm } from '../../src/matrix/vector.js';
import { real } from '../../src/reference/real.js';
import { atMost } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { losesBits } from '../../src/verify/mutants.js';
import { blockOrderFor, tiledWith } from '../common/blr.js';
import { B, D, storedIn, UNBOUNDED_EXPONENT } from '../common/formats.js';
import { assumeSquare, exactBlock, exactBlr } from '../common/measures.js';
import { type CompressionCase, midpointBlock } from './compressions.js';
import {
  type Accuracy,
  AGAINST_EPSILON,
  declaredGrouping,
  drawAccuracy,
  IN_RANGE,
  precisionsOf,
  qrConstant,
  svdConstant,
  usualAccuracy,
} from './precisions.js';
import { source } from './source.js';

export interface BlrCase extends CompressionCase {
  readonly b: number;
  readonly compressor: 'svd' | 'qr';
}

export const REVEALERS = { svd: bySvd, qr: byPivotedQr };

export function drawBlrCase(draw: Draw, accuracy: Accuracy): BlrCase {
  const n = draw.size(24);
  const b = Math.ceil(n / draw.integer(2, 4));
  return { ...accuracy, A: drawBlockLowRank(draw, n, b), b, compressor: draw.pick(['svd', 'qr']) };
}

export function casesFromMatrix(A: Matrix, epsilons: readonly number[]): BlrCase[] {
  assumeSquare(A);
  return epsilons.map((epsilon) => ({ A, b: blockOrderFor(A), compressor: 'qr', ...usualAccuracy(epsilon) }));
}

function compressed(input: BlrCase, machine: Machine): BlrMatrix {
  const [tol, precisions] = [input.epsilon * plainNorm(input.A.data), precisionsOf(input, machine)];
  const steps = { reveal: REVEALERS[input.compressor], group: declaredGrouping(input) };
  return compressBlocks(input.A, flatTree(input.A.rows, input.b), (block) =>
    compressMixed(block, tol, precisions, steps),
  );
}

/** The threshold ε ‖A‖ of the extremal inputs. A power of two keeps the entries of Y beside their midpoints. */
const TOL = 2 ** -28;

/** Identity blocks on the diagonal, and `block` everywhere else. */
function tiles(q: number, block: Matrix, formats: readonly string[]): BlrCase {
  return {
    A: tiledWith(q, block),
    b: block.rows,
    compressor: 'svd',
    epsilon: TOL / Math.sqrt(q * block.rows),
    formats,
  };
}

export const equation34 = defineClaim({
  id: 'mixed-lowrank/eq-3.4',
  title: 'Error of a BLR approximation with a global threshold',
  kind: 'rigorous',
  source,
  where: '(3.4)',
  statement: String.raw`\|A - T\|_F \le q\, \varepsilon \|A\|_F`,
  hypotheses: ['One precision, u_1 ≪ ε.', 'Each of the q (q − 1) blocks off the diagonal is compressed to ε ‖A‖.'],
  generate: (draw) => drawBlrCase(draw, { epsilon: draw.logUniform(1e-2, 1e-12), formats: [D] }),
  cases: 30,
  fromMatrix: (A) => casesFromMatrix(A, [1e-4, 1e-8]).map((input) => ({ ...input, formats: [D] })),
  run: compressed,
  plot: { ...AGAINST_EPSILON, series: ({ compressor }) => compressor },
  extremal: () => [
    tiles(16, Matrix.column([0.999 * TOL]), [D]),
    tiles(
      3,
      Matrix.identity(4).map((x) => 0.7 * TOL * x),
      [D],
    ),
  ],
  measure({ A, epsilon }, T, ref) {
    const norm = ref.of(A).normF();
    const bound = norm.times(T.clusters.length, epsilon);
    return [atMost('‖A − T‖', exactBlr(ref, T).minus(A).normF(), bound, { trivial: norm, relativeTo: norm })];
  },
  mutants: [
    {
      name: 'the first discarded singular value decides, not the whole tail',
      run: ({ A, b, epsilon }) =>
        compressBlocks(A, flatTree(A.rows, b), (block) =>
          compress(block, { epsilon, norm: 'spectral', relativeTo: plainNorm(A.data) }),
        ),
    },
  ],
});

function withLowDiagonal(input: BlrCase, machine: Machine): BlrMatrix {
  const { clusters, blocks } = compressed(input, machine);
  const stored = (block: Block): Matrix => storedIn(input.formats[1], denseBlock(block));
  return { clusters, blocks: blocks.map((row, i) => row.with(i, stored(row[i]))) };
}

export const theorem31 = defineClaim({
  id: 'mixed-lowrank/thm-3.1',
  title: 'Error of a BLR approximation in p precisions',
  kind: 'rigorous',
  source,
  where: 'Theorem 3.1 and (3.5)',
  statement: String.raw`\|A - \widehat T\|_F \le q \Bigl(2p - 1 + \sum_{k=2}^p c_k u_k\Bigr) \varepsilon \|A\|_F, \quad c_k = \max_{i,j} \sqrt{r_{ij}^{(k)}}`,
  hypotheses: [
    'The threshold is global, and the diagonal blocks stay in u_1 ≪ ε.',
    'Each block is also held to (3.5), the same bound with its own ranks and without q.',
    IN_RANGE,
  ],
  repair:
    'The printed constant is for blocks compressed by the SVD. For pivoted QR it is p + Σ c_k (1 + u_k), as in our Lemma 2.3.',
  generate: (draw) => drawBlrCase(draw, drawAccuracy(draw)),
  cases: 24,
  fromMatrix: (A) => casesFromMatrix(A, [1e-4, 1e-8]),
  matrixTreatment: UNBOUNDED_EXPONENT,
  run: compressed,
  plot: AGAINST_EPSILON,
  extremal() {
    const [midpoints, justUnder] = [1, 2].map((offset) =>
      tiles(2, Matrix.blockDiagonal(midpointBlock(TOL, B, offset), Matrix.column([0.999 * TOL])), [D, B]),
    );
    return [midpoints, justUnder, { ...midpoints, compressor: 'qr' as const }];
  },
  measure({ A, epsilon, formats, compressor }, T, ref) {
    const [norm, constant] = [ref.of(A).normF(), compressor === 'svd' ? svdConstant : qrConstant];
    const [tol, options] = [norm.times(epsilon), { trivial: norm, relativeTo: norm }];
    const ranksOf = (block: Block): number[] =>
      formats.map((_, k) => (block instanceof MixedLowRank ? block.groups[k].rank : 0));
    const errors = T.clusters.map((row, i) =>
      T.clusters.map((col, j) =>
        exactBlock(ref, T.blocks[i][j]).minus(A.block(row.start, col.start, row.size, col.size)),
      ),
    );
    const largestRanks = T.blocks
      .flat()
      .map(ranksOf)
      .reduce((most, ranks) => most.map((r, k) => Math.max(r, ranks[k])));
    const bound = real(T.clusters.length).times(constant(largestRanks, formats), tol);
    return [
      atMost('‖A − T̂‖', ref.fromBlocks(errors).normF(), bound, options),
      ...T.blocks.flatMap((row, i) =>
        row.flatMap((block, j) =>
          block instanceof MixedLowRank
            ? atMost(
                `‖A_ij − T̂_ij‖, block (${i + 1}, ${j + 1})`,
                errors[i][j].normF(),
                constant(ranksOf(block), formats).times(tol),
                options,
              )
            : [],
        ),
      ),
    ];
  },
  mutants: [{ name: 'diagonal blocks are stored in u_2', run: withLowDiagonal }, losesBits(1, 'u_k')],
});
