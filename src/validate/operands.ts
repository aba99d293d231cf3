/** Takes the callers' data as matrices, and checks that they fit together. */
import { InputError } from '../errors.js';
import { Matrix } from '../matrix/matrix.js';
import { type AnyMatrix, SparseMatrix, storedValues, toDense } from '../matrix/sparse.js';
import { type Finding, unmeasured } from './validation.js';

/** Nested rows; a flat or typed array, which is a column; or a flat array by rows with its shape. */
export type MatrixLike =
  | AnyMatrix
  | ArrayLike<number>
  | readonly ArrayLike<number>[]
  | { readonly data: ArrayLike<number>; readonly shape: readonly number[] };

function numbersOf(name: string, entries: ArrayLike<unknown>): Float64Array {
  if (ArrayBuffer.isView(entries) && typeof entries[0] !== 'bigint')
    return new Float64Array(entries as ArrayLike<number>);
  return Float64Array.from(entries, (entry, k) => {
    if (typeof entry === 'number') return entry;
    throw new InputError(`${name} must hold numbers, but its element ${k} is of type ${typeof entry}.`);
  });
}

function isArrayLike(x: unknown): x is ArrayLike<unknown> {
  return typeof x === 'object' && x !== null && 'length' in x;
}

function converted(name: string, x: MatrixLike): AnyMatrix {
  if (x instanceof Matrix || x instanceof SparseMatrix) return x;
  if (isArrayLike(x)) {
    if (!isArrayLike(x[0])) return Matrix.column(numbersOf(name, x));
    const rows = Array.from(x as ArrayLike<ArrayLike<unknown>>, (row, i) =>
      numbersOf(`Row ${i} of ${name}`, row ?? []),
    );
    const ragged = rows.findIndex((row) => row.length !== rows[0].length);
    if (ragged < 0) return Matrix.fromRows(rows);
    throw new InputError(
      `Row ${ragged} of ${name} has ${rows[ragged].length} entries, but row 0 has ${rows[0].length}.`,
    );
  }
  if (!isArrayLike(x?.data) || !isArrayLike(x.shape)) {
    throw new InputError(`${name} must be an array of rows, a flat or typed array, or { data, shape }.`);
  }
  const [rows, cols = 1] = x.shape;
  if (x.shape.length <= 2 && rows * cols === x.data.length) return new Matrix(rows, cols, numbersOf(name, x.data));
  throw new InputError(
    `${name} has ${x.data.length} entries, which do not make a matrix of shape [${x.shape.join(', ')}].`,
  );
}

export function matrixOf(name: string, x: MatrixLike): AnyMatrix {
  const A = converted(name, x);
  if (A.rows === 0 || A.cols === 0)
    throw new InputError(`${name} is empty (${shapeOf(A)}), so there is nothing to judge.`);
  return A;
}

export function denseOf(name: string, x: MatrixLike): Matrix {
  return toDense(matrixOf(name, x));
}

/** The format of a typed array, which is the default precision of a result. */
export function formatOfArray(x: MatrixLike): string | undefined {
  const first: unknown = isArrayLike(x)
    ? isArrayLike(x[0])
      ? x[0]
      : x
    : x instanceof SparseMatrix
      ? x.values
      : x?.data;
  const type = (first as { [Symbol.toStringTag]?: string } | undefined)?.[Symbol.toStringTag];
  return type === 'Float32Array' ? 'fp32' : type === 'Float16Array' ? 'fp16' : undefined;
}

export function shapeOf({ rows, cols }: { rows: number; cols: number }): string {
  return `${rows} x ${cols}`;
}

/** An expected dimension that is left out may be anything. */
export function requireShape(
  name: string,
  A: AnyMatrix,
  expected: { rows?: number; cols?: number },
  because: string,
): void {
  const fits = (rows: number, cols: number): boolean =>
    (expected.rows ?? rows) === rows && (expected.cols ?? cols) === cols;
  if (fits(A.rows, A.cols)) return;
  const { rows, cols } = expected;
  const need =
    rows === undefined ? `have ${cols} columns` : cols === undefined ? `have ${rows} rows` : `be ${rows} x ${cols}`;
  const cure = fits(A.cols, A.rows)
    ? 'Its transpose would fit: save it transposed.'
    : 'Check that these belong together.';
  throw new InputError(`${name} is ${shapeOf(A)}, but must ${need}, since ${because}. ${cure}`);
}

export function requireSquare(A: AnyMatrix, cure: string): void {
  if (A.rows !== A.cols) throw new InputError(`A is ${shapeOf(A)}, but must be square. ${cure}`);
}

/** Text such as "NaN at (2, 3)" for the first entry that passes the test. */
export function firstEntry(A: AnyMatrix, test: (x: number) => boolean): string | undefined {
  const values = storedValues(A);
  for (let k = 0; k < values.length; k++) {
    if (!test(values[k])) continue;
    const [i, j] = A instanceof SparseMatrix ? [A.rowIndex()[k], A.colIndex[k]] : [Math.floor(k / A.cols), k % A.cols];
    return `${values[k]} at (${i + 1}, ${j + 1})`;
  }
  return undefined;
}

const notFinite = (x: number): boolean => !Number.isFinite(x);

/** Inputs that are not finite allow no verdict, and results that are not fail. */
export function findNotFinite(
  inputs: Record<string, AnyMatrix>,
  results: Record<string, AnyMatrix> = {},
): Finding | undefined {
  for (const [name, A] of Object.entries(inputs)) {
    const found = firstEntry(A, notFinite);
    if (found) return unmeasured('inconclusive', 'The bounds need finite inputs.', `${name} has ${found}.`);
  }
  for (const [name, A] of Object.entries(results)) {
    const found = firstEntry(A, notFinite);
    const advice = 'Look for overflow, a zero pivot, or memory that was never written.';
    if (found) return unmeasured('fail', 'A result must be finite.', `${name} has ${found}. ${advice}`);
  }
  return undefined;
}

export function isUpper({ data, cols }: Matrix): boolean {
  return data.every((a, at) => a === 0 || at % cols >= Math.floor(at / cols));
}
