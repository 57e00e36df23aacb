// One graph for each kind of kernel. The whole suites are in webgpu/*.slow.ts.
import { describe, expect, test } from 'vitest';
import { useBrowser } from '../support/browser.ts';
import { HARDWARE, testGraphs, useBackend } from './webgpu/suites.ts';

const open = useBrowser();

describe('tuned for software', () => testGraphs(useBackend(open), ['a broadcast chain', 'a sweep', 'a field']));

describe('tuned for hardware', () =>
  testGraphs(useBackend(open, HARDWARE), ['a variance', 'transposes', 'small matrix products', 'a sweep of networks']));

describe('webgpu refuses', () => {
  const page = useBackend(open, { limits: { maxStorageBufferBindingSize: 4096 }, findings: { honoursNaN: false } });
  const refusal = (name, dtype = 'float32') =>
    page.evaluate(
      ([name, dtype]) => backend.refusal(kit.graph.parseProgram(kit.graph.toCall(kit.GRAPHS[name](dtype)).text)),
      [name, dtype],
    );

  test('64-bit work, and a kernel that passes all its bindings together', async () => {
    expect(await refusal('views', 'float64')).toMatch(/float64/);
    expect(await refusal('scans')).toMatch(/don't fit.*8 buffers of 4096/);
    expect(await refusal('a field')).toBeUndefined();
  });

  test('work that compares floats or tests for NaN, on a device that fails the probe', async () => {
    expect(await refusal('reductions of everything')).toMatch(/NaN/);
    expect(await refusal('masks and casts')).toMatch(/compares/);
  });
});
