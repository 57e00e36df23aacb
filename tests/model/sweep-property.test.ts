import { expect, test } from 'vitest';
import { operationNames } from '../../engine/array/index.ts';
import { checkSweep, FUNCTIONS, RULES, UNSWEPT } from './sweep-property.ts';

test('every operation is swept, or is listed with the reason why it is not', () => {
  const known = new Set([...Object.keys(RULES), ...Object.values(UNSWEPT).flat()]);
  expect(operationNames().filter((name) => !known.has(name))).toEqual([]);
});

test('a sweep of every operation equals separate runs, on wasm', () =>
  checkSweep([...Object.values(RULES).flat(), ...FUNCTIONS], 'wasm', 1));
