import { LabelledArray, type Metadata } from '../../array/index.ts';
import { Axis, axis, Group, isLabel, type Label, uniqueLabels } from '../../axes/index.ts';
import { ArgumentError, describeValue, FormatError, quote } from '../../errors/index.ts';
import { range, sizeOf, stridesOf } from '../../graph/index.ts';
import { computed, shownLabels } from '../files/arrays.ts';
import type { Bytes } from '../files/bytes.ts';
import { deliver, inTurn, type Path, readIfPresent } from '../files/disk.ts';
import { settle } from '../files/options.ts';
import { isSpecial, type Stamp, stampText } from '../files/stamp.ts';
import { runTask, type Task, type TaskOptions } from '../files/task.ts';
import { SCALAR_LABEL } from '../table/layout.ts';
import { readAttribute } from './datasets.ts';
import { type Item, STAMP_ATTRIBUTE } from './items.ts';
import { pickleMetadata } from './pickle.ts';
import { groupsOf, isItem, pathOfKey, readHdfSession } from './read.ts';
import { childrenOf, exists, isGroup, join, type Store, withStore } from './store.ts';
import { type Attribute, type LabelKind, type Writer, writing } from './writer.ts';

export interface WriteHdfOptions extends TaskOptions {
  /** In Node, the file to write. If it exists, its other keys are kept. */
  path?: Path;
}

const PANDAS = { pandas_version: '0.15.2', encoding: 'UTF-8', errors: 'strict' };
/** NumPy's letter for each kind of labels. */
const DTYPE_KINDS: Record<LabelKind, string> = {
  integer: 'i',
  float: 'f',
  bool: 'b',
  string: 'U',
  datetime64: 'M',
  object: 'O',
};

/** Writes an array, axis, group or scalar to an HDF5 file under `key`, in the layout that `readHdf` and LArray read. */
export async function writeHdf(item: Item, key: string, options?: WriteHdfOptions): Promise<Bytes> {
  pathOfKey(key, 'writeHdf');
  const { path, ...settings } = settle('writeHdf', options, ['path']);
  return runTask(settings, (task) =>
    inTurn(path, async () => deliver(await hdfOf([[key, item]], undefined, path, task), path)),
  );
}

export const fitsHdf = (value: unknown): value is Item =>
  value instanceof LabelledArray ||
  value instanceof Axis ||
  (value instanceof Group && value.axis instanceof Axis) ||
  isLabel(value);

/** A file of `items`, with a session's `meta` if it is given, and with all else that the file at `base` holds. */
export async function hdfOf(
  items: readonly [string, Item][],
  meta: Metadata | undefined,
  base: Path | undefined,
  task: Task,
): Promise<Bytes> {
  const bytes = base === undefined ? undefined : await readIfPresent(base);
  const input = bytes && { bytes, name: String(base) };
  const paths = items.map(([key]) => pathOfKey(key, 'Saving to HDF5'));
  if (input && (await withStore(input, 'r', async (store) => mustRewrite(store, paths))).result) {
    const old = await readHdfSession(input, (name) => !paths.includes(`/${name}`), {}, task.part(0, 0.5));
    return hdfOf([...(old?.items ?? []), ...items], { ...old?.meta, ...meta }, undefined, task.part(0.5, 1));
  }
  return writing(input, async (writer) => {
    const axes = new Map(items.flatMap(([, item], i) => (item instanceof Axis ? [[paths[i], item]] : [])));
    // A key that others nest under has to be there before them.
    const order = range(items.length).sort((i, j) => paths[i].split('/').length - paths[j].split('/').length);
    for (const [done, i] of order.entries()) {
      await writeItem(writer, paths[i], items[i][1], { axes, paths }, task);
      await task.pause((done + 1) / items.length);
    }
    if (meta)
      writer.attributes('/', {
        metadata: metadataAttribute(meta),
        ...stamped(input ? {} : { names: paths.map((path) => path.slice(1)) }),
      });
  });
}

/** h5wasm can't unlink, so a key is replaced by writing the file anew, unless that would lose something. */
function mustRewrite(store: Store, paths: readonly string[]): boolean {
  const taken = paths.find((path) => exists(store, path));
  if (taken === undefined) return false;
  const isOurs = (group: string): boolean =>
    isItem(store, group) && Number(readAttribute(store, group, 'nblocks') ?? 1) <= 1;
  const hasDatasets = (group: string): boolean =>
    childrenOf(store, group).some((name) => !isGroup(store, join(group, name)));
  const foreign = groupsOf(store).find((group) => !paths.includes(group) && !isOurs(group) && hasDatasets(group));
  if (foreign === undefined) return true;
  throw new FormatError(
    `Can't replace ${quote(taken.slice(1))} in ${store.title}: the group ${quote(foreign)} has data of another program, ` +
      'which would be lost. Use another key or another file.',
  );
}

interface Neighbours {
  /** The axes that the file has, by path. */
  axes: Map<string, Axis>;
  paths: readonly string[];
}

