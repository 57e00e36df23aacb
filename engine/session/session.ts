import { array, compute, ITEMWISE, LabelledArray, type Metadata, type Operand } from '../array/index.ts';
import { type AxisRef, axis, compareLabels, Printable, patternTest } from '../axes/index.ts';
import {
  ArgumentError,
  checkOptions,
  describeValue,
  didYouMean,
  isPlainObject,
  listOf,
  quote,
} from '../errors/index.ts';
import type { ComputeOptions } from '../runtime/index.ts';
import { combineItems, sameItem, type Tolerance } from './items.ts';
import { type SessionJSON, sessionToJSON } from './json.ts';
import { type Summarisers, summarise } from './summary.ts';
import { type ItemType, isOfType } from './types.ts';

/** Named items in any form. */
export type ItemsLike = Session | Iterable<readonly [string, unknown]> | object;

/** A session with its items as typed properties. One that is named like a method is reached by `get`. */
export type SessionOf<Items extends object = Record<string, unknown>> = Session<Items> & Omit<Items, keyof Session>;

export interface SessionOptions {
  meta?: Metadata;
}

/** Turns assigning and deleting a property into `set` and `delete`. A subclass's `this` is the proxy, private fields and all. */
abstract class Assignable extends Printable {
  abstract has(name: string): boolean;
  abstract set(name: string, value: unknown): unknown;
  abstract delete(name: string): unknown;

  constructor() {
    super();
    const proxy: this = new Proxy(this, {
      set(target, key, value) {
        return typeof key === 'symbol' || key === 'meta'
          ? Reflect.set(target, key, value, proxy)
          : !!proxy.set(key, value);
      },
      deleteProperty(target, key) {
        if (typeof key === 'string' && proxy.has(key)) proxy.delete(key);
        return Reflect.deleteProperty(target, key);
      },
    });
    // biome-ignore lint/correctness/noConstructorReturn: the proxy has to be the instance
    return proxy;
  }
}

/** An ordered container of arrays, axes, groups and scalars, with metadata. Made by `session`. */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the static block defines the interface's methods
export class Session<out Items extends object = object> extends Assignable {
  readonly #items = new Map<string, unknown>();
  #meta: Metadata = {};

  /** Facts about the session, which may be edited in place. */
  get meta(): Metadata {
    return this.#meta;
  }

  set meta(meta: Metadata) {
    if (!isPlainObject(meta))
      throw new ArgumentError(`meta is an object, not ${describeValue(meta)}. For an item, use set('meta', value).`);
    this.checkWritable('meta');
    this.#meta = { ...meta };
  }

  /** The names of the items, sorted. `keys` gives them in the session's own order. */
  get names(): string[] {
    return this.keys().sort(compareLabels);
  }

  /** The number of items. */
  get length(): number {
    return this.#items.size;
  }

