/** Bundles the package with esbuild. Vite's library mode would rewrite the worker's URL to a form that breaks. */

import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { build } from 'esbuild';
import { minifySync } from 'vite';
import { finish } from './finish.js';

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

/**
 * esbuild makes a chunk for each set of entries that share code, and many small chunks compress badly. So every part
 * that is loaded beside the core is made to import all of it, and the core stays in one piece.
 */
const wholeCore = {
  name: 'whole-core',
  setup(builder) {
    builder.onResolve({ filter: /^\./ }, ({ kind, resolveDir, path: specifier }) => {
      const file = path.resolve(resolveDir, specifier);
      const isPart =
        kind === 'dynamic-import' && file.startsWith(path.join(ROOT, 'engine')) && !file.startsWith(ENGINE_SIDE);
      return isPart ? { path: path.relative(ROOT, file), namespace: 'part' } : undefined;
    });
    builder.onLoad({ filter: /./, namespace: 'part' }, ({ path: file }) => ({
      contents: `import './${ENTRIES.index}'; export * from ${JSON.stringify(`./${file}`)};`,
      resolveDir: ROOT,
    }));
  },
};

/** Bundlers look for these exact forms, which a minifier may have rewritten with other quotes. */
const PUBLISHED_URLS = [
  [
    /import\(.lazy:(\w+).\)/g,
    "import(/* @vite-ignore */ /* webpackIgnore: true */ new URL('./$1.js', import.meta.url).href)",
  ],
  [
    /new Worker\(new URL\(.[./]+workers\/engine\.ts., ?import\.meta\.url\), ?\{ ?type: ?.module. ?\}\)/g,
    "new Worker(new URL('./worker.js', import.meta.url), { type: 'module' })",
  ],
  [/[./]+workers\/engine\.ts/g, './worker.js'],
];

/** The graph's checker is for the tests, which run the source. */
const PUBLISHED = { 'globalThis.process.env.ORDINATE_VERIFY': '"0"' };

/** The built files of one run of esbuild, as pairs of a name and a text. */
function filesOf({ outputFiles, metafile }, minify) {
  const texts = new Map(outputFiles.map(({ path: file, text }) => [path.basename(file), text]));
  const reserved = Object.values(metafile.outputs).flatMap(({ entryPoint, exports }) =>
    Object.values(ENTRIES).includes(entryPoint) ? exports : [],
  );
  return [...texts].flatMap(([name, text]) => {
    if (name.endsWith('.map')) return [];
    if (!minify) return [[name, PUBLISHED_URLS.reduce((code, [pattern, url]) => code.replace(pattern, url), text)]];
    const inputs = Object.keys(metafile.outputs[`dist/${name}`].inputs);
    if (inputs.length > 0 && inputs.every(isLibrary)) return [[name, minifySync(name, text, { module: true }).code]];
    const inputMap = texts.has(`${name}.map`) ? JSON.parse(texts.get(`${name}.map`)) : undefined;
    const { code, map } = finish(name, text, inputMap, PUBLISHED_URLS, { isPure: !inputs.some(isUnsure), reserved });
    if (!map) return [[name, code]];
    return [
      [name, `${code}\n//# sourceMappingURL=${name}.map\n`],
      [`${name}.map`, JSON.stringify(map)],
    ];
  });
}

const isLibrary = (input) => input.includes('node_modules/');
/** Only the core is held to making its constants without side effects. */
const isUnsure = (input) =>
  /^engine\/(io|ui|cli)\/|^workers\//.test(input) || (isLibrary(input) && !/comlink/.test(input));

/** Gives each built file's text by its name, and the source files that went in. */
export async function bundle({ entries = ENTRIES, minify = true, sourceMaps = false } = {}) {
  const lazyParts = {};
  const options = {
    ...BASE_OPTIONS,
    outdir: 'dist',
    sourcemap: sourceMaps && 'external',
    define: minify ? PUBLISHED : {},
  };
  const shared = await build({
    ...options,
    entryPoints: entries,
    splitting: true,
    chunkNames: 'chunk-[hash]',
    plugins: [rawText, leaveOutLazyParts(lazyParts), wholeCore],
  });
  const results = [shared, await build({ ...options, entryPoints: lazyParts })];
  return {
    files: new Map(results.flatMap((result) => filesOf(result, minify))),
    sources: results.flatMap((result) => Object.keys(result.metafile.inputs)),
  };
}
