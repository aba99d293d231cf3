/** What `simulate solve` and `advise` share: reading a system, and ending on one that has no solution. */
import { readMatrix } from '../io/read-matrix.js';
import type { AnyMatrix } from '../matrix/sparse.js';
import { Unsolvable } from '../simulate/problem.js';
import { EXIT, print, printJson } from './output.js';

export interface SystemFiles {
  readonly a: string;
  readonly b?: string;
  readonly json?: boolean;
}

export async function withSystem(
  { a, b, json }: SystemFiles,
  work: (system: { a: AnyMatrix; b?: AnyMatrix }) => void,
): Promise<void> {
  const system = { a: (await readMatrix(a)).matrix, b: b === undefined ? undefined : (await readMatrix(b)).matrix };
  try {
    work(system);
  } catch (error) {
    if (!(error instanceof Unsolvable)) throw error;
    if (json) printJson({ singular: error.singular, summary: error.message });
    else print(error.message);
    process.exitCode = error.singular ? EXIT.failed : EXIT.noVerdict;
  }
}
