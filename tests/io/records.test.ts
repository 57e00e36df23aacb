import { array, axis, fromRecords, ndtest, toRecords } from 'ordinate';
import { expect, test } from 'vitest';
import { summary } from './support.ts';

test('an array goes to records and back', () => {
  const a = array([[true], [false]], ['lake=A,B', axis('__proto__', [new Date(0)])]);
  expect(Object.entries(toRecords(a)[1])).toEqual([
    ['lake', 'B'],
    ['__proto__', new Date(0)],
    ['value', false],
  ]);
  expect(summary(fromRecords(toRecords(a)))).toEqual(summary(a));
  expect(toRecords(array([NaN, 2]), { valueName: 'kg', dropna: true })).toEqual([{ axis0: 1, kg: 2 }]);
});

test('records may be unsorted, incomplete, and have other keys', () => {
  const records = [
    { year: 2, kg: 5, lake: 'B', by: 'x' },
    { year: 1, kg: null, lake: 'A', by: 'y' },
  ];
  expect(summary(fromRecords(records, { axes: ['lake', 'year'], valueName: 'kg', fillValue: 0 }))).toEqual({
    axes: [
      ['lake', ['B', 'A']],
      ['year', [2, 1]],
    ],
    dtype: 'float64',
    values: [
      [5, 0],
      [0, NaN],
    ],
  });
});

test.each([
  [
    [
      { a: 'x', value: 1 },
      { a: 'x', value: 2 },
    ],
    /Records 0 and 1.*a 'x'/,
  ],
  [
    [
      { a: 'x', value: 1 },
      { b: 'y', value: 2 },
    ],
    /Record 1 has no key 'a'/,
  ],
  [
    [
      { a: 'x', value: 1 },
      { a: 'y', value: 'two' },
    ],
    /Record 1.*'two' among numbers/,
  ],
  [[{ a: {}, value: 1 }], /Record 0 has an object as its label/],
  [Array.from({ length: 1000 }, (_, i) => ({ a: i, b: i, c: i, value: 1 })), /1000 x 1000 x 1000/],
  [[], /no records/],
])('bad records are refused: %#', (records, message) => {
  expect(() => fromRecords(records)).toThrow(message);
});

test('the value needs a key of its own', () => {
  expect(() => toRecords(ndtest('value=x,y'))).toThrow(/valueName/);
});
