import { readFileSync } from 'node:fs';
import path from 'node:path';
import * as vite from 'vite';
import { beforeAll, expect, test } from 'vitest';
import { ROOT } from '../../scripts/build/bundle.js';
import { writeFiles } from '../../scripts/build/write.js';
import { run, runModule, useFolder } from '../support/package.ts';
import { createApp, packTarball } from './install.ts';

const [published, app] = [useFolder(), useFolder()];
let tarball: string;
beforeAll(async () => {
  tarball = await packTarball(published);
  await createApp(app, tarball);
});

/** Runs one of the project's tools, and gives what it printed if it failed. */
const complaintOf = (tool: string, ...args: string[]) =>
  run(path.join(ROOT, 'node_modules/.bin', tool), args, { cwd: app }).then(
    () => undefined,
    ({ stdout, stderr }) => stdout + stderr,
  );

test('publint is clean', async () => {
  expect(await complaintOf('publint', 'run', tarball, '--strict')).toBeUndefined();
});

test('are-the-types-wrong is clean', async () => {
  // The package is ES modules only, which is all that this rule would say.
  expect(await complaintOf('attw', tarball, '--ignore-rules', 'cjs-resolves-to-esm')).toBeUndefined();
});

test.each([
  ['a page', ['--module', 'preserve']],
  ['Node, with no DOM', ['--module', 'nodenext', '--lib', 'es2022', '--skipLibCheck']],
])('the types check in a strict app for %s', async (_, platform) => {
  const flags = ['--noEmit', '--strict', '--target', 'es2022', ...platform];
  expect(await complaintOf('tsc', ...flags, 'typed.ts')).toBeUndefined();
});

test('bundled libraries keep their licence notices', () => {
  const notices = readFileSync(path.join(app, 'node_modules/ordinate/dist/THIRD-PARTY-NOTICES.md'), 'utf8');
  for (const library of ['comlink', 'h5wasm', 'gpu.js']) expect(notices).toContain(`## ${library} `);
  expect(notices).toContain('Apache License');
});

test('a server-side render can bundle and import every entry', async () => {
  writeFiles(app, [
    [
      'server.js',
      "export * as core from 'ordinate'; export * as io from 'ordinate/io'; export * as ui from 'ordinate/ui';",
    ],
  ]);
  await vite.build({
    root: app,
    configFile: false,
    logLevel: 'error',
    ssr: { noExternal: true },
    build: { ssr: 'server.js', outDir: 'ssr' },
  });
  const source =
    "import { core } from './ssr/server.js'; console.log((await core.ndtest(1e6).max().compute()).item());";
  expect(await runModule(app, source)).toBe('999999\n');
});
