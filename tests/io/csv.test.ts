import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { array, axis, ndtest } from 'ordinate';
import { readCsv, readEurostat, readTsv, writeCsv } from 'ordinate/io';
import { describe, expect, test } from 'vitest';
import { readDecimal } from '../../engine/io/csv/decimal.ts';
import { Notation } from '../../engine/io/table/notation.ts';
import { bytes, csv, failure, onlyOrdinateErrors, summary, text } from './support.ts';

const CLEAN = 'lake\\year,2018,2019\nLéman,1234.5,\nCœur,-3,4\n';
const SEMICOLONS = 'lake\\year;2018;2019\nLéman;1234,5;\nCœur;-3;4\n';
const EXPECTED = {
  axes: [
    ['lake', ['Léman', 'Cœur']],
    ['year', [2018, 2019]],
  ],
  dtype: 'float64',
  values: [
    [1234.5, NaN],
    [-3, 4],
  ],
};

describe('files as people save them', () => {
  test.each(
    Object.entries({
      clean: CLEAN,
      'byte-order mark': `\ufeff${CLEAN}`,
      'UTF-16': Buffer.from(`\ufeff${CLEAN}`, 'utf16le'),
      'UTF-16, big-endian and unmarked': Buffer.from(CLEAN, 'utf16le').swap16(),
      'Windows-1252': Buffer.from(CLEAN.replace('œ', '\x9c'), 'latin1'),
      gzip: gzipSync(CLEAN),
      CRLF: CLEAN.replaceAll('\n', '\r\n'),
      CR: CLEAN.replaceAll('\n', '\r'),
      'no last newline': CLEAN.trimEnd(),
      'decimal commas': SEMICOLONS,
      'declared separator': `sep=;\n${SEMICOLONS}`,
      tabs: CLEAN.replaceAll(',', '\t'),
      quotes: CLEAN.replace(/[^,\n]+/g, '"$&"'),
      'spaces in quotes': CLEAN.replace('2018', '"2018 "'),
      spaces: CLEAN.replaceAll(',', ' , '),
      'thousands commas': CLEAN.replace('1234.5', '"1,234.5"'),
      'thousands points': SEMICOLONS.replace('1234', '1.234'),
      'thousands spaces': SEMICOLONS.replace('1234', '1\u202f234'),
      'empty rows': `\n${CLEAN.replaceAll('\n', '\n,,\n\n')}`,
      'trailing columns': CLEAN.replaceAll('\n', ',,\n'),
      'leading column': CLEAN.replace(/^(?=.)/gm, ','),
      title: `Perch caught, by lake, 2019\nUnit: kg,,\n\n${CLEAN}`,
      notes: `${CLEAN}\nProvisional\nSource: a survey, 2020\n`,
      'padded note': `${CLEAN}Source: a survey,,\n`,
      'padded sentence': `${CLEAN}Figures are provisional,,\n`,
      NA: CLEAN.replace('5,', '5,NA'),
    }),
  )('%s', async (_, content) => {
    expect(summary(await readCsv(typeof content === 'string' ? bytes(content) : content))).toEqual(EXPECTED);
  });

  test('a title above a narrow table', async () => {
    const a = await csv('Perch, by lake\n\nlake,year,value\nA,1,5\nB,1,6\n', { wide: false });
    expect(summary(a).axes).toEqual([
      ['lake', ['A', 'B']],
      ['year', [1]],
    ]);
  });

  test('a last row of missing values is not a note', async () => {
    expect((await csv('a\\b,x,y\np,1,2\nNew South Wales,,\n')).toNested()).toEqual([
      [1, 2],
      [NaN, NaN],
    ]);
  });

  test('a last row is not a note for looking like the rows above it', async () => {
    expect((await csv('a\\b,x\nBE1: Brussels,1\nBE3: Wallonia,\n')).shape).toEqual([2, 1]);
  });

  test('labels are not values', async () => {
    const a = await csv('code\\country,NA,nan\n04,1,2\n4,3,4\n');
    expect(summary(a).axes).toEqual([
      ['code', ['04', '4']],
      ['country', ['NA', 'nan']],
    ]);
    expect((await csv('v,1.1,1.10\n,1,2\n')).axis('v').labels).toEqual(['1.1', '1.10']);
  });

  test('one number that can be read in one way only settles the others', async () => {
    expect((await csv('a;x;y\n;1,234;0,5\n')).toNested()).toEqual([1.234, 0.5]);
    expect((await csv('a;x;y\n;1,234;0.5\n')).toNested()).toEqual([1234, 0.5]);
    expect((await csv('a;x;y\n;1.234;1.234.567\n')).toNested()).toEqual([1234, 1234567]);
    expect((await csv('a,x\n,1.234\n')).toNested()).toEqual([1.234]);
  });

  test('a file that stays ambiguous names the options that settle it', async () => {
    const content = 'a,x,y\n,"1,234",5\n';
    expect(await failure(csv(content))).toMatch(/Line 2, column 2.*'1,234' is ambiguous.*decimal: ','.*thousands: ','/);
    expect(await failure(csv('a;x\n;1.234\n'))).toMatch(/ambiguous.*decimal: '.'/);
    expect((await csv(content, { decimal: ',' })).toNested()).toEqual([1.234, 5]);
    expect(summary(await csv(content, { thousands: ',' }))).toMatchObject({ dtype: 'int64', values: [1234, 5] });
  });
});

