import { beforeAll, describe, expect, test } from 'vitest';
import { testFloatOps, testIntegerOps } from '../graph/ops-suite.ts';
import { useBrowser } from '../support/browser.ts';

const open = useBrowser();
let page: Awaited<ReturnType<typeof open>>;
beforeAll(async () => {
  page = await open({ globals: { kit: '/source/tests/compiler/webgpu-page.ts' } });
  await page.evaluate(async () => void Object.assign(globalThis, await kit.open()));
});

const webgpu = (op, dtype, columns) =>
  page.evaluate(
    async ([op, dtype, columns]) => {
      const { allocate, data, map } = kit.graph;
      const operands = columns.map((column) =>
        data(
          allocate(dtype, column.length).map((_, i) => column[i]),
          [column.length],
          dtype,
        ),
      );
      return [...(await kit.runOn(backend, [map(op, ...operands)]))[0]];
    },
    [op, dtype, columns],
  );

describe('operations on webgpu', () => {
  testFloatOps(webgpu, 'float32', { onGpu: true });
  testIntegerOps(webgpu, 'int32');
});

test('the raw bits of noise, and uniform and normal draws, are those of js', async () => {
  const differences = await page.evaluate(() => {
    const { draw, elementNumbers, randomBits, randomKey } = kit.graph;
    const [key, elements] = [randomKey(2 ** 40 + 5, -3), elementNumbers([1001])];
    const draws = ['uniform', 'normal'].map((law) => draw(law, key, elements, [], 'float32'));
    return kit.differences(backend, [...randomBits(key, elements), ...draws]);
  });
  expect(differences).toEqual([]);
});
