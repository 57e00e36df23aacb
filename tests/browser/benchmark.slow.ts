import { beforeAll, describe, expect, test } from 'vitest';
import { exportedReport, serveDemo } from '../../benchmarks/support/site.mjs';
import { CONTESTANTS } from '../../demo/benchmark/contestants.ts';
import { problemsOf } from '../../demo/benchmark/report.ts';
import { winnerOf } from '../../demo/benchmark/verdict.ts';
import { WORKLOAD_IDS, WORKLOADS } from '../../demo/benchmark/workloads.ts';
import { expectUsable, useVisits } from './demo/site.ts';
import { expectText } from './pages.ts';

function useBenchmark({ isolated, webgpu }) {
  const site = { url: '' };
  beforeAll(async () => {
    const { url, close } = await serveDemo({ page: 'benchmark', isolated });
    site.url = url;
    return close;
  });
  const visit = useVisits(site, { webgpu });
  return (query: string) => visit(`benchmark/?${query}`);
}

async function run(page) {
  await page.click('#run');
  await page.getByText('Finished.').waitFor({ timeout: 0 });
  return exportedReport(page);
}

describe('the benchmark page, isolated and with an adapter', () => {
  const visit = useBenchmark({ isolated: true, webgpu: true });

  // The peers are slow to start, so they take one workload of each kind here. `npm run bench` checks them all.
  const ours = CONTESTANTS.filter(({ library }) => ['plain', 'ordinate'].includes(library));
  const plans = [
    { workloads: ['W2', 'W8'], contestants: CONTESTANTS },
    { workloads: WORKLOAD_IDS.filter((id) => id !== 'W2' && id !== 'W8'), contestants: ours },
  ];

  test.each(plans)(
    'completes $workloads, and every result is right',
    { timeout: 240_000 },
    async ({ workloads, contestants }) => {
      const page = await visit(`size=tiny&workloads=${workloads}&contestants=${contestants.map(({ id }) => id)}`);
      const { results, device } = await run(page);
      expect(results.flatMap((result) => problemsOf(result).map((text) => `${result.contestant} ${text}`))).toEqual([]);
      expect(results).toHaveLength(workloads.length * contestants.length);
      for (const { workload, best } of results) {
        expect(best.error).toBeLessThanOrEqual(WORKLOADS[workload].tolerance);
        expect(best.runs.length).toBeGreaterThanOrEqual(3);
      }
      await expectText(page.locator('#status'), 'Every result matches the plain loop');
      await expectText(page.locator('#webgpu'), device.WebGPU.name);
      await expectText(page.locator('#isolation'), /^Yes/);
      expect(await page.locator('#software').isVisible()).toBe(device.WebGPU.isSoftware || device.WebGL.isSoftware);
      expect(await page.locator('.ratio span').count()).toBe(results.length);
      expect(await page.locator('#results').textContent()).not.toMatch(/NaN|∞| 0 [mµ]s/);
      if (contestants === CONTESTANTS) await expectUsable(page);
    },
  );
});