test.each([
  ['a short row', 'a\\b,x,y\np,1\nq,3,4\n', /Line 2.*2 cells.*has 3/],
  ['a long row', 'a\\b,x,y\np,1,2\nq,3,4,5\n', /Line 3.*4 cells.*has 3/],
  ['long rows throughout', 'a,x,y\np,1,2,3\nq,3,4,5\n', /Line 2.*4 cells/],
  ['a cut last row', 'a\\b,x,y\np,1,2\nq,3', /Line 3.*2 cells/],
  ['a cut quote', 'a\\b,x\n"p\nq",1\n"r,', /Line 4.*never closed/],
  ['a note inside the table', 'a\\b,x,y\np,1,2\nSource: us\nq,3,4\n', /Line 3/],
  ['duplicate rows', 'a,b\\c,x\np,1,0\nq,1,0\np,1,0\n', /Line 4.*a 'p', b 1.*line 2/],
  ['duplicate columns', 'a\\b,x,x\np,1,2\n', /Line 1, column 3.*duplicate label 'x'/],
  ['text among numbers', 'a\\b,x,y\np,1,2\nq,3,four\n', /Line 3, column 3.*'four' is not a number/],
  ['numbers among booleans', 'a\\b,x,y\np,True,2\n', /column 3.*True or False/],
  ['two decimal marks', 'a;x;y\n;1.5;2,5\n', /'2,5'.*decimal/],
  ['text where the mark puts values', 'a\\b,x,y\np,q,1\n', /'q' is not a number.*axes and values/],
  ['a lone label', 'a,b\\c,x\np,q,1\nr,,\np,s,3\n', /Line 3, column 2.*no label/],
  ['an integer beyond 2^53', 'a,x\n,9007199254740993\n', /LimitError.*Line 2.*float64/],
  ['a header alone', 'a,x,y\n', /no values follow/],
  ['an empty file', '', /empty/],
  ['a web page', '<!DOCTYPE html><p>Not found, sorry', /HTML/],
])('refuses %s', async (_, content, message) => {
  expect(await failure(csv(content))).toMatch(message);
});

test('an accent is the same label, composed or not', async () => {
  expect((await csv('a,b,value\né,x,1\ne\u0301,y,2\n', { wide: false })).toNested()).toEqual([[1, 2]]);
});

test('another code page is not taken for Windows-1252', async () => {
  const content = Buffer.from('a,\xcc\xee\xf1\xea\xe2\xe0\n,1\n', 'latin1');
  expect(await failure(readCsv(content))).toMatch(/Line 1, column 2.*encoding/);
  expect((await readCsv(content, { encoding: 'windows-1251' })).axis('a').labels).toEqual(['Москва']);
});

test('options are checked', async () => {
  expect(await failure(csv(CLEAN, { nbaxes: 2 }))).toMatch(/Did you mean 'nbAxes'/);
  expect(await failure(csv(CLEAN, { sep: ', ' }))).toMatch(/sep.*one ASCII character/);
  expect(await failure(readCsv(CLEAN))).toMatch(/new Blob/);
});

test('options choose the columns, dtype, encoding and missing values', async () => {
  expect((await csv('x,a,y\n1,p,2\n', { indexCol: [1] })).toNested()).toEqual([[1, 2]]);
  expect((await csv('a,x\n,1\n', { dtype: 'float32' })).dtype).toBe('float32');
  expect(await failure(csv('a,x\n,1.5\n', { dtype: 'int32' }))).toMatch(/1.5 does not fit/);
  expect((await csv('a,x,y\n,-,1\n', { naValues: ['-'] })).toNested()).toEqual([NaN, 1]);
  expect((await csv('1,2,3\na,x,y\n,1,2\n', { skipRows: 1 })).axes.names).toEqual(['a']);
  expect((await csv('t,2024-02-29\n,1\n', { parseDates: true })).axis('t').labels).toEqual([new Date('2024-02-29')]);
  const polish = await readCsv(Buffer.from('a,\xa3\xf3d\x9f\n,1\n', 'latin1'), { encoding: 'windows-1250' });
  expect(polish.axis('a').labels).toEqual(['Łódź']);
  expect((await readTsv(bytes('a\tx,y\n\t1\n'))).axis('a').labels).toEqual(['x,y']);
});

test('fillValue widens the dtype only as far as it must', async () => {
  const content = 'a,b,value\np,x,1\nq,y,2\n';
  expect(summary(await csv(content, { wide: false, fillValue: 0 }))).toMatchObject({
    dtype: 'int64',
    values: [
      [1, 0],
      [0, 2],
    ],
  });
  expect((await csv(content, { wide: false })).dtype).toBe('float64');
});

