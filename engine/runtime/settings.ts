import { ArgumentError, checkOptions, describeValue, didYouMean, listOf } from '../errors/index.ts';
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

const DEFAULTS: Settings = { backend: 'auto', threads: undefined, cacheBytes: 2 ** 28, worker: undefined };
const BACKENDS: readonly unknown[] = ['auto', 'webgpu', 'webgl', 'wasm', 'js'];

type Rule = [holds: (value: never) => boolean, expected: string];

const RULES: Record<keyof Settings | keyof ComputeOptions, Rule> = {
  backend: [(name) => BACKENDS.includes(name), `one of ${listOf(BACKENDS)}`],
  signal: [(signal: AbortSignal) => typeof signal?.addEventListener === 'function', 'an AbortSignal'],
  onProgress: [(callback) => typeof callback === 'function', 'a function'],
  threads: [(count) => Number.isInteger(count) && count >= 1 && count <= 256, 'a whole number from 1 to 256'],
  cacheBytes: [(bytes) => typeof bytes === 'number' && bytes >= 0, 'a number of bytes'],
  worker: [(start) => start === false || typeof start === 'function', 'a function that starts a Worker, or false'],
};

export const settings: Settings = { ...DEFAULTS };

function check(key: keyof typeof RULES, value: unknown): void {
  const [holds, expected] = RULES[key];
  if (value === undefined || holds(value as never)) return;
  const hint = key === 'backend' ? didYouMean(value, BACKENDS) : '';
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
}
