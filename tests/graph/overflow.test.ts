// An int64 is held as a float64, so past 2^53 a result must be exact all the same, or an error.
import { describe, expect, test } from 'vitest';
import * as o from '../../engine/index.ts';

const MOST = Number.MAX_SAFE_INTEGER;

/** The values lie evenly apart among zeros, so that a long array has them in different lanes and chunks. */
function spread(values: number[], length: number): o.LabelledArray {
  const all = new Float64Array(length);
  for (const [i, value] of values.entries()) all[Math.floor((i * length) / values.length)] = value;
  return o.array(all, [`x=0..${length - 1}`]).astype('int64');
}

const TOTALS = {
  sum: (a) => a.sum(),
  'a sum down columns': (a) => a.expand('y=0..4').transpose('x').sum('x').sel({ y: 3 }),
  'a sum of a group': (a) => a.sum({ x: '0:' }),
  matmul: (a) => a.matmul(o.ones(a.axes, { dtype: 'int64' })),
  cumsum: (a) => a.cumsum('x').isel({ x: -1 }),
  groupBy: (a) => a.groupBy('x', () => 'all').sum(),
  'a sparse sum': (a) => o.sparse(a.expand('y=0..1')).sum('x').sel({ y: 1 }),
};

describe.each(['js', 'wasm'] as const)('on %s', (backend) => {
  describe.each([5, 40_000])('%d values', (length) => {
    test.each(Object.keys(TOTALS))('%s', async (name) => {
      const totalOf = async (values: number[]) => (await TOTALS[name](spread(values, length)).data({ backend }))[0];
      expect(await totalOf([MOST - 3, 1, 1, -4])).toBe(MOST - 5);
      await expect(totalOf([MOST, 2, 2, 1])).rejects.toThrow(/2\^53/);
      // A running float64 total would give 1.
      const outcome = await totalOf([MOST, 2, -MOST]).catch((error) => error.message);
      expect(outcome).toEqual(typeof outcome === 'string' ? expect.stringMatching(/2\^53/) : 2);
    });
  });
});
