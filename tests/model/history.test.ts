import {
  array,
  arrayAxis,
  axis,
  DynArray,
  dynArray,
  quantity,
  sequence,
  series,
  slice,
  spiketrain,
  timeAxis,
} from 'ordinate';
import { describe, expect, test } from 'vitest';
import { expectClose, modelOf, sir, steps, times, valuesOf } from './helpers.ts';

const time = timeAxis({ start: 0, stop: 1, step: 0.1, unit: 's' });
const counting = () => series({ time, past: '10 * t', update: 'x[k-2] + 2' });
const counted = async (index = 10) => {
  const h = counting();
  await h.at({ index });
  return h;
};

describe('dynArray', () => {
  const squares = () => {
    const calls = [];
    const fill = (age, position) => {
      calls.push(position);
      return array([age, age * age], ['power=1,2']);
    };
    return [dynArray(['power=1,2', 'age=10..19'], fill, { along: 'age' }), calls];
  };

  test('fills slices when they are asked for, each once', async () => {
    const [lazy, calls] = squares();
    expect(calls).toEqual([]);
    const [one, some] = await Promise.all([lazy.at(12), lazy.at({ age: slice(11, 13) }), lazy.at({ index: 2 })]);
    expect(one.toNested()).toEqual([12, 144]);
    expect([some.axes.names, some.axis('age').labels]).toEqual([
      ['age', 'power'],
      [11, 12, 13],
    ]);
    expect(calls.toSorted()).toEqual([1, 2, 3]);
    expect((await lazy.read()).equals(some)).toBe(true);
  });

  test('get never fills', async () => {
    const [lazy, calls] = squares();
    await expect(lazy.get(12)).rejects.toThrow(/12 of axis 'age' is not filled/);
    expect([calls, (await lazy.read()).shape]).toEqual([[], [0, 2]]);
  });

  test('a fill may ask for other slices, and is tried again after it fails', async () => {
    let isBroken = true;
    const factorial = dynArray('n=0..9', async (n) => {
      if (n === 2 && isBroken) throw new Error('not yet');
      return n === 0 ? 1 : (await factorial.at(n - 1)).mul(n);
    });
    await expect(factorial.at(5)).rejects.toThrow('not yet');
    isBroken = false;
    expect((await factorial.at(5)).item()).toBe(120);
  });

  test('a history is one', async () => {
    expect(counting()).toBeInstanceOf(DynArray);
    expect((await sir.start()).history('S')).toBeInstanceOf(DynArray);
  });
});

