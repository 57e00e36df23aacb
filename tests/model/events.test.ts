import { array, axis, delay, ModelError, model, modelFromJSON, quantity, sequence, slice, timeAxis } from 'ordinate';
import { describe, expect, test } from 'vitest';
import { expectClose, steps, valuesOf } from './helpers.ts';

const stops = (...list) => axis('time', list);
const failureOf = (promise) => promise.then(() => expect.fail('It ran.')).catch((error) => error);

describe('what a solver sees between stops', () => {
  const time = stops(0, 1, 3, 4);
  const ramp = array([0, 2, 2, 6], [time]);

  test('formulas at any time, inputs and params on a line, and everything else held', async () => {
    const integrals = Object.fromEntries(
      ['formula', 'input', 'p', 'held', 'count', 'k'].map((name) => [`of_${name}`, { init: 0, derivative: name }]),
    );
    const histories = {
      formula: { init: 5, update: '2 * t' },
      input: { data: ramp },
      held: { data: ramp, between: 'hold' },
      count: { init: 1, update: 'count[k-1] + dt' },
      ...integrals,
    };
    const run = await model({ time, method: 'adaptive', params: { p: ramp }, histories }).run();
    const ends = Object.keys(integrals).map((name) => run.get(name).sel(4).item());
    expectClose(ends, [16, 9, 9, 6, 9, 4], 1e-9);
    expect(valuesOf(run.count)).toEqual([1, 2, 4, 5]);
  });

  test('a model may have no derivative, and a history with an init alone keeps it', async () => {
    const histories = {
      volume: { init: 2 },
      amount: { init: '3 * volume' },
      level: { update: 'amount[k] / volume[k] + t' },
    };
    expect(valuesOf((await model({ time, method: 'stiff', histories }).run()).level)).toEqual([3, 4, 6, 7]);
    expect(valuesOf((await model({ time, method: 'stiff', histories: { x: { update: 't' } } }).run()).x)).toEqual([
      0, 1, 3, 4,
    ]);
  });

  test('delay takes a formula, an input, and a lag for each element', async () => {
    const m = model({
      time: stops(0, 1, 2),
      method: 'adaptive',
      params: { tau: array([0.5, 3], ['cell=a,b']) },
      histories: {
        clock: { init: 0, past: 't', derivative: 1 },
        twice: { update: 'clock[k] + t' },
        input: { data: sequence(stops(0, 1, 2)), past: 7 },
        x: { init: 0, derivative: ({ twice, tau }) => delay(twice, tau) },
        y: { init: 0, derivative: 'delay(input, 1)' },
      },
    });
    const { x, y } = await m.run({ record: { x: 'last', y: 'last' }, backend: 'wasm' });
    expectClose([...valuesOf(x), y.item()], [2, -8, 7.5], 1e-5);
  });
});

describe('events', () => {
  test('fire element by element, and a sweep equals separate runs', async () => {
    const cells = model({
      time: steps(40, 0.25),
      method: 'rk4',
      params: { drive: array([1.5, 3], ['cell=a,b']), top: 1 },
      histories: { v: { init: 0, derivative: 'drive - v' }, spikes: { init: 0 }, other: { update: 't' } },
      events: { fire: { when: ({ v, top }) => v.gt(top), set: { v: 0, spikes: 'spikes + 1' } } },
    });
    const swept = await cells.run({ params: { top: array([1, 1.4], ['run=p,q']) }, backend: 'wasm' });
    expect([swept.spikes.axes.names, swept.other.axes.names]).toEqual([['time', 'cell', 'run'], ['time']]);
    expect(valuesOf(swept.spikes.sel(10).sel('p'))).toEqual(
      [1.5, 3].map((drive) => Math.floor(10 / Math.log(drive / (drive - 1)))),
    );
    expectClose(swept.v.sel('q'), (await cells.run({ params: { top: 1.4 }, backend: 'wasm' })).v, 1e-9);
  });

  test("a stop at an event's time shows the state after it, though the two are rounded apart", async () => {
    const events = { a: { at: [0, 0.9], set: { n: 'n + 1' } }, b: { every: 0.6, start: 0.3, set: { n: 'n + 10' } } };
    const { n } = await model({ time: steps(5, 0.3), histories: { n: { init: 0 } }, events }).run();
    expect(valuesOf(n)).toEqual([1, 11, 11, 22, 22, 32]);
  });

  test('times may have units, also through JSON', async () => {
    const events = { e: { at: [quantity(1500, 'ms')], set: { x: 't' } } };
    const m = model({ time: timeAxis({ stop: 2, step: 1, unit: 's' }), histories: { x: { init: 0 } }, events });
    expect(valuesOf((await modelFromJSON(JSON.stringify(m)).run()).x)).toEqual([0, 0, 1.5]);
  });

  test('each firing has its own draws', async () => {
    const events = { kick: { every: 0.25, start: 0.25, set: { x: 'x + normal()' } } };
    const m = model({ time: stops(0, 2), histories: { x: { init: 0 } }, events });
    const { x } = await m.run({ trials: 4000, seed: 1, record: { x: 'last' }, backend: 'wasm' });
    expect(x.var().item() / 8).toBeCloseTo(1, 1);
  });

  test('noise is the same with events as without, and its crossings fire', async () => {
    const plain = model({ time: steps(60, 0.1), histories: { x: { init: 0, derivative: '-x', noise: 1 } } });
    const watched = plain.extend({
      histories: { n: { init: 0 } },
      events: { up: { when: 'x > 0.2', set: { n: 'n + 1' } } },
    });
    const [{ x }, run] = [await plain.run({ seed: 2 }), await watched.run({ seed: 2, backend: 'wasm' })];
    // A crossing cuts Euler's step in two, so the runs are the same only up to the first.
    const first = valuesOf(x).findIndex((value) => value > 0.2);
    expectClose(valuesOf(run.x).slice(0, first), valuesOf(x).slice(0, first), 1e-9);
    const crossings = valuesOf(run.x).filter((value, i, all) => i > 0 && value > 0.2 && all[i - 1] <= 0.2).length;
    expect([crossings > 0, run.n.sel(6).item()]).toEqual([true, crossings]);
  });

  test('submodels bring their events, reactions and method', async () => {
    const part = model({
      time: stops(0, 1, 3),
      method: 'adaptive',
      params: { rate: 1 },
      histories: { x: { init: 0 } },
      reactions: { decay: { rate: 'rate * x', change: { x: -1 } } },
      events: { dose: { at: 2, set: { x: 1 } } },
    });
    const run = await model({ submodels: { a: part, b: part } }).run({ params: { 'b.rate': 2 } });
    expectClose([run['a.x'].sel(3).item(), run['b.x'].sel(3).item()], [Math.exp(-1), Math.exp(-2)], 1e-5);
  });
});

