import { expect, test } from 'vitest';
import * as ordinate from '../../engine/index.ts';
import { holdToReference } from './expressions.ts';

// For a longer search: ORDINATE_RUNS=20000 ORDINATE_SEED=7 npx vitest run tests/property
const runs = Number(process.env.ORDINATE_RUNS ?? 600);
const seed = Number(process.env.ORDINATE_SEED ?? 1);

test('wasm agrees with js on random expressions', { timeout: 200 * runs }, async () => {
  const applied = await holdToReference(ordinate, { backend: 'wasm', runs, seed });
  expect(Object.keys(applied).filter((rule) => applied[rule] === 0)).toEqual([]);
});

test('the property notices a backend that is slightly wrong', async () => {
  const skew = (array) => (array.dtype === 'float32' ? array.mul(1.0001) : array);
  const compute = async (arrays) => {
    for (const array of new Set<ordinate.LabelledArray>(arrays)) {
      const values = skew(array).dataSync();
      Object.defineProperty(array, 'dataSync', { value: () => values });
    }
  };
  await expect(holdToReference({ ...ordinate, compute } as never, { backend: 'js', runs: 50 })).rejects.toThrow(
    /may differ by/,
  );
});
