// The longest task on the main thread while each simulation of the demo runs, with a slider being moved.
// Usage: node benchmarks/responsiveness.mjs [seconds for each, 5 by default]
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import path from 'node:path';
import { build, preview } from 'vite';
import { launch } from '../tests/support/chromium.js';

const LIMIT_MS = 50;
const PAGES = ['', 'gray-scott/', 'population/', 'mackey-glass/', 'network/', 'playground/'];
const BACKENDS = ['webgpu', 'wasm'];
const seconds = Number(process.argv[2] ?? 5);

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
  const longest = (field) => Math.round(tasks.reduce((most, task) => Math.max(most, task[field] ?? 0), 0) / 1000);
  return { tasks: tasks.length, 'longest (ms)': longest('dur'), 'longest on the CPU (ms)': longest('tdur') };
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
  const result = await longestTask(page, () => nudgeSlider(page));
  const adapter = await page.evaluate(async () => (await navigator.gpu.requestAdapter()).info.architecture);
  await page.close();
  return { backend: backend === 'webgpu' ? `webgpu (${adapter})` : backend, ...result };
}

const outDir = mkdtempSync(path.join(tmpdir(), 'ordinate-site-'));
const config = {
  configFile: path.join(import.meta.dirname, '../vite.config.ts'),
  logLevel: 'error',
  build: { outDir },
};
await build(config);
const server = await preview(config);
const browser = await launch();
try {
  const rows = [];
  for (const folder of PAGES) {
    for (const backend of BACKENDS) {
      rows.push({ page: `/${folder}`, ...(await measure(server.resolvedUrls.local[0] + folder, backend)) });
    }
  }
  console.log(`Chromium ${browser.version()}, ${cpus().length} cores of ${cpus()[0].model}`);
  console.table(rows);
  const late = rows.filter((row) => row['longest (ms)'] > LIMIT_MS);
  console.log(`${late.length} of ${rows.length} runs had a task of over ${LIMIT_MS} ms.`);
  process.exitCode = late.length > 0 ? 1 : 0;
} finally {
  await browser.close();
  await server.close();
  rmSync(outDir, { recursive: true });
}
