import { LabelledArray, move, NO_AXES, nodeOf, wrap } from '../../array/index.ts';
import { type Axis, mismatch } from '../../axes/index.ts';
import { ArgumentError, checkChoice, checkInteger, checkOptions, listOf, quote } from '../../errors/index.ts';
import { map, type Node, scalar, seedWords, slice, variable, type Words } from '../../graph/index.ts';
import { inField } from '../definition/blame.ts';
import { checkNumeric, itemsOf, overridden } from '../definition/params.ts';
import { type Precision, toPrecision } from '../definition/precision.ts';
import type { Term } from '../definition/terms.ts';
import { type Lag, measure } from './measure.ts';
import { type Rules, withAddedLast } from './operate.ts';
import type { System } from './system.ts';

/** One of `count` equal parts of a sweep. It has the same draws as that part of the whole. */
export interface Shard {
  /** From 0. */
  index: number;
  count: number;
  /** One of the axes that the call's params add; by default the first. */
  axis?: string;
}

export interface SettingOptions {
  params?: unknown;
  init?: unknown;
  seed?: number;
  dtype?: Precision;
  shard?: Shard;
}

/** What only the engine sets. */
export interface Extras {
  /** Params that stand in for the given ones, and whose values are not to be read. */
  readonly free?: Readonly<Record<string, LabelledArray>>;
  /** 0-d int32, added to the seed. */
  readonly seedOffset?: Node;
}

/** The part of a sweep's axis that a shard runs. */
export interface Part {
  readonly whole: Axis;
  readonly start: number;
  readonly length: number;
}

/** What a rule is evaluated with: everything that one call of a model chooses. */
export interface Bindings extends Rules {
  readonly system: System;
  /** Arrays in the run's precision; one that varies in time has the model's stops as its first axis. */
  readonly params: ReadonlyMap<string, unknown>;
  readonly init: ReadonlyMap<string, LabelledArray>;
  readonly seedWords: Words;
  readonly part?: Part;
  /** The value of each term that is a lag. */
  readonly lags: ReadonlyMap<Term, Lag>;
  /** How many stops of the past each `tail` term sums. */
  readonly horizons: ReadonlyMap<Term, number>;
}

export interface Setting extends Bindings {
  readonly seed: number;
  readonly addedAxes: readonly Axis[];
}

/** Checks a call's options and works out what follows from them. */
export function settle(system: System, options: SettingOptions, { free = {}, seedOffset }: Extras = {}): Setting {
  const dtype = checkChoice('dtype', options.dtype ?? 'float64', ['float64', 'float32'] as const);
  const seed = options.seed ?? Math.floor(Math.random() * 2 ** 32);
  const [low, high] = seedWords(seed).map((word) => scalar(word, 'int32'));
  const given = overridden(system.definition.params, options.params);
  const starts = initOf(system, options.init);

  const addedAxes = addedAxesOf(system, [...new Map([...given, ...Object.entries(free)]).values(), ...starts.values()]);
  const part = options.shard && partOf(options.shard, addedAxes);
  const rules = { dtype, added: addedAxes.map((axis) => axis.name as string) };
  const prepare = (name: string, value: unknown, precision: Precision): unknown => {
    if (typeof value === 'number') return wrap(scalar(value, precision), NO_AXES);
    if (typeof value === 'boolean') return wrap(scalar(+value, 'bool'), NO_AXES);
    if (!(value instanceof LabelledArray)) return value;
    const array = withAddedLast(within(toPrecision(value, precision), part), rules);
    return system.clock.isIn(array) ? system.clock.onStops(array, `The param ${quote(name)}`) : array;
  };
  const prepared = <T>(values: Iterable<[string, unknown]>, precision: Precision): Map<string, T> =>
    new Map([...values].map(([name, value]) => [name, prepare(name, value, precision) as T]));

  const bindings: Bindings = {
    ...rules,
    system,
    params: prepared([...given, ...Object.entries(free)], dtype),
    init: prepared(starts, dtype),
    seedWords: [low, seedOffset ? map('add', high, seedOffset) : high],
    part,
    lags: new Map(),
    horizons: new Map(),
  };
  const exact = (): Bindings => ({ ...bindings, dtype: 'float64', params: prepared(given, 'float64') });
  return { ...bindings, ...measure(system, given, exact, Object.keys(free)), seed, addedAxes };
}

