import { viewOf } from '../files/bytes.ts';

const ZSTD_MAGIC = 0xfd2fb528;

/**
 * The size that a compressed chunk says it unpacks to, 0 if it doesn't say, or undefined if it is cut short. The decoders
 * don't check: Blosc's reads past the end, and Zstandard's waits for the rest for ever.
 */
export function unpackedSize(bytes: Uint8Array, codec: string): number | undefined {
  const view = viewOf(bytes);
  if (codec.endsWith('blosc'))
    return bytes.length >= 16 && view.getUint32(12, true) <= bytes.length ? view.getUint32(4, true) : undefined;
  if (codec.endsWith('lz4')) return bytes.length >= 4 ? view.getUint32(0, true) : undefined;
  return codec.endsWith('zstd') ? zstdSize(bytes) : 0;
}

/** Walks the frames and their blocks, as section 3.1.1 of RFC 8878 lays them out. */
function zstdSize(bytes: Uint8Array): number | undefined {
  const numberAt = (at: number, length: number): number =>
    bytes.subarray(at, at + length).reduceRight((sum, byte) => 256 * sum + byte, 0);
  let [at, size] = [0, 0];
  do {
    if (numberAt(at, 4) !== ZSTD_MAGIC) return undefined;
    const flags = bytes[at + 4];
    const isOneSegment = (flags >> 5) & 1;
    const sizeBytes = [isOneSegment, 2, 4, 8][flags >> 6];
    at += 6 - isOneSegment + [0, 1, 2, 4][flags & 3];
    size += numberAt(at, sizeBytes);
    at += sizeBytes;
    for (let isLast = false; !isLast; ) {
      if (at + 3 > bytes.length) return undefined;
      const header = numberAt(at, 3);
      const isOneByteRepeated = ((header >> 1) & 3) === 1;
      at += 3 + (isOneByteRepeated ? 1 : header >> 3);
      isLast = (header & 1) === 1;
    }
    const hasChecksum = flags & 4;
    if (hasChecksum) at += 4;
  } while (at < bytes.length);
  return at === bytes.length ? size : undefined;
}
