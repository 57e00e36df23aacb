import { expect, test } from 'vitest';
import { axis, union } from '../../engine/index.ts';

test('union takes labels in any form, and keeps the first of each', () => {
  expect(union('a', 'a, b', ['c', 'b'], '..1', axis('n=1,2'))).toEqual(['a', 'b', 'c', 0, 1, 2]);
  expect(union()).toEqual([]);
});
