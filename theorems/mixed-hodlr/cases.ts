/** The cases that the claims share, and Algorithms 4.1 and 4.2 as they run them. */
import { type HMatrix, mapLeaves } from '../../src/algorithms/hierarchical/h-matrix.js';
import { compressThroughQr } from '../../src/algorithms/hodlr/compression.js';
import { hodlrFromDense } from '../../src/algorithms/hodlr/construction.js';
import {
  chooseFormat,
  levelWeights,
  storeByLevel,
  targetRoundoffs,
} from '../../src/algorithms/hodlr/mixed-precision.js';
import { heightOf, squareSplitting } from '../../src/algorithms/hodlr/splitting.js';
import { binaryTree, type Cluster } from '../../src/algorithms/lowrank/cluster-tree.js';
import type { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import type { Tolerance } from '../../src/algorithms/lowrank/truncation.js';
import { unbounded, unitRoundoff } from '../../src/arithmetic/format.js';
import type { Draw } from '../../src/generators/draw.js';
import { drawSquare } from '../../src/generators/families.js';
import { randsvd } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { plainNorm, range, vectorOf } from '../../src/matrix/vector.js';
import { assume } from '../../src/verify/checks.js';
import type { Experiment } from '../../src/verify/claim.js';
import type { Machine } from '../../src/verify/machine.js';
import { B, D, H as fp16, S, storedIn, UNBOUNDED_EXPONENT } from '../common/formats.js';
import { depthFor, lessRoundoff, ofLowRank } from '../common/hodlr.js';
import { assumeSquare } from '../common/measures.js';

/** The paper's q52, bf16, fp16, fp32 and fp64. */
export const AVAILABLE = [unbounded('e5m2'), B, fp16, S, D];

export interface HodlrCase {
  readonly H: Matrix;
  readonly depth: number;
  readonly epsilon: number;
  readonly working: string;
  /** u₁, u₂, ... for Algorithm 4.1. Without them Algorithm 4.2 chooses. */
  readonly formats?: readonly string[];
}

export interface Representation {
  /** H̃. */
  readonly truncated: HMatrix;
  /** Ĥ. */
  readonly stored: HMatrix;
  /** One for each level of the tree. */
  readonly formats: readonly string[];
}

export function treeOf({ H, depth }: Pick<HodlrCase, 'H' | 'depth'>): Cluster {
  return binaryTree(H.rows, 1, depth);
}

export function blockTolerance(epsilon: number): Tolerance {
  return { epsilon, norm: 'frobenius', relativeTo: 'itself' };
}

export function compressBlock(block: Matrix, tolerance: Tolerance): LowRank {
  return compressThroughQr(ofLowRank(block, tolerance), tolerance);
}

export function truncate(input: HodlrCase, compress: typeof compressBlock = compressBlock): HMatrix {
  assumeSquare(input.H);
  const tolerance = blockTolerance(lessRoundoff(input.epsilon));
  return hodlrFromDense(input.H, squareSplitting(treeOf(input)), (block) => compress(block, tolerance));
}

/** Algorithm 4.2's choice. `targets` is (4.3). */
export function adaptiveFormats(input: HodlrCase, targets: typeof targetRoundoffs = targetRoundoffs): string[] {
  assumeSquare(input.H);
  return targets(levelWeights(input.H, treeOf(input)), input.epsilon).map((target) => {
    const { format, meetsTarget } = chooseFormat(target, input.working, AVAILABLE);
    assume(meetsTarget, 'a level needs a finer precision than the working one');
    return format;
  });
}

export function represent(input: HodlrCase, machine: Machine): Representation {
  assume(unitRoundoff(input.working) < input.epsilon && input.epsilon < 1, 'u < ε < 1 fails');
  const formats = (input.formats ?? adaptiveFormats(input)).slice(0, heightOf(treeOf(input)));
  const truncated = truncate(input);
  const levels = formats.map((format) => machine.arithmetic('u_k', format));
  return { truncated, stored: storeByLevel(truncated, levels), formats };
}

/** A matrix whose off-diagonal blocks and leaves come from `blockAt`. */
export function blockwise(n: number, depth: number, blockAt: (like: Matrix, level?: number) => Matrix): Matrix {
  const H = new Matrix(n, n);
  const fill = ({ start, size, children }: Cluster, level: number): void => {
    if (children.length === 0) H.setBlock(start, start, blockAt(new Matrix(size, size)));
    for (const [i, t] of children.entries()) {
      H.setBlock(t.start, children[1 - i].start, blockAt(new Matrix(t.size, children[1 - i].size), level));
      fill(t, level + 1);
    }
  };
  fill(binaryTree(n, 1, depth), 1);
  return H;
}

/** Kernel (i) of (5.2), on a grid in [0, 1]. */
export function inverseDifferences(n: number): Matrix {
  return Matrix.build(n, n, (i, j) => (i === j ? 1 : (n - 1) / (i - j)));
}

function drawMatrix(draw: Draw, n: number, depth: number): Matrix {
  const family = draw.pick(['levels', 'classic', 'kernel (i)', 'blocks']);
  if (family === 'kernel (i)') return inverseDifferences(n);
  if (family === 'classic') return drawSquare(draw, n, ['kernel', 'poisson', 'scaled', 'cauchy']);
  const [random, kappa] = [draw.random(), draw.logUniform(1, 1e12)];
  const scales = range(depth + 1).map(() => draw.logUniform(1, 1e-4));
  return blockwise(n, depth, ({ rows, cols }, level = 0) => {
    const scale = family === 'levels' ? scales[level] : 2 ** random.integer(-20, 0);
    return randsvd(random, { rows, cols, kappa }).map((h) => scale * h);
  });
}

export function drawCase(draw: Draw): HodlrCase {
  const [n, depth] = [draw.size(24), draw.integer(1, 4)];
  return { H: drawMatrix(draw, n, depth), depth, epsilon: draw.logUniform(0.05, 1e-10), working: D };
}

export function caseOfMatrix(H: Matrix, epsilon = 1e-4): HodlrCase {
  assumeSquare(H);
  return { H, depth: depthFor(H), epsilon, working: D };
}

export const TREE_TREATMENT = `The tree has at least 3 levels, and leaves of order at most 128. ${UNBOUNDED_EXPONENT}`;

export function inWorkingPrecision<Case extends HodlrCase>(input: Case): Case {
  return { ...input, H: storedIn(input.working, input.H) };
}

export const byEpsilon: Experiment<HodlrCase, unknown>['plot'] = {
  axis: 'ε',
  x: ({ epsilon }) => epsilon,
  series: ({ depth }) => `ℓ = ${depth}`,
};

export const adaptive: Experiment<HodlrCase, Representation> = {
  generate: drawCase,
  prepare: inWorkingPrecision,
  fromMatrix: (H) => [caseOfMatrix(H)],
  matrixTreatment: `ε = 1e-4. ${TREE_TREATMENT}`,
  run: represent,
  plot: byEpsilon,
};

export const prescribed: Experiment<HodlrCase, Representation> = {
  ...adaptive,
  generate(draw) {
    const input = drawCase(draw);
    return { ...input, formats: range(input.depth).map(() => draw.pick([B, fp16, S, AVAILABLE[0]])) };
  },
  fromMatrix: (H) => [{ ...caseOfMatrix(H), formats: range(depthFor(H)).map((k) => [fp16, B][Math.min(k, 1)]) }],
  matrixTreatment: `ε = 1e-4, with fp16 on level 1 and bf16 below. ${TREE_TREATMENT}`,
};

/** A unit vector of 10 entries, nearly all of its weight in those that lie just under 2^-j (1 + offset). */
export function nearlyAbove(offset: number): Float64Array {
  const w = vectorOf(10, (i) => (i < 9 ? (1 + 0.998 * offset) / 2 ** (1 + Math.floor(i / 3)) : 0));
  return w.with(9, Math.sqrt(1 - plainNorm(w) ** 2));
}

/**
 * Zero leaves. Each block of level k is `scales[k - 1]` w wᵀ, where both factors lose nearly u_k in rounding. With an
 * offset of 2 they lose that much only in a format with one bit less.
 */
export function midpointMatrix(formats: readonly string[], scales: readonly number[], offset = 1): Matrix {
  return blockwise(10 * 2 ** formats.length, formats.length, (like, level) => {
    if (level === undefined) return like;
    const w = nearlyAbove(offset * unitRoundoff(formats[level - 1]));
    return like.map((_, i, j) => scales[level - 1] * (w[i] ?? 0) * (w[j] ?? 0));
  });
}

/** The same on the last level alone, with an ε that makes the target of (4.3) `factor` times the roundoff of bf16. */
export function nearTarget(depth: number, factor: number, offset = 1): HodlrCase {
  const H = midpointMatrix(
    range(depth).map(() => B),
    range(depth).map((k) => Number(k === depth - 1)),
    offset,
  );
  return { H, depth, epsilon: factor * unitRoundoff(B), working: D };
}

/** diag(B, 1024 I): so small a part of the whole that Algorithm 4.2 stores the blocks of B in fp16, at ε = 1e-6. */
export function smallLeadingBlock(): HodlrCase {
  const leading = Matrix.fromRows([
    [4, 1.1],
    [1.3, 4],
  ]);
  return { H: Matrix.blockDiagonal(leading, Matrix.diagonal([1024, 1024])), depth: 2, epsilon: 1e-6, working: D };
}

export function withLeaves(A: HMatrix, change: (leaf: Matrix) => Matrix): HMatrix {
  return mapLeaves(A, (block) => (block instanceof Matrix ? change(block) : block));
}
