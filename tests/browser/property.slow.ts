import { expect, test } from 'vitest';
import { useBrowser } from '../support/browser.ts';

// For a longer search: ORDINATE_RUNS=2000 ORDINATE_SEED=7 npx vitest run --mode slow tests/browser/property
const runs = Number(process.env.ORDINATE_RUNS ?? 80);
const seed = Number(process.env.ORDINATE_SEED ?? 1);

const open = useBrowser();

test('webgpu agrees with js on random expressions', { timeout: 2000 * runs }, async () => {
  const page = await open({
    globals: { ordinate: '/ordinate/index.js', property: '/source/tests/property/expressions.ts' },
  });
  const dispatches = await page.evaluate(
    async (settings) => {
      await property.holdToReference(ordinate, settings);
      return (await ordinate.stats()).dispatches;
    },
    { backend: 'webgpu', runs, seed },
  );
  expect(dispatches).toBeGreaterThan(runs / 4);
});
