/** Sections 1.1.5 and 1.1.6: rounded addition and agglomeration give best approximations. */
import { agglomerate } from '../../src/algorithms/hierarchical/algebra.js';
import { type Quadrants, quadrants, Subdivided } from '../../src/algorithms/hierarchical/h-matrix.js';
import { LowRank, zeroBlock } from '../../src/algorithms/lowrank/low-rank.js';
import { compressToRank, truncationToRank } from '../../src/algorithms/lowrank/recompression.js';
import { addToSvd, lowRankSvd } from '../../src/algorithms/lowrank/rounded-addition.js';
import { Random } from '../../src/arithmetic/random.js';
import type { Draw } from '../../src/generators/draw.js';
import { normalMatrix } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { range } from '../../src/matrix/vector.js';
import { assume, atMost } from '../../src/verify/checks.js';
import { defineClaim } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { exactBlock } from '../common/measures.js';
import { assumeModerate, exactValue, ROUNDING, roundingAllowance, scaleOf } from './measures.js';
import { cornerOf, lowRankOperand } from './operands.js';
import { source } from './source.js';

import { isBest } from './truncation.js';

/** X Yᵀ as plain data. */
type Factors = Pick<LowRank, 'X' | 'Y'>;

function blockOf({ X, Y }: Factors): LowRank {
  assumeModerate(X, Y);
  return new LowRank(X, Y);
}

function factorsOf(A: Matrix): Factors {
  const { X, Y } = lowRankOperand(A, 10);
  return { X, Y };
}

function drawFactors(draw: Draw, rows: number, cols: number): Factors {
  const [random, rank, decay] = [draw.random(), draw.integer(0, 4), draw.logUniform(1, 1e-3)];
  return { X: normalMatrix(random, rows, rank), Y: normalMatrix(random, cols, rank).map((y, _, k) => y * decay ** k) };
}

interface SumCase {
  readonly A: Factors;
  readonly B: Factors;
  readonly k: number;
  /** Whether the bases of A are reused, as in section 1.1.5.1. */
  readonly reuseBases: boolean;
}

interface CountedSum {
  readonly S: LowRank;
  readonly operations: number;
}

function runSum({ A, B, k, reuseBases }: SumCase, machine: Machine): CountedSum {
  const fp = machine.arithmetic('u', 'fp64');
  const first = reuseBases ? lowRankSvd(blockOf(A), fp) : undefined;
  const S = first
    ? addToSvd(first, blockOf(B), (core) => compressToRank(core, k), fp)
    : truncationToRank(k, fp)([blockOf(A), blockOf(B)]);
  return { S, operations: fp.operations };
}

/** −A, and one small term. */
function nearlyOpposite(random: Random, { X, Y }: Factors, size: number): Factors {
  return {
    X: Matrix.fromBlocks([[X, normalMatrix(random, X.rows, 1)]]),
    Y: Matrix.fromBlocks([[Y.map((y) => -y), normalMatrix(random, Y.rows, 1).map((y) => size * y)]]),
  };
}

export const theorem17 = defineClaim<SumCase, CountedSum>({
  id: 'hierarchical-matrices/thm-1.7',
  title: 'Rounded addition gives the best approximation of the sum',
  kind: 'identity',
  source,
  where: 'Theorem 1.7',
  statement: String.raw`\|A + B - S\| = \min_{\operatorname{rank} M \le k} \|A + B - M\| \quad \text{in } 6 K^2 (m + n) + 20 K^3 \text{ operations}, \; K = k_A + k_B`,
  hypotheses: ['The whole sum is truncated once.'],
  repair: `${ROUNDING} The count is of leading order, so we add K (m + n). The SVD of the K × K core is not counted, nor is the variant of section 1.1.5.1.`,
  generate(draw) {
    const [m, n] = [draw.size(12), draw.size(12)];
    const [A, other] = [drawFactors(draw, m, n), drawFactors(draw, m, n)];
    const sameRange = { X: A.X, Y: normalMatrix(draw.random(), n, A.X.cols) };
    const B = draw.pick([other, sameRange, nearlyOpposite(draw.random(), A, draw.logUniform(1, 1e-9))]);
    return { A, B, k: draw.integer(0, A.X.cols + B.X.cols), reuseBases: draw.boolean() };
  },
  fromMatrix(M) {
    const corner = cornerOf(M);
    const [A, B] = [corner, M.block(M.rows - corner.rows, 0, corner.rows, corner.cols)].map(factorsOf);
    return [false, true].map((reuseBases) => ({ A, B, k: 8, reuseBases }));
  },
  matrixTreatment: 'The terms are its upper right and lower left quarters, cut to rank 10.',
  tolerates: ['underflow'],
  run: runSum,
  extremal() {
    const random = new Random(17);
    const tall = (): Factors => ({ X: normalMatrix(random, 400, 1), Y: normalMatrix(random, 2, 1) });
    const A = { X: normalMatrix(random, 8, 3), Y: normalMatrix(random, 6, 3) };
    return [
      { A: tall(), B: tall(), k: 2, reuseBases: false },
      ...[false, true].map((reuseBases) => ({ A, B: nearlyOpposite(random, A, 1e-6), k: 1, reuseBases })),
    ];
  },
  measure({ A, B, k, reuseBases }, { S, operations }, ref) {
    const terms = [blockOf(A), blockOf(B)];
    const sum = ref.sum(terms.map((term) => exactBlock(ref, term)));
    const [K, sides] = [A.X.cols + B.X.cols, S.rows + S.cols];
    const cost = atMost('operations', operations, 6 * K ** 2 * sides + 20 * K ** 3 + K * sides);
    return [...isBest(S, sum, k, roundingAllowance(S, scaleOf(ref, ...terms))), ...(reuseBases ? [] : [cost])];
  },
  mutants: [
    {
      name: 'each term is truncated before the sum',
      run(input, machine) {
        const truncate = truncationToRank(input.k, machine.arithmetic('u', 'fp64'));
        return runSum({ ...input, A: truncate([blockOf(input.A)]), B: truncate([blockOf(input.B)]) }, machine);
      },
    },
  ],
  plot: { axis: 'rows', x: ({ A }) => A.X.rows, series: ({ reuseBases }) => (reuseBases ? 'bases reused' : 'two QRs') },
});

