import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { ROOT } from './bundle.js';

const RELATIVE_SPECIFIER = /(['"])(\.\.?\/[^'"]+)\.ts\1/g;
/** Only private declarations name a library's types, and users haven't installed it. */
const FOREIGN_IMPORT = /^import .* from '[^.]/gm;
/** Arrays have `[Symbol.dispose]`, which a user's own `lib` may not declare. */
const HEADER = '/// <reference lib="esnext.disposable" />\n';

/** The declaration files that the given source files reach, by their paths in the package's `dist`. */
export function declarations(entryFiles) {
  const emitted = mkdtempSync(path.join(tmpdir(), 'ordinate-types-'));
  try {
    emit(emitted);
    const files = new Map();
    const modules = new Set(entryFiles.map((file) => file.replace(/\.ts$/, '')));
    for (const module of modules) {
      const text = readFileSync(path.join(emitted, `${module}.d.ts`), 'utf8');
      for (const [, , specifier] of text.matchAll(RELATIVE_SPECIFIER)) {
        modules.add(path.posix.join(module, '..', specifier));
      }
      const header = text.includes('Symbol.dispose') ? HEADER : '';
      const body = text.replace(RELATIVE_SPECIFIER, '$1$2.js$1').replace(FOREIGN_IMPORT, '// @ts-ignore\n$&');
      files.set(`types/${module}.d.ts`, header + body);
    }
    return files;
  } finally {
    rmSync(emitted, { recursive: true, force: true });
  }
}

function emit(outDir) {
  const typescript = path.dirname(createRequire(import.meta.url).resolve('typescript/package.json'));
  const flags = ['--noEmit', 'false', '--declaration', '--emitDeclarationOnly', '--noCheck', '--rootDir', '.'];
  execFileSync(process.execPath, [path.join(typescript, 'bin/tsc'), ...flags, '--outDir', outDir], {
    cwd: ROOT,
    stdio: ['ignore', 2, 2],
  });
}
