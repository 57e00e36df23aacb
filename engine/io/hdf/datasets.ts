import { checkCells, type HostContent, LabelTable } from '../../array/index.ts';
import { isLabel, type Label } from '../../axes/index.ts';
import { FormatError, LimitError, quote } from '../../errors/index.ts';
import { allocate, type HostArray, type RealDType, type Shape, sizeOf } from '../../graph/index.ts';
import { decodeCell } from '../csv/encoding.ts';
import { latin1, viewOf } from '../files/bytes.ts';
import { checkBytes, type Limits } from '../files/limits.ts';
import type { Task } from '../files/task.ts';
import { ASCII, CLASS, type Description, type Store, withMemory } from './store.ts';
import { unpickle } from './unpickle.ts';

const BYTES_PER_SLAB = 1 << 21;
/** Deflate, shuffle, Fletcher-32, szip, n-bit and scale-offset are built in. */
const LAST_BUILT_IN_FILTER = 6;
const FILTER_NAMES = new Map([
  [305, 'lzo'],
  [307, 'bzip2'],
  [32000, 'lzf'],
  [32001, 'blosc'],
  [32004, 'lz4'],
  [32015, 'zstd'],
  [32026, 'blosc2'],
]);

/** A store that is being read. */
export interface Reading extends Store {
  limits: Limits;
}

export interface Dataset extends HostContent {
  shape: Shape;
}

export const placeOf = ({ title }: Store, path: string): string => `The key ${quote(path.slice(1) || '/')} in ${title}`;

/** An attribute as text, a number or the data that its pickle spells; undefined if there is none. */
export function readAttribute(store: Store, path: string, name: string): unknown {
  const { library, id } = store;
  if (!library.get_attribute_names(id, path).includes(name)) return undefined;
  const type = library.get_attribute_metadata(id, path, name);
  if (!type.shape || type.total_size !== 1) return type.type === CLASS.string ? '' : undefined;
  const bytes = withMemory(store, type.size, (pointer) => {
    library.get_attribute_data(id, path, name, BigInt(pointer));
    if (!type.vlen) return library.HEAPU8.slice(pointer, pointer + type.size);
    const [item] = variableItems(store, type, pointer, 1);
    library.reclaim_vlen_memory(id, path, name, BigInt(pointer));
    return item;
  });
  if (type.type !== CLASS.string) return numberReader(type, placeOf(store, path)).read(viewOf(bytes), 0);
  const content = withoutPadding(bytes);
  const isPickle = type.cset === ASCII && content.at(-1) === 46;
  return isPickle ? unpickle(content, `${placeOf(store, path)}: its attribute ${quote(name)}`) : textOf(content);
}

/** Reads a dataset of numbers, booleans, strings or pickled objects. `isNanoseconds` turns its int64 into milliseconds. */
export async function readDataset(store: Reading, path: string, task: Task, isNanoseconds = false): Promise<Dataset> {
  const where = placeOf(store, path);
  const emptyShape = readAttribute(store, path, 'shape');
  if (Array.isArray(emptyShape) && emptyShape.includes(0)) {
    const name = String(readAttribute(store, path, 'value_type'));
    const dtype = (['int64', 'int32', 'float32', 'bool'] as const).find((known) => known === name) ?? 'float64';
    return { dtype, parts: [allocate(dtype, 0)], shape: emptyShape.map(Number) };
  }
  const type = store.library.get_dataset_metadata(store.id, path);
  const shape = type.shape ?? [0];
  checkCells(shape, where, store.limits.maxCells);
  checkFilters(store, path);
  const isText = type.type === CLASS.string || type.type === CLASS.vlen;
  if (isText) checkBytes(sizeOf(shape) * type.size, where, store.limits);
  if (type.chunks) checkBytes(sizeOf(type.chunks) * type.size, `${where}: a chunk`, store.limits);
  if (isText) return readLabels(store, path, type, task);

  const fields = type.type === CLASS.compound ? (type.compound_type?.members ?? []) : [{ ...type, offset: 0 }];
  if (type.type === CLASS.compound && (fields.length !== 2 || fields.some((field) => field.type !== CLASS.float))) {
    throw new FormatError(`${where} holds records, not numbers.`);
  }
  const readers = fields.map((field) =>
    isNanoseconds && field.size === 8 ? MILLISECONDS : numberReader(field, where),
  );
  const parts = readers.map(({ dtype }) => allocate(dtype, sizeOf(shape)));
  await eachSlab(store, path, type, task, (pointer, start, count) => {
    const heap = viewOf(store.library.HEAPU8);
    readers.forEach(({ read }, i) => {
      fill(parts[i].subarray(start, start + count), read, heap, pointer + fields[i].offset, type.size);
    });
  });
  const [{ dtype }] = readers;
  if (dtype === 'int64' && !allSafe(parts[0]))
    throw new LimitError(`${where} has whole numbers beyond 2^53, which can't be held exactly.`);
  return { dtype: parts.length === 1 ? dtype : dtype === 'float32' ? 'complex64' : 'complex128', parts, shape };
}

function fill(values: HostArray, read: NumberReader['read'], heap: DataView, start: number, stride: number): void {
  for (let i = 0; i < values.length; i++) values[i] = read(heap, start + i * stride);
}

function allSafe(values: HostArray): boolean {
  for (let i = 0; i < values.length; i++) if (Math.abs(values[i]) > Number.MAX_SAFE_INTEGER) return false;
  return true;
}

