import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import * as ordinate from 'ordinate';
import {
  exponentialKernel,
  FormatError,
  kernelFromJSON,
  modelFromJSON,
  OrdinateError,
  resume,
  sequence,
} from 'ordinate';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { expectClose, modelOf, sir, valuesOf } from './helpers.ts';
import { seededRuns } from './seeded-models.ts';
import { dosed, feedback, feedbackOptions, stored, storedOptions } from './stored-model.ts';

const sample = (name) => readFileSync(new URL(`samples/${name}.json`, import.meta.url), 'utf8');
const expected = await stored.run(storedOptions);

function expectRun(run) {
  expect(run.keys()).toEqual(expected.keys());
  for (const name of expected.keys()) expectClose(run.get(name), expected.get(name));
}

async function expectToFinish(sim) {
  await sim.advance({ to: 2 });
  for (const name of expected.keys()) expectClose(await sim.read(name), expected.get(name));
}

describe('seeds', () => {
  const released = JSON.parse(sample('runs-1'));

  test('the stored model gives the run of the first release', () => {
    for (const [name, values] of Object.entries(released.stored)) expectClose(expected.get(name), values);
  });

  test('sweeps, shards and noises give the runs of the first release', async () => {
    const runs = await seededRuns(ordinate, 'js');
    for (const [i, run] of released.seeded.entries()) {
      for (const [name, { axes, values }] of Object.entries(run)) {
        expect(runs[i][name].axes).toEqual(axes);
        expectClose(runs[i][name].values, values, 1e-9);
      }
    }
  });
});

describe('version 2', () => {
  test('a model with events, reactions and delays round-trips, and its sample loads', async () => {
    const whole = await dosed.run({ backend: 'wasm' });
    expect(modelFromJSON(JSON.stringify(dosed)).toJSON()).toEqual(JSON.parse(JSON.stringify(dosed)));
    const run = await modelFromJSON(sample('model-2')).run({ backend: 'wasm' });
    for (const name of dosed.histories) expectClose(run.get(name), whole.get(name));
  });

  test("a snapshot holds the solver's memory, and its sample loads", async () => {
    const [whole, sim] = [
      await dosed.run({ backend: 'wasm' }),
      await dosed.start({ backend: 'wasm', delaySteps: 256 }),
    ];
    await sim.advance({ to: 2 });
    const fresh = await sim.snapshot();
    for (const snapshot of [
      JSON.stringify(fresh),
      sample('snapshot-2'),
      { ...fresh, memory: 'of another integrator' },
    ]) {
      const resumed = await resume(snapshot, { backend: 'wasm' });
      await resumed.advance({ to: 7 });
      for (const name of dosed.histories) expectClose(await resumed.read(name), whole.get(name), 1e-5);
    }
  });
});

describe('models', () => {
  test('round-trip as text or parsed, function updates included', async () => {
    const text = JSON.stringify(stored);
    for (const json of [text, JSON.parse(text)]) expectRun(await modelFromJSON(json).run(storedOptions));
    expect(modelFromJSON(text).toJSON()).toEqual(JSON.parse(text));
  });

  test('NaN and infinities survive', () => {
    const { params } = modelFromJSON(JSON.stringify(stored));
    expect([params['cohorts.cap'], ...valuesOf(params['cohorts.gaps'])]).toEqual([Infinity, 1, NaN, -Infinity, 2]);
  });

  test('a rule that doubles at each step is refused', () => {
    const doubling = Array.from({ length: 80 }, (_, i) => ({ kind: 'list', args: [i, i] }));
    const update = [{ kind: 'name', name: 't' }, ...doubling, { kind: 'call', name: 'neg', args: [80] }];
    expect(() => modelFromJSON({ ...sir.toJSON(), histories: { x: { axes: [], update } } })).toThrow(FormatError);
  });

  test('formulas stay text', () => {
    expect(sir.toJSON().histories.R.update).toBe('1 - S[k] - I[k]');
  });

  test('version 1 loads', async () => {
    expectRun(await modelFromJSON(sample('model-1')).run(storedOptions));
  });

  test("a function among an operation's arguments can't be stored", () => {
    const m = modelOf(
      { x: { update: ({ a }) => a.setLabels('n', (n) => n + 1) } },
      { params: { a: sequence('n=0..1') } },
    );
    expect(() => JSON.stringify(m)).toThrow(/update of 'x'.*a function/);
  });

  test.each([
    [{ version: 3 }, /version 3/],
    [{ format: 'ordinate-array' }, /ordinate-model/],
    [{ params: null }, /'params'/],
    [
      { histories: { x: { axes: [], update: [{ kind: 'call', name: 'constructor' }] } } },
      /'x'.*no function 'constructor'/,
    ],
    [{ histories: { x: { axes: [], update: [{ kind: 'function', value: 'process.exit()' }] } } }, /'x'.*damaged/],
    [{ histories: { x: { axes: [], update: [{ kind: 'call', name: 'neg', args: [0] }] } } }, /'x'.*damaged/],
    [{ histories: { x: { axes: [], update: 'process.exit()' } } }, /'x'.*'process' is unknown/],
  ])('%j is refused', (change, message) => {
    const load = () => modelFromJSON({ ...sir.toJSON(), ...change });
    expect(load).toThrow(FormatError);
    expect(load).toThrow(message);
  });
});

