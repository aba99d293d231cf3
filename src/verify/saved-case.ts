/** Cases as JSON. Numbers are written with the digits that read back to the same bits. */
import { existsSync } from 'node:fs';
import { z } from 'zod';
import { InputError, messageOf } from '../errors.js';
import { readJson } from '../io/files.js';
import { Matrix } from '../matrix/matrix.js';
import { SparseMatrix } from '../matrix/sparse.js';
import type { Case } from './judge.js';

export const savedCaseSchema = z.object({
  schemaVersion: z.literal(1),
  claim: z.string(),
  /** The mutant or the erratum under which the case was judged. */
  mutant: z.string().optional(),
  erratum: z.string().optional(),
  seed: z.number().int(),
  input: z.unknown(),
});
export type SavedCase = z.infer<typeof savedCaseSchema>;

const count = z.number().int().nonnegative();
const special = z.enum(['-0', 'NaN', 'Infinity', '-Infinity']);
const doubles = z.array(z.union([z.number(), special])).transform((entries) => Float64Array.from(entries, Number));
const tagged = z.discriminatedUnion('$type', [
  z.object({ $type: z.literal('number'), value: special }),
  z.object({ $type: z.literal('vector'), data: doubles }),
  z.object({ $type: z.literal('matrix'), rows: count, cols: count, data: doubles }),
  z.object({
    $type: z.literal('sparse'),
    rows: count.max(2 ** 28),
    cols: count.max(2 ** 28),
    rowIndex: z.array(count),
    colIndex: z.array(count),
    values: doubles,
  }),
]);

function encodeDouble(x: number): number | string {
  return Object.is(x, -0) ? '-0' : Number.isFinite(x) ? x : String(x);
}

export function mapFields(value: object, change: (field: unknown, key: string) => unknown): unknown {
  if (Array.isArray(value)) return value.map((field, k) => change(field, String(k)));
  return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, change(field, key)]));
}

function encode(value: unknown): unknown {
  const list = (x: Float64Array): unknown[] => Array.from(x, encodeDouble);
  if (typeof value === 'number') {
    const encoded = encodeDouble(value);
    return encoded === value ? value : { $type: 'number', value: encoded };
  }
  if (value instanceof Float64Array) return { $type: 'vector', data: list(value) };
  if (value instanceof Matrix) return { $type: 'matrix', rows: value.rows, cols: value.cols, data: list(value.data) };
  if (value instanceof SparseMatrix) {
    const indices = { rowIndex: [...value.rowIndex()], colIndex: [...value.colIndex] };
    return { $type: 'sparse', rows: value.rows, cols: value.cols, ...indices, values: list(value.values) };
  }
  if (value === null || value === undefined || typeof value === 'string' || typeof value === 'boolean') return value;
  if (Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype) return mapFields(value, encode);
  throw new TypeError('An input must be plain data: numbers, text, vectors, matrices, and arrays and objects of them.');
}

function decode(value: unknown): unknown {
  if (value === null || typeof value !== 'object') return value;
  if (!('$type' in value)) return mapFields(value, decode);
  const parsed = tagged.safeParse(value);
  if (!parsed.success) throw new TypeError(z.prettifyError(parsed.error));
  const { data } = parsed;
  if (data.$type === 'number') return Number(data.value);
  if (data.$type === 'vector') return data.data;
  if (data.$type === 'matrix') return new Matrix(data.rows, data.cols, data.data);
  return SparseMatrix.fromTriplets(data.rows, data.cols, data);
}

export function saveCase(
  claim: string,
  { input, seed }: Case,
  under: Pick<SavedCase, 'mutant' | 'erratum'> = {},
): SavedCase {
  return { schemaVersion: 1, claim, ...under, seed, input: encode(input) };
}

export function openCase({ claim, input, seed }: SavedCase): Case {
  try {
    return { input: decode(input), seed };
  } catch (error) {
    throw new InputError(`The saved input of ${claim} is damaged: ${messageOf(error)}`);
  }
}

export function readSavedCase(path: string): SavedCase {
  return readJson(path, savedCaseSchema, 'a saved case');
}

/** Where a claim's case is kept within a folder. */
export function casePath(folder: string, claim: string, suffix = ''): string {
  return `${folder}/${claim}${suffix}.json`;
}

export function readCaseIfPresent(path: string): Case | undefined {
  return existsSync(path) ? openCase(readSavedCase(path)) : undefined;
}
