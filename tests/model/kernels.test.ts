import {
  array,
  boxKernel,
  compressedKernel,
  convolve,
  exponentialKernel,
  factorizedKernel,
  kernel,
  model,
  sequence,
  timeAxis,
} from 'ordinate';
import { describe, expect, test } from 'vitest';
import { expectClose, steps, times, valuesOf } from './helpers.ts';

const dt = 0.3;
const time = steps(12, dt);
const signal = times(13, (k) => Math.sin(k) + 2);
const data = array(signal, [time]);

const filter = (K, x = { data }, params = {}) =>
  model({ time, params, kernels: { K }, histories: { x, y: { update: 'convolve(x, K)' } } });
const filtered = async (...args) => (await filter(...args).run()).y;

/** The definition: `weight` takes the lag, and `before` a negative index. */
const summed = (weight, before = () => 0) =>
  times(13, (k) =>
    times(2000, (i) => i + 1).reduce((sum, j) => sum + dt * weight(j) * (signal[k - j] ?? before(k - j)), 0),
  );

describe('shapes', () => {
  test.each([
    [0, 1],
    [0.9, 3],
    [0.75, 3],
    [0.1, 1],
  ])('an exponential with a delay of %d starts at the lag %d', async (delay, first) => {
    const expected = summed((j) => (j >= first ? 2 * Math.exp(-(j * dt - delay) / 0.8) : 0));
    expectClose(await filtered(exponentialKernel({ height: 2, decay: 0.8, delay })), expected);
  });

  test('memory includes its end, within a millionth of a step', async () => {
    const decaying = await filtered(exponentialKernel({ decay: 1, memory: 0.9 }));
    expectClose(
      decaying,
      summed((j) => (j <= 3 ? Math.exp(-j * dt) : 0)),
    );
    const general = await filtered(kernel('a * s', { memory: 0.9 }), { data }, { a: 3 });
    expectClose(
      general,
      summed((j) => (j <= 3 ? 3 * j * dt : 0)),
    );
    expect(valuesOf(await filtered(kernel('1 / s', { memory: 0.2 })))).toEqual(times(13, () => 0));
  });

  test('a box includes its start and not its stop', async () => {
    expectClose(
      await filtered(boxKernel({ height: 5, start: 0.6, stop: 1.5 })),
      summed((j) => (j >= 2 && j < 5 ? 5 : 0)),
    );
  });

  test('kernels add', async () => {
    const sum = exponentialKernel({ decay: 1 }).add(boxKernel({ stop: 0.7 }));
    expectClose(
      await filtered(sum),
      summed((j) => Math.exp(-j * dt) + (j < 3 ? 1 : 0)),
    );
  });

  test('height and decay may be arrays or formulas, and be swept', async () => {
    const K = exponentialKernel({ height: array([1, 2], ['pop=a,b']), decay: '2 * tau' });
    const { y } = await filter(K, { data }, { tau: 1 }).run({ params: { tau: array([0.2, 3], ['run=u,v']) } });
    expect(y.axes.names).toEqual(['time', 'pop', 'run']);
    expectClose(
      y.sel('b', 'v'),
      summed((j) => 2 * Math.exp((-j * dt) / 6)),
    );
  });

  test('an exponential keeps no window, however long its decay, and stays accurate in float32', async () => {
    const m = filter(exponentialKernel({ decay: 1e7 }), { init: 0, update: '1' });
    const sim = await m.start({ dtype: 'float32' });
    expect(sim.history('x').time.padLeft).toBe(1);
    expectClose(await sim.at('y', { index: 12 }), [11 * dt], 1e-6);
  });

  test.each([
    [() => kernel('s'), /memory/],
    [() => kernel('s +', { memory: 1 }), /column/],
    [() => exponentialKernel({ decay: -1 }), /decay of a kernel is a positive/],
    [() => exponentialKernel({ decay: 1, delay: 'd' }), /delay of a kernel is a number/],
    [() => exponentialKernel({ decy: 1 }), /Did you mean 'decay'/],
    [() => boxKernel({ stop: 1 }).add(2), /takes a kernel/],
    [() => filter(kernel('s * tau', { memory: 1 })), /'tau' is unknown/],
    [() => filter(kernel('t', { memory: 1 })), /'K'.*A kernel depends/],
    [() => filter(kernel('s', { memory: 1e12 })), /limit/],
    [() => filter(boxKernel({ stop: 1 }), { update: 'K + 1' }), /convolve\(x, K\)/],
    [() => filter(boxKernel({ stop: 1 }), { update: 'convolve(y, 2)' }), /a history and a kernel/],
  ])('bad input %#', (build, message) => {
    expect(build).toThrow(message);
  });
});

