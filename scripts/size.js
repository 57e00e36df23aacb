/** Prints what each part of the package weighs, and fails if the entry and its worker pass their ceiling. */

import { bundle } from './build/bundle.js';
import { CEILING, closureOf, gzippedSize } from './build/size.js';

const { files } = await bundle();
const core = closureOf(files, ['index.js', 'worker.js']);
const beyondCore = (name) => closureOf(files, [name]).filter((file) => !core.includes(file));
const kB = (bytes) => Math.round(bytes / 100) / 10;
const rowOf = (names) => ({
  files: names.length,
  'minified kB': kB(names.reduce((sum, name) => sum + Buffer.byteLength(files.get(name)), 0)),
  'gzipped kB': kB(gzippedSize(files, names)),
});

const others = [...files.keys()].filter((name) => !core.includes(name) && !name.startsWith('chunk-'));
const counted = new Set([...core, ...others.flatMap(beyondCore)]);
console.table({
  'entry and worker': rowOf(core),
  'entry alone': rowOf(closureOf(files, ['index.js'])),
  ...Object.fromEntries(others.map((name) => [`+ ${name}`, rowOf(beyondCore(name))])),
  '+ chunks loaded on demand': rowOf([...files.keys()].filter((name) => !counted.has(name))),
});

if (gzippedSize(files, core) >= CEILING) {
  console.error(`The entry and its worker must stay under ${kB(CEILING)} kB gzipped.`);
  process.exitCode = 1;
}
