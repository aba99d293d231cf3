/** CSV and plain columns: one row of the matrix to a line. */
import { Matrix } from '../matrix/matrix.js';
import { DecimalReader, notANumber } from './decimals.js';
import { refuseName } from './named-arrays.js';
import { quoted, type Source } from './source.js';
import type { StoredMatrix } from './stored-matrix.js';
import { cellsOf, layoutOf, type Row, widthOf } from './table-layout.js';
import { Lines } from './text.js';

/** A spreadsheet's #DIV/0! or #N/A is a bad cell, and no comment. */
const COMMENT = /(?:^|\s)(?:#(?!(?:DIV\/0|VALUE|REF|NUM|NULL)!|N\/A|NAME\?)|\/\/|!)|^\s*(?:%|```)|\s%./;

function rowsOf(lines: Lines): Row[] {
  const rows: Row[] = [];
  for (let line = lines.next(); line !== undefined; line = lines.next()) {
    const comment = /[#%!/`]/.test(line) ? line.search(COMMENT) : -1;
    const text = comment < 0 ? line : line.slice(0, comment);
    if (/[^\s,;]/.test(text) && text !== '\x1a') rows.push({ text, line: lines.number });
  }
  // Rows as MATLAB code has them: indented, or divided by blanks and closed by a semicolon.
  const indented = rows.every(({ text }) => text.startsWith('\t'));
  const closed =
    !rows.some(({ text }) => /;\s*\S/.test(text)) &&
    rows.some(({ text }) => text.includes(';') && /\d,?\s+[-+.\d]/.test(text));
  if (!indented && !closed) return rows;
  return rows.map(({ text, line }) => ({ text: (closed ? text.replace(';', '') : text).trimStart(), line }));
}

/** Commas inside cells are decimal commas, unless the table gives cause to think that they group thousands. */
class DecimalCommas {
  private example?: { cell: string; line: number };
  private certain: boolean;

  constructor(semicolons: boolean) {
    this.certain = semicolons;
  }

  withPoint(cell: string, line: number): string {
    this.example ??= { cell, line };
    this.certain ||= !/^[-+]?[1-9]\d{0,2},\d{3}$/.test(cell);
    return cell.replace(',', '.');
  }

  requireClear(rows: readonly Row[], source: Source): void {
    if (!this.example) return;
    const { cell, line } = this.example;
    const pointed = rows.find(({ text }) => text.includes('.'));
    if (this.certain && !pointed) return;
    const doubt = pointed ? `line ${pointed.line} has a point` : 'it may group thousands';
    throw source
      .atLine(line)
      .error(`${quoted(cell)} has a comma, but ${doubt}. Save the numbers with decimal points and no grouping.`);
  }
}

export function readTable(text: Buffer, source: Source): StoredMatrix {
  refuseName(source);
  const all = rowsOf(new Lines(text, source));
  const declared = /^"?sep=(.)"?\s*$/i.exec(all[0]?.text ?? '')?.[1];
  const { separator, start, labelled, width } = layoutOf(all, declared, source);
  const rows = all.slice(start);
  const first = cellsOf(rows[0].text, separator);
  const skipped = Number(labelled);
  const emptyCell = (line: number, column: number): Error =>
    source.at(`line ${line}, column ${column + 1}`).error('the cell is empty. Fill it in, with 0 if it is zero.');

  const reader = new DecimalReader(source.options.format);
  const commas = new DecimalCommas(declared === ';' || (separator === ';' && all.some((row) => /;/.test(row.text))));
  // Each cell takes a byte at least, so one long first row cannot claim memory.
  const data = new Float64Array(Math.min(rows.length * (width - skipped), text.length));
  let count = 0;
  for (const { text: row, line } of rows) {
    const cells = cellsOf(row, separator);
    for (let j = skipped; j < Math.min(width, cells.length); j++) {
      const cell = cells[j];
      if (cell === '') throw emptyCell(line, j);
      const value = reader.read(cell) ?? (cell.includes(',') ? reader.read(commas.withPoint(cell, line)) : undefined);
      if (value === undefined) {
        const hint = line === rows[0].line ? ' If this line is a title, start it with #.' : '';
        throw notANumber(cell, source.at(`line ${line}, column ${j + 1}`), hint);
      }
      data[count++] = value;
    }
    const own = widthOf(cells);
    if (own > width && own <= first.length) throw emptyCell(rows[0].line, width);
    if (own !== width) {
      const hint =
        separator === ',' && own + width === 3 ? ' If the commas are decimal, add a first line "sep=;".' : '';
      throw source
        .atLine(line)
        .error(
          `the rows are ragged: this one has length ${own}, and line ${rows[0].line} has length ${width}. Give every row the same length, and start other lines with #.${hint}`,
        );
    }
  }
  commas.requireClear(rows, source);
  source.requireShape([rows.length, width - skipped]);
  if (/\.mtx(\.gz)?$/i.test(source.path) && width === 3 && data[2] === rows.length - 1) {
    throw source.atLine(1).error('the header is missing. Add "%%MatrixMarket matrix coordinate real general".');
  }
  return { matrix: new Matrix(rows.length, width - skipped, data), ...reader.printing };
}