  keys(): string[] {
    return [...this.#items.keys()];
  }

  values(): unknown[] {
    return [...this.#items.values()];
  }

  /** Each item's name and value. */
  items(): [string, unknown][] {
    return [...this.#items];
  }

  /** The values of the items. */
  [Symbol.iterator](): IterableIterator<unknown> {
    return this.#items.values();
  }

  has(name: string): boolean {
    return this.#items.has(name);
  }

  /** An item, whatever its name; or else `default`. */
  get<Name extends keyof Items>(name: Name): Items[Name];
  get(name: string, options?: { default?: unknown }): unknown;
  get(name: string, options?: { default?: unknown }): unknown {
    const fallback = checkOptions('get', options, ['default']).default;
    return this.has(name) ? this.#items.get(name) : fallback;
  }

  /** Adds or replaces one item in place, as assigning to a property does. */
  set(name: string, value: unknown): this {
    return this.update([[name, value]]);
  }

  /** Adds or replaces items in place. */
  update(...others: ItemsLike[]): this {
    for (const [name, value] of this.admit(new Map(others.flatMap(entriesOf)))) {
      this.#items.set(name, value);
      if (!(name in Session.prototype))
        Object.defineProperty(this, name, { value, enumerable: true, configurable: true, writable: true });
    }
    return this;
  }

  /** Removes an item in place, and tells whether it was there. */
  delete(name: string): boolean {
    this.checkWritable(name);
    return this.#items.delete(name) && Reflect.deleteProperty(this, name);
  }

  /** @internal What to store for some new values. It throws before anything has changed. */
  protected admit(items: Map<string, unknown>): Map<string, unknown> {
    return items;
  }

  /** @internal */
  protected checkWritable(_name: string): void {}

  /** @internal The result of arithmetic. */
  protected result(items: [string, unknown][]): Session {
    return session(items);
  }

  /** Lets a session be either operand of a function such as `sub`. */
  [ITEMWISE](name: string, args: readonly unknown[]): Session {
    return this.result(combineItems(name, this, args));
  }

  /** A new session of this kind, with the same items and metadata. */
  copy(): this {
    return this.with({});
  }

  /** A new session of this kind, with some items added or replaced. */
  with(items: ItemsLike): this {
    return (session(this) as Session).update(items) as this;
  }

  /** A plain session of the named items, in that order; or of those that a mask, such as `elementEquals` gives, marks. */
  sel<Name extends keyof Items & string>(names: readonly Name[]): SessionOf<Pick<Items, Name>>;
  sel(names: readonly string[] | LabelledArray): SessionOf;
  sel(key: readonly string[] | LabelledArray): Session {
    // The mask may come from a comparison with a session that has more items.
    const names = key instanceof LabelledArray ? markedNames(key).filter((name) => this.has(name)) : key;
    if (!Array.isArray(names))
      throw new ArgumentError(`sel takes a list of names or a mask, not ${describeValue(key)}. For one item, use get.`);
    const lacking = names.find((name) => !this.has(name));
    if (lacking === undefined) return session(names.map((name) => [name, this.get(name)] as const));
    throw new ArgumentError(
      `There is no item ${quote(lacking)}; the session has ${listOf(this.keys())}.${didYouMean(lacking, this.keys())}`,
    );
  }

  /** A plain session of the items whose names match a pattern (`'pop*'`) and that are of some `kind`, such as `Axis`. */
  filter(options?: { pattern?: string; kind?: ItemType | readonly ItemType[] }): SessionOf<Partial<Items>> {
    const { pattern = '*', kind = Object } = checkOptions('filter', options, ['pattern', 'kind']);
    const matches = patternTest(pattern);
    return session(this.items().filter(([name, value]) => matches(name) && isOfType(value, kind))) as never;
  }

  /** A plain session in which each array, or each item of another `kind`, has gone through a function. */
  apply<Value = LabelledArray>(
    change: (value: Value, name: string) => unknown,
    options?: { kind?: ItemType | readonly ItemType[] },
  ): SessionOf<Loosened<Items>> {
    const { kind = LabelledArray } = checkOptions('apply', options, ['kind']);
    if (typeof change !== 'function') throw new ArgumentError(`apply takes a function, not ${describeValue(change)}.`);
    return session(
      this.items().map(
        ([name, value]) => [name, isOfType(value, kind) ? change(value as Value, name) : value] as const,
      ),
    ) as never;
  }

  /** A plain session in which each array has these axes first, as far as it has them. */
  transpose(...axes: (AxisRef | readonly AxisRef[])[]): SessionOf<Items> {
    const order = axes.flat();
    return this.apply((array) =>
      array.transpose(...order.filter((ref) => ref === '...' || array.axes.has(ref))),
    ) as never;
  }

  /** A plain session in which each array has lost the axes that it is constant over. `display` logs them. */
  compact(options?: { display?: boolean }): SessionOf<Loosened<Items>> {
    const { display } = checkOptions('compact', options, ['display']);
    return this.apply((array, name) => {
      const compacted = array.compact();
      const lost = array.axes.without(compacted.axes).displayNames;
      if (display && lost.length > 0) console.log(`${name} was constant over: ${lost.join(', ')}`);
      return compacted;
    });
  }

  /** Evaluates every array off the main thread, sharing their work, and resolves to the session. */
  async compute(options?: ComputeOptions): Promise<this> {
    await compute(
      this.values().filter((value) => value instanceof LabelledArray),
      options,
    );
    return this;
  }

  /** For each name in either session, whether both have equal items under it. Metadata doesn't count. */
  elementEquals(other: ItemsLike, options?: Tolerance): LabelledArray<'name'> {
    const tolerance = checkOptions('elementEquals', options, ['rtol', 'atol', 'nansEqual']);
    const theirs = session(other);
    const names = [...new Set([...this.keys(), ...theirs.names])];
    const same = names.map(
      (name) => this.has(name) && theirs.has(name) && sameItem(this.get(name), theirs.get(name), tolerance),
    );
    return array(same, [axis('name', names)], { dtype: 'bool' });
  }

  /** Whether both have equal items under the same names. */
  equals(other: ItemsLike, options?: Tolerance): boolean {
    return this.elementEquals(other, options).dataSync().every(Boolean);
  }

  /** A line for each fact of the metadata and each item. `template` changes the line for some kinds. */
  summary(options?: { template?: Summarisers }): string {
    return summarise(this, checkOptions('summary', options, ['template']).template);
  }

  toJSON(): SessionJSON {
    return sessionToJSON(this);
  }

  toString(): string {
    return `session(${this.keys().join(', ')})`;
  }

  static {
    for (const name of ['add', 'sub', 'mul', 'div', 'floorDiv', 'mod', 'pow', 'neg', 'abs', 'not', 'eq', 'ne']) {
      function value(this: Session, ...others: unknown[]): Session {
        return this[ITEMWISE](name, [this, ...others.map((x) => (isPlainObject(x) ? session(x) : x))]);
      }
      Object.defineProperty(Session.prototype, name, { value, configurable: true, writable: true });
    }
  }
}

function markedNames(mask: LabelledArray): string[] {
  if (mask.dtype !== 'bool' || mask.ndim !== 1 || mask.axis(0).labels.some((label) => typeof label !== 'string')) {
    throw new ArgumentError("A session's mask is a bool array with one axis, whose labels are the names of items.");
  }
  const flags = mask.dataSync();
  return mask.axis(0).labels.filter((_, i) => flags[i]) as string[];
}

/** Arrays that went through a function may have any axes. */
type Loosened<Items> = { [Name in keyof Items]: Items[Name] extends LabelledArray ? LabelledArray : Items[Name] };

type Other = Operand | Session | Readonly<Record<string, unknown>>;

/**
 * Arithmetic applies to each array, with the item of the same name in another session or with one operand for all.
 * Other items pass through, though `neg` and `abs` apply to numbers too.
 * Where an item is missing or doesn't match, the result is NaN.
 */
export interface Session<Items extends object> {
  add(other: Other): SessionOf<Items>;
  sub(other: Other): SessionOf<Items>;
  mul(other: Other): SessionOf<Items>;
  div(other: Other): SessionOf<Items>;
  floorDiv(other: Other): SessionOf<Items>;
  mod(other: Other): SessionOf<Items>;
  pow(other: Other): SessionOf<Items>;
  neg(): SessionOf<Items>;
  abs(): SessionOf<Items>;
  not(): SessionOf<Items>;
  /** A bool array for each array, and a boolean for each other item. */
  eq(other: Other): SessionOf;
  ne(other: Other): SessionOf;
}

export function entriesOf(items: unknown): [string, unknown][] {
  if (items instanceof Session) return items.items();
  if (isPlainObject(items)) return Object.entries(items);
  const entries =
    typeof items === 'object' && items !== null && Symbol.iterator in items && !(items instanceof LabelledArray)
      ? [...(items as Iterable<unknown>)]
      : [null];
  if (entries.every((entry) => Array.isArray(entry) && typeof entry[0] === 'string'))
    return entries as [string, unknown][];
  throw new ArgumentError(`Expected named items, as in { population, births }, not ${describeValue(items)}.`);
}

/** Makes a session from an object, a `Map`, a list of `[name, value]` pairs, or another session. */
export function session<Items extends object>(items: Session<Items>, options?: SessionOptions): SessionOf<Items>;
export function session<Value = unknown>(
  items?: Iterable<readonly [string, Value]>,
  options?: SessionOptions,
): SessionOf<Record<string, Value>>;
export function session<Items extends object>(items: Items, options?: SessionOptions): SessionOf<Items>;
export function session(items: ItemsLike = {}, options?: SessionOptions): Session {
  const made = new Session().update(items);
  made.meta = metaFor('session', items, options);
  return made;
}

/** The metadata that a new session starts with. */
export function metaFor(owner: string, items: ItemsLike, options?: SessionOptions): Metadata {
  return checkOptions(owner, options, ['meta']).meta ?? (items instanceof Session ? items.meta : {});
}