function initOf(system: System, init: unknown): Map<string, unknown> {
  return new Map(
    itemsOf('init', init).map(([alias, value]) => {
      const name = system.find(alias);
      inField(name, 'init', () => {
        checkNumeric('It', value);
        if (system.equation(name).data) throw new ArgumentError('An input takes index 0 from its data.');
        if (value instanceof LabelledArray) system.clock.refuseIn(value);
      });
      return [name, value];
    }),
  );
}

function addedAxesOf({ ownAxes, clock }: System, values: readonly unknown[]): Axis[] {
  const added = new Map<string, Axis>();
  for (const axis of values.flatMap((value) => (value instanceof LabelledArray ? value.axes.list : []))) {
    const { name } = axis;
    if (!ownAxes || name === null || name === clock.name || ownAxes.has(name)) continue;
    const first = added.get(name) ?? axis;
    if (!first.iscompatible(axis)) throw mismatch(first, axis);
    added.set(name, first);
  }
  return [...added.values()];
}

function partOf(shard: Shard, added: readonly Axis[]): Part {
  const { index, count, axis = added[0]?.name } = checkOptions('shard', shard, ['index', 'count', 'axis']);
  const whole = added.find(({ name }) => name === axis);
  if (!whole) {
    const names = listOf(added.map(({ name }) => name));
    throw new ArgumentError(`A shard is a part of an axis that the call's params add, and they add ${names}.`);
  }
  if (checkInteger('The index of a shard', index, 0) >= checkInteger('The count of shards', count, 1)) {
    throw new ArgumentError(`The index of a shard counts from 0, so it is less than the count ${count}, not ${index}.`);
  }
  if (count > whole.length) throw new ArgumentError(`The ${whole.title} is too short for ${count} shards.`);
  const [start, end] = [index, index + 1].map((i) => Math.floor((i * whole.length) / count));
  return { whole, start, length: end - start };
}

function within(array: LabelledArray, part: Part | undefined): LabelledArray {
  const at = part ? array.axes.find(part.whole.name) : -1;
  if (!part || at < 0) return array;
  const { whole, start, length } = part;

  const axes = array.axes.list.with(at, whole.subaxis({ start, length, step: 1 }));
  return move(array, axes, (node) => slice(node, at, start, length));
}

/** Whether a param is an input of the run. Any other, such as an axis or text, is built into its scheme. */
export const isLeaf = (value: unknown): value is LabelledArray =>
  value instanceof LabelledArray && value.dtype !== 'label';

/** The values that a run takes as input, always in the same order. */
export function leavesOf({ params, init, lags }: Bindings): LabelledArray[] {
  return [...params.values(), ...init.values(), ...[...lags.values()].map(({ steps }) => steps)].filter(isLeaf);
}

/** The same bindings over variables. */
export function symbolic(bindings: Bindings): Bindings {
  const leaf = <T>(value: T): T =>
    isLeaf(value) ? (wrap(variable(value.shape, nodeOf(value).dtype), value.axes) as T) : value;
  const each = <K, V>(values: ReadonlyMap<K, V>, make: (value: V) => V): Map<K, V> =>
    new Map([...values].map(([key, value]) => [key, make(value)]));
  return {
    ...bindings,
    params: each(bindings.params, leaf),
    init: each(bindings.init, leaf),
    seedWords: [variable([], 'int32'), variable([], 'int32')],
    lags: each(bindings.lags, (lag) => ({ ...lag, steps: leaf(lag.steps) })),
  };
}
