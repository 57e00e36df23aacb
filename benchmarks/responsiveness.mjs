// The longest task on the main thread while each simulation of the demo runs, with a slider being moved.
// Usage: node benchmarks/responsiveness.mjs [seconds for each, 5 by default] [--docs]
import { parseArgs } from 'node:util';
import { launch } from '../tests/support/chromium.js';
import { machine, ms, publish, table } from './support/figures.mjs';
import { serveDemo } from './support/site.mjs';
import { fromPage } from './support/source.mjs';

const LIMIT_MS = 50;
const PAGES = [...(await fromPage('../shell/pages')).GALLERY.map(({ folder }) => folder), 'playground'];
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

/** Tells whether the page has that choice. Those in float64 have none, and run on Wasm. */
async function chooseBackend(page, backend) {
  const [radio, list] = [page.locator(`input[value=${backend}]`), page.getByRole('combobox', { name: 'Backend' })];
  if (await radio.count()) await radio.check();
  else if (await list.count()) await list.selectOption(backend);
  else return backend === 'wasm';
  return true;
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
  if (!(await chooseBackend(page, backend))) return page.close();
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
    for (const folder of PAGES) times.push(await measure(`${site.url}${folder && `${folder}/`}`, backend));
    if (times.some((time) => time > LIMIT_MS)) process.exitCode = 1;
    rows.push([backend, ...times.map((time) => (time === undefined ? '–' : ms(time)))]);
  }
  const headings = ['longest task', ...PAGES.map((folder) => folder || 'influenza')];
  publish('responsiveness', [`Chromium ${browser.version()}; ${machine()}.`, table(headings, rows)], flags);
} finally {
  await browser.close();
  await site.close();
}
