import { checkCells, type LabelledArray, type Metadata, wrapHost } from '../../array/index.ts';
import { Axis, joinGroups, type Key, type Label, Labels, type Positions, resolveKeyOn } from '../../axes/index.ts';
import { AxisError, didYouMean, FormatError, listOf, quote, warn } from '../../errors/index.ts';
import { defaultFloat } from '../../runtime/index.ts';
import type { Limits } from '../files/limits.ts';
import { capitalised } from '../files/source.ts';
import type { Task, TaskOptions } from '../files/task.ts';
import type { Dataset, Variable } from './dataset.ts';
import { type Decoded, decode } from './decode.ts';
import { gather } from './gather.ts';

/** What the readers of NetCDF and Zarr have in common. */
export interface GriddedOptions extends Limits, TaskOptions {
  /** The part to read: a key for each dimension to select on, as for an array's `sel`. */
  sel?: Readonly<Record<string, Key>>;
}

/** Makes labelled arrays of a dataset's variables, reading each coordinate once. */
export class DatasetReader {
  readonly #dataset: Dataset;
  readonly #options: GriddedOptions;
  readonly #axes = new Map<string, Axis>();

  constructor(dataset: Dataset, options: GriddedOptions) {
    this.#dataset = dataset;
    this.#options = options;
  }

  async array(name: string, task: Task): Promise<LabelledArray> {
    const { title, paths } = this.#dataset;
    const variable = await this.#dataset.variable(name.replace(/^\/+/, ''));
    if (!variable) {
      const known = paths ? `; its variables are ${listOf(paths)}.${didYouMean(name, paths)}` : '.';
      throw new FormatError(`${capitalised(title)} has no variable ${quote(name)}${known}`);
    }
    this.#checkSelection([variable], this.#placeOf(variable));
    return this.#read(variable, task);
  }

  /** Every variable that is not the coordinate of a dimension. */
  async items(
    isWanted: (name: string) => boolean,
    task: Task,
  ): Promise<{ items: [string, LabelledArray][]; meta: Metadata }> {
    const { title, paths, attributes } = this.#dataset;
    if (!paths) {
      throw new FormatError(
        `${capitalised(title)} has no consolidated metadata, so its variables can't be listed. Name one: readZarr(source, name).`,
      );
    }
    const variables: Variable[] = [];
    for (const path of paths) {
      const variable = await this.#dataset.variable(path);
      if (!variable || isCoordinate(variable) || !isWanted(path)) continue;
      if (variable.type) variables.push(variable);
      else warn(`${this.#placeOf(variable)} is left out: no array can hold values of its type.`, FormatError);
    }
    this.#checkSelection(variables, capitalised(title));
    // A small compressed file may declare any number of arrays, each just within the limit.
    let total = 0;
    for (const variable of variables) {
      const { picks } = await this.#select(variable, task.part(0, 0));
      total += picks.reduce((size, { length }) => size * length, 1);
    }
    checkCells(
      [total],
      `${capitalised(title)}, with all its variables (name one, or pass sel)`,
      this.#options.maxCells,
    );
    const items: [string, LabelledArray][] = [];
    for (const [i, variable] of variables.entries())
      items.push([variable.path, await this.#read(variable, task.share(i, variables.length))]);
    return { items, meta: attributes };
  }

  #placeOf({ path }: Variable): string {
    return `The variable ${quote(path)} in ${this.#dataset.title}`;
  }

  #checkSelection(variables: readonly Variable[], owner: string): void {
    const known = [...new Set(variables.flatMap(dimensionsOf))].filter((name) => name !== null);
    const unknown = Object.keys(this.#options.sel ?? {}).find((name) => !known.includes(name));
    if (unknown === undefined) return;
    throw new AxisError(
      `${owner} has no dimension ${quote(unknown)} for sel; it has ${listOf(known)}.${didYouMean(unknown, known)}`,
    );
  }

  async #read(variable: Variable, task: Task): Promise<LabelledArray> {
    const { axes, picks } = await this.#select(variable, task.part(0, 0.05));
    const { meta, ...content } = await this.#values(variable, picks, defaultFloat(), task.part(0.05, 1));
    return wrapHost(content, axes, meta);
  }

