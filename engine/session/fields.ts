import { LabelledArray, type Scalar } from '../array/index.ts';
import { Axis, Group } from '../axes/index.ts';
import { ArgumentError, checkOptions, describeValue, isPlainObject } from '../errors/index.ts';
import { CheckedArray } from './checked-array.ts';
import { type ItemType, isOfType, type ValueOfType } from './types.ts';

/** The part of the Standard Schema interface (standardschema.dev) that a field uses. Zod and Valibot have it. */
export interface StandardSchema<Input = unknown, Output = Input> {
  readonly '~standard': {
    readonly validate: (value: unknown) => Verdict<Output> | Promise<Verdict<Output>>;
    readonly types?: { readonly input: Input; readonly output: Output };
  };
}

interface Verdict<Output> {
  readonly value?: Output;
  readonly issues?: readonly {
    readonly message: string;
    readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
  }[];
}

type Widened<Value> = Value extends number
  ? number
  : Value extends string
    ? string
    : Value extends boolean
      ? boolean
      : Value extends Axis<infer Name>
        ? Axis<Name>
        : Value;

/** What a field holds. */
export type FieldValue<Declared> =
  Declared extends CheckedArray<infer Names>
    ? LabelledArray<Names>
    : Declared extends StandardSchema<unknown, infer Output>
      ? Output
      : Declared extends { type: infer Type }
        ? FieldValue<Type>
        : Declared extends ItemType
          ? ValueOfType<Declared>
          : Widened<Declared extends { default: infer Value } ? Value : Declared>;

/** What a field accepts. */
export type FieldInput<Declared> =
  Declared extends CheckedArray<infer Names>
    ? LabelledArray<Names> | Scalar
    : Declared extends StandardSchema<infer Input, unknown>
      ? Input
      : Declared extends { type: infer Type }
        ? FieldInput<Type>
        : FieldValue<Declared>;

/** Whether a field has to be given a value. */
export type IsRequired<Declared> =
  Declared extends CheckedArray<string, infer HasDefault>
    ? HasDefault extends true
      ? false
      : true
    : Declared extends StandardSchema<infer Input, unknown>
      ? undefined extends Input
        ? false
        : true
      : Declared extends { type: unknown; default: unknown }
        ? false
        : Declared extends ItemType | { type: unknown }
          ? true
          : false;

/** A declaration of any form, ready for use. */
export interface Field {
  /** The fields that it depends on. */
  readonly needs: readonly string[];
  /** What it is given when nothing is. Absent if it has no default. */
  readonly fallback?: { readonly value: unknown };
  /** The value to store, or `undefined` to leave the field unset for now. Throws if the value is refused. */
  check(value: unknown, fieldValue: (name: string) => unknown): unknown;
}

const isSchema = (value: unknown): value is StandardSchema => '~standard' in Object(value);

export function toField(declared: unknown): Field {
  if (declared instanceof CheckedArray) {
    const { needs, default: value } = declared;
    return { needs, fallback: value === undefined ? undefined : { value }, check: declared.fit.bind(declared) };
  }
  if (isSchema(declared)) return schemaField(declared);
  if (typeof declared === 'function') return typeField(declared);
  if (isPlainObject(declared) && Object.keys(declared).join() === 'default') return defaultField(declared.default);
  if (isPlainObject(declared) && 'type' in declared) {
    const { type, default: value } = checkOptions('A field', declared, ['type', 'default']);
    if (typeof type !== 'function' && !isSchema(type) && !(type instanceof CheckedArray)) {
      throw new ArgumentError(
        `its type must be a class such as Number, a schema or a checkedArray, not ${describeValue(type)}.`,
      );
    }
    return { ...toField(type), ...(value !== undefined && { fallback: { value } }) };
  }
  return defaultField(declared);
}

/** A field of the type of its default. */
function defaultField(value: unknown): Field {
  if (value === null || value === undefined)
    throw new ArgumentError(`it needs a type or a default value, not ${value}.`);
  const type = [Axis, Group].find((base) => value instanceof base) ?? value.constructor ?? Object;
  return { ...typeField(type), fallback: { value } };
}

function typeField(type: ItemType): Field {
  const check = (value: unknown): unknown => {
    if (isOfType(value, type)) return value;
    if (type === Number && value instanceof LabelledArray && value.ndim === 0) return check(value.item());
    throw new ArgumentError(
      `it must be of type ${nameOf(type)}, not ${value instanceof LabelledArray ? 'a LabelledArray' : describeValue(value)}.`,
    );
  };
  return { needs: [], check };
}

/** The minifier renames the library's own classes. */
function nameOf(type: ItemType): string {
  return Object.entries({ Axis, Group, LabelledArray }).find(([, own]) => own === type)?.[0] ?? type.name;
}

function schemaField(schema: StandardSchema): Field {
  const validate = (value: unknown): Verdict<unknown> => {
    const verdict = schema['~standard'].validate(value);
    if (verdict instanceof Promise)
      throw new ArgumentError('its schema is asynchronous, but fields are checked at once.');
    return verdict;
  };
  const check = (given: unknown): unknown => {
    const { value, issues } = validate(given);
    if (!issues) return value;
    const lines = issues.map(({ message, path = [] }) =>
      [...path.map((step) => String(typeof step === 'object' ? step.key : step)), message].join(': '),
    );
    throw new ArgumentError(`its schema refuses ${describeValue(given)}. ${lines.join('; ')}`);
  };
  return { needs: [], check, fallback: acceptsNothing(validate) ? { value: undefined } : undefined };
}

/** A schema with a default, or an optional one. A hand-made one may well throw when it is given nothing. */
function acceptsNothing(validate: (value: unknown) => Verdict<unknown>): boolean {
  try {
    return !validate(undefined).issues;
  } catch (error) {
    if (error instanceof ArgumentError) throw error;
    return false;
  }
}
