import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import type { Backend } from '../../engine/backends/backend.ts';
import { createJsBackend } from '../../engine/backends/js/index.ts';
import { ArgumentError, BackendError, DeviceLostError, warn } from '../../engine/errors/index.ts';
import { invariant, map } from '../../engine/graph/index.ts';
import { configure, defaultFloat, explain, read } from '../../engine/runtime/index.ts';
import { BACKENDS } from '../../engine/runtime/server/backends.ts';
import { ramp } from './graphs.ts';

afterEach(() => {
  vi.restoreAllMocks();
  configure({ worker: undefined, dtype: undefined, warnings: undefined });
});

/** A new engine on this thread, whose `wasm` is the reference backend with some methods replaced. */
function rig(changesFor: (device: number) => Partial<Backend>) {
  configure({ worker: false });
  let started = 0;
  return vi.spyOn(BACKENDS.wasm, 'start').mockImplementation(({ counters }) => ({
    ...createJsBackend(counters),
    name: 'wasm',
    ...changesFor(started++),
  }));
}

const work = (n = 1) => map('add', ramp(), n);
const throwing = (error: Error) => () => {
  throw error;
};

test('a failed compile rejects its call alone, and is tried again by the next', async () => {
  const unhandled = vi.fn();
  process.on('unhandledRejection', unhandled);
  onTestFinished(() => void process.off('unhandledRejection', unhandled));
  const compile = vi.fn(() => Promise.reject(new BackendError('no room for the code')));
  rig(() => ({ compile }));
  for (const _ of [1, 2]) await expect(read(work(), { backend: 'wasm' })).rejects.toThrow('no room');
  await new Promise((resolve) => setTimeout(resolve));
  expect(compile).toHaveBeenCalledTimes(2);
  expect(unhandled).not.toHaveBeenCalled();
});

test.each([
  ['a refusal', { refusal: () => 'it has no such kernel' }, /no such kernel/],
  ['a failure of the device', { compile: throwing(new BackendError('the driver gave up')) }, /gave up/],
  ['memory that runs out', { upload: throwing(new RangeError('Array buffer allocation failed')) }, /allocation/],
  ["an engine's limit", { compile: throwing(new WebAssembly.CompileError('local count too large')) }, /too large/],
])('after %s, auto takes the next backend and says why', async (_, changes, why) => {
  rig(() => changes);
  expect((await read(work()))[2]).toBe(3);
  expect(await explain([work()])).toMatchObject({ backend: 'js', reason: expect.stringMatching(why) });
});

const broken = () => invariant(false, 'a rule');

test.each([
  ['a broken invariant in a compile', { compile: broken }],
  ['a broken invariant in a refusal', { refusal: broken }],
  ['a TypeError in a refusal', { refusal: throwing(new TypeError('x is undefined')) }],
  ['a TypeError in a run', { compile: async () => ({ kernels: () => [], run: throwing(new TypeError('x')) }) }],
  ['an invalid module', { compile: throwing(new WebAssembly.CompileError('expected i32, found f64')) }],
])('auto does not hide %s', async (_, changes) => {
  rig(() => changes);
  const error = await read(work()).catch((error) => error);
  expect(error.message).toMatch(/report this as a bug/);
  expect(error).not.toBeInstanceOf(BackendError);
});

/** Fails its compile a moment later, by when all overlapping calls are waiting on it. */
const lost = {
  compile: () => new Promise<never>((_, reject) => setTimeout(reject, 20, new DeviceLostError('The device was lost.'))),
};

test.each(['wasm', 'auto'] as const)('calls that overlap count one loss once (%s)', async (backend) => {
  const start = rig((device) => (device === 0 ? lost : {}));
  const results = await Promise.all([1, 2, 3, 4].map((n) => read(work(n), { backend })));
  expect(results.map((values) => values[0])).toEqual([1, 2, 3, 4]);
  expect(start).toHaveBeenCalledTimes(2);
  expect((await explain([work()])).backend).toBe('wasm');
});

test('work that loses two devices in a row is given up', async () => {
  const start = rig(() => lost);
  await expect(read(work(), { backend: 'wasm' })).rejects.toThrow(DeviceLostError);
  expect(start).toHaveBeenCalledTimes(2);
});

test('configure sets the default dtype and what becomes of warnings', () => {
  configure({ dtype: 'float32', warnings: 'throw' });
  expect(defaultFloat()).toBe('float32');
  expect(() => warn('careful')).toThrow(ArgumentError);
  expect(() => configure({ dtype: 'float23' } as never)).toThrow(/Did you mean 'float32'/);
  expect(() => configure({ flushSubnormals: 1 } as never)).toThrow(/true or false/);
  configure({ dtype: undefined });
  expect(defaultFloat()).toBe('float64');
});
