/** Decompression within the limit on size. */
import { constants, gunzipSync, inflateRawSync, inflateSync } from 'node:zlib';
import { messageOf } from '../errors.js';
import { MAX_BYTES, type Source } from './source.js';

const METHODS = { gzip: gunzipSync, zlib: inflateSync, raw: inflateRawSync } as const;
type Wrapper = keyof typeof METHODS;

/** Deflate cannot shrink anything by more than this factor. */
const BEST_RATIO = 1032;

function failure(error: unknown, source: Source): Error {
  return (error as NodeJS.ErrnoException).code === 'Z_BUF_ERROR'
    ? source.cutShort('the compressed data end too soon')
    : source.damaged(`the compressed data are not valid (${messageOf(error)})`);
}

/** `size` is the most that the file says will come out. */
export function inflate(bytes: Buffer, wrapper: Wrapper, size: number, source: Source): Buffer {
  source.requireUnpackedSize(size);
  try {
    return METHODS[wrapper](bytes, { maxOutputLength: Math.max(size, 1), chunkSize: 2 ** 18 });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_BUFFER_TOO_LARGE') throw failure(error, source);
    source.requireUnpackedSize(size + 1);
    throw source.damaged(`it unpacks to more than the ${size} bytes that it declares`);
  }
}

/** Enough of the beginning to hold a header. */
export function inflateStart(bytes: Buffer, wrapper: Wrapper, source: Source): Buffer {
  try {
    return METHODS[wrapper](bytes.subarray(0, 1024), { finishFlush: constants.Z_SYNC_FLUSH });
  } catch (error) {
    throw failure(error, source);
  }
}

export function gunzip(bytes: Buffer, source: Source): Buffer {
  // The last word is the size, unless the file is cut short; then it is noise, which is seldom a possible size.
  const claimed = bytes.length >= 18 ? bytes.readUInt32LE(bytes.length - 4) : 0;
  if (claimed > MAX_BYTES && claimed <= BEST_RATIO * bytes.length) {
    throw source.error(
      'it is cut short, or unpacks to more than the limit of 2 GiB. Copy it again, or save a smaller matrix.',
    );
  }
  return inflate(bytes, 'gzip', MAX_BYTES, source);
}
