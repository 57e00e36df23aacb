import { expect } from 'vitest';
import { array, axis, calc, model, timeAxis } from '../../engine/index.ts';
import { systemOf } from '../../engine/model/model.ts';
import { sourceOf } from '../../engine/model/unroll.ts';

/** A run that is not evaluated, as inference sees it. */
export const unroll = (subject, { dtype }, free = {}) =>
  sourceOf(systemOf(subject)).subjectOf({ dtype, seed: 0 }).unroll(free);

export const sir = model({
  time: timeAxis({ start: 0, stop: 30, step: 1 }),
  params: { beta: 0.6, gamma: 0.2, i0: 0.01, lag: 2 },
  histories: {
    S: { init: '1 - i0', update: 'S[k-1] - dt * beta * S[k-1] * I[k-1]' },
    I: { init: 'i0', update: 'I[k-1] + dt * (beta * S[k-1] - gamma) * I[k-1]' },
    reported: { init: 0, update: 'I[k-lag]' },
  },
});

export const squaredErrorFrom =
  (observed) =>
  ({ I }) =>
    calc`sum((${I} - ${observed}) ** 2)`;

/** A straight line through time, for which least squares and posteriors have closed forms. */
export const line = model({
  time: timeAxis({ start: 0, stop: 4, step: 1 }),
  params: { intercept: 1, slope: 1 },
  histories: { y: { init: 'intercept', update: 'y[k-1] + slope' } },
});

export const points = array([1.1, 2.9, 5.2, 6.8, 9.1], [axis('time=0..4')]);

export const itemsOf = (arrays) => Object.fromEntries(Object.entries(arrays).map(([name, x]) => [name, x.toNested()]));

/** The mean and the standard deviation, each within a tenth or so of the latter. */
export function expectMoments(draws, mean, deviation) {
  expect(Math.abs(draws.mean().item() - mean) / deviation).toBeLessThan(0.12);
  expect(Math.abs(draws.std().item() / deviation - 1)).toBeLessThan(0.12);
}
