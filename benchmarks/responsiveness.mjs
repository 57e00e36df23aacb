// The longest task on the main thread while each simulation of the demo runs, with a slider being moved;
// and while equations are edited, and the manual is searched.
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

/** Does something twice a second. */
async function keepDoing(page, action) {
  const end = Date.now() + seconds * 1000;
  for (let turn = 0; Date.now() < end; turn++) {
    await action(turn);
    await page.waitForTimeout(500);
  }
}

/** Focuses a control and presses some keys in turn. `prepare` gives `false` where there is nothing to measure. */
async function measure(folder, control, keys, prepare) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 1000 } });
  try {
    await page.goto(`${site.url}${folder && `${folder}/`}`);
    if ((await prepare?.(page)) === false) return undefined;
    await page.locator(control).first().focus();
    // Loading the page is not what is measured.
    await page.waitForTimeout(2000);
    return await longestTask(page, () => keepDoing(page, (turn) => page.keyboard.press(keys[turn % keys.length])));
  } finally {
    await page.close();
  }
}

const onBackend = (backend) => async (page) => {
  await page.locator('.u-over').first().waitFor();
  return chooseBackend(page, backend);
};

const [site, browser] = [await serveDemo(), await launch()];
try {
  const rows = [];
  async function addRow(name, measureOn) {
    const times = [];
    for (const backend of BACKENDS) times.push(await measureOn(backend));
    if (times.some((time) => time > LIMIT_MS)) process.exitCode = 1;
    rows.push([name, ...times.map((time) => (time === undefined ? '–' : ms(time)))]);
  }
  for (const folder of PAGES) {
    const slide = (backend) => measure(folder, 'input[type=range]', ['ArrowRight', 'ArrowLeft'], onBackend(backend));
    await addRow(folder || 'influenza', slide);
  }
  await addRow('playground, editing', (backend) =>
    measure('playground', '.cm-content', ['Enter', 'Backspace'], onBackend(backend)),
  );
  await addRow('manual, searching', (backend) =>
    backend === 'wasm' ? measure('docs', '#search', 'sweep') : undefined,
  );
  const headings = ['longest task', ...BACKENDS];
  publish('responsiveness', [`Chromium ${browser.version()}; ${machine()}.`, table(headings, rows)], flags);
} finally {
  await browser.close();
  await site.close();
}
