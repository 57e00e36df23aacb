import { describe, expect, test } from 'vitest';
import { createWasmBackend } from '../../engine/backends/wasm/index.ts';
import { differences, newCounters } from './compare.ts';
import { GRAPHS } from './graphs.ts';

const counters = newCounters();
const backend = createWasmBackend({ counters, threads: 1, spawnThread: () => Promise.reject() });

describe.each(['float32', 'float64'])('wasm agrees with js in %s', (dtype) => {
  test.each(Object.keys(GRAPHS))('%s', async (name) => {
    expect(await differences(backend, GRAPHS[name](dtype))).toEqual([]);
    expect(counters.deviceBytes).toBe(0);
  });
});
