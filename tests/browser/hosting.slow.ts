import { describe, expect, test } from 'vitest';
import { type PageOptions, useBrowser } from '../support/browser.ts';
import { eventually } from './pages.ts';

const globals = { ordinate: '/ordinate/index.js', sir: '/source/tests/support/sir.js' };

async function sweepOn(open: ReturnType<typeof useBrowser>, options: PageOptions) {
  const page = await open({ globals, ...options });
  const report = await page.evaluate(async () => ({
    error: await sir.sweepError(ordinate),
    ...(await ordinate
      .exp(ordinate.ones(1e7, { dtype: 'float32' }))
      .sum()
      .explain()),
  }));
  expect(report.error).toBeLessThan(1e-3);
  expect(page.errors).toEqual([]);
  return { page, ...report };
}

describe('with a software adapter', () => {
  const open = useBrowser();

  test.each([false, true])('auto prefers wasm, and loads no GPU backend (isolated: %s)', async (isolated) => {
    const { page, backend, reason } = await sweepOn(open, { isolated });
    expect(await page.evaluate(() => crossOriginIsolated)).toBe(isolated);
    expect([backend, reason]).toEqual(['wasm', expect.stringMatching(/webgpu: its adapter .* is software/)]);
    expect(page.workers()).not.toEqual([]);
    expect(page.site.requests.filter((url) => /webg/.test(url))).toEqual([]);
  });

  test('wasm and webgpu run under a CSP with no unsafe-eval', async () => {
    const { page, backend } = await sweepOn(open, { csp: "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'" });
    expect(backend).toBe('wasm');
    expect(await page.evaluate(() => sir.sweepError(ordinate, { backend: 'webgpu' }))).toBeLessThan(1e-3);
  });

  test('auto falls to js where a CSP forbids WebAssembly, and wasm says why', async () => {
    const { page, backend, reason } = await sweepOn(open, { csp: "default-src 'self'" });
    expect([backend, reason]).toEqual(['js', expect.stringContaining('wasm-unsafe-eval')]);
    await expect(page.evaluate(() => sir.sweepError(ordinate, { backend: 'wasm' }))).rejects.toThrow(
      /wasm-unsafe-eval/,
    );
  });

  test('the engine runs on the calling thread where a CSP forbids workers', async () => {
    const csp = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'none'";
    const { page, backend, reason } = await sweepOn(open, { csp, isolated: true });
    expect([backend, reason]).toEqual(['wasm', expect.stringContaining('calling thread')]);
    expect(page.workers()).toEqual([]);
  });

  test.each([false, true])('a sweep gives the same bits on one thread as on three (isolated: %s)', async (isolated) => {
    const page = await open({ globals, isolated });
    const lastOn = (threads: number) =>
      page.evaluate(async (threads) => {
        ordinate.configure({ threads });
        const params = { beta: sir.betas(ordinate, 5001) };
        const run = await sir.sirModel(ordinate, 40_000).run({ params, record: { S: 'last' } });
        return run.S.toNested();
      }, threads);
    const alone = await lastOn(1);
    expect(page.workers()).toHaveLength(1);
    expect(await lastOn(3)).toEqual(alone);
    await eventually(() => page.workers().length).toBe(3);
  });

  test('the page keeps drawing during a long run', async () => {
    const page = await open({ globals });
    const frames = await page.evaluate(async () => {
      const controller = new AbortController();
      let frames = 0;
      const count = () => (++frames < 10 ? requestAnimationFrame(count) : controller.abort());
      const onProgress = () => frames === 0 && count();
      const options = { members: 4096, steps: 1e8, signal: controller.signal, onProgress };
      return sir.sweepError(ordinate, options).catch((error) => error instanceof ordinate.AbortError && frames);
    });
    expect(frames).toBe(10);
  });
});

describe('with no adapter', () => {
  const open = useBrowser({ webgpu: false });

  test('auto falls back to wasm, and webgpu says why', async () => {
    const { page, backend, reason } = await sweepOn(open, {});
    expect([backend, reason]).toEqual(['wasm', expect.stringContaining('no WebGPU adapter')]);
    await expect(page.evaluate(() => sir.sweepError(ordinate, { backend: 'webgpu' }))).rejects.toThrow(/adapter/);
  });
});
