import {
  ArgumentError,
  checkOptions,
  describeValue,
  didYouMean,
  listOf,
  setWarningMode,
  WARNING_MODES,
  type WarningMode,
} from '../errors/index.ts';
import type { BackendChoice } from './protocol.ts';

/** How and where to evaluate. */
export interface ComputeOptions {
  /** By default the one given to `configure`, at first `'auto'`. A backend named here runs the work or throws. */
  backend?: BackendChoice;
  /** Stops the work: the call rejects with an AbortError. */
  signal?: AbortSignal;
  /** Called with the fraction done, which never falls and ends at 1. */
  onProgress?: (fraction: number) => void;
}

/** What `configure` sets. */
export interface Settings {
  /** The backend of calls that name none. At first `'auto'`. */
  backend: BackendChoice;
  /**
   * The dtype of new arrays of fractions, of those read from files, and of runs, where the call names none. At first
   * `'float64'`. A GPU has no float64, so `'float32'` is the way to reach one: then only a float64 operand gives a
   * float64 result, and integers and masks that meet fractions become float32.
   */
  dtype: 'float64' | 'float32';
  /** What becomes of a warning: printed once (`'warn'`, at first), thrown as an error (`'throw'`), or dropped (`'off'`). */
  warnings: WarningMode;
  /**
   * Lets `wasm` set a run's subnormal state to zero: values below 1e-38 in float32, or 2e-308 in float64. Some
   * processors are a hundred times slower on those. At first `false`.
   */
  flushSubnormals: boolean;
  /** The most threads that `wasm` may use. By default one for each core, up to 8. */
  threads: number | undefined;
  /** The most memory for device copies of arrays, apart from persisted ones and those in use. At first 256 MiB. */
  cacheBytes: number;
  /**
   * A function that starts a worker running `ordinate/worker`, for pages where Ordinate can't start its own; or `false`
   * to work on the calling thread. Changing it ends the present worker, and persisted values with it.
   */
  worker: (() => Worker) | false | undefined;
}

const DEFAULTS: Settings = {
  backend: 'auto',
  dtype: 'float64',
  warnings: 'warn',
  flushSubnormals: false,
  threads: undefined,
  cacheBytes: 2 ** 28,
  worker: undefined,
};

type Rule = [holds: (value: never) => boolean, expected: string, choices?: readonly unknown[]];

const oneOf = (choices: readonly unknown[]): Rule => [
  (value) => choices.includes(value),
  `one of ${listOf(choices)}`,
  choices,
];

const RULES: Record<keyof Settings | keyof ComputeOptions, Rule> = {
  backend: oneOf(['auto', 'webgpu', 'webgl', 'wasm', 'js']),
  dtype: oneOf(['float64', 'float32']),
  warnings: oneOf(WARNING_MODES),
  flushSubnormals: [(value) => typeof value === 'boolean', 'true or false'],
  signal: [(signal: AbortSignal) => typeof signal?.addEventListener === 'function', 'an AbortSignal'],
  onProgress: [(callback) => typeof callback === 'function', 'a function'],
  threads: [(count) => Number.isInteger(count) && count >= 1 && count <= 256, 'a whole number from 1 to 256'],
  cacheBytes: [(bytes) => typeof bytes === 'number' && bytes >= 0, 'a number of bytes'],
  worker: [(start) => start === false || typeof start === 'function', 'a function that starts a Worker, or false'],
};

export const settings: Settings = { ...DEFAULTS };

/** The dtype of fractions where the caller names none. */
export const defaultFloat = (): Settings['dtype'] => settings.dtype;

/** Builds arrays as if another default were configured: a run's rules follow the run's dtype. */
export function withDefaultFloat<T>(dtype: Settings['dtype'], build: () => T): T {
  const configured = settings.dtype;
  settings.dtype = dtype;
  try {
    return build();
  } finally {
    settings.dtype = configured;
  }
}

function check(key: keyof typeof RULES, value: unknown): void {
  const [holds, expected, choices] = RULES[key];
  if (value === undefined || holds(value as never)) return;
  const hint = choices ? didYouMean(value, choices) : '';
  throw new ArgumentError(`The option ${key} must be ${expected}, not ${describeValue(value)}.${hint}`);
}

/** Checks a call's options, and gives its backend. */
export function backendOf({ backend, signal, onProgress }: ComputeOptions): BackendChoice {
  check('backend', backend);
  check('signal', signal);
  check('onProgress', onProgress);
  return backend ?? settings.backend;
}

/** Applies all the changes or, if one is wrong, none. `undefined` restores a default. */
export function changeSettings(changes: Partial<Settings>): void {
  const keys = Object.keys(checkOptions('configure', changes, Object.keys(DEFAULTS))) as (keyof Settings)[];
  for (const key of keys) check(key, changes[key]);
  for (const key of keys) Object.assign(settings, { [key]: changes[key] ?? DEFAULTS[key] });
  if (keys.includes('warnings')) setWarningMode(settings.warnings);
}
