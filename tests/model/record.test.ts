import { LimitError, sequence, stats } from 'ordinate';
import { describe, expect, test } from 'vitest';
import { nodeOf } from '../../engine/array/index.ts';
import { inOrder, sizeOf } from '../../engine/graph/index.ts';
import { Call } from '../../engine/model/lowering/call.ts';
import { recordedOf } from '../../engine/model/lowering/record.ts';
import { graphOfRun } from '../../engine/model/lowering/run.ts';
import { settle } from '../../engine/model/lowering/setting.ts';
import { systemOf } from '../../engine/model/model.ts';
import { counter, modelOf, sir, steps } from './helpers.ts';

describe('record', () => {
  test('a result holds what is recorded and nothing else', async () => {
    const m = modelOf({
      n: counter,
      a: { update: 'n[k]' },
      b: { update: 'n[k]' },
      input: { data: sequence(steps(5)) },
    });
    const run = await m.run({ record: { a: { every: 2 }, b: 'last', input: { every: 5 } } });
    expect(run.keys()).toEqual(['a', 'b', 'input']);
    expect(run.values().map((a) => a.toNested())).toEqual([[0, 2, 4], 5, [0, 5]]);
    expect(run.a.axis('time').labels).toEqual([0, 2, 4]);
  });

  test('a recording that would not fit is refused at once, with its size', async () => {
    const huge = sir.extend({ time: steps(1e6) });
    const params = { beta: sequence('run=0..9999') };
    await expect(huge.run({ params })).rejects.toThrow(/240 GB.*record/s);
    await expect((await huge.start({ params })).advance({ to: 1e6 })).rejects.toThrow(LimitError);
  });

  test("with 'last', memory is the same for 1e4 and 1e7 steps", async () => {
    const measured = async (count) => {
      const m = modelOf({ n: { init: 0, update: 'n[k-10] + 10' } }, { count });
      const record = { n: 'last' };
      const { arrays } = graphOfRun(new Call(settle(systemOf(m), {})), recordedOf(systemOf(m), record));
      const held = inOrder([nodeOf(arrays[0])]).reduce((sum, node) => sum + sizeOf(node.shape), 0);
      const before = await stats();
      expect((await m.run({ record, backend: 'wasm' })).n.item()).toBe(count);
      const after = await stats();
      return [held, after.uploadedBytes - before.uploadedBytes, after.downloadedBytes - before.downloadedBytes];
    };
    expect(await measured(1e7)).toEqual(await measured(1e4));
  });
});

describe("record: 'events'", () => {
  const spiking = (axes) =>
    modelOf({ spikes: { axes, update: 'bernoulli(0.02)' }, total: { update: 'sum(spikes[k])' } }, { count: 300 });

  test.each([[[]], [['cell=0..49']], [['cell=0..9', 'side=l,r']]])(
    'gives the values of all the stops, for the axes %j',
    async (axes) => {
      const whole = await spiking(axes).run({ seed: 1 });
      const { spikes, total } = await spiking(axes).run({ seed: 1, record: { spikes: 'events', total: 'last' } });
      expect([spikes.equals(whole.spikes), total.item()]).toEqual([true, whole.total.sel(300).item()]);
    },
  );

  test('holds a raster that would not fit by its events, and lists them', async () => {
    const m = modelOf({ spikes: { update: "sequence('cell=0..3999') == k" } }, { count: 1500 });
    const { spikes } = await m.run({ record: { spikes: 'events' }, backend: 'wasm' });
    const held = inOrder([nodeOf(spikes)]).reduce((sum, { source }) => sum + (source?.values.length ?? 0), 0);
    expect([spikes.shape, spikes.sum('cell').min().item(), held < 20_000]).toEqual([[1501, 4000], 1, true]);
    const sim = await m.start({ record: { spikes: 'events' } });
    await sim.advance({ steps: 1 });
    expect(
      sim
        .history('spikes')
        .events()
        .map(({ cell }) => cell),
    ).toEqual([0, 1]);
  });
});
