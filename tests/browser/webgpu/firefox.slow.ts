// A second implementation: naga and wgpu, on Mesa's lavapipe.
import { describe, expect, test } from 'vitest';
import { useFirefox } from './firefox.ts';
import {
  HARDWARE,
  MODEL_TOPICS,
  testCases,
  testGraphs,
  testLongLoops,
  testOperations,
  testRandomLoops,
  testSolvers,
  useBackend,
} from './suites.ts';

const open = useFirefox();

describe('tuned for hardware', () => {
  const page = useBackend(open, HARDWARE);
  testGraphs(page);
  testLongLoops(page);
  testRandomLoops(page, 5);
  testOperations(page);
});

describe('models, tuned for hardware', () => testCases(open, 'webgpu', { topics: MODEL_TOPICS, asHardware: true }));

describe('solvers, tuned for hardware', () =>
  testSolvers(open, ['a sweep of a stiff system', 'a delay, with fixed steps'], { asHardware: true }));

test('a default sum, which skips NaN, runs on the GPU in the worker', async () => {
  const page = await open();
  const total = await page.evaluate(async () => {
    const values = new Float32Array(10_000).fill(2).fill(Number.NaN, -1);
    return (await ordinate.array(values, [values.length]).sum().data({ backend: 'webgpu' }))[0];
  });
  expect(total).toBe(19_998);
});
