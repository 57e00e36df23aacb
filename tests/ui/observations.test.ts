import { expect, test } from 'vitest';
import { readObservations } from '../../engine/ui/import/observations.ts';
import { FLOWERS, flowersAsCsv, MEASURES } from './flowers.ts';

const read = (text: string) => readObservations(new File([text], 'flowers.csv'));
const numbersFrom = (first: number) => FLOWERS.map((_, i) => first + i);

test.each([
  ['write.csv', flowersAsCsv({ firstRow: 1 }), 1],
  ['write.csv with no row names', flowersAsCsv(), 1],
  ['write.csv of a subset', flowersAsCsv({ firstRow: 51 }), 51],
  [
    'write.csv2',
    flowersAsCsv()
      .replaceAll(',', ';')
      .replace(/(?<=\d)\./g, ','),
    1,
  ],
  ['write.table', flowersAsCsv({ firstRow: 1 }).replace('"",', '').replaceAll(',', ' '), 1],
  ['to_csv', flowersAsCsv({ firstRow: 0 }).replaceAll('"', ''), 0],
  ['a spreadsheet, with a title', `Flowers\r\n\r\n${flowersAsCsv().replaceAll('\n', '\r\n')}\r\n`, 1],
])('observations from %s keep every row and column', async (_, text, first) => {
  const { numbers, texts } = await read(text);
  expect([numbers.axes.names, ...numbers.axes.list.map(({ labels }) => labels)]).toEqual([
    ['row', null],
    numbersFrom(first),
    MEASURES,
  ]);
  expect(numbers.toNested()).toEqual(FLOWERS.map(({ sizes }) => sizes));
  expect(texts.map(([name, column]) => [name, column.axis('row').labels, column.toNested()])).toEqual([
    ['Species', numbersFrom(first), FLOWERS.map(({ species }) => species)],
  ]);
});

test('a row with missing values keeps its place', async () => {
  const { numbers, texts } = await read('group,weight\na,1.5\na,NA\nb,2.5\nb,\nb,3.5\na,1.5\n');
  expect(numbers.toNested().flat()).toEqual([1.5, NaN, 2.5, NaN, 3.5, 1.5]);
  expect(texts[0][1].toNested()).toEqual([...'aabbba']);
});

test('a table of numbers alone is one array', async () => {
  const { numbers, texts } = await read('eruptions,waiting\n3.6,79\n1.8,54\n3.6,79\n4.5,85\n');
  expect([numbers.shape, texts]).toEqual([[4, 2], []]);
});

test.each([
  ['one row twice', 'land,year,n\nA,2020,1\nA,2021,2\nB,2020,3\nB,2021,4\nB,2021,5\n'],
  ['one row twice, with row names', ',land,year,n\n0,A,2020,1\n1,A,2021,2\n2,B,2020,3\n3,B,2021,4\n4,B,2021,5\n'],
  ['years along the header', 'land,2020,2021\nA,1,2\nA,3,4\nB,5,6\nB,7,8\n'],
])('a table with %s is left to the dialog', async (_, text) => {
  expect(await read(text)).toBeUndefined();
});
