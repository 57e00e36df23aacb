import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { array, axis, ndtest, session } from 'ordinate';
import { inspectTable, loadSession, readExcel, saveSession, writeCsv, writeExcel } from 'ordinate/io';
import { expect, test } from 'vitest';
import { bytes, failure, onlyOrdinateErrors, scratch, summary, text, warnings } from './support.ts';

const SHEET = 'xl/worksheets/sheet1.xml';
const blank = unzipSync(await writeExcel(array([1], [axis('t', [new Date(0)])])));

/** A workbook as another program might write it. A cell is text, a number, null, or `[attributes, content]`. */
function workbook(rows, change = {}) {
  const cell = (value) => {
    if (Array.isArray(value)) return `<x:c ${value[0]}>${value[1]}</x:c>`;
    if (typeof value === 'string')
      return `<x:c t='inlineStr'><x:is><x:r><x:t>${value}</x:t></x:r><x:rPh><x:t>no</x:t></x:rPh></x:is></x:c>`;
    return value === null ? '<x:c/>' : `<x:c><x:v>${value}</x:v></x:c>`;
  };
  const xml = rows.map((row) => `<x:row>${row.map(cell).join('')}</x:row>`).join('\n');
  return zipSync({
    ...blank,
    [SHEET]: bytes(`<x:worksheet><x:sheetData>${xml}</x:sheetData></x:worksheet>`),
    ...change,
  });
}

const day = (serial) => ['s="1"', `<x:v>${serial}</x:v>`];

test('a title, a margin, merged labels, numbers as text and notes', async () => {
  const rows = [
    ['Perch &amp; pike'],
    [],
    [null, 'lake', 'depth\\year', '2018', 2019],
    [null, ' A ', 'top', 1, '1 234'],
    [null, null, 'bottom', ['t="e"', '<x:v>#N/A</x:v>'], ['', '<x:f>2*2</x:f><x:v>4</x:v>']],
    [],
    [null, 'Provisional'],
  ];
  expect(summary(await readExcel(workbook(rows)))).toEqual({
    axes: [
      ['lake', ['A']],
      ['depth', ['top', 'bottom']],
      ['year', [2018, 2019]],
    ],
    dtype: 'float64',
    values: [
      [
        [1, 1234],
        [NaN, 4],
      ],
    ],
  });
});

test('range reads one of several tables', async () => {
  const rows = [
    ['a\\b', 'x', null, 'c\\d', 'y'],
    ['p', 1, null, 'q', 2],
    ['r', 3, null, 'total', 2],
  ];
  expect(summary(await readExcel(workbook(rows), { range: 'D1:E2' })).axes).toEqual([
    ['c', ['q']],
    ['d', ['y']],
  ]);
});

test.each(['America/Los_Angeles', 'Pacific/Auckland'])('dates are read as UTC in %s', async (zone) => {
  const before = process.env.TZ;
  process.env.TZ = zone;
  try {
    const rows = [
      ['t', day(45382), day(45382.5), day(59)],
      [null, 1, 2, 3],
    ];
    expect((await readExcel(workbook(rows))).axis('t').labels).toEqual(
      ['2024-03-31', '2024-03-31T12:00Z', '1900-02-28'].map((date) => new Date(date)),
    );
    const mac = {
      'xl/workbook.xml': bytes(
        text(blank['xl/workbook.xml']).replace('<sheets>', '<workbookPr date1904="1"/><sheets>'),
      ),
    };
    expect((await readExcel(workbook(rows, mac))).axis('t').labels[0]).toEqual(new Date('2028-04-01'));
  } finally {
    if (before === undefined) delete process.env.TZ;
    else process.env.TZ = before;
  }
});

test('errors name the cell, the sheet or the kind of file', async () => {
  const good = workbook([
    ['a', 'x'],
    [null, 1],
  ]);
  expect(
    await failure(
      readExcel(
        workbook([
          ['a\\b', 'x', 'y'],
          ['p', 1, 'two'],
        ]),
      ),
    ),
  ).toMatch(/Cell C2 of sheet 'Sheet1'.*'two'/);
  expect(
    await failure(
      readExcel(
        workbook([
          ['a\\b', 'x'],
          ['p', ['', '<x:f>A1</x:f>']],
        ]),
      ),
    ),
  ).toMatch(/Cell B2.*'=A1'/);
  expect(await failure(readExcel(good, { sheet: 'Shet1' }))).toMatch(/no sheet 'Shet1'.*Did you mean 'Sheet1'/);
  expect(await failure(readExcel(good.subarray(0, 900)))).toMatch(/truncated/);
  expect(await failure(readExcel(await writeCsv(ndtest(2))))).toMatch(/readCsv/);
  expect(await failure(readExcel(zipSync({ 'a.txt': bytes('a') })))).toMatch(/another kind of zip/);
  expect(await failure(writeExcel(ndtest(20_000)))).toMatch(/LimitError.*16384/);
});

test('a zip bomb is refused, whether or not it admits its size', async () => {
  const bomb = workbook([], { [SHEET]: new Uint8Array(5e6) });
  expect(await failure(readExcel(bomb, { maxBytes: 1e6 }))).toMatch(/LimitError.*unzipped.*maxBytes/);
  const liar = Buffer.from(bomb);
  liar.writeUInt32LE(100, liar.lastIndexOf(SHEET) - 22);
  expect(await failure(readExcel(liar))).toMatch(/damaged/);
});

test('a label like a formula is written as text', async () => {
  const xml = text(unzipSync(await writeExcel(ndtest([axis('a', ['=1+1'])])))[SHEET]);
  expect(xml).toContain('t="inlineStr"><is><t xml:space="preserve">=1+1</t>');
  expect(xml).not.toContain('<f>');
});

