import * as zarr from 'zarrita';
import type { Metadata } from '../../array/index.ts';
import { FormatError, OrdinateError, quote } from '../../errors/index.ts';
import { sizeOf } from '../../graph/index.ts';
import { utf8, viewOf } from '../files/bytes.ts';
import { checkBytes } from '../files/limits.ts';
import type { Chunk, StoredType, Variable } from '../gridded/dataset.ts';
import { omit } from '../gridded/decode.ts';
import type { ReadZarrOptions } from '../gridded/read.ts';
import { boundDeflate } from './deflate.ts';
import { unpackedSize } from './frames.ts';
import type { ByteRange, Store } from './store.ts';

/** An array's metadata: its `.zarray` or `zarr.json`, and its attributes. */
export interface ArrayNode {
  path: string;
  version: 2 | 3;
  json: Metadata;
  attributes: Metadata;
}

type ZarrArray = zarr.Array<zarr.DataType, zarr.AsyncReadable>;
interface Named {
  name?: string;
  configuration?: Metadata;
}

const NUMBER_TYPES: Readonly<Record<string, string>> = { b: 'bool', i: 'int', u: 'uint', f: 'float' };
const TIME_UNITS: Readonly<Record<string, string>> = { D: 'days', m: 'minutes', W: 'weeks' };

/** An array as a variable. Its chunks are fetched here and decoded by zarrita. */
export function variableOf(store: Store, given: ArrayNode, options: ReadZarrOptions): Variable {
  const node = withKnownType(given);
  const { path, version, json, attributes } = node;
  const where = `The array ${quote(path)} in ${store.title}`;
  const { shape } = json;
  const codecs = codecsOf(node);
  const grid = version === 2 ? json.chunks : (json.chunk_grid as Named | undefined)?.configuration?.chunk_shape;
  const sharding = codecs.find(({ name }) => name === 'sharding_indexed')?.configuration;
  const chunkShape = sharding?.chunk_shape ?? grid;
  const chain = sharding ? listOfCodecs(sharding.codecs) : codecs;
  const compressor = chain.findLast(({ name }) => name !== 'crc32c')?.name ?? '';
  const checksumBytes = chain.at(-1)?.name === 'crc32c' ? 4 : 0;
  if (!isShape(shape, 0) || !isShape(chunkShape, 1) || chunkShape.length !== shape.length)
    throw new FormatError(`${where} has no valid shape, or no valid shape of chunks.`);
  const names = json.dimension_names ?? attributes._ARRAY_DIMENSIONS;
  const [type, itemSize] = typeOf(String(json.dtype ?? json.data_type));
  let array: Promise<ZarrArray> | undefined;

  const fetchChunk = async (key: string, range?: ByteRange): Promise<Uint8Array | undefined> => {
    const bytes = await store.get(`${path}${key}`, range);
    const chunk = `${where}: the chunk ${quote(key.slice(1))}`;
    // A lone value that equals the fill value, such as a first time of 0, is left out by most writers.
    const mayFill = json.fill_value !== null && (options.missingChunks === 'fill' || sizeOf(shape) === 1);
    if (!bytes && !mayFill) {
      const advice =
        json.fill_value === null
          ? 'The array has no fill value'
          : "If it was left out for holding only the fill value, pass missingChunks: 'fill'";
      throw new FormatError(`${chunk} is missing. ${advice}.`);
    }
    if (bytes && range && bytes.length < ('length' in range ? range.length : range.suffixLength))
      throw new FormatError(`${chunk} is truncated.`);
    const isIndex = range && ('suffixLength' in range || (range.offset === 0 && sharding?.index_location === 'start'));
    const size = bytes && !isIndex ? unpackedSize(bytes.subarray(0, bytes.length - checksumBytes), compressor) : 0;
    if (size === undefined) throw new FormatError(`${chunk} is truncated or damaged.`);
    checkBytes(size, chunk, options);
    return bytes;
  };

  return {
    path,
    dimensions: shape.map((_, i) => (Array.isArray(names) && typeof names[i] === 'string' ? names[i] : null)),
    shape,
    attributes: { ...omit(attributes, ['_ARRAY_DIMENSIONS']), ...fillOf(node, type) },
    type,
    chunkShape,
    async readChunk(place) {
      checkBytes(sizeOf(chunkShape) * itemSize, `${where}: a chunk`, options);
      try {
        array ??= openArray(node, fetchChunk);
        const { data, stride } = await (await array).getChunk([...place]);
        if (data.length !== sizeOf(chunkShape))
          throw new Error(`it has ${data.length} values for ${sizeOf(chunkShape)}`);
        return { data: indexable(data), strides: stride };
      } catch (cause) {
        if (cause instanceof OrdinateError) throw cause;
        const problem = zarr.isZarritaError(cause, 'UnknownCodecError')
          ? ` needs the codec ${quote(cause.codec.replace('numcodecs.', ''))}, which can't be read. Save it again with blosc, zstd, lz4, gzip or zlib.`
          : `: the chunk at [${place.join(', ')}] is truncated or damaged (${(((cause as Error).cause ?? cause) as Error).message}).`;
        throw new FormatError(where + problem, { cause });
      }
    },
  };
}

