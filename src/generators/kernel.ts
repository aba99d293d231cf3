import type { Random } from '../arithmetic/random.js';
import { Matrix } from '../matrix/matrix.js';
import { range } from '../matrix/vector.js';

/** Functions of the distance, scaled by the length. The singular ones take the value 1 at distance 0. */
export const KERNELS = {
  gaussian: (r: number): number => Math.exp((-r * r) / 2),
  exponential: (r: number): number => Math.exp(-r),
  matern32: (r: number): number => (1 + Math.sqrt(3) * r) * Math.exp(-Math.sqrt(3) * r),
  inverse: (r: number): number => (r === 0 ? 1 : 1 / r),
  log: (r: number): number => (r === 0 ? 1 : Math.log(r)),
} as const;
export type KernelName = keyof typeof KERNELS;

/** Orders the points (rows) by halving along the longest side, so that runs of consecutive points are compact. */
export function clusterOrder(points: Matrix): number[] {
  const arrange = (indices: number[]): number[] => {
    if (indices.length < 2) return indices;
    const extents = range(points.cols).map((d) => {
      const coordinates = Float64Array.from(indices, (i) => points.get(i, d)).sort();
      return coordinates[indices.length - 1] - coordinates[0];
    });
    const axis = extents.indexOf(Math.max(...extents));
    const sorted = indices.toSorted((i, j) => points.get(i, axis) - points.get(j, axis));
    const half = indices.length >> 1;
    return [...arrange(sorted.slice(0, half)), ...arrange(sorted.slice(half))];
  };
  return arrange(range(points.rows));
}

/** n uniform points of the unit cube, one to a row, in cluster order. */
export function randomPoints(random: Random, n: number, dimension: number): Matrix {
  const points = Matrix.build(n, dimension, () => random.uniform());
  return points.pickRows(clusterOrder(points));
}

export interface KernelOptions {
  /** Distances are divided by it. Default: 1. */
  readonly length?: number;
  /** Added to the diagonal. Default: 0. */
  readonly shift?: number;
}

export function kernelMatrix(
  points: Matrix,
  kernel: KernelName,
  { length = 1, shift = 0 }: KernelOptions = {},
): Matrix {
  return Matrix.build(points.rows, points.rows, (i, j) => {
    let square = 0;
    for (let d = 0; d < points.cols; d++) square += (points.get(i, d) - points.get(j, d)) ** 2;
    return KERNELS[kernel](Math.sqrt(square) / length) + (i === j ? shift : 0);
  });
}
