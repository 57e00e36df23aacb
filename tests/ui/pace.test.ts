import { expect, test } from 'vitest';
import { Pace } from '../../engine/ui/simulation/pace.ts';

/** The steps of the last frames of a run, on a machine with these costs in milliseconds. */
function settledSteps({ compiling = 0, overhead = 0, perStep = 0 }) {
  const pace = new Pace();
  const taken: number[] = [];
  let now = 0;
  pace.start(now);
  while (taken.length < 60) {
    now += 16;
    const steps = pace.stepsAt(now, 1e9, { stepsPerFrame: undefined, maxRate: undefined });
    const startedAt = now;
    now += overhead + steps * perStep + (taken.includes(steps) ? 0 : compiling);
    pace.note(steps, startedAt, now);
    taken.push(steps);
  }
  return taken.slice(-10);
}

test('a model whose calls are dear and whose steps are cheap takes many steps a frame', () => {
  expect(Math.min(...settledSteps({ compiling: 500, overhead: 30, perStep: 0.1 }))).toBe(256);
});

test('a model whose steps are dear takes few', () => {
  expect(Math.max(...settledSteps({ perStep: 100 }))).toBeLessThanOrEqual(2);
});
