import { densify, type HostContent, type LabelledArray, type Metadata, wrapHost } from '../../array/index.ts';
import { type Axis, axis, type Group, type Label } from '../../axes/index.ts';
import { FormatError, isPlainObject, quote } from '../../errors/index.ts';
import { allocate, promote, type RealDType, range, sizeOf } from '../../graph/index.ts';
import { type ArrayOptions, sorted } from '../files/arrays.ts';
import { parseStamp, restoreAxes, type Stamp } from '../files/stamp.ts';
import type { Task } from '../files/task.ts';
import { type Dataset, placeOf, type Reading, readAttribute, readDataset } from './datasets.ts';
import { exists, join, type Store } from './store.ts';

/** What a key of an HDF5 file, or a name in a session, stands for. */
export type Item = LabelledArray | Axis | Group | Label;

export interface ItemOptions extends ArrayOptions {
  /** False to leave out metadata, which may be a pickle of something other than plain data. Default true. */
  meta?: boolean;
}

export const STAMP_ATTRIBUTE = 'ordinate';
const MOST_AXES = 64;

/** One of pandas' indexes, as distinct labels for each level and, if it has several, each row's position in them. */
interface Index {
  axes: Axis[];
  codes?: Int32Array[];
  length: number;
}

export const stampOf = (store: Store, path: string): Stamp =>
  parseStamp(textOf(store, path, STAMP_ATTRIBUTE) ?? undefined);

export function metadataOf(store: Store, path: string, { meta = true }: ItemOptions): Metadata {
  try {
    const found = meta ? readAttribute(store, path, 'metadata') : undefined;
    return isPlainObject(found) ? found : {};
  } catch (cause) {
    if (!(cause instanceof FormatError)) throw cause;
    throw new FormatError(`${cause.message} Pass meta: false to read the rest without it.`, { cause });
  }
}

export function textOf(store: Store, path: string, name: string): string | null {
  const value = readAttribute(store, path, name) ?? null;
  return value === null ? null : String(value);
}

export async function readItem(store: Reading, path: string, options: ItemOptions, task: Task): Promise<Item> {
  const [layout, type] = ['pandas_type', 'type'].map((name) => textOf(store, path, name));
  if (layout !== 'frame' && layout !== 'series') {
    throw new FormatError(
      `${placeOf(store, path)} is a pandas ${quote(layout)}. Only the fixed format is read: save it with format='fixed'.`,
    );
  }
  if (layout === 'frame' || type === null || type === 'Array') return readArray(store, path, layout, options, task);
  if (type === 'Axis') return readAxis(store, path, task);
  const labels = await readLabelSet(store, join(path, 'values'), task);
  if (type !== 'Group') {
    if (labels.length !== 1)
      throw new FormatError(`${placeOf(store, path)} should be one ${type}, but has ${labels.length} values.`);
    return labels[0];
  }
  const axisPath = `/${textOf(store, path, 'axis_key')}`.replace('//', '/');
  if (!exists(store, axisPath))
    throw new FormatError(`${placeOf(store, path)} is a group whose axis, ${quote(axisPath)}, is missing.`);
  const group = (await readAxis(store, axisPath, task)).sel(labels);
  const name = textOf(store, path, 'name');
  return name === null ? group : group.named(name);
}

async function readAxis(store: Reading, path: string, task: Task): Promise<Axis> {
  const labels = await readLabelSet(store, join(path, 'values'), task);
  const plain = axis(textOf(store, path, 'name'), labels);
  return (
    restoreAxes([readAttribute(store, path, 'wildcard') ? plain.ignoreLabels() : plain], stampOf(store, path))[0] ??
    plain
  );
}

async function readLabelSet(store: Reading, path: string, task: Task): Promise<Label[]> {
  const isDates = ['kind', 'value_type'].some((name) => textOf(store, path, name)?.startsWith('datetime64'));
  const { dtype, parts, table } = await readDataset(store, path, task, isDates);
  return Array.from(parts[0], (value) =>
    table ? table[value] : isDates ? new Date(value) : dtype === 'bool' ? value !== 0 : value,
  );
}

