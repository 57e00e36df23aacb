import { ArgumentError, describeValue, FormatError, OrdinateError, quote } from '../../errors/index.ts';
import { collect } from '../files/bytes.ts';
import { onDisk, type Path } from '../files/disk.ts';
import { checkBytes, type Limits } from '../files/limits.ts';
import { nameOf, pathOf, titleOf } from '../files/source.ts';
import type { Task } from '../files/task.ts';
import type { ZarrSource } from '../gridded/read.ts';

/** A part of a file, such as a chunk in a shard. */
export type ByteRange = { offset: number; length: number } | { suffixLength: number };

/** The files of a Zarr store, by keys such as `heat/0.1`. */
export interface Store {
  title: string;
  /** Undefined if there is no such file. */
  get(key: string, range?: ByteRange): Promise<Uint8Array | undefined>;
  /** The names of the folders in a folder, where they can be listed. */
  folders?(key: string): Promise<string[]>;
}

type CheckSize = (size: number, key: string) => void;

export const METADATA_FILE = /(?:^|\/)(?:zarr\.json|\.z(?:group|array|attrs|metadata))$/;

export function storeAt(source: ZarrSource, limits: Limits, task: Task): Store {
  const check: CheckSize = (size, key) => checkBytes(size, `The file ${quote(key)} of the store`, limits);
  const store = open(source, check, task.signal);
  return {
    ...store,
    async get(key, range) {
      // Keys come from the store's own metadata, and must not lead out of it.
      if (key.split(/[\\/]/).includes('..')) return undefined;
      try {
        return await store.get(key, range);
      } catch (error) {
        task.throwIfAborted();
        if (error instanceof OrdinateError) throw error;
        throw new FormatError(`Can't read ${quote(key)} in ${store.title}: ${(error as Error).message}`, {
          cause: error,
        });
      }
    },
  };
}

function open(source: ZarrSource, check: CheckSize, signal: AbortSignal | undefined): Store {
  if (typeof source === 'string' || source instanceof URL) {
    const title = titleOf({ name: nameOf(source) });
    const path = pathOf(source);
    if (path) return { title, ...folderStore(path, check) };
    if (URL.canParse(source, globalThis.location?.href))
      return { title, ...webStore(new URL(source, globalThis.location?.href), check, signal) };
  }
  const files = typeof source === 'object' && source && Symbol.iterator in source ? [...source] : [];
  if (files.length > 0 && files.every((file) => file instanceof File)) return pickedStore(files, check);
  throw new ArgumentError(
    `A Zarr store is a folder: pass its path, its URL or a list of its Files, not ${describeValue(source)}.`,
  );
}

function boundsOf(range: ByteRange | undefined, size: number): [start: number, end: number] {
  if (!range) return [0, size];
  if ('suffixLength' in range) return [Math.max(size - range.suffixLength, 0), size];
  return [Math.min(range.offset, size), Math.min(range.offset + range.length, size)];
}

function folderStore(folder: Path, check: CheckSize): Omit<Store, 'title'> {
  return {
    get: (key, range) =>
      onDisk('read', folder, async (fs, plain) => {
        const stats = await fs.stat(`${plain}/${key}`).catch(async (error) => {
          if (!(await fs.stat(plain)).isDirectory()) throw new Error('it is a file, and a Zarr store is a folder.');
          if (error.code !== 'ENOENT' && error.code !== 'ENOTDIR') throw error;
        });
        if (!stats?.isFile()) return undefined;
        const [start, end] = boundsOf(range, stats.size);
        check(end - start, key);
        const file = await fs.open(`${plain}/${key}`);
        const bytes = new Uint8Array(end - start);
        const { bytesRead } = await file.read(bytes, 0, bytes.length, start).finally(() => file.close());
        return bytes.subarray(0, bytesRead);
      }),
    folders: (key) =>
      onDisk('read', folder, async (fs, plain) =>
        (await fs.readdir(`${plain}/${key}`, { withFileTypes: true }))
          .filter((entry) => !entry.isFile())
          .map(({ name }) => name),
      ),
  };
}

function webStore(root: URL, check: CheckSize, signal: AbortSignal | undefined): Omit<Store, 'title'> {
  return {
    async get(key, range) {
      const url = new URL(root);
      url.pathname = `${root.pathname.replace(/\/$/, '')}/${key.split('/').map(encodeURIComponent).join('/')}`;
      const span =
        range && ('offset' in range ? `${range.offset}-${range.offset + range.length - 1}` : `-${range.suffixLength}`);
      const response = await fetch(url, { signal, headers: span ? { Range: `bytes=${span}` } : {} });
      const { ok, status, statusText, headers, body } = response;
      // For a file that it lacks, S3 may answer 403, and the server of a one-page app gives that page.
      const isPage = ok && /^text\/html/.test(headers.get('content-type') ?? '');
      if (!ok || isPage) {
        await body?.cancel();
        if (status === 404 || isPage || (status === 403 && METADATA_FILE.test(key))) return undefined;
        throw new Error(`the server answered ${status} ${statusText}.`);
      }
      const declared = Number(headers.get('content-length')) || 0;
      const bytes = body ? await collect(body, async (size) => check(Math.max(size, declared), key)) : new Uint8Array();
      return range && status !== 206 ? bytes.slice(...boundsOf(range, bytes.length)) : bytes;
    },
  };
}

function pickedStore(files: readonly File[], check: CheckSize): Store {
  const pathIn = (file: File): string => file.webkitRelativePath || file.name;
  const roots = files.map(pathIn).flatMap((path) => (METADATA_FILE.test(path) ? path.replace(/[^/]*$/, '') : []));
  const root = roots.reduce((shortest, own) => (own.length < shortest.length ? own : shortest), roots[0] ?? '');
  const byKey = new Map(
    files.filter((file) => pathIn(file).startsWith(root)).map((file) => [pathIn(file).slice(root.length), file]),
  );
  return {
    title: root ? `'${root.slice(0, -1)}'` : 'the folder',
    async get(key, range) {
      const file = byKey.get(key);
      const part = file?.slice(...boundsOf(range, file.size));
      check(part?.size ?? 0, key);
      return part && new Uint8Array(await part.arrayBuffer());
    },
    async folders(key) {
      const below = [...byKey.keys()]
        .filter((own) => own.startsWith(key))
        .map((own) => own.slice(key.length).split('/'));
      return [...new Set(below.flatMap((names) => (names.length > 1 ? names[0] : [])))];
    },
  };
}
