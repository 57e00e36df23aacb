import { describe, expect, test } from 'vitest';
import { array, checkedArray, checkedSession, ndtest, type Session, session } from '../../engine/index.ts';
import { loadSession, readCsv } from '../../engine/io/index.ts';
import { plainly } from '../../engine/ui/import/messages.ts';
import { fitColumns } from '../../engine/ui/viewer/columns.ts';
import { differenceOf, pairsOf } from '../../engine/ui/viewer/differences.ts';
import { fileOf } from '../../engine/ui/viewer/download.ts';
import { Draft } from '../../engine/ui/viewer/draft.ts';
import { defaultLayout, Table } from '../../engine/ui/viewer/table.ts';

describe('a draft', () => {
  const stateOf = ({ value }: Draft) =>
    (value as Session).items().map(([name, item]) => `${name}=${item.sum?.().item() ?? item}`);

  test('undoes and redoes edits, additions, renamings and removals in one history', async () => {
    const given = session({ a: ndtest(3), n: 4, z: ndtest(2) }, { meta: { title: 'Stock' } });
    const draft = new Draft(given);
    const cells = await draft.cellsOf('a');
    const changes = [
      () => draft.edit('a', cells, new Map([[0, 10]])),
      () => draft.add('total', 13),
      () => draft.rename('a', 'b'),
      () => draft.edit('b', cells, new Map([[1, 0]])),
      () => draft.remove('n'),
    ];
    const states = [stateOf(draft), ...changes.map((change) => [change(), stateOf(draft)][1])];
    expect(states.at(-1)).toEqual(['b=12', 'z=1', 'total=13']);
    expect(draft.value.meta).toEqual({ title: 'Stock' });
    for (const state of states.slice(0, -1).reverse()) expect([draft.undo(), stateOf(draft)][1]).toEqual(state);
    expect(draft.value).toBe(given);
    for (const state of states.slice(1)) expect([draft.redo(), stateOf(draft)][1]).toEqual(state);
    expect(given.keys()).toEqual(['a', 'n', 'z']);
  });

  test('is modified unless it is as it was saved', () => {
    const draft = new Draft(session({ a: 1 }));
    draft.add('b', 2);
    const saved = draft.saving();
    draft.add('c', 3);
    saved();
    const seen = [draft.isModified];
    for (let i = 0; i < 2; i++) seen.push([draft.undo(), draft.isModified][1]);
    expect(seen).toEqual([true, false, true]);
  });

  test('is left as it was by a change that is refused', async () => {
    const draft = new Draft(
      checkedSession({ a: checkedArray(ndtest(2).axes.list, { dtype: 'int64' }) })({ a: ndtest(2) }),
    );
    const cells = await draft.cellsOf('a');
    draft.edit('a', cells, new Map([[0, 5]]));
    draft.undo();
    expect(() => draft.edit('a', cells, new Map([[0, 0.5]]))).toThrow('int64');
    expect(() => draft.add('a', 1)).toThrow("already an item called 'a'");
    expect(() => new Draft(ndtest(2)).add('b', 1)).toThrow('Only a session');
    draft.redo();
    expect(stateOf(draft)).toEqual(['a=6']);
  });
});

describe('a comparison', () => {
  const summaryOf = async (a, b) => (await differenceOf([a, b], ['a', 'b'], { atol: 0, rtol: 0 })).summary;

  test('pairs lone arrays whatever their names', () => {
    const namesOf = (a, b) => pairsOf(session(a), session(b)).map(([name]) => name);
    expect(namesOf({ v1: ndtest(2) }, { v2: ndtest(2) })).toEqual(['v1 / v2']);
    expect(namesOf({ v1: ndtest(2) }, { v2: ndtest(2), n: 1 })).toEqual(['v1', 'v2', 'n']);
  });

  test('counts no cell that is in neither side, and keeps the digits of a difference', async () => {
    const first = array([[1], [2]], ['lake=north,south', 'year=2020..2020']);
    const second = array([[1, 3]], ['lake=north,', 'year=2020,2021']);
    expect(await summaryOf(first, second)).toMatch(/^2 of 3 values differ/);
    expect(await summaryOf(first, second.set('north', 2021, Number.NaN))).toMatch(/^1 of 2 values differs/);
    expect(await summaryOf(array([500000.5]), array([126543.27]))).toContain('difference is 373,457.23.');
  });
});

