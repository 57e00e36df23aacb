import { test } from 'vitest';
import { checkSweep, FUNCTIONS, RULES } from './sweep-property.ts';

const rules = [...Object.values(RULES).flat(), ...FUNCTIONS];

// Rules are fused with their neighbours, so each seed deals them into other models.
test.each([2, 3, 4])('a sweep of every operation equals separate runs, with the seed %i', async (seed) => {
  for (let hand = 0; hand < seed; hand++) {
    const dealt = rules.filter((_, at) => at % seed === hand);
    await checkSweep(dealt, 'wasm', 10 * seed + hand);
  }
});
