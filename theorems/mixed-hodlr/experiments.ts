/** What the figures share: their matrices, representations for a range of tolerances, and their charts. */
import type { HMatrix } from '../../src/algorithms/hierarchical/h-matrix.js';
import { compressThroughQr } from '../../src/algorithms/hodlr/compression.js';
import { hodlrFromDense } from '../../src/algorithms/hodlr/construction.js';
import { storeByLevel } from '../../src/algorithms/hodlr/mixed-precision.js';
import { mapLowRank } from '../../src/algorithms/hodlr/operations.js';
import { squareSplitting } from '../../src/algorithms/hodlr/splitting.js';
import { LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { truncationRank } from '../../src/algorithms/lowrank/truncation.js';
import { Arithmetic } from '../../src/arithmetic/arithmetic.js';
import { kernelMatrix } from '../../src/generators/kernel.js';
import { poissonSeparator } from '../../src/generators/poisson.js';
import { Matrix } from '../../src/matrix/matrix.js';
import { toDense } from '../../src/matrix/sparse.js';
import { plainNorm, vectorOf } from '../../src/matrix/vector.js';
import {
  type Chart,
  type Comparison,
  type Findings,
  type ReproductionContext,
  type Series,
  withinRange,
} from '../../src/verify/reproduction.js';
import { D } from '../common/formats.js';
import { adaptiveFormats, blockTolerance, inverseDifferences, type Representation, treeOf } from './cases.js';

export type Named = readonly [name: string, H: Matrix];

/** Those of the SuiteSparse matrices that are in the data folder. */
export async function published({ matrix }: ReproductionContext, names: readonly string[]): Promise<Named[]> {
  const found = await Promise.all(names.map((name) => matrix(name)));
  return found.flatMap((A, k): Named[] => (A ? [[names[k], toDense(A)]] : []));
}

/** mat-1 to mat-4 of section 5.2. The points of the plane form a grid, taken row by row. */
export function kernelMatrices(rows: number, cols: number): Named[] {
  const points = Matrix.build(rows * cols, 2, (i, axis) =>
    axis === 0 ? (2 * Math.floor(i / cols)) / (rows - 1) - 1 : (2 * (i % cols)) / (cols - 1) - 1,
  );
  return [
    ['mat-1', inverseDifferences(rows * cols)],
    ['mat-2', kernelMatrix(points, 'log').map((k, i, j) => (i === j ? 0 : k))],
    ['mat-3', kernelMatrix(points, 'gaussian')],
    ['mat-4', kernelMatrix(points, 'gaussian', { length: 20 })],
  ];
}

/** Algorithm 4.2 for each ε. One SVD of each block, well below the least ε, serves them all. */
export function representations(H: Matrix, depth: number, epsilons: readonly number[]): Representation[] {
  const finest = blockTolerance(Math.min(...epsilons) / 16);
  const fine = hodlrFromDense(H, squareSplitting(treeOf({ H, depth })), (block) => compressThroughQr(block, finest));
  const truncate = (epsilon: number): HMatrix =>
    mapLowRank(fine, ({ X, Y }) => {
      const sigma = vectorOf(Y.cols, (k) => plainNorm(Y.column(k)));
      const rank = truncationRank(sigma, blockTolerance(epsilon));
      return new LowRank(X.block(0, 0, X.rows, rank), Y.block(0, 0, Y.rows, rank));
    });
  return epsilons.map((epsilon) => {
    const [truncated, formats] = [truncate(epsilon), adaptiveFormats({ H, depth, epsilon, working: D })];
    const levels = formats.map((format) => new Arithmetic(format));
    return { truncated, stored: storeByLevel(truncated, levels), formats };
  });
}

/** ‖A − H‖F / ‖H‖F in fp64, which serves for errors far above 1e-16. */
export function relativeDistance(A: Matrix, H: Matrix): number {
  return plainNorm(A.data.map((a, k) => a - H.data[k])) / plainNorm(H.data);
}

export function poisson(k: number): Named {
  return [`P${k}`, poissonSeparator(k)];
}

export function errorChart(
  title: string,
  epsilons: readonly number[],
  curves: Record<string, readonly number[]>,
): Chart {
  const series = Object.entries(curves).map(
    ([name, errors]): Series => ({
      name,
      style: name === 'bound' ? 'dashed' : 'line',
      points: errors.flatMap((error, k): [number, number][] => (error > 0 ? [[epsilons[k], error]] : [])),
    }),
  );
  return { title, x: { label: 'ε' }, y: { label: 'relative error' }, series };
}

export function merged(panels: readonly Findings[]): Findings {
  return { comparisons: panels.flatMap((p) => p.comparisons), charts: panels.flatMap((p) => p.charts ?? []) };
}

export function underBound(title: string, ratios: readonly number[]): Comparison {
  return withinRange(`${title}: largest error over bound`, 'below 1', Math.max(...ratios), 0, 1);
}
