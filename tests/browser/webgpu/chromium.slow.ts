import { describe, expect, test } from 'vitest';
import { GRAPHS } from '../../compiler/graphs.ts';
import { WHILE_GRAPHS } from '../../compiler/webgpu-graphs.ts';
import { useBrowser } from '../../support/browser.ts';
import {
  ALL_GRAPHS,
  HARDWARE,
  testGraphs,
  testLongLoops,
  testOperations,
  testRandomLoops,
  testSolvers,
  useBackend,
} from './suites.ts';

const SCANS_AND_SORTS = /^scans$|^sorts (in|along)|many places/;

const open = useBrowser();

describe('tuned for software', () => {
  const page = useBackend(open);
  testGraphs(page, Object.keys({ ...GRAPHS, ...WHILE_GRAPHS }));
  testLongLoops(page);
  testRandomLoops(page, 10);
  testOperations(page);
});

describe('tuned for hardware', () => {
  const page = useBackend(open, HARDWARE);
  test('the probe finds subgroups', async () =>
    expect(await page.evaluate(() => found.subgroupSize)).toBeGreaterThan(1));
  // SwiftShader takes seconds over each shader of a scan or a sort, so Firefox has the other graphs of those.
  testGraphs(
    page,
    ALL_GRAPHS.filter((name) => !SCANS_AND_SORTS.test(name)),
  );
  testOperations(page);
});

describe('tuned for hardware, with few bindings and workgroups', () => {
  const limits = { maxStorageBuffersPerShaderStage: 3, maxComputeWorkgroupsPerDimension: 4 };
  const page = useBackend(open, { ...HARDWARE, limits });
  testGraphs(page, [
    'many inputs',
    'gathers',
    'a loop with many states',
    'a delay in a field',
    'rows, several to a group',
  ]);
  testRandomLoops(page, 10);
});

describe('with arrays that pass one binding', () => {
  const page = useBackend(open, { ...HARDWARE, limits: { maxStorageBufferBindingSize: 10_000 } });
  testGraphs(page, ['a variance', 'a large network', 'a total in chunks', 'arrays of many pages']);
});

describe('solvers, tuned for software', () => testSolvers(open, ['a delay, with adaptive steps']));

describe('solvers, tuned for hardware', () => testSolvers(open, ['a stiff line of cells'], { asHardware: true }));
