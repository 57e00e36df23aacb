import { ArgumentError, checkChoice, checkInteger, describeValue } from '../../errors/index.ts';

/** The methods that take one step from each stop to the next, from the least accurate. */
export const FIXED_METHODS = ['euler', 'heun', 'rk4'] as const;

/** Where one solver has to serve histories of several methods, it takes the latest in this list. */
export const METHODS = [...FIXED_METHODS, 'adaptive', 'stiff', 'gillespie'] as const;

/** How a model gets from one stop to the next, where it has derivatives or reactions. */
export type Method = (typeof METHODS)[number];

export type FixedMethod = (typeof FIXED_METHODS)[number];

export const isFixed = (method: Method): method is FixedMethod => FIXED_METHODS.includes(method as FixedMethod);

export const checkMethod = (method: unknown): Method => checkChoice('method', method, METHODS);

/** How closely and how long a solver works. These are fields of a model, and options of a call. */
export interface SolverOptions {
  /** The error allowed in a step, as a share of each value: 1e-6 by default, and 1e-4 in float32. */
  rtol?: number;
  /** The error allowed in a step, however small a value is: 1e-9 by default, and 1e-7 in float32. */
  atol?: number;
  /** The most steps between two stops: 100,000 by default, and 100 million reactions under `'gillespie'`. */
  maxSteps?: number;
  /** How many of the latest steps are kept for `delay` to look back over: 1,024 by default, or what a fixed step needs. */
  delaySteps?: number;
}

export const SOLVER_OPTIONS = ['rtol', 'atol', 'maxSteps', 'delaySteps'] as const;

const MOST_STEPS = 2 ** 31 - 2;

export function checkTolerance(name: string, value: unknown): number {
  if (typeof value === 'number' && value >= 0 && value < Infinity) return value;
  throw new ArgumentError(`${name} is a number that is not negative, such as 1e-6, not ${describeValue(value)}.`);
}

/** Those of the solver's options that are given, checked. */
export function solverOptionsIn(given: { readonly [Name in keyof SolverOptions]?: unknown }): SolverOptions {
  const check = (name: keyof SolverOptions): number =>
    name === 'rtol' || name === 'atol'
      ? checkTolerance(name, given[name])
      : Math.min(MOST_STEPS, checkInteger(name, given[name], 1));
  return Object.fromEntries(SOLVER_OPTIONS.flatMap((name) => (given[name] === undefined ? [] : [[name, check(name)]])));
}
