/** From the layouts of files to matrices, with the checks that a damaged file needs. */
import { Matrix } from '../matrix/matrix.js';
import { SparseMatrix, type Triplets } from '../matrix/sparse.js';
import type { Source } from './source.js';

export type Order = 'rows' | 'columns';

/** The factor that gives entry (j, i) from entry (i, j); 0 if both are stored. */
export type Mirror = 0 | 1 | -1;

/** A scalar is 1 x 1 and a vector is a column. Beyond two dimensions, those of length 1 are dropped. */
export function denseMatrix(shape: readonly number[], data: Float64Array, order: Order, source: Source): Matrix {
  const kept = [...shape];
  while (kept.length > 2 && kept.includes(1)) kept.splice(order === 'rows' ? kept.indexOf(1) : kept.lastIndexOf(1), 1);
  if (kept.length > 2) {
    throw source.error(`the array has ${shape.length} dimensions (${shape.join(' x ')}). Save one 2-D slice of it.`);
  }
  const [rows = 1, cols = 1] = kept;
  if (data.length !== rows * cols) throw source.damaged(`${data.length} entries do not make ${rows} x ${cols}`);
  return order === 'rows' ? new Matrix(rows, cols, data) : new Matrix(cols, rows, data).transpose();
}

/** The row or column of each entry of a compressed layout, from the `count + 1` pointers, which count from 0. */
export function expandPointers(pointers: Float64Array, count: number, stored: number, source: Source): Int32Array {
  const ordered = pointers.every((p, k) => Number.isInteger(p) && (k === 0 ? p === 0 : p >= pointers[k - 1]));
  if (!ordered || pointers.length !== count + 1 || pointers[count] > stored) {
    throw source.damaged(`the pointers of the sparse matrix do not fit its size and its ${stored} entries`);
  }
  const index = new Int32Array(pointers[count]);
  for (let k = 0; k < count; k++) index.fill(k, pointers[k], pointers[k + 1]);
  return index;
}

export function sparseMatrix(rows: number, cols: number, triplets: Triplets, source: Source): SparseMatrix {
  const { rowIndex, colIndex, values } = triplets;
  if (rowIndex.length !== values.length || colIndex.length !== values.length) {
    throw source.damaged('the sparse matrix has different numbers of indices and values');
  }
  for (let k = 0; k < values.length; k++) {
    const i = rowIndex[k];
    const j = colIndex[k];
    if (!(i >= 0 && i < rows && j >= 0 && j < cols && Number.isInteger(i) && Number.isInteger(j))) {
      throw source.damaged(`stored entry ${k + 1} lies outside ${rows} x ${cols}`);
    }
  }
  return SparseMatrix.fromTriplets(rows, cols, triplets);
}

/** Compressed columns. The arrays may be longer than the last pointer says. */
export function compressedColumns(
  cols: number,
  { pointers, indices, values }: Readonly<Record<'pointers' | 'indices' | 'values', Float64Array>>,
  source: Source,
): Triplets {
  const colIndex = expandPointers(pointers, cols, Math.min(indices.length, values.length), source);
  return { rowIndex: indices.subarray(0, colIndex.length), colIndex, values: values.subarray(0, colIndex.length) };
}

/** Mirroring a matrix that is stored whole would double it. */
function requireOneTriangle({ rowIndex, colIndex }: Triplets, source: Source): void {
  const upper = new Set<string>();
  for (let k = 0; k < rowIndex.length; k++) if (rowIndex[k] < colIndex[k]) upper.add(`${colIndex[k]} ${rowIndex[k]}`);
  for (let k = 0; k < rowIndex.length; k++) {
    if (!upper.has(`${rowIndex[k]} ${colIndex[k]}`)) continue;
    const [i, j] = [rowIndex[k] + 1, colIndex[k] + 1];
    throw source.error(
      `the header says that one triangle is stored, but both (${i}, ${j}) and (${j}, ${i}) are. Declare the matrix general, or keep one triangle.`,
    );
  }
}

/** Adds the triangle that a symmetric or skew-symmetric file leaves out. */
export function mirrored(triplets: Triplets, mirror: Mirror, source: Source): Triplets {
  if (mirror === 0) return triplets;
  const stored = triplets.values.length;
  let [above, below] = [0, 0];
  for (let k = 0; k < stored; k++) {
    const i = triplets.rowIndex[k];
    if (i < triplets.colIndex[k]) above++;
    else if (i > triplets.colIndex[k]) below++;
    else if (mirror < 0 && triplets.values[k] !== 0) {
      throw source.error(`entry (${i + 1}, ${i + 1}) of a skew-symmetric matrix is not 0. Mend it or the header.`);
    }
  }
  if (above > 0 && below > 0) requireOneTriangle(triplets, source);
  const [rowIndex, colIndex, values] = [triplets.rowIndex, triplets.colIndex, triplets.values].map((part) => {
    const whole = new Float64Array(stored + above + below);
    whole.set(part);
    return whole;
  });
  for (let k = 0, at = stored; k < stored; k++) {
    if (rowIndex[k] === colIndex[k]) continue;
    rowIndex[at] = colIndex[k];
    colIndex[at] = rowIndex[k];
    values[at++] = mirror * values[k];
  }
  return { rowIndex, colIndex, values };
}
