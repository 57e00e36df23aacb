import type { Axis, LabelsLike } from './axis.ts';
import type { AxisCollection } from './collection.ts';
import type { AnyGroup } from './group.ts';
import type { NumberList } from './key.ts';
import type { Label } from './label.ts';
import type { AxisReference } from './reference.ts';

/** One axis: itself, a string such as `'age=0..9'`, a length, a list of labels, or a group. */
export type AxisLike = Axis | string | number | readonly Label[] | NumberList | AnyGroup;

/** Any number of axes: a list, a collection, one axis, or a string such as `'a=a0,a1;b=0..9'`. */
export type AxesLike =
  AxisCollection | Axis | string | number | AnyGroup | readonly (AxisLike | NamedLabels | AxisCollection)[];

/** An axis as a pair, such as `['age', [0, 1, 2]]`. */
type NamedLabels = readonly [name: string, labels: LabelsLike];

/** Points to an axis: by name, by position (negative from the end), by `X.name`, or by an axis of that name. */
export type AxisRef<Names extends string = string> = Names | number | Axis | AxisReference;

type Trim<Text extends string> = Text extends ` ${infer Rest}` | `${infer Rest} ` ? Trim<Rest> : Text;

type NamesIn<Text extends string> = string extends Text
  ? string
  : Text extends `${infer First};${infer Rest}`
    ? NamesIn<First> | NamesIn<Rest>
    : Text extends `${infer Name}=${string}`
      ? Trim<Name>
      : never;

/** The axis names in any axes argument, as a union; `string` where they are known only at run time. */
export type AxisNames<Axes> = Axes extends string
  ? NamesIn<Axes>
  : Axes extends AxisCollection<infer Names>
    ? Names
    : Axes extends { readonly axis: { readonly name: infer Name } }
      ? Name & string
      : Axes extends { readonly name: infer Name }
        ? Name & string
        : Axes extends readonly (infer Item)[]
          ? Item extends readonly unknown[]
            ? Item extends readonly [infer Name extends string, object | number | `${string}${',' | '..'}${string}`]
              ? Name
              : never
            : AxisNames<Item>
          : never;
