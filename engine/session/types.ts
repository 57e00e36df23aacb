import { ArgumentError, describeValue } from '../errors/index.ts';

/** A class, such as `Axis`, `LabelledArray` or `Date`; `Number`, `String` and `Boolean` stand for the plain values. */
export type ItemType<Value = unknown> = { readonly prototype: Value; readonly name: string };

/** The values of an `ItemType`. */
export type ValueOfType<Type> = Type extends NumberConstructor
  ? number
  : Type extends StringConstructor
    ? string
    : Type extends BooleanConstructor
      ? boolean
      : Type extends abstract new (
            ...args: never[]
          ) => infer Instance
        ? Instance
        : Type extends ItemType<infer Instance>
          ? Instance
          : never;

export function isOfType(value: unknown, types: ItemType | readonly ItemType[]): boolean {
  return [types].flat().some((type) => {
    if (typeof type === 'function' && (type as ItemType).prototype)
      return value !== null && value !== undefined && Object(value) instanceof type;
    throw new ArgumentError(`A kind is a class such as Axis, LabelledArray or Number, not ${describeValue(type)}.`);
  });
}
