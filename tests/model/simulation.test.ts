import {
  AbortError,
  array,
  boxKernel,
  compressedKernel,
  exponentialKernel,
  model,
  quantity,
  sequence,
  slice,
  stats,
  timeAxis,
} from 'ordinate';
import { describe, expect, test } from 'vitest';
import { expectClose, mackeyGlass, modelOf, sir, steps, times, valuesOf } from './helpers.ts';

const cursorsOf = (sim, names) => [...names].map((name) => sim.history(name).curIndex);

const weights = array(
  [
    [1, 2],
    [0.5, -1],
  ],
  ['pop=a,b', 'mode=u,v'],
);
const filtering = model({
  time: steps(40, 0.1),
  params: { lag: 6 },
  kernels: {
    E: exponentialKernel({ decay: 0.5, delay: 0.2 }),
    C: compressedKernel(boxKernel({ stop: 0.5 }).add(exponentialKernel({ decay: 1 })), { into: weights, out: weights }),
  },
  histories: {
    drive: { data: sequence(steps(40, 0.1)).sin(), past: 0 },
    x: { init: array([1, 2], ['pop=a,b']), update: '0.5 * x[k-3] + drive[k-1] - 0.1 * convolve(x, C) + normal()' },
    y: { update: 'convolve(x, E) + x[k-lag]' },
    z: { init: 0, derivative: 'convolve(y, E) - z', method: 'heun' },
  },
});

describe('advance', () => {
  test('starts at index 0; steps add, and to is included', async () => {
    const sim = await sir.start();
    expect([sim.curIndex, ...cursorsOf(sim, 'SIR')]).toEqual([0, 0, 0, 0]);
    await sim.advance({ steps: 3 });
    await sim.advance({ steps: 2 });
    expect([sim.curIndex, sim.curTime]).toEqual([5, 2.5]);
    await sim.advance({ to: 4 });
    await sim.advance({ to: 1 });
    expect((await sim.read('R')).axis('time').labels).toEqual(times(9, (k) => k / 2));
  });

  test('takes a quantity', async () => {
    const sim = await sir.extend({ time: timeAxis({ stop: 1, step: 0.1, unit: 's' }) }).start();
    await sim.advance({ to: quantity(400, 'ms') });
    expect(sim.curIndex).toBe(4);
    await expect(sim.advance({ to: quantity(1, 'm') })).rejects.toThrow(/time/);
  });

  test.each([
    [{ steps: 201 }, /past the last stop/],
    [{ to: 100.5 }, /outside axis 'time'/],
    [{ to: 0.7 }, /between the stops 0.5 and 1/],
    [{ steps: -1 }, /steps/],
    [{ steps: 1, to: 1 }, /either/],
    [{}, /either/],
  ])('%o is refused, and changes nothing', async (options, message) => {
    const sim = await sir.start();
    await expect(sim.advance(options)).rejects.toThrow(message);
    expect(sim.curIndex).toBe(0);
  });

  test.each([
    ['js', undefined],
    ['js', { x: { every: 3 }, y: 'last', z: { every: 7 } }],
    ['wasm', undefined],
  ])('any cutting gives the values of one run (%s, record %o)', async (backend, record) => {
    const options = { seed: 1, backend, record };
    const [whole, sim] = [await filtering.run(options), await filtering.start(options)];
    await sim.at('x', { index: 5 });
    await sim.advance({ steps: 1 });
    await sim.at('z', { index: 9 });
    await sim.at('y', { index: 23 });
    await Promise.all([sim.advance({ to: 3 }), sim.advance({ steps: 10 })]);
    for (const name of whole.keys()) expectClose(await sim.read(name), whole.get(name), 1e-13);
  });

  test('progress rises to 1', async () => {
    const fractions = [];
    await (await sir.start()).advance({ to: 100, onProgress: (fraction) => fractions.push(fraction) });
    expect(fractions).toEqual(fractions.toSorted());
    expect(fractions.at(-1)).toBe(1);
  });

  test('goes on after an abort', async () => {
    const m = modelOf({ n: { init: 0, update: 'n[k-1] + 1' } }, { count: 2e9 });
    const sim = await m.start({ record: { n: 'last' }, backend: 'wasm' });
    await sim.advance({ steps: 10 });
    const controller = new AbortController();
    const long = sim.advance({ to: 2e9, signal: controller.signal, onProgress: () => controller.abort() });
    await expect(long).rejects.toThrow(AbortError);
    await sim.advance({ steps: 5 });
    expect((await sim.read('n')).item()).toBe(15);
  });

  test('a later advance compiles nothing and moves no more than an early one', async () => {
    const sim = await mackeyGlass.extend({ time: steps(1e9, 0.5) }).start({ backend: 'wasm' });
    const costOf = async (lag) => {
      sim.setParams({ lag }, { clear: false });
      const before = await stats();
      await sim.advance({ steps: 50 });
      const after = await stats();
      return ['compiles', 'uploadedBytes', 'downloadedBytes'].map((name) => after[name] - before[name]);
    };
    await costOf(12);
    const early = await costOf(12);
    await sim.advance({ steps: 1e5 });
    expect(await costOf(300)).toEqual(early);
    expect(early[0]).toBe(0);
    const { compiles } = await stats();
    for (const steps of [7, 31, 64]) await sim.advance({ steps });
    expect((await stats()).compiles).toBe(compiles);
  });
});

