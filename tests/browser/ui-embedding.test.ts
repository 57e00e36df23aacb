import { readFileSync } from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { ROOT } from '../../scripts/build/bundle.js';
import { runModule, useInstalledPackage } from '../support/package.ts';
import { button, cell, soon, usePages } from '../ui/support.ts';

const GUIDE = readFileSync(path.join(ROOT, 'docs/embedding.md'), 'utf8');
const blocksOf = (language: string) =>
  [...GUIDE.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\`$`, 'gms'))].map(([, code]) => code);
const pageWith = (body: string) => ({ '/index.html': `<!doctype html><link rel="icon" href="load.js">${body}` });

const open = usePages({ webgpu: false });
const installed = useInstalledPackage();

test.each([
  [0, ['beta', 'gamma'], 1],
  [1, ['Contacts'], 2],
])('HTML example %i runs as it is written', async (example, sliders, plots) => {
  await runModule(installed, blocksOf('js')[0]);
  const files = { ...pageWith(blocksOf('html')[example]), '/sir.json': readFileSync(path.join(installed, 'sir.json')) };
  const page = await open({ files, globals: {} });
  await soon(() => page.locator('.time').textContent()).toMatch(/^time [1-9][\d.]* day$/);
  await button(page, 'Pause').click();
  for (const name of sliders) await page.getByRole('slider', { name }).press('End');
  expect([await page.getByRole('slider').count(), await page.getByRole('img').count()]).toEqual([
    sliders.length,
    plots,
  ]);
});

test('the React example runs as it is written', async () => {
  const { outputFiles } = await build({
    stdin: { contents: blocksOf('jsx')[0], loader: 'jsx', resolveDir: ROOT },
    alias: { ordinate: '/ordinate/index.js', 'ordinate/ui': '/ordinate/ui.js' },
    external: ['/ordinate/*'],
    tsconfigRaw: {},
    jsx: 'automatic',
    format: 'esm',
    bundle: true,
    write: false,
  });
  const shell = pageWith('<div id="root"></div><script type="module" src="app.js"></script>');
  const page = await open({ files: { ...shell, '/app.js': outputFiles[0].text }, globals: {} });
  await page.getByRole('slider', { name: 'rate' }).fill('1');
  await page.getByText('Half-life: 0.69 h').waitFor();
  await cell(page, '12').click();
  await page.keyboard.type('20\n');
  await page.getByText('In stock: 57').waitFor();
  await button(page, 'Undo').click();
  await page.getByText('In stock: 49').waitFor();
  expect(await button(page, 'Redo').isEnabled()).toBe(true);
});
