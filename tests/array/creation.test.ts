import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as o from '../../engine/index.ts';

describe('array', () => {
  test.each([
    [[1, 2], 'int64'],
    [[1, -0], 'float64'],
    [[1, 2 ** 53], 'float64'],
    [[true, 2], 'int64'],
    [[1n, 2n], 'int64'],
    [['x', 1], 'label'],
    [[1, o.complex(0, 1)], 'complex128'],
    [new Float32Array(2), 'float32'],
    [new Uint8Array(2), 'int32'],
    [new BigInt64Array(2), 'int64'],
  ])('gives %s the dtype %s', (data, dtype) => {
    expect(o.array(data, 'a=x,y').dtype).toBe(dtype);
  });

  test('copies its data and metadata', () => {
    const [data, meta, date] = [new Float64Array([1, 2]), { title: 'old' }, new Date(0)];
    const [a, dates] = [o.array(data, 'a=x,y', { meta }), o.array([date])];
    data[0] = 9;
    meta.title = 'new';
    date.setTime(5);
    dates.item().setTime(7);
    expect([a.toNested(), a.meta.title, dates.item()]).toEqual([[1, 2], 'old', new Date(0)]);
  });

  test('takes flat lists, rows of typed arrays, scalars and empty axes', () => {
    expect(o.array([1, 2, 3, 4], [2, 2]).toNested()).toEqual([
      [1, 2],
      [3, 4],
    ]);
    expect(o.array([new Int32Array([1]), new Int32Array([2])]).shape).toEqual([2, 1]);
    expect(o.array(5, []).item()).toBe(5);
    expect(o.array([[], []], [2, 0, 3]).shape).toEqual([2, 0, 3]);
  });

  test.each([
    [() => o.array([[1, 2], [3]]), o.ArgumentError, 'ragged'],
    [() => o.array([1, [2]]), o.ArgumentError, "can't hold a list"],
    [() => o.array([1, null]), o.ArgumentError, 'Write NaN'],
    [
      () =>
        o.array(
          [
            [1, 2, 3],
            [4, 5, 6],
          ],
          'a=0..2;b=0,1',
        ),
      o.AxisError,
      '2 x 3, but its axes are a [3], b [2]',
    ],
    [() => o.array([2 ** 31], [1], { dtype: 'int32' }), o.LimitError, "doesn't fit int32"],
    [() => o.array([2n ** 60n]), o.LimitError, "doesn't fit int64"],
    [() => o.array([1], [1], { dtype: 'float23' }), o.ArgumentError, "Did you mean 'float32'"],
    [() => o.zeros(1, { dytpe: 'bool' }), o.ArgumentError, "Did you mean 'dtype'"],
    [() => o.full(1, NaN, { dtype: 'int64' }), o.LimitError, 'NaN'],
    [() => o.full('a=0,1', o.ones('b=0,1')), o.AxisError, "'b'"],
    [() => o.zeros('a=0..1000000000000'), o.LimitError, 'the limit is'],
    [() => o.array(new Array(1e5).fill(new Array(1e5).fill(0))), o.LimitError, 'the limit is'],
  ])('refuses %s', (make, kind, message) => {
    expect(make).toThrow(kind);
    expect(make).toThrow(message);
  });

  test('refuses a list that holds itself', () => {
    const cycle = [];
    cycle.push(cycle);
    expect(() => o.array(cycle)).toThrow(o.LimitError);
  });

  test('keeps metadata to one array', () => {
    const a = o.ndtest(2, { meta: { title: 'a' } });
    a.copy().meta.title = 'b';
    expect([a.meta, a.withMeta({ unit: 'm' }).meta, a.add(1).meta]).toEqual([
      { title: 'a' },
      { title: 'a', unit: 'm' },
      {},
    ]);
  });
});

describe('astype', () => {
  test('goes between numbers, labels and complex values', () => {
    expect(o.array([2020, 1.5]).astype('label').astype('float64').toNested()).toEqual([2020, 1.5]);
    expect(
      o
        .array([o.complex(0, 1), 0])
        .astype('bool')
        .toNested(),
    ).toEqual([true, false]);
    expect(o.array([2]).astype('complex64').item()).toEqual(o.complex(2, 0));
    expect(() => o.array(['x']).astype('int32')).toThrow("the label 'x'");
  });
});

