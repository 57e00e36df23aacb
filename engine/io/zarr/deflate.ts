import { registry } from 'zarrita';
import { sizeOf } from '../../graph/index.ts';
import { type Bytes, collect, streamOf } from '../files/bytes.ts';
import { DEFAULT_MAX_BYTES } from '../files/limits.ts';

interface ChunkMetadata {
  dataType: string;
  shape: number[];
}

/** Replaces zarrita's codecs for gzip and zlib, which unpack without end, with ones that stop at the size of a chunk. */
export function boundDeflate(): void {
  for (const [name, format] of [
    ['gzip', 'gzip'],
    ['zlib', 'deflate'],
  ] as const) {
    const codec = { fromConfig: (_: unknown, chunk: ChunkMetadata) => inflater(format, chunk) };
    for (const key of [name, `numcodecs.${name}`]) registry.set(key, (() => codec) as never);
  }
}

function inflater(format: CompressionFormat, { dataType, shape }: ChunkMetadata) {
  // No number takes more than 8 bytes; the rest is room for what an inner codec adds.
  const most = /int|float|bool/.test(dataType) ? 9 * sizeOf(shape) + 1024 : DEFAULT_MAX_BYTES;
  return {
    kind: 'bytes_to_bytes',
    decode: (bytes: Bytes): Promise<Bytes> =>
      collect(streamOf(bytes).pipeThrough(new DecompressionStream(format)), async (size) => {
        if (size > most) throw new Error(`it unpacks to more than ${most} bytes`);
      }),
  };
}
