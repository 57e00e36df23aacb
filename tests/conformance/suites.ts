import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { test } from 'vitest';
import type { Case, Suite } from './runner.ts';

const CASES = path.join(import.meta.dirname, 'cases');

export const suites: Suite[] = readdirSync(CASES, { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.json'))
  .sort()
  .map((name) => ({ ...JSON.parse(readFileSync(path.join(CASES, name), 'utf8')), folder: path.dirname(name) }));

/** Finds the files that a suite's cases name. */
export const filesOf =
  ({ folder }: Suite) =>
  (name: string) =>
    path.join(CASES, folder, name);

export const titleOf = ({ id, js }: Case) => `${id}: ${js.slice(0, 120)}`;

/** The cases where Ordinate differs from LArray on purpose. Each is expected to fail. */
const DEPARTURES = new Set([
  // LArray drops the last two labels of `slice(2023, 2021, -1)`. In Ordinate a slice of labels includes its stop.
  'selection-015',
]);

export const testFor = ({ id }: Case) => (DEPARTURES.has(id) ? test.fails : test);