test('kernels round-trip, and version 1 loads', () => {
  const K = exponentialKernel({ height: 'gain', decay: 2, delay: 0.5 });
  for (const json of [JSON.stringify(K), sample('kernel-1')]) expect(kernelFromJSON(json).toJSON()).toEqual(K.toJSON());
  expect(() => kernelFromJSON({ ...K.toJSON(), rule: 3 })).toThrow(FormatError);
});

describe('snapshots', () => {
  test('a resumed run equals an unbroken one, while the original moves on', async () => {
    const sim = await stored.start(storedOptions);
    await sim.advance({ steps: 9 });
    const snapshot = await sim.snapshot();
    const text = JSON.stringify(snapshot);
    await expectToFinish(sim);
    expect(JSON.stringify(snapshot)).toBe(text);
    for (const json of [text, snapshot]) await expectToFinish(await resume(json));
  });

  test('keep dtype, init, locks and histories that are at different stops', async () => {
    const sim = await sir.start({ dtype: 'float32', init: { I: 0.2 } });
    await sim.at('I', { index: 9 });
    sim.history('R').lock();
    const again = await resume(JSON.stringify(await sim.snapshot()));
    expect(['S', 'I', 'R'].map((name) => again.history(name).curIndex)).toEqual([8, 9, 0]);
    expect([again.seed, again.history('R').isLocked]).toEqual([sim.seed, true]);
    again.clear();
    const I = await again.at('I', { index: 30 });
    expect([I.dtype, I.item()]).toEqual(['float32', (await sim.at('I', { index: 30 })).item()]);
  });

  test('version 1 loads', async () => {
    await expectToFinish(await resume(sample('snapshot-1')));
  });

  test('version 1 has its wrong feedback through a compressed kernel computed again, and keeps the rest', async () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const sim = await resume(sample('feedback-1'));
    expect(sim.curIndex).toBe(8);
    const x = await sim.read('x');
    expect(warn.mock.calls.join()).toMatch(/wrong values for 'x', 'echo', 'total', 'v':/);
    expect([x.axes.names, sim.curIndex, sim.history('echo').isLocked]).toEqual([['time', 'pop'], 8, true]);
    expect(valuesOf(await sim.read('count'))).toEqual([0, 1, 2, 3, 7, 8, 9, 10, 11]);

    sim.history('echo').unlock();
    await sim.advance({ to: 2 });
    const whole = await feedback.run({ seed: feedbackOptions.seed });
    for (const name of ['x', 'echo', 'total', 'v']) expectClose(await sim.read(name), whole.get(name));
    // [1, 2] projects to [2, -1.8], which comes back as [1.64, 2.8] at each of two lags.
    expectClose(x.sub(whole.drive.isel({ time: 1 })).isel({ time: 1 }), [0.5 + 0.2 * 1.64, 1 + 0.2 * 2.8]);
  });

  test('version 1 keeps the layout of a running sum with several decays', async () => {
    const sim = await resume(sample('decays-1'));
    await sim.advance({ steps: 1 });
    const sumFor = (decay) => [1, 2, 3, 4].reduce((sum, j) => sum + 0.25 * Math.exp((-0.25 * j) / decay), 0);
    expect(sim.current('y').axes.names).toEqual(['mode', 'pop']);
    expectClose(sim.current('y'), [sumFor(0.5), 2 * sumFor(0.5), sumFor(2), 2 * sumFor(2)]);
  });

  test('version 1 with feedback through a factorized kernel goes on as an unbroken run', async () => {
    const sim = await resume(sample('factorized-1'));
    expect([sim.curIndex, sim.current('x').axes.names]).toEqual([3, ['pop', 'mode']]);
    await sim.advance({ to: 2 });
    const whole = await modelFromJSON(JSON.parse(sample('factorized-1')).model).run();
    for (const name of ['x', 'y']) expectClose(await sim.read(name), whole.get(name));
  });

  test('damage names the history and field', async () => {
    const snapshot = JSON.parse(sample('snapshot-1'));
    snapshot.histories['cohorts.people'].recorded.pop();
    await expect(resume(snapshot)).rejects.toThrow(/'recorded'.*'cohorts.people'/);
    await expect(resume({ ...snapshot, version: 9 })).rejects.toThrow(/version 9/);
    await expect(resume('{')).rejects.toThrow(FormatError);
  });
});

test('only OrdinateErrors come of damaged JSON', async () => {
  const placesIn = (json, path = []) =>
    typeof json === 'object' && json !== null
      ? Object.entries(json)
          .slice(0, 60)
          .flatMap(([key, value]) => [[...path, key], ...placesIn(value, [...path, key])])
      : [];
  const text = sample('snapshot-1');
  const damage = fc.oneof(
    fc.jsonValue({ maxDepth: 1 }),
    fc.constantFrom(undefined, -1, 0, 3, 1e9, 'k', 'sum', 'kernel', []),
  );
  const property = fc.asyncProperty(fc.constantFrom(...placesIn(JSON.parse(text))), damage, async (path, value) => {
    const json = JSON.parse(text);
    path.slice(0, -1).reduce((part, key) => part[key], json)[path.at(-1)] = value;
    try {
      await (await resume(json, { backend: 'js' })).advance({ steps: 1 });
    } catch (error) {
      if (!(error instanceof OrdinateError)) throw error;
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 150 });
});
