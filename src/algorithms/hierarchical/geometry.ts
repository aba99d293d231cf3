/** Cluster trees and admissibility from the positions of the unknowns (Bebendorf, "Hierarchical Matrices", 1.3, 1.4.1). */
import { Matrix } from '../../matrix/matrix.js';
import { plainDot, plainNorm, range, vectorOf } from '../../matrix/vector.js';
import { svd } from '../../reference/svd.js';
import type { Cluster } from '../lowrank/cluster-tree.js';
import type { Admissibility } from './construction.js';

/** `centroid` is (1.21), which balances the geometry. `median` is (1.23), which balances the sizes. */
export type Split = 'median' | 'centroid';

export interface Clustering {
  readonly tree: Cluster;
  /** Index i of the tree is point `order[i]`. */
  readonly order: readonly number[];
  /** The points in that order, one to a row. */
  readonly points: Matrix;
}

/** The points less their centroid, and the centroid. */
export function centred(points: Matrix): { offsets: Matrix; centroid: Float64Array } {
  const centroid = vectorOf(points.cols, (d) => points.column(d).reduce((sum, x) => sum + x, 0) / points.rows);
  return { offsets: points.map((x, _, d) => x - centroid[d]), centroid };
}

/** The coordinates along the leading eigenvector of the covariance, from the centroid. */
function alongMainDirection(points: Matrix): Float64Array {
  const { offsets } = centred(points);
  const { V } = svd(offsets.transpose().times(offsets));
  const w = V.cols > 0 ? V.column(0) : new Float64Array(points.cols);
  const sign = Math.sign(w.find((x) => x !== 0) ?? 1);
  return vectorOf(points.rows, (i) => sign * plainDot(offsets.row(i), w));
}

/** Splits until a cluster has at most `leafSize` points. Where the centroid separates nothing, the median is used. */
export function clusterPoints(points: Matrix, leafSize: number, split: Split = 'median'): Clustering {
  const order: number[] = [];
  const grow = (indices: readonly number[]): Cluster => {
    const [start, size] = [order.length, indices.length];
    if (size <= Math.max(1, leafSize)) {
      for (const i of indices) order.push(i);
      return { start, size, children: [] };
    }
    const coordinates = alongMainDirection(points.pickRows(indices));
    const sorted = range(size)
      .sort((i, j) => coordinates[i] - coordinates[j])
      .map((i) => indices[i]);
    const behind = coordinates.filter((x) => x <= 0).length;
    const first = split === 'centroid' && behind > 0 && behind < size ? behind : Math.ceil(size / 2);
    return { start, size, children: [grow(sorted.slice(0, first)), grow(sorted.slice(first))] };
  };
  const tree = grow(range(points.rows));
  return { tree, order, points: points.pickRows(order) };
}

/** Describes each cluster once. */
function perCluster<T>(points: Matrix, describe: (own: Matrix) => T): (cluster: Cluster) => T {
  const known = new Map<Cluster, T>();
  return (cluster) => {
    const value = known.get(cluster) ?? describe(points.block(cluster.start, 0, cluster.size, points.cols));
    known.set(cluster, value);
    return value;
  };
}

/**
 * (1.9), min(diam t, diam s) ≤ η dist(t, s) with dist > 0, for the bounding boxes of the clusters. Each point stands
 * for a cube of side `cell`. The points are in the order of the tree.
 */
export function boxAdmissibility(points: Matrix, eta: number, cell = 0): Admissibility {
  const boxOf = perCluster(points, (own) => {
    const sorted = range(own.cols).map((d) => own.column(d).sort());
    const low = vectorOf(own.cols, (d) => sorted[d][0] - cell / 2);
    const high = vectorOf(own.cols, (d) => sorted[d][own.rows - 1] + cell / 2);
    return { low, high, diameter: plainNorm(high.map((x, d) => x - low[d])) };
  });
  return ({ t, s }) => {
    const [a, b] = [boxOf(t), boxOf(s)];
    const distance = plainNorm(a.low.map((_, d) => Math.max(0, a.low[d] - b.high[d], b.low[d] - a.high[d])));
    return distance > 0 && Math.min(a.diameter, b.diameter) <= eta * distance;
  };
}

/** (1.10), which implies (1.9), from the centroids and radii of the clusters. */
export function ballAdmissibility(points: Matrix, eta: number): Admissibility {
  const ballOf = perCluster(points, (own) => {
    const { offsets, centroid } = centred(own);
    return { centroid, radius: range(own.rows).reduce((most, i) => Math.max(most, plainNorm(offsets.row(i))), 0) };
  });
  return ({ t, s }) => {
    const [a, b] = [ballOf(t), ballOf(s)];
    const gap = plainNorm(a.centroid.map((x, d) => x - b.centroid[d])) - (a.radius + b.radius);
    return gap > 0 && 2 * Math.min(a.radius, b.radius) <= eta * gap;
  };
}

/** The centres of the cells of a regular grid on the unit cube. The first coordinate runs fastest. */
export function gridPoints(side: number, dimension: number): Matrix {
  return Matrix.build(side ** dimension, dimension, (i, d) => ((Math.floor(i / side ** d) % side) + 0.5) / side);
}
