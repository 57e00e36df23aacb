import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { unzipSync } from 'fflate';
import { configure, OrdinateError } from 'ordinate';
import { readCsv } from 'ordinate/io';
import { expect, onTestFinished, vi } from 'vitest';

export const bytes = (text: string) => new TextEncoder().encode(text);
export const text = (content: Uint8Array) => new TextDecoder().decode(content);
export const sample = (name: string) => fileURLToPath(new URL(`samples/${name}`, import.meta.url));

/** The files of the sample Zarr stores, by paths such as `/v2.zarr/heat/0.0.0`. */
export const zarrFiles = () =>
  Object.fromEntries(
    Object.entries(unzipSync(readFileSync(sample('gridded/zarr.zip'))))
      .filter(([name]) => !name.endsWith('/'))
      .map(([name, content]) => [`/${name}`, content]),
  );

/** Gives paths in a folder that is removed when the test ends. */
export function scratch() {
  const folder = mkdtempSync(path.join(tmpdir(), 'ordinate-io-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return (name = '') => path.join(folder, name);
}

export const csv = (content: string, options = {}) => readCsv(bytes(content), options);
export const layout = (a) => [...a.axes].map((axis) => `${axis.name ?? ''}=${axis.labels.join()}`).join(' ');
export const flat = (a) => [...a.dataSync()];

/** All that a file should keep of an array, in a form that `toEqual` can compare. */
export const summary = (a) => ({
  axes: [...a.axes].map((axis) => [axis.name, [...axis.labels]]),
  dtype: a.dtype,
  values: a.toNested(),
});

export async function failure(work: Promise<unknown>) {
  const error = await work.then(
    () => expect.unreachable('it should have failed'),
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(OrdinateError);
  return `${error.name}: ${error.message}`;
}

/** Gives a function that returns the warnings of this test so far, a line each. */
export function warnings() {
  configure({ warnings: 'warn' });
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  return () => warn.mock.calls.join('\n');
}

export const onlyOrdinateErrors = (work: Promise<unknown>) =>
  work.then(
    () => {},
    (error) => {
      if (!(error instanceof OrdinateError)) throw error;
    },
  );