describe('at', () => {
  test('computes what it needs and no more', async () => {
    const sim = await sir.start();
    const value = await sim.at('I', { index: 10 });
    expect(value.ndim).toBe(0);
    expect([...cursorsOf(sim, 'SIR'), sim.curIndex]).toEqual([9, 10, 0, 9]);
    await sim.at('R', { time: 2 });
    expect(cursorsOf(sim, 'SIR')).toEqual([9, 10, 4]);
  });

  test("brings along the readers of what isn't kept", async () => {
    const sim = await sir.start({ record: { R: 'all' } });
    await sim.at('I', { index: 10 });
    expect(cursorsOf(sim, 'SIR')).toEqual([10, 10, 10]);
    await expect(sim.at('I', { index: 9 })).rejects.toThrow(/'I' no longer has index 9.*record/);
    await expect(sim.read('I')).rejects.toThrow(/'I' is not recorded/);
    await expect(sim.read('J')).rejects.toThrow(/no history 'J'/);
  });
});

describe('state', () => {
  test('is what is read at a lag or convolved', async () => {
    expect(sir.state).toEqual(['S', 'I']);
    expect(filtering.state).toEqual(['drive', 'x', 'y', 'z']);
    const sim = await filtering.start({ seed: 1 });
    await sim.advance({ steps: 4 });
    const state = await sim.state();
    expect([sim.curIndex, state.keys()]).toEqual([4, filtering.state]);
    for (const name of state.keys()) expectClose(state.get(name), await sim.at(name, { index: 4 }));
  });
});

describe('setParams', () => {
  test('validates, then clears', async () => {
    const sim = await sir.start({ params: { gamma: 0.2 } });
    await sim.advance({ steps: 5 });
    expect(() => sim.setParams({ beta: 1, delta: 1 })).toThrow(/no param 'delta'/);
    expect(sim.curIndex).toBe(5);
    const beta = array([0.5, 0.7], ['run=a,b']);
    sim.setParams({ beta });
    expect(sim.curIndex).toBe(0);
    await sim.advance({ to: 100 });
    expectClose(await sim.read('R'), (await sir.run({ params: { beta, gamma: 0.2 } })).R);
  });

  test('without clearing it changes later steps', async () => {
    const sim = await sir.start();
    await sim.advance({ steps: 20 });
    sim.setParams({ beta: 0.05 }, { clear: false });
    await sim.advance({ to: 100 });
    const beta = array(
      times(201, (k) => (k <= 20 ? 0.3 : 0.05)),
      [sir.time],
    );
    expectClose(await sim.read('I'), (await sir.run({ params: { beta } })).I);
    expect(() => sim.setParams({ beta: sequence('run=0..1') }, { clear: false })).toThrow(/axes of the history 'S'/);
  });

  test('a lag can grow while a simulation runs, as far as values are kept', async () => {
    const echo = modelOf(
      { n: { past: 't', update: 'k' }, y: { update: 'n[k-lag]' } },
      { params: { lag: 1 }, count: 1e4 },
    );
    for (const record of [undefined, { y: 'last' }]) {
      const sim = await echo.start({ record, backend: 'wasm' });
      for (const [lag, index] of [
        [3, 10],
        [5000, 20],
        [2, 9000],
        [200, 9001],
      ]) {
        sim.setParams({ lag }, { clear: false });
        expect((await sim.at('y', { index })).item()).toBe(index - lag);
      }
      const lengthen = () => sim.setParams({ lag: 8000 }, { clear: false });
      if (record) expect(lengthen).toThrow(/'n' no longer has/);
      else expect(lengthen).not.toThrow();
    }
  });
});

