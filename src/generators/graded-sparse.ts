import type { Random } from '../arithmetic/random.js';
import { SparseMatrix } from '../matrix/sparse.js';
import { range } from '../matrix/vector.js';

export interface GradedOptions {
  readonly rows: number;
  /** Default: `rows`. */
  readonly cols?: number;
  /** The entries of each row, if there are that many columns. */
  readonly perRow: number;
  /** The magnitudes in a row are log-uniform from 1 down to 2^-bits. */
  readonly bits: number;
  /** Each row is scaled by a power of two from 1 down to 2^-rowBits. Default: 0. */
  readonly rowBits?: number;
}

/** Entries of random sign in random places, whose magnitudes vary widely. */
export function gradedSparse(random: Random, options: GradedOptions): SparseMatrix {
  const { rows, cols = rows, perRow, bits, rowBits = 0 } = options;
  const entries = range(rows).flatMap((i) => {
    const [places, scale] = [new Set<number>(), 2 ** -random.integer(0, rowBits)];
    while (places.size < Math.min(perRow, cols)) places.add(random.integer(0, cols - 1));
    return [...places].map((j) => [i, j, random.sign() * scale * 2 ** -random.uniform(0, bits)]);
  });
  const [rowIndex, colIndex, values] = range(3).map((field) => entries.map((entry) => entry[field]));
  return SparseMatrix.fromTriplets(rows, cols, { rowIndex, colIndex, values });
}
