import { LabelledArray, move, NO_AXES, wrap } from '../../array/index.ts';
import { type Axis, AxisCollection, broadcastAxes, toAxis } from '../../axes/index.ts';
import { ArgumentError, checkInteger, checkOptions, describeValue, listOf } from '../../errors/index.ts';
import { elementNumbers, literal, scalar, slice } from '../../graph/index.ts';
import { withSweptLast } from './batching.ts';
import type { System } from './system.ts';

/** One of `count` equal parts of a sweep. It has the same draws as that part of the whole. */
export interface Shard {
  /** From 0. */
  index: number;
  count: number;
  /** One of the axes that the call's params add; by default the first. */
  axis?: string;
}

export interface SweepOptions {
  /** Adds an axis `trial` of this length to the histories that draw, and to those that depend on them. */
  trials?: number;
  /**
   * Gives each member of a sweep its own draws, even in the histories that don't depend on the swept params. It is true
   * by default where the params are a posterior, with the axes `chain` and `draw`.
   */
  independent?: boolean;
  /** Runs one part of a sweep. */
  shard?: Shard;
}

/** Where a member stands among those for which a history draws. Both are int32. */
export interface Numbering {
  readonly position: LabelledArray;
  readonly count: LabelledArray;
}

const TRIAL = 'trial';

/** The axes that a call adds to a model, and the histories that each of them reaches. */
export class Sweep {
  /** In a shard, one of them is a part of the whole. */
  readonly axes: readonly Axis[];
  readonly isIndependent: boolean;
  readonly #whole: readonly Axis[];
  readonly #part: { readonly at: number; readonly start: number; readonly length: number } | undefined;
  readonly #reaches: readonly ReadonlySet<string>[];
  readonly #numberings = new Map<string, Numbering>();
  readonly #system: System;

  /** `params` and `init` are the call's values, by name. */
  constructor(
    system: System,
    params: ReadonlyMap<string, unknown>,
    init: ReadonlyMap<string, unknown>,
    { trials, independent, shard }: SweepOptions,
  ) {
    const arrays = [...params, ...init].filter(([, value]) => value instanceof LabelledArray) as [
      string,
      LabelledArray,
    ][];
    const added = addedAxesOf(system, arrays);
    if (independent !== undefined && typeof independent !== 'boolean') {
      throw new ArgumentError(`independent is true or false, not ${describeValue(independent)}.`);
    }
    const names = added.map(({ name }) => name);
    this.isIndependent = independent ?? (names.includes('chain') && names.includes('draw'));
    this.#system = system;
    this.#whole = trials === undefined ? added : [...added, trialAxis(trials, [...names, ...(system.ownAxes ?? [])])];
    this.#part = shard && partOf(shard, this.#whole);
    this.axes = this.#whole.map((axis, at) =>
      at === this.#part?.at ? axis.subaxis({ ...this.#part, step: 1 }) : axis,
    );
    this.#reaches = this.#whole.map(({ name }, at) => {
      const sources = arrays.flatMap(([source, array]) => (array.axes.has(name as string) ? [source] : []));
      const drawing = this.isIndependent || at === added.length ? system.influence.drawing : [];
      return system.influence.reachOf([...sources, ...drawing], init);
    });
  }

  get size(): number {
    return this.axes.reduce((size, { length }) => size * length, 1);
  }

  /** The added axes that a history has. */
  axesOf(history: string | undefined): readonly Axis[] {
    if (history === undefined) return this.axes;
    const { equations, solver } = this.#system;
    const name = equations.has(history) ? history : (solver?.histories[0] as string);
    return this.axes.filter((_, at) => this.#reaches[at].has(name));
  }

  /** The shard's part of an array, with the added axes last. */
  cut(array: LabelledArray): LabelledArray {
    if (this.axes.length === 0) return array;
    const whole = withSweptLast(array, this.#whole);
    const part = this.#part;
    const at = part ? whole.axes.list.indexOf(this.#whole[part.at]) : -1;
    if (!part || at < 0) return whole;
    return move(whole, whole.axes.list.with(at, this.axes[part.at]), (node) =>
      slice(node, at, part.start, part.length),
    );
  }

  /** A shard numbers its members as the whole sweep does. */
  numberingOf(history: string): Numbering {
    const axes = new AxisCollection(this.#whole.filter((_, at) => this.#reaches[at].has(history)));
    const key = JSON.stringify(axes.names);
    const numbering = this.#numberings.get(key) ?? {
      position: this.cut(wrap(axes.length > 0 ? elementNumbers(axes.shape) : literal(0, 'int32'), axes)),
      count: wrap((axes.length > 0 ? scalar : literal)(axes.size, 'int32'), NO_AXES),
    };
    this.#numberings.set(key, numbering);
    return numbering;
  }
}

function addedAxesOf({ ownAxes, clock }: System, arrays: readonly [string, LabelledArray][]): readonly Axis[] {
  if (!ownAxes) return [];
  const isAdded = ({ name }: Axis): boolean => name !== null && name !== clock.name && !ownAxes.has(name);
  return broadcastAxes(arrays.map(([, { axes }]) => new AxisCollection(axes.list.filter(isAdded)))).axes.list;
}

function trialAxis(trials: number, taken: readonly (string | null)[]): Axis {
  if (taken.includes(TRIAL))
    throw new ArgumentError("trials adds an axis 'trial', but the model or its params have one.");
  return toAxis(`${TRIAL}=0..${checkInteger('trials', trials, 1) - 1}`);
}

function partOf(shard: Shard, added: readonly Axis[]): { at: number; start: number; length: number } {
  const { index, count, axis = added[0]?.name } = checkOptions('shard', shard, ['index', 'count', 'axis']);
  const at = added.findIndex(({ name }) => name === axis);
  if (at < 0) {
    const names = listOf(added.map(({ name }) => name));
    throw new ArgumentError(`A shard is a part of an axis that the call's params add, and they add ${names}.`);
  }
  if (checkInteger('The index of a shard', index, 0) >= checkInteger('The count of shards', count, 1)) {
    throw new ArgumentError(`The index of a shard counts from 0, so it is less than the count ${count}, not ${index}.`);
  }
  if (count > added[at].length) throw new ArgumentError(`The ${added[at].title} is too short for ${count} shards.`);
  const [start, end] = [index, index + 1].map((i) => Math.floor((i * added[at].length) / count));
  return { at, start, length: end - start };
}