describe('editing', () => {
  test('clear({ after }) then the same steps repeats the run, kernels and all', async () => {
    const sim = await filtering.start({ seed: 2 });
    await sim.advance({ to: 4 });
    const first = await sim.read('z');
    sim.clear({ after: 17 });
    expect(cursorsOf(sim, ['drive', 'x', 'y', 'z'])).toEqual([40, 17, 17, 17]);
    await sim.advance({ to: 4 });
    expectClose(await sim.read('z'), first);
  });

  test('a locked history is skipped by clear, and serves the others as data', async () => {
    const m = modelOf(
      { spikes: { update: 'uniform()' }, rate: { init: 0, update: 'gain * spikes[k-1]' } },
      { params: { gain: 1 } },
    );
    const sim = await m.start();
    await sim.advance({ to: 4 });
    const rate = await sim.read('rate');
    sim.history('spikes').lock();
    sim.reseed(1);
    sim.clear({ after: 2 });
    expect(cursorsOf(sim, ['spikes', 'rate'])).toEqual([4, 2]);
    sim.setParams({ gain: 2 });
    await sim.advance({ steps: 4 });
    expectClose(await sim.read('rate'), rate.mul(2));
    await expect(sim.at('spikes', { index: 5 })).rejects.toThrow(/'spikes' is locked/);
  });

  test('an input is locked against writes', async () => {
    const drive = (await filtering.start()).history('drive');
    expect(() => drive.set({ index: 0 }, 1)).toThrow(/'drive' is locked/);
  });

  test('a history with no update is fed by set', async () => {
    const sim = await modelOf({ input: { init: 0 }, x: { init: 0, update: 'x[k-1] + input[k]' } }).start();
    await expect(sim.advance({ steps: 1 })).rejects.toThrow(/'input' has no update/);
    sim.history('input').set({ index: slice(1, 4) }, 2);
    await sim.advance({ steps: 3 });
    expect(valuesOf(await sim.read('x'))).toEqual([0, 2, 4, 6]);
  });

  test.each([undefined, { y: 'last' }])('assign overwrites the current value (record %o)', async (record) => {
    const kick = (extra) =>
      filtering.extend({
        histories: { x: { init: array([1, 2], ['pop=a,b']), update: `0.5 * x[k-3] - 0.1 * convolve(x, C)${extra}` } },
      });
    const sim = await kick('').start({ record });
    await Promise.all([sim.advance({ steps: 9 }), sim.assign('x', (x) => x.add(5)), sim.advance({ to: 4 })]);
    expectClose(await sim.read('y'), (await kick(' + 5 * (k == 9)').run({ record })).y);
  });

  test('an edit during an advance is not lost', async () => {
    const sim = await modelOf({ n: { init: 0, update: 'n[k-1] + 1' } }).start({ backend: 'wasm' });
    const advancing = sim.advance({ to: 5 });
    for (let i = 0; i < 5; i++) await Promise.resolve();
    sim.history('n').set({ index: 0 }, 10);
    await advancing;
    expect(valuesOf(await sim.read('n'))).toEqual([10, 11, 12, 13, 14, 15]);
  });
});
