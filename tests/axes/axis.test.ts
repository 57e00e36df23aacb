import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { ArgumentError, AxisError, axis, LabelError, LimitError, slice } from '../../engine/index.ts';

const region = axis('region=north,south,east');
const age = axis('age=0..11');

describe('making an axis', () => {
  test.each([
    ['a= x , y,', ['x', 'y']],
    ['a=..3', [0, 1, 2, 3]],
    ['a=9..1 step 4', [9, 5, 1]],
    ['a=1..2,5+', ['1', '2', '5+']],
    ['a=04,4', ['04', '4']],
    ['a=a8..a11', ['a8', 'a9', 'a10', 'a11']],
    ['a=8..010', ['008', '009', '010']],
    ['a=2019Q3..2020Q4', ['2019Q3', '2019Q4', '2020Q3', '2020Q4']],
    ['a=a0..a4 step 2', ['a0', 'a2', 'a4']],
    ['a=__proto__,<script>', ['__proto__', '<script>']],
    ['a=', []],
  ])('%s', (text, labels) => expect(axis(text).labels).toEqual(labels));

  test.each(['age', 'a=0:9', 'a=1..', 'a=a..9', 'a=0..1e12', 'a=1..9 step 0', -1, 1.5, null, {}])(
    'refuses %j',
    (bad) => {
      expect(() => axis(bad as string)).toThrow(ArgumentError);
    },
  );

  test('copies its labels and never lets them change', () => {
    const labels = ['a', 'b'];
    const made = axis('x', labels);
    labels.push('c');
    expect(made.labels).toEqual(['a', 'b']);
    expect(Object.isFrozen(made.labels)).toBe(true);
  });

  test('tells labels of different types apart, and dates by their time', () => {
    const mixed = axis('x', [1, '1', true, new Date(1), NaN, ...'abcdefgh']);
    expect([1, '1', true, new Date(1), NaN].map((label) => mixed.index(label))).toEqual([0, 1, 2, 3, 4]);
  });

  test('works on a huge range without listing it', () => {
    const huge = axis('n=0..999999999999');
    expect(huge.index(5e11)).toBe(5e11);
    expect(huge.sel(slice(7e11, null)).length).toBe(3e11);
    expect(huge.equals(axis('n=0..999999999999'))).toBe(true);
    expect(huge.iscompatible(axis('n=1..1000000000000'))).toBe(false);
    expect(huge.max()).toBe(999999999999);
    expect(() => huge.index(-1)).toThrow(LabelError);
    expect(() => huge.labels).toThrow(LimitError);
    expect(() => axis('n=a0..z99999999')).toThrow(LimitError);
  });
});

describe('changing labels', () => {
  test('replace takes pairs, lists, objects, maps and functions', () => {
    expect(region.replace('north', 'a,b').labels).toEqual(['a,b', 'south', 'east']);
    expect(region.replace(['north', 'south'], ['south', 'north']).labels).toEqual(['south', 'north', 'east']);
    expect(axis('y=1..2').replace({ 2: 5 }).labels).toEqual([1, 5]);
    expect(region.replace(new Map([['east', 0]])).labels).toEqual(['north', 'south', 0]);
    expect(region.replace((label: string) => label[0]).labels).toEqual(['n', 's', 'e']);
    expect(() => region.replace({ nort: 'x' })).toThrow("Did you mean 'north'?");
  });

  test('astype converts, and refuses text that is no number', () => {
    expect(axis('a', ['1.5', '2']).astype('float64').labels).toEqual([1.5, 2]);
    expect(axis('a=1..2').astype('string').labels).toEqual(['1', '2']);
    expect(() => region.astype('int64')).toThrow(/north.*region/);
  });

  test('align joins in each way', () => {
    const other = axis('region=west,east,north');
    const joined = (join) => region.align(other, { join }).labels.join();
    expect(['outer', 'inner', 'left', 'right'].map(joined)).toEqual([
      'north,south,east,west',
      'north,east',
      'north,south,east',
      'west,east,north',
    ]);
    expect(() => joined('exact')).toThrow(AxisError);
  });

  test('split cuts by a separator or a regular expression', () => {
    const [axes, groups] = axis('ab=x1,y1,x2').split({ names: ['a', 'b'], regex: '(.)(.)', returnLabels: true });
    expect(axes.map(String)).toEqual(["axis('a', ['x', 'y'])", "axis('b', ['1', '2'])"]);
    expect(groups[1].labels).toEqual(['1', '1', '2']);
    expect(() => axis('a_b=x_1,y').split()).toThrow(/'y'/);
  });

  test('insert wants one place', () => {
    expect(() => region.insert('west', {})).toThrow(ArgumentError);
    expect(() => region.insert('west', { befor: 'east' } as never)).toThrow("Did you mean 'before'?");
  });
});

describe('groups', () => {
  test('a string that is a label is not parsed', () => {
    expect(axis('k', ['a,b', 'a', 'b']).sel('a,b').labels).toEqual(['a,b']);
  });

  test('text in a key finds numbers and numeric text alike', () => {
    expect(axis('age=0..4,5+').sel('1:2').labels).toEqual(['1', '2']);
    expect(axis('d', [0.5, 1.5]).sel('0.5,1.5').labels).toEqual([0.5, 1.5]);
    expect(() => age.sel('1,99')).toThrow(/^99 is not/);
  });

  test('semicolons make several groups, and arrows name them', () => {
    const groups = age.sel('0:1 >> young; age.i[-1] >> last');
    expect(groups.map(({ name, labels }) => [name, labels])).toEqual([
      ['young', [0, 1]],
      ['last', [11]],
    ]);
  });

  test('a backward slice includes its stop too', () => {
    expect(age.sel(slice(4, 0, -2)).labels).toEqual([4, 2, 0]);
    expect(age.sel(slice(4, 2)).labels).toEqual([]);
  });

  test('translate gives positions', () => {
    expect(region.sel('east').translate()).toBe(2);
    expect(region.sel('east', 'north').translate()).toEqual([2, 0]);
    expect(region.sel('south:').translate()).toEqual(slice(1, 3));
  });

  test('withAxis keeps the key', () => {
    expect(region.isel(0).withAxis(age).labels).toEqual([0]);
    expect(String(region.sel('east').withAxis('zone'))).toBe("X.zone.sel('east')");
  });

  test('iterating gives one group for each label', () => {
    expect([...region].map((group) => group.labels)).toEqual([['north'], ['south'], ['east']]);
    expect([...age.sel(7, 3)].map((group) => group.toString())).toEqual(['age.isel(7)', 'age.isel(3)']);
  });

  test('patterns match whole labels, however many stars they have', () => {
    const code = axis('code', ['a.b', 'axb', 'b1', 'a'.repeat(200)]);
    expect(code.matching({ pattern: 'a.b' }).labels).toEqual(['a.b']);
    expect(code.matching({ pattern: '[!a]*1' }).labels).toEqual(['b1']);
    expect(code.matching({ pattern: `${'*a'.repeat(30)}*c` }).labels).toEqual([]);
    expect(() => code.matching({ regex: '(' })).toThrow(ArgumentError);
  });
});

test('axes and groups print as code', () => {
  expect(inspect(age)).toBe("axis('age', '0..11')");
  expect(String(axis('a', ["it's", 2]))).toBe("axis('a', ['it\\'s', 2])");
  expect(String(axis(3))).toBe('axis(3)');
  expect(String(age.sel('2:5 >> kids'))).toBe("age.sel(slice(2, 5)).named('kids')");
});
