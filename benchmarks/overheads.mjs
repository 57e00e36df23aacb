// What small work costs, and how time and memory grow, from the built package.
// Usage: npm run build && node benchmarks/overheads.mjs [--docs]
import { execFileSync } from 'node:child_process';
import { parseArgs } from 'node:util';
import { launch } from '../tests/support/chromium.js';
import { machine, median, ms, publish, repeated, rounded, table } from './support/figures.mjs';
import { servePackage } from './support/site.mjs';
import { firstResult, smallSum } from './support/small-work.mjs';
import { fromPage } from './support/source.mjs';

const { WORKLOADS, SIZES, count } = await fromPage('workloads');

const COLD_STARTS = 7;
const GROWTH = 10;
const GROWN = ['W1', 'W2', 'W3', 'W3b', 'W4', 'W5', 'W6', 'W7'];

/** The array workloads start at 64 MB, which is past the caches. The others grow in members, cells, weights or steps. */
const SMALLER = { ...SIZES.standard, shape: [1024, 128, 128], members: 40_000, side: 1600, units: 4000 };
const LARGER = {
  shape: [1024 * GROWTH, 128, 128],
  members: SMALLER.members * GROWTH,
  side: Math.round(SMALLER.side * Math.sqrt(GROWTH)),
  units: Math.round(SMALLER.units * Math.sqrt(GROWTH)),
};
const STEPS = { W4: 1000, W5: 20, W6: 10, W7: 1e6 };

/** Runs a probe in a process of its own, so that it starts cold and the peak memory is its alone. */
function probe(name, ...values) {
  const script = `${import.meta.dirname}/support/probes.mjs`;
  return JSON.parse(execFileSync(process.execPath, [script, name, JSON.stringify(values)], { encoding: 'utf8' }));
}

/** Each page has a context of its own, so nothing is cached. */
async function inChromium() {
  const [browser, site] = [await launch(), await servePackage()];
  const onNewPage = async (work) => {
    const page = await browser.newPage();
    await page.goto(site.url);
    // Opening this context and closing the last keep the cores busy for a while.
    await page.waitForTimeout(1000);
    return page.evaluate(work, `${site.url}index.js`).finally(() => page.close());
  };
  try {
    const sum = await onNewPage(smallSum);
    return {
      version: browser.version(),
      sum,
      first: median(await repeated(COLD_STARTS, () => onNewPage(firstResult))),
    };
  } finally {
    await browser.close();
    await site.close();
  }
}

async function smallWork(chromium) {
  const first = median(await repeated(COLD_STARTS, () => probe('firstResult', 'ordinate')));
  const micros = (time) => `${rounded(1000 * time)} µs`;
  const sums = [chromium.sum, probe('smallSum', 'ordinate')].map(micros);
  return table(
    ['small work', 'Chromium', 'Node'],
    [
      ["build and read `population.sum('gender')` on 24 values, warm", ...sums],
      ['from import to the first result of an SIR model of 1,600 steps', ms(chromium.first), ms(first)],
    ],
  );
}

const megabytes = (bytes) => `${rounded(bytes / 1e6)} MB`;
const both = (format, one, other) => [format(one), format(other), `${(other / one).toFixed(1)}×`];

function growth() {
  const rows = GROWN.map((id) => {
    const sizes = [
      { ...SMALLER, steps: STEPS },
      { ...LARGER, steps: { ...STEPS, W7: STEPS.W7 * GROWTH } },
    ];
    const [smaller, larger] = sizes.map((size) => probe('workload', id, size));
    const title = `${id}: ${WORKLOADS[id].describe(sizes[0])}`;
    return [title, ...both(ms, smaller.time, larger.time), ...both(megabytes, smaller.memory, larger.memory)];
  });
  return table(['at ten times the size', 'time', 'at 10×', 'growth', 'peak memory', 'at 10×', 'growth'], rows);
}

function longRuns() {
  const rows = [1e4, 1e7].map((steps) => {
    const { time, peak, deviceBytes } = probe('lastOnly', steps);
    const perStep = `${rounded((1e6 * time) / steps)} ns`;
    return [`${count(steps)} steps`, ms(time), perStep, `${count(deviceBytes)} B`, megabytes(peak)];
  });
  return table(
    ["SIR with `record: { I: 'last' }`", 'time', 'a step', 'held by the backend', 'peak of the process'],
    rows,
  );
}

const { values: options } = parseArgs({ options: { docs: { type: 'boolean' } } });
const chromium = await inChromium();
const setting = `Chromium ${chromium.version}; Node ${process.versions.node}; ${machine()}.`;
publish('overheads', [setting, await smallWork(chromium), growth(), longRuns()], options);
