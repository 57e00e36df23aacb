import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { configure, slice } from 'ordinate';
import { loadSession, readCsv, readHdf, readNetcdf, readZarr } from 'ordinate/io';
import { describe, expect, onTestFinished, test } from 'vitest';
import { serve } from '../support/server.ts';
import { bytes, failure, onlyOrdinateErrors, sample, scratch, summary, zarrFiles } from './support.ts';

const netcdf = (name: string) => readFileSync(sample(`gridded/${name}.nc`));

function folderOf(files: Record<string, Uint8Array>) {
  const at = scratch();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(at(name)), { recursive: true });
    writeFileSync(at(name), content);
  }
  return at;
}

async function siteOf(files: Record<string, Uint8Array>) {
  const site = await serve({ files, folder: scratch()() });
  onTestFinished(site.close);
  return site;
}

/** The files of a store of version 2, with uncompressed arrays on one dimension each. */
function storeOf(arrays: Record<string, { values?: number[]; attributes?: object; json?: object }>) {
  const files = [new File(['{}'], '.zgroup')];
  for (const [name, { values = [0], attributes, json }] of Object.entries(arrays)) {
    const shape = [values.length];
    const zarray = { shape, chunks: shape, dtype: '<f8', compressor: null, fill_value: null, order: 'C', ...json };
    files.push(
      new File([JSON.stringify(zarray)], `${name}/.zarray`),
      new File([JSON.stringify({ _ARRAY_DIMENSIONS: ['x'], ...attributes })], `${name}/.zattrs`),
      new File([Float64Array.from(values)], `${name}/0`),
    );
  }
  return files;
}

const DAYS = ['02-27', '02-28', '03-01', '03-02', '03-03'].map((day) => new Date(`2021-${day}`));
const HEAT = Array.from({ length: 30 }, (_, i) => (i === 8 ? NaN : 270 + i / 4));

describe.each([
  ['classic', readNetcdf, () => sample('gridded/classic.nc')],
  ['NetCDF-4', readNetcdf, () => sample('gridded/netcdf4.nc')],
  ['Zarr 2', readZarr, () => folderOf(zarrFiles())('v2.zarr')],
  ['Zarr 3', readZarr, () => folderOf(zarrFiles())('v3.zarr')],
  ['Zarr 3 in shards', readZarr, () => folderOf(zarrFiles())('sharded.zarr')],
])('%s', (_, read, source) => {
  test('what xarray wrote comes back, as a variable or a session', async () => {
    const from = source();
    const heat = await read(from, 'heat');
    expect(summary(heat).axes).toEqual([
      ['time', DAYS],
      ['lat', [50.1, 50.2, 50.3]],
      ['site', ['Léman', 'Annecy']],
    ]);
    expect([[...heat.dataSync()], { ...heat.meta }]).toEqual([HEAT, { units: 'K', long_name: 'température' }]);
    for (const all of [await read(from), await loadSession(from)]) {
      expect(
        all.names
          .filter((name) => !name.includes('/'))
          .sort()
          .join(),
      ).toBe('frozen,heat,level,total,visited,warden');
      expect(summary(all.heat)).toEqual(summary(heat));
      expect([all.level.dtype, ...all.level.dataSync()]).toEqual(['int32', ...HEAT.slice(15).map((_, i) => i - 7)]);
      expect(all.level.axis('bin').iswildcard).toBe(true);
      expect([all.frozen, all.warden, all.visited, all.total].map((a) => a.toNested())).toEqual([
        [true, false],
        ['Zoé', 'Al'],
        [new Date('2020-05-01T06:30Z'), NaN],
        12.5,
      ]);
      expect(all.meta.title).toBe('Lakes');
    }
  });

  test('sel gives what selecting afterwards gives', async () => {
    const from = source();
    const heat = await read(from, 'heat');
    for (const sel of [
      { lat: 50.3, site: 'Annecy' },
      { time: [DAYS[4], DAYS[0], DAYS[3]], lat: slice(50.2, 50.3) },
      { time: DAYS[2], lat: 50.1, site: 'Léman' },
    ])
      expect(summary(await read(from, 'heat', { sel }))).toEqual(summary(heat.sel(sel)));
    expect((await read(from, { sel: { time: DAYS[0] } })).level.toNested()).toEqual([-7, -6, -5]);
  });

  test('errors, limits, progress and aborts', async () => {
    const from = source();
    expect(await failure(read(from, 'haet'))).toMatch(/no variable 'haet'.*Did you mean 'heat'/);
    expect(await failure(read(from, 'heat', { sel: { lon: 1 } }))).toMatch(/no dimension 'lon'.*'lat'/);
    expect(await failure(read(from, 'heat', { sel: { lat: 7 } }))).toMatch(/LabelError/);
    expect(await failure(read(from, 'heat', { maxCells: 29 }))).toMatch(/LimitError.*5 x 3 x 2.*sel/);
    expect(await failure(read(from, { maxCells: 40 }))).toMatch(/LimitError.*all its variables/);
    expect(await failure(read(from, 'heat', { maxBytes: 50 }))).toMatch(/LimitError.*maxBytes/);
    const seen: number[] = [];
    await read(from, 'heat', { onProgress: (fraction) => seen.push(fraction) });
    expect([seen, seen.at(-1)]).toEqual([seen.toSorted((a, b) => a - b), 1]);
    const control = new AbortController();
    const options = { signal: control.signal, onProgress: () => control.abort() };
    expect(await failure(read(from, 'heat', options))).toMatch(/^AbortError/);
  });
});