test('writing a sheet keeps the others, unless the file is overwritten', async () => {
  const path = scratch()('book.xlsx');
  await Promise.all([2, 3].map((n) => writeExcel(ndtest(n), { path, sheet: `of ${n}` })));
  await writeExcel(ndtest(4), { path, sheet: 'of 3' });
  expect([(await readExcel(path)).size, (await readExcel(path, { sheet: -1 })).size]).toEqual([2, 4]);
  await writeExcel(ndtest(5), { path, overwriteFile: true });
  expect(Object.keys(unzipSync(readFileSync(path))).filter((name) => name.includes('sheets/'))).toEqual([SHEET]);
});

test('any damage to a workbook gives an array or an OrdinateError', async () => {
  const parts = unzipSync(await writeExcel(ndtest([2, 2])));
  const piece = fc.constantFrom(
    '',
    '<',
    '>',
    '"',
    '<c r="ZZZZZZZZ9">',
    '<row r="-1">',
    '<!--',
    '&#x110000;',
    ' s="1"',
    ' t="s"',
    '1e999',
  );
  const property = fc.asyncProperty(
    fc.constantFrom(SHEET, ...Object.keys(parts)),
    fc.nat(),
    fc.nat(20),
    piece,
    (name, seed, length, inserted) => {
      const xml = text(parts[name]);
      const at = seed % xml.length;
      return onlyOrdinateErrors(
        readExcel(
          zipSync({ ...parts, [name]: bytes(xml.slice(0, at) + inserted + xml.slice(at + length)) }, { level: 0 }),
        ),
      );
    },
  );
  await fc.assert(property, { seed: 3, numRuns: 400 });
  const whole = zipSync(parts);
  const flips = fc.asyncProperty(fc.nat(whole.length - 1), fc.nat(255), (at, byte) =>
    onlyOrdinateErrors(readExcel(whole.with(at, byte))),
  );
  await fc.assert(flips, { seed: 4, numRuns: 200 });
});

test("Eurostat's workbooks name their axes on two rows, and have columns of flags", async () => {
  const rows = [
    ['Dataset: ', 'Made up'],
    [],
    ['TIME', '2019', null, '2020', null],
    ['GEO (Labels)'],
    ['Aland', 1, 'b', ':'],
    ['Borvia', 3, null, 4, 'p'],
    [],
    ['Special value'],
    [':', 'not available'],
  ];
  const { axes, values } = summary(await readExcel(workbook(rows)));
  expect([axes.flat(2), values.flat()]).toEqual([
    ['GEO (Labels)', 'Aland', 'Borvia', 'TIME', 2019, 2020],
    [1, NaN, 3, 4],
  ]);
});

test('a cover is passed over, with a warning where a session is loaded', async () => {
  const path = scratch()('book.xlsx');
  await saveSession(session({ Cover: ndtest(1), fish: ndtest([2, 2]) }), { path });
  const cover = unzipSync(workbook([['Lake survey'], ['Published', 'in May'], ['See the next sheet.']]))[SHEET];
  const book = zipSync({ ...unzipSync(readFileSync(path)), [SHEET]: cover });
  const warned = warnings();
  expect((await readExcel(book)).shape).toEqual([2, 2]);
  expect((await loadSession(book)).names).toEqual(['fish']);
  expect(warned()).toMatch(/'Cover'/);
  expect(await inspectTable(book)).toMatchObject({ sheets: ['Cover', 'fish'], options: { sheet: 'fish' } });
});

test('names that Excel forbids come back whole', async () => {
  const names = ['kg/ha', 'kg:ha', 'History', 'a name that is far too long for any sheet'];
  const book = await saveSession(session(new Map(names.map((name, i) => [name, ndtest(i + 2)]))), { format: 'xlsx' });
  for (const sheet of (await inspectTable(book)).sheets) expect(sheet).toMatch(/^[^:/]{1,31}$/);
  expect((await loadSession(book)).names).toEqual(names.toSorted());
  expect((await readExcel(book, { sheet: 'kg:ha' })).shape).toEqual([3]);
});

test('parts are found through the relationships, in any case; CRLF is LF; format 81 is a date', async () => {
  const link = (type, target) => `<Relationship Id="${type}" Type="http://x/${type}" Target="${target}"/>`;
  const links = (...all) => bytes(`<Relationships>${all.join('')}</Relationships>`);
  const rows = [
    ['a\\b', day(45382)],
    [['t="s"', '<x:v>0</x:v>'], 1],
  ];
  const book = zipSync({
    '_rels/.rels': links(link('officeDocument', 'book/main.xml')),
    'book/main.xml': bytes('<workbook><sheets><sheet name="s" r:id="worksheet"/></sheets></workbook>'),
    'book/_rels/main.xml.rels': links(
      link('worksheet', '../cells.xml'),
      link('sharedStrings', 'sharedStrings.xml'),
      link('styles', '/styles.xml'),
    ),
    'cells.xml': unzipSync(workbook(rows))[SHEET],
    'book/SharedStrings.xml': bytes('<sst><si><t>two\r\nlines</t></si></sst>'),
    'styles.xml': bytes('<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="81"/></cellXfs></styleSheet>'),
  });
  expect(summary(await readExcel(book)).axes.flat(2)).toEqual(['a', 'two\nlines', 'b', new Date('2024-03-31')]);
});

test('a narrow sheet keeps its header above rows that lack their values', async () => {
  const rows = [
    ['g', 'year', 'value'],
    ['A', 2020],
    ['A', 2021],
    ['B', 2020, 3],
  ];
  const { axes, values } = summary(await readExcel(workbook(rows), { wide: false }));
  expect([axes.flat(2), values.flat()]).toEqual([
    ['g', 'A', 'B', 'year', 2020, 2021],
    [NaN, NaN, 3, NaN],
  ]);
});
