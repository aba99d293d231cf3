/** The members of a ZIP archive, ZIP64 included. Each is unpacked on demand, and checked against its CRC. */
import { crc32 } from 'node:zlib';
import { inflate, inflateStart } from './inflate.js';
import type { Source } from './source.js';

export interface Member {
  readonly name: string;
  /** Enough of the beginning to hold a header. */
  start(source: Source): Buffer;
  content(source: Source): Buffer;
}

const [STORED, DEFLATED] = [0, 8];
/** In a 32-bit field: the value is in the ZIP64 record. */
const ELSEWHERE = 0xffffffff;

function record(bytes: Buffer, at: number, signature: string, length: number, source: Source): Buffer {
  if (at + length > bytes.length || bytes.toString('latin1', at, at + 4) !== signature) {
    throw source.damaged(`the archive has no record at byte ${at}`);
  }
  return bytes.subarray(at);
}

function directoryOf(bytes: Buffer, source: Source): { count: number; offset: number } {
  const at = bytes.lastIndexOf('PK\x05\x06', -22);
  if (at < 0 || bytes.length < 22) throw source.cutShort('the directory at the end of the archive is missing');
  const end = record(bytes, at, 'PK\x05\x06', 22, source);
  if (at < 20 || bytes.toString('latin1', at - 20, at - 16) !== 'PK\x06\x07') {
    return { count: end.readUInt16LE(10), offset: end.readUInt32LE(16) };
  }
  const wide = record(bytes, Number(bytes.readBigUInt64LE(at - 12)), 'PK\x06\x06', 56, source);
  return { count: Number(wide.readBigUInt64LE(32)), offset: Number(wide.readBigUInt64LE(48)) };
}

/** The 64-bit values among a member's extra fields. */
function wideValues(extra: Buffer): number[] {
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    if (extra.readUInt16LE(at) !== 1) continue;
    const field = extra.subarray(at + 4, at + 4 + extra.readUInt16LE(at + 2));
    return Array.from({ length: field.length >> 3 }, (_, k) => Number(field.readBigUInt64LE(8 * k)));
  }
  return [];
}

function memberOf(bytes: Buffer, entry: Buffer): Member {
  const nameEnd = 46 + entry.readUInt16LE(28);
  const wide = wideValues(entry.subarray(nameEnd, nameEnd + entry.readUInt16LE(30)));
  const [size, packedSize, offset] = [24, 20, 42]
    .map((at) => entry.readUInt32LE(at))
    .map((value) => (value === ELSEWHERE ? (wide.shift() ?? value) : value));
  const method = entry.readUInt16LE(10);
  const packed = (source: Source): Buffer => {
    if (entry[8] & 1 || (method !== STORED && method !== DEFLATED)) {
      throw source.error('it is encrypted, or packed by another method than deflate. Save it with numpy.savez.');
    }
    const local = record(bytes, offset, 'PK\x03\x04', 30, source);
    const start = offset + 30 + local.readUInt16LE(26) + local.readUInt16LE(28);
    source.requireBytes(bytes, start + packedSize);
    return bytes.subarray(start, start + packedSize);
  };
  return {
    name: entry.toString('utf8', 46, nameEnd),
    start: (source) => (method === STORED ? packed(source) : inflateStart(packed(source), 'raw', source)),
    content: (source) => {
      source.requireUnpackedSize(size);
      const content = method === STORED ? packed(source) : inflate(packed(source), 'raw', size, source);
      if (crc32(content) !== entry.readUInt32LE(16)) throw source.damaged('its checksum is wrong');
      return content;
    },
  };
}

export function zipMembers(bytes: Buffer, source: Source): Member[] {
  const { count, offset } = directoryOf(bytes, source);
  const members: Member[] = [];
  for (let at = offset; members.length < count; ) {
    const entry = record(bytes, at, 'PK\x01\x02', 46, source);
    members.push(memberOf(bytes, entry));
    at += 46 + entry.readUInt16LE(28) + entry.readUInt16LE(30) + entry.readUInt16LE(32);
  }
  return members;
}
