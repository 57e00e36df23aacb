import { arrayFromJSON, session } from 'ordinate';
import { describe, test } from 'vitest';
import { useBrowser } from '../support/browser.ts';
import { checkSweep, FUNCTIONS, RULES } from './sweep-property.ts';

const formulas = Object.values(RULES).flat();

// Rules are fused with their neighbours, so each seed deals them into other models.
test.each([1, 2, 3])('a sweep of every operation equals separate runs, on wasm with the seed %i', async (seed) => {
  for (let hand = 0; hand < seed; hand++) {
    const dealt = [...formulas, ...FUNCTIONS].filter((_, at) => at % seed === hand);
    await checkSweep(dealt, 10 * seed + hand);
  }
});

describe('on webgpu', () => {
  const open = useBrowser({ webgpu: true });

  test('a sweep of every operation equals separate runs', async () => {
    const page = await open();
    const runSweep = async (subject, options) => {
      const stored = await page.evaluate(
        async (text) => {
          const { subject, params, ...rest } = JSON.parse(text);
          const arrays = Object.entries(params).map(([name, json]) => [name, ordinate.arrayFromJSON(json)]);
          const run = await ordinate
            .modelFromJSON(subject)
            .run({ ...rest, params: Object.fromEntries(arrays), backend: 'webgpu' });
          return JSON.stringify(run.items());
        },
        JSON.stringify({ subject, ...options }),
      );
      return session(JSON.parse(stored).map(([name, json]) => [name, arrayFromJSON(json)]));
    };
    const oneOfEach = Object.values(RULES).map(
      (spellings) => spellings.find((rule) => rule.includes('-1')) ?? spellings[0],
    );
    await checkSweep(oneOfEach, 4, { runSweep, dtype: 'float32' });
  });
});
