/** Bundles the package with esbuild. Vite's library mode would rewrite the worker's URL to a form that breaks. */

import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { build } from 'esbuild';
import { minifySync } from 'vite';

export const ROOT = path.resolve(import.meta.dirname, '../..');

/** Each becomes `<name>.js`. They share chunks, so that there is one copy of each class. */
export const ENTRIES = {
  index: 'engine/index.ts',
  io: 'engine/io/index.ts',
  ui: 'engine/ui/index.ts',
  worker: 'workers/engine.ts',
  cli: 'engine/cli/index.ts',
};

/** How the source names the worker's script. */
export const WORKER_IN_SOURCE = '../../../workers/engine.ts';

const ENGINE_SIDE = path.join(ROOT, 'engine/runtime/server');

/** `import text from './file?raw'`, as Vite has it. Shaders lose their comments and indentation. */
const rawText = {
  name: 'raw-text',
  setup(builder) {
    builder.onLoad({ filter: /./ }, async ({ path: file, suffix }) => {
      if (suffix !== '?raw') return undefined;
      const text = await readFile(file, 'utf8');
      return {
        loader: 'text',
        contents: /\.(wgsl|glsl)$/.test(file) ? text.replace(/^[ \t]*(\/\/.*\n)?/gm, '') : text,
      };
    });
  },
};

export const BASE_OPTIONS = {
  absWorkingDir: ROOT,
  bundle: true,
  format: 'esm',
  target: 'es2022',
  charset: 'utf8',
  write: false,
  metafile: true,
  logLevel: 'silent',
  external: ['node:*'],
  plugins: [rawText],
};

/**
 * Leaves out what the worker imports on demand, and notes it in `found`. An app's bundler may refuse to split a worker
 * (Vite before 8) or pour everything into it, so each of these is one self-contained file, which it copies as an asset.
 */
function leaveOutLazyParts(found) {
  return {
    name: 'leave-out-lazy-parts',
    setup(builder) {
      builder.onResolve({ filter: /^\./ }, ({ kind, importer, resolveDir, path: specifier }) => {
        if (kind !== 'dynamic-import' || !importer.startsWith(ENGINE_SIDE)) return undefined;
        const file = path.resolve(resolveDir, specifier);
        const name = path.basename(path.dirname(file));
        found[name] = file;
        return { path: `lazy:${name}`, external: true };
      });
    },
  };
}

/** Vite's minifier does a few per cent better than esbuild's. */
function minified(name, code) {
  const { code: result, errors } = minifySync(name, code, { module: true, compress: { target: 'es2022' } });
  if (errors.length > 0) throw new Error(`${name} could not be minified: ${errors[0].message}`);
  return result;
}

/** Bundlers look for these exact forms, which a minifier may have rewritten with other quotes. */
function withPublishedUrls(code) {
  return code
    .replace(
      /import\(.lazy:(\w+).\)/g,
      "import(/* @vite-ignore */ /* webpackIgnore: true */ new URL('./$1.js', import.meta.url).href)",
    )
    .replace(
      /new Worker\(new URL\(.[./]+workers\/engine\.ts., ?import\.meta\.url\), ?\{ ?type: ?.module. ?\}\)/,
      "new Worker(new URL('./worker.js', import.meta.url), { type: 'module' })",
    )
    .replaceAll(WORKER_IN_SOURCE, './worker.js');
}

/** Gives each built file's text by its name, and the source files that went in. */
export async function bundle({ entries = ENTRIES, minify = true } = {}) {
  const lazyParts = {};
  const options = { ...BASE_OPTIONS, outdir: 'dist' };
  const shared = await build({
    ...options,
    entryPoints: entries,
    splitting: true,
    chunkNames: 'chunk-[hash]',
    plugins: [rawText, leaveOutLazyParts(lazyParts)],
  });
  const results = [shared, await build({ ...options, entryPoints: lazyParts })];
  const files = results
    .flatMap((result) => result.outputFiles)
    .map(({ path: file, text }) => {
      const name = path.basename(file);
      return [name, withPublishedUrls(minify ? minified(name, text) : text)];
    });
  return {
    files: new Map(files),
    sources: results.flatMap((result) => Object.keys(result.metafile.inputs)),
  };
}
