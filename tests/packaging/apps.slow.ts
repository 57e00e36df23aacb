import { readdirSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import * as vite from 'vite';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import webpack from 'webpack';
import { useBrowser } from '../support/browser.ts';
import { run, runModule, useFolder } from '../support/package.ts';
import { serve } from '../support/server.ts';
import { commitToRepository, createApp, packTarball } from './install.ts';

const open = useBrowser();

function expectAllWorked(report) {
  expect(report).toMatchObject({ backend: 'wasm', beta: expect.closeTo(0.35, 3), survivesFiles: true });
  expect(report.error).toBeLessThan(1e-3);
  expect(report.reason).not.toMatch(/calling thread/);
}

async function expectPageWorked(page: Awaited<ReturnType<typeof open>>) {
  await expect
    .poll(async () => page.errors[0] ?? page.evaluate(() => 'report' in globalThis), { timeout: 60_000 })
    .toBe(true);
  const report = await page.evaluate(() => globalThis.report);
  expectAllWorked(report);
  expect(report.view).toBe('function');
  expect(page.workers()).not.toEqual([]);
  expect(page.errors).toEqual([]);
}

/** A page with no bundler, which finds the package's files under `base`. */
function barePage(base: string) {
  const imports = { ordinate: `${base}/index.js`, 'ordinate/io': `${base}/io.js`, 'ordinate/ui': `${base}/ui.js` };
  const importMap = `<script type="importmap">${JSON.stringify({ imports })}</script>`;
  return { '/index.html': `<!doctype html>${importMap}<script type="module" src="/page.js"></script>` };
}

describe.each([
  ['the tarball', packTarball],
  ['a git URL', commitToRepository],
])('installed from %s', (_, publish) => {
  const [published, app] = [useFolder(), useFolder()];
  const viteOptions = { root: app, configFile: false, logLevel: 'error' } as const;
  beforeAll(async () => createApp(app, await publish(published)));

  test('it brings no other package', () => {
    expect(readdirSync(path.join(app, 'node_modules')).filter((name) => !name.startsWith('.'))).toEqual(['ordinate']);
  });

  test('it runs in Node, which exits by itself', async () => {
    const source = "import { tour } from './tour.js'; console.log(JSON.stringify(await tour(['wasm', 'js'])));";
    expectAllWorked(JSON.parse(await runModule(app, source)));
  });

  test('its command is installed', async () => {
    const { stdout } = await run(path.join(app, 'node_modules/.bin/ordinate'), ['--help']);
    expect(stdout).toContain('--shard');
  });

  test('it runs under Vite dev', async () => {
    const server = await vite.createServer({ ...viteOptions, server: { host: '127.0.0.1', port: 0, watch: null } });
    onTestFinished(() => server.close());
    await server.listen();
    const page = await open({ globals: {} });
    await page.goto(server.resolvedUrls?.local[0] as string);
    await expectPageWorked(page);
  });

  test('it runs after Vite build', async () => {
    await vite.build({ ...viteOptions, build: { outDir: 'by-vite' } });
    await expectPageWorked(await open({ globals: {}, folder: path.join(app, 'by-vite'), isolated: true }));
  });

  test('it runs after webpack 5', async () => {
    const folder = path.join(app, 'by-webpack');
    const config = {
      mode: 'production',
      context: app,
      entry: './page.js',
      output: { path: folder },
      performance: false,
      // Minifying takes most of the time, and both sources hold the same files.
      optimization: { minimize: publish === packTarball },
    };
    const stats = await promisify(webpack)(config);
    expect(stats.toJson({ all: false, errors: true, warnings: true })).toMatchObject({ errors: [], warnings: [] });
    const files = { '/index.html': '<!doctype html><meta charset="utf-8"><script src="/main.js"></script>' };
    await expectPageWorked(await open({ globals: {}, folder, files, isolated: true }));
  });

  test('it runs on a bare page', async () => {
    await expectPageWorked(await open({ globals: {}, folder: app, files: barePage('/node_modules/ordinate/dist') }));
  });

  test.each([false, true])('it runs from another origin (isolated: %s)', async (isolated) => {
    const cdn = await serve({ folder: path.join(app, 'node_modules/ordinate') });
    onTestFinished(() => cdn.close());
    const page = await open({ globals: {}, folder: app, files: barePage(`${cdn.url}/dist`), isolated });
    await expectPageWorked(page);
    expect(page.workers()[0].url()).toMatch(/^blob:/);
  });
});