describe('reactions', () => {
  test.each(['rk4', 'gillespie'])('an axis that the rate and the change share is summed, under %s', async (method) => {
    const m = model({
      time: steps(20, 0.05),
      method,
      params: { uptake: array([0.5, 1.5], ['kind=a,b']), each: array([-1, -1], ['kind=a,b']) },
      histories: { food: { init: 4000 }, eaten: { init: 0 } },
      reactions: { eat: { rate: 'uptake * food', change: { food: 'each', eaten: 1 } } },
    });
    const { food, eaten } = await m.run({ seed: 1, record: { food: 'last', eaten: 'last' }, backend: 'wasm' });
    expect([food.ndim, eaten.axes.names]).toEqual([0, ['kind']]);
    expectClose(food.add(eaten.sum()), [4000], 1e-9);
    expectClose(
      eaten,
      [1000, 3000].map((share) => share * (1 - Math.exp(-2))),
      method === 'rk4' ? 1e-5 : 0.1,
    );
  });
});

describe('a simulation with a solver', () => {
  const decay = model({
    time: steps(4),
    method: 'adaptive',
    rtol: 1e-9,
    params: { rate: 0.1 },
    histories: { x: { init: 1, derivative: '-rate * x' } },
  });

  test('starts afresh from an assigned state or new params, though its last step passed the stop', async () => {
    const sim = await decay.start({ backend: 'wasm' });
    await sim.advance({ steps: 1 });
    await sim.assign('x', 2);
    await sim.advance({ steps: 1 });
    sim.setParams({ rate: 1 }, { clear: false });
    await sim.advance({ steps: 2 });
    expectClose(await sim.read('x'), [1, 2, ...[0.1, 1.1, 2.1].map((e) => 2 * Math.exp(-e))], 1e-7);
  });

  test('goes back with clear, and fires no event twice', async () => {
    const m = decay.extend({ events: { dose: { every: 1.5, set: { x: 'x + 1' } } } });
    const sim = await m.start({ backend: 'wasm' });
    await sim.advance({ to: 4 });
    sim.clear({ after: 2 });
    await sim.advance({ to: 4 });
    expectClose(await sim.read('x'), (await m.run({ backend: 'wasm' })).x, 1e-7);
  });

  test('may be fed an input after its start', async () => {
    const fed = decay.extend({ histories: { u: {}, x: { init: 0, derivative: 'u' } } });
    await expect(fed.run()).rejects.toThrow(/'u' has no update/);
    const sim = await fed.start();
    sim.history('u').set({ index: slice(0, 3) }, 2);
    await sim.advance({ steps: 2 });
    expectClose(await sim.read('x'), [0, 2, 4], 1e-9);
  });

  test('has a stationary state, at any rate', async () => {
    const histories = { a: { init: 3 }, b: { init: 0 } };
    const reactions = {
      on: { rate: '1e-7 * a', change: { a: -1, b: 1 } },
      off: { rate: '2e-7 * b', change: { a: 1, b: -1 } },
    };
    const { a, b } = await model({ time: stops(0, 1, 5), method: 'stiff', histories, reactions }).stationary();
    expectClose([a.item(), b.item()], [2, 1], 1e-9);
  });
});

