import { LabelledArray, type Metadata } from '../array/index.ts';
import {
  ArgumentError,
  describeValue,
  didYouMean,
  isPlainObject,
  listOf,
  OrdinateError,
  quote,
} from '../errors/index.ts';
import { type Field, type FieldInput, type FieldValue, type IsRequired, toField } from './fields.ts';
import { aboutItem } from './json.ts';
import {
  entriesOf,
  type ItemsLike,
  metaFor,
  Session,
  type SessionOf,
  type SessionOptions,
  session,
} from './session.ts';

type Values<Fields> = { -readonly [Name in keyof Fields]: FieldValue<Fields[Name]> };
type Inputs<Fields> = { readonly [Name in keyof Fields]?: FieldInput<Fields[Name]> };
type RequiredInputs<Fields> = Inputs<Fields> & {
  readonly [Name in keyof Fields as IsRequired<Fields[Name]> extends true ? Name : never]: FieldInput<Fields[Name]>;
};

/** Makes sessions of one declaration, with or without `new`. `instanceof` works with it. */
export interface CheckedKind<Instance, Items> {
  (...args: KindArguments<Items>): Instance;
  new (...args: KindArguments<Items>): Instance;
  /** Checks items whose types are known only at run time, such as those of a file. Fields that they lack stay unset. */
  partial(items: ItemsLike, options?: SessionOptions): Instance;
}

type KindArguments<Items> = object extends Items
  ? [items?: Items | Session, options?: SessionOptions]
  : [items: Items | Session, options?: SessionOptions];

interface Declaration {
  readonly fields: ReadonlyMap<string, Field>;
  readonly isFrozen: boolean;
}

class CheckedSession extends Session {
  readonly #declaration: Declaration;
  /** What each field was given, before broadcasting: it is checked again when a field that holds its axis changes. */
  readonly #given = new Map<string, unknown>();

  /** The undeclared names that were warned of, here or in the session that this one was made from. */
  readonly #tolerated: Set<string>;

  constructor(declaration: Declaration, items: ItemsLike, meta: Metadata, tolerated?: Set<string>) {
    super();
    this.#tolerated = new Set(tolerated);
    this.#declaration = declaration;
    const defaults = [...declaration.fields].flatMap(([name, { fallback }]) =>
      fallback ? [[name, fallback.value] as const] : [],
    );
    const given = entriesOf(items).filter(([, value]) => value !== undefined);
    this.update(defaults, given).meta = meta;
    if (!declaration.isFrozen) return;
    const unset = unsetFields(this);
    if (unset.length > 0)
      throw new ArgumentError(`The parameters ${listOf(unset)} have no default, and were given no value.`);
    Object.freeze(this.meta);
    Object.freeze(this);
  }

  static unsetIn(checked: CheckedSession): string[] {
    const isOptional = (name: string, { fallback }: Field): boolean =>
      !!fallback && fallback.value === undefined && checked.#given.has(name);
    return [...checked.#declaration.fields].flatMap(([name, field]) =>
      checked.has(name) || isOptional(name, field) ? [] : name,
    );
  }

  protected override checkWritable(name: string): void {
    if (Object.isFrozen(this))
      throw new ArgumentError(
        `Checked parameters are frozen, so ${quote(name)} can't change. Make new ones with .with({ ... }).`,
      );
  }

  protected override admit(items: Map<string, unknown>): Map<string, unknown> {
    const { fields, isFrozen } = this.#declaration;
    for (const name of items.keys()) this.checkWritable(name);
    const extras = [...items].filter(([name]) => !fields.has(name));
    const complaints = extras.flatMap(([name]) =>
      this.#tolerated.has(name) ? [] : undeclared(name, [...fields.keys()]),
    );
    if (isFrozen && complaints.length > 0) throw new ArgumentError(complaints[0]);
    const checked = this.#check(items);
    for (const complaint of complaints) console.warn(complaint);
    for (const [name] of extras) this.#tolerated.add(name);
    const declared = [...fields.keys()].filter((name) => checked.has(name));
    for (const name of declared) {
      if (checked.get(name) === undefined) super.delete(name);
      if (items.has(name)) this.#given.set(name, items.get(name));
    }
    return new Map([
      ...declared.map((name) => [name, checked.get(name)] as const).filter(([, value]) => value !== undefined),
      ...extras,
    ]);
  }