interface MergeCase {
  readonly sons: Quadrants<Factors>;
  readonly k: number;
}

function runMerge({ sons, k }: MergeCase, machine: Machine): LowRank {
  const fp = machine.arithmetic('u', 'fp64');
  const blocks = quadrants((i, j) => blockOf(sons[i][j]));
  return agglomerate(blocks, { fp, truncate: truncationToRank(k, fp) });
}

export const equation212 = defineClaim<MergeCase, LowRank>({
  id: 'hierarchical-matrices/eq-2.12',
  title: 'Agglomeration gives the best approximation of four blocks',
  kind: 'identity',
  source,
  where: 'Section 1.1.6 and (2.12)',
  statement: String.raw`\|A_{\ell+1} - A_\ell\|_F = \min_{M \in \mathcal H(T_\ell, k)} \|A_{\ell+1} - M\|_F`,
  hypotheses: ['All four sons are merged at once. By (2.7) it is enough to check one merged block.'],
  repair: ROUNDING,
  generate(draw) {
    const [rows, cols] = range(2).map(() => [draw.size(6), draw.size(6)]);
    return { sons: quadrants((i, j) => drawFactors(draw, rows[i], cols[j])), k: draw.integer(1, 5) };
  },
  fromMatrix(M) {
    const A = cornerOf(M);
    assume(Math.min(A.rows, A.cols) >= 2, 'its upper right quarter is too small to split');
    const [rows, cols] = [A.rows, A.cols].map((n) => [n >> 1, n - (n >> 1)]);
    return [{ sons: quadrants((i, j) => factorsOf(A.block(i * rows[0], j * cols[0], rows[i], cols[j]))), k: 8 }];
  },
  matrixTreatment: 'The sons are the four parts of its upper right quarter, cut to rank 10.',
  tolerates: ['underflow'],
  run: runMerge,
  extremal() {
    // The second singular direction of each block row is the first of the whole.
    const A = Matrix.fromRows([
      [1.1, 0, 0, 0],
      [0, 1, 0, 0],
      [0, 0, 1.1, 0],
      [0, 1, 0, 0],
    ]);
    return [{ sons: quadrants((i, j) => factorsOf(A.block(2 * i, 2 * j, 2, 2))), k: 1 }];
  },
  measure({ sons, k }, merged, ref) {
    const A = new Subdivided(quadrants((i, j) => blockOf(sons[i][j])));
    return isBest(merged, exactValue(ref, A), k, roundingAllowance(A, scaleOf(ref, A)));
  },
  mutants: [
    {
      name: 'the block rows are merged first',
      run({ sons, k }, machine) {
        const zeros = quadrants((i, j) => zeroBlock(sons[i][j].X.rows, sons[i][j].Y.rows));
        const top = runMerge({ sons: [sons[0], zeros[1]], k }, machine);
        const bottom = runMerge({ sons: [zeros[0], sons[1]], k }, machine);
        return truncationToRank(k, machine.arithmetic('u', 'fp64'))([top, bottom]);
      },
    },
    {
      name: 'the right bases are paired like the left ones',
      run({ sons, k }, machine) {
        const fits = sons[0][1].Y.rows === sons[1][0].Y.rows && sons[0][1].Y.cols === sons[1][0].Y.cols;
        return runMerge(
          { sons: fits ? quadrants((i, j) => ({ X: sons[i][j].X, Y: sons[j][i].Y })) : sons, k },
          machine,
        );
      },
    },
  ],
  plot: { axis: 'k', x: ({ k }) => k, series: () => 'fp64' },
});
