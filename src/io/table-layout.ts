/** How a table of text is laid out: what divides its cells, and which lines above it are titles. */
import { quoted, type Source } from './source.js';
import { wordsOf } from './text.js';

export interface Row {
  readonly text: string;
  readonly line: number;
}

export interface Layout {
  /** A space stands for any run of blanks. */
  readonly separator: string;
  /** The index of the first row of numbers. */
  readonly start: number;
  /** Whether the first column holds the rows' labels. */
  readonly labelled: boolean;
  /** The number of columns, labels included. Empty ones at the end count only if the header names them. */
  readonly width: number;
}

/** A number, or a cell that was meant as one: it must be read or refused, and never skipped as a title. */
const DATUM = /^[-+–－[($]*(\.?\p{Nd}|∞|(nan|inf|infinity|na|n\/a|null|none)$|#[A-Z/0]+[!?]?$)/iu;
const ANY_SEPARATOR = /[\s,;|"]+/;
/** The separator is decided on this many rows. */
const SAMPLE = 1000;

export function cellsOf(text: string, separator: string): string[] {
  if (!text.includes('"')) return separator === ' ' ? wordsOf(text) : text.split(separator).map((cell) => cell.trim());
  const cells = [''];
  let inQuotes = false;
  for (const character of separator === ' ' ? text.trim().replace(/\s+/g, ' ') : text) {
    if (character === '"') inQuotes = !inQuotes;
    else if (character === separator && !inQuotes) cells.push('');
    else cells[cells.length - 1] += character;
  }
  return cells.map((cell) => cell.trim());
}

/** The number of cells, without the empty ones at the end. */
export function widthOf(cells: readonly string[]): number {
  return cells.findLastIndex((cell) => cell !== '') + 1;
}

/** Whether lines such as 3,25 are one column with decimal commas, and not two columns of integers. */
function isDecimalColumn(rows: readonly Row[], source: Source): boolean {
  if (!rows.every(({ text }) => /^\s*([-+]?\d+(,\d+)?([ed][-+]?\d+)?|[-+]?inf|nan)\s*$/i.test(text))) return false;
  // No integer is printed with a leading zero, as -0, with an exponent after several digits, or this long.
  if (rows.some(({ text }) => /,0\d|-0,|,\d\d+[ed]|,\d{15}/i.test(text))) return true;
  const long = rows.filter(({ text }) => /^\s*[-+]?\d{1,3},\d{5}/.test(text));
  if (2 * long.length <= rows.length) return false;
  throw source
    .atLine(long[0].line)
    .error(
      `${quoted(long[0].text)} may be one number with a decimal comma, or two. Add a first line "sep=;" for one, or "sep=," for two.`,
    );
}

function separatorOf(rows: readonly Row[], source: Source): string {
  const sample = rows.slice(0, SAMPLE).map(({ text }) => text.replace(/"[^"]*"/g, '0'));
  const some = (pattern: RegExp): boolean => sample.some((text) => pattern.test(text));
  if (some(/;/)) return ';';
  const spaced = some(/[^\s,] +[^\s,]/);
  if (some(/[^\s,] *\t\s*[^\s,]/) || (some(/^\t/) && some(/\t$/))) return spaced ? ' ' : '\t';
  if (!some(/,/) || (spaced && !some(/,\s|\s,|,\S*,|\./))) return ' ';
  return isDecimalColumn(rows, source) ? ';' : ',';
}

/** Rows above the table are titles unless they could be a row of it with a slip of the hand. */
function isTitle(cells: readonly string[], width: number): boolean {
  const filled = cells.filter((cell) => cell !== '');
  const data = filled.filter((cell) => DATUM.test(cell)).length;
  if (width === 1 && /^\S+ [-+]?\d*\.\d+$/.test(filled.join(' '))) return false;
  const worded = data < filled.length || filled.some((cell) => /\s\p{L}{3}/u.test(cell));
  return 2 * data < filled.length || (worded && widthOf(cells) !== width);
}

function isAllData({ text }: Row): boolean {
  return text.split(ANY_SEPARATOR).every((word) => word === '' || DATUM.test(word));
}

function hasData({ text }: Row): boolean {
  return text.split(ANY_SEPARATOR).some((word) => DATUM.test(word));
}

/** `declared` is the separator of a `sep=` line. */
export function layoutOf(rows: readonly Row[], declared: string | undefined, source: Source): Layout {
  const pure = rows.findIndex(isAllData);
  const model = pure >= 0 ? pure : rows.findLastIndex(hasData);
  if (model < 0) throw source.error('it holds no numbers. Save the matrix with one row to a line.');
  const separator = declared ?? separatorOf(rows.slice(model), source);
  const cellsAt = (k: number): string[] => cellsOf(rows[k].text, separator);
  const width = widthOf(cellsAt(model));
  let start = 0;
  while (start < model && isTitle(cellsAt(start), width)) start++;

  // pandas numbers the columns from 0, and like R it leaves the corner above the rows' labels empty.
  const numbered = cellsAt(start).every((cell, k) => cell === (k === 0 ? '' : String(k - 1)));
  if (numbered && width > 1 && start + 1 < rows.length && cellsAt(start + 1)[0] === '0') start++;
  const header = start > 0 ? cellsAt(start - 1) : [];
  const corner = header[0] === '' && widthOf(header) === width && header.lastIndexOf('', width - 1) === 0;
  const quotedLabel = header.length === width - 1 && /^"[^"]*"[^"]+$/.test(rows[start].text);
  const first = cellsAt(start);
  return {
    separator,
    start,
    labelled: width > 1 && (corner || quotedLabel),
    width: Math.max(widthOf(first), Math.min(widthOf(header), first.length), 1),
  };
}
