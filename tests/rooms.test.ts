import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../scripts/build/bundle.js';

/** Each room imports only from those before it. */
const ROOMS = [
  'engine/errors',
  'engine/formula',
  'engine/axes',
  'engine/graph',
  'engine/compiler',
  'shaders',
  'engine/backends',
  'engine/solvers',
  'engine/runtime',
  'workers',
  'engine/array',
  'engine/session',
  'engine/inference',
  'engine/model',
  'engine/index.ts',
  'engine/io',
  'engine/ui',
  'engine/cli',
];

const SPECIFIER = /^(?:import|export)\b[^;'"]*?from '([^']+)'|^import '([^']+)'|\bimport\('([^']+)'\)/gm;

const roomOf = (file: string) => ROOMS.findIndex((room) => file === room || file.startsWith(`${room}/`));

/** Every import in a folder's source. A relative one is given by its path in the project. */
function importsIn(folder: string) {
  const names = readdirSync(path.join(ROOT, folder), { recursive: true, encoding: 'utf8' });
  const files = names
    .filter((name) => name.endsWith('.ts'))
    .map((name) => `${folder}/${name.replaceAll(path.sep, '/')}`);
  return files.flatMap((file) =>
    [...readFileSync(path.join(ROOT, file), 'utf8').matchAll(SPECIFIER)].map((match) => {
      const specifier = match[1] ?? match[2] ?? match[3];
      const isOurs = specifier.startsWith('.');
      return { file, isOurs, target: isOurs ? path.posix.join(file, '..', specifier) : specifier };
    }),
  );
}

const library = ['engine', 'workers'].flatMap(importsIn);
const shown = ({ file, target }) => `${file} imports ${target}`;

test('every file of the library is in a room', () => {
  expect(library.length).toBeGreaterThan(0);
  expect(library.filter(({ file }) => roomOf(file) < 0).map(shown)).toEqual([]);
});

test('a room imports only from those before it', () => {
  const breaks = ({ file, target }) => roomOf(target) < 0 || roomOf(target) > roomOf(file);
  expect(library.filter((each) => each.isOurs && breaks(each)).map(shown)).toEqual([]);
});

test('the entry and its worker depend on Comlink alone', () => {
  const isCore = (file: string) => roomOf(file) <= ROOMS.indexOf('engine/index.ts') && !file.includes('/webgl/');
  const foreign = library.filter(({ file, isOurs, target }) => !isOurs && isCore(file) && target !== 'comlink');
  expect(foreign.map(shown)).toEqual([]);
});

test('the demo uses the public entry points only', () => {
  expect(
    importsIn('demo')
      .filter(({ isOurs, target }) => isOurs && roomOf(target) >= 0)
      .map(shown),
  ).toEqual([]);
});