describe('series', () => {
  test('curIndex is -1 while only the padding is filled, and 0 with init', async () => {
    const h = counting();
    expect([h.curIndex, h.curTime, (await h.read()).size]).toEqual([-1, -0.1, 0]);
    await h.at({ time: 0.3 });
    expect([h.curIndex, h.curTime]).toEqual([3, 0.3]);
    expect(series({ time, init: 1 }).curIndex).toBe(0);
  });

  test('takes its name from its rule, and params', async () => {
    const spec = { time, init: 1, params: { r: 2 } };
    for (const update of ['r * v[k-1]', ({ self, r, k }) => self.at(k.sub(1)).mul(r)]) {
      expect((await series({ ...spec, update }).at({ index: 3 })).item()).toBe(8);
    }
    expect(() => series({ ...spec, name: 'u', update: 'v[k-1]' })).toThrow(/'v' is unknown/);
  });

  test('get never computes, and throws where record has dropped the value', async () => {
    const h = await counted(3);
    expectClose(await h.get({ index: 3 }), [3]);
    await expect(h.get({ index: 4 })).rejects.toThrow(/'x' is computed up to index 3/);
    expect(h.curIndex).toBe(3);

    const sim = await sir.start({ record: { I: { every: 4 } } });
    await sim.advance({ steps: 10 });
    const I = sim.history('I');
    expect((await I.get({ index: slice(0, 9, 4) })).equals(await I.read())).toBe(true);
    expect((await I.get({ index: 10 })).ndim).toBe(0);
    await expect(I.get({ index: 9 })).rejects.toThrow(/no longer has index 9/);
  });

  test.each([
    [{ index: slice(-2, 3) }, [-2, -1, 0, 1, 2]],
    [{ index: slice(null, 2) }, [0, 1]],
    [{ index: slice(8, null) }, [8, 9, 10]],
    [{ index: slice(1, 8, 3) }, [1, 4, 7]],
    [{ time: slice(0.15, 0.4) }, [2, 3, 4]],
    [{ time: slice(null, quantity(100, 'ms')) }, [0, 1]],
    [{ time: slice(-0.1, 0) }, [-1, 0]],
  ])('the slice %o', async (key, indices) => {
    const values = await counting().at(key);
    expectClose(values, indices);
    expectClose(
      [...values.axis('time').labels],
      indices.map((k) => k / 10),
    );
  });

  test.each([
    [{ index: -1 }, -1],
    [{ time: 0.1 + 0.2 }, 3],
    [{ time: quantity(400, 'ms') }, 4],
    [{ index: time.resize({ start: 0.5 }).Index(1) }, 6],
  ])('the stop %o has no time axis', async (key, index) => {
    const value = await counting().at(key);
    expect(value.ndim).toBe(0);
    expectClose(value, [index]);
  });

  test.each([
    [{ index: -3 }, /Index -3 is outside/],
    [{ index: 11 }, /Index 11 is outside/],
    [{ index: 0.5 }, /whole number/],
    [{ time: 0.25 }, /between the stops/],
    [{ time: quantity(1, 'kg') }, /kg/],
    [{ index: time.Delta(1) }, /index/i],
    [3, /either \{ time \} or \{ index \}/],
    [{ time: 0, index: 0 }, /either/],
  ])('the key %o is refused', async (key, message) => {
    await expect(counting().at(key)).rejects.toThrow(message);
  });

  test('read leaves out the padding unless asked', async () => {
    const h = await counted(2);
    expectClose(await h.read(), [0, 1, 2]);
    const padded = await h.read({ padding: true });
    expectClose(padded, [-2, -1, 0, 1, 2]);
    expect(padded.axis('time').padLeft).toBe(2);
    expect((await series({ time: time.pad(3), init: 7 }).read({ padding: true })).toNested()).toEqual([7, 7, 7, 7]);
  });

  test('set writes whole stops with no gap, and makes the last one current', async () => {
    const h = await counted(5);
    expect(() => h.set({ index: 7 }, 0)).toThrow(/'x' is computed up to index 5/);
    h.set({ index: 6 }, 60);
    expect(h.curIndex).toBe(6);
    h.set({ time: slice(0.1, 0.2) }, array([10, 20], [axis('time', [0.1, 0.2])]));
    expect(h.curIndex).toBe(2);
    expectClose(await h.at({ index: slice(0, 5) }), [0, 10, 20, 12, 22]);
    h.set({ index: slice(-2, 0) }, 100);
    expect([h.curIndex, (await h.at({ index: 1 })).item()]).toEqual([-1, 102]);
    expect(() => h.set({ index: 0 }, sequence('pop=a,b'))).toThrow(/'pop'/);
  });

  test('clear forgets what follows an index, or all but init and the padding', async () => {
    const h = series({ time, init: 5, past: 1, update: 'x[k-2] + 1' });
    const whole = await h.at({ index: slice(-1, null) });
    h.clear({ after: 4 });
    h.clear({ after: 8 });
    expect(h.curIndex).toBe(4);
    h.clear();
    expect(valuesOf(await h.read({ padding: true }))).toEqual([1, 1, 5]);
    expect((await h.at({ index: slice(-1, null) })).equals(whole)).toBe(true);
  });

  test('a lock forbids writing, clearing and computing further, until unlock', async () => {
    const h = await counted(3);
    h.lock();
    expect(() => h.set({ index: 0 }, 1)).toThrow(/'x' is locked/);
    expect(() => h.clear()).toThrow(/'x' is locked/);
    await expect(h.at({ index: 4 })).rejects.toThrow(/'x' is locked/);
    expectClose(await h.at({ index: 3 }), [3]);
    h.unlock();
    expectClose(await h.at({ index: 4 }), [4]);
  });
});

