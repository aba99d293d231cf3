/** The file being read, its limits, and the errors that every reader shares. */
import { InputError } from '../errors.js';
import { MAX_DENSE_ENTRIES } from '../matrix/sparse.js';
import type { ReadOptions } from './stored-matrix.js';

/** The largest file that Node reads at once. It also limits what a file may unpack to. */
export const MAX_BYTES = 2 ** 31 - 1;
const MAX_DIMENSION = 2 ** 27;
const MAX_NESTING = 32;

/** A piece of the file, safe to print in a one-line message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text).replace(/\p{Cc}/gu, '?');
}

export class Source {
  /** `name` is the array that was asked for, and `place` is where in the file the reader stands. */
  constructor(
    readonly path: string,
    readonly options: ReadOptions,
    readonly name?: string,
    private readonly place = '',
  ) {}

  at(place: string): Source {
    return new Source(this.path, this.options, this.name, `${this.place}, ${place}`);
  }

  atLine(line: number): Source {
    return this.at(`line ${line}`);
  }

  error(problemAndCure: string): InputError {
    return new InputError(`${this.path}${this.place}: ${problemAndCure}`);
  }

  cutShort(detail: string): InputError {
    return this.error(`the file is cut short (truncated): ${detail}. Copy or save it again.`);
  }

  damaged(detail: string): InputError {
    return this.error(`the file is damaged: ${detail}. Copy or save it again.`);
  }

  complex(): InputError {
    return this.error('the data are complex, and only real matrices are supported. Save the real part alone.');
  }

  requireBytes(bytes: Uint8Array, end: number): void {
    if (end > bytes.length) throw this.cutShort(`${end} bytes are needed, and there are ${bytes.length}`);
  }

  requireUnpackedSize(size: number): void {
    if (size > MAX_BYTES) {
      throw this.error('it unpacks to more than the limit of 2 GiB. Save a smaller matrix, in a file of its own.');
    }
  }

  requireNesting(depth: number): void {
    if (depth > MAX_NESTING) {
      throw this.error(`the nesting is beyond the limit of ${MAX_NESTING} levels. Save the matrix by itself.`);
    }
  }

  /** Checks what a header claims, before anything is allocated. Returns the number of stored entries. */
  requireShape(shape: readonly number[], entries: number = shape.reduce((count, n) => count * n, 1)): number {
    const size = shape.slice(0, 8).join(' x ');
    if (![...shape, entries].every((n) => n >= 0 && Math.floor(n) === n)) {
      throw this.damaged(`${size} with ${entries} entries is no valid size`);
    }
    if (entries > MAX_DENSE_ENTRIES || shape.some((n) => n > MAX_DIMENSION)) {
      throw this.error(
        `${size} with ${entries} entries is beyond the limit of ${MAX_DIMENSION} rows or columns and ${MAX_DENSE_ENTRIES} entries. Check the header, or use a smaller matrix.`,
      );
    }
    return entries;
  }
}
