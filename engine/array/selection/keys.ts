import type { AxisIndex, Deferred, Key, PositionKey } from '../../axes/index.ts';
import type { LabelledArray } from '../core.ts';

/** What selects by label along one axis, or with a mask along several. */
export type SelectionKey = Key | LabelledArray;

/** What selects by position along one axis. */
export type PositionalKey = PositionKey | readonly boolean[] | AxisIndex | LabelledArray | Deferred;

/** Keys under the names of their axes. */
export type KeysByAxis<Names extends string, Value = SelectionKey> = { readonly [Name in Names]?: Value };

/** The same with any other names too, so that a misspelt one is inferred and reaches `OnlyAxes`. */
export type OpenKeys<Names extends string, Value = SelectionKey> = KeysByAxis<Names, Value> &
  Readonly<Record<string, unknown>>;

/** Makes a key that is not an axis name a compile error, which a generic parameter alone does not. */
export type OnlyAxes<Keys, Names> = Keys & { readonly [Name in Exclude<keyof Keys, Names>]: never };

type Compound = `${string}${',' | ':' | '..' | ';'}${string}`;

/** Whether a key is certain to be one label or position. */
type IsScalar<Value> = [Value] extends [number | boolean | Date | AxisIndex]
  ? true
  : [Value] extends [string]
    ? string extends Value
      ? false
      : [Extract<Value, Compound>] extends [never]
        ? true
        : false
    : false;

type Dropped<Keys> = { [Name in keyof Keys]: IsScalar<Keys[Name]> extends true ? Name : never }[keyof Keys];

/** The axis names that are left by a list or an object of keys. An array as a key can bring any axis. */
export type Selected<Names extends string, Keys> = [
  Extract<Keys extends readonly unknown[] ? Keys[number] : Keys[keyof Keys], LabelledArray>,
] extends [never]
  ? Keys extends readonly unknown[]
    ? Names
    : Exclude<Names, string extends keyof Keys ? never : Dropped<Keys>>
  : string;
