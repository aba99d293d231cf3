/** Access to the entries of any input, for shrinking and searching with no code per claim. */
import { Matrix } from '../matrix/matrix.js';
import { SparseMatrix } from '../matrix/sparse.js';
import type { Claim } from './claim.js';
import { mapFields } from './saved-case.js';

/** A copy of a value in which every vector and matrix has its own storage, which is added to `found`. */
function copied(value: unknown, found: Matrix[]): unknown {
  const own = (data: Float64Array, rows = data.length, cols = 1): Matrix => {
    found.push(new Matrix(rows, cols, data.slice()));
    return found[found.length - 1];
  };
  if (value instanceof Float64Array) return own(value).data;
  if (value instanceof Matrix) return own(value.data, value.rows, value.cols);
  if (value instanceof SparseMatrix) return value.withValues(own(value.values).data);
  return value !== null && typeof value === 'object' ? mapFields(value, (field) => copied(field, found)) : value;
}

/** A copy of the input, and the arrays in that copy whose entries may be changed. */
export function editableCopy(
  { editable }: Pick<Claim, 'editable'>,
  input: unknown,
): { input: unknown; arrays: Matrix[] } {
  const arrays: Matrix[] = [];
  const copy = editable
    ? mapFields(input as object, (field, key) => (editable.includes(key) ? copied(field, arrays) : field))
    : copied(input, arrays);
  return { input: copy, arrays: arrays.filter((array) => array.data.length > 0) };
}

export function countEntries(input: unknown): number {
  return editableCopy({}, input).arrays.reduce((sum, array) => sum + array.data.length, 0);
}

export function prepared(claim: Claim, input: unknown): unknown {
  return claim.prepare ? claim.prepare(input) : input;
}
