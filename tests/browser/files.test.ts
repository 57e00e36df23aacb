import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sample, zarrFiles } from '../io/support.ts';
import { useBrowser } from '../support/browser.ts';

const open = useBrowser();
const globals = { ordinate: '/ordinate/index.js', io: '/ordinate/io.js' };

test('a page writes and reads each format, and loads the HDF5 library only for HDF5', async () => {
  const page = await open({ globals });
  await page.evaluate(() => {
    globalThis.a = ordinate.ndtest(['étendue=Léman,琵琶湖', 'b=b0,b1', 'year=2018,2019']).div(4);
    globalThis.isSame = (back) => back.equals(a, { checkAxes: true });
  });
  expect(await page.evaluate(async () => isSame(await io.readCsv(new File([await io.writeCsv(a)], 'a.csv'))))).toBe(
    true,
  );
  expect(
    await page.evaluate(async () => isSame(await io.readTsv(new Blob([await io.writeCsv(a, { sep: '\t' })])))),
  ).toBe(true);
  expect(await page.evaluate(async () => isSame(await io.readExcel(new Response(await io.writeExcel(a)))))).toBe(true);
  const before = page.site.requests.length;
  expect(await page.evaluate(async () => isSame(await io.readHdf(await io.writeHdf(a, 'a'), 'a')))).toBe(true);
  expect(page.site.requests.length).toBeGreaterThan(before);
  for (const format of ['h5', 'xlsx', 'csv']) {
    const isKept = await page.evaluate(async (format) => {
      const back = await io.loadSession(await io.saveSession(ordinate.session({ a }, { meta: { n: 3 } }), { format }));
      return isSame(back.a) && back.meta.n === 3;
    }, format);
    expect([format, isKept]).toEqual([format, true]);
  }
  expect(page.errors).toEqual([]);
});

test('a page reads from URLs, and is told that it has no paths to write to', async () => {
  const files = {
    '/survey.h5': readFileSync(sample('v1/survey.h5')),
    '/eu.tsv': 'unit,geo\\time\t2020 \nNR,BE\t12.5 p\n',
  };
  const page = await open({ globals, files });
  expect(await page.evaluate(async () => (await io.loadSession('/survey.h5')).author)).toBe('Zoé');
  expect(
    await page.evaluate(async () => (await io.readEurostat(new URL('/eu.tsv', location.href))).toNested()),
  ).toEqual([[[12.5]]]);
  expect(await page.evaluate(() => io.writeCsv(ordinate.ndtest(2), { path: 'a.csv' }).catch(String))).toMatch(
    /only in Node/,
  );
});

test('a page reads NetCDF and Zarr, and loads their readers only then', async () => {
  const netcdf = ['/classic.nc', '/netcdf4.nc'];
  const files = Object.fromEntries(netcdf.map((url) => [url, readFileSync(sample(`gridded${url}`))]));
  const page = await open({ globals, files: { ...files, ...zarrFiles() } });
  const scripts = () => page.site.requests.filter((url) => url.endsWith('.js')).length;
  for (const url of [...netcdf, '/v2.zarr', '/v3.zarr']) {
    const before = scripts();
    const heat = await page.evaluate(async (url) => (await io.loadSession(url)).heat.max().item(), url);
    expect([url, heat, scripts() > before]).toEqual([url, 277.25, true]);
  }
});

test('timers run while a big file is read', async () => {
  const page = await open({ globals });
  const stretches = await page.evaluate(async () => {
    const file = new TextEncoder().encode(
      `a\\b,x,y\n${Array.from({ length: 500_000 }, (_, i) => `r${i},1.5,2\n`).join('')}`,
    );
    const seen = new Set();
    let progress = 0;
    const timer = setInterval(() => seen.add(progress), 1);
    await io.readCsv(file, { onProgress: (fraction) => (progress = fraction) });
    clearInterval(timer);
    return seen.size;
  });
  expect(stretches).toBeGreaterThan(2);
});
