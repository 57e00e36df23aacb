import { expect, test } from 'vitest';
import { mismatches } from './scripts.ts';

test.each([1, 2, 3, 4])('script %d gives the same in place as it does step by step', async (seed) => {
  expect(await mismatches(seed)).toEqual([]);
});
