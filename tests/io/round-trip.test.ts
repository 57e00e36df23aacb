import fc from 'fast-check';
import { array, axis, complex, ndtest, timeAxis, zeros } from 'ordinate';
import { readCsv, readExcel, readHdf, writeCsv, writeExcel, writeHdf } from 'ordinate/io';
import { describe, expect, test } from 'vitest';
import { summary } from './support.ts';

const FORMATS = {
  csv: async (a) => readCsv(await writeCsv(a)),
  'narrow csv': async (a) => readCsv(await writeCsv(a, { wide: false }), { wide: false }),
  'csv with decimal commas': async (a) => readCsv(await writeCsv(a, { sep: ';', decimal: ',' }), { decimal: ',' }),
  xlsx: async (a) => readExcel(await writeExcel(a)),
  'narrow xlsx': async (a) => readExcel(await writeExcel(a, { wide: false }), { wide: false }),
  h5: async (a) => readHdf(await writeHdf(a, 'a'), 'a'),
};

const AWKWARD = [
  '=1+1',
  '-x',
  "'=",
  ' a',
  'a ',
  'a,b',
  'a;b',
  'a\tb',
  '"',
  'a\nb',
  'a\r\nb',
  'a\\b',
  'NA',
  'nan',
  '04',
  '__proto__',
  '<script>',
  '-->',
  '_x0041_',
  'Source: us',
  '#',
  'é',
  '琵琶湖',
  '🐟',
  'N.',
];
const word = fc.oneof(
  fc.constantFrom(...AWKWARD),
  fc.string({ unit: 'grapheme', maxLength: 4 }).map((rest) => `x${rest}`),
);
const some = (label, selector?) => fc.uniqueArray(label, { minLength: 1, maxLength: 3, selector });
const labels = fc.oneof(
  { arbitrary: some(word), weight: 4 },
  some(fc.integer()),
  some(fc.integer({ min: -99, max: 99 }).map((n) => n / 8)),
  some(fc.boolean()),
  some(fc.date({ min: new Date('1850-01-01'), max: new Date('2200-01-01'), noInvalidDate: true }), Number),
);
const VALUES = { float64: fc.double().map((x) => x + 0), int64: fc.maxSafeInteger(), bool: fc.boolean() };
const arrays = fc
  .tuple(
    fc.array(labels, { minLength: 1, maxLength: 4 }),
    fc.constantFrom(...Object.keys(VALUES)),
    fc.shuffledSubarray(['a', 'étendue', '__proto__', '=b', 'c d'], { minLength: 4 }),
  )
  .chain(([lists, dtype, names]) => {
    const axes = lists.map((list, i) => axis(names[i], list));
    const size = lists.reduce((product, list) => product * list.length, 1);
    return fc
      .array(VALUES[dtype], { minLength: size, maxLength: size })
      .map((values) => array(values, [axis(size)], { dtype }).reshape(axes));
  });

describe.each(Object.entries(FORMATS))('%s', (format, roundTrip) => {
  const expectSame = async (a) => {
    expect(summary(await roundTrip(a))).toEqual(summary(a));
  };

  test('any array comes back as it was', async () => {
    await fc.assert(fc.asyncProperty(arrays, expectSame), { seed: 6, numRuns: format.includes('csv') ? 150 : 30 });
  });

  test('anonymous axes, complex numbers, all NaN and no axes', async () => {
    await expectSame(
      array([
        [1, 2],
        [3, 4],
      ]),
    );
    await expectSame(array([1.5]));
    await expectSame(array([NaN, NaN], 'a=x,y'));
    await expectSame(array([[NaN], [NaN]], [axis('a', ['x', 'Note: y']), axis('b', ['z'])]));
    if (!format.startsWith('narrow')) await expectSame(array(2.5));
    if (!format.includes('commas')) await expectSame(array([complex(1, -2.5), complex(0, 1e-30)], 'a=x,y'));
  });

  test('a time axis comes back fit to be used with the original', async () => {
    const time = timeAxis({ start: 0, stop: 1, step: 0.1, unit: 'day' });
    const a = ndtest([time, 'b=x,y']);
    const back = await roundTrip(a);
    expect(back.sel({ time: 0.3 }).toNested()).toEqual([6, 7]);
    expect(back.sub(a).max().item()).toBe(0);
    if (!format.includes('csv')) expect(back.axis('time').toJSON()).toEqual(time.toJSON());
  });
});

test.each(['xlsx', 'h5'])('%s keeps every dtype, and labels that text would change', async (format) => {
  const axes = [axis('code', ['1', '2']), axis('mixed', [1, 'a'])];
  for (const dtype of ['float32', 'float64', 'int32', 'complex64']) {
    const a = ndtest(axes).astype(dtype);
    expect(summary(await FORMATS[format](a))).toEqual(summary(a));
  }
  for (const a of [
    array(
      [
        ['p', 'é'],
        ['q', 'p'],
      ],
      axes,
    ),
    zeros([axis('a', []), 'b=x,y']),
  ]) {
    expect(summary(await FORMATS[format](a))).toEqual(summary(a));
  }
});
