import type { Axis, Label } from '../axes/index.ts';
import { ArgumentError, LimitError, quote } from '../errors/index.ts';
import { allocate, data, type HostArray, type Shape, sizeOf, stridesOf } from '../graph/index.ts';
import { defaultFloat } from '../runtime/index.ts';
import { isWhole } from './content.ts';
import { type DType, storageOf } from './dtype.ts';
import { type LabelledArray, type Metadata, wrap } from './labelled-array.ts';

/** Values on the host: one part, or the real and imaginary ones, or positions in `table`. */
export interface HostContent {
  dtype: DType;
  parts: HostArray[];
  table?: readonly Label[];
}

/** Values that come in rows, in any order and perhaps with some missing, as in a file or a list of records. */
export interface LongForm extends HostContent {
  axes: readonly Axis[];
  /** For each of the first axes, every row's position on it. A row has a value for each place on the other axes. */
  codes: readonly ArrayLike<number>[];
  rows: number;
  /** The error for two rows with the same labels. */
  clash(first: number, second: number, labels: string): Error;
}

export interface GapOptions {
  /** The value for combinations of labels that have no row. Default NaN. */
  fillValue?: Label;
  /** The most values that the array may have, those of missing rows included. Default 100,000,000. */
  maxCells?: number;
}

export function checkCells(
  shape: Shape,
  where: string,
  maxCells = 1e8,
  advice = 'Check that only labels are taken as labels',
): void {
  if (sizeOf(shape) <= maxCells) return;
  throw new LimitError(
    `${where}: an array of ${shape.join(' x ')} would have ${sizeOf(shape)} values; the limit is ${maxCells}. ` +
      `${advice}, or raise maxCells.`,
  );
}

/** Takes ownership of the parts, which must be of the dtype's storage type. */
export function wrapHost({ dtype, parts, table }: HostContent, axes: readonly Axis[], meta?: Metadata): LabelledArray {
  const shape = axes.map((axis) => axis.length);
  return wrap({ dtype, nodes: parts.map((part) => data(part, shape, storageOf(dtype))), table }, axes, meta);
}

/** Puts each row in its place in a dense array, widening the dtype where `fillValue` needs it. */
export function densify(form: LongForm, where: string, { fillValue = Number.NaN, maxCells }: GapOptions): HostContent {
  const shape = form.axes.map((axis) => axis.length);
  checkCells(shape, where, maxCells);
  const size = sizeOf(shape);
  const width = sizeOf(shape.slice(form.codes.length));
  if (size === 0 || (form.rows * width === size && isInOrder(form, shape))) return form;
  const places = placesOf(form, shape);
  const isTaken = new Uint8Array(size / width);
  places.forEach((place, row) => {
    if (isTaken[place]++) throw form.clash(places.indexOf(place), row, labelsOfRow(form, row));
  });
  const { dtype, table, filler } = form.rows * width < size ? withFiller(form, fillValue) : { ...form, filler: 0 };
  const parts = form.parts.map((part, index) => {
    const dense = allocate(storageOf(dtype), size).fill(index === 0 ? filler : 0);
    for (let row = 0, from = 0; row < form.rows; row++) {
      for (let i = 0, to = places[row] * width; i < width; i++) dense[to++] = part[from++];
    }
    return dense;
  });
  return { dtype, parts, table };
}

function placesOf({ codes, rows }: LongForm, shape: Shape): Int32Array {
  const places = new Int32Array(rows);
  codes.forEach((column, axis) => {
    for (let row = 0; row < rows; row++) places[row] = places[row] * shape[axis] + column[row];
  });
  return places;
}

function isInOrder({ codes, rows }: LongForm, shape: Shape): boolean {
  const strides = stridesOf(shape.slice(0, codes.length));
  return codes.every((column, axis) => {
    for (let row = 0, code = 0; row < rows; code = code + 1 === shape[axis] ? 0 : code + 1) {
      for (const end = row + strides[axis]; row < end; row++) if (column[row] !== code) return false;
    }
    return true;
  });
}

const labelsOfRow = ({ axes, codes }: LongForm, row: number): string =>
  codes.map((column, i) => `${axes[i].name ?? `{${i}}`} ${quote(axes[i].labelAt(column[row]))}`).join(', ');

function withFiller({ dtype, table }: HostContent, fill: Label): Omit<HostContent, 'parts'> & { filler: number } {
  if (table)
    return {
      dtype,
      table: table.includes(fill) ? table : [...table, fill],
      filler: (table.indexOf(fill) + 1 || table.length + 1) - 1,
    };
  if (typeof fill !== 'number' && typeof fill !== 'boolean') {
    throw new ArgumentError(`fillValue must be a number or a boolean for values of ${dtype}, not ${quote(fill)}.`);
  }
  const filler = Number(fill);
  if (typeof fill === 'boolean' || !/int|bool/.test(dtype) || (dtype === 'int32' && (filler | 0) === filler))
    return { dtype, filler };
  return { dtype: isWhole(filler) ? 'int64' : defaultFloat(), filler };
}
