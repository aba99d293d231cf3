/** NumPy's .npz archives, and the sparse matrices that `scipy.sparse.save_npz` keeps in them. */
import { InputError } from '../errors.js';
import type { Triplets } from '../matrix/sparse.js';
import { denseMatrix, expandPointers, sparseMatrix } from './assemble.js';
import { type NamedArray, readChosen } from './named-arrays.js';
import { isNumeric, type NpyArray, npyArray, npyHeader, readNpy } from './npy.js';
import { quoted, type Source } from './source.js';
import type { StoredMatrix } from './stored-matrix.js';
import { type Member, zipMembers } from './zip.js';

type Parts = (name: string) => NpyArray;

/** The entries with the last index running fastest. */
function byRows({ shape, order, data }: NpyArray): Float64Array {
  if (order === 'rows') return data;
  const [first, second = 1, third = 1] = shape;
  return data.map((_, k) => {
    const [a, b, c] = [Math.floor(k / (second * third)), Math.floor(k / third) % second, k % third];
    return data[a + first * (b + second * c)];
  });
}

/** Compressed rows of blocks; plain compressed rows have blocks of 1 x 1. */
function fromCompressed(rows: number, stored: NpyArray, part: Parts, source: Source): Triplets {
  const [, height = 1, width = 1] = stored.shape;
  const indices = part('indices').data;
  const size = height * width;
  const blocks = Math.min(indices.length, stored.data.length / size);
  const blockRow = expandPointers(part('indptr').data, rows / height, blocks, source);
  const values = byRows(stored).subarray(0, blockRow.length * size);
  return {
    rowIndex: values.map((_, k) => blockRow[Math.floor(k / size)] * height + Math.floor((k % size) / width)),
    colIndex: values.map((_, k) => indices[Math.floor(k / size)] * width + (k % width)),
    values,
  };
}

/** Entry j of a diagonal lies in column j; the entries that fall outside the matrix are padding. */
function fromDiagonals(rows: number, cols: number, stored: NpyArray, offsets: Float64Array, source: Source): Triplets {
  const [count, length] = stored.shape;
  if (stored.shape.length !== 2 || count !== offsets.length) throw source.damaged('the offsets do not fit the data');
  const data = byRows(stored);
  const [rowIndex, colIndex, values]: number[][] = [[], [], []];
  for (const [d, offset] of offsets.entries()) {
    for (let j = Math.max(0, offset); j < Math.min(length, cols, rows + offset); j++) {
      rowIndex.push(j - offset);
      colIndex.push(j);
      values.push(data[d * length + j]);
    }
  }
  return { rowIndex, colIndex, values };
}

function readSparse(members: ReadonlyMap<string, Member>, source: Source): StoredMatrix {
  const content = (name: string): Buffer => {
    const member = members.get(name);
    if (!member) throw source.damaged(`the sparse matrix has no ${quoted(name)}`);
    return member.content(source);
  };
  const part: Parts = (name) => npyArray(content(name), source);
  const label = content('format');
  const layout = label.toString('latin1', npyHeader(label, source).offset).replaceAll('\0', '');
  const shape = Array.from(part('shape').data);
  if (shape.length !== 1 && shape.length !== 2) {
    throw source.error(`the sparse array has ${shape.length} dimensions. Save one 2-D slice of it.`);
  }
  const [rows, cols = 1] = shape;
  const vector = shape.length === 1;
  source.requireShape(shape, 0);
  const stored = part('data');
  let triplets: Triplets;
  if (layout === 'csc' || (layout === 'csr' && vector)) {
    const { rowIndex, colIndex, values } = fromCompressed(cols, stored, part, source);
    triplets = { rowIndex: colIndex, colIndex: rowIndex, values };
  } else if (layout === 'csr' || layout === 'bsr') triplets = fromCompressed(rows, stored, part, source);
  else if (layout === 'dia') triplets = fromDiagonals(rows, cols, stored, part('offsets').data, source);
  else if (layout === 'coo' && members.has('coords')) {
    const coords = part('coords');
    const index = denseMatrix(coords.shape, coords.data, coords.order, source);
    triplets = {
      rowIndex: index.row(0),
      colIndex: vector ? stored.data.map(() => 0) : index.row(1),
      values: stored.data,
    };
  } else if (layout === 'coo')
    triplets = { rowIndex: part('row').data, colIndex: part('col').data, values: stored.data };
  else throw source.error(`the sparse layout ${quoted(layout)} is not supported. Save A.tocsr() instead.`);
  return { matrix: sparseMatrix(rows, cols, triplets, source), format: stored.format };
}

/** A member whose header cannot be read counts as numeric, so that its fault is reported if it is chosen. */
function mayBeNumeric(member: Member, source: Source): boolean {
  try {
    return isNumeric(npyHeader(member.start(source), source));
  } catch (error) {
    if (error instanceof InputError) return true;
    throw error;
  }
}

export function readNpz(bytes: Buffer, source: Source): StoredMatrix {
  const arrays = zipMembers(bytes, source).filter(({ name }) => name.endsWith('.npy'));
  if (arrays.length === 0) {
    throw source.error(
      'it is a ZIP archive without .npy arrays. Save a spreadsheet as CSV, and a PyTorch tensor as .npy or safetensors.',
    );
  }
  const members = new Map(arrays.map((member) => [member.name.slice(0, -'.npy'.length), member]));
  const sparse = ['format', 'shape', 'data'].every((name) => members.has(name));
  if (sparse && source.name === undefined) return readSparse(members, source);
  const named = Array.from(members, ([name, member]): NamedArray => {
    return mayBeNumeric(member, source) ? { name, read: (place) => readNpy(member.content(place), place) } : { name };
  });
  return readChosen(named, source);
}