test('a sparse file whose axes multiply beyond the limit is refused', async () => {
  const rows = Array.from({ length: 2000 }, (_, i) => `${i},${i},${i},1\n`).join('');
  expect(await failure(csv(`a,b,c,value\n${rows}`, { wide: false }))).toMatch(
    /LimitError.*2000 x 2000 x 2000.*maxCells/,
  );
});

test.each([
  ['old', 'unit,geo\\time\t2020 \t2019 \nNR,NA\t12.3 bu\t: \nNR,BE\t: c\t4 e\n', 'time'],
  ['quoted', '"unit,geo\\time"\t2020\t2019\n"NR,NA"\t12.3\t:\n"NR,BE"\t:\t4\n', 'time'],
  ['new', 'unit,geo\\TIME_PERIOD\t2020 \t2019 \r\nNR,NA\t12.3 @C\t:\r\nNR,BE\t: @N\t4 p\r\n', 'TIME_PERIOD'],
])("reads Eurostat's %s files", async (_, content, time) => {
  expect(summary(await readEurostat(bytes(content)))).toEqual({
    axes: [
      ['unit', ['NR']],
      ['geo', ['NA', 'BE']],
      [time, [2020, 2019]],
    ],
    dtype: 'float64',
    values: [
      [
        [12.3, NaN],
        [NaN, 4],
      ],
    ],
  });
});

describe('writeCsv', () => {
  const a = array(
    [
      [1, NaN],
      [2.5, Infinity],
    ],
    ['a=a0,a1', 'b=b0,b1'],
  );

  test.each([
    [{}, 'a\\b,b0,b1\na0,1.0,\na1,2.5,inf\n'],
    [{ sep: ';', decimal: ',', naRep: 'NA' }, 'a\\b;b0;b1\na0;1,0;NA\na1;2,5;inf\n'],
    [{ wide: false, dropna: true, valueName: 'kg' }, 'a,b,kg\na0,b0,1.0\na1,b0,2.5\na1,b1,inf\n'],
    [{ dialect: 'classic', dropna: 'any' }, 'a,b0,b1\na1,2.5,inf\n'],
    [{ dialect: 'liam2' }, 'a,b,\n,b0,b1\na0,1.0,\na1,2.5,inf\n'],
  ])('%o', async (options, expected) => {
    expect(text(await writeCsv(a, options))).toBe(expected);
  });

  test('keeps a formula from being run, and reads it back', async () => {
    const labels = ['=1+1', '@x', '-5', "'=a"];
    const written = await writeCsv(ndtest([axis('a', labels)]));
    expect(text(written)).toBe("a,'=1+1,'@x,-5,''=a\n,0,1,2,3\n");
    expect((await readCsv(written)).axis('a').labels).toEqual(labels);
  });
});

test('numbers are rounded as Number rounds them', () => {
  const digits = (maxLength) =>
    fc.string({ unit: fc.constantFrom(...'0123456789'), minLength: 1, maxLength, size: 'max' });
  const spelt = fc.oneof(
    fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
    fc.tuple(digits(11), digits(11), fc.integer({ min: -280, max: 280 })).map(([a, b, e]) => `${a}.${b}e${e}`),
    // Halfway between two doubles, and just beside that.
    fc
      .tuple(fc.bigInt(2n ** 52n, 2n ** 53n), fc.constantFrom('5', '50001', '49999'))
      .map(([n, rest]) => `${n}.${rest}`),
  );
  let quick = 0;
  const property = fc.property(spelt, (number) => {
    const into = new Float64Array(1);
    if (!readDecimal(bytes(number), 0, number.length, new Notation({}, false), into, 0)) return true;
    quick++;
    return Object.is(into[0], Number(number));
  });
  fc.assert(property, { seed: 1, numRuns: 20_000 });
  expect(quick).toBeGreaterThan(10_000);
});

test('any table gives an array or an OrdinateError', async () => {
  const cell = fc.constantFrom(
    '',
    '',
    'a',
    'b',
    'a\\b',
    '\\',
    '1',
    '2',
    '1.5',
    '"1,234"',
    '1e999',
    '"',
    'True',
    ':',
    'Note: x',
    '#',
    '2j',
    '__proto__',
    '2024-13-45T00:00:00Z',
  );
  const table = fc.array(fc.array(cell, { maxLength: 5 }), { maxLength: 6 });
  const options = fc.constantFrom(
    {},
    { wide: false },
    { nbAxes: 1 },
    { nbAxes: 3 },
    { dialect: 'liam2' },
    { indexCol: [2, 0] },
    { dtype: 'label' },
    { headersep: ';' },
    { parseDates: true, sortRows: true },
  );
  const property = fc.asyncProperty(table, fc.constantFrom(',', ';', '\t'), options, (rows, sep, chosen) =>
    onlyOrdinateErrors(csv(rows.map((row) => row.join(sep)).join('\n'), chosen)),
  );
  await fc.assert(property, { seed: 2, numRuns: 1500 });
});
