import { chmodSync, lstatSync, promises, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { ndtest } from 'ordinate';
import { readCsv, readExcel, readHdf, writeCsv, writeExcel, writeHdf } from 'ordinate/io';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { serve } from '../support/server.ts';
import { failure, scratch, summary } from './support.ts';

const small = ndtest([2, 3]);

test('every kind of source gives the same array', async () => {
  const path = scratch()('a.csv');
  const content = await writeCsv(small, { path });
  const site = await serve({ files: { '/a.csv': content } });
  onTestFinished(site.close);
  const url = `${site.url}/a.csv`;
  const padded = Uint8Array.of(0, ...content, 0);
  const sources = [
    path,
    pathToFileURL(path),
    url,
    new URL(url),
    new Response(content),
    new Blob([content]),
    content.buffer,
    padded.subarray(1, -1),
  ];
  for (const source of sources) expect(summary(await readCsv(source))).toEqual(summary(small));
  expect(await failure(readCsv(`${site.url}/b.csv?token=secret`))).toMatch(/b\.csv': the server answered 404/);
  expect(await failure(readCsv(url, { maxBytes: 10 }))).toMatch(/LimitError.*maxBytes/);
  expect(await failure(readCsv(`${path}x`))).toMatch(/a\.csvx.*no such file/);
  expect(await failure(readCsv(42))).toMatch(/ArgumentError.*Blob/);
});

test('a save that fails half-way leaves the old file whole, and nothing beside it', async () => {
  const at = scratch();
  const old = await writeCsv(small, { path: at('a.csv') });
  const { writeFile } = promises;
  const spy = vi.spyOn(promises, 'writeFile').mockImplementation(async (path, content) => {
    await writeFile(path, content.subarray(0, 5));
    throw new Error('no space left on device');
  });
  onTestFinished(() => spy.mockRestore());
  expect(await failure(writeCsv(ndtest(9), { path: at('a.csv') }))).toMatch(/a\.csv.*no space/);
  expect(readFileSync(at('a.csv')).equals(old)).toBe(true);
  expect(readdirSync(at())).toEqual(['a.csv']);
});

test('a save keeps the permissions of the old file, and goes through a link', async () => {
  const at = scratch();
  await writeCsv(small, { path: at('a.csv') });
  chmodSync(at('a.csv'), 0o600);
  symlinkSync(at('a.csv'), at('link.csv'));
  await writeCsv(ndtest(9), { path: at('link.csv') });
  expect([lstatSync(at('link.csv')).isSymbolicLink(), statSync(at('a.csv')).mode & 0o777]).toEqual([true, 0o600]);
  expect((await readCsv(at('a.csv'))).size).toBe(9);
});

describe.each([
  ['csv', [2000, 50], writeCsv, readCsv],
  ['xlsx', [1000, 50], writeExcel, readExcel],
  ['h5', [2000, 500], (a, options) => writeHdf(a, 'a', options), (file, options) => readHdf(file, 'a', options)],
])('a big %s file', (_, shape, write, read) => {
  test('reports progress, and stops when it is aborted', async () => {
    const big = ndtest(shape);
    const file = await write(big);
    const fractions = [];
    expect((await read(file, { onProgress: (fraction) => fractions.push(fraction) })).equals(big)).toBe(true);
    expect(fractions.length).toBeGreaterThan(3);
    expect(fractions).toEqual(fractions.toSorted());
    expect(fractions.at(-1)).toBe(1);
    const controller = new AbortController();
    const onProgress = (fraction) => fraction > 0.4 && controller.abort();
    expect(await failure(read(file, { signal: controller.signal, onProgress }))).toMatch(/^AbortError/);
    expect(await failure(write(big, { signal: controller.signal }))).toMatch(/^AbortError/);
  });
});
