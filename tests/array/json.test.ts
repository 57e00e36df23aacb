import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as o from '../../engine/index.ts';

const sample = readFileSync(new URL('samples/array-1.json', import.meta.url), 'utf8');

test.each([
  ['float64', [NaN, -Infinity, -0, 0.1]],
  ['float32', [Infinity, 0.1]],
  ['int64', [2 ** 53 - 1]],
  ['int32', []],
  ['bool', [true, false]],
  ['complex64', [o.complex(-0, NaN), o.complex(1, 2)]],
  ['label', ['NaN', NaN, new Date(5), true, '__proto__']],
])('%s survives JSON', (dtype, values) => {
  const a = o.array(values, { dtype });
  const back = o.arrayFromJSON(JSON.stringify(a));
  expect([back.dtype, back.toNested(), back.axes.equals(a.axes)]).toEqual([dtype, a.toNested(), true]);
});

test('metadata survives, whatever it looks like', () => {
  const meta = { ['__proto__']: 'x', when: new Date(0), list: [NaN, null, { date: 'soon' }] };
  expect(Object.entries(o.arrayFromJSON(JSON.stringify(o.zeros(1, { meta }))).meta)).toEqual(Object.entries(meta));
});

test('version 1 still loads', () => {
  const a = o.arrayFromJSON(sample);
  expect(a.dump()).toEqual([
    ['site\\year', 2020, 2021],
    ['north', 1.5, NaN],
    ['south', -0, Infinity],
  ]);
  expect(a.meta).toEqual({ title: 'Rain', made: new Date('2024-05-01') });
});

test.each([
  [{ version: 2 }, 'version 2'],
  [{ values: [1] }, 'has 1 values'],
  [{ values: ['a', 'b', 'c', 'd'] }, "'values'"],
  [{ dtype: 'int32' }, "'values'"],
  [{ axes: [o.axis('a=0..1000000000000').toJSON()] }, 'need 1000000000001'],
  [{ meta: { deep: JSON.parse(`${'['.repeat(1000)}${']'.repeat(1000)}`) } }, 'nested'],
])('damage %# is refused', (change, message) => {
  const load = () => o.arrayFromJSON({ ...JSON.parse(sample), ...change });
  expect(load).toThrow(o.FormatError);
  expect(load).toThrow(message);
});

test('any damage gives a FormatError', () => {
  const loads = (field, value) => {
    try {
      return o.arrayFromJSON({ ...JSON.parse(sample), [field]: value }) instanceof o.LabelledArray;
    } catch (error) {
      return error instanceof o.FormatError;
    }
  };
  const value = fc.oneof(fc.jsonValue(), fc.array(fc.jsonValue(), { minLength: 4, maxLength: 4 }));
  fc.assert(fc.property(fc.constantFrom('axes', 'dtype', 'values', 'meta'), value, loads), { seed: 1, numRuns: 500 });
});
