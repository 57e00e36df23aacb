import {
  type Elements,
  type LabelledArray,
  readElements,
  type StackOptions,
  stack as stackArrays,
} from '../array/index.ts';
import { type AxesLike, Axis, Group } from '../axes/index.ts';
import { ArgumentError, checkOptions, isPlainObject } from '../errors/index.ts';
import { orNaN, sameItem } from './items.ts';
import { Session, type SessionOf, type SessionOptions, session } from './session.ts';

type StackSessions = (sessions: Elements<Session>, options?: SessionOptions & { axes?: AxesLike }) => SessionOf;

type StackItems = (items: Session, options?: StackOptions | AxesLike) => LabelledArray;

/**
 * Joins arrays or numbers along a new last axis, broadcasting them to the union of their axes. Sessions give a session,
 * in which the items of each name are joined; one that a session lacks counts as NaN. One session gives its
 * items along the axis `array`.
 *
 *     stack({ low, high }, { axes: 'variant' })
 */
export const stack = ((elements: unknown, ...args: unknown[]): unknown => {
  if (elements instanceof Session) {
    const options = isPlainObject(args[0]) ? args[0] : { axes: args[0], ...(args[1] as object) };
    return stackArrays(new Map(elements.items()) as never, { ...options, axes: (options.axes ?? 'array') as AxesLike });
  }
  const listed = isPlainObject(elements)
    ? Object.values(elements)
    : elements instanceof Map
      ? [...elements]
      : [elements].flat();
  const hasSessions = listed.some((item) => (Array.isArray(item) ? item[1] : item) instanceof Session);
  return hasSessions
    ? stackSessions(elements, args[0])
    : (stackArrays as (...args: unknown[]) => unknown)(elements, ...args);
}) as StackItems & StackSessions & typeof stackArrays;

function stackSessions(elements: unknown, options: unknown): Session {
  const { axes: given, meta } = checkOptions('stack', options as Parameters<StackSessions>[1], ['axes', 'meta']);
  const { axes, values } = readElements(elements, given);
  if (!values.every((value) => value instanceof Session))
    throw new ArgumentError("stack can't mix sessions with other values.");
  const joined = [...new Set(values.flatMap((each) => each.keys()))].map((name) => {
    const items = values.map((each) => each.get(name, { default: NaN }));
    const [first] = items;
    if (items.some((item) => item instanceof Axis || item instanceof Group)) {
      return [name, items.every((item) => sameItem(first, item)) ? first : NaN] as const;
    }
    return [name, orNaN(name, () => stackArrays(items as number[], { axes }))] as const;
  });
  return session(joined, { meta });
}
