// Runs the demo's benchmark page in headless Chromium, and prints its results as Markdown.
import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { launch } from '../tests/support/chromium.js';
import { machine, publish, rounded, table } from './support/figures.mjs';
import { exportedReport, serveDemo } from './support/site.mjs';
import { fromPage } from './support/source.mjs';

const { CONTESTANTS, SIZES, WORKLOAD_IDS, problemsOf, resultOf, softwareWarning } = await fromPage(
  'contestants',
  'device',
  'report',
  'workloads',
);
const CONTESTANT_IDS = CONTESTANTS.map(({ id }) => id);

const OPTIONS = {
  size: { type: 'string', short: 's', default: 'standard' },
  workloads: { type: 'string', short: 'w' },
  contestants: { type: 'string', short: 'c' },
  'no-isolation': { type: 'boolean' },
  json: { type: 'string' },
  docs: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
};

const USAGE = `Usage: npm run bench -- [options]
  -s, --size NAME         ${Object.keys(SIZES).join(', ')}; standard by default
  -w, --workloads LIST    any of ${WORKLOAD_IDS}
  -c, --contestants LIST  ids, or halves of them such as ordinate or webgpu; the plain loop always runs
                          ${CONTESTANT_IDS}
      --no-isolation      serve the page without cross-origin isolation
      --json FILE         also write the page's export to a file
      --docs              also write the tables into docs/performance.md`;

/** The ids that a list names, in whole or by a part between hyphens. */
function chosen(kind, list, ids) {
  return (list?.split(',') ?? ids).flatMap((name) => {
    const matches = ids.filter((id) => id === name || id.split('-').includes(name));
    if (matches.length === 0) throw new Error(`There is no ${kind} '${name}'.`);
    return matches;
  });
}

function readOptions() {
  try {
    const { values } = parseArgs({ options: OPTIONS });
    const query = new URLSearchParams({
      size: chosen('size', values.size, Object.keys(SIZES)),
      workloads: chosen('workload', values.workloads, WORKLOAD_IDS),
      contestants: chosen('contestant', values.contestants, CONTESTANT_IDS),
    });
    return { ...values, query };
  } catch (error) {
    console.error(`${error.message}\n\n${USAGE}`);
    process.exit(2);
  }
}

async function runPage(page) {
  await page.exposeFunction('showProgress', (text) => text && console.error(text));
  await page.locator('#current').evaluate((current) => {
    new MutationObserver(() => globalThis.showProgress(current.textContent)).observe(current, { childList: true });
  });
  await page.click('#run');
  await page.getByText('Finished.').waitFor({ timeout: 0 });
  return exportedReport(page);
}

/** A table of each contestant's time on each workload, in which the fastest of each kind of device is in bold. */
function times(report, which, corner) {
  const ids = report.workloads.map(({ id }) => id);
  const cell = (workload, contestant) => {
    const { best } = resultOf(report, workload, contestant);
    if (!best) return 'failed';
    const rivals = report.contestants.filter(({ runsOn }) => runsOn === contestant.runsOn);
    const isBeaten = rivals.some((rival) => resultOf(report, workload, rival).best?.[which] < best[which]);
    const time = rounded(best[which]);
    return (isBeaten || rivals.length === 1 ? time : `**${time}**`) + (best.scaledFrom ? '\\*' : '');
  };
  const rows = report.contestants.map((contestant) => [contestant.title, ...ids.map((id) => cell(id, contestant))]);
  return table([corner, ...ids], rows);
}

function setting({ size, device }, version) {
  const isolation = `${device.isIsolated ? '' : 'not '}cross-origin isolated`;
  const adapters = ['WebGPU', 'WebGL'].map((api) => `${api}: ${device[api]?.name ?? 'none'}.`);
  return [`Size ${size}; Chromium ${version}, ${isolation}; ${machine()}.`, ...adapters, softwareWarning(device)];
}

const failures = ({ results }) =>
  results.flatMap((result) => problemsOf(result).map((text) => `- ${result.workload}, ${result.contestant} ${text}`));

const options = readOptions();
if (options.help) {
  console.log(USAGE);
  process.exit();
}

const site = await serveDemo({ page: 'benchmark', isolated: !options['no-isolation'] });
const browser = await launch();
try {
  const page = await browser.newPage();
  await page.goto(`${site.url}benchmark/?${options.query}`);
  const report = await runPage(page);
  if (options.json) writeFileSync(options.json, `${JSON.stringify(report, null, 2)}\n`);
  const workloads = report.workloads.map(({ id, title, description }) => `- ${id}, ${title}: ${description}.`);
  const blocks = [
    setting(report, browser.version()).join('\n').trim(),
    // The run without isolation is published under the other, which has said what the workloads are.
    report.device.isIsolated && workloads.join('\n'),
    times(report, 'warm', 'warm, ms'),
    report.device.isIsolated && times(report, 'first', 'first run, ms'),
    failures(report).join('\n'),
  ];
  publish(report.device.isIsolated ? 'peers' : 'peers without isolation', blocks, options);
  process.exitCode = report.results.every(({ best }) => best) ? 0 : 1;
} finally {
  await browser.close();
  await site.close();
}