async function readArray(
  store: Reading,
  path: string,
  layout: string,
  options: ItemOptions,
  task: Task,
): Promise<LabelledArray> {
  const where = placeOf(store, path);
  const start = task.part(0, 0);
  const isFrame = layout === 'frame';
  const rows = await readIndex(store, path, isFrame ? 'axis1' : 'index', start);
  const columns = isFrame ? await readIndex(store, path, 'axis0', start) : { axes: [], length: 1 };
  if (columns.axes.length > 1)
    throw new FormatError(`${where} has columns of several levels. Stack all but the last into the rows.`);
  const values = isFrame
    ? await readBlocks(store, path, rows.length, columns.axes[0], task)
    : await readDataset(store, join(path, 'values'), task);
  if (values.parts[0].length !== rows.length * columns.length) {
    throw new FormatError(
      `${where} has ${values.parts[0].length} values for ${rows.length} rows and ${columns.length} columns.`,
    );
  }
  const [first] = rows.axes;
  const isVector = isFrame && !rows.codes && first.name === null && first.length === 1 && first.labelAt(0) === '';
  const stamp = stampOf(store, path);
  const axes = isVector && stamp.axes?.length !== 2 ? columns.axes : withCorner([...rows.axes, ...columns.axes]);
  const clash = (one: number, other: number, labels: string): Error =>
    new FormatError(`${where} has duplicate labels (${labels}) in rows ${one} and ${other}.`);
  const content = rows.codes
    ? densify({ ...values, axes, codes: rows.codes, rows: rows.length, clash }, where, options)
    : values;
  return sorted(wrapHost(content, restoreAxes(axes, stamp), metadataOf(store, path, options)), options);
}

/** Some files have `rows\columns` as the name of the last level, as a CSV file would. */
function withCorner(axes: Axis[]): Axis[] {
  const [rowName, columnName] = axes.at(-2)?.name?.split('\\') ?? [];
  if (columnName === undefined || axes[axes.length - 1].name !== null) return axes;
  return [
    ...axes.slice(0, -2),
    axes[axes.length - 2].rename(rowName || null),
    axes[axes.length - 1].rename(columnName || null),
  ];
}

async function readIndex(store: Reading, path: string, name: string, task: Task): Promise<Index> {
  const labelSet = async (child: string): Promise<Axis> =>
    axis(textOf(store, join(path, child), 'name'), await readLabelSet(store, join(path, child), task));
  if (textOf(store, path, `${name}_variety`) !== 'multi') {
    const only = await labelSet(name);
    return { axes: [only], length: only.length };
  }
  const index = { axes: [] as Axis[], codes: [] as Int32Array[], length: 0 };
  for (const i of range(Math.min(Number(readAttribute(store, path, `${name}_nlevels`)) || 1, MOST_AXES))) {
    const level = await labelSet(`${name}_level${i}`);
    const codes = Int32Array.from((await readDataset(store, join(path, `${name}_label${i}`), task)).parts[0]);
    const order = renumber(codes, level.length);
    if (!order || (i > 0 && codes.length !== index.length))
      throw new FormatError(`${placeOf(store, path)} has a row with no label on ${level.title}.`);
    index.axes.push(codes.length === 0 ? level : level.subaxis(order));
    index.codes.push(codes);
    index.length = codes.length;
  }
  return index;
}

/** pandas sorts its levels: this renumbers the codes by first appearance, and gives the old number of each. */
function renumber(codes: Int32Array, count: number): number[] | undefined {
  const order: number[] = [];
  const numbers = new Int32Array(count).fill(-1);
  for (let row = 0; row < codes.length; row++) {
    const old = codes[row];
    if (old < 0 || old >= count) return undefined;
    if (numbers[old] < 0) numbers[old] = order.push(old) - 1;
    codes[row] = numbers[old];
  }
  return order;
}

/** pandas keeps the columns of each dtype in a block of their own; LArray writes one. */
async function readBlocks(store: Reading, path: string, rows: number, columns: Axis, task: Task): Promise<HostContent> {
  const count = Math.min(Number(readAttribute(store, path, 'nblocks') ?? 1), columns.length + 1);
  const blocks: (Dataset & { isByRow: boolean })[] = [];
  for (let i = 0; i < count; i++) {
    const blockPath = join(path, `block${i}_values`);
    const block = await readDataset(store, blockPath, task.share(i, count));
    blocks.push({ ...block, isByRow: Boolean(readAttribute(store, blockPath, 'transposed')) });
  }
  if (count === 1 && (blocks[0].isByRow || sizeOf(blocks[0].shape) === 0)) return blocks[0];
  if (blocks.some(({ table, parts }) => table || parts.length > 1)) {
    throw new FormatError(
      `${placeOf(store, path)} has columns of numbers and columns of another kind. Make the text a level of the index.`,
    );
  }
  if (blocks.reduce((total, { parts }) => total + parts[0].length, 0) !== rows * columns.length)
    return { dtype: 'float64', parts: [new Float64Array()] };
  const dtype = blocks.map((block) => block.dtype as RealDType).reduce(promote, count > 0 ? 'bool' : 'float64');
  const values = allocate(dtype, rows * columns.length);
  for (const [i, { parts, isByRow }] of blocks.entries()) {
    const places = columns.index(await readLabelSet(store, join(path, `block${i}_items`), task.part(1, 1)));
    places.forEach((column, j) => {
      for (let row = 0; row < rows; row++)
        values[row * columns.length + column] = parts[0][isByRow ? row * places.length + j : j * rows + row];
    });
  }
  return { dtype, parts: [values] };
}
