import { beforeAll, expect, test } from 'vitest';
import { bundle } from '../../scripts/build/bundle.js';
import { CEILING, closureOf, gzippedSize } from '../../scripts/build/size.js';
import { runModule, useInstalledPackage } from '../support/package.ts';

const installed = useInstalledPackage();
let files: Map<string, string>;
let core: string[];
beforeAll(async () => {
  ({ files } = await bundle());
  core = closureOf(files, ['index.js', 'worker.js']);
});

const coreText = () => core.map((name) => files.get(name)).join('\n');

test('the entry and its worker are under their ceiling', () => {
  expect(gzippedSize(files, core)).toBeLessThan(CEILING);
});

test('they have no bare import, and evaluate no text as code', () => {
  expect(coreText()).not.toMatch(/(\bfrom|\bimport\(?)["'`](?!\.\/)[\w@]|\beval\(|\bFunction\(/);
});

test('the worker is started in the one form that bundlers know', () => {
  expect(coreText()).toContain("new Worker(new URL('./worker.js', import.meta.url), { type: 'module' })");
});

test('importing every entry starts nothing and adds no global, as on a server', async () => {
  const source = `
    const before = Object.getOwnPropertyNames(globalThis);
    let workers = 0;
    process.on('worker', () => workers++);
    for (const entry of ['ordinate', 'ordinate/io', 'ordinate/ui']) await import(entry);
    process.on('exit', () => console.log(workers, Object.getOwnPropertyNames(globalThis).slice(before.length)));`;
  expect(await runModule(installed, source)).toBe('0 []\n');
});

test('Node waits for the worker and its threads, then exits by itself', async () => {
  const source = `
    import { configure, ndtest } from 'ordinate';
    configure({ threads: 2 });
    ndtest(4e6).max().data({ backend: 'wasm' }).then(([max]) => console.log(max));`;
  expect(await runModule(installed, source)).toBe('3999999\n');
});
