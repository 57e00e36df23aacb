import {
  array,
  axis,
  binomial,
  exponential,
  gamma,
  modelFromJSON,
  multinomial,
  negativeBinomial,
  normal,
  sequence,
  uniform,
} from 'ordinate';
import { describe, expect, test } from 'vitest';
import { expectClose, modelOf, times, valuesOf } from './helpers.ts';

const axes = [axis('trial=0..49')];
const walk = modelOf(
  { x: { axes, init: 0, update: 'x[k-1] + scale * normal()' } },
  { params: { scale: 1 }, count: 20 },
);

test('each draw that is written is its own stream, and one that is used twice is one', async () => {
  const { a, b, twice, apart } = await modelOf({
    a: { axes, update: 'uniform()' },
    b: { axes, update: 'uniform()' },
    twice: { axes, update: () => ((z) => z.sub(z))(normal()) },
    apart: { axes, update: () => uniform().sub(uniform()) },
  }).run({ seed: 1 });
  expect(new Set([...valuesOf(a), ...valuesOf(b)]).size).toBe(600);
  expect(valuesOf(a).every((value) => value >= 0 && value < 1)).toBe(true);
  expect(twice.eq(0).all().item()).toBe(true);
  expect(apart.eq(0).any().item()).toBe(false);
});

test('counts are whole, and bernoulli is 0 or 1', async () => {
  const { gate, alive } = await modelOf({
    gate: { axes, update: 'bernoulli(0.5)' },
    alive: { axes, init: 30, update: ({ alive, k }) => binomial(alive.at(k.sub(1)), 0.8) },
  }).run({ seed: 2 });
  expect(new Set(valuesOf(gate))).toEqual(new Set([0, 1]));
  expect(valuesOf(alive).every(Number.isInteger)).toBe(true);
  expect(alive.diff('time').max().item()).toBeLessThanOrEqual(0);
});

test('init may draw', async () => {
  const { x } = await modelOf({ x: { axes, init: 'uniform()', update: 'x[k-2]' } }).run({ seed: 3 });
  expect(new Set(valuesOf(x)).size).toBe(50);
});

test('with no seed one is picked, and shown', async () => {
  const [first, second] = [await walk.start(), await walk.start()];
  expect(first.seed).not.toBe(second.seed);
  await first.advance({ to: 20 });
  expect(valuesOf(await first.read('x'))).toEqual(valuesOf((await walk.run({ seed: first.seed })).x));
});

test('the backends agree, and another history changes nothing', async () => {
  const { x } = await walk.run({ seed: 4, backend: 'js' });
  const wider = walk.extend({ histories: { a: { update: 'normal()' } } });
  expectClose((await wider.run({ seed: 4, backend: 'wasm' })).x, x);
});

test('reseed changes later steps only, and clear repeats the run', async () => {
  const sim = await walk.start({ seed: 5 });
  const whole = valuesOf((await walk.run({ seed: 5 })).x);
  await sim.advance({ to: 10 });
  sim.reseed(6);
  await sim.advance({ to: 20 });
  const same = valuesOf(await sim.read('x')).map((value, i) => value === whole[i]);
  expect(same).toEqual(times(21 * 50, (i) => i < 11 * 50));
  expect(sim.seed).toBe(6);

  sim.clear();
  sim.reseed(5);
  await sim.advance({ steps: 20 });
  expect(valuesOf(await sim.read('x'))).toEqual(whole);
});

test('the members of a sweep draw apart, and a shard has the draws of the whole', async () => {
  const params = { scale: sequence('run=0..6', { initial: 1, inc: 0 }).mul(array([1, 1], ['copy=a,b'])) };
  const options = { params, seed: 7, record: { x: 'last' } };
  const { x } = await walk.run(options);
  expect(new Set(valuesOf(x)).size).toBe(700);
  const labels = [];
  for (const index of [0, 1, 2]) {
    const part = (await walk.run({ ...options, shard: { index, count: 3 } })).x;
    labels.push(...part.axis('run').labels);
    expectClose(part, x.sel({ run: part.axis('run').labels }));
  }
  expect(labels).toEqual(x.axis('run').labels);
  expectClose((await walk.run({ ...options, shard: { index: 1, count: 2, axis: 'copy' } })).x, x.sel('b'));
  await expect(walk.run({ ...options, shard: { index: 0, count: 2, axis: 'trial' } })).rejects.toThrow(/'run', 'copy'/);
  await expect(walk.run({ ...options, shard: { index: 3, count: 3 } })).rejects.toThrow(/counts from 0/);
});

