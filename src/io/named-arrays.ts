/** Choosing one array from a file that may hold several. */
import { quoted, type Source } from './source.js';
import type { StoredMatrix } from './stored-matrix.js';

export interface NamedArray {
  /** `A`, or a path such as `Problem.A`, `runs(2).x` or `blocks{3}`. */
  readonly name: string;
  /** Absent for text, objects and the like. */
  readonly read?: (source: Source) => StoredMatrix;
}

const LISTED = 30;

function listOf(arrays: readonly NamedArray[]): string {
  const names = arrays.slice(0, LISTED).map(({ name }) => name.replace(/\p{Cc}/gu, '?'));
  return names.join(', ') + (arrays.length > LISTED ? ` and ${arrays.length - LISTED} more` : '');
}

function choose(arrays: readonly NamedArray[], source: Source): NamedArray {
  const { name, path } = source;
  const named = arrays.findLast((array) => array.name === name);
  if (named) return named;
  const numeric = arrays.filter((array) => array.read);
  if (numeric.length === 0) throw source.error('it holds no numeric array. Save the matrix as a plain array.');
  const inside = name === undefined ? numeric : numeric.filter((array) => array.name.startsWith(`${name}.`));
  if (inside.length === 0) {
    throw source.error(`it has no array named ${quoted(name ?? '')}. Name one of: ${listOf(numeric)}.`);
  }
  if (inside.length === 1) return inside[0];
  const collected = inside.find((array) => array.name === 'Problem.A');
  if (collected && inside.every((array) => array.name.startsWith('Problem.'))) return collected;
  throw source.error(`it holds several arrays: ${listOf(inside)}. Name one, as in ${path}:${listOf([inside[0]])}.`);
}

/** Reads the array that was asked for; without a name, the only numeric one, or the matrix of a SuiteSparse problem. */
export function readChosen(arrays: readonly NamedArray[], source: Source): StoredMatrix {
  const { name, read } = choose(arrays, source);
  const place = source.at(`array ${quoted(name)}`);
  if (!read) throw place.error('it is not a numeric array. Name another, or save it as a plain array.');
  return read(place);
}

/** For the formats that hold one matrix and no names. */
export function refuseName(source: Source): void {
  if (source.name !== undefined) {
    throw source.error(`it holds one matrix, which has no name. Leave out ${quoted(`:${source.name}`)}.`);
  }
}
