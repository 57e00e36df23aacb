import { gzipSync } from 'node:zlib';

/** What the `ordinate` entry and its worker may weigh, gzipped. The aim is 100 kB; this stops them from growing. */
export const CEILING = 170_000;

const STATIC_IMPORT = /(?:from|import) ?"\.\/([^"]+)"/g;

/** The files that loading the given ones fetches at once, without those loaded on demand. */
export function closureOf(files, names) {
  const reached = new Set(names);
  for (const name of reached) {
    for (const [, imported] of files.get(name).matchAll(STATIC_IMPORT)) reached.add(imported);
  }
  return [...reached];
}

export const gzippedSize = (files, names) => names.reduce((sum, name) => sum + gzipSync(files.get(name)).length, 0);
