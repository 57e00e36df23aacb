import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { useBrowser } from '../support/browser.ts';
import { runModule, useInstalledPackage } from '../support/package.ts';

const MB = 2 ** 20;

/**
 * Each is a function of the package that does one round each time that its result is called. None disposes of anything.
 * They run in other processes, so they refer to nothing outside themselves.
 */
const CHURNS = {
  'rounds of compute on a million values': [
    10_000,
    ({ zeros }, backend) => {
      let a = zeros(1e6, { dtype: 'float32' });
      return async () => {
        a = await a.add(1).compute({ backend });
        return a.isel(7).item();
      };
    },
  ],
  'rounds of persist on a million values': [
    2000,
    ({ zeros }, backend) => {
      let a = zeros(1e6, { dtype: 'float32' });
      return async () => {
        a = await a.add(1).persist({ backend });
        return (await a.isel(7).data({ backend }))[0];
      };
    },
  ],
  'models, each unlike the others': [
    1000,
    ({ model, timeAxis, zeros }, backend) => {
      let steps = 0;
      return async () => {
        const histories = { x: { init: zeros(`cell=0..${1000 + steps}`), update: 'x[k-1] + 1' } };
        const counting = model({ time: timeAxis({ start: 0, stop: ++steps, step: 1 }), histories });
        return (await counting.run({ backend, dtype: 'float32', record: { x: 'last' } })).x.isel(7).item();
      };
    },
  ],
} as const;

/** Runs the rounds, and gives the most memory seen in each quarter of them. */
async function soak(round, rounds, measure) {
  const peaks = [{}, {}, {}, {}];
  for (let i = 0; i < rounds; i++) {
    const value = await round();
    if (value !== i + 1) throw new Error(`Round ${i + 1} gave ${value}`);
    if (i % (rounds / 40) !== 0) continue;
    const peak = peaks[Math.floor((4 * i) / rounds)];
    for (const [name, bytes] of Object.entries(await measure())) peak[name] = Math.max(peak[name] ?? 0, bytes);
  }
  return peaks;
}

/** A leak of one array a round would be gigabytes; caches fill in the first half, and collection comes in waves. */
function expectFlat([first, second, , last]) {
  expect(last.device).toBeLessThan(400 * MB);
  expect(last.device - Math.max(first.device, second.device)).toBeLessThan(128 * MB);
  expect(last.resident - Math.max(first.resident, second.resident)).toBeLessThan(200 * MB);
}

describe('in Node, memory stays flat', () => {
  const installed = useInstalledPackage();

  // The full number of rounds is left to Chromium.
  test.each(Object.keys(CHURNS))('over %s', async (name) => {
    const [rounds, churn] = CHURNS[name];
    const source = `
      import * as ordinate from 'ordinate';
      const measure = async () => ({ device: (await ordinate.stats()).deviceBytes, resident: process.memoryUsage.rss() });
      console.log(JSON.stringify(await (${soak})((${churn})(ordinate, 'wasm'), ${rounds * 0.4}, measure)));`;
    expectFlat(JSON.parse(await runModule(installed, source)));
  });
});

describe('in Chromium, memory stays flat', () => {
  const open = useBrowser();

  /** A software adapter takes ten times as long over a round. */
  const cases = Object.keys(CHURNS).flatMap((name) => [
    { name, backend: 'wasm', share: 1 },
    { name, backend: 'webgpu', share: 0.12 },
  ]);

  test.each(cases)('on $backend over $name', async ({ name, backend, share }) => {
    const [rounds, churn] = CHURNS[name];
    const page = await open();
    await page.exposeFunction('residentBytes', () => residentBytesOf(page.context().browser()));
    const measure = 'async () => ({ device: (await ordinate.stats()).deviceBytes, resident: await residentBytes() })';
    expectFlat(await page.evaluate(`(${soak})((${churn})(ordinate, '${backend}'), ${rounds * share}, ${measure})`));
    await page.close();
  });
});

/** The memory of all of a browser's processes: the page with its workers, and the GPU's. */
async function residentBytesOf(browser) {
  const session = await browser.newBrowserCDPSession();
  const { processInfo } = await session.send('SystemInfo.getProcessInfo');
  await session.detach();
  const pages = processInfo.map(({ id }) => Number(readFileSync(`/proc/${id}/statm`, 'utf8').split(' ')[1]));
  return 4096 * pages.reduce((sum, count) => sum + count);
}
