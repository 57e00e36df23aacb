import { AbortError, model, sequence, stats } from 'ordinate';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { expectClose, steps } from './helpers.ts';

const workers = [];
process.on('worker', (worker) => workers.push(worker));
const killWorkers = () => Promise.all(workers.splice(0).map((worker) => worker.terminate()));

// Checkpoints fall due by the clock, which stands still here unless a test moves it.
beforeEach(() => vi.useFakeTimers({ toFake: ['Date'] }));
afterEach(() => vi.useRealTimers());

const field = model({
  time: steps(40),
  params: { rate: 0.2 },
  histories: {
    u: { init: sequence('x=0..999').sin(), update: "u[k-1] + rate * (roll(u[k-2], 'x') - u[k-1]) + 0.01 * normal()" },
    peak: { update: 'max(u[k])' },
  },
});
const options = { backend: 'wasm', seed: 1, record: { u: 'last', peak: 'all' } };

async function downloadedBy(work) {
  const before = await stats();
  await work();
  return (await stats()).downloadedBytes - before.downloadedBytes;
}

test('a resident state is downloaded only to be read, or as a checkpoint', async () => {
  const sim = await field.start({ ...options, resident: true });
  await sim.advance({ steps: 10 });
  expect(await downloadedBy(() => sim.advance({ steps: 10 }).then(() => sim.read('peak')))).toBe(10 * 8);
  expect(() => sim.history('u').set({ index: 20 }, 0)).toThrow(/use assign/);
  vi.advanceTimersByTime(5000);
  expect(await downloadedBy(() => sim.advance({ steps: 20 }))).toBeGreaterThan(1000 * 8);

  const { u } = await field.run(options);
  expectClose([...(await sim.current('u').data())], u);
  expectClose(await sim.read('u'), u);
});

test.each([false, true])('a simulation outlives its worker (resident: %s)', async (resident) => {
  const [sim, unbroken] = [await field.start({ ...options, resident }), await field.start(options)];
  for (const [rate, edit] of [
    [0.3, (u) => u.neg()],
    [0.1, (u) => u],
  ]) {
    for (const each of [sim, unbroken]) {
      await each.assign('u', edit);
      await each.advance({ steps: 5 });
      each.setParams({ rate }, { clear: false });
      await each.advance({ steps: 5 });
    }
    await killWorkers();
  }
  await Promise.all([sim.advance({ to: 40 }), unbroken.advance({ to: 40 })]);
  for (const name of ['u', 'peak']) expectClose(await sim.read(name), await unbroken.read(name));
});

const adding = model({
  time: steps(200),
  params: { a: 1 },
  histories: { x: { init: 0, update: 'x[k-1] + a' }, e: { init: 0, update: 'e[k-1] + uniform()' } },
});

test('lost steps are taken again with the params and seed that each had, and an abort rolls nothing back', async () => {
  const lasting = { backend: 'wasm', seed: 1, record: { x: 'last', e: 'last' } };
  const [sim, unbroken] = [await adding.start({ ...lasting, resident: true }), await adding.start(lasting)];
  for (const each of [sim, unbroken]) {
    await each.advance({ steps: 100 });
    each.reseed(2);
    await each.advance({ steps: 20 });
    each.setParams({ a: 5 }, { clear: false });
  }
  await killWorkers();
  const controller = new AbortController();
  process.once('worker', () => controller.abort());
  await expect(sim.advance({ steps: 10, signal: controller.signal })).rejects.toThrow(AbortError);
  expect(sim.curIndex).toBe(120);
  await Promise.all([sim, unbroken].map((each) => each.advance({ steps: 10 })));
  expect((await sim.read('x')).item()).toBe(170);
  expectClose(await sim.read('e'), await unbroken.read('e'), 0);
});
