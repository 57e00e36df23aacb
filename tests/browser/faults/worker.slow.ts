import { describe, expect, test } from 'vitest';
import { useBrowser } from '../../support/browser.ts';
import { eventually } from '../pages.ts';

const open = useBrowser();

/** A page that lists the workers it starts, in `workers`. */
async function watchedPage(isolated = false) {
  const page = await open({
    isolated,
    globals: { ordinate: '/ordinate/index.js', sir: '/source/tests/support/sir.js' },
  });
  await page.evaluate(() => {
    globalThis.workers = [];
    globalThis.Worker = class extends Worker {
      constructor(...args) {
        super(...args);
        workers.push(this);
      }
    };
  });
  return page;
}

describe.each([false, true])('isolated: %s', (isolated) => {
  test('a call outlives a worker that is ended under it', async () => {
    const page = await watchedPage(isolated);
    const [error, engines] = await page.evaluate(async () => {
      let ended: number | undefined;
      const onProgress = () => {
        if (ended) return;
        ended = workers.length;
        workers[0].terminate();
      };
      return [
        await sir.sweepError(ordinate, { members: 2048, steps: 1e5, dtype: 'float64', onProgress }),
        workers.length - ended,
      ];
    });
    expect(error).toBeLessThan(1e-6);
    expect(engines).toBeGreaterThan(0);
    expect(page.errors).toEqual([]);
  });

  test('200 overlapping computes and three simulations give the right results', async () => {
    const page = await watchedPage(isolated);
    const [sums, errors] = await page.evaluate(() => {
      const backends = ['wasm', 'webgpu', 'js'];
      const ones = ordinate.array(new Float32Array(20_000).fill(1), [20_000]);
      const sumOf = async (_, i) =>
        (
          await ones
            .mul(i)
            .sum()
            .compute({ backend: backends[i % 3] })
        ).item();
      const sweeps = backends.map((backend) => sir.sweepError(ordinate, { backend, members: 1024 }));
      return Promise.all([Promise.all(Array.from({ length: 200 }, sumOf)), Promise.all(sweeps)]);
    });
    expect(sums).toEqual(Array.from({ length: 200 }, (_, i) => 20_000 * i));
    expect(Math.max(...errors)).toBeLessThan(1e-3);
  });
});

test.each([
  ['crashes', () => reportError(new Error('crash'))],
  ['closes itself', () => close()],
])('the next call works after the worker %s', async (_, fault) => {
  const page = await watchedPage();
  await page.evaluate(async () => {
    globalThis.computed = await ordinate.ndtest(1e5).add(1).compute();
    globalThis.persisted = await ordinate.ndtest(1e5).add(1).persist();
  });
  const [worker] = page.workers();
  // The page sets the fault off, since a worker that ends may take with it the answer to a call of the test's own.
  await worker.evaluate(`void (new BroadcastChannel('fault').onmessage = ${fault})`);
  let isClosed = false;
  worker.on('close', () => (isClosed = true));
  await page.evaluate(() => new BroadcastChannel('fault').postMessage(null));
  await eventually(() => isClosed).toBe(true);
  expect(await page.evaluate(async () => (await computed.max().data())[0])).toBe(1e5);
  await expect(page.evaluate(() => persisted.data())).rejects.toThrow(/persist/);
});

test.each(['wasm', 'webgpu', 'js'])(
  'an abort on %s rejects before the next task, and the simulation goes on',
  async (backend) => {
    const page = await watchedPage();
    const [outcome, error] = await page.evaluate(async (backend) => {
      const options = { backend, params: { beta: sir.betas(ordinate, 256) }, dtype: 'float32', record: { S: 'last' } };
      const sim = await sir.sirModel(ordinate, 1e9).start(options);
      await sim.advance({ steps: 100 });
      const controller = new AbortController();
      const { promise: nextTask, resolve } = Promise.withResolvers();
      const onProgress = () => {
        controller.abort();
        setTimeout(resolve, 0, 'still running');
      };
      const aborted = sim.advance({ steps: 9e8, signal: controller.signal, onProgress }).catch((error) => error.name);
      const outcome = await Promise.race([aborted, nextTask]);
      await sim.advance({ steps: 300 });
      return [outcome, sir.errorOf(await (await sim.read('S')).data())];
    }, backend);
    expect(outcome).toBe('AbortError');
    expect(error).toBeLessThan(1e-3);
  },
);

test('changing a typed array after passing it to array() changes nothing', async () => {
  const page = await watchedPage();
  const sums = await page.evaluate(async () => {
    const values = new Float32Array(1e5).fill(1);
    const sum = ordinate.array(values, [1e5]).sum();
    const pending = sum.data({ backend: 'wasm' });
    values.fill(7);
    return [(await pending)[0], (await sum.data({ backend: 'webgpu' }))[0], values.length];
  });
  expect(sums).toEqual([1e5, 1e5, 1e5]);
});
