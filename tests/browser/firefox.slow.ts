import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openInFirefox } from '../support/firefox.js';
import { buildDemo, useFolder } from '../support/package.ts';
import { type SiteOptions, serve } from '../support/server.ts';

/** Gives what a function resolves to in a page. Nothing drives this browser, so the page tells it to the server. */
async function inFirefox(report: () => Promise<unknown>, options: SiteOptions, html = '<!doctype html>') {
  const script = `
    const load = (url) => import(url);
    const outcome = await (${report})().catch((error) => ({ failure: String(error) }));
    fetch('/report/' + encodeURIComponent(JSON.stringify(outcome)));`;
  const site = await serve({ ...options, files: { '/index.html': `${html}<script type="module">${script}</script>` } });
  onTestFinished(() => site.close());
  onTestFinished(openInFirefox(site.url));

  const reported = () => site.requests.find((url) => url.startsWith('/report/'))?.slice('/report/'.length);
  await expect.poll(reported, { timeout: 120_000 }).toBeDefined();
  return JSON.parse(decodeURIComponent(reported() as string));
}

test.each([false, true])('the CPU path runs in Firefox (isolated: %s)', async (isolated) => {
  async function report() {
    const [ordinate, sir] = await Promise.all(['/ordinate/index.js', '/source/tests/support/sir.js'].map(load));
    const errors = [
      await sir.sweepError(ordinate, { backend: 'js' }),
      await sir.sweepError(ordinate, { backend: 'wasm' }),
      await sir.sweepError(ordinate, { members: 8192, steps: 20_000, dtype: 'float64' }),
    ];
    const { backend, reason } = await ordinate.ndtest(1e6).mul(0.5).explain();
    return { error: Math.max(...errors), backend, reason, isolated: crossOriginIsolated };
  }
  expect(await inFirefox(report, { isolated })).toEqual({
    error: expect.closeTo(0, 3),
    backend: 'wasm',
    reason: expect.not.stringContaining('calling thread'),
    isolated,
  });
});

const folder = useFolder();

test("the demo's front page sweeps, fits and samples in Firefox", async () => {
  await buildDemo(folder);
  async function report() {
    while (document.querySelector('[aria-busy=true]')) await new Promise((resolve) => setTimeout(resolve, 100));
    return ['#problem', '#beta', '#fit-beta'].map((selector) => document.querySelector(selector)?.textContent);
  }
  const html = readFileSync(path.join(folder, 'index.html'), 'utf8');
  expect(await inFirefox(report, { folder }, html)).toEqual([
    '',
    expect.stringMatching(/^1\.7/),
    expect.stringMatching(/^1\.738/),
  ]);
});
