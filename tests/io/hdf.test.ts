import { readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { array, axis, FormatError, ndtest } from 'ordinate';
import { readHdf, writeCsv, writeHdf } from 'ordinate/io';
import { describe, expect, test } from 'vitest';
import { pickleMetadata } from '../../engine/io/hdf/pickle.ts';
import { unpickle } from '../../engine/io/hdf/unpickle.ts';
import { bytes, failure, sample, scratch, summary } from './support.ts';

const PANDAS = sample('pandas.h5');

test('axes, groups and scalars come back', async () => {
  const roundTrip = async (item) => readHdf(await writeHdf(item, 'in/here'), '/in/here');
  const lake = axis('lake', ['Léman', 'Annecy', 'Bourget']);
  for (const own of [lake, axis(3)]) expect(own.equals(await roundTrip(own))).toBe(true);
  const group = await roundTrip(lake.sel('Bourget', 'Léman').named('deep'));
  expect([group.name, group.labels, group.axis.equals(lake)]).toEqual(['deep', ['Bourget', 'Léman'], true]);
  for (const scalar of [-3, 0.25, NaN, true, 'Zoé\n\\', '', new Date('2022-05-17T01:02:03.004Z')])
    expect(await roundTrip(scalar)).toEqual(scalar);
});

test('metadata comes back', async () => {
  const meta = {
    title: 'Zoé 🐟\n',
    n: 3,
    x: -Infinity,
    ok: false,
    none: null,
    when: new Date('1969-07-20T20:17:40.5Z'),
    more: { list: [1, 'a'] },
  };
  expect((await readHdf(await writeHdf(array([1], 'a=x', { meta }), 'a'), 'a')).meta).toEqual(meta);
});

test("values that look like a boolean's type are left alone", async () => {
  const a = array(Int32Array.of(0x10, 1, 0x80000, 0), [axis('a', [true, false]), 'b=x,y']);
  expect(summary(await readHdf(await writeHdf(a, 'a'), 'a'))).toEqual(summary(a));
});

test('writing a key keeps the others', async () => {
  const path = scratch()('store.h5');
  await writeHdf(ndtest(2).gt(0), 'a', { path });
  await Promise.all([writeHdf(ndtest(3), 'b', { path }), writeHdf(true, 'c/d', { path })]);
  await writeHdf(ndtest(4), 'b', { path });
  expect([(await readHdf(path, 'a')).toNested(), (await readHdf(path, 'b')).size, await readHdf(path, 'c/d')]).toEqual([
    [false, true],
    4,
    true,
  ]);
});

test("a key is not replaced at the cost of another program's data", async () => {
  const path = scratch()('store.h5');
  writeFileSync(path, readFileSync(PANDAS));
  expect(await failure(writeHdf(1, 'series', { path }))).toMatch(/another program/);
  expect(readFileSync(path).equals(readFileSync(PANDAS))).toBe(true);
});

test("reads pandas' series, and frames of several dtypes", async () => {
  expect(summary(await readHdf(PANDAS, 'series'))).toEqual({
    axes: [['day', [new Date('2024-02-29')]]],
    dtype: 'float64',
    values: [1.5],
  });
  expect((await readHdf(PANDAS, 'blocks')).toNested()).toEqual([
    [1, 0.5, 3],
    [2, 1.5, 4],
  ]);
});

test('errors name the key, the filter or the kind of file', async () => {
  const file = await writeHdf(ndtest([2, 3]), 'perch');
  expect(await failure(readHdf(file, 'parch'))).toMatch(/no key 'parch'.*Did you mean 'perch'/);
  expect(await failure(readHdf(file, 'perch/a/b'))).toMatch(/no key 'perch\/a\/b'/);
  expect(await failure(readHdf(file.subarray(0, 2000), 'perch'))).toMatch(/truncated/);
  expect(await failure(readHdf(await writeCsv(ndtest(2)), 'a'))).toMatch(/Expected an HDF5 file/);
  expect(await failure(readHdf(file, 'perch', { maxCells: 5 }))).toMatch(/LimitError.*2 x 3/);
  expect(await failure(readHdf(PANDAS, 'blosc'))).toMatch(/'blosc\/.*unsupported filter 'blosc'/);
  expect(await failure(readHdf(PANDAS, 'huge'))).toMatch(/LimitError.*2\^53/);
  expect(await failure(readHdf(PANDAS, 'code'))).toMatch(/'code'.*'posix.system'.*never run.*meta: false/);
  expect((await readHdf(PANDAS, 'code', { meta: false })).size).toBe(1);
  expect(await failure(readHdf(file))).toMatch(/needs a key/);
});

describe('pickles', () => {
  const read = (pickle: string) => unpickle(Buffer.from(pickle, 'latin1'), 'It');

  test('__proto__ is an ordinary key', () => {
    expect(Object.entries(read('(dV__proto__\n(dVx\nI1\nss.'))).toEqual([['__proto__', { x: 1 }]]);
  });

  test.each([
    ['code', "cos\nsystem\n(S'true'\ntR."],
    ['a list inside itself', '(lp0\ng0\na.'],
    ['a list that doubles 30 times', `(lp0\n${'(g0\ng0\nlp0\n'.repeat(30)}.`],
    ['a length beyond the end', 'X\xff\xff\xff\x7fa.'],
  ])('refuses %s', (_, pickle) => {
    expect(() => read(pickle)).toThrow(FormatError);
  });

  test('any JSON survives as metadata', () => {
    const property = fc.property(
      fc.dictionary(fc.string({ unit: 'binary' }), fc.jsonValue({ maxDepth: 3, stringUnit: 'binary' })),
      (meta) => {
        expect(JSON.stringify(unpickle(bytes(pickleMetadata(meta)), 'It'))).toBe(JSON.stringify(meta));
      },
    );
    fc.assert(property, { seed: 5, numRuns: 200 });
  });

  test('any opcodes give data or a FormatError', () => {
    const classes = [
      'datetime\ndatetime',
      'numpy\nscalar',
      'numpy\ndtype',
      'numpy\narray',
      'copy_reg\n_reconstructor',
      '_codecs\nencode',
      'pandas\nTimestamp',
    ];
    const token = fc.constantFrom(
      ...'(()]}tldaesuRRbN\x85\x86\x94K\x8a',
      'I1\n',
      'Vx\n',
      'p0\n',
      'g0\n',
      ...classes.map((name) => `c${name}\n`),
    );
    const property = fc.property(fc.array(token, { maxLength: 12 }), (tokens) => {
      try {
        read(`${tokens.join('')}.`);
      } catch (error) {
        expect(error).toBeInstanceOf(FormatError);
      }
    });
    fc.assert(property, { seed: 6, numRuns: 3000 });
  });
});
