import { expectKind, kindOf } from '../files/kinds.ts';
import type { Limits } from '../files/limits.ts';
import { type Input, titleOf } from '../files/source.ts';
import type { Dataset } from '../gridded/dataset.ts';
import { withStore } from '../hdf/store.ts';
import { openClassic } from './classic.ts';
import { openNetcdf4 } from './netcdf4.ts';

/** Runs `work` on a NetCDF file of either format. */
export async function withNetcdf<T>(input: Input, limits: Limits, work: (dataset: Dataset) => Promise<T>): Promise<T> {
  if (kindOf(input.bytes) === 'hdf')
    return (await withStore(input, 'r', async (store) => work(await openNetcdf4(store, limits)))).result;
  expectKind(input.bytes, 'netcdf', 'a NetCDF file', titleOf(input));
  return work(openClassic(input));
}
