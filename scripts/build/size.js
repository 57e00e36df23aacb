import { gzipSync } from 'node:zlib';

/** The `ordinate` entry and its worker must stay under this, gzipped. */
export const BUDGET = 100_000;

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
