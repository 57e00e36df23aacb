import { readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { ROOT } from '../../scripts/build/bundle.js';
import { declarations } from '../../scripts/build/declarations.js';
import { writeFiles } from '../../scripts/build/write.js';
import { run, runModule, useInstalledPackage } from '../support/package.ts';
import { button, cell, usePages } from '../ui/support.ts';
import { eventually } from './pages.ts';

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
  await eventually(() => page.locator('.time').textContent()).toMatch(/^time [1-9][\d.]* day$/);
  await button(page, 'Pause').click();
  for (const name of sliders) await page.getByRole('slider', { name }).press('End');
  expect([await page.getByRole('slider').count(), await page.getByRole('img').count()]).toEqual([
    sliders.length,
    plots,
  ]);
});

test('the React example runs as it is written', async () => {
  const { outputFiles } = await build({
    stdin: { contents: blocksOf('tsx')[0], loader: 'tsx', resolveDir: ROOT },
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

  // Each move renders the app again, with new `sliders` and `params`.
  const { x, y, width, height } = await page.getByRole('slider').boundingBox();
  await page.mouse.move(x + width / 2, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + 0.75 * width, y + height / 2, { steps: 4 });
  await page.getByText('Half-life: 0.46 h').waitFor();
  await page.mouse.move(x + width, y + height / 2, { steps: 4 });
  await page.mouse.up();
  await page.getByText('Half-life: 0.35 h').waitFor();
  await button(page, 'Slow').click();
  await eventually(() => page.getByRole('slider').inputValue()).toBe('0.1');

  await cell(page, '12').click();
  await page.keyboard.type('20\n');
  await page.getByText('In stock: 57').waitFor();
  await button(page, 'Undo').click();
  await page.getByText('In stock: 49').waitFor();
  expect(await button(page, 'Redo').isEnabled()).toBe(true);
});

test("the React example passes tsc as a new Vite app sets it up, and the types don't need React", async () => {
  writeFiles(
    path.join(installed, 'node_modules/ordinate/dist'),
    declarations(['engine/index.ts', 'engine/ui/index.ts']),
  );
  const check = (name: string, source: string, options: object) => {
    const common = { strict: true, noEmit: true, target: 'es2022', moduleResolution: 'bundler', types: [] };
    const config = { compilerOptions: { ...common, ...options }, files: [name] };
    writeFiles(installed, [
      [name, source],
      ['tsconfig.json', JSON.stringify(config)],
    ]);
    return run(process.execPath, [path.join(ROOT, 'node_modules/typescript/bin/tsc')], { cwd: installed }).then(
      () => '',
      (error) => error.stdout,
    );
  };
  expect(await check('plain.ts', "import 'ordinate/ui';", { skipLibCheck: false })).toBe('');
  symlinkSync(path.join(ROOT, 'node_modules/@types'), path.join(installed, 'node_modules/@types'));
  const vite = { jsx: 'react-jsx', skipLibCheck: true, verbatimModuleSyntax: true, noUnusedLocals: true };
  expect(await check('App.tsx', blocksOf('tsx')[0], vite)).toBe('');
  expect(await check('App.tsx', blocksOf('tsx')[0].replace('max: 2', "max: '2'"), vite)).toContain('TS2322');
});
