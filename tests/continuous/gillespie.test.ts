import { describe, expect, test } from 'vitest';
import { array, axis, model } from '../../engine/index.ts';

const TRIALS = 4000;
const time = axis('time', [0, 0.5, 2]);
const exact = (spec) => model({ time, method: 'gillespie', ...spec });

/** Holds the counts at the last stop to a mean and a variance, within 4.5 standard errors. */
function expectMoments(history, mean, variance) {
  const last = history.sel({ time: 2 });
  expect(Math.abs(last.mean().item() - mean)).toBeLessThan(4.5 * Math.sqrt(variance / TRIALS));
  expect(Math.abs(last.var().item() / variance - 1)).toBeLessThan(4.5 * Math.sqrt((2 + 1 / variance) / TRIALS));
}

const arrivals = (rate, more = {}) =>
  exact({
    params: { size: 3 },
    histories: { n: { init: 0 } },
    reactions: { arrive: { rate, change: { n: 1 } } },
    ...more,
  });

describe.each(['float64', 'float32'])('in %s', (dtype) => {
  const options = { backend: 'wasm', dtype, trials: TRIALS, seed: 2 };

  test('competing reactions share the molecules by their rates', async () => {
    const run = await exact({
      histories: { a: { init: 40 }, b: { init: 0 }, c: { init: 0 } },
      reactions: {
        toB: { rate: '0.2 * a', change: { a: -1, b: 1 } },
        never: { rate: 0, change: { a: 1000 } },
        toC: { rate: '0.6 * a', change: { a: -1, c: 1 } },
      },
    }).run(options);
    const p = 0.25 * (1 - Math.exp(-1.6));
    expectMoments(run.b, 40 * p, 40 * p * (1 - p));
    expect(run.a.add(run.b).add(run.c).eq(40).all().item()).toBe(true);
  });

  test('each element of a rate is a reaction of its own', async () => {
    const { n } = await arrivals('size', { params: { size: array([1, 0, 6], 'patch=a,b,c') } }).run(options);
    expectMoments(n.sel('a'), 2, 2);
    expectMoments(n.sel('c'), 12, 12);
    expect(n.sel('b').max().item()).toBe(0);
  });

  test.each([
    ['size * t ** 2', 8],
    ['t > 1 & t < 1.25 ? 20 : 0', 5],
  ])('the rate %s gives its integral', async (rate, total) => {
    expectMoments((await arrivals(rate).run(options)).n, total, total);
  });

  test.each([{ at: 1.25 }, { when: 't >= 1.25' }])('the event %j comes between two reactions', async (trigger) => {
    const { n } = await arrivals('size', { events: { clear: { ...trigger, set: { n: 0 } } } }).run(options);
    expectMoments(n, 2.25, 2.25);
  });

  test('a condition on the state is seen after every reaction', async () => {
    const { n } = await arrivals(50, { events: { wrap: { when: 'n >= 3', set: { n: 0 } } } }).run(options);
    expect([n.min().item(), n.max().item()]).toEqual([0, 2]);
  });
});

test.each(['size', 'size + t'])(
  'with the rate %s, the backends agree and advancing gives the whole run',
  async (rate) => {
    const options = { trials: 5, seed: 7 };
    const whole = (await arrivals(rate).run({ ...options, backend: 'js' })).n;
    const simulation = await arrivals(rate).start({ ...options, backend: 'wasm' });
    await simulation.advance({ steps: 1 });
    await simulation.advance({ steps: 1 });
    expect((await simulation.read('n')).toNested()).toEqual(whole.toNested());
  },
);

test.each(['2.5 - n', '1 - t', 'sqrt(2.5 - n) * 20'])('the rate %s is named when it turns unsound', async (rate) => {
  await expect(arrivals(rate).run({ trials: 200, seed: 1 })).rejects.toThrow(/'arrive'.*trial/s);
});

test('an explosion runs into maxSteps', async () => {
  await expect(arrivals('(n + 1) ** 2 * 100').run({ maxSteps: 1000, seed: 1 })).rejects.toThrow('maxSteps');
});

test.each(['size', 'size + t'])('there is no gradient through the rate %s', async (rate) => {
  await expect(arrivals(rate).gradient({ wrt: ['size'], cost: ({ n }) => n.sum() })).rejects.toThrow('discrete draw');
});
