import type { Worker } from 'node:worker_threads';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { AbortError, ArgumentError, BackendError, DeviceLostError, LimitError } from '../../engine/errors/index.ts';
import { map, reduce } from '../../engine/graph/index.ts';
import {
  configure,
  dispose,
  evaluate,
  evaluateSync,
  explain,
  persist,
  read,
  stats,
} from '../../engine/runtime/index.ts';
import { counted, endless, ramp } from './graphs.ts';

const workers: Worker[] = [];
process.on('worker', (worker) => workers.push(worker));
const killWorkers = () => Promise.all(workers.splice(0).map((worker) => worker.terminate()));

afterEach(() => configure({ backend: undefined, worker: undefined, cacheBytes: undefined }));

test('tiny work stays on the calling thread, and other work starts one worker', async () => {
  expect([...(await read(map('add', ramp(3), 1)))]).toEqual([1, 2, 3]);
  expect(await explain([map('add', ramp(3), 1)])).toMatchObject({
    backend: 'js',
    reason: expect.stringMatching(/calling thread/),
  });
  expect(workers).toHaveLength(0);

  await Promise.all([1, 2].map((n) => read(map('add', ramp(), n), { backend: 'js' })));
  expect(workers).toHaveLength(1);
});

describe.each(['js', 'wasm'] as const)('on %s', (backend) => {
  test('evaluate gives each root, repeated or known already', async () => {
    const x = ramp();
    const doubled = map('mul', x, 2);
    const results = await evaluate([doubled, x, reduce('max', doubled, [0]), doubled], { backend });
    expect(results.map((node) => node.source.values?.at(-1))).toEqual([199_998, 99_999, 199_998, 199_998]);
    expect(results[1]).toBe(x);
    expect(results[0].source.values?.buffer).toBeInstanceOf(ArrayBuffer);
  });

  test('read gives values that the caller may change', async () => {
    const [x] = await evaluate([map('add', ramp(), 1)], { backend });
    (await read(x, { backend })).fill(0);
    expect((await read(map('neg', x), { backend }))[4]).toBe(-5);
    expect(x.source.values?.[4]).toBe(5);
  });

  test('a large input that overlapping jobs read reaches the device once, and again after it is evicted', async () => {
    const x = ramp(600_000);
    const greatest = async (n: number) => (await read(reduce('max', map('add', x, n), [0]), { backend }))[0];
    const before = await stats();
    expect(await Promise.all([1, 2, 3].map(greatest))).toEqual([600_000, 600_001, 600_002]);
    expect((await stats()).uploadedBytes - before.uploadedBytes).toBeLessThan(1.5 * 8 * 600_000);
    configure({ cacheBytes: 0 });
    await read(map('neg', ramp()), { backend });
    expect(await greatest(4)).toBe(600_003);
  });

  test('into is filled each time and never detached', async () => {
    const [x, into] = [ramp(), new Float64Array(100_000)];
    for (const n of [1, 2, 3]) {
      expect(await read(map('add', x, n), { backend, into })).toBe(into);
      expect(into[10]).toBe(10 + n);
    }
  });

  test('an error keeps its class across the worker', async () => {
    await expect(read(map('mul', ramp(100_000, 'int64'), 2 ** 50), { backend })).rejects.toThrow(LimitError);
  });

  test('progress rises to 1', async () => {
    const fractions: number[] = [];
    await read(counted(ramp(1000), backend === 'js' ? 2e4 : 1e6), { backend, onProgress: (f) => fractions.push(f) });
    expect(fractions.length).toBeGreaterThan(1);
    expect(fractions).toEqual([...new Set(fractions)].sort((a, b) => a - b));
    expect(fractions.at(-1)).toBe(1);
  });

  test('an abort stops the work in the worker, and other work runs meanwhile', async () => {
    const controller = new AbortController();
    const onProgress = vi.fn();
    const running = read(endless(), { backend, signal: controller.signal, onProgress });
    await vi.waitUntil(() => onProgress.mock.calls.length > 0, 10_000);
    expect((await read(map('add', ramp(), 1), { backend }))[0]).toBe(1);
    controller.abort('enough');
    await expect(running).rejects.toMatchObject({ constructor: AbortError, cause: 'enough' });

    // Were the loop still running, the worker would never be idle.
    const { performance } = workers[0];
    await expect
      .poll(async () => {
        const before = performance.eventLoopUtilization();
        await new Promise((resolve) => setTimeout(resolve, 50));
        return performance.eventLoopUtilization(before).utilization;
      })
      .toBeLessThan(0.2);
  });

  test('200 overlapping calls with no cache at all each get their own result', async () => {
    configure({ cacheBytes: 0 });
    const [shared, length] = [ramp(40_000), 40_000];
    const calls = Array.from({ length: 200 }, async (_, i) => {
      const [first] = await evaluate([map('add', shared, i)], { backend });
      return (await read(map('add', first, shared), { backend })).at(-1);
    });
    expect(await Promise.all(calls)).toEqual(calls.map((_, i) => 2 * (length - 1) + i));
  });

  test('persisted values are read by awaiting, until they are disposed of', async () => {
    const [kept] = await persist([map('add', ramp(3), 1)], { backend });
    expect(() => evaluateSync([map('neg', kept)])).toThrow(/await/);
    expect([...(await read(kept))]).toEqual([1, 2, 3]);
    expect([...(await read(map('neg', kept), { backend: backend === 'js' ? 'wasm' : 'js' }))]).toEqual([-1, -2, -3]);
    dispose(kept);
    await expect(read(kept)).rejects.toThrow(/disposed/);
  });
});