const isShape = (value: unknown, least: number): value is number[] =>
  Array.isArray(value) && value.every((length) => Number.isSafeInteger(length) && length >= least);

function codecsOf({ version, json }: ArrayNode): Named[] {
  if (version === 2) return [{ name: String((json.compressor as Metadata | null)?.id) }];
  return listOfCodecs(json.codecs);
}

const listOfCodecs = (json: unknown): Named[] =>
  Array.isArray(json) ? json.map((codec) => ({ ...codec, name: String(codec?.name) })) : [];

/** Restates NumPy's strings and times, which zarrita doesn't know by these names, as types that it knows. */
function withKnownType(node: ArrayNode): ArrayNode {
  const { json, attributes } = node;
  const { name, configuration = {} } = (json.data_type ?? {}) as Named;
  const retyped = (type: string): ArrayNode => ({
    ...node,
    json: { ...json, [node.version === 2 ? 'dtype' : 'data_type']: type },
  });
  if (name === 'fixed_length_utf32') return retyped(`v2:U${Number(configuration.length_bytes) / 4}`);
  if (name === 'null_terminated_bytes') return retyped(`v2:S${configuration.length_bytes}`);
  const isTime = name === 'numpy.datetime64' && configuration.scale_factor === 1;
  const unit = isTime ? String(configuration.unit) : /^<M8\[([a-z]+)\]$/i.exec(String(json.dtype))?.[1];
  if (!unit || unit === 'M' || unit === 'Y') return node;
  const units = `${TIME_UNITS[unit] ?? unit} since 1970-01-01`;
  return { ...retyped(isTime ? 'int64' : '<i8'), attributes: { ...attributes, units } };
}

/** The type for a name of either version, and the bytes that a value takes. */
function typeOf(name: string): [type: StoredType | undefined, size: number] {
  const [, kind, size] = /^(?:[<>|]|v2:)([a-zA-Z])(\d*)$/.exec(name) ?? [];
  if (name === 'string' || /[OSU]/.test(kind ?? ''))
    return ['text', kind === 'S' ? Number(size) : 4 * Number(size || 2)];
  const spelt = kind ? `${NUMBER_TYPES[kind]}${kind === 'b' ? '' : 8 * Number(size)}` : name;
  const found = /^(?:bool|u?int(8|16|32|64)|float(32|64))$/.exec(spelt);
  return [found ? (spelt as StoredType) : undefined, Number(found?.[1] ?? found?.[2] ?? 8) / 8];
}

/** xarray keeps `_FillValue` as the array's fill value in version 2, and a float's in base 64 in version 3. */
function fillOf({ version, json, attributes }: ArrayNode, type: StoredType | undefined): Metadata {
  const { _FillValue: fill, _ARRAY_DIMENSIONS: dimensions } = attributes;
  if (version === 2)
    return dimensions && fill === undefined && json.fill_value !== null ? { _FillValue: json.fill_value } : {};
  if (!type?.startsWith('float') || typeof fill !== 'string' || !/^[\w+/]{11}=$/.test(fill)) return {};
  return { _FillValue: viewOf(Uint8Array.from(atob(fill), (char) => char.charCodeAt(0))).getFloat64(0, true) };
}

/** zarrita opens an array through a store, so it is given one that holds just this array. */
function openArray(
  { version, json }: ArrayNode,
  fetchChunk: (key: string, range?: ByteRange) => Promise<Uint8Array | undefined>,
): Promise<ZarrArray> {
  boundDeflate();
  const store: zarr.AsyncReadable = {
    get: async (key) => (key === '/.zarray' || key === '/zarr.json' ? utf8(JSON.stringify(json)) : fetchChunk(key)),
    getRange: fetchChunk,
  };
  return version === 2 ? zarr.open.v2(store, { kind: 'array', attrs: false }) : zarr.open.v3(store, { kind: 'array' });
}

/** zarrita's arrays of booleans and of fixed-length strings can only be iterated. */
function indexable(data: zarr.TypedArray<zarr.DataType>): Chunk['data'] {
  if (data instanceof zarr.BoolArray) return new Uint8Array(data.buffer, data.byteOffset, data.length);
  return (
    ArrayBuffer.isView(data) ? data : Array.from(data as Iterable<unknown>, (text) => String(text ?? ''))
  ) as Chunk['data'];
}