describe('failures name the place, the time and the member', () => {
  const cases = array([1, -1], ['case=fine,bad']);
  const run = (spec, options) =>
    failureOf(
      model({ time: stops(0, 2), method: 'adaptive', params: { p: 1 }, ...spec }).run({
        params: { p: cases },
        backend: 'wasm',
        ...options,
      }),
    );
  const x = { init: 1 };

  test.each([
    [{ histories: { x: { init: 1, derivative: '-p * x ** 2' } } }, { history: 'x', time: expect.closeTo(1, 3) }],
    [{ histories: { x: { init: 1, derivative: '-delay(x, p)' } } }, { history: 'x', time: 0 }],
    [
      { histories: { x }, events: { tick: { every: 'p', set: { x: 0 } } } },
      { event: 'tick', time: 0 },
    ],
    [
      { method: 'gillespie', histories: { x }, reactions: { leak: { rate: 'p', change: { x: 1 } } } },
      { reaction: 'leak', time: 0 },
    ],
  ])('%#', async (spec, expected) => {
    const error = await run(spec);
    expect(error).toBeInstanceOf(ModelError);
    expect({ ...error }).toMatchObject({ ...expected, member: { case: 'bad' } });
    expect(error.message).toMatch(
      new RegExp(`'${Object.values(expected)[0]}'.* at time .*for case 'bad'.*1 of 2 members`),
    );
  });

  test('a failed advance changes nothing', async () => {
    const sim = await model({
      time: steps(3, 0.4),
      method: 'adaptive',
      histories: { x: { init: 1, derivative: 'x ** 2' } },
    }).start({ backend: 'wasm' });
    await expect(sim.advance({ steps: 3 })).rejects.toThrow(/'x'/);
    await sim.advance({ steps: 2 });
    expectClose(sim.current('x'), [5], 1e-4);
  });

  test('a tolerance finer than the dtype is refused', async () => {
    const error = await run({ histories: { x: { init: 1, derivative: '-x' } } }, { rtol: 1e-9, dtype: 'float32' });
    expect(error.message).toMatch(/rtol 1e-9 is finer than float32/);
  });
});

test.each([
  [{ events: { e: { at: 1, set: { y: 1 } } } }, /'set' of the event 'e'.*no history 'y'/],
  [{ reactions: { r: { rate: 1, change: { xx: 1 } } } }, /'change' of the reaction 'r'.*Did you mean 'x'/],
  [{ events: { e: { at: 1, set: { u: 1 } } } }, /'u' has its values from its update/],
  [{ params: { a: 1 }, events: { e: { at: 1, set: { a: 2 } } } }, /'a' is a param.*a history with an init/],
  [{ events: { e: { when: 'x - 0.5', set: { x: 1 } } } }, /'when' of the event 'e'.*write a > b/],
  [{ events: { e: { at: 'x', set: { x: 1 } } } }, /'at' of the event 'e'.*params alone/s],
  [{ events: { e: { at: 1, every: 2, set: {} } } }, /event 'e'.*exactly one of/],
  [{ events: { e: { every: 0, set: {} } } }, /positive period/],
  [{ events: { e: { when: 'normal() > 1', set: { x: 1 } } } }, /no draws/],
  [{ method: 'stiff', histories: { x: { init: 0, derivative: 1, noise: 1 } } }, /'euler', 'heun', 'rk4', not 'stiff'/],
  [{ method: 'gillespie', histories: { x: { init: 0, derivative: 1 } } }, /reactions and events alone/],
  [
    {
      histories: { x: { init: 0, method: 'gillespie' }, y: { init: 0, method: 'stiff' } },
      reactions: { r: { rate: 1, change: { x: 1, y: 1 } } },
    },
    /can't be mixed/,
  ],
  [{ method: 'stiff', histories: { x: { derivative: 1 } } }, /needs an init/],
  [{ histories: { x: { init: 0, derivative: 'delay(n, 1)' }, n: { update: 'k' } } }, /'n' is known at the stops alone/],
  [{ histories: { x: { update: 'delay(t, 1)' } } }, /x\[k-lag\]/],
  [{ time: stops(0, 1, 3) }, /'adaptive', 'stiff' or 'gillespie'.*evenly spaced/],
  [{ rtol: -1 }, /rtol is a number that is not negative/],
])('%j is refused', (spec, message) => {
  expect(() => model({ time: steps(2), histories: { x: { init: 0 }, u: { update: 1 } }, ...spec })).toThrow(message);
});
