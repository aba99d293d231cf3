/** HODLR matrices: hierarchical matrices whose every off-diagonal block has low rank. Section 3 of the hm-toolbox paper. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { transposedView } from '../../arithmetic/operands.js';
import type { Random } from '../../arithmetic/random.js';
import { rowsOf } from '../../matrix/blocks.js';
import type { Matrix } from '../../matrix/matrix.js';
import { SparseMatrix } from '../../matrix/sparse.js';
import { range } from '../../matrix/vector.js';
import {
  type BlockCluster,
  type BlockSource,
  blockTree,
  buildHMatrix,
  denseSource,
  entrySource,
  sparseSource,
  weakAdmissibility,
} from '../hierarchical/construction.js';
import type { HMatrix } from '../hierarchical/h-matrix.js';
import { binaryTree, type Cluster } from '../lowrank/cluster-tree.js';
import { crossApproximation } from '../lowrank/cross-approximation.js';
import { LowRank } from '../lowrank/low-rank.js';
import { productsOf } from '../lowrank/matrix-free.js';
import { recompress } from '../lowrank/recompression.js';
import { type Diagonals, toeplitzProducts } from '../toeplitz/toeplitz.js';
import { type Bandwidths, type Entry, indicesOf, selection, submatrix } from './access.js';
import { compressByLanczos } from './compression.js';
import { type Splitting, squareSplitting } from './splitting.js';

function build({ rows, cols }: Splitting, source: BlockSource): HMatrix {
  return buildHMatrix(blockTree(rows, cols, weakAdmissibility), source);
}

function leavesFrom(entry: Entry): BlockSource['dense'] {
  return ({ t, s }) => submatrix(entry, indicesOf(t), indicesOf(s));
}

/** Each off-diagonal block is compressed by itself. */
export function hodlrFromDense(A: Matrix, splitting: Splitting, compress: (block: Matrix) => LowRank): HMatrix {
  return build(splitting, denseSource(A, compress));
}

function sparseBlock({ rowStart, colIndex, values }: SparseMatrix, { t, s }: BlockCluster): SparseMatrix {
  const triplets = { rowIndex: [] as number[], colIndex: [] as number[], values: [] as number[] };
  for (let i = 0; i < t.size; i++) {
    for (let k = rowStart[t.start + i]; k < rowStart[t.start + i + 1]; k++) {
      if (colIndex[k] < s.start || colIndex[k] >= s.start + s.size) continue;
      triplets.rowIndex.push(i);
      triplets.colIndex.push(colIndex[k] - s.start);
      triplets.values.push(values[k]);
    }
  }
  return SparseMatrix.fromTriplets(t.size, s.size, triplets);
}

/** By the Lanczos method on each block, whose stopping rule is a heuristic. */
export function hodlrFromSparse(
  A: SparseMatrix,
  splitting: Splitting,
  epsilon: number,
  random: Random,
  fp: Arithmetic,
): HMatrix {
  const stored = A.roundedTo(fp);
  return build(splitting, {
    dense: sparseSource(stored).dense,
    lowRank: (block) => compressByLanczos(productsOf(sparseBlock(stored, block), fp), epsilon, random, fp),
  });
}

/** Cross approximation gives up on a block after this many residual rows in succession have vanished. */
const ZERO_ROWS = 10;

/** By adaptive cross approximation, which reads O(k n log n) entries and can miss ε by any margin. */
export function hodlrFromEntries(entry: Entry, splitting: Splitting, epsilon: number, fp: Arithmetic): HMatrix {
  const source = entrySource(
    (i, j) => fp.round(entry(i, j)),
    (block) => {
      const { approximation } = crossApproximation(block, fp, { epsilon, maxZeroRows: ZERO_ROWS });
      return recompress(approximation, { epsilon, norm: 'spectral', relativeTo: 'itself' }, fp);
    },
  );
  return build(splitting, source);
}

/** Exact. A block above the diagonal has rank at most `upper`, and one below it at most `lower`. */
export function hodlrFromBand(entry: Entry, { lower, upper }: Bandwidths, tree: Cluster): HMatrix {
  return build(squareSplitting(tree), {
    dense: leavesFrom(entry),
    lowRank({ t, s }) {
      const isAbove = t.start < s.start;
      const count = Math.min(isAbove ? upper : lower, t.size);
      const near = range(count, isAbove ? t.start + t.size - count : t.start);
      return new LowRank(selection(indicesOf(t), near), submatrix(entry, near, indicesOf(s)).transpose());
    },
  });
}

/** Exact, with the rank of X Yᵀ. */
export function hodlrFromLowRank({ X, Y }: LowRank, splitting: Splitting, fp: Arithmetic): HMatrix {
  const lowRank = ({ t, s }: BlockCluster): LowRank =>
    new LowRank(rowsOf(X, t.start, t.size), rowsOf(Y, s.start, s.size));
  return build(splitting, {
    lowRank,
    dense: (block) => rowsOf(X, block.t.start, block.t.size).times(transposedView(lowRank(block).Y), fp),
  });
}

/** Lanczos on the two blocks of level 1. Every deeper block is a corner of one of them. */
export function hodlrFromToeplitz(
  t: Diagonals,
  { n, leafSize, epsilon }: { readonly n: number; readonly leafSize: number; readonly epsilon: number },
  random: Random,
  fp: Arithmetic,
): HMatrix {
  const half = Math.ceil(n / 2);
  const corner = (shift: number, rows: number, cols: number): LowRank =>
    compressByLanczos(
      toeplitzProducts((d) => t(d + shift), rows, cols, fp),
      epsilon,
      random,
      fp,
    );
  const [above, below] = [corner(half, half, n - half), corner(-half, n - half, half)];
  return build(squareSplitting(binaryTree(n, leafSize)), {
    dense: leavesFrom((i, j) => fp.round(t(j - i))),
    lowRank: ({ t: rows, s: cols }) =>
      rows.start < cols.start
        ? new LowRank(rowsOf(above.X, half - rows.size, rows.size), rowsOf(above.Y, 0, cols.size))
        : new LowRank(rowsOf(below.X, 0, rows.size), rowsOf(below.Y, half - cols.size, cols.size)),
  });
}
