import type { Axis } from './axis.ts';
import type { AxisCollection } from './collection.ts';
import { Group } from './group.ts';
import { type ArrayKey, isList, type Key, type PositionKey } from './key.ts';
import { labelCode } from './label.ts';
import { Printable } from './printable.ts';

/** An operand or key that waits for the axes of the array it is used with: `X.age`, `X.age.lt(10)`. */
export abstract class Deferred extends Printable {
  /** What it stands for among these axes: an axis or an array. */
  abstract evaluate(axes: AxisCollection): unknown;
}

/** Names an axis of whichever array it is used with, as `X.age` does. */
export class AxisReference<Name extends string = string> extends Deferred {
  readonly name: Name;

  constructor(name: Name) {
    super();
    this.name = name;
  }

  /** A group of labels, which are checked when it is used. */
  sel(...keys: Key[]): Group<Name, AxisReference<Name>> {
    return this.#group(keys, false);
  }

  /** A group of positions, which are checked when it is used. */
  isel(...keys: (PositionKey | ArrayKey)[]): Group<Name, AxisReference<Name>> {
    return this.#group(keys, true);
  }

  #group(keys: unknown[], positional: boolean): Group<Name, AxisReference<Name>> {
    const key = keys.length === 1 ? keys[0] : keys;
    return new Group<Name, AxisReference<Name>>(this, isList(key) ? Array.from(key) : key, { positional });
  }

  evaluate(axes: AxisCollection): Axis {
    return axes.axis(this);
  }

  toString(): string {
    return /^[A-Za-z_$][\w$]*$/.test(this.name) ? `X.${this.name}` : `X[${labelCode(this.name)}]`;
  }
}
