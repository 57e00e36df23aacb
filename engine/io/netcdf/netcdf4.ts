import type { Dataset as H5Dataset, Group as H5Group } from 'h5wasm';
import type { Metadata } from '../../array/index.ts';
import { OrdinateError } from '../../errors/index.ts';
import { sizeOf, stridesOf } from '../../graph/index.ts';
import { checkBytes, type Limits } from '../files/limits.ts';
import { blockShape, type Chunk, type Dataset, type StoredType, type Variable } from '../gridded/dataset.ts';
import { checkFilters, placeOf } from '../hdf/datasets.ts';
import { groupsOf } from '../hdf/read.ts';
import { CLASS, childrenOf, type Description, failure, join, type Store, withMemory } from '../hdf/store.ts';

/** Attributes by which NetCDF-4 lays itself out in HDF5. */
const INTERNAL =
  /^(?:CLASS|NAME|DIMENSION_LIST|DIMENSION_LABELS|REFERENCE_LIST|_Netcdf4\w+|_NCProperties|_nc3_strict)$/;
/** The start of the `NAME` of a dimension that has no coordinate. */
const BARE_DIMENSION = 'This is a netCDF dimension but not a netCDF variable';
/** The prefix of a variable that has a dimension's name and is not its coordinate. */
const NON_COORDINATE = '_nc4_non_coord_';

/** Opens a NetCDF-4 file, which is an HDF5 file whose dimensions are dimension scales. */
export async function openNetcdf4(store: Store, limits: Limits): Promise<Dataset> {
  const h5wasm = await import('h5wasm');
  const { library, id, title } = store;
  const nodes = groupsOf(store)
    .flatMap((group) => childrenOf(store, group).map((name) => join(group, name)))
    .filter((path) => library.get_type(id, path) === library.H5G_DATASET)
    .map((path) => new h5wasm.Dataset(id, path));
  const named = new Map(
    nodes
      .filter((node) => !String(attributeOf(node, 'NAME')).startsWith(BARE_DIMENSION))
      .map((node) => [node.path.slice(1).replace(NON_COORDINATE, ''), node]),
  );
  return {
    title,
    attributes: attributesOf(new h5wasm.Group(id, '/')),
    paths: [...named.keys()],
    async variable(path) {
      const node = named.get(path);
      return node && variableOf(store, path, node, dimensionsOf(node, nodes), limits);
    },
  };
}

function dimensionsOf(node: H5Dataset, nodes: readonly H5Dataset[]): (string | null)[] {
  const isScale = (own: H5Dataset): boolean => attributeOf(own, 'CLASS') === 'DIMENSION_SCALE';
  // A scale can't have scales, so one with several dimensions lists them by number.
  const numbered = (i: number): string | undefined => {
    const number = [attributeOf(node, '_Netcdf4Coordinates')].flat()[i];
    return nodes.find((own) => isScale(own) && number !== undefined && attributeOf(own, '_Netcdf4Dimid') === number)
      ?.path;
  };
  return (node.shape ?? []).map((_, i) => {
    const scale = isScale(node) ? (i === 0 ? node.path : numbered(i)) : node.get_attached_scales(i)[0];
    return scale?.split('/').at(-1) ?? null;
  });
}

function variableOf(
  store: Store,
  path: string,
  node: H5Dataset,
  dimensions: (string | null)[],
  limits: Limits,
): Variable {
  const { metadata } = node;
  const shape = metadata.shape ?? [];
  const type = metadata.shape ? typeOf(metadata) : undefined;
  const chunkShape = blockShape(shape, metadata.chunks ?? undefined);
  const where = placeOf(store, node.path);
  const read = (start: number[], extent: number[]): Chunk['data'] => {
    if (type === 'char') return readChars(store, node.path, start, extent);
    const data = shape.length > 0 ? node.slice(start.map((at, i) => [at, at + extent[i]])) : node.value;
    return (typeof data === 'object' ? data : [data]) as Chunk['data'];
  };
  return {
    path,
    dimensions,
    shape,
    attributes: attributesOf(node),
    type,
    chunkShape,
    readChunk(place) {
      checkFilters(store, node.path);
      checkBytes(sizeOf(chunkShape) * metadata.size, `${where}: a chunk`, limits);
      const start = place.map((at, i) => at * chunkShape[i]);
      const extent = start.map((at, i) => Math.min(chunkShape[i], shape[i] - at));
      try {
        return { data: read(start, extent), strides: stridesOf(extent) };
      } catch (error) {
        throw error instanceof OrdinateError ? error : failure(`${where} can't be read`, error);
      }
    },
  };
}

/** As bytes: h5wasm would decode each by itself, and so spoil the letters that take several. */
function readChars(store: Store, path: string, start: number[], extent: number[]): Uint8Array {
  const [count, offset, strides] = [extent, start, extent.map(() => 1)].map((own) =>
    own.length > 0 ? own.map(BigInt) : null,
  );
  return withMemory(store, sizeOf(extent), (pointer) => {
    store.library.get_dataset_data(store.id, path, count, offset, strides, BigInt(pointer));
    return store.library.HEAPU8.slice(pointer, pointer + sizeOf(extent));
  });
}

function typeOf({ type, size, signed, vlen }: Description): StoredType | undefined {
  if (type === CLASS.string) return size === 1 && !vlen ? 'char' : 'text';
  if (type === CLASS.float) return size === 4 ? 'float32' : size === 8 ? 'float64' : undefined;
  if (type !== CLASS.integer && type !== CLASS.enum) return undefined;
  return `${signed ? 'int' : 'uint'}${8 * size}` as StoredType;
}

/** NetCDF keeps even one number as a list. */
function attributeOf(node: H5Dataset | H5Group, name: string): unknown {
  const attribute = node.attrs[name];
  if (!attribute || !typeOf(attribute.metadata)) return undefined;
  const value = attribute.value ?? '';
  if (typeof value !== 'object') return typeof value === 'bigint' ? Number(value) : value;
  const items = Array.from(value as ArrayLike<unknown>, (item) => (typeof item === 'bigint' ? Number(item) : item));
  return items.length === 1 ? items[0] : items;
}

function attributesOf(node: H5Dataset | H5Group): Metadata {
  const names = Object.keys(node.attrs).filter((name) => !INTERNAL.test(name));
  return Object.fromEntries(
    names.map((name) => [name, attributeOf(node, name)]).filter(([, value]) => value !== undefined),
  );
}