  /** The new value of each field that is given one, and of each that depends on such a field. */
  #check(items: ReadonlyMap<string, unknown>): Map<string, unknown> {
    const checked = new Map<string, unknown>();
    const fieldValue = (name: string): unknown => (checked.has(name) ? checked.get(name) : this.get(name));
    for (const [name, field] of [...this.#declaration.fields].sort(([, a], [, b]) => a.needs.length - b.needs.length)) {
      const isStale = this.#given.has(name) && field.needs.some((need) => items.has(need));
      if (!items.has(name) && !isStale) continue;
      const value = (items.has(name) ? items : this.#given).get(name);
      checked.set(
        name,
        aboutItem(name, () => field.check(value, fieldValue), 'Field'),
      );
    }
    return checked;
  }

  override delete(name: string): boolean {
    const existed = super.delete(name);
    this.#given.delete(name);
    return existed;
  }

  override with(items: ItemsLike): this {
    // A schema may transform what it is given, so its own output must not go through it again.
    return this.#rebuild([...this.items(), ...this.#given, ...entriesOf(items)], this.meta);
  }

  #rebuild(items: ItemsLike, meta: Metadata): this {
    return Reflect.construct(CheckedSession, [this.#declaration, items, meta, this.#tolerated], this.constructor);
  }

  protected override result(items: [string, unknown][]): Session {
    // Items that the arithmetic left alone are given as they first were.
    const given = items.map(
      ([name, value]) => [name, value === this.get(name) ? (this.#given.get(name) ?? value) : value] as const,
    );
    try {
      if (items.every(([name, value]) => keepsType(value, this.get(name)))) return this.#rebuild(given, {});
    } catch (error) {
      if (!(error instanceof OrdinateError)) throw error;
    }
    return session(items);
  }
}

/** A result fits its field only as it is: a comparison must not turn into floats, nor a NaN into an array. */
function keepsType(result: unknown, before: unknown): boolean {
  return !(before instanceof LabelledArray) || (result instanceof LabelledArray && result.dtype === before.dtype);
}

function undeclared(name: string, fields: string[]): string {
  return `${quote(name)} is not declared; the fields are ${listOf(fields)}.${didYouMean(name, fields)}`;
}

const parameterKinds = new WeakSet<object>();

function declare(owner: string, declared: unknown, isFrozen: boolean): unknown {
  if (!isPlainObject(declared))
    throw new ArgumentError(`${owner} takes an object of fields, not ${describeValue(declared)}.`);
  const fields = new Map(
    Object.entries(declared).map(([name, field]) => [name, aboutItem(name, () => toField(field), 'Field')]),
  );
  function Kind(items: ItemsLike = {}, options?: SessionOptions): CheckedSession {
    return Reflect.construct(
      CheckedSession,
      [{ fields, isFrozen }, items, metaFor(owner, items, options)],
      new.target ?? Kind,
    );
  }
  Object.setPrototypeOf(Kind.prototype, CheckedSession.prototype);
  for (const [name, { needs }] of fields) {
    const unknown = needs.find((need) => !fields.has(need));
    if (unknown !== undefined)
      throw new ArgumentError(`Field ${quote(name)}: its axis ${undeclared(unknown, [...fields.keys()])}`);
    // A field that is set is a property of the session itself, which hides this one.
    function get(this: Session): undefined {
      if (unsetFields(this).includes(name))
        throw new ArgumentError(`The field ${quote(name)} has no value yet. Assign or load one.`);
    }
    if (!(name in Session.prototype)) Object.defineProperty(Kind.prototype, name, { get });
  }
  if (isFrozen) parameterKinds.add(Kind);
  return Object.assign(Kind, { partial: Kind });
}

/**
 * Declares the variables of a model once, and gives the function that makes sessions of them. A field is a class
 * (`Number`, `Axis`), a default value, `{ type, default }`, a `checkedArray` or a Standard Schema. Values are checked
 * when a session is made, assigned to or loaded. Fields may stay unset; undeclared items are allowed, with a warning.
 */
export function checkedSession<Fields extends object>(
  fields: Fields,
): CheckedKind<SessionOf<Values<Fields>>, Inputs<Fields>> {
  return declare('checkedSession', fields, false) as never;
}

/** As `checkedSession`, but each value is complete and frozen, takes no undeclared items, and can be a model's `params`. */
export function checkedParameters<Fields extends object>(
  fields: Fields,
): CheckedKind<SessionOf<Readonly<Values<Fields>>>, RequiredInputs<Fields>> {
  return declare('checkedParameters', fields, true) as never;
}

/** The declared fields of a checked session that have no value. A plain session has none. */
export function unsetFields(checked: Session): string[] {
  return checked instanceof CheckedSession ? CheckedSession.unsetIn(checked) : [];
}

/** Checked parameters as they are, or those that their kind makes from its defaults; `undefined` for anything else. */
export function asCheckedParameters(value: unknown): Session | undefined {
  if (parameterKinds.has(value as object)) return (value as () => Session)();
  return value instanceof CheckedSession && Object.isFrozen(value) ? value : undefined;
}
