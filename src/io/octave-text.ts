/** The text that Octave's `save` writes by default: variables under `# name:` and `# type:` lines. */
import type { AnyMatrix } from '../matrix/sparse.js';
import { denseMatrix, sparseMatrix } from './assemble.js';
import { DecimalReader, notANumber } from './decimals.js';
import { type NamedArray, readChosen } from './named-arrays.js';
import { quoted, type Source } from './source.js';
import type { StoredMatrix } from './stored-matrix.js';
import { Lines, wordsOf } from './text.js';

/** One variable, or the head of a struct or cell array, whose members are the blocks that follow. */
interface Block {
  readonly line: number;
  readonly name: string;
  readonly keys: Map<string, string>;
  readonly body: { readonly text: string; readonly line: number }[];
}

const NUMERIC = /(scalar|matrix|bool|range)$/;
/** Enough digits to tell any two fp32 values apart. */
const FP32_DIGITS = 9;

function blocksOf(lines: Lines): Block[] {
  const blocks: Block[] = [];
  for (let text = lines.nextFilled(); text !== undefined; text = lines.nextFilled()) {
    const [comment, key, value] = /^\s*[#%`]\s*(?:(\w+):(.*))?/.exec(text) ?? [];
    const block = blocks.at(-1);
    if (key === 'name') blocks.push({ line: lines.number, name: value.trim(), keys: new Map(), body: [] });
    else if (!comment) block?.body.push({ text, line: lines.number });
    else if (key && !block?.keys.has(key)) block?.keys.set(key, value.trim());
  }
  return blocks;
}

function typeOf({ keys }: Block): string {
  return (keys.get('type') ?? '').replace(/^global /, '');
}

function shapeOf({ keys, body }: Block): number[] {
  if (keys.has('ndims')) return wordsOf(body[0]?.text ?? 'NaN').map(Number);
  return ['rows', 'columns'].map((key) => Number(keys.get(key) ?? keys.get('size')));
}

/** Reads lines of `width` numbers each. `readers` may differ by column, since indices must not be rounded. */
function numbersOf(
  { line: head, body }: Pick<Block, 'line' | 'body'>,
  [height, width]: readonly number[],
  readers: readonly DecimalReader[],
  source: Source,
): Float64Array {
  const count = width === 0 ? 0 : height;
  if (body.length < count) {
    throw source.atLine(body.at(-1)?.line ?? head).cutShort(`it has ${body.length} of ${count} lines of numbers`);
  }
  if (body.length > count) throw source.atLine(body[count].line).damaged(`the header declares only ${count} lines`);
  const values: number[] = [];
  for (const { text, line } of body) {
    const words = wordsOf(text);
    if (words.length !== width) throw source.atLine(line).damaged(`it has ${words.length} of ${width} numbers`);
    for (const [k, word] of words.entries()) {
      const value = word === 'NA' ? NaN : (readers[k] ?? readers[0]).read(word);
      if (value === undefined) throw notANumber(word, source.atLine(line));
      values.push(value);
    }
  }
  return Float64Array.from(values);
}

function rangeOf(block: Block, source: Source): AnyMatrix {
  const width = wordsOf(block.body[0]?.text ?? '').length;
  const [base, limit, step, reversed] = numbersOf(block, [1, Math.max(width, 3)], [new DecimalReader()], source);
  if (!Number.isInteger(base) || !Number.isInteger(step) || step === 0 || reversed) {
    throw source.atLine(block.line).error('the file has the ends of this range, not its entries. Save [r] for r.');
  }
  const shape = [1, Math.max(0, Math.floor((limit - base) / step) + 1)];
  const data = new Float64Array(source.requireShape(shape)).map((_, k) => base + k * step);
  return denseMatrix(shape, data, 'rows', source);
}

function matrixOf(block: Block, reader: DecimalReader, source: Source): AnyMatrix {
  const { line, keys, body } = block;
  const [type, head, indexReader] = [typeOf(block), source.atLine(line), new DecimalReader()];
  if (type.endsWith('range')) return rangeOf(block, source);
  if (!type.endsWith('matrix')) return denseMatrix([], numbersOf(block, [1, 1], [reader], source), 'rows', head);
  const shape = shapeOf(block);
  const [rows, cols] = shape;
  if (type.startsWith('sparse')) {
    const count = head.requireShape([rows, cols], Number(keys.get('nnz')));
    const numbers = numbersOf(block, [count, 3], [indexReader, indexReader, reader], source);
    const [rowIndex, colIndex, values] = [1, 1, 0].map((base, column) =>
      new Float64Array(count).map((_, k) => numbers[3 * k + column] - base),
    );
    return sparseMatrix(rows, cols, { rowIndex, colIndex, values }, head);
  }
  if (/diagonal|permutation/.test(type)) {
    const diagonal = type.includes('diagonal');
    const count = head.requireShape([rows, cols], Math.min(rows, cols));
    const numbers = numbersOf(block, [count, 1], [diagonal ? reader : indexReader], source);
    const own = numbers.map((_, k) => k);
    const other = diagonal ? own : numbers.map((index) => index - 1);
    const [rowIndex, colIndex] = keys.get('orient') === 'c' ? [other, own] : [own, other];
    return sparseMatrix(rows, cols, { rowIndex, colIndex, values: diagonal ? numbers : own.map(() => 1) }, head);
  }
  const count = head.requireShape(shape);
  return keys.has('ndims')
    ? denseMatrix(shape, numbersOf({ line, body: body.slice(1) }, [count, 1], [reader], source), 'columns', head)
    : denseMatrix(shape, numbersOf(block, shape, [reader], source), 'rows', head);
}

function readVariable(block: Block, source: Source): StoredMatrix {
  if (typeOf(block).includes('complex')) throw source.atLine(block.line).complex();
  const single = typeOf(block).startsWith('float');
  const reader = new DecimalReader(single ? 'fp32' : source.options.format);
  const matrix = matrixOf(block, reader, source);
  const { printing } = reader;
  if (!single) return { matrix, ...printing };
  return { matrix, format: 'fp32', ...((printing.digits ?? 0) < FP32_DIGITS && printing) };
}

export function readOctaveText(text: Buffer, source: Source): StoredMatrix {
  const blocks = blocksOf(new Lines(text, source));
  const arrays: NamedArray[] = [];
  let next = 0;
  const visit = (nameOf: (own: string) => string, depth: number, elementOf?: (own: string, k: number) => string) => {
    source.requireNesting(depth);
    const block = blocks[next++];
    const [name, type] = [nameOf(block.name), typeOf(block)];
    if (type === '') throw source.atLine(block.line).cutShort(`${quoted(block.name)} has no type`);
    const cells = type === 'cell' ? shapeOf(block).reduce((count, n) => count * n, 1) : 0;
    for (let k = 1; k <= cells && next < blocks.length; k++) {
      visit(() => elementOf?.(block.name, k) ?? `${name}{${k}}`, depth + 1);
    }
    // A struct array keeps each field as a cell array.
    const ofElement = type === 'struct' ? (own: string, k: number): string => `${name}(${k}).${own}` : undefined;
    const fields = /struct|class|function/.test(type) ? Number(block.keys.get('length') ?? 0) : 0;
    for (let k = 0; k < fields && next < blocks.length; k++) visit((own) => `${name}.${own}`, depth + 1, ofElement);
    if (NUMERIC.test(type)) arrays.push({ name, read: (place) => readVariable(block, place) });
    else if (!cells && !fields) arrays.push({ name });
  };
  while (next < blocks.length) visit((own) => own, 0);
  return readChosen(arrays, source);
}
