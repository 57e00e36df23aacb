import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';

/** Writes texts by their relative paths. One that starts with `#!` is made executable. */
export function writeFiles(folder, files) {
  for (const [name, text] of files) {
    const file = path.join(folder, name);
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, text, { mode: String(text).startsWith('#!') ? 0o755 : 0o644 });
  }
}