describe('NetCDF', () => {
  test('the rows of a lone record variable have no padding', async () => {
    expect((await readNetcdf(netcdf('one-record'), 'level')).isel({ time: 4 }).toNested()).toEqual([5, 6, 7]);
  });

  test("a variable in a group has its parent's coordinates", async () => {
    expect((await readNetcdf(netcdf('netcdf4'), 'bed/depth')).sel('Annecy').item()).toBe(8);
  });

  test('unpacked values follow the configured dtype, and labels keep their digits', async () => {
    configure({ dtype: 'float32' });
    onTestFinished(() => configure({ dtype: 'float64' }));
    const heat = await readNetcdf(gzipSync(netcdf('classic')), 'heat');
    expect([heat.dtype, heat.axis('time').labels]).toEqual(['float32', DAYS]);
  });

  test.each(['classic', 'netcdf4'])('a %s file that is cut short is refused', async (name) => {
    for (const end of [40, -9]) expect(await failure(readNetcdf(netcdf(name).subarray(0, end)))).toMatch(/truncated/);
  });

  test('any damage to a classic file gives a session or an OrdinateError', async () => {
    configure({ warnings: 'off' });
    onTestFinished(() => configure({ warnings: 'warn' }));
    const good = netcdf('classic');
    const damage = fc.asyncProperty(fc.nat(good.length - 1), fc.nat(255), (at, byte) =>
      onlyOrdinateErrors(readNetcdf(Uint8Array.from(good).with(at, byte), { maxCells: 1e4 })),
    );
    await fc.assert(damage, { numRuns: 300, seed: 1 });
  });

  test('other readers point to readNetcdf', async () => {
    expect(await failure(readCsv(netcdf('classic')))).toMatch(/readNetcdf/);
    expect(await failure(readHdf(netcdf('netcdf4'), 'heat'))).toMatch(/readNetcdf/);
    expect(await failure(readNetcdf(bytes('a,b\n1,2\n')))).toMatch(/readCsv/);
  });
});

