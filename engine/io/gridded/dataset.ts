import type { Metadata } from '../../array/index.ts';
import type { Shape } from '../../graph/index.ts';

/** How values are stored, by NumPy's names. `char` is a byte of a string that runs along the last dimension. */
export type StoredType = `${'int' | 'uint'}${8 | 16 | 32 | 64}` | `float${16 | 32 | 64}` | 'bool' | 'char' | 'text';

/** A block of a variable, which is read whole. */
export interface Chunk {
  data: ArrayLike<number | bigint | string>;
  strides: readonly number[];
}

/** An array in a NetCDF file or a Zarr store, as it is stored. */
export interface Variable {
  /** Its name, after those of its groups: `ocean/depth`. */
  path: string;
  dimensions: readonly (string | null)[];
  shape: Shape;
  attributes: Metadata;
  /** Undefined for a type that no array can hold, such as records. */
  type: StoredType | undefined;
  chunkShape: Shape;
  /** The chunk at a place in the grid of chunks. */
  readChunk(place: readonly number[]): Chunk | Promise<Chunk>;
}

/** What NetCDF and Zarr have in common: named variables on shared dimensions. */
export interface Dataset {
  /** How messages speak of it. */
  title: string;
  attributes: Metadata;
  /** The paths of its variables. Undefined for a store that can't be listed. */
  paths: readonly string[] | undefined;
  variable(path: string): Promise<Variable | undefined>;
}

const VALUES_PER_BLOCK = 1 << 18;

/** A block of whole `unit`s that is large enough to read quickly, and small enough to let the page draw. */
export function blockShape(shape: Shape, unit: Shape = shape.map(() => 1)): number[] {
  const block = [...unit];
  for (let i = shape.length - 1; i >= 0; i--) {
    const room = Math.floor(VALUES_PER_BLOCK / block.reduce((size, length) => size * length, 1));
    block[i] *= Math.max(1, Math.min(room, Math.ceil(shape[i] / block[i])));
  }
  return block;
}
