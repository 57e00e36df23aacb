import path from 'node:path';
import { build } from 'esbuild';

/** Leaves `ordinate` out of a bundle, as the built package's full URL, since a `data:` module can resolve no name. */
const builtPackage = {
  name: 'built-package',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^ordinate$/ }, () => ({ path: import.meta.resolve('ordinate'), external: true })),
};

/** Imports the exports of some of the benchmark page's modules, whose TypeScript Node 20 can't run as it is. */
export async function fromPage(...modules) {
  const contents = modules.map((name) => `export * from './${name}.ts';`).join('');
  const stdin = { contents, resolveDir: path.join(import.meta.dirname, '../../demo/benchmark') };
  const { outputFiles } = await build({ stdin, bundle: true, format: 'esm', write: false, plugins: [builtPackage] });
  return import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
}
