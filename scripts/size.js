/** Prints what each part of the package weighs, and fails if one passes its ceiling. */

import { bundle } from './build/bundle.js';
import { ARRAYS_APP, bundledApp, CEILINGS, closureOf, gzippedSize } from './build/size.js';

const { files } = await bundle();
const core = closureOf(files, ['index.js', 'worker.js']);
const beyondCore = (name) => closureOf(files, [name]).filter((file) => !core.includes(file));
const textsOf = (names) => names.map((name) => files.get(name));
const kB = (bytes) => Math.round(bytes / 100) / 10;

const others = [...files.keys()].filter((name) => !core.includes(name) && !name.startsWith('chunk-'));
const counted = new Set([...core, ...others.flatMap(beyondCore)]);
const parts = Object.entries({
  'an app with arrays alone': [await bundledApp(files, ARRAYS_APP)],
  'entry alone': textsOf(closureOf(files, ['index.js'])),
  'entry and worker': textsOf(core),
  ...Object.fromEntries(others.map((name) => [`+ ${name}`, textsOf(beyondCore(name))])),
  '+ chunks loaded on demand': textsOf([...files.keys()].filter((name) => !counted.has(name))),
});

const rowOf = (texts) => ({
  files: texts.length,
  'minified kB': kB(Buffer.byteLength(texts.join(''))),
  'gzipped kB': kB(gzippedSize(texts)),
});
console.table(Object.fromEntries(parts.map(([name, texts]) => [name, rowOf(texts)])));

for (const [name, texts] of parts) {
  if (!(gzippedSize(texts) >= CEILINGS[name])) continue;
  console.error(`The ceiling for ${name} is ${kB(CEILINGS[name])} kB gzipped.`);
  process.exitCode = 1;
}
