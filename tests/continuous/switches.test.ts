import { array, model, timeAxis } from 'ordinate';
import { describe, expect, test } from 'vitest';
import { ADAPTIVE, BALL, equations, expectNear, heightOfBall, stops, valuesOf } from './problems.ts';

describe.each(ADAPTIVE)('%s', (method) => {
  test('locates every kind of jump in a derivative', async () => {
    const cases = {
      pulse: ['t >= 50 & t < 50.01 ? 100 : 0', 1],
      daily: ['t % 24 < 0.001 ? 1000 : 0', 5],
      crests: ['sin(t) > 0.9999 ? 1 : 0', 16 * 2 * Math.acos(0.9999)],
      notch: ['(t - 70) ** 2 < 1e-6 ? 500 : 0', 1],
      ramp: ['maximum(0, 1 - 100 * abs(t - 33))', 0.01],
      stairs: ['floor(t / 10)', 450],
      filling: ['filling < 3 ? 1 : 0.01', 3.97],
      rooted: ['t < 4 ? sqrt(4 - t) : 0', 16 / 3],
    };
    const rules = Object.entries(cases).map(([name, [derivative]]) => [name, [0, derivative]]);
    const histories = equations(Object.fromEntries(rules));
    const run = await model({
      time: timeAxis({ stop: 100, step: method === 'stiff' ? 100 : 10 }),
      method,
      rtol: 1e-9,
      atol: 1e-14,
      histories,
    }).run();
    const found = Object.keys(cases).map((name) => run[name].isel(-1).item());
    expectNear(
      found,
      Object.values(cases).map(([, area]) => area),
      1e-7,
    );
  });

  test('slides along a switch that points both ways', async () => {
    const histories = equations({ x: [0, 'x > 1 ? -1 : 1'] });
    expectNear((await model({ time: stops(0, 1.01), method, rtol: 1e-4, histories }).run()).x.isel(-1), 1, 1e-3);
  });
});

describe.each([...ADAPTIVE, 'rk4'])('events under %s', (method) => {
  const time = timeAxis({ stop: 12, step: 0.25 });
  const ball = model({ time, method, ...BALL });

  test('bounce a ball, which each member does in its own time', async () => {
    const drops = [10, 11, 40];
    const { y } = await ball.run({ params: { drop: array(drops, ['run=0..2']) } });
    for (const [run, drop] of drops.entries()) {
      expectNear(
        y.isel({ run }),
        time.labels.map((t) => heightOfBall(t, { ...BALL.params, drop })),
        1e-9,
      );
    }
  });

  test.each([0.7, 0.3, 0.05])(
    'refuse a ball that bounces without end, at %d, and never let it through',
    async (bounce) => {
      const error = await ball.run({ params: { bounce } }).catch((thrown) => thrown);
      expect(error.message).toMatch(/'floor' fires without end/);
      expectNear(error.time, (Math.sqrt(20 / 9.81) * (1 + bounce)) / (1 - bounce), 1e-9);
    },
  );

  test('fire in the order written, and a stop shows what they leave', async () => {
    const digit = (value) => ({ log: `10 * log + ${value}` });
    const events = {
      first: { at: 0.3, set: digit(1) },
      second: { when: 'log == 1', set: digit(2) },
      third: { every: 0.1, start: 0.1 + 0.2, set: digit(3) },
      fourth: { when: 't > 0.4', set: digit(4) },
      twice: { at: [0.45, -1, 0.45], set: digit(5) },
    };
    const spec = { time: timeAxis({ stop: 1, step: 0.1 }), method, histories: { log: { init: 0 } }, events };
    expect(valuesOf((await model(spec).run()).log).slice(0, 6)).toEqual([0, 0, 0, 123, 1233, 12334553]);
  });
});

test('a condition that holds only for a moment within a step is seen', async () => {
  const histories = { x: { init: 0, derivative: '1' }, count: { init: 0 } };
  const count = { count: 'count + 1' };
  const events = { window: { when: 'x > 7 & x < 7.0001', set: count }, instant: { when: 't == 60', set: count } };
  const run = await model({ time: stops(0, 100), method: 'adaptive', histories, events }).run();
  expect(valuesOf(run.count)).toEqual([0, 2]);
});

test('a comparison of an input is located between the stops', async () => {
  const time = stops(0, 1, 3);
  const histories = { u: { data: array([0, 2, 0], [time]) }, x: { init: 0, derivative: 'u > 1 ? 1 : 0' } };
  expectNear((await model({ time, method: 'adaptive', histories }).run()).x, [0, 0.5, 1.5], 1e-12);
});

test('each element of an array fires by itself', async () => {
  const rate = array([1, 2.5, 0.2], ['cell=a,b,c']);
  const histories = { v: { init: rate.mul(0), derivative: "rate + 0 * sum(v, 'cell')" } };
  const events = { spike: { when: 'v >= 1', set: { v: '0' } } };
  const { v } = await model({ time: stops(0, 4.5), method: 'adaptive', params: { rate }, histories, events }).run();
  expectNear(v.isel({ time: -1 }), [0.5, 0.25, 0.9], 1e-12);
});

test('a simulation that has stepped past its stop takes a change from the stop on', async () => {
  const histories = equations({ x: [0, 'speed'] });
  const events = { wall: { when: 'x > 5', set: { x: '0' } }, push: { at: 7, set: { x: 'x + 0.5' } } };
  const spec = { time: timeAxis({ stop: 10, step: 1 }), method: 'adaptive', params: { speed: 1 }, histories, events };
  const simulation = await model(spec).start();
  await simulation.advance({ to: 4 });
  simulation.setParams({ speed: 0.1 }, { clear: false });
  await simulation.advance({ to: 8 });
  expectNear(simulation.current('x'), 4.9, 1e-12);
});
