/** Text as people save it: any Unicode encoding, any line ends. */
import { constants, isAscii, isUtf8 } from 'node:buffer';
import type { Source } from './source.js';

/** Text is decoded piece by piece, since a whole file may be longer than the longest string. */
const PIECE = 2 ** 16;

/** UTF-16 is known by its byte-order mark or, without one, by the zero in every other byte. */
function utf16Order(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const start = bytes.subarray(0, 256);
  const alternates = (zero: number): boolean => start.every((byte, k) => (byte === 0) === (k % 2 === zero));
  return start.length < 2 ? undefined : alternates(1) ? 'utf-16le' : alternates(0) ? 'utf-16be' : undefined;
}

/** The text in an encoding that extends ASCII, or undefined if the bytes are not text. */
export function asText(bytes: Buffer, source: Source): Buffer | undefined {
  const order = utf16Order(bytes);
  let text = bytes;
  if (order) {
    const decoder = new TextDecoder(order);
    const pieces = Array.from({ length: Math.ceil(bytes.length / PIECE) }, (_, k) =>
      Buffer.from(decoder.decode(bytes.subarray(k * PIECE, (k + 1) * PIECE), { stream: true })),
    );
    text = Buffer.concat(pieces);
  }
  if (text.subarray(0, 4096).some((byte) => byte < 7)) return undefined;
  if (order && bytes.length % 2 !== 0) throw source.cutShort('it ends inside a UTF-16 character');
  return text;
}

function decode(piece: Buffer): string {
  const ascii = isAscii(piece);
  let text = piece.toString(ascii || !isUtf8(piece) ? 'latin1' : 'utf8');
  if (!ascii) {
    // A no-break space stays where it may group thousands, so that such a number is refused and not split.
    text = text
      .replaceAll('\ufeff', '')
      .replaceAll('\u2212', '-')
      .replace(/(?<!\d)\u00a0|\u00a0(?!\d{3})/g, ' ');
  }
  return text.includes('\r') ? text.replace(/\r\r?\n|\r/g, '\n') : text;
}

export class Lines {
  /** The number of the line last returned, counted from 1. */
  number = 0;
  private piece = '';
  private position = 0;
  private decoded = 0;

  constructor(
    private readonly text: Buffer,
    private readonly source: Source,
  ) {}

  /** The source, at the line last returned. */
  get here(): Source {
    return this.source.atLine(Math.max(this.number, 1));
  }

  /** Whether the line last returned is the last one and has no line end. */
  get unfinished(): boolean {
    return this.position > this.piece.length;
  }

  next(): string | undefined {
    if (this.position >= this.piece.length && !this.decodePiece()) return undefined;
    const found = this.piece.indexOf('\n', this.position);
    const end = found < 0 ? this.piece.length : found;
    const line = this.piece.slice(this.position, end);
    this.position = end + 1;
    this.number++;
    return line;
  }

  /** The next line that is not blank. */
  nextFilled(): string | undefined {
    let line = this.next();
    while (line?.trim() === '') line = this.next();
    return line;
  }

  private decodePiece(): boolean {
    const { text, decoded } = this;
    if (decoded >= text.length) return false;
    this.decoded = text.indexOf('\n', decoded + PIECE) + 1 || text.length;
    if (this.decoded - decoded > constants.MAX_STRING_LENGTH) {
      throw this.source.atLine(this.number + 1).error('a line is beyond the limit of 511 MiB. Save it as .npy.');
    }
    this.piece = decode(text.subarray(decoded, this.decoded));
    this.position = 0;
    return true;
  }
}

/** Splits at runs of spaces and tabs. */
export function wordsOf(line: string): string[] {
  const words: string[] = [];
  for (let end = 0; end < line.length; end++) {
    const start = end;
    while (end < line.length && line.charCodeAt(end) > 32) end++;
    if (end > start) words.push(line.slice(start, end));
  }
  return words;
}
