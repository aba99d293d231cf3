/** Level 5 MAT-files, which `save -v6` and `save -v7` write (MathWorks, MAT-File Format). */
import { compressedColumns, denseMatrix, sparseMatrix } from './assemble.js';
import { decodeElements, type NativeType } from './elements.js';
import { inflate, inflateStart } from './inflate.js';
import { type NamedArray, readChosen } from './named-arrays.js';
import type { Source } from './source.js';
import type { StoredMatrix } from './stored-matrix.js';

const HEADER_BYTES = 128;

const TYPES: Readonly<Record<number, NativeType>> = {
  1: 'int8',
  2: 'uint8',
  3: 'int16',
  4: 'uint16',
  5: 'int32',
  6: 'uint32',
  7: 'fp32',
  9: 'fp64',
  12: 'int64',
  13: 'uint64',
};
const TYPE = { matrix: 14, compressed: 15 } as const;
const CLASS = { cell: 1, struct: 2, sparse: 5, double: 6, single: 7, uint64: 15, opaque: 17 } as const;
const FLAG = { logical: 0x200, complex: 0x800 } as const;

/** A run of tagged data elements. */
class Elements {
  constructor(
    private readonly bytes: Buffer,
    readonly bigEndian: boolean,
    readonly source: Source,
    private at = 0,
  ) {}

  get done(): boolean {
    return this.at >= this.bytes.length;
  }

  word(at: number): number {
    this.source.requireBytes(this.bytes, at + 4);
    return this.bigEndian ? this.bytes.readUInt32BE(at) : this.bytes.readUInt32LE(at);
  }

  next(): { type: number; data: Buffer } {
    const tag = this.word(this.at);
    // An element of up to four bytes keeps its size in the upper half of its tag.
    const small = tag >>> 16;
    const [type, size, start] = small ? [tag & 0xffff, small, this.at + 4] : [tag, this.word(this.at + 4), this.at + 8];
    if (small > 4) throw this.source.damaged(`the tag at byte ${this.at} is not valid`);
    this.source.requireBytes(this.bytes, start + size);
    this.at = type === TYPE.compressed ? start + size : this.at + 8 * Math.ceil((start + size - this.at) / 8);
    return { type, data: this.bytes.subarray(start, start + size) };
  }

  /** The stored type may be narrower than the array's class: MATLAB saves small whole doubles as bytes. */
  numbers(): Float64Array {
    const { type, data } = this.next();
    if (!TYPES[type]) throw this.source.damaged(`an element of type ${type} stands where numbers belong`);
    return decodeElements(data, TYPES[type], this.bigEndian, this.source);
  }

  over(bytes: Buffer, source: Source = this.source): Elements {
    return new Elements(bytes, this.bigEndian, source);
  }
}

interface Head {
  readonly kind: number;
  readonly flags: number;
  readonly shape: number[];
  readonly name: string;
}

function readHead(elements: Elements): Head {
  const [flags] = elements.numbers();
  const kind = flags & 0xff;
  const shape = kind === CLASS.opaque ? [] : Array.from(elements.numbers());
  return { kind, flags, shape, name: elements.next().data.toString() };
}

function readArray(elements: Elements): StoredMatrix {
  const { source } = elements;
  const { kind, flags, shape } = readHead(elements);
  if (flags & FLAG.complex) throw source.complex();
  const logical = flags & FLAG.logical;
  const first = elements.numbers();
  // Octave gives a sparse logical matrix the class uint8, so only the elements that follow tell it from a dense one.
  if (kind !== CLASS.sparse && (!logical || elements.done)) {
    const format = kind === CLASS.double ? 'fp64' : kind === CLASS.single ? 'fp32' : undefined;
    return { matrix: denseMatrix(shape, first, 'columns', source), format };
  }
  const [indices, pointers] = [first, elements.numbers()];
  // The values of a logical matrix are all 1, and writers disagree on their type.
  const values = logical ? indices.map(() => 1) : elements.numbers();
  const triplets = compressedColumns(shape[1], { pointers, indices, values }, source);
  return { matrix: sparseMatrix(shape[0], shape[1], triplets, source), format: logical ? undefined : 'fp64' };
}

function fieldNames(elements: Elements): string[] {
  const [length] = elements.numbers();
  const { data } = elements.next();
  const count = data.length === 0 ? 0 : data.length / length;
  if (!Number.isInteger(count) || count < 0) throw elements.source.damaged('the names of a struct are not valid');
  return Array.from({ length: count }, (_, k) => data.toString('utf8', k * length, (k + 1) * length).split('\0')[0]);
}

/** The arrays in one variable. `open` gives its elements, and is not called for an array that nobody asks for. */
function arraysIn(head: Head, open: (source: Source) => Elements, source: Source, depth: number): NamedArray[] {
  const { kind, flags, shape, name } = head;
  source.requireNesting(depth);
  if (kind >= CLASS.sparse && kind <= CLASS.uint64) {
    const read = (place: Source): StoredMatrix => {
      place.requireShape(shape, kind === CLASS.sparse || flags & FLAG.logical ? 0 : undefined);
      return readArray(open(place));
    };
    return [{ name, read }];
  }
  if (kind !== CLASS.struct && kind !== CLASS.cell) return [{ name }];
  const elements = open(source);
  readHead(elements);
  const count = source.requireShape(shape);
  const fields = kind === CLASS.struct ? fieldNames(elements) : undefined;
  const arrays: NamedArray[][] = [];
  for (let k = 0; k < count * (fields?.length ?? 1); k++) {
    const { data } = elements.next();
    if (data.length === 0) continue;
    const index = count > 1 && fields ? `(${Math.floor(k / fields.length) + 1})` : '';
    const own = fields ? `${name}${index}.${fields[k % fields.length]}` : `${name}{${k + 1}}`;
    const member = { ...readHead(elements.over(data)), name: own };
    arrays.push(arraysIn(member, (place) => elements.over(data, place), source, depth + 1));
  }
  return arrays.flat();
}

export function readMat5(bytes: Buffer, source: Source): StoredMatrix {
  const file = new Elements(bytes, bytes.toString('latin1', 126, 128) === 'MI', source, HEADER_BYTES);
  const arrays: NamedArray[][] = [];
  let unpacked = 0;
  while (!file.done) {
    const { type, data } = file.next();
    let start = data;
    let open = (place: Source): Elements => file.over(data, place);
    if (type === TYPE.compressed) {
      const tagged = inflateStart(data, 'zlib', source);
      const size = 8 + file.over(tagged).word(4);
      start = tagged.subarray(8);
      open = (place) => {
        unpacked += size;
        place.requireUnpackedSize(unpacked);
        return file.over(inflate(data, 'zlib', size, place).subarray(8), place);
      };
    } else if (type !== TYPE.matrix) throw source.damaged(`an element of type ${type} stands where a variable belongs`);
    const head = readHead(file.over(start));
    // A variable without a name holds the data of MATLAB's objects.
    if (head.name !== '') arrays.push(arraysIn(head, open, source, 0));
  }
  return readChosen(arrays.flat(), source);
}
