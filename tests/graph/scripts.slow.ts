import { expect, test } from 'vitest';
import { mismatches } from './scripts.ts';

test.each(Array.from({ length: 60 }, (_, i) => 5 + i))(
  'script %d gives the same in place as it does step by step',
  async (seed) => {
    expect(await mismatches(seed)).toEqual([]);
  },
);