  /** The positions that `sel` takes on each dimension, and the axes that it leaves. */
  async #select(variable: Variable, task: Task): Promise<{ axes: Axis[]; picks: Positions[] }> {
    const { sel = {} } = this.#options;
    const axes: Axis[] = [];
    const picks = wholeOf(variable);
    for (const [i, name] of dimensionsOf(variable).entries()) {
      let axis = await this.#axis(variable, name, variable.shape[i], task.part(0, 0));
      if (name !== null && Object.hasOwn(sel, name)) {
        const group = joinGroups(resolveKeyOn(axis, sel[name]));
        picks[i] = group.positions;
        if (group.isScalar) continue;
        axis = axis.subaxis(group.positions);
      }
      // A matrix may have one dimension twice, but an array's axes need names of their own.
      axes.push(name !== null && axes.some((own) => own.name === name) ? axis.rename(`${name}_${i}`) : axis);
    }
    return { axes, picks };
  }

  /** A dimension's coordinate is the variable of its name, in the same group or the nearest above it. */
  async #axis({ path }: Variable, name: string | null, length: number, task: Task): Promise<Axis> {
    const groups = path.split('/').slice(0, -1);
    for (let depth = groups.length; name !== null && depth >= 0; depth--) {
      const coordinate = await this.#dataset.variable([...groups.slice(0, depth), name].join('/'));
      if (!coordinate?.type || !isCoordinate(coordinate)) continue;
      if (coordinate.shape[0] !== length) {
        if (depth < groups.length) break;
        throw new FormatError(
          `${this.#placeOf(coordinate)} has ${coordinate.shape[0]} labels, but ${quote(path)} has ${length} values along it.`,
        );
      }
      const known = this.#axes.get(coordinate.path);
      const axis =
        known ??
        new Axis(name, Labels.of(labelsOf(await this.#values(coordinate, wholeOf(coordinate), 'float64', task))));
      this.#axes.set(coordinate.path, axis);
      return axis;
    }
    return new Axis(name, length);
  }

  async #values(variable: Variable, picks: Positions[], float: 'float32' | 'float64', task: Task): Promise<Decoded> {
    const where = this.#placeOf(variable);
    if (!variable.type)
      throw new FormatError(`${where} holds records, or values of another type that no array can hold.`);
    const shape = picks.map(({ length }) => length);
    checkCells(shape, where, this.#options.maxCells, 'Read a part of it with sel');
    return decode(await gather(variable, picks, task), variable, float, where);
  }
}

const wholeOf = ({ shape }: Variable): Positions[] => shape.map((length) => ({ start: 0, step: 1, length }));

const dimensionsOf = ({ dimensions, type }: Variable): readonly (string | null)[] =>
  type === 'char' ? dimensions.slice(0, -1) : dimensions;

function isCoordinate(variable: Variable): boolean {
  const dimensions = dimensionsOf(variable);
  return dimensions.length === 1 && dimensions[0] === variable.path.split('/').at(-1);
}

function labelsOf({ dtype, parts: [values], table }: Decoded): Label[] {
  return Array.from(values, (value) =>
    table ? table[value] : dtype === 'bool' ? value !== 0 : dtype === 'float32' ? shortestDecimal(value) : value,
  );
}

/** A latitude that is stored as the float32 nearest to 50.1 is selected as 50.1. */
function shortestDecimal(value: number): number {
  for (let digits = 6; digits <= 9 && !Number.isInteger(value); digits++) {
    const decimal = Number(value.toPrecision(digits));
    if (Math.fround(decimal) === value) return decimal;
  }
  return value;
}
