/** MAT-files of version 7.3: HDF5, with every array transposed and its MATLAB class in an attribute. */
import { Dataset, File, Group, Reference, ready } from 'h5wasm';
import { InputError } from '../errors.js';
import { Matrix } from '../matrix/matrix.js';
import { compressedColumns, denseMatrix, sparseMatrix } from './assemble.js';
import { toDoubles } from './elements.js';
import { type NamedArray, readChosen } from './named-arrays.js';
import type { Source } from './source.js';
import type { StoredMatrix } from './stored-matrix.js';

const NUMERIC = /^(double|single|logical|u?int\d+)$/;
/** Links may form cycles. */
const MAX_OBJECTS = 100_000;
/** A file in the library's own memory. Nothing is written to disk. */
const IN_MEMORY = '/matrix.mat';

function attribute(node: Group | Dataset, name: string): string | undefined {
  return node.attrs[name]?.value?.toString();
}

function numbersOf(node: unknown, source: Source): Float64Array {
  if (!(node instanceof Dataset)) return new Float64Array(0);
  const { shape, size, compound_type: parts } = node.metadata;
  if (parts) throw source.complex();
  source.requireUnpackedSize(size * source.requireShape(shape ?? []));
  const { value } = node;
  if (typeof value === 'number' || typeof value === 'bigint') return Float64Array.of(Number(value));
  if (!ArrayBuffer.isView(value)) throw source.damaged('the entries are not numbers');
  return toDoubles(value, source);
}

function readArray(node: Group | Dataset, kind: string, source: Source): StoredMatrix {
  const format = { double: 'fp64', single: 'fp32' }[kind];
  if (node instanceof Group) {
    // A matrix of zeros has neither indices nor values.
    const [pointers, indices, values] = ['jc', 'ir', 'data'].map((name) => numbersOf(node.get(name), source));
    const [rows, cols] = [Number(attribute(node, 'MATLAB_sparse')), pointers.length - 1];
    source.requireShape([rows, cols], values.length);
    const triplets = compressedColumns(cols, { pointers, indices, values }, source);
    return { matrix: sparseMatrix(rows, cols, triplets, source), format };
  }
  const data = numbersOf(node, source);
  if (Number(attribute(node, 'MATLAB_empty'))) {
    // An empty array stores its shape in place of its entries.
    if (source.requireShape([data[0], data[1]]) > 0) return { matrix: new Matrix(0, 0), format };
    return { matrix: new Matrix(data[0], data[1]), format };
  }
  return { matrix: denseMatrix((node.shape ?? []).toReversed(), data, 'columns', source), format };
}

function arraysIn(file: File, source: Source): NamedArray[] {
  const arrays: NamedArray[] = [];
  let visited = 0;
  const targetsOf = (node: unknown): unknown[] => {
    if (!(node instanceof Dataset && node.metadata.ref_type)) return [];
    if (node.metadata.total_size > MAX_OBJECTS) throw tooMany();
    return [node.value].flat().map((link) => (link instanceof Reference ? file.dereference(link) : undefined));
  };
  const tooMany = (): InputError =>
    source.error(`it holds more than the limit of ${MAX_OBJECTS} objects. Save the matrix by itself.`);
  const visit = (node: unknown, name: string, depth: number): void => {
    if (!(node instanceof Group || node instanceof Dataset)) return;
    source.requireNesting(depth);
    if (++visited > MAX_OBJECTS) throw tooMany();
    const kind = attribute(node, 'MATLAB_class') ?? '';
    if (NUMERIC.test(kind)) arrays.push({ name, read: (place) => readArray(node, kind, place) });
    else if (kind === 'cell') {
      for (const [k, target] of targetsOf(node).entries()) visit(target, `${name}{${k + 1}}`, depth + 1);
    } else if (kind === 'struct' && node instanceof Group) {
      for (const field of node.keys()) {
        const member = node.get(field);
        // A field of a struct array is a list of references, and has no class.
        const targets = member instanceof Dataset && !attribute(member, 'MATLAB_class') ? targetsOf(member) : [];
        if (targets.length === 0) visit(member, `${name}.${field}`, depth + 1);
        for (const [k, target] of targets.entries()) visit(target, `${name}(${k + 1}).${field}`, depth + 1);
      }
    } else arrays.push({ name });
  };
  for (const name of file.keys()) if (!name.startsWith('#')) visit(file.get(name), name, 0);
  return arrays;
}

export async function readMat73(bytes: Buffer, source: Source): Promise<StoredMatrix> {
  const library = await ready;
  // Otherwise the library prints its errors, and returns whatever was in memory.
  library.activate_throwing_error_handler();
  library.FS.writeFile(IN_MEMORY, bytes);
  try {
    const file = new File(IN_MEMORY, 'r');
    try {
      return readChosen(arraysIn(file, source), source);
    } finally {
      file.close();
    }
  } catch (error) {
    if (error instanceof InputError) throw error;
    if (/truncated file/.test(String(error))) throw source.cutShort('its HDF5 data end too soon');
    throw source.damaged('its HDF5 data cannot be read');
  } finally {
    library.FS.unlink(IN_MEMORY);
  }
}