describe('the benchmark page, with no isolation and no adapter', () => {
  const visit = useBenchmark({ isolated: false, webgpu: false });
  const replaceTfjs = (page, body) =>
    page.context().route(/\/tfjs-[^/]*\.js$/, (route) => route.fulfill({ contentType: 'text/javascript', body }));

  test('says so, and fetches only the libraries that run', async () => {
    const page = await visit('size=tiny&workloads=W4&contestants=ordinate-wasm,ordinate-webgpu');
    const fetched: string[] = [];
    page.context().on('request', (request) => fetched.push(request.url()));
    const { results } = await run(page);
    expect(results.filter(({ best }) => best).map(({ contestant }) => contestant)).toEqual([
      'plain-loop',
      'ordinate-wasm',
    ]);
    expect(fetched.map((url) => url.match(/\/(ordinate|jax|tfjs|gpujs)-/)?.[1]).filter(Boolean)).toEqual(['ordinate']);
    await expectText(page.locator('#webgpu'), 'Not offered');
    await expectText(page.locator('#isolation'), /^No/);
  });

  test('names the winner on a phone, and keeps its results through double clicks', async () => {
    const page = await visit('size=tiny&workloads=W3b,median&contestants=ordinate-wasm');
    await page.setViewportSize({ width: 360, height: 740 });
    await page.dblclick('#run');
    await page.getByText('Finished.').waitFor({ timeout: 0 });
    // Who wins is the machine's affair. The page must name whoever did.
    const report = await exportedReport(page);
    const verdict = await page.locator('#W3b .verdict').textContent();
    expect(verdict).toMatch(/^(Plain JS loop|Ordinate wasm) .*fastest/);
    expect(verdict).toBe(winnerOf(report, 'W3b', 'warm'));
    await expectText(page.locator('#everyday .verdict'), /^Ordinate is .* the plain loop/);
    expect((await page.locator('#W3b small').boundingBox()).width).toBeGreaterThan(20);
    await expectUsable(page);

    expect(report.everyday.results).toEqual([{ id: 'median', times: expect.any(Object) }]);
    await page.locator('#run').evaluate((button) => [1, 2].map(() => button.click()));
    await expectText(page.locator('#status'), 'Stopped');
    expect(await exportedReport(page)).toEqual(report);
  });

  test('fetches no more of Ordinate for a model than it has before the clock starts', async () => {
    const scriptsFor = async (workload: string) => {
      const page = await visit(`size=tiny&workloads=${workload}&contestants=ordinate-wasm`);
      const fetched = new Set<string>();
      page.context().on('request', (request) => fetched.add(request.url()));
      await run(page);
      return [...fetched].filter((url) => url.endsWith('.js')).sort();
    };
    expect(await scriptsFor('W4')).toEqual(await scriptsFor('W3b'));
  });

  test('starts a library, which fetches the rest of it, before its first run', async () => {
    const page = await visit('size=tiny&workloads=W4&contestants=tfjs-wasm');
    const forms = 'W3b: { sum: () => start }, W4: { late() { throw new Error(isStarted); } }';
    const library = 'let isStarted = false; const start = () => { isStarted = true; };';
    await replaceTfjs(page, `${library} export const variants = () => ({ ${forms} });`);
    await run(page);
    await expectText(page.locator('#W4 .problem'), '(late): true');
  });

  test('gives a wrong or failing variant no time, and goes on', async () => {
    const page = await visit('size=tiny&workloads=W3b&contestants=tfjs-wasm,gpujs-webasm');
    const forms = "zero: () => () => Float32Array.of(0), broken() { throw new Error('<b>No memory</b>'); }";
    await replaceTfjs(page, `export const variants = () => ({ W3b: { ${forms} } });`);
    const { results } = await run(page);
    expect(results.map(({ best }) => best !== undefined)).toEqual([true, false, true]);
    await expectText(page.locator('#W3b .problem'), /\(zero\): Its result is wrong.*\n.*\(broken\): <b>No memory<\/b>/);
    await expectText(page.locator('#status'), '1 of 3 failed');
  });

  test('can be stopped while a contestant hangs, and cuts one off by itself', async () => {
    const page = await visit('size=tiny&workloads=W3b&contestants=tfjs-wasm');
    await replaceTfjs(page, 'export const variants = () => ({ W3b: { endless() { for (;;); } } });');
    await page.clock.install();
    for (const [interrupt, status] of [
      [() => page.getByRole('button', { name: 'Stop' }).click(), 'Stopped'],
      [() => page.clock.fastForward(31_000), 'Finished'],
    ] as const) {
      await page.click('#run');
      await expectText(page.locator('#current'), 'TensorFlow.js wasm');
      await interrupt();
      await expectText(page.locator('#status'), status);
    }
    await expectText(page.locator('#W3b .problem'), 'cut off after 30 s');
  });
});
