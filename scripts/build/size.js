import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

/** What parts of the package may weigh, gzipped. */
export const CEILINGS = { 'an app with arrays alone': 90_000, 'entry and worker': 170_000 };

const STATIC_IMPORT = /(?:from|import)\s?"\.\/([^"]+)"/g;

/** The files that loading the given ones fetches at once, without those loaded on demand. */
export function closureOf(files, names) {
  const reached = new Set(names);
  for (const name of reached) {
    for (const [, imported] of files.get(name).matchAll(STATIC_IMPORT)) reached.add(imported);
  }
  return [...reached];
}

export const gzippedSize = (texts) => texts.reduce((sum, text) => sum + gzipSync(text).length, 0);

export const ARRAYS_APP = `import { array, axis, X } from 'ordinate';
const people = array([[1, 2], [3, 4]], [axis('age=0..1'), axis('sex=F,M')]);
console.log(people.sel(X.age.gt(0)).sum().mul(2).item());`;

/** What an app's bundler makes of `source`, without the worker and what is loaded on demand. */
export async function bundledApp(files, source) {
  const published = {
    name: 'published',
    setup(builder) {
      builder.onResolve({ filter: /./ }, ({ path, kind }) =>
        kind === 'dynamic-import'
          ? { path, external: true }
          : { path: path === 'ordinate' ? 'index.js' : path.slice(2), namespace: 'dist' },
      );
      builder.onLoad({ filter: /./, namespace: 'dist' }, ({ path }) => ({ contents: files.get(path) }));
    },
  };
  const options = { bundle: true, format: 'esm', minify: true, charset: 'utf8', write: false, plugins: [published] };
  return (await build({ ...options, stdin: { contents: source } })).outputFiles[0].text;
}
