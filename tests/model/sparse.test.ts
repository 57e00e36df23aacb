import { describe, expect, test } from 'vitest';
import * as o from '../../engine/index.ts';

const AXES = ['pre=0..11', 'cell=0..11'];
const wave = (axes, seed = 1) => o.ndtest(axes).mul(7.3).add(seed).sin();
const weights = (seed) => o.where(wave(AXES, seed).gt(0.6), wave(AXES, 2), 0);
const time = o.timeAxis({ stop: 12, step: 1 });
const start = wave('cell=0..11').absolute();

const spiking = (W) =>
  o.model({
    time,
    params: { W, drive: 0.3, gain: 0.5 },
    histories: {
      v: {
        init: start,
        update: "(v[k-1] > 1 ? 0 : v[k-1] + drive) + sum(gain * W * rename(v[k-1] > 1, { cell: 'pre' }), 'pre')",
      },
    },
  });

const rates = (W) =>
  o.model({
    time,
    method: 'rk4',
    params: { W, gain: 0.5 },
    histories: {
      v: {
        init: start,
        derivative: ({ v, W, gain }) => W.mul(v.tanh().rename('cell', 'pre')).sum('pre').mul(gain).sub(v),
      },
    },
  });

async function expectAlike(use: (W) => Promise<o.LabelledArray>, digits = 10) {
  const [got, wanted] = [await use(o.sparse(weights(1))), await use(weights(1))];
  expect(got.axes.equals(wanted.axes)).toBe(true);
  expect(got.dtype).toBe(wanted.dtype);
  expect(Array.from(await got.data())).toEqual(
    Array.from(await wanted.data(), (x: number) => expect.closeTo(x, digits)),
  );
}

describe.each(['js', 'wasm'] as const)('on %s, a sparse param gives what a dense one does', (backend) => {
  const gain = o.array([0.2, 0.5, 0.9], 'run=0..2');

  test.each([spiking, rates])('in a run, a sweep and float32: %#', async (make) => {
    await expectAlike(async (W) => (await make(W).run({ backend })).v);
    await expectAlike(async (W) => (await make(W).run({ backend, params: { gain } })).v);
    await expectAlike(async (W) => (await make(W).run({ backend, dtype: 'float32' })).v, 4);
  });

  test('when a call overrides it with other connections, sparse or dense', async () => {
    const model = spiking(o.sparse(weights(5)));
    await model.run({ backend });
    await expectAlike(async (W) => (await model.run({ backend, params: { W } })).v);
  });

  test('when it is changed in a simulation', async () => {
    await expectAlike(async (W) => {
      const simulation = await spiking(o.sparse(weights(5))).start({ backend });
      await simulation.advance({ steps: 5 });
      await simulation.setParams({ W }, { clear: false });
      await simulation.advance({ steps: 5 });
      return simulation.read('v');
    });
  });

  test('in a gradient', async () => {
    await expectAlike(
      async (W) => (await rates(W).gradient({ cost: ({ v }) => v.mul(v).sum(), wrt: ['gain'], backend })).grad.gain,
    );
  });
});

test('a model of 100,000 cells is never dense, and its JSON stays sparse', async () => {
  const axes = ['pre=0..99999', 'cell=0..99999'];
  const ring = o.model({
    time: o.timeAxis({ stop: 2, step: 1 }),
    params: { W: o.sparse([2, 3], { pre: [1, 99_999], cell: [99_999, 5] }, axes) },
    histories: { v: { axes: [axes[1]], init: 1, update: "sum(W * rename(v[k-1], { cell: 'pre' }), 'pre')" } },
  });
  const gain = o.array([1, 2], 'run=0..1');
  for (const model of [ring, o.modelFromJSON(JSON.stringify(ring))]) {
    const { v } = await model.run({ record: { v: 'last' }, init: { v: gain }, backend: 'wasm' });
    expect(Array.from(await v.sel({ cell: 5 }).data())).toEqual([6, 12]);
  }
});
