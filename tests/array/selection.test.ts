import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { nodeOf, wrap } from '../../engine/array/index.ts';
import { inOrder, isWide, substitute, variable } from '../../engine/graph/index.ts';
import { AxisError, array, axis, complex, LabelError, ndtest, slice, timeAxis, X } from '../../engine/index.ts';

const a = ndtest([3, 4]);
const cube = ndtest([2, 3, 4]);
const flat = (values) => [...values.dataSync()];

describe('against plain loops', () => {
  const keyFor = (length) => {
    const position = fc.nat(length - 1);
    const stepped = fc.tuple(position, position, fc.constantFrom(1, 2, -1)).map(([start, stop, step]) => {
      const positions = [];
      for (let at = start; step * (stop - at) > 0; at += step) positions.push(at);
      return [slice(start, stop, step), positions];
    });
    return fc.oneof(
      position.map((at) => [at, [at]]),
      fc.array(position, { maxLength: 5 }).map((list) => [list, list]),
      stepped,
    );
  };

  test('isel and iset, with any mixture of keys', () => {
    const property = fc.property(keyFor(2), keyFor(3), keyFor(4), (...picks) => {
      const keys = picks.map(([key]) => key);
      const [is, js, ks] = picks.map(([, positions]) => positions);
      const places = is.flatMap((i) => js.flatMap((j) => ks.map((k) => 12 * i + 4 * j + k)));
      const selected = cube.isel(...keys);
      expect(flat(selected)).toEqual(places);
      const wanted = flat(cube);
      for (const [n, place] of places.entries()) wanted[place] = 100 + n;
      const value = array(
        Float64Array.from(places, (_, n) => 100 + n),
        selected.axes,
      ).transpose();
      expect(flat(cube.iset(...keys, value))).toEqual(wanted);
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  test('ipoints and isetPoints, across a kept axis', () => {
    const property = fc.property(fc.array(fc.tuple(fc.nat(1), fc.nat(3)), { minLength: 1, maxLength: 6 }), (points) => {
      const keys = { a: points.map(([i]) => i), c: points.map(([, k]) => k) };
      const places = points.flatMap(([i, k]) => [0, 1, 2].map((j) => 12 * i + 4 * j + k));
      const selected = cube.ipoints(keys);
      expect([selected.axes.names, flat(selected)]).toEqual([['a_c', 'b'], places]);
      const wanted = flat(cube);
      for (const [n, place] of places.entries()) wanted[place] = 100 + n;
      expect(flat(cube.isetPoints(keys, ndtest(selected.axes).add(100)))).toEqual(wanted);
    });
    fc.assert(property, { seed: 2, numRuns: 60 });
  });
});

describe('keys', () => {
  test('isel skips axes with null and an ellipsis', () => {
    expect(flat(cube.isel('...', 1, -1))).toEqual([7, 19]);
    expect(flat(cube.isel(null, 1, -1))).toEqual([7, 19]);
    expect(() => a.isel(0, 0, 0)).toThrow(AxisError);
    expect(() => a.isel('a0' as never)).toThrow('Use sel');
  });

  test('a list of booleans is a mask', () => {
    expect(flat(a.sel([true, false, true], 'b0'))).toEqual([0, 8]);
    expect(a.compress([false, true, true, false], { axis: 'b' }).axis('b').labels).toEqual(['b1', 'b2']);
    expect(() => a.sel([true, false])).toThrow('2 booleans');
  });

  test('a mask must have axes of the array', () => {
    expect(() => a.sel(ndtest('z=0..2').gt(0))).toThrow(/mask has axis 'z'/);
    expect(() => a.set(ndtest('a=x,y,z').gt(0), 0)).toThrow('align');
  });

  test('a mask keeps the labels of its points, on one axis or on three', () => {
    const years = ndtest('year=2030..2020');
    const some = years.sel(years.mod(5).lt(2));
    expect([some.axis('year').labels, some.sel(2024).item()]).toEqual([[2030, 2029, 2025, 2024, 2020], 6]);
    const cube = ndtest([2, 3, 4]);
    const points = cube.sel(cube.mod(11).eq(1));
    expect(flat(points)).toEqual([1, 12, 23]);
    expect(points.axis(0).labels).toEqual(['a0_b0_c1', 'a1_b0_c0', 'a1_b2_c3']);
    expect(cube.sel(cube.lt(0)).size).toBe(0);
  });

  test('nonzero gives the points of a mask', () => {
    const groups = a.gt(9).nonzero();
    expect(groups.map((group) => group.labels)).toEqual([
      ['a2', 'a2'],
      ['b2', 'b3'],
    ]);
    expect(a.sel(...groups).equals(a.sel(a.gt(9)))).toBe(true);
  });

  test('an array of labels or positions brings its axes', () => {
    const choice = array(['b3', 'b0', 'b1'], [a.axis('a')]);
    expect(flat(a.sel(choice))).toEqual([3, 4, 9]);
    expect(flat(a.set(choice, ndtest(a.axis('a')).neg()).sel(choice))).toEqual([0, -1, -2]);
    const positions = array([-1, 0], ['z=x,y']);
    expect(a.take(positions, { axis: 'b' }).toNested()).toEqual([
      [3, 0],
      [7, 4],
      [11, 8],
    ]);
    expect(a.sel(X.b.isel(positions)).equals(a.sel(a.axis('b').isel(positions)))).toBe(true);
    expect(() => a.isel(positions.add(4))).toThrow(LabelError);
    expect(() => a.sel(array(['b0', 'b9'], ['z=x,y']))).toThrow(/b9.*'b'/);
  });

  test('a group of another axis stands for its labels', () => {
    expect(flat(a.sel(axis('b=b3,b1,b0').isel(slice(0, 2)), 'a0'))).toEqual([3, 1]);
  });

  test('drop takes several axes and masks', () => {
    expect(a.drop('a0', X.b.ne('b1')).toNested()).toEqual([[5], [9]]);
  });

  test('names such as __proto__ are ordinary', () => {
    const odd = ndtest([axis('__proto__', ['constructor', 'x'])]);
    expect(odd.sel({ ['__proto__']: 'x' }).item()).toBe(1);
    expect(odd.sel('constructor').item()).toBe(0);
  });
});

describe('X', () => {
  const herd = ndtest('age=0..4');

  test('computes with the labels of the array that it meets', () => {
    expect(flat(herd.mul(X.age.add(1)))).toEqual([0, 2, 6, 12, 20]);
    expect(herd.sum(X.age.ge(3)).item()).toBe(7);
    expect(flat(herd.sel(X.age.isin([1, 9]).not()))).toEqual([0, 2, 3, 4]);
    expect(flat(herd.sel(X.age.sel(slice(0, 1), 4)))).toEqual([0, 1, 4]);
  });

  test('prints as code, and refuses the operators of JavaScript', () => {
    expect(String(X.age.ge(3).and(X['a b'].eq('x')))).toBe("X.age.ge(3).and(X['a b'].eq('x'))");
    expect(() => (X.age as never) < 10).toThrow('X.age.lt(10)');
  });
});

describe('set', () => {
  test('takes a value over the whole mask, or one cut to fit it', () => {
    const mask = a.gt(8);
    const wanted = [0, 1, 2, 3, 4, 5, 6, 7, 8, -9, -10, -11];
    expect(flat(a.set(mask, a.neg()))).toEqual(wanted);
    expect(flat(a.set(mask, a.sel(mask).neg()))).toEqual(wanted);
    expect(flat(a.set('a2', X.b.ne('b0'), [-9, -10, -11]))).toEqual(wanted);
  });

  test('keeps complex values and labels', () => {
    expect(a.set('b1', complex(0, 1)).sel('a0', ['b2', 'b1']).toNested()).toEqual([complex(2, 0), complex(0, 1)]);
    expect(array(['x', 'y'], ['k=0..1']).set(1, 'z').toNested()).toEqual(['x', 'z']);
  });

  test('wants a key, and a value that fits', () => {
    expect(() => a.set(...(['a0'] as unknown as [string, number]))).toThrow('a key and then a value');
    expect(() => a.set('a0', [1, 2])).toThrow(AxisError);
  });
});

describe('on values that a loop supplies', () => {
  const single = a.astype('float32');

  /** Builds `work` on a stand-in for `value`, then puts the value in its place. */
  function traced(value, work) {
    const standIn = variable(value.shape, value.dtype);
    const result = work(wrap(standIn, value.axes));
    return wrap(substitute([nodeOf(result)], new Map([[standIn, nodeOf(value)]]))[0], result.axes);
  }

  test('selecting and setting evaluate nothing, and stay in 32 bits', () => {
    const source = array(Float32Array.from(flat(a)), a.axes);
    const work = (x) =>
      x
        .set(x.gt(6), 0)
        .set(['b3', 'b0', 'b1'], x.sel('b2'))
        .setPoints(['a0', 'a2'], ['b1', 'b0'], 0.5)
        .set(X.a.eq('a1'), 1)
        .drop('b2');
    const result = traced(source, work);
    expect(result.equals(work(source))).toBe(true);
    expect(inOrder([nodeOf(result)]).filter((node) => isWide(node.dtype))).toEqual([]);
  });

  test('a position out of range reads NaN and writes nothing', () => {
    const positions = array([-1, 1, 4], ['z=0..2'], { dtype: 'float32' });
    expect(flat(traced(positions, (key) => single.sel('a1').isel(key)))).toEqual([7, 5, NaN]);
    expect(flat(traced(positions, (key) => single.sel('a1').iset(key, key)))).toEqual([4, 1, 6, -1]);
  });

  test('numbers find their labels', () => {
    const times = array([0.5, 0.3, 0], ['z=0..2']);
    for (const time of [timeAxis({ stop: 1, step: 0.5 }), axis('time', [0, 0.5, 7])]) {
      expect(flat(traced(times, (key) => ndtest(time).astype('float64').sel({ time: key })))).toEqual([1, NaN, 0]);
    }
  });

  test('a mask cannot select', () => {
    expect(() => traced(single, (x) => x.sel(x.gt(1)))).toThrow('Use where or set');
  });
});
