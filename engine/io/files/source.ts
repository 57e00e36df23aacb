import { ArgumentError, FormatError, OrdinateError, quote } from '../../errors/index.ts';
import { type Bytes, collect, streamOf } from './bytes.ts';
import { hasDisk, onDisk } from './disk.ts';
import { kindOf } from './kinds.ts';
import { checkBytes, type Limits } from './limits.ts';
import type { Task } from './task.ts';

/** What a reader takes. A string is a URL if it starts with `http:` or `https:` or in a browser, else a path. */
export type Source = Blob | ArrayBuffer | ArrayBufferView | URL | Response | string;

export interface Input {
  bytes: Bytes;
  /** The path, URL or file name, where the source has one. */
  name?: string;
}

/** How messages speak of a file. */
export const titleOf = ({ name }: { name?: string }): string => (name ? `'${name}'` : 'the file');

export const capitalised = (text: string): string => text[0].toUpperCase() + text.slice(1);

/** The bytes of a source, unpacked if it is gzipped. */
export async function readSource(source: Source, limits: Limits, task: Task): Promise<Input> {
  const name = nameOf(source);
  const title = titleOf({ name });
  const watch = (total: number) => async (size: number) => {
    checkBytes(Math.max(size, total), capitalised(title), limits);
    await task.pause(Math.min(size / total || 0, 1));
  };
  try {
    const bytes = await bytesOf(source, watch, task.signal);
    await watch(bytes.length)(bytes.length);
    if (kindOf(bytes) !== 'gzip') return { bytes, name };
    const unpacked = await collect(streamOf(bytes).pipeThrough(new DecompressionStream('gzip')), watch(0));
    return { bytes: unpacked, name: name?.replace(/\.gz$/i, '') };
  } catch (error) {
    task.throwIfAborted();
    if (error instanceof OrdinateError) throw error;
    throw new FormatError(`Can't read ${title}: ${(error as Error).message}`, { cause: error });
  }
}

/** The source as a path, if that is what it is. */
export function pathOf(source: unknown): string | URL | undefined {
  if (source instanceof URL) return source.protocol === 'file:' ? source : undefined;
  if (typeof source !== 'string' || !hasDisk() || /^(https?|data|blob):/i.test(source)) return undefined;
  return source.startsWith('file://') ? new URL(source) : source;
}

export function nameOf(source: Source): string | undefined {
  if (source instanceof Blob) return (source as File).name;
  if (typeof source === 'string' && /[\r\n]/.test(source)) {
    throw new ArgumentError(
      `A string is a path or a URL, but got ${quote(source)}. To read text, pass new Blob([text]).`,
    );
  }
  if (pathOf(source)) return String(source);
  const url =
    source instanceof Response ? source.url : typeof source === 'string' || source instanceof URL ? String(source) : '';
  // A query or a password has no place in a message.
  return /^(data|blob):/i.test(url) ? undefined : url.replace(/[?#].*|(?<=\/\/)[^/]*@/g, '') || undefined;
}

type Watch = (total: number) => (size: number) => Promise<void>;

async function bytesOf(source: Source, watch: Watch, signal: AbortSignal | undefined): Promise<Bytes> {
  if (ArrayBuffer.isView(source))
    return new Uint8Array(source.buffer as ArrayBuffer, source.byteOffset, source.byteLength);
  if (source instanceof ArrayBuffer) return new Uint8Array(source);
  if (source instanceof Response) return bodyOf(source, watch);
  if (source instanceof Blob) {
    await watch(source.size)(0);
    return new Uint8Array(await source.arrayBuffer());
  }
  const path = pathOf(source);
  if (path) {
    return onDisk('read', path, async (fs, plain) => {
      await watch((await fs.stat(plain)).size)(0);
      const { buffer, byteOffset, length } = await fs.readFile(plain, { signal });
      return new Uint8Array(buffer, byteOffset, length);
    });
  }
  if (source instanceof URL || (typeof source === 'string' && source))
    return bodyOf(await fetch(source, { signal }), watch);
  throw new ArgumentError(`A reader takes a Blob or File, bytes, a URL or Response, or a path; got ${quote(source)}.`);
}

async function bodyOf(response: Response, watch: Watch): Promise<Bytes> {
  if (!response.ok) {
    await response.body?.cancel();
    throw new Error(`the server answered ${response.status} ${response.statusText}.`);
  }
  return response.body
    ? collect(response.body, watch(Number(response.headers.get('content-length')) || 0))
    : new Uint8Array();
}
