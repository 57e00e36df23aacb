import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  arrayAxis,
  axis,
  axisFromJSON,
  FormatError,
  groupFromJSON,
  mapAxis,
  quantity,
  slice,
  timeAxis,
  X,
} from '../../engine/index.ts';

const time = timeAxis({ stop: 1, step: 0.25, unit: 's' }).pad(2, 1);
const age = axis('age=0..9');
const AXES = [
  age,
  axis(3),
  axis('odd', ['__proto__', 1, true, NaN, -Infinity, new Date(0)]),
  time,
  mapAxis('r', { map: '2 ** i', length: 3, transform: 'log', binRef: 'transformed' }),
  arrayAxis('x', [1, 4], { min: 0, align: 'edges', transform: { name: 'u', forward: '2 * x', inverse: 'x / 2' } }),
];
const GROUPS = [age.sel(slice(2, null, 3)).named('some'), age.isel([-1, 0]), age.sel(3), X.age.sel('0:2')];

const sample = (name) => JSON.parse(readFileSync(new URL(`samples/${name}`, import.meta.url), 'utf8'));

test('axes come back as they were, from today and from version 1', () => {
  expect(AXES.map((each) => String(axisFromJSON(JSON.stringify(each))))).toEqual(AXES.map(String));
  expect(sample('axes-1.json').map(axisFromJSON).map(String)).toEqual(AXES.map(String));
});

test('so do groups', () => {
  expect(GROUPS.map((each) => String(groupFromJSON(JSON.stringify(each))))).toEqual(GROUPS.map(String));
  expect(sample('groups-1.json').map(groupFromJSON).map(String)).toEqual(GROUPS.map(String));
});

test('a group of indices and quantities keeps its labels', () => {
  const group = time.sel(slice(time.Index(1), quantity(500, 'ms')));
  expect(groupFromJSON(JSON.stringify(group)).labels).toEqual([0.25, 0.5]);
});

test.each([
  ['{', 'not valid JSON'],
  [{ ...age.toJSON(), version: 2 }, 'version 2'],
  [{ ...age.toJSON(), format: 'other' }, 'other'],
  [{ ...age.toJSON(), kind: 'constructor' }, 'kind'],
  [{ ...age.toJSON(), length: -1 }, 'length'],
  [{ ...time.toJSON(), step: 0 }, 'increase'],
  [{ ...AXES[4].toJSON(), map: 'alert(1)' }, 'alert'],
])('damage is refused: %j', (json, mention) => {
  expect(() => axisFromJSON(json)).toThrow(FormatError);
  expect(() => axisFromJSON(json)).toThrow(mention);
});
