/** The block cluster tree (Bebendorf, "Hierarchical Matrices", section 1.5), and matrices built on it. */
import { Matrix } from '../../matrix/matrix.js';
import type { SparseMatrix } from '../../matrix/sparse.js';
import type { Cluster } from '../lowrank/cluster-tree.js';
import type { Entries } from '../lowrank/cross-approximation.js';
import { LowRank } from '../lowrank/low-rank.js';
import { type HMatrix, type Quadrants, quadrants, Subdivided } from './h-matrix.js';

/** The block t × s. */
export interface BlockCluster {
  readonly t: Cluster;
  readonly s: Cluster;
  /** 0 for the whole matrix. */
  readonly level: number;
  /** Whether t and s have the same place in their trees. */
  readonly diagonal: boolean;
}

/** Whether a block is to be held in low-rank form. */
export type Admissibility = (block: BlockCluster) => boolean;

/** Every block off the diagonal, which gives the HODLR format. */
export const weakAdmissibility: Admissibility = ({ diagonal }) => !diagonal;

export interface BlockTree extends BlockCluster {
  readonly admissible: boolean;
  readonly sons?: Quadrants<BlockTree>;
}

/** Subdivides a block until it is admissible or one of its clusters is a leaf. */
export function blockTree(rows: Cluster, cols: Cluster, isAdmissible: Admissibility): BlockTree {
  const grow = (block: BlockCluster): BlockTree => {
    const { t, s, level, diagonal } = block;
    const admissible = isAdmissible(block);
    if (admissible || t.children.length === 0 || s.children.length === 0) return { ...block, admissible };
    if (t.children.length !== 2 || s.children.length !== 2) throw new RangeError('a block tree needs binary trees');
    const sons = quadrants((i, j) =>
      grow({ t: t.children[i], s: s.children[j], level: level + 1, diagonal: diagonal && i === j }),
    );
    return { ...block, admissible, sons };
  };
  return grow({ t: rows, s: cols, level: 0, diagonal: true });
}

/** Where the leaves of a hierarchical matrix come from. */
export interface BlockSource {
  dense(block: BlockCluster): Matrix;
  lowRank(block: BlockCluster): LowRank;
}

export function buildHMatrix(tree: BlockTree, source: BlockSource): HMatrix {
  const { sons } = tree;
  if (sons) return new Subdivided(quadrants((i, j) => buildHMatrix(sons[i][j], source)));
  return tree.admissible ? source.lowRank(tree) : source.dense(tree);
}

/** The blocks of a dense matrix, with the admissible ones compressed. */
export function denseSource(A: Matrix, compress: (entries: Matrix, block: BlockCluster) => LowRank): BlockSource {
  const dense = ({ t, s }: BlockCluster): Matrix => A.block(t.start, s.start, t.size, s.size);
  return { dense, lowRank: (block) => compress(dense(block), block) };
}

/** A matrix known by its entries. Of an admissible block, only those that `approximate` asks for are evaluated. */
export function entrySource(
  entry: (i: number, j: number) => number,
  approximate: (entries: Entries, block: BlockCluster) => LowRank,
): BlockSource {
  const entriesOf = ({ t, s }: BlockCluster): Entries => ({
    rows: t.size,
    cols: s.size,
    get: (i, j) => entry(t.start + i, s.start + j),
  });
  return {
    dense: (block) => Matrix.build(block.t.size, block.s.size, entriesOf(block).get),
    lowRank: (block) => approximate(entriesOf(block), block),
  };
}

/** A sparse matrix, exactly. The rank of an admissible block is the number of its rows that are not zero. */
export function sparseSource({ rowStart, colIndex, values }: SparseMatrix): BlockSource {
  const nonzeroRows = ({ t, s }: BlockCluster): Map<number, Float64Array> => {
    const rows = new Map<number, Float64Array>();
    for (let i = 0; i < t.size; i++) {
      for (let k = rowStart[t.start + i]; k < rowStart[t.start + i + 1]; k++) {
        const j = colIndex[k] - s.start;
        if (j < 0 || j >= s.size) continue;
        const row = rows.get(i) ?? new Float64Array(s.size);
        row[j] = values[k];
        rows.set(i, row);
      }
    }
    return rows;
  };
  return {
    dense(block: BlockCluster): Matrix {
      const dense = new Matrix(block.t.size, block.s.size);
      for (const [i, row] of nonzeroRows(block)) dense.row(i).set(row);
      return dense;
    },
    lowRank(block: BlockCluster): LowRank {
      const rows = [...nonzeroRows(block)];
      return new LowRank(
        Matrix.build(block.t.size, rows.length, (i, k) => (rows[k][0] === i ? 1 : 0)),
        Matrix.build(block.s.size, rows.length, (j, k) => rows[k][1][j]),
      );
    },
  };
}