describe('sequence', () => {
  const steps = o.array([1, 2, 3, 4], 'a=0..3');

  test.each([
    [{ inc: steps }, [1, 3, 6, 10]],
    [{ inc: steps.sel('1:') }, [1, 3, 6, 10]],
    [{ mult: steps }, [1, 2, 6, 24]],
    [{ inc: steps, mult: steps }, [1, 4, 15, 64]],
    [{ inc: 2, mult: 3 }, [1, 5, 17, 53]],
    [{ inc: 2, mult: 1 }, [1, 3, 5, 7]],
    [{ inc: Infinity }, [1, Infinity, Infinity, Infinity]],
    [{ func: (previous) => previous.div(2) }, [1, 0.5, 0.25, 0.125]],
    [{ func: (previous) => previous * 3 }, [1, 3, 9, 27]],
    [
      { axes: 'a=0..3;b=u,v' },
      [
        [1, 1],
        [2, 2],
        [3, 3],
        [4, 4],
      ],
    ],
  ])('follows its recurrence (%#)', (options, values) => {
    expect(o.sequence('a=0..3', { initial: 1, ...options }).toNested()).toEqual(values);
  });

  test('is the plain loop for any length', () => {
    const pairs = fc.array(fc.tuple(fc.integer({ min: -2, max: 2 }), fc.integer({ min: -9, max: 9 })), {
      maxLength: 20,
    });
    const holds = (list) => {
      const axis = o.axis('a', list.length);
      const [mult, inc] = [0, 1].map((i) =>
        o.array(
          list.map((pair) => pair[i]),
          axis,
          { dtype: 'int64' },
        ),
      );
      const expected = [];
      for (const [m, i] of list) expected.push(expected.length === 0 ? 3 : expected.at(-1) * m + i + 0);
      expect(o.sequence(axis, { initial: 3, mult, inc }).toNested()).toEqual(expected);
    };
    fc.assert(fc.property(pairs, holds), { seed: 1, numRuns: 40 });
  });

  test('keeps float32, and turns complex values', () => {
    expect(o.sequence(3, { initial: o.ones('b=x,y', { dtype: 'float32' }), inc: 0.5 }).dtype).toBe('float32');
    expect(
      o
        .sequence(3, { initial: 1, mult: o.complex(0, 1) })
        .isel(2)
        .real()
        .item(),
    ).toBe(-1);
  });
});

describe('diagonals', () => {
  test('eye and identity', () => {
    expect(o.eye(2, { columns: 3, k: 1 }).toNested()).toEqual([
      [0, 1, 0],
      [0, 0, 1],
    ]);
    expect(o.eye('a=0,1', 'b=0..2', { dtype: 'bool' }).axes.names).toEqual(['a', 'b']);
    expect(o.eye([o.axis('a=0,1'), o.axis('b=0..2')]).shape).toEqual([2, 3]);
    expect(String(o.identity('sex=M,F'))).toBe('sex\\sex    M    F\n      M  1.0  0.0\n      F  0.0  1.0');
  });

  test('diag takes one and makes one', () => {
    expect(o.diag(o.ndtest([3, 3]), { k: -1 }).dump()).toEqual([
      ['a_b', 'a1_b0', 'a2_b1'],
      ['', 3, 7],
    ]);
    expect(o.diag(o.ndtest([2, 3, 2]), { axes: ['a', 'c'] }).toNested()).toEqual([
      [0, 2, 4],
      [7, 9, 11],
    ]);
    expect(o.diag(o.diag(o.ndtest([2, 2], { start: 1 }))).dump()).toEqual([
      ['a\\b', 'b0', 'b1'],
      ['a0', 1, 0],
      ['a1', 0, 4],
    ]);
  });
});

test('labelsArray gives the labels of each cell', () => {
  expect(o.labelsArray('a=1,2').dtype).toBe('int64');
  expect(o.labelsArray('a=x,y;b=3,4').sel({ a: 'y', b: 3 }).toNested()).toEqual(['y', 3]);
});

describe('tables', () => {
  test.each([o.ndtest([2, 3, 2]), o.ndtest(3).div(2), o.zeros([2, 2]), o.ndtest([2, 2]).gt(1)])(
    'reads back %#',
    (a) => {
      expect(String(o.fromString(String(a)))).toBe(String(a));
      expect(o.fromLists(a.dump()).toNested()).toEqual(a.toNested());
      expect(o.fromLists(a.dump({ wide: false }), { wide: false }).toNested()).toEqual(a.toNested());
    },
  );

  test('fills and sorts, and refuses a repeated row', () => {
    const rows = [
      ['sex', 'nat', 2, 1],
      ['M', 'FO', 1, 2],
      ['F', 'BE', 3, 4],
    ];
    const a = o.fromLists(rows, { nbAxes: 3, fillValue: 0, sortRows: true, sortColumns: true });
    expect([...a.dataSync()]).toEqual([4, 3, 0, 0, 0, 0, 2, 1]);
    expect(() => o.fromLists([...rows, rows[1]], { nbAxes: 3 })).toThrow('Rows 2 and 4');
  });

  test('fromString throws only its own errors', () => {
    const piece = fc.constantFrom('a', 'a\\b', '\\', '1', '2.0', 'nan', '{0}*', '__proto__', ' ', ' ', ' ', '\n', ',');
    const reads = (pieces, wide, sep) => {
      try {
        return o.fromString(pieces.join(''), { wide, sep }) instanceof o.LabelledArray;
      } catch (error) {
        return error instanceof o.OrdinateError && !error.message.includes('bug');
      }
    };
    fc.assert(fc.property(fc.array(piece, { maxLength: 20 }), fc.boolean(), fc.constantFrom(' ', ','), reads), {
      seed: 1,
      numRuns: 1500,
    });
  });
});
