/** Finds the file and the array that an argument names, tells the format by the content, and calls its reader. */
import { existsSync } from 'node:fs';
import { readBytes } from './files.js';
import { refuseName } from './named-arrays.js';
import { Source } from './source.js';
import type { ReadOptions, StoredMatrix } from './stored-matrix.js';

/** Formats that are recognised only to say what to do instead. */
const UNSUPPORTED: readonly (readonly [offset: number, signature: string, message: string])[] = [
  [0, 'BZh', 'it is packed with bzip2. Unpack it first.'],
  [0, '\xfd7zXZ', 'it is packed with xz. Unpack it first.'],
  [0, '\x28\xb5\x2f\xfd', 'it is packed with zstd. Unpack it first.'],
  [0, '\x1f\x8b', 'it is packed with gzip twice. Unpack it first.'],
  [257, 'ustar', 'it is a tar archive. Unpack it, and name the matrix file inside.'],
  [0, 'Octave-1-', "it is in Octave's own binary format. Save it with save -v7."],
  [0, '\x89HDF', 'it is plain HDF5, which does not say whether rows or columns come first. Save it as .npy or MAT.'],
  [0, 'version https://git-lfs', 'it is a Git LFS pointer, not the data. Run git lfs pull.'],
];

/** The longest part before a colon that is a file, so that both the file and the array may have colons in them. */
function sourceOf(argument: string, options: ReadOptions): Source {
  for (let end = argument.length; end > 0; end = argument.lastIndexOf(':', end - 1)) {
    const path = argument.slice(0, end);
    if (existsSync(path)) return new Source(path, options, argument.slice(end + 1) || undefined);
  }
  return new Source(argument, options);
}

async function readText(bytes: Buffer, source: Source): Promise<StoredMatrix> {
  const { asText, Lines } = await import('./text.js');
  const text = asText(bytes, source);
  if (!text) {
    throw source.error(
      'it is binary, but in no known format, or its beginning is damaged. Save it as .npy, .npz, safetensors, MAT (-v7) or text.',
    );
  }
  const lines = new Lines(text.subarray(0, 4096), source);
  const start = Array.from({ length: 32 }, () => lines.next() ?? '');
  const { BANNER, readMatrixMarket } = await import('./matrix-market.js');
  if (start.some((line) => BANNER.test(line))) return readMatrixMarket(text, source);
  const [, second, third] = [start[0], ...start.slice(1).filter((line) => line.trim() !== '')];
  if (/^\s*\d+(\s+\d+){2,4}\b/.test(second ?? '') && /^\s*[rcpiq][suhzr][ae]\s+\d/i.test(third ?? '')) {
    return (await import('./harwell-boeing.js')).readHarwellBoeing(text, source);
  }
  if (/^ *[#%] name: .*\s*[#%] type: /m.test(start.join('\n'))) {
    return (await import('./octave-text.js')).readOctaveText(text, source);
  }
  return (await import('./table.js')).readTable(text, source);
}

/** Reads `FILE`, or `FILE:NAME` where the file holds several arrays. The content decides the format, not the name. */
export async function readMatrix(argument: string, options: ReadOptions = {}): Promise<StoredMatrix> {
  const source = sourceOf(argument, options);
  let bytes = readBytes(source.path);
  const has = (offset: number, signature: string): boolean =>
    bytes.toString('latin1', offset, offset + signature.length) === signature;
  if (has(0, '\x1f\x8b')) bytes = (await import('./inflate.js')).gunzip(bytes, source);
  if (bytes.length === 0) throw source.error('the file is empty. Save it again.');

  if (has(0, '\x93NUMPY')) {
    refuseName(source);
    return (await import('./npy.js')).readNpy(bytes, source);
  }
  if (has(0, 'PK\x03\x04') || has(0, 'PK\x05\x06')) return (await import('./npz.js')).readNpz(bytes, source);
  if (has(124, '\x00\x01IM') || has(124, '\x01\x00MI')) return (await import('./mat5.js')).readMat5(bytes, source);
  if (has(124, '\x00\x02IM') || has(124, '\x02\x00MI')) return (await import('./mat73.js')).readMat73(bytes, source);
  if (/^MATLAB \d\.\d MAT-file/.test(bytes.toString('latin1', 0, 20))) {
    source.requireBytes(bytes, 128);
    throw source.damaged('the header of the MAT-file has no valid version');
  }
  if (
    has(8, '{') &&
    (has(6, '\0\0') || (has(9, '"') && bytes.subarray(0, 8).some((byte) => byte < 7 || byte > 0xf7)))
  ) {
    return (await import('./safetensors.js')).readSafetensors(bytes, source);
  }
  const unsupported = UNSUPPORTED.find(([offset, signature]) => has(offset, signature));
  if (unsupported) throw source.error(unsupported[2]);
  return readText(bytes, source);
}