test('a draw outside an update, or with the wrong arguments, is refused', () => {
  expect(() => normal()).toThrow(/inside a model's update/);
  expect(() => modelOf({ x: { update: 'poisson()' } })).toThrow(/poisson\(rate\)/);
  expect(() => modelOf({ x: { past: 'normal()' } })).toThrow(/past of 'x'/);
});

describe('trials and independent members', () => {
  const m = modelOf(
    { e: { update: 'normal()' }, x: { update: 'b + e[k]' }, n: { update: 'b' } },
    { params: { b: 1 }, count: 0 },
  );
  const b = array([1, 1, 1], ['run=p,q,r']);
  const distinct = (values) => new Set(valuesOf(values)).size;

  test('trials reach what draws, and members share what does not depend on their params', async () => {
    const { e, x, n } = await m.run({ params: { b }, trials: 4, seed: 1 });
    expect([e, x, n].map(({ axes }) => axes.names.slice(1))).toEqual([['trial'], ['run', 'trial'], ['run']]);
    expect(distinct(x)).toBe(4);
    const part = await m.run({ params: { b }, trials: 4, seed: 1, shard: { index: 1, count: 2, axis: 'trial' } });
    expect(part.x.equals(x.sel({ trial: [2, 3] }))).toBe(true);
    await expect(m.run({ params: { b: b.rename('run', 'trial') }, trials: 3 })).rejects.toThrow(/have one/);
  });

  test('independent members draw apart, as those of a posterior do', async () => {
    expect(distinct((await m.run({ params: { b }, trials: 4, independent: true })).x)).toBe(12);
    const posterior = array(
      [
        [1, 1],
        [1, 1],
      ],
      ['chain=0..1', 'draw=0..1'],
    );
    expect(distinct((await m.run({ params: { b: posterior } })).x)).toBe(4);
    expect(distinct((await m.run({ params: { b: posterior }, independent: false })).x)).toBe(1);
  });

  test('the further laws are the same in functions as in formulas, and have their means', async () => {
    const p = array([0.25, 0.75], ['to=a,b']);
    const formulas = [
      'gamma(3, 2)',
      'exponential(4)',
      'negativeBinomial(5, 2)',
      "multinomial(8, p, 'to')",
      'uniform({ like: p })',
    ];
    const functions = [
      () => gamma(3, 2),
      () => exponential(4),
      () => negativeBinomial(5, 2),
      ({ p }) => multinomial(8, p, 'to'),
      ({ p }) => uniform({ like: p }),
    ];
    const [written, traced] = [formulas, functions].map((rules) =>
      modelOf(Object.fromEntries(rules.map((update, i) => [`x${i}`, { update }])), { params: { p }, count: 0 }),
    );
    const options = { seed: 1, trials: 5 };
    expect((await modelFromJSON(JSON.stringify(traced)).run(options)).equals(await written.run(options))).toBe(true);
    const lagged = written.extend({
      histories: Object.fromEntries(
        formulas.map((rule, i) => [`x${i}`, { init: 0, update: `0 * x${i}[k-1] + ${rule}` }]),
      ),
    });
    expectClose((await lagged.stationary()).values().flatMap(valuesOf), [1.5, 0.25, 5, 2, 6, 0.5, 0.5]);
  });
});

test('a derivative has its axes in the order that it gains them, which numbers its draws', async () => {
  const histories = { x: { init: 0, derivative: 'y + q', noise: 1 }, y: { init: 0, derivative: 'p' } };
  const params = { p: array([1, 2], ['pop=a,b']), q: array([1, 2, 3], ['g=e,f,h']) };
  const { x } = await modelOf(histories, { params }).run({ seed: 1 });
  expect(x.axes.names).toEqual(['time', 'g', 'pop']);
  expectClose(x.sel({ time: 1, g: 'f' }), [0.6688563779083845, 2.6094792763288823]);
});
