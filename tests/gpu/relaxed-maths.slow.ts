import { beforeAll, describe, expect, test } from 'vitest';
import { parseProgram, toCall } from '../../engine/graph/index.ts';
import { testDivision } from '../compiler/webgpu-division.ts';
import * as kit from '../compiler/webgpu-page.ts';
import { testFloatOps, testIntegerOps } from '../graph/ops-suite.ts';
import { installMockAdapter } from './mock-adapter.ts';
import { compilerWith } from './relaxed-maths.ts';

function useDriver(mode: 'relaxed' | 'fast') {
  const compile = compilerWith(mode);
  const opened = {} as Awaited<ReturnType<typeof kit.open>>;
  beforeAll(async () => {
    installMockAdapter({ compile });
    Object.assign(opened, await kit.open({ isSoftware: false }));
  });
  return opened;
}

describe('where sums are regrouped, and division is by a reciprocal', () => {
  const driver = useDriver('relaxed');
  const engine = (op, dtype, columns) => kit.applyOn(driver.backend, op, dtype, columns);
  testFloatOps(engine, 'float32', { onGpu: true, losesSignOfZero: true });
  testIntegerOps(engine, 'int32');
  testDivision(engine);

  test('log1p(0) is 0', async () => expect(await engine('log1p', 'float32', [[0]])).toEqual([0]));

  test('uniform and normal draws are those of js', async () => {
    expect(await kit.differences(driver.backend, kit.noise())).toEqual([]);
  });
});

describe('where NaN is assumed away', () => {
  const driver = useDriver('fast');

  test('the probe finds out, and comparisons are refused', () => {
    expect(driver.found.honoursNaN).toBe(false);
    const program = parseProgram(toCall(kit.GRAPHS['masks and casts']('float32')).text);
    expect(driver.backend.refusal(program)).toMatch(/compares/);
  });
});
