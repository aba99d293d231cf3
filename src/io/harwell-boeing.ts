/** The Harwell-Boeing and Rutherford-Boeing formats (Duff, Grimes and Lewis): compressed columns on Fortran cards. */
import { compressedColumns, denseMatrix, mirrored, sparseMatrix } from './assemble.js';
import { DecimalReader, notANumber } from './decimals.js';
import { type NamedArray, readChosen } from './named-arrays.js';
import { quoted, type Source } from './source.js';
import type { StoredMatrix } from './stored-matrix.js';
import { Lines, wordsOf } from './text.js';

/** A Fortran format such as (1P,3D24.15). */
interface CardFormat {
  readonly perLine: number;
  readonly width: number;
  /** Digits after the point in a field that has none. */
  readonly implied: number;
  /** A field without an exponent is divided by 10^scale. */
  readonly scale: number;
}

const DESCRIPTOR = /^\((?:([-+]?\d+)P,?)?(\d*)\(?(?:([-+]?\d+)P,?)?(I|E[SN]?|[DFG])(\d+)(?:\.(\d+))?(?:E\d+)?\)+$/;

function cardFormat(text: string | undefined, source: Source): CardFormat {
  const match = DESCRIPTOR.exec((text ?? '').replace(/\s/g, '').toUpperCase());
  const [, outerScale, repeat, innerScale, letter, width, implied] = match ?? [];
  if (!(Number(width) > 0 && Number(repeat || 1) > 0)) {
    throw source.error(`${quoted(text ?? '')} is not a supported Fortran format. Use one like (10I8) or (3E25.16).`);
  }
  const real = letter !== 'I';
  return {
    perLine: Number(repeat || 1),
    width: Number(width),
    implied: real ? Number(implied ?? 0) : 0,
    scale: real ? Number(outerScale ?? innerScale ?? 0) : 0,
  };
}

/** The number that Fortran reads from a field. */
function literalOf(field: string, { implied, scale }: CardFormat): string {
  const match = /^([-+]?(?:\d+\.?\d*|\.\d+))(?:[edq]([-+]?\d+)|([-+]\d+))?$/i.exec(field);
  if (!match) return field;
  const [, digits, lettered, bare] = match;
  const exponent = lettered ?? bare;
  const power = Number(exponent ?? -scale) - (digits.includes('.') ? 0 : implied);
  return exponent === undefined && power === 0 ? digits : `${digits}e${power}`;
}

/** Fields may touch, so they are cut by width. Some writers keep to no width, and then blanks divide them. */
function fieldsOf(line: string, count: number, width: number): string[] | undefined {
  const words = wordsOf(line);
  if (line.length !== count * width && words.length === count) return words;
  if (line.length < count * width) return undefined;
  return Array.from({ length: count }, (_, k) => line.slice(k * width, (k + 1) * width).replaceAll(' ', ''));
}

function readCards(lines: Lines, count: number, format: CardFormat, reader = new DecimalReader()): Float64Array {
  const values: number[] = [];
  let keepsWidths = true;
  while (values.length < count) {
    const wanted = Math.min(format.perLine, count - values.length);
    const line = lines.nextFilled()?.trimEnd();
    const short = line === undefined || line.length < wanted * format.width;
    if (line === undefined || (short && keepsWidths && lines.unfinished)) {
      throw lines.here.cutShort(`a block of ${count} numbers ends after ${values.length}`);
    }
    keepsWidths &&= !short;
    const fields = fieldsOf(line, wanted, format.width);
    if (!fields) throw lines.here.damaged(`expected ${wanted} fields of ${format.width} characters`);
    for (const field of fields) {
      const value = reader.read(literalOf(field, format));
      if (value === undefined) throw notANumber(field, lines.here);
      values.push(value);
    }
  }
  return Float64Array.from(values);
}

export function readHarwellBoeing(text: Buffer, source: Source): StoredMatrix {
  const lines = new Lines(text, source);
  const headerLine = (): string => {
    const line = lines.nextFilled();
    if (line === undefined) throw lines.here.cutShort('the header is not complete');
    return line;
  };
  lines.next();
  const rightHandCards = Number(wordsOf(headerLine())[4] ?? 0);
  const [type, ...sizes] = wordsOf(headerLine().toLowerCase());
  if (type[0] === 'c') throw lines.here.complex();
  if (type[2] === 'e') throw lines.here.error('the matrix is a list of finite elements. Save it assembled.');
  const [rows, cols, count = NaN] = sizes.map(Number);
  lines.here.requireShape([rows, cols], count);
  const mirror = type[1] === 'z' ? -1 : 'sh'.includes(type[1]) ? 1 : 0;
  if (mirror && rows !== cols) throw lines.here.damaged(`a matrix of type ${type} cannot be ${rows} x ${cols}`);
  const pattern = 'pq'.includes(type[0]);
  const formats = headerLine().match(/\((?:[^()]|\([^()]*\))*\)/g) ?? [];
  const formatLine = lines.here;
  const [rightHandType = '', rightHandCount] = rightHandCards > 0 ? wordsOf(headerLine()) : [];

  const readIndices = (length: number, format: string | undefined): Float64Array =>
    readCards(lines, length, cardFormat(format, formatLine)).map((index) => index - 1);
  const pointers = readIndices(cols + 1, formats[0]);
  if (pointers[cols] !== count) throw lines.here.damaged(`the last pointer does not fit ${count} entries`);
  const indices = readIndices(count, formats[1]);
  const reader = new DecimalReader(source.options.format);
  const values = pattern ? indices.map(() => 1) : readCards(lines, count, cardFormat(formats[2], formatLine), reader);

  const readA = (): StoredMatrix => {
    const triplets = mirrored(compressedColumns(cols, { pointers, indices, values }, source), mirror, source);
    return { matrix: sparseMatrix(rows, cols, triplets, source), ...reader.printing };
  };
  const readRightHandSides = (): StoredMatrix => {
    const shape = [rows, Number(rightHandCount)];
    const own = new DecimalReader(source.options.format);
    const data = readCards(lines, source.requireShape(shape), cardFormat(formats.at(-1), formatLine), own);
    return { matrix: denseMatrix(shape, data, 'columns', source), ...own.printing };
  };
  const arrays: NamedArray[] = [{ name: 'A', read: readA }];
  if (/^f/i.test(rightHandType)) arrays.push({ name: 'b', read: readRightHandSides });
  return source.name === undefined ? readA() : readChosen(arrays, source);
}
