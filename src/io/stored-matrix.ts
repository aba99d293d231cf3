import type { FormatLike } from '../arithmetic/format.js';
import type { AnyMatrix } from '../matrix/sparse.js';

export interface ReadOptions {
  /** The declared format. Decimals are rounded to it, once, and untyped bytes are read as it. Typed data ignore it. */
  readonly format?: FormatLike;
}

/** A matrix, and what its file says about its accuracy. */
export interface StoredMatrix {
  readonly matrix: AnyMatrix;
  /** The floating-point format in which the file holds it; absent for text and integers. */
  readonly format?: string;
  /** For text: the most significant digits that any entry was printed with. */
  readonly digits?: number;
}
