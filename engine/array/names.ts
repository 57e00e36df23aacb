import type { Axis, Group } from '../axes/index.ts';
import type { LabelledArray } from './labelled-array.ts';

/** The axis names that an operand brings to a result: none for a number. */
export type NamesOf<T> =
  T extends LabelledArray<infer Names>
    ? Names
    : T extends Axis<infer Name>
      ? Name
      : T extends Group<infer Name>
        ? Name
        : never;

/** `Names` less `Dropped`. Where either is known only at run time, so is the result. */
export type Without<Names extends string, Dropped> = string extends Dropped ? string : Exclude<Names, Dropped>;