async function writeItem(writer: Writer, path: string, item: Item, neighbours: Neighbours, task: Task): Promise<void> {
  if (!fitsHdf(item))
    throw new ArgumentError(
      `HDF5 holds arrays, axes, groups and scalars, but ${quote(path.slice(1))} is ${describeValue(item)}.`,
    );
  if (item instanceof LabelledArray) await writeArray(writer, path, item, task);
  else if (item instanceof Axis) writeAxis(writer, path, item);
  else if (item instanceof Group)
    writeSeries(writer, path, shownLabels(item), {
      type: 'Group',
      name: item.name,
      axis_key: axisPathOf(writer, item.axis, neighbours),
    });
  else writeSeries(writer, path, [item], { type: pythonTypeOf(item), name: null });
}

function pythonTypeOf(value: Label): string {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? 'int' : 'float';
  return typeof value === 'string' ? 'str' : typeof value === 'boolean' ? 'bool' : 'datetime';
}

/** A group refers to its axis by key, so one that the file lacks is added, under its name if that is free. */
function axisPathOf(writer: Writer, own: Axis, { axes, paths }: Neighbours): string {
  for (const [path, other] of axes) if (other.equals(own)) return path;
  let path = `/${own.name?.replace(/[/\0]|^\.$/g, '_') || 'axis'}`;
  while (paths.includes(path) || exists(writer.store, path)) path += '_';
  axes.set(path, own);
  writeAxis(writer, path, own);
  return path;
}

const stamped = (stamp: Stamp): Record<string, Attribute> => ({ [STAMP_ATTRIBUTE]: { long: stampText(stamp) } });
const specialAxes = (axes: readonly Axis[]): Stamp => ({ axes: axes.map((own) => (isSpecial(own) ? own : null)) });
const metadataAttribute = (meta: Metadata): Attribute | undefined =>
  Object.keys(meta).length > 0 ? { pickle: pickleMetadata(meta) } : undefined;

function writeAxis(writer: Writer, path: string, own: Axis): void {
  writeSeries(writer, path, shownLabels(own), {
    type: 'Axis',
    name: own.name,
    wildcard: own.iswildcard,
    ...stamped(specialAxes([own])),
  });
}

function writeSeries(
  writer: Writer,
  path: string,
  labels: readonly Label[],
  attributes: Record<string, Attribute>,
): void {
  writer.group(path, { ...PANDAS, pandas_type: 'series', index_variety: 'regular', ...attributes });
  writeLabelSet(writer, join(path, 'index'), axis(labels.length));
  // Python would get a string of fixed length as bytes.
  const kind = writer.labels(join(path, 'values'), labels, attributes.type === 'str');
  writer.attributes(path, { dtype_kind: DTYPE_KINDS[kind] });
  if (kind === 'datetime64') writer.attributes(join(path, 'values'), { value_type: kind });
}

function writeLabelSet(writer: Writer, path: string, own: Axis): void {
  const kind = writer.labels(path, shownLabels(own));
  writer.attributes(path, { kind, name: own.name, index_class: kind === 'datetime64' ? 'datetime' : undefined });
}

async function writeArray(writer: Writer, path: string, array: LabelledArray, task: Task): Promise<void> {
  const values = await computed(array, 'writeHdf', task);
  const levels = values.axes.slice(0, -1);
  const columns = values.axes.at(-1) ?? axis(null, [SCALAR_LABEL]);
  const shape = levels.map((level) => level.length);
  writer.group(path, {
    ...PANDAS,
    pandas_type: 'frame',
    type: 'Array',
    writer: 'LArray',
    ndim: 2,
    nblocks: 1,
    axis0_variety: 'regular',
    block0_items_variety: 'regular',
    axis1_variety: levels.length > 1 ? 'multi' : 'regular',
    axis1_nlevels: levels.length > 1 ? levels.length : undefined,
    metadata: metadataAttribute(array.meta),
    ...stamped(specialAxes(values.axes)),
  });
  for (const name of ['axis0', 'block0_items']) writeLabelSet(writer, join(path, name), columns);
  if (levels.length <= 1) writeLabelSet(writer, join(path, 'axis1'), levels[0] ?? axis(null, ['']));
  for (const [i, level] of levels.length > 1 ? levels.entries() : []) {
    if (uniqueLabels(level.labels).length < level.length)
      throw new ArgumentError(`Can't write ${quote(path.slice(1))}: ${level.title} has duplicate labels.`);
    const stride = stridesOf(shape)[i];
    const codes = new Int32Array(sizeOf(shape)).map((_, row) => Math.floor(row / stride) % level.length);
    writeLabelSet(writer, join(path, `axis1_level${i}`), level);
    writer.values(join(path, `axis1_label${i}`), { dtype: 'int32', parts: [codes] }, [codes.length]);
    await task.pause(0);
  }
  writer.values(join(path, 'block0_values'), values, [sizeOf(shape), columns.length]);
}
