import type { ParamValue } from '../../index.ts';

export type Params = Readonly<Record<string, ParamValue>>;

const without = (params: Params, names: readonly string[]): Params =>
  Object.fromEntries(Object.entries(params).filter(([name]) => !names.includes(name)));

/** The params that have been set on an element, on their way to a simulation that is busy or yet to start. */
export class ParamChanges {
  #taken: Params = {};
  #waiting: Params = {};

  /** Every change that hasn't been refused. */
  get all(): Params {
    return { ...this.#taken, ...this.#waiting };
  }

  add(params: Params): void {
    this.#waiting = { ...this.#waiting, ...params };
  }

  forget(names = Object.keys(this.all)): void {
    this.#taken = without(this.#taken, names);
    this.#waiting = without(this.#waiting, names);
  }

  /** Hands the waiting changes to `take`, and drops them if it throws. Tells whether there were any. */
  handTo(take: (params: Params) => void): boolean {
    const waiting = this.#waiting;
    if (Object.keys(waiting).length === 0) return false;
    this.#waiting = {};
    take(waiting);
    this.#taken = { ...this.#taken, ...waiting };
    return true;
  }
}

/** Whether two settings have the same content. Any two functions count as the same, and other objects by identity. */
export function isAlike(a: unknown, b: unknown): boolean {
  if (Object.is(a, b) || (typeof a === 'function' && typeof b === 'function')) return true;
  const isPlain = (value: unknown): value is Record<string, unknown> =>
    Array.isArray(value) || (value instanceof Object && Object.getPrototypeOf(value) === Object.prototype);
  return isPlain(a) && isPlain(b) && Object.keys({ ...a, ...b }).every((key) => isAlike(a[key], b[key]));
}
