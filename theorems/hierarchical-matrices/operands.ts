/** Hierarchical matrices from plain data. Building them is no part of a run, so no mutant strikes it. */
import {
  type BlockTree,
  blockTree,
  buildHMatrix,
  denseSource,
  weakAdmissibility,
} from '../../src/algorithms/hierarchical/construction.js';
import {
  ballAdmissibility,
  boxAdmissibility,
  clusterPoints,
  gridPoints,
  type Split,
} from '../../src/algorithms/hierarchical/geometry.js';
import type { HMatrix } from '../../src/algorithms/hierarchical/h-matrix.js';
import { binaryTree } from '../../src/algorithms/lowrank/cluster-tree.js';
import { crossApproximation } from '../../src/algorithms/lowrank/cross-approximation.js';
import type { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { compressToRank, truncationToRank } from '../../src/algorithms/lowrank/recompression.js';
import type { Tolerance } from '../../src/algorithms/lowrank/truncation.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import type { Draw } from '../../src/generators/draw.js';
import { drawEntries, drawRandsvd } from '../../src/generators/families.js';
import { KERNELS, type KernelName, kernelMatrix } from '../../src/generators/kernel.js';
import { uniformMatrix } from '../../src/generators/random-matrices.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { range } from '../../src/matrix/vector.js';
import { assumeSquare } from '../common/measures.js';
import { assumeModerate } from './measures.js';
import { SMALL_ORDER } from './spectra.js';

/** A block tree. Without a geometry the indices are halved, and every block off the diagonal is admissible. */
export interface Shape {
  readonly leafSize: number;
  readonly geometry?: {
    readonly points: Matrix;
    readonly split: Split;
    readonly eta: number;
    /** (1.9) for bounding boxes, or (1.10). */
    readonly test: 'boxes' | 'balls';
    /** The side of the cube that a point stands for, with `boxes`. */
    readonly cell?: number;
  };
}

export function blockTreeOf(n: number, { leafSize, geometry }: Shape): BlockTree {
  if (!geometry) {
    const tree = binaryTree(n, leafSize);
    return blockTree(tree, tree, weakAdmissibility);
  }
  const { tree, points } = clusterPoints(geometry.points, leafSize, geometry.split);
  const { test, eta, cell } = geometry;
  return blockTree(tree, tree, test === 'boxes' ? boxAdmissibility(points, eta, cell) : ballAdmissibility(points, eta));
}

/** Grid cells with η = 1. */
export function gridShape(side: number, dimension: number, leafSize: number): Required<Shape> {
  const points = gridPoints(side, dimension);
  return { leafSize, geometry: { points, split: 'median', eta: 1, test: 'boxes', cell: 1 / side } };
}

export function seriesOf({ shape: { geometry } }: { shape: Shape }): string {
  return geometry ? `points in ${geometry.points.cols}D` : 'weak admissibility';
}

/** Uniform points, points graded toward the origin as in Example 1.28, or points of which many coincide. */
export function drawPoints(draw: Draw, n: number): Matrix {
  const kind = draw.pick(['uniform', 'graded', 'coincident']);
  const points = uniformMatrix(draw.random(), n, draw.integer(1, 3));
  if (kind === 'uniform') return points;
  return points.map((x, i) => (kind === 'graded' ? (1 + x / 8) * 2 ** -i : Math.round(3 * x) / 3));
}

/** The points come in the order of their tree. */
export function drawShape(draw: Draw, n: number, largestLeaf = 4): Shape {
  const leafSize = draw.integer(1, largestLeaf);
  if (!draw.boolean()) return { leafSize };
  const split = draw.pick(['median', 'centroid']);
  const { points } = clusterPoints(drawPoints(draw, n), leafSize, split);
  return { leafSize, geometry: { points, split, eta: draw.uniform(4, 1), test: draw.pick(['boxes', 'balls']) } };
}

/** A kernel at the points of the shape, or at equidistant ones. */
export function drawKernel(draw: Draw, n: number, { geometry }: Shape, kernels?: readonly KernelName[]): Matrix {
  const kernel = draw.pick(kernels ?? (Object.keys(KERNELS) as KernelName[]));
  const options = { length: draw.logUniform(1, 0.1), shift: draw.logUniform(1, 0.01) };
  return kernelMatrix(geometry?.points ?? gridPoints(n, 1), kernel, options);
}

export const DEFINITE_KERNELS: readonly KernelName[] = ['gaussian', 'exponential', 'matern32'];

export function drawOperand(draw: Draw, n: number, shape: Shape): Matrix {
  const family = draw.pick(['kernel', 'randsvd', 'entries']);
  if (family === 'kernel') return drawKernel(draw, n, shape);
  return family === 'randsvd' ? drawRandsvd(draw, n, n, 1e12) : drawEntries(draw, n, n);
}

const LARGE_BLOCK_RANK = 16;

/** A block cut to a rank, which is at most 16 for a large one. */
export function lowRankOperand(block: Matrix, rank = Infinity): LowRank {
  if (Math.min(block.rows, block.cols) <= SMALL_ORDER) return compressToRank(block, rank);
  const fp = new Arithmetic('fp64');
  const { approximation } = crossApproximation(block, fp, { epsilon: 1e-12, maxRank: LARGE_BLOCK_RANK });
  return truncationToRank(rank, fp)([approximation]);
}

/** The hierarchical matrix that a claim is about. It need not be near A: errors are measured against it. */
export function operand(A: Matrix, shape: Shape, rank = Infinity): HMatrix {
  assumeSquare(A);
  assumeModerate(A);
  return buildHMatrix(
    blockTreeOf(A.rows, shape),
    denseSource(A, (block) => lowRankOperand(block, rank)),
  );
}

export function relative(epsilon: number, norm: Tolerance['norm']): Tolerance {
  return { epsilon, norm, relativeTo: 'itself' };
}

/** The tree for a user's matrix, which comes without a geometry. */
export function shapeFor(A: Matrix): Shape {
  assumeSquare(A);
  return { leafSize: Math.min(128, Math.ceil(A.rows / 8)) };
}

export const AS_HODLR = `The matrix is put in HODLR form, in its own order. Blocks with more than ${SMALL_ORDER} rows and columns are replaced by cross approximations of rank at most ${LARGE_BLOCK_RANK}.`;

/** At most SMALL_ORDER evenly spaced rows and columns. */
export function sampleOf(A: Matrix): Matrix {
  const spaced = (n: number): number[] =>
    range(Math.min(n, SMALL_ORDER)).map((i) => Math.floor(i * Math.max(1, n / SMALL_ORDER)));
  return A.pickRows(spaced(A.rows)).pickColumns(spaced(A.cols));
}

export const SAMPLED = `The check needs whole spectra, so it takes at most ${SMALL_ORDER} evenly spaced rows and columns.`;

/** The upper right quarter. */
export function cornerOf(A: Matrix): Matrix {
  const first = A.cols >> 1;
  return A.block(0, first, Math.ceil(A.rows / 2), A.cols - first);
}

export function tridiagonal(n: number, diagonal: number): Matrix {
  return Matrix.build(n, n, (i, j) => (i === j ? diagonal : Math.abs(i - j) === 1 ? -1 : 0));
}

/** 1 / (|i − j| + 1) of Example 2.3, which is positive definite. */
export function decaying(i: number, j: number): number {
  return 1 / (Math.abs(i - j) + 1);
}
