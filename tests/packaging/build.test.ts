import { beforeAll, expect, test } from 'vitest';
import { bundle } from '../../scripts/build/bundle.js';
import { ARRAYS_APP, bundledApp, CEILINGS, closureOf, gzippedSize } from '../../scripts/build/size.js';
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
  expect(gzippedSize(core.map((name) => files.get(name)))).toBeLessThan(CEILINGS['entry and worker']);
});

test('an app that uses arrays alone leaves out the rest', async () => {
  const app = await bundledApp(files, ARRAYS_APP);
  expect(gzippedSize([app])).toBeLessThan(CEILINGS['an app with arrays alone']);
  expect(await runModule(installed, app)).toBe('14\n');
});

test.each([
  ['axis', "axis('a=1..3').gt(1).sum().item()", '2'],
  ['calc', 'calc`sum(ones(4)) + logDensity.uniform(1, 0, 1) + sum(eye(2))`.item()', '6'],
  ['session, sub, ones', 'sub(5, session({ a: ones(2) })).neg().a.sum().item()', '-8'],
  ['grad, array', 'grad((x) => x.mul(x))(array(3)).item()', '6'],
])('an app that imports only %s keeps all that they need', async (names, expression, printed) => {
  const app = await bundledApp(files, `import { ${names} } from 'ordinate'; console.log(${expression});`);
  expect(await runModule(installed, app)).toBe(`${printed}\n`);
});

test.each([
  [[], /at LabelledArray\.sel .*dist\/chunk-/],
  [['--enable-source-maps'], /engine\/array\/methods\.ts:\d+/],
])('an uncaught error is short and has a stack with names (flags: %j)', async (flags, place) => {
  const source = "import { ndtest } from 'ordinate'; ndtest(3).sel('z9');";
  const { stderr } = await runModule(installed, source, flags).catch((failure) => failure);
  expect(stderr).toMatch(/^LabelError: .*z9/m);
  expect(stderr).toMatch(/at .*main\.mjs:1:/);
  expect(stderr).toMatch(place);
  expect(stderr.length).toBeLessThan(3000);
});

test('classes keep their names', async () => {
  const source = `
    import * as ordinate from 'ordinate';
    console.log(Object.entries(ordinate).filter(([name, value]) => /^[A-Z]./.test(name) && !value.name.endsWith(name)));`;
  expect(await runModule(installed, source)).toBe('[]\n');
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
