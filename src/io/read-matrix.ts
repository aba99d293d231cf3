import { gunzipSync } from 'node:zlib';
import { readBytes } from './files.js';
import { readMatrixMarket } from './matrix-market.js';
import { isNpy, readNpy } from './npy.js';
import type { ReadOptions, StoredMatrix } from './stored-matrix.js';

/** Reads `FILE`, or `FILE:NAME` where the file holds several arrays. The content decides the format, not the name. */
export async function readMatrix(argument: string, _options: ReadOptions = {}): Promise<StoredMatrix> {
  const stored = readBytes(argument);
  const bytes = stored[0] === 0x1f && stored[1] === 0x8b ? gunzipSync(stored) : stored;
  return isNpy(bytes) ? readNpy(bytes, argument) : readMatrixMarket(bytes.toString(), argument);
}