describe('new histories', () => {
  test('truncate includes its ends, has no padding, and is a copy', async () => {
    const h = await counted(4);
    const part = h.truncate(0.2, 0.6);
    expect([part.curIndex, part.time.padLeft, part.time.t0]).toEqual([2, 0, 0.2]);
    expectClose(await part.at({ time: slice(null, null) }), [2, 3, 4, 5, 6]);
    h.clear();
    expectClose(await part.read({ padding: true }), [2, 3, 4, 5, 6]);
  });

  test('interpolate is linear between stops and constant beyond the ends', async () => {
    const other = (await counted()).interpolate([-1, 0.25, quantity(300, 'ms'), 7]);
    const values = await other.read();
    expectClose(values, [0, 2.5, 3, 10]);
    expect(values.axis('time').labels).toEqual([-1, 0.25, 0.3, 7]);
    other.clear();
    await expect(other.at({ index: 0 })).rejects.toThrow(/has no update/);
    expect(() => counting().interpolate([0])).toThrow(/Use at/);
    expectClose(await (await counted()).interpolate(arrayAxis('time', [50, 120], { unit: 'ms' })).read(), [0.5, 1.2]);
  });

  test("alignTo takes the other's stops within its own range", async () => {
    const other = series({ time: timeAxis({ start: -0.5, stop: 2, step: 0.25, unit: 's' }), init: 0 });
    const aligned = await (await counted()).alignTo(other).read();
    expect(aligned.axis('time').labels).toEqual([0, 0.25, 0.5, 0.75, 1]);
    expectClose(aligned, [0, 2.5, 5, 7.5, 10]);
  });
});

describe('spike trains', () => {
  const units = axis('unit=0..3');

  test('read like a series, and list their events', async () => {
    const spec = { time, params: { phase: sequence(units) }, update: '(k % 5 == phase) * (1 + (k > 6))' };
    const [train, dense] = [spiketrain(spec), series(spec)];
    const all = { index: slice(null, null) };
    expect((await train.at(all)).equals(await dense.at(all))).toBe(true);
    expect((await train.get({ index: slice(3, 8) })).equals(await dense.get({ index: slice(3, 8) }))).toBe(true);
    expect(train.events()).toHaveLength(9);
    train.clear({ after: 7 });
    expect(train.events().at(-1)).toEqual({ time: 0.7, index: 7, unit: 2, count: 2 });
    train.set({ index: 8 }, array([0, 0, 0, 3], [units]));
    expect(train.events().at(-1)).toMatchObject({ index: 8, unit: 3, count: 3 });
    expect(() => train.interpolate([0])).toThrow(/spike train 'x' can't be interpolated/);
    expect(() => dense.events()).toThrow(/spike train/);
  });

  test('populations are groups of the unit axis', async () => {
    const { spikes } = await modelOf({ spikes: { kind: 'spiketrain', axes: [units], update: '1' } }).run();
    const populations = [units.sel(slice(0, 2)).named('exc'), units.sel([3]).named('inh')];
    expect(spikes.sum('time').sum(populations).toNested()).toEqual([18, 6]);
  });

  test('take memory by the event', async () => {
    const params = { unit: sequence('unit=0..1999') };
    const histories = { spikes: { kind: 'spiketrain', update: 'k == 100 * unit' } };
    const sim = await modelOf(histories, { params, count: 5000 }).start({ backend: 'wasm' });
    await sim.advance({ steps: 5000 });
    expect(
      sim
        .history('spikes')
        .events()
        .map(({ unit }) => unit),
    ).toEqual(times(51, (i) => i));
    expect((await sim.snapshot()).histories.spikes.recorded).toHaveLength(2 * 51);
  });
});

test('a series of data is complete and locked', async () => {
  const h = series({ time: steps(3), data: sequence(steps(3)) });
  expect([h.curIndex, h.isLocked, valuesOf(await h.read())]).toEqual([3, true, [0, 1, 2, 3]]);
});

test('stops that are not evenly spaced can hold data, but no update', async () => {
  const uneven = arrayAxis('time', [0, 1, 4]);
  const h = series({ time: uneven, data: array([0, 1, 7], [uneven]) });
  expectClose(await h.interpolate([0.5, 2]).read(), [0.5, 3]);
  expect(() => series({ time: uneven, update: '1' })).toThrow(/evenly spaced/);
});

test('models, simulations and histories print what they are', async () => {
  const sim = await sir.start();
  expect(`${sir}`).toMatch(/^model of 'S', 'I', 'R' with the params 'beta', 'gamma' over rangeAxis/);
  expect(`${sim}`).toBe("simulation of 'S', 'I', 'R' at index 0");
  expect(`${sim.history('I')}`).toBe("series 'I', computed up to index 0");
});
