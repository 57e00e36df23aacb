import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../scripts/build/bundle.js';

/** Each stage imports only from those before it. The files beside these folders come last. */
const STAGES = ['continuous', 'definition', 'lowering', 'tracing', 'stationary', 'simulation'];

const FOLDER = path.join(ROOT, 'engine/model');
const IMPORT = /^(?:import|export)( type)?\b[^;'"]*?from '(\.[^']+)'/gm;

const files = readdirSync(FOLDER, { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => name.replaceAll(path.sep, '/'));

const imports = files.flatMap((file) =>
  [...readFileSync(path.join(FOLDER, file), 'utf8').matchAll(IMPORT)]
    .map(([, isType, specifier]) => ({ file, isType, target: path.posix.join(file, '..', specifier) }))
    .filter(({ target }) => files.includes(target)),
);

const stageOf = (file) => (file.includes('/') ? STAGES.indexOf(file.split('/')[0]) : STAGES.length);

test('a stage of the model imports only from those before it', () => {
  expect(imports.length).toBeGreaterThan(files.length);
  expect(files.filter((file) => stageOf(file) < 0)).toEqual([]);
  expect(imports.filter(({ file, target }) => stageOf(target) > stageOf(file))).toEqual([]);
});

test('no files of the model import each other in a circle', () => {
  let left = imports.filter(({ isType }) => !isType);
  for (let count = Infinity; left.length < count; ) {
    count = left.length;
    const importers = new Set(left.map(({ file }) => file));
    left = left.filter(({ target }) => importers.has(target));
  }
  expect(left.map(({ file, target }) => `${file} imports ${target}`)).toEqual([]);
});
