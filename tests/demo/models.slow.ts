import { expect, test } from 'vitest';
import { relativeError } from '../../demo/benchmark/check.ts';
import { EVERYDAY } from '../../demo/benchmark/everyday/index.ts';
import { brush, grayScott, PATTERNS } from '../../demo/gray-scott/model.ts';
import { where } from '../../engine/index.ts';

test.each(Object.entries(EVERYDAY))('the everyday workload %s gives what its loop gives', async (_, workload) => {
  const { ours, plain } = workload.setUp();
  expect(relativeError(await (await ours()).data(), plain())).toBeLessThanOrEqual(workload.tolerance ?? 1e-6);
});

test.each(Object.entries(PATTERNS))('under %s, the drops and a long stroke both live on', async (_, params) => {
  const field = await grayScott.start({ params, dtype: 'float32', backend: 'wasm', record: {} });
  // The upper half keeps its drops, and the lower has the stroke alone.
  const stroke = brush({ x: 60, y: 128 }, { x: 450, y: 128 });
  await field.assign('u', (u) => where(stroke, 0.5, u.set({ y: ':256' }, 1)));
  await field.assign('v', (v) => where(stroke, 0.25, v.set({ y: ':256' }, 0)));
  await field.advance({ steps: 1500 });
  for (const y of ['90:166', '346:422']) {
    const [alive] = await field.current('v').sel({ x: '150:360', y }).gt(0.1).mean().data();
    expect(alive, y).toBeGreaterThan(0.05);
  }
});
