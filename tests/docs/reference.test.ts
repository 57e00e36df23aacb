import { expect, test } from 'vitest';
import * as ordinate from '../../engine/index.ts';
import * as io from '../../engine/io/index.ts';
import { readEntries } from '../../scripts/reference/entries.js';
import { pagesOf } from '../../scripts/reference/pages.js';
import { plainType } from '../../scripts/reference/plain-type.js';

test('the reference has a heading for every export and every method of arrays, and no internals', () => {
  const text = [...pagesOf(readEntries()).values()].join('');
  const headings = new Set(text.match(/(?<=^## ).*/gm));
  const methods = Object.getOwnPropertyNames(ordinate.LabelledArray.prototype).filter((name) => name !== 'constructor');
  expect(Object.keys({ ...ordinate, ...io }).filter((name) => !headings.has(name))).toEqual([]);
  expect(methods.filter((name) => !headings.has(name) && !headings.has(`LabelledArray.${name}`))).toEqual([]);
  expect(headings.has('Axis.subaxis')).toBe(false);
});

test('signatures lose the types that only carry axis names', () => {
  const signature = '<const A extends Operand<N>, B = never>(a: A[], f?: (x: N) => A | undefined): Promise<Table<A>>';
  expect(plainType(signature, ['N extends string'])).toBe('(a: Operand[], f?: (x: string) => Operand): Promise<Table>');
});
