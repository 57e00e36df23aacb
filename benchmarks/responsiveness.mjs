// The longest task on the main thread while each simulation of the demo runs, with a slider being moved.
// Usage: node benchmarks/responsiveness.mjs [seconds for each, 5 by default] [--docs]
import { parseArgs } from 'node:util';
import { launch } from '../tests/support/chromium.js';
import { machine, ms, publish, table } from './support/figures.mjs';
import { serveDemo } from './support/site.mjs';

const LIMIT_MS = 50;
const PAGES = ['', 'gray-scott/', 'population/', 'mackey-glass/', 'network/', 'playground/'];
const BACKENDS = ['webgpu', 'wasm'];
const { values: flags, positionals } = parseArgs({ allowPositionals: true, options: { docs: { type: 'boolean' } } });
const seconds = Number(positionals[0] ?? 5);

/** The longest task of a page's main thread during some work, from a trace: the Long Tasks API hides those under 50 ms. */
async function longestTask(page, work) {
  await browser.startTracing(page, { categories: ['disabled-by-default-devtools.timeline', 'blink.user_timing'] });
  await page.evaluate(() => performance.mark('main thread'));
  await work();
  const { traceEvents } = JSON.parse(await browser.stopTracing());
  const { pid, tid } = traceEvents.find(({ name }) => name === 'main thread');
  const tasks = traceEvents.filter(
    (event) => event.name === 'RunTask' && event.pid === pid && event.tid === tid && event.dur,
  );
  return Math.round(tasks.reduce((most, { dur }) => Math.max(most, dur), 0) / 1000);
}

async function chooseBackend(page, backend) {
  const radio = page.locator(`input[value=${backend}]`);
  if (await radio.count()) await radio.check();
  else await page.getByLabel('Backend').selectOption(backend);
}

async function nudgeSlider(page) {
  const end = Date.now() + seconds * 1000;
  for (let turn = 0; Date.now() < end; turn++) {
    await page.keyboard.press(turn % 2 ? 'ArrowLeft' : 'ArrowRight');
    await page.waitForTimeout(500);
  }
}

async function measure(url, backend) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 1000 } });
  await page.goto(url);
  await page.locator('ordinate-plot canvas, ordinate-plot svg').first().waitFor();
  await chooseBackend(page, backend);
  await page.locator('input[type=range]').first().focus();
  // Loading the page is not what is measured.
  await page.waitForTimeout(2000);
  return longestTask(page, () => nudgeSlider(page)).finally(() => page.close());
}

const [site, browser] = [await serveDemo(), await launch()];
try {
  const rows = [];
  for (const backend of BACKENDS) {
    const times = [];
    for (const folder of PAGES) times.push(await measure(site.url + folder, backend));
    if (Math.max(...times) > LIMIT_MS) process.exitCode = 1;
    rows.push([backend, ...times.map(ms)]);
  }
  const headings = ['longest task', ...PAGES.map((folder) => folder.slice(0, -1) || 'influenza')];
  publish('responsiveness', [`Chromium ${browser.version()}; ${machine()}.`, table(headings, rows)], flags);
} finally {
  await browser.close();
  await site.close();
}
