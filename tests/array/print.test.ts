import { inspect } from 'node:util';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cellsAt, contentOf, scalarsOf } from '../../engine/array/index.ts';
import * as o from '../../engine/index.ts';

describe('the table', () => {
  test("is what Node's console shows", () => {
    expect(inspect(o.ndtest([1, 2]))).toBe('a\\b  b0  b1\n a0   0   1');
  });

  test.each([
    [o.zeros(0), 'Array([])'],
    [o.zeros([2, 0]), '{0}*\\{1}*\n        0\n        1'],
    [o.array(1, { dtype: 'float64' }), '1.0'],
    [o.array([o.complex(-0, -0), o.complex(0, 1e16)], 'z=a,b'), 'z        a       b\n   (-0-0j)  1e+16j'],
    [o.array(['x\ny', '\u001b[2J'], o.axis('a', [0.5, 1])), 'a  0.5   1.0\n   x y   [2J'],
    [o.array([true], [o.axis('day', [new Date('2020-01-02')])]), 'day  2020-01-02\n           True'],
  ])('prints corner case %#', (a, text) => {
    expect(String(a)).toBe(text);
  });

  test('follows the options until they are disposed of', () => {
    const a = o.array([0.125, 1.005, 1e21], 'a=x,y,z');
    const change = o.setOptions({ displayPrecision: 2 });
    expect(String(a).split(/\s+/).slice(4)).toEqual(['0.12', '1.00', '1000000000000000000000.00']);
    change[Symbol.dispose]();
    expect(String(a)).toContain('0.125');
    expect(() => o.setOptions({ displayWidth: 'wide' })).toThrow(o.ArgumentError);
  });

  test('of two billion lazy values evaluates only those shown', () => {
    const huge = o
      .ndtest([40_000, 50_000])
      .mul(o.sequence('c=1..1', { initial: 2 }))
      .transpose('c', 'b', 'a');
    const lines = String(huge).split('\n');
    expect(lines).toHaveLength(12);
    expect(lines.at(-1)).toMatch(/b49999 +99998 .* 3999999998$/);
    expect(huge.isel(0, 1, -1).item()).toBe(3_999_900_002);
    expect(() => huge.toNested()).toThrow(o.LimitError);
  });
});

test('some cells of any expression are those of the whole', () => {
  const step = fc.constantFrom(
    (a) => a.roll('a', { n: 7 }).sub(a),
    (a) => a.reverse('b').mul(2),
    (a) => a.transpose().add(a),
    (a) => a.sub(a.max('a')),
    (a) => a.add(o.sequence(a.axis('b'))),
    (a) => o.where(a.gt(a.sum()), 1, a.astype('float64')),
    (a) => a.combineAxes().neg().reshape(a.axes),
  );
  const holds = (steps, positions) => {
    const content = contentOf(steps.reduce((a, next) => next(a), o.ndtest([40, 30])));
    const whole = scalarsOf(content);
    expect(scalarsOf(cellsAt(content, positions))).toEqual(positions.map((position) => whole[position]));
  };
  fc.assert(fc.property(fc.array(step, { maxLength: 14 }), fc.array(fc.nat(1199)), holds), { seed: 1, numRuns: 40 });
});

test.each([
  [
    { header: false },
    [
      [0, 1],
      [2, 3],
    ],
  ],
  [
    { axesNames: false },
    [
      ['', 'b0', 'b1'],
      ['a0', 0, 1],
      ['a1', 2, 3],
    ],
  ],
  [
    { axesNames: 'except_last' },
    [
      ['a', 'b0', 'b1'],
      ['a0', 0, 1],
      ['a1', 2, 3],
    ],
  ],
  [
    { wide: false, light: true, valueName: 'n' },
    [
      ['a', 'b', 'n'],
      ['a0', 'b0', 0],
      ['', 'b1', 1],
      ['a1', 'b0', 2],
      ['', 'b1', 3],
    ],
  ],
  [
    { wide: false, maxlines: 3, edgeitems: 1 },
    [
      ['a', 'b', 'value'],
      ['a0', 'b0', 0],
      ['...', '...', '...'],
      ['a1', 'b1', 3],
    ],
  ],
])('dump takes %j', (options, rows) => {
  expect(o.ndtest([2, 2]).dump(options)).toEqual(rows);
});

test('dump replaces NaN', () => {
  expect(o.array([NaN, 1]).dump({ naRepr: null, header: false })).toEqual([[null, 1]]);
});
