import type * as FileSystem from 'node:fs/promises';
import { ArgumentError, FormatError, OrdinateError, quote } from '../../errors/index.ts';
import type { Bytes } from './bytes.ts';

/** Where a writer puts its file, in Node. */
export type Path = string | URL;

export const hasDisk = (): boolean => typeof globalThis.process?.getBuiltinModule === 'function';

/** Runs `work` on Node's file system, asked for at run time so that bundlers see no import of it. */
export async function onDisk<T>(
  verb: 'read' | 'write',
  path: Path,
  work: (fs: typeof FileSystem, path: string) => Promise<T>,
): Promise<T> {
  if (!hasDisk()) {
    const advice =
      verb === 'read' ? 'Pass a File, a URL or bytes.' : 'Leave out path, and use the bytes that are returned.';
    throw new ArgumentError(`Can't ${verb} ${quote(String(path))}: paths work only in Node. ${advice}`);
  }
  try {
    const plain = path instanceof URL ? process.getBuiltinModule('node:url').fileURLToPath(path) : path;
    return await work(process.getBuiltinModule('node:fs/promises'), plain);
  } catch (error) {
    if (error instanceof OrdinateError) throw error;
    throw new FormatError(`Can't ${verb} '${path}': ${(error as Error).message}`, { cause: error });
  }
}

/** The bytes of a file, or undefined where there is none or it is empty. */
export function readIfPresent(path: Path): Promise<Bytes | undefined> {
  return onDisk('write', path, async (fs, plain) => {
    const stats = await fs.stat(plain).catch(() => undefined);
    return stats?.size ? fs.readFile(plain) : undefined;
  });
}

/** Replaces a file if `path` is given, and hands the bytes on. */
export async function deliver(bytes: Bytes, path: Path | undefined): Promise<Bytes> {
  if (path !== undefined) await onDisk('write', path, (fs, plain) => replaceFiles(fs, [[plain, bytes]]));
  return bytes;
}

export function writeFolder(folder: Path, files: readonly [name: string, bytes: Bytes][]): Promise<void> {
  return onDisk('write', folder, async (fs, plain) => {
    await fs.mkdir(plain, { recursive: true });
    await replaceFiles(
      fs,
      files.map(([name, bytes]) => [`${plain}/${name}`, bytes]),
    );
  });
}

/** Writes every file beside its target before renaming any, so that a failed write leaves the old files whole. */
async function replaceFiles(fs: typeof FileSystem, files: readonly [path: string, bytes: Bytes][]): Promise<void> {
  const { dirname, join } = process.getBuiltinModule('node:path');
  const drafts: [draft: string, target: string][] = [];
  try {
    for (const [path, bytes] of files) {
      const target = await fs.realpath(path).catch(() => path);
      const old = await fs.stat(target).catch(() => undefined);
      if (old && !old.isFile())
        throw new ArgumentError(`Can't write '${path}': it is a folder or a device, not a file.`);
      const draft = join(dirname(target), `.ordinate-${crypto.randomUUID()}.tmp`);
      drafts.push([draft, target]);
      await fs.writeFile(draft, bytes, { flag: 'wx', flush: true, mode: old?.mode });
    }
    for (const [draft, target] of drafts) await fs.rename(draft, target);
  } catch (error) {
    await Promise.allSettled(drafts.map(([draft]) => fs.rm(draft, { force: true })));
    throw error;
  }
}

const updates = new Map<string, Promise<unknown>>();

/** Runs changes to one file one after another, so that none is lost when several are started at once. */
export async function inTurn<T>(path: Path | undefined, change: () => Promise<T>): Promise<T> {
  if (path === undefined) return change();
  const key = String(path);
  const turn = (updates.get(key) ?? Promise.resolve()).then(change, change);
  updates.set(key, turn);
  try {
    return await turn;
  } finally {
    if (updates.get(key) === turn) updates.delete(key);
  }
}