async function readLabels(store: Reading, path: string, type: Description, task: Task): Promise<Dataset> {
  const { library, id } = store;
  const where = placeOf(store, path);
  const table = new LabelTable();
  const codes: number[] = [];
  const add = (label: unknown): void => {
    if (!isLabel(label ?? Number.NaN))
      throw new FormatError(`${where} holds Python objects that are not text, numbers or dates.`);
    codes.push(table.codeOf((label ?? Number.NaN) as Label));
  };
  await eachSlab(store, path, type, task, (pointer, _, count, extent) => {
    const isVariable = type.vlen || type.type === CLASS.vlen;
    const fixed = (i: number): Uint8Array =>
      withoutPadding(library.HEAPU8.subarray(pointer + i * type.size, pointer + (i + 1) * type.size));
    const items = isVariable
      ? variableItems(store, type, pointer, count)
      : Array.from({ length: count }, (_, i) => fixed(i));
    if (isVariable) library.reclaim_vlen_memory_count(id, path, '', BigInt(pointer), extent);
    for (const item of items) {
      if (type.type === CLASS.string) add(textOf(item));
      else [unpickle(item, where)].flat().forEach(add);
    }
  });
  const shape = type.type === CLASS.vlen ? [codes.length] : (type.shape ?? [0]);
  return { dtype: 'label', parts: [Int32Array.from(codes)], table: table.labels, shape };
}

type Visit = (pointer: number, start: number, count: number, extent: bigint[]) => void;

/** Brings a dataset into the library's memory a few rows at a time, in whole chunks so that none is unpacked twice. */
async function eachSlab(store: Store, path: string, type: Description, task: Task, visit: Visit): Promise<void> {
  const shape = type.shape ?? [0];
  const [rows = 1, ...rest] = shape;
  const width = sizeOf(rest);
  const chunk = type.chunks?.[0] || 1;
  const step = chunk * Math.max(1, Math.floor(BYTES_PER_SLAB / (chunk * width * type.size)));
  for (let row = 0; row < rows && width > 0; row += step) {
    const count = Math.min(step, rows - row);
    const extent = [count, ...rest].map(BigInt);
    const offset = [row, ...rest.map(() => 0)].map(BigInt);
    withMemory(store, count * width * type.size, (pointer) => {
      const isWhole = count === rows;
      store.library.get_dataset_data(
        store.id,
        path,
        isWhole ? null : extent,
        isWhole ? null : offset,
        isWhole ? null : extent.map(() => 1n),
        BigInt(pointer),
      );
      visit(pointer, row * width, count * width, extent);
    });
    await task.pause((row + count) / rows);
  }
}

/** A variable-length string is a pointer to text that ends in NUL; any other such item is a length and a pointer. */
function variableItems(
  { library: { HEAPU8 } }: Store,
  type: Description,
  pointer: number,
  count: number,
): Uint8Array[] {
  const word = (index: number): number => viewOf(HEAPU8).getUint32(pointer + 4 * index, true);
  return Array.from({ length: count }, (_, i) =>
    type.type === CLASS.string
      ? HEAPU8.slice(word(i), word(i) && HEAPU8.indexOf(0, word(i)))
      : HEAPU8.slice(word(2 * i + 1), word(2 * i + 1) + word(2 * i)),
  );
}

const textOf = (bytes: Uint8Array): string => decodeCell(bytes) ?? latin1(bytes);

function withoutPadding(bytes: Uint8Array): Uint8Array {
  return bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1);
}

export function checkFilters(store: Store, path: string): void {
  const filter = store.library.get_dataset_filters(store.id, path).find(({ id }) => id > LAST_BUILT_IN_FILTER);
  if (!filter) return;
  throw new FormatError(
    `${placeOf(store, path)} is compressed with the unsupported filter ${quote(FILTER_NAMES.get(filter.id) ?? filter.name)} ` +
      `(${filter.id}). Save it again with zlib (complib='zlib' in pandas), or with no compression.`,
  );
}

interface NumberReader {
  dtype: RealDType;
  read(view: DataView, at: number): number;
}

const MILLISECONDS: NumberReader = {
  dtype: 'float64',
  read: (view, at) => Number(view.getBigInt64(at, true) / 1_000_000n),
};

/** By NumPy's names for the types. h5wasm hands over little-endian values whatever the file has. */
const NUMBER_READERS: Readonly<Record<string, NumberReader>> = {
  f8: { dtype: 'float64', read: (view, at) => view.getFloat64(at, true) },
  f4: { dtype: 'float32', read: (view, at) => view.getFloat32(at, true) },
  i8: { dtype: 'int64', read: (view, at) => view.getInt32(at + 4, true) * 2 ** 32 + view.getUint32(at, true) },
  u8: { dtype: 'int64', read: (view, at) => view.getUint32(at + 4, true) * 2 ** 32 + view.getUint32(at, true) },
  u4: { dtype: 'int64', read: (view, at) => view.getUint32(at, true) },
  i4: { dtype: 'int32', read: (view, at) => view.getInt32(at, true) },
  u2: { dtype: 'int32', read: (view, at) => view.getUint16(at, true) },
  i2: { dtype: 'int32', read: (view, at) => view.getInt16(at, true) },
  u1: { dtype: 'int32', read: (view, at) => view.getUint8(at) },
  i1: { dtype: 'int32', read: (view, at) => view.getInt8(at) },
  b1: { dtype: 'bool', read: (view, at) => Math.min(view.getUint8(at), 1) },
};

function numberReader({ type, size, signed }: Description, where: string): NumberReader {
  const kinds: Record<number, string> = {
    [CLASS.integer]: signed ? 'i' : 'u',
    [CLASS.float]: 'f',
    [CLASS.bitfield]: 'b',
    [CLASS.enum]: 'b',
  };
  const reader = NUMBER_READERS[`${kinds[type]}${size}`];
  if (!reader) throw new FormatError(`${where} has values of an unsupported type (HDF5 class ${type}, ${size} bytes).`);
  return reader;
}
