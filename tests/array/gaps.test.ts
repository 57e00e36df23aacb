import { expect, test } from 'vitest';
import { array, type LabelledArray, where } from '../../engine/index.ts';

const [ROWS, COLUMNS] = [150, 140];

const AGGREGATES: Record<string, (a: LabelledArray, axis: string) => LabelledArray> = {
  max: (a, axis) => a.max(axis),
  min: (a, axis) => a.min(axis),
  mean: (a, axis) => a.mean(axis),
  'a sum that counts only where there is a gap': (a, axis) => where(a.isnan().any(axis), a.sum(axis), -1),
};

const GAPS: Record<string, (row: number, column: number) => number | undefined> = {
  none: () => undefined,
  'a line of -Infinity': (row, column) => (row === 3 || column === 3 ? -Infinity : undefined),
  one: (row, column) => (row === 77 && column === 51 ? NaN : undefined),
  'a line of NaN': (row, column) => (row === 5 || column === 5 ? NaN : undefined),
};

// A compiled aggregate first runs as if there were no NaN, so the cases with none come first.
test.for(Object.keys(AGGREGATES))('%s is the same on wasm as on js, with gaps and without', async (name) => {
  for (const [gaps, at] of Object.entries(GAPS)) {
    const values = new Float64Array(ROWS * COLUMNS).map(
      (_, i) => at(Math.floor(i / COLUMNS), i % COLUMNS) ?? ((i * 7919) % 1009) - 500,
    );
    const a = array(values, [`row=0..${ROWS - 1}`, `column=0..${COLUMNS - 1}`]);
    for (const axis of ['row', 'column']) {
      const got = await AGGREGATES[name](a, axis).data({ backend: 'wasm' });
      expect(got, `${gaps}, along ${axis}`).toEqual(AGGREGATES[name](a, axis).dataSync());
    }
  }
});
