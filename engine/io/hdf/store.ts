import type { File as H5File, Module } from 'h5wasm';
import { FormatError, LimitError, OrdinateError } from '../../errors/index.ts';
import type { Bytes } from '../files/bytes.ts';
import { expectKind } from '../files/kinds.ts';
import { type Input, titleOf } from '../files/source.ts';

export type Library = typeof Module;
/** h5wasm's account of a dataset or attribute: its type and shape. */
export type Description = ReturnType<Library['get_dataset_metadata']>;

/** HDF5's classes of types. */
export const CLASS = { integer: 0, float: 1, string: 3, bitfield: 4, compound: 6, enum: 8, vlen: 9 } as const;
export const ASCII = 0;
export const UTF8 = 1;

/** An open file in h5wasm's memory. */
export interface Store {
  library: Library;
  id: bigint;
  /** How messages speak of the file. */
  title: string;
}

let opened = 0;

/** Runs `work` on a file that exists, or on a new one. For a file that is written, also gives its bytes once it is closed. */
export async function withStore<T>(
  input: Input | undefined,
  mode: 'r' | 'a',
  work: (store: Store) => Promise<T>,
): Promise<{ result: T; bytes?: Bytes }> {
  const title = titleOf(input ?? {});
  if (input) expectKind(input.bytes, 'hdf', 'an HDF5 file', title);
  const h5wasm = await import('h5wasm');
  const library = await h5wasm.ready;
  library.activate_throwing_error_handler();
  const name = `/ordinate-${opened++}.h5`;
  let file: H5File | undefined;
  try {
    // A file that is only read can be the caller's own bytes, with no copy.
    if (input) library.FS.writeFile(name, input.bytes, { canOwn: mode === 'r' } as object);
    // The oldest layout has headers without checksums, which `retype` edits.
    file = new h5wasm.File(name, input ? mode : 'w', mode === 'r' ? {} : { libver: ['earliest', 'v110'] });
    const result = await work({ library, id: file.file_id, title });
    file.close();
    file = undefined;
    return { result, bytes: mode === 'r' ? undefined : (library.FS.readFile(name) as Bytes) };
  } catch (error) {
    throw error instanceof OrdinateError
      ? error
      : failure(`Can't ${mode === 'r' ? 'read' : 'write to'} ${title}`, error);
  } finally {
    for (const release of [() => file?.close(), () => library.FS.unlink(name)]) {
      try {
        release();
      } catch {
        // A file that failed to open has nothing to release, and the first error is the one to report.
      }
    }
  }
}

/** HDF5 throws its whole call stack as text; the innermost cause is the telling line. */
export function failure(what: string, cause: unknown): FormatError {
  const text = String((cause as Error)?.message ?? cause);
  const reason = [...text.matchAll(/#\d+: .*?\(\): (.*)/g)].at(-1)?.[1] ?? text;
  return new FormatError(`${what}: it is truncated or damaged (${reason.slice(0, 200)}).`, { cause });
}

/** Lends `use` a block of the library's memory. */
export function withMemory<T>({ library }: Store, size: number, use: (pointer: number) => T): T {
  const pointer = size < library.MAXIMUM_MEMORY ? library._malloc(Math.max(size, 1)) : 0;
  if (pointer === 0) throw new LimitError(`HDF5 has about 2 GB of memory, and no room in it for ${size} more bytes.`);
  try {
    return use(pointer);
  } finally {
    library._free(pointer);
  }
}

export const join = (parent: string, name: string): string => (parent === '/' ? `/${name}` : `${parent}/${name}`);

export const isGroup = ({ library, id }: Store, path: string): boolean =>
  library.get_type(id, path) === library.H5G_GROUP;

export const childrenOf = ({ library, id }: Store, path: string): string[] => library.get_names(id, path, false);

/** HDF5 fails on a path whose parent is missing, so this goes down one name at a time. */
export function exists(store: Store, path: string): boolean {
  let parent = '/';
  for (const name of path.split('/').filter(Boolean)) {
    if (!isGroup(store, parent) || !childrenOf(store, parent).includes(name)) return false;
    parent = join(parent, name);
  }
  return true;
}
