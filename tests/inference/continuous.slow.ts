import { describe, expect, test, vi } from 'vitest';
import { array, axis, logDensity, model, priors, timeAxis, where } from '../../engine/index.ts';
import { itemsOf } from './support.ts';

vi.spyOn(console, 'warn').mockImplementation(() => {});

const near = (value, digits = 5) => expect.closeTo(value, digits);

describe.each(['adaptive', 'stiff'])('with method: %s', (method) => {
  test('a fit finds the time of a repeated dose', async () => {
    const drug = model({
      time: axis('time', [0, 0.25, 1, 2, 6, 12.5, 24]),
      method,
      params: { ka: 1.5, ke: 0.1, wait: 0.1 },
      histories: { gut: { init: 0, derivative: '-ka * gut' }, blood: { init: 0, derivative: 'ka * gut - ke * blood' } },
      events: { pill: { every: 12, start: 'wait', set: { gut: 'gut + 100' } } },
    });
    const afterDose = (age) => (age > 0 ? 125 * (Math.exp(-0.2 * age) - Math.exp(-age)) : 0);
    const observed = array(
      drug.time.labels.map((t) => afterDose(t - 0.15) + afterDose(t - 12.15)),
      [drug.time],
    );
    const found = await drug.fit({ residuals: ({ blood }) => blood.sub(observed) });
    expect([found.converged, itemsOf(found.params)]).toEqual([true, { ka: near(1), ke: near(0.2), wait: near(0.15) }]);
  });

  test('a fit finds a delay', async () => {
    const echo = model({
      time: axis('time', [0, 1, 1.5, 2]),
      method,
      params: { tau: 1 },
      histories: { x: { init: 1, past: 1, derivative: '-delay(x, tau)' } },
    });
    const observed = array(
      echo.time.labels.map((t) => 1 - t + Math.max(0, t - 1.2) ** 2 / 2),
      [echo.time],
    );
    const found = await echo.fit({ cost: ({ x }) => x.sub(observed).pow(2).sum() });
    expect([found.converged, found.params.tau.item()]).toEqual([true, near(1.2, 4)]);
  });
});

test('a posterior passes through an event that the state sets off', async () => {
  const tank = model({
    time: axis('time', [0, 1.5]),
    method: 'adaptive',
    params: { brim: 1 },
    histories: { level: { init: 0, derivative: '1' } },
    events: { spill: { when: 'level > brim', set: { level: '0' } } },
  });
  const { brim } = await tank.sample({
    logLikelihood: ({ level }) => logDensity.normal(0.4, level.sel(1.5), 0.02),
    priors: { brim: priors.uniform(0.8, 1.4) },
    warmup: 100,
    draws: 200,
    seed: 1,
  });
  expect([brim.mean().item(), brim.std().item()]).toEqual([near(1.1, 2), near(0.02, 2)]);
});

describe('where the solver fails', () => {
  const burst = model({
    time: timeAxis({ stop: 2, step: 0.5 }),
    method: 'adaptive',
    params: { a: 1 },
    histories: { x: { init: 1, derivative: 'a * x * x' } },
  });
  const cost = ({ x }) => x.sum();

  test.each([
    () => burst.gradient({ cost }),
    () => burst.fit({ cost }),
    () => burst.run({ summaries: { total: cost } }),
  ])('a call says why (%#)', (call) =>
    expect(call()).rejects.toThrow(/step for the history 'x' shrank to nothing at time 1/),
  );

  test('a fit keeps away', async () => {
    const found = await burst.fit({ params: { a: 0.1 }, residuals: ({ x }) => x.sel(2).sub(50) });
    expect([found.converged, found.params.a.item()]).toEqual([true, near(0.49)]);
  });
});

test('a filter gives the likelihood of exact reactions', async () => {
  const deaths = model({
    time: timeAxis({ stop: 4, step: 1 }),
    method: 'gillespie',
    params: { rate: 0.5 },
    histories: { n: { init: 10 } },
    reactions: { die: { rate: 'rate * n', change: { n: -1 } } },
  });
  const { logLikelihood } = await deaths.filter({
    observed: { seen: array([6, 4, 1], [axis('time', [1, 2, 4])]) },
    observe: ({ seen, n }) => where(seen.eq(n), 0, -Infinity),
    particles: 50_000,
    seed: 1,
  });
  const survival = array([0.5, 0.5, 1].map((hazard) => Math.exp(-hazard)));
  expect(logLikelihood.item()).toBeCloseTo(
    logDensity
      .binomial(array([6, 4, 1]), array([10, 6, 4]), survival)
      .sum()
      .item(),
    1,
  );
});