describe.each([
  [
    'an exponential',
    exponentialKernel({ decay: 0.5, delay: 0.6 }),
    (j) => (j >= 2 ? Math.exp(-(j * dt - 0.6) / 0.5) : 0),
  ],
  ['a general kernel', kernel('s', { memory: 1.8 }), (j) => (j <= 6 ? j * dt : 0)],
])('left of the origin, %s sees', (_, K, weight) => {
  test.each([
    ['0 where nothing is defined', {}, () => 0],
    ['a constant past', { past: 3 }, () => 3],
    ['a formula in t', { past: 'cos(t)' }, (k) => Math.cos(k * dt)],
    [
      'an array, then 0',
      { past: array([5, 6, 7], [timeAxis({ start: -0.9, stop: -0.3, step: dt })]) },
      (k) => (k >= -3 ? 8 + k : 0),
    ],
  ])('%s', async (_, fields, before) => {
    expectClose(await filtered(K, { data, ...fields }), summed(weight, before));
  });

  test('init, where there is no past', async () => {
    expectClose(
      await filtered(K, { init: signal[0], update: 'sin(k) + 2' }),
      summed(weight, () => signal[0]),
    );
  });
});

describe('convolve', () => {
  const K = exponentialKernel({ decay: 1 });

  test('makes no cycle, and is an export for functions', async () => {
    const run = (update) => model({ time, kernels: { K }, histories: { x: { past: 0, update } } }).run();
    const { x } = await run('1 + convolve(x, K)');
    expectClose(valuesOf(x).slice(0, 2), [1, 1 + dt * Math.exp(-dt)]);
    expectClose((await run(({ x, K }) => convolve(x, K).add(1))).x, x);
    expectClose((await run(({ x }) => convolve(x, K).add(1))).x, x);
  });

  test("is still NumPy's on two arrays", () => {
    expect(valuesOf(convolve(array([1, 2]), array([1, 1])))).toEqual([1, 3, 2]);
  });

  test('has no factor dt on a spike train', async () => {
    expectClose(
      await filtered(K, { kind: 'spiketrain', data }),
      summed((j) => Math.exp(-j * dt) / dt),
    );
  });

  test("gives sinn's weights when the kernel is shifted by a step", async () => {
    const shifted = exponentialKernel({ decay: 1, delay: dt, memory: 6.9 + dt });
    expectClose(
      await filtered(shifted),
      summed((j) => Math.exp(-(j - 1) * dt)),
    );
  });
});

