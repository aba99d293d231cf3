import { InputError } from '../errors.js';
import type { Matrix } from '../matrix/matrix.js';
import { writeFile } from './files.js';
import { matrixMarketText } from './matrix-market.js';
import { npyBytes } from './npy.js';

/** Writes every bit of A, in the format that the name's ending asks for. */
export function writeMatrix(path: string, A: Matrix): void {
  if (/\.npy$/i.test(path)) writeFile(path, npyBytes(A));
  else if (/\.mtx$/i.test(path)) writeFile(path, matrixMarketText(A));
  else throw new InputError(`Cannot tell which format to write ${path} in. End its name in .npy or .mtx.`);
}