describe('when the worker dies', () => {
  test('a running call is retried', async () => {
    let deaths = 0;
    const onProgress = () => deaths++ === 0 && killWorkers();
    expect((await read(counted(ramp(1000), 2e4), { backend: 'js', onProgress }))[1]).toBe(20_001);
    expect(deaths).toBeGreaterThan(1);
  });

  test('a call that ends worker after worker rejects', async () => {
    await killWorkers();
    // Progress is only reported once it passes that of earlier attempts, so each worker gets further than the last.
    await expect(read(endless(), { backend: 'js', onProgress: killWorkers })).rejects.toThrow(DeviceLostError);
  });

  test('only persisted values are lost', async () => {
    const x = map('add', ramp(), 1);
    const [[computed], [persisted]] = await Promise.all([evaluate([x]), persist([x])]);
    await killWorkers();
    expect((await read(map('neg', computed)))[1]).toBe(-2);
    await expect(read(map('neg', persisted))).rejects.toMatchObject({
      constructor: DeviceLostError,
      message: expect.stringMatching(/persist/),
    });
  });
});

test.each([
  ['turned off', false],
  [
    'broken',
    () => {
      throw new Error('no workers today');
    },
  ],
] as const)('with workers %s the engine runs on the calling thread', async (_, worker) => {
  configure({ worker });
  const x = map('add', ramp(), 1);
  expect((await read(x)).at(-1)).toBe(100_000);
  expect((await explain([x])).reason).toMatch(worker ? /calling thread.*no workers today/ : /calling thread/);
});

test('a backend asked for by name says why it is absent', async () => {
  const failure = read(map('add', ramp(3, 'float32'), 1), { backend: 'webgpu' });
  await expect(failure).rejects.toMatchObject({
    constructor: BackendError,
    message: expect.stringMatching(/no WebGPU/),
  });
});

test('an error thrown by onProgress stops the call', async () => {
  const onProgress = () => {
    throw new TypeError('mine');
  };
  await expect(read(endless(), { onProgress })).rejects.toThrow(TypeError);
});

test('a signal that has fired already stops even tiny work', async () => {
  await expect(read(map('neg', ramp(3)), { signal: AbortSignal.abort() })).rejects.toThrow(AbortError);
});

test.each([
  [{ backend: 'wsam' }, /Did you mean 'wasm'/],
  [{ signal: true }, /AbortSignal/],
  [{ onProgress: 1 }, /function/],
])('the option %o is refused', async (options, message) => {
  await expect(read(ramp(3), options as never)).rejects.toMatchObject({
    constructor: ArgumentError,
    message: expect.stringMatching(message),
  });
});

test('configure refuses a wrong setting and applies none', async () => {
  expect(() => configure({ thread: 2 } as never)).toThrow(/Did you mean 'threads'/);
  expect(() => configure({ backend: 'webgpu', threads: 0 })).toThrow(ArgumentError);
  expect((await explain([map('neg', ramp(3))])).backend).toBe('js');
});
