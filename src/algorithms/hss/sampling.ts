/**
 * HSS matrices from entries and products with random vectors (Martinsson, "A fast randomized algorithm for computing a
 * hierarchically semiseparable representation of a matrix"). With O(k) vectors it reads O(k n) entries.
 */

import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import type { Random } from '../../arithmetic/random.js';
import { Breakdown } from '../../errors.js';
import { beside, rowsOf, stacked, transposedTimes } from '../../matrix/blocks.js';
import { Matrix } from '../../matrix/matrix.js';
import { plainNorm, range } from '../../matrix/vector.js';
import { type Entry, indicesOf, submatrix } from '../hodlr/access.js';
import { halvesOf, type Splitting } from '../hodlr/splitting.js';
import { estimateNorm, gaussian, type MatrixFree } from '../lowrank/matrix-free.js';
import { interpolativeDecomposition } from '../lowrank/randomized.js';
import { antidiagonal, type Hss, hssNode, hssRank, hssTimes } from './hss-matrix.js';

export interface SamplingOptions {
  /** Relative to an estimate of ‖A‖₂ from below. */
  readonly epsilon: number;
  readonly random: Random;
  /** The Gaussian vectors that decide whether to stop. Default: 10. */
  readonly probes?: number;
}

/** Each test wrongly accepts an error above 10 √(2/π) ε ‖A‖₂ with probability at most 10^-probes. */
const MOST_TESTS = 6;
const FIRST_SAMPLES = 24;

/** For rows: some rows of A, their products with the vectors outside the node, and Uᵀ times the vectors for Aᵀ. */
interface Side {
  readonly indices: readonly number[];
  readonly samples: Matrix;
  readonly vectors: Matrix;
}

/** The interpolative decomposition samples ≈ basis · samples[skeleton, :], with a Frobenius error of `limit`. */
function interpolate({ indices, samples, vectors }: Side, limit: number, fp: Arithmetic): Side & { basis: Matrix } {
  const { rows: skeleton, Z: basis } = interpolativeDecomposition(samples, fp, limit);
  return {
    basis,
    indices: skeleton.map((k) => indices[k]),
    samples: samples.pickRows(skeleton),
    vectors: transposedTimes(basis, vectors, fp),
  };
}

function fromSamples(entry: Entry, whole: Splitting, sides: readonly Side[], tau: number, fp: Arithmetic): Hss {
  const build = (block: Splitting): { node: Hss; sides: Side[] } => {
    const below = halvesOf(block).map(build);
    const [rows, cols] = [block.rows, block.cols].map((cluster, s): Side => {
      const gather = (part: 'samples' | 'vectors'): Matrix =>
        below.length > 0
          ? stacked(below.map((child) => child.sides[s][part]))
          : rowsOf(sides[s][part], cluster.start, cluster.size);
      const indices = below.length > 0 ? below.flatMap((child) => child.sides[s].indices) : indicesOf(cluster);
      return { indices, samples: gather('samples'), vectors: gather('vectors') };
    });
    const core = (i: number, j: number): Matrix =>
      submatrix(entry, below[i].sides[0].indices, below[j].sides[1].indices);
    const D = (
      below.length > 0 ? antidiagonal(core(0, 1), core(1, 0)) : submatrix(entry, rows.indices, cols.indices)
    ).roundedTo(fp);
    fp.gemm(rows.samples, D, cols.vectors, -1);
    fp.gemm(cols.samples, D.transpose(), rows.vectors, -1);
    // A node's samples carry its descendants' errors, so the limit grows toward the root.
    const share = (block.rows.size + block.cols.size) / (whole.rows.size + whole.cols.size);
    const limit = block === whole ? Infinity : tau * share * Math.sqrt(rows.samples.cols);
    const [U, V] = [rows, cols].map((side) => interpolate(side, limit, fp));
    const children = below.map(({ node }) => node);
    return { node: hssNode(D, U.basis, V.basis, children), sides: [U, V] };
  };
  return build(whole).node;
}

/**
 * Doubles the number of random vectors until they outnumber the ranks by `probes`, and accepts the result when
 * ‖(A − Ã) ω‖ ≤ ε ‖A‖₂ for each of that many fresh vectors ω. The first candidate is the block diagonal.
 */
export function hssFromSamples(
  A: MatrixFree,
  entry: Entry,
  splitting: Splitting,
  { epsilon, random, probes = 10 }: SamplingOptions,
  fp: Arithmetic,
): Hss {
  const tau = epsilon * estimateNorm(A, fp);
  let sides = [splitting.rows, splitting.cols].map(({ size }): Side => {
    const none = new Matrix(size, 0);
    return { indices: range(size), samples: none, vectors: none };
  });
  let limit = tau;
  for (let tests = 0; tests < MOST_TESTS; ) {
    const count = sides[0].samples.cols;
    const candidate = fromSamples(entry, splitting, sides, limit, fp);
    if (count === 0 || hssRank(candidate) + probes <= count) {
      const omega = gaussian(random, A.cols, probes, fp);
      const misses = A.times(omega)
        .plus(hssTimes(candidate, omega, fp), fp, -1)
        .transpose();
      if (range(probes).every((k) => plainNorm(misses.row(k)) <= tau)) return candidate;
      tests++;
      limit /= 4;
      if (count > 0) continue;
    }
    const vectors = [A.rows, A.cols].map((size) => gaussian(random, size, count || FIRST_SAMPLES, fp));
    const samples = [A.times(vectors[1]), A.transposedTimes(vectors[0])];
    sides = sides.map((side, s) => ({
      indices: side.indices,
      samples: beside(side.samples, samples[s]),
      vectors: beside(side.vectors, vectors[s]),
    }));
  }
  throw new Breakdown(`random sampling does not reach the tolerance ${epsilon} in ${fp.format.name}`);
}