test('a workbook keeps scalars and long names, and says what it lacks', async () => {
  const long = 'population of the regions by age and sex';
  const all = session({ [long]: ndtest(2), rate: 0.25, variant: 'low', ages: ndtest(2).axes.list[0] });
  const { file, notes, isWhole } = await fileOf(all, long, 'xlsx', 'plan');
  const back = await loadSession(file);
  expect([back.keys(), back.rate.item(), back.variant.item(), isWhole]).toEqual([
    [long, 'rate', 'variant'],
    0.25,
    'low',
    false,
  ]);
  expect(notes.join(' ')).toMatch(/'rate', 'variant'.*shows another for 'population.*no place for 'ages'/);
  expect((await fileOf(all, 'rate', 'csv', 'plan')).notes).toEqual([
    "A CSV file holds one table, so it has only 'rate'.",
  ]);
});

test.each([
  'shop,drink,units,revenue\nBern,tea,1.0,2.5\nBern,milk,3.0,4.5\nChur,tea,5.0,6.5\nChur,milk,7.0,8.5\n',
  'country,year,gdp,pop\nChad,2000,1.5,2.0\nChad,2001,2.5,3.0\nPeru,2000,3.5,4.0\nPeru,2001,4.5,5.0\n',
  'country,size\\,gdp,pop\nChad,0.5,1.5,2.0\nChad,1.5,2.5,3.0\n',
])('the columns of %j are called variable, and are saved under the same header', async (text) => {
  const table = await readCsv(new File([text], 'table.csv'));
  expect(new Table(table, defaultLayout(3)).columns.titles).toEqual(['variable']);
  expect(await (await fileOf(table, undefined, 'csv', 'table')).file.text()).toBe(text);
});

test('on a phone a value stays whole, and short labels do beside long ones', () => {
  const long = 'The Former Yugoslav Republic of Macedonia';
  const values = ndtest([`country=${long},Chad`, 'year=2020..2021', `measure=${long},b`]);
  const { headers, column } = fitColumns(new Table(values, defaultLayout(3)), 16, 8, 340);
  expect(column).toBeGreaterThanOrEqual(16 * 8 + 20);
  expect(headers[1]).toBeGreaterThanOrEqual(4 * 8 + 20);
  expect(headers[0] + headers[1] + column).toBeLessThanOrEqual(340);
});

test.each([
  ['lake\\year,2018\nA,5\nB,many\n', "'many' is not a number. If it stands for a missing value, type it under"],
  ['lake\\year,2018,2019\nA,x,y\nB,1,2\n', 'use it as labels or leave it out'],
  ['lake,fish\nA,1\nA,2\nB,3\n', 'choose what to do with repeated rows'],
  ['lake,depth,fish\nA,1.5,7\nA,2.7,9\nB,3.1,4\n', 'more than one way'],
  ['lake;fish\nA;1.250\n', "'1.250' may be 1.250 or 1250. Choose the decimal mark."],
  ['a,v,v\nx,1,2\n', "two columns are called 'v'", { axes: ['a'], values: 'v' }],
  ['a:b\n1:2\n', 'another separator, choose it'],
  [new Uint8Array([97, 44, 98, 10, 0xcc, 0xee, 0xf1, 0xea, 0xe2, 44, 49, 10]), 'Choose its encoding.'],
  ['%PDF-1.4', "'f.csv' cannot be opened: it is a PDF document."],
  ['[{"a": 1}]', 'cannot be opened: it is JSON.'],
  [new Uint8Array([0xd0, 0xcf, 0x11, 0xe0]), 'one with a password. Save it as a plain .xlsx.'],
])("the readers' advice on %j names no option", async (content, advice, options = {}) => {
  const message = await readCsv(new File([content], 'f.csv'), options).then(String, (error) => plainly(error.message));
  expect(message).toContain(advice);
  expect(message).not.toMatch(/\bpass\b|[a-z][A-Z]|[{}]/);
});
