import { expect, test } from 'vitest';
import { createWasmBackend } from '../../engine/backends/wasm/index.ts';
import { differences, newCounters } from './compare.ts';
import { randomLoop } from './random-loops.ts';

const backend = createWasmBackend({ counters: newCounters(), threads: 1, spawnThread: () => Promise.reject() });

// For a longer search: ORDINATE_RUNS=5000 npx vitest run --mode slow tests/compiler/loops
const runs = Number(process.env.ORDINATE_RUNS ?? 200);

test.each([
  ['float32', false],
  ['float64', false],
  ['float64', true],
])('wasm agrees with js on random loops in %s (nested: %s)', { timeout: 1000 * runs }, async (dtype, isNested) => {
  for (let seed = 101; seed <= 100 + runs; seed++) {
    expect.soft(await differences(backend, randomLoop(seed, dtype, isNested)), `seed ${seed}`).toEqual([]);
  }
});
