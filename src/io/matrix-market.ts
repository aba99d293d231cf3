/** The Matrix Market exchange format. */
import { InputError } from '../errors.js';
import { Matrix } from '../matrix/matrix.js';
import { SparseMatrix } from '../matrix/sparse.js';
import type { StoredMatrix } from './stored-matrix.js';

export function readMatrixMarket(text: string, path: string): StoredMatrix {
  const lines = text.split('\n');
  const banner = /^%%MatrixMarket\s+matrix\s+(coordinate|array)\s+(real|integer|pattern)\s+(\S+)/i.exec(lines[0]);
  if (!banner) throw new InputError(`${path}, line 1: expected a real Matrix Market header. Check the file's type.`);
  const [layout, field, symmetry] = banner.slice(1).map((word) => word.toLowerCase());
  const mirror = symmetry === 'symmetric' ? 1 : symmetry === 'skew-symmetric' ? -1 : 0;
  let at = 1;
  const next = (): number[] => {
    while (at < lines.length && /^\s*(%|$)/.test(lines[at])) at++;
    if (at >= lines.length) throw new InputError(`${path} is cut short at line ${at}. Save it again.`);
    const numbers = lines[at++].trim().split(/\s+/).map(Number);
    if (numbers.some(Number.isNaN)) throw new InputError(`${path}, line ${at}: expected numbers. Mend that line.`);
    return numbers;
  };
  const [rows, cols, count] = next();
  const [rowIndex, colIndex, values]: number[][] = [[], [], []];
  const add = (i: number, j: number, value: number): void => {
    if (!(i >= 0 && i < rows && j >= 0 && j < cols)) {
      throw new InputError(`${path}, line ${at}: the entry is outside ${rows} x ${cols}. Indices count from 1.`);
    }
    rowIndex.push(i);
    colIndex.push(j);
    values.push(value);
    if (mirror && i > j) add(j, i, mirror * value);
  };
  if (layout === 'array') {
    for (let j = 0; j < cols; j++)
      for (let i = mirror ? j + Number(mirror < 0) : 0; i < rows; i++) add(i, j, next()[0]);
  }
  for (let k = 0; layout === 'coordinate' && k < count; k++) {
    const [i, j, value] = next();
    add(i - 1, j - 1, field === 'pattern' ? 1 : value);
  }
  const matrix = SparseMatrix.fromTriplets(rows, cols, { rowIndex, colIndex, values });
  return { matrix: layout === 'array' ? matrix.toDense() : matrix };
}

/** An array file whose digits read back to the same doubles. */
export function matrixMarketText(A: Matrix): string {
  const entries = Array.from(Matrix.copyOf(A).transpose().data, (x) => `${Object.is(x, -0) ? '-0' : x}\n`);
  return `%%MatrixMarket matrix array real general\n${A.rows} ${A.cols}\n${entries.join('')}`;
}
