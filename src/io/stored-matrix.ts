import type { FormatLike } from '../arithmetic/format.js';
import type { AnyMatrix } from '../matrix/sparse.js';

export interface ReadOptions {
  /** The declared format. Decimals are rounded to it, once, and untyped bytes are read as it. Typed data ignore it. */
  readonly format?: FormatLike;
  /** The format of untyped bytes alone; it has no effect on decimals. Default: `format`. */
  readonly bytesFormat?: FormatLike;
}

/** How the entries of a text file were printed. */
export interface Printing {
  /** The most significant digits that any entry was printed with, trailing zeros included. */
  readonly digits?: number;
  /** The digits after the point, if every finite entry is in fixed notation with the same number of them. */
  readonly decimals?: number;
  /** Present if every entry is exactly a value of the declared format, or of fp64 if none was declared. */
  readonly exact?: true;
}

/** A matrix, and what its file says about its accuracy. */
export interface StoredMatrix extends Printing {
  readonly matrix: AnyMatrix;
  /** The floating-point format in which the file holds it; absent for untyped text and integers. */
  readonly format?: string;
}
