export type Bytes = Uint8Array<ArrayBuffer>;

export const utf8 = (text: string): Bytes => new TextEncoder().encode(text);

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);

export function concatenate(chunks: readonly Uint8Array[]): Bytes {
  const whole = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    whole.set(chunk, offset);
    offset += chunk.length;
  }
  return whole;
}

/** One character for each byte. `TextDecoder('latin1')` is Windows-1252, which differs. */
export function latin1(bytes: Uint8Array): string {
  let text = '';
  for (let i = 0; i < bytes.length; i += 8192) text += String.fromCharCode(...bytes.subarray(i, i + 8192));
  return text;
}

/** Gathers a stream. `onSize` sees the running total, and may throw to stop it. */
export async function collect(
  stream: ReadableStream<Uint8Array>,
  onSize: (size: number) => Promise<void>,
): Promise<Bytes> {
  const reader = stream.getReader();
  const chunks: Uint8Array[] = [];
  try {
    for (let size = 0, step = await reader.read(); !step.done; step = await reader.read()) {
      chunks.push(step.value);
      size += step.value.length;
      await onSize(size);
    }
  } finally {
    reader.cancel().catch(() => {});
  }
  return concatenate(chunks);
}

/** Chunks as a stream, in pieces small enough that (de)compressing one does not hold up the page. */
export function streamOf(bytes: Bytes, onPiece?: (fraction: number) => Promise<void>): ReadableStream<Bytes> {
  let offset = 0;
  return new ReadableStream({
    async pull(controller) {
      if (offset >= bytes.length) return controller.close();
      await onPiece?.(offset / bytes.length);
      controller.enqueue(bytes.subarray(offset, offset + PIECE));
      offset += PIECE;
    },
  });
}

const PIECE = 1 << 14;