describe.each([
  ['exponential', (height) => exponentialKernel({ height, decay: 'tau' })],
  ['box', (height) => boxKernel({ height, stop: 1 })],
])('matrix kernels (%s)', (_, shaped) => {
  const x = { past: '1 + t', update: ({ t }) => t.add(sequence('src=0..2')).sin() };
  const out = array(
    [
      [1, 2],
      [3, -1],
    ],
    ['dst=a,b', 'mode=u,v'],
  );
  const into = array(
    [
      [1, 0.5],
      [2, 1],
      [-1, 3],
    ],
    ['src=0..2', 'mode=u,v'],
  );
  const full = out.mul(into).sum('mode');
  const params = { tau: array([0.5, 2], ['run=p,q']) };
  const run = async (K, update = 'convolve(x, K)') =>
    (await model({ time, params: { tau: 1 }, kernels: { K }, histories: { x, y: { update } } }).run({ params })).y;

  test('a factorized and a compressed kernel equal the full one', async () => {
    const expected = await run(shaped(full), "sum(convolve(x, K), 'src')");
    expect(expected.axes.names.slice(0, 2)).toEqual(['time', 'dst']);
    expectClose(await run(factorizedKernel(shaped(1), { out: full })), expected);
    expectClose(await run(compressedKernel(shaped(1), { into, out })), expected);
  });

  test.each([{}, { past: 1 }, { past: '1 + 0 * t' }])(
    'a compressed kernel sums the whole of the past %j',
    async (past) => {
      const ones = array([1, 1], ['pop=a,b']);
      const K = compressedKernel(exponentialKernel({ decay: 2 }), { into: ones, out: 1 });
      const y = await filtered(K, { init: ones, update: 'x[k-1]', ...past });
      expectClose(
        y,
        times(13, () => (2 * dt) / Math.expm1(dt / 2)),
        1e-9,
      );
    },
  );

  test('a derivative gains no axis that a factorized kernel sums over', async () => {
    const out = array(
      [
        [1, 2],
        [0.5, -1],
      ],
      ['pop=a,b', 'mode=u,v'],
    );
    const histories = {
      x: { init: 1, derivative: 'convolve(y, K) - x' },
      y: { init: 1, update: 'convolve(z, K)' },
      z: { init: array([1, 2], ['pop=a,b']), update: 'z[k-1]' },
    };
    const K = factorizedKernel(boxKernel({ stop: 1.5 }), { out });
    expect((await model({ time: steps(2), kernels: { K }, histories }).run()).x.axes.names).toEqual(['time', 'pop']);
  });

  test('a chain of compressed kernels equals the same with its axes declared', async () => {
    const modes = sequence('pop=a,b').add(sequence('mode=u,v', { initial: 1 }));
    const K = compressedKernel(exponentialKernel({ decay: 2 }), { into: modes, out: modes });
    const lastOf = async (declared) => {
      const histories = {
        x: { init: array([1, 2], ['pop=a,b']), update: 'x[k-1]' },
        y: { init: 1, update: 'y[k-1] + convolve(x, K)', ...declared },
        z: { init: 1, update: 'z[k-1] + convolve(y, K)', ...declared },
      };
      return (await model({ time: steps(3), kernels: { K }, histories }).run({ record: { z: 'last' } })).z;
    };
    const z = await lastOf({});
    expect(z.axes.names).toEqual(['pop']);
    expectClose(z, await lastOf({ axes: ['pop=a,b'] }));
  });

  test('a history keeps an axis that feedback gives it only while it lacks it', async () => {
    const K = factorizedKernel(boxKernel({ stop: 1.5 }), { out: array([1, 2], ['pop=a,b']) });
    const histories = { x: { init: 1, derivative: 'convolve(x, K)' } };
    const run = await model({ time: steps(1), kernels: { K }, histories }).run({ record: { x: 'last' } });
    expect(run.x.toNested()).toEqual([4, 4]);
  });

  test('a history that feeds back through a compressed kernel gains none of its inner axes', async () => {
    const modes = array(
      [
        [1, 2],
        [0.5, -1],
      ],
      ['pop=a,b', 'mode=u,v'],
    );
    const K = compressedKernel(boxKernel({ stop: 1.5 }), { into: modes, out: modes });
    const x = { init: array([1, 2], ['pop=a,b']), update: 'x[k-1] + convolve(x, K)' };
    const run = await model({ time: steps(1), kernels: { K }, histories: { x } }).run({ record: { x: 'last' } });
    expect(run.x.toNested()).toEqual([3, 3]);
  });
});
