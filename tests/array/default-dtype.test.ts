import { afterEach, beforeEach, expect, test } from 'vitest';
import * as o from '../../engine/index.ts';

beforeEach(() => o.configure({ dtype: 'float32' }));
afterEach(() => o.configure({ dtype: undefined }));

const x = () => o.array([0.5, -1.5, 2], 'a=1..3');
const mask = () => x().gt(0);

test.each<[string, () => o.LabelledArray, number[]]>([
  ['a list', x, [0.5, -1.5, 2]],
  ['zeros', () => o.zeros(2), [0, 0]],
  ['full', () => o.full(2, 0.5), [0.5, 0.5]],
  ['eye', () => o.eye(2), [1, 0, 0, 1]],
  ['sequence', () => o.sequence(3, { inc: 0.5 }), [0, 0.5, 1]],
  ['a choice of fractions', () => o.where(mask(), 0.5, 2), [0.5, 2, 0.5]],
  ['a product with whole numbers', () => x().mul(o.where(mask(), 1, 2)), [0.5, -3, 2]],
  ['a quotient by a count', () => x().div(mask().sum()), [0.25, -0.75, 1]],
  ['a scaled mask', () => mask().mul(0.25), [0.25, 0, 0.25]],
  ['the mean of integers', () => o.array([1, 2]).mean(), [1.5]],
  ['the root of integers', () => o.sqrt(o.array([4, 9])), [2, 3]],
])('%s is float32 by default', (_, make, values) => {
  expect(make().dtype).toBe('float32');
  expect([...make().dataSync()]).toEqual(values);
});

test('draws are float32 by default', () => expect(o.random.normal(0, 1, { axes: 3, seed: 1 }).dtype).toBe('float32'));

test('what is float64 or whole by its own right stays so', () => {
  const exact = o.array(Float64Array.of(0.1, 0.2, 0.3), 'a=1..3');
  expect([exact, exact.mul(x()), o.zeros(2, { dtype: 'float64' })].map(({ dtype }) => dtype)).toEqual(
    Array(3).fill('float64'),
  );
  expect([o.array([1, 2]), mask().sum(), o.where(mask(), 1, 2)].map(({ dtype }) => dtype)).toEqual(
    Array(3).fill('int64'),
  );
});
