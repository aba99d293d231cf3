/** The recursive 2 x 2 partition that HODLR and HSS matrices share. */
import { InputError } from '../../errors.js';
import { binaryTree, type Cluster } from '../lowrank/cluster-tree.js';

/** A diagonal block: a row cluster and a column cluster whose trees have the same shape. */
export interface Splitting {
  readonly rows: Cluster;
  readonly cols: Cluster;
}

export function squareSplitting(tree: Cluster): Splitting {
  return { rows: tree, cols: tree };
}

/** The two diagonal blocks of the next level, or none at a leaf. */
export function halvesOf({ rows, cols }: Splitting): Splitting[] {
  return rows.children.map((child, k) => ({ rows: child, cols: cols.children[k] }));
}

export function heightOf({ children }: Cluster): number {
  return Math.max(0, ...children.map((child) => 1 + heightOf(child)));
}

/** Halves rows and columns together, until both have at most `leafSize` indices or either has one. */
export function evenSplitting(rows: number, cols: number, leafSize: number): Splitting {
  const split = (r: Cluster, c: Cluster): Splitting => {
    if (Math.max(r.size, c.size) <= leafSize || Math.min(r.size, c.size) <= 1) return { rows: r, cols: c };
    const halves = halvesOf({ rows: binaryTree(r.size, 1, 1, r.start), cols: binaryTree(c.size, 1, 1, c.start) }).map(
      (half) => split(half.rows, half.cols),
    );
    return {
      rows: { ...r, children: halves.map((half) => half.rows) },
      cols: { ...c, children: halves.map((half) => half.cols) },
    };
  };
  return split(binaryTree(rows, rows), binaryTree(cols, cols));
}

/** The balanced tree whose leaves end at the given indices, such as [2, 4, 8, 8]. Leaves may be empty. */
export function treeFromEnds(ends: readonly number[], start = 0): Cluster {
  const isOrdered = ends.every((end, k) => Number.isInteger(end) && end >= (ends[k - 1] ?? start));
  if (!Number.isInteger(Math.log2(ends.length)) || !isOrdered) {
    throw new InputError(`A tree needs 1, 2, 4, ... whole end points that do not decrease, not [${ends.join(', ')}].`);
  }
  const half = ends.length / 2;
  const children =
    half < 1 ? [] : [treeFromEnds(ends.slice(0, half), start), treeFromEnds(ends.slice(half), ends[half - 1])];
  return { start, size: ends[ends.length - 1] - start, children };
}
