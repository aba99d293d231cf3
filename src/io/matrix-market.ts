/** The Matrix Market exchange format (Boisvert, Pozo and Remington, NISTIR 5935). */
import { Matrix } from '../matrix/matrix.js';
import { type AnyMatrix, SparseMatrix } from '../matrix/sparse.js';
import { type Mirror, mirrored } from './assemble.js';
import { DecimalReader, notANumber } from './decimals.js';
import { refuseName } from './named-arrays.js';
import { quoted, type Source } from './source.js';
import type { StoredMatrix } from './stored-matrix.js';
import { Lines, wordsOf } from './text.js';

export const BANNER = /^\s*%+\s*MatrixMarket\s+(?=matrix|vector)|^\s*%%MatrixMarket/i;

const KEYWORDS = [
  ['matrix', 'vector'],
  ['coordinate', 'array'],
  ['real', 'double', 'integer', 'unsigned-integer', 'pattern'],
  ['general', 'symmetric', 'skew-symmetric', 'hermitian'],
];

interface Header {
  readonly vector: boolean;
  readonly sparse: boolean;
  readonly pattern: boolean;
  readonly mirror: Mirror;
  readonly rows: number;
  readonly cols: number;
  /** The number of lines of entries. */
  readonly count: number;
}

/** The words of the next line that is neither blank nor a comment. */
function nextWords(lines: Lines): string[] | undefined {
  for (let line = lines.next(); line !== undefined; line = lines.next()) {
    const comment = line.indexOf('%');
    const words = wordsOf(comment < 0 ? line : line.slice(0, comment));
    if (words.length > 0 && words[0][0] !== '#' && words[0][0] !== '`') return words;
  }
  return undefined;
}

function readHeader(lines: Lines): Header {
  let banner = lines.next();
  while (banner !== undefined && !BANNER.test(banner)) banner = lines.next();
  const words = wordsOf((banner ?? '').replace(BANNER, '').toLowerCase());
  const [object = '', layout = '', field = '', symmetry = 'general'] = words;
  if (field === 'complex') throw lines.here.complex();
  for (const [k, word] of [object, layout, field, symmetry].entries()) {
    if (KEYWORDS[k].includes(word)) continue;
    throw lines.here.error(`the header has ${quoted(word)} as word ${k + 2}. Use one of ${KEYWORDS[k].join(', ')}.`);
  }
  const [vector, sparse, pattern] = [object === 'vector', layout === 'coordinate', field === 'pattern'];
  if (pattern && !sparse) throw lines.here.error('an array cannot be a pattern. Declare it real or coordinate.');
  const mirror = symmetry === 'general' ? 0 : symmetry === 'skew-symmetric' ? -1 : 1;

  const sizes = nextWords(lines);
  if (!sizes) throw lines.here.cutShort('the line of sizes is missing');
  const wanted = ['rows', ...(vector ? [] : ['columns']), ...(sparse ? ['entries'] : [])];
  if (sizes.length !== wanted.length || !sizes.every((size) => /^\+?\d+(\.0*)?$/.test(size))) {
    throw lines.here.error(`${quoted(sizes.join(' '))} is no line of sizes. Give the numbers of ${wanted.join(', ')}.`);
  }
  const [rows, cols] = [Number(sizes[0]), vector ? 1 : Number(sizes[1])];
  const entries = lines.here.requireShape([rows, cols], sparse ? Number(sizes.at(-1)) : undefined);
  if (mirror && rows !== cols) {
    throw lines.here.error(`a ${symmetry} matrix cannot be ${rows} x ${cols}. Mend the sizes, or declare it general.`);
  }
  const count = mirror && !sparse ? (rows * (rows + mirror)) / 2 : entries;
  return { vector, sparse, pattern, mirror, rows, cols, count };
}

/** Reads an index that counts from 1, and returns one that counts from 0. */
function indexIn(word: string, size: number, what: string, lines: Lines): number {
  let index = 0;
  for (let k = 0; k < word.length; k++) {
    const digit = word.charCodeAt(k) - 48;
    index = digit >= 0 && digit <= 9 ? 10 * index + digit : NaN;
  }
  if (Number.isNaN(index)) index = Number(word);
  if (index >= 1 && index <= size && Number.isInteger(index)) return index - 1;
  throw lines.here.error(`the ${what} index ${quoted(word)} is outside 1 to ${size}. Indices count from 1.`);
}

function fromColumns({ rows, cols, mirror }: Header, values: Float64Array): Matrix {
  if (!mirror) return new Matrix(cols, rows, values).transpose();
  const A = new Matrix(rows, cols);
  for (let j = 0, k = 0; j < cols; j++) {
    for (let i = mirror > 0 ? j : j + 1; i < rows; i++, k++) {
      A.set(j, i, mirror * values[k]);
      A.set(i, j, values[k]);
    }
  }
  return A;
}

export function readMatrixMarket(text: Buffer, source: Source): StoredMatrix {
  refuseName(source);
  const lines = new Lines(text, source);
  const header = readHeader(lines);
  const { vector, sparse, pattern, mirror, rows, cols, count } = header;
  const fields = [...(sparse ? (vector ? ['row'] : ['row', 'column']) : []), ...(pattern ? [] : ['value'])];
  const reader = new DecimalReader(source.options.format);
  // An entry takes two bytes at least, so a false count cannot claim memory.
  const values = new Float64Array(Math.min(count, text.length >> 1));
  const [rowIndex, colIndex] = [0, 1].map(() => new Int32Array(sparse ? values.length : 0));
  for (let k = 0; k < count; k++) {
    const words = nextWords(lines);
    if (!words || (words.length < fields.length && lines.unfinished)) {
      throw lines.here.cutShort(`it has ${k} of the ${count} entries that its header declares`);
    }
    if (words.length !== fields.length) {
      throw lines.here.error(`${quoted(words.join(' '))} is not one entry. Give each line: ${fields.join(', ')}.`);
    }
    if (sparse) rowIndex[k] = indexIn(words[0], rows, 'row', lines);
    if (sparse && !vector) colIndex[k] = indexIn(words[1], cols, 'column', lines);
    const value = pattern ? 1 : reader.read(words[words.length - 1]);
    if (value === undefined) throw notANumber(words[words.length - 1], lines.here);
    values[k] = value;
  }
  if (nextWords(lines)) {
    throw lines.here.error(`there are more than the ${count} entries that the header declares. Mend the sizes.`);
  }
  const matrix: AnyMatrix = sparse
    ? SparseMatrix.fromTriplets(rows, cols, mirrored({ rowIndex, colIndex, values }, mirror, source))
    : fromColumns(header, values);
  return { matrix, ...reader.printing };
}

/** An array file whose digits read back to the same doubles. */
export function matrixMarketText(A: Matrix): string {
  const entries = Array.from(A.transpose().data, (x) => `${Object.is(x, -0) ? '-0' : x}\n`);
  return `%%MatrixMarket matrix array real general\n${A.rows} ${A.cols}\n${entries.join('')}`;
}