describe('Zarr', () => {
  test.each([
    ['v2', ['0.0', '1.0'].map((rest) => `2.${rest}`)],
    ['v3', ['0/0', '1/0'].map((rest) => `c/2/${rest}`)],
  ])("one day of a %s store fetches only that day's chunks", async (version, chunks) => {
    const site = await siteOf(zarrFiles());
    const day = await readZarr(`${site.url}/${version}.zarr/?token=1`, 'heat', { sel: { time: DAYS[2] } });
    expect([...day.dataSync()]).toEqual(HEAT.slice(12, 18));
    const ofData = site.requests.filter(
      (url) => !/zarr\/(?:time|lat|site)\/|zarr\/(?:zarr\.json|\.zmetadata)$/.test(url),
    );
    expect(ofData.sort()).toEqual(chunks.map((key) => `/${version}.zarr/heat/${key}`));
  });

  test('a store on the web is a session only if it can be listed', async () => {
    const { url } = await siteOf(zarrFiles());
    expect((await loadSession(`${url}/v3.zarr`)).total.item()).toBe(12.5);
    expect([...(await readZarr(`${url}/sharded.zarr`, 'heat')).dataSync()]).toEqual(HEAT);
    expect(await failure(readZarr(`${url}/sharded.zarr`))).toMatch(/can't be listed.*name/);
    expect(await failure(readZarr(`${url}/none.zarr`))).toMatch(/not a Zarr store/);
  });

  test('a missing chunk is an error, unless it is to be filled', async () => {
    const at = folderOf(zarrFiles());
    rmSync(at('v2.zarr/heat/4.1.0'));
    expect(await failure(readZarr(at('v2.zarr'), 'heat'))).toMatch(
      /'heat'.*'4\.1\.0' is missing.*missingChunks: 'fill'/,
    );
    const filled = await readZarr(at('v2.zarr'), 'heat', { missingChunks: 'fill' });
    expect([...filled.dataSync()]).toEqual([...HEAT.slice(0, 28), NaN, NaN]);
    expect(await failure(readZarr(at('v2.zarr/heat')))).toMatch(/one array.*folder above/);
  });

  test.each(['v2.zarr/heat/0.0.0', 'v3.zarr/heat/c/0/0/0', 'sharded.zarr/heat/c/0/0/0'])(
    'the chunk %s is refused wherever it is cut short',
    async (key) => {
      const at = folderOf(zarrFiles());
      const whole = readFileSync(at(key));
      for (let end = 0; end < whole.length; end += Math.ceil(whole.length / 24)) {
        writeFileSync(at(key), whole.subarray(0, end));
        expect(await failure(readZarr(at(key.split('/')[0]), 'heat'))).toMatch(/'heat'.*truncated/);
      }
    },
  );

  test('an unknown codec is named, and sizes are checked before memory is taken', async () => {
    const store = storeOf({
      a: { json: { compressor: { id: 'bz2' } } },
      long: { json: { shape: [1e12], chunks: [1] } },
      thick: { json: { chunks: [1e12] } },
      short: { json: { shape: [2], chunks: [2] } },
    });
    expect(await failure(readZarr(store, 'a'))).toMatch(/'a'.*codec 'bz2'/);
    expect(await failure(readZarr(store, 'long'))).toMatch(/LimitError.*maxCells/);
    expect(await failure(readZarr(store, 'thick'))).toMatch(/LimitError.*maxBytes/);
    expect(await failure(readZarr(store, 'short'))).toMatch(/truncated/);
    expect((await readZarr(store, 'long', { sel: { x: 0 } })).item()).toBe(0);
  });

  test.each([
    ['gzip', gzipSync],
    ['zlib', deflateSync],
  ])('%s is read, but not past the size of a chunk', async (id, pack) => {
    const store = storeOf({ a: { json: { compressor: { id } } } });
    const read = (chunk: Uint8Array) => readZarr([...store, new File([chunk], 'a/0')], 'a');
    expect((await read(pack(Float64Array.of(7)))).toNested()).toEqual([7]);
    expect(await failure(read(pack(Float64Array.of(7)).subarray(0, 6)))).toMatch(/truncated/);
    expect(await failure(read(pack(new Uint8Array(1e6))))).toMatch(/unpacks to more than/);
  });

  test('a name does not lead out of the store', async () => {
    expect(await failure(readZarr(folderOf(zarrFiles())('sharded.zarr'), '../v3.zarr/total'))).toMatch(/no variable/);
  });
});

describe('the CF conventions', () => {
  const decoded = async (values: number[], attributes: object, json = {}) =>
    (await readZarr(storeOf({ a: { values, attributes, json } }), 'a')).toNested();

  // The dates are those that cftime gives.
  test.each([
    ['hours since 1-1-1 00:00:0.0', 'standard', 17067072, new Date('1948-01-01')],
    ['days since 1-1-1', 'proleptic_gregorian', 730119, new Date('2000-01-01')],
    ['seconds since 1992-10-8 15:15:42.5 -6:00', 'gregorian', 0.5, new Date('1992-10-08T21:15:43Z')],
    ['nanoseconds since 1970-01-01T00:00:00Z', 'standard', 1.6e18, new Date(1.6e12)],
    ['days since 2000-01-01', 'noleap', 59.5, new Date('2000-03-01T12:00Z')],
    ['days since 2000-01-01', 'noleap', -1, new Date('1999-12-31')],
    ['days since 2001-01-01', '360_day', 59.25, '2001-02-30T06:00:00'],
    ['days since 2001-01-01', 'all_leap', 59, '2001-02-29'],
    ['days since 1900-01-01', 'julian', 59, '1900-02-29'],
  ])('%s in the calendar %s', async (units, calendar, count, time) => {
    expect(await decoded([count], { units, calendar })).toEqual([time]);
  });

  test('months of no fixed length stay numbers, with a warning', async () => {
    configure({ warnings: 'throw' });
    onTestFinished(() => configure({ warnings: 'warn' }));
    expect(await failure(decoded([1], { units: 'months since 1960-01-01' }))).toMatch(/left as numbers/);
  });

  test('every missing value is NaN, but the fill value of a plain Zarr array is a number', async () => {
    expect(await decoded([1, -9, -8, 0], { missing_value: [-9, -8] }, { fill_value: 0 })).toEqual([1, NaN, NaN, NaN]);
    expect(await decoded([1, 0], { _ARRAY_DIMENSIONS: undefined }, { fill_value: 0 })).toEqual([1, 0]);
  });
});
