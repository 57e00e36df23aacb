import type { LabelledArray } from '../../array/index.ts';
import { ArgumentError, describeValue, isPlainObject } from '../../errors/index.ts';
import { type Session, session } from '../../session/index.ts';
import { type OptionName, settle } from '../files/options.ts';
import { readSource, type Source } from '../files/source.ts';
import { runTask, type Task } from '../files/task.ts';
import type { GriddedOptions } from './arrays.ts';
import type { Dataset } from './dataset.ts';

export interface ReadNetcdfOptions extends GriddedOptions {}

export interface ReadZarrOptions extends GriddedOptions {
  /**
   * `'fill'` gives a chunk that the store lacks the array's fill value. Writers may leave out a chunk that holds nothing
   * else, but so does a copy that was cut short, so by default it is an `'error'`.
   */
  missingChunks?: 'error' | 'fill';
}

/** A Zarr store: the path or URL of its folder, or the files of a folder that was picked in a browser. */
export type ZarrSource = string | URL | Iterable<File>;

/** Reads a variable of a NetCDF file, classic or NetCDF-4, or without `name` all of them as a session. */
export function readNetcdf(source: Source, name: string, options?: ReadNetcdfOptions): Promise<LabelledArray>;
export function readNetcdf(source: Source, options?: ReadNetcdfOptions): Promise<Session>;
export function readNetcdf(source: Source, name: undefined, options?: ReadNetcdfOptions): Promise<Session>;
export async function readNetcdf(source: Source, ...rest: Rest<ReadNetcdfOptions>): Promise<LabelledArray | Session> {
  const [name, options] = settleRest('readNetcdf', rest, []);
  return runTask(options, async (task) => {
    const input = await readSource(source, options, task.part(0, 0.3));
    const { withNetcdf } = await import('../netcdf/open.ts');
    return withNetcdf(input, options, (dataset) => read(dataset, name, options, task.part(0.3, 1)));
  });
}

/**
 * Reads an array of a Zarr store, version 2 or 3, or without `name` all of them as a session. With `sel`, only the
 * chunks that hold the selection are fetched.
 */
export function readZarr(source: ZarrSource, name: string, options?: ReadZarrOptions): Promise<LabelledArray>;
export function readZarr(source: ZarrSource, options?: ReadZarrOptions): Promise<Session>;
export function readZarr(source: ZarrSource, name: undefined, options?: ReadZarrOptions): Promise<Session>;
export async function readZarr(source: ZarrSource, ...rest: Rest<ReadZarrOptions>): Promise<LabelledArray | Session> {
  const [name, options] = settleRest('readZarr', rest, ['missingChunks']);
  return runTask(options, async (task) => {
    const { openZarr } = await import('../zarr/open.ts');
    return read(await openZarr(source, options, task), name, options, task);
  });
}

type Rest<Options> = [nameOrOptions?: string | Options, options?: Options];

function settleRest<Options extends GriddedOptions>(
  call: string,
  [first, second]: Rest<Options>,
  more: readonly OptionName[],
): [name: string | undefined, options: Options] {
  const [name, options] = isPlainObject(first) ? [undefined, first as Options] : [first, second];
  if (name !== undefined && typeof name !== 'string')
    throw new ArgumentError(`${call} takes the name of a variable, but got ${describeValue(name)}.`);
  return [name, settle(call, options, ['sel', 'maxBytes', 'maxCells', ...more])];
}

async function read(
  dataset: Dataset,
  name: string | undefined,
  options: GriddedOptions,
  task: Task,
): Promise<LabelledArray | Session> {
  const { DatasetReader } = await import('./arrays.ts');
  const reader = new DatasetReader(dataset, options);
  if (name !== undefined) return reader.array(name, task);
  const { items, meta } = await reader.items(() => true, task);
  return session(new Map(items), { meta });
}
