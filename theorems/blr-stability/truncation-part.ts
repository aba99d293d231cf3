/** G, the part of A − L̃Ũ that the compressions cause. It is rebuilt exactly from a record of each of them. */
import { type BlrFactors, type Site, svdCompressor } from '../../src/algorithms/blr/blr-lu.js';
import { type Block, denseBlock, LowRank } from '../../src/algorithms/lowrank/low-rank.js';
import { Matrix } from '../../src/matrix/matrix.js';
import type { Enclosure } from '../../src/reference/enclosure.js';
import type { Oracle } from '../../src/reference/oracle.js';
import { assume } from '../../src/verify/checks.js';
import type { Machine } from '../../src/verify/machine.js';
import { exactBlock } from '../common/measures.js';
import { type BlrCase, factorize } from './factorizations.js';

interface Compression extends Site {
  readonly before: Matrix;
  readonly after: Block;
  readonly limit: number;
}

export interface Traced extends BlrFactors {
  readonly compressions: readonly Compression[];
}

/** `passOn` gives what the factorization goes on with. */
export function traced(input: BlrCase, machine: Machine, passOn = ({ after }: Compression): Block => after): Traced {
  const compressions: Compression[] = [];
  const factors = factorize(input, machine, (before, limit, fp, site) => {
    const compression = { ...(site as Site), before, limit, after: svdCompressor(before, limit, fp) };
    compressions.push(compression);
    return passOn(compression);
  });
  return { ...factors, compressions };
}

/** Covers the rounding of a threshold, and of the orthonormal factors, in fp64. */
const MARGIN = 1 - 2 ** -40;

export interface TruncationPart {
  /** Block by block. */
  readonly G: Enclosure[][];
  /** What each compression took away from a block of L or U, in the orientation of that block. */
  readonly E: readonly { readonly i: number; readonly k: number; readonly error: Enclosure }[];
}

export function truncationPart({ variant }: BlrCase, { L, U, compressions }: Traced, ref: Oracle): TruncationPart {
  const G = L.clusters.map((row) => L.clusters.map((col) => ref.of(new Matrix(row.size, col.size))));
  const E: TruncationPart['E'][number][] = [];
  for (const { i, j, k, before, after, limit } of compressions) {
    if (!(after instanceof LowRank) || before.data.length === 0) continue;
    const lost = ref.of(before).minus(exactBlock(ref, after));
    assume(lost.normF().atMost(limit * MARGIN), 'a compression misses its threshold, or is within rounding of it');
    if (j !== undefined) {
      const [left, right] = [L.blocks[i][j], U.blocks[j][k]] as LowRank[];
      G[i][k] = G[i][k].minus(ref.of(left.X).times(lost).times(right.Y.transpose()));
      continue;
    }
    const error = i > k ? lost : lost.transpose();
    E.push({ i, k, error });
    const throughDiagonal = (): Enclosure =>
      i > k ? error.times(denseBlock(U.blocks[k][k])) : ref.of(denseBlock(L.blocks[i][i])).times(error);
    G[i][k] = G[i][k].plus(variant === 'UCF' ? error : throughDiagonal());
  }
  return { G, E };
}
