import { spawn } from 'node:child_process';
import { expect, onTestFinished, test } from 'vitest';
import { useBrowser } from '../support/browser.ts';
import { outsideVitest, useFolder } from '../support/package.ts';
import { copyAsClone } from './install.ts';

const open = useBrowser();
const clone = useFolder();

test('on a fresh clone, npm start installs what it needs and serves the demo at the URL that it prints', async () => {
  copyAsClone(clone);
  const start = spawn('npm', ['start'], { cwd: clone, env: { ...outsideVitest(), NO_COLOR: '1' }, detached: true });
  onTestFinished(() => void process.kill(-(start.pid as number)));
  let printed = '';
  for (const stream of [start.stdout, start.stderr]) stream.on('data', (text) => (printed += text));
  const address = /Local: +(http:\S+)/;
  await expect.poll(() => printed, { timeout: 240_000 }).toMatch(address);

  const page = await open({ globals: {} });
  await page.goto(address.exec(printed)?.[1] as string);
  await expect.poll(() => page.locator('#beta').textContent(), { timeout: 60_000 }).toMatch(/^1\.7/);
  expect(page.workers()).not.toEqual([]);
  expect(page.errors).toEqual([]);
});
