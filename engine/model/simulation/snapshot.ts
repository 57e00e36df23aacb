import { type LabelJSON, labelFromJSON, labelToJSON, readStored, storedField } from '../../axes/index.ts';
import { checkOptions, FormatError, isPlainObject, LimitError, listOf, quote, warn } from '../../errors/index.ts';
import { allocate, data, type HostArray, type RealDType } from '../../graph/index.ts';
import { SOLVER_OPTIONS } from '../definition/methods.ts';
import { definitionToJSON, type ModelJSON, mapEntries, storedEntries } from '../definition/model-json.ts';
import { itemsOf } from '../definition/params.ts';
import { valueFromJSON, valueToJSON } from '../definition/rule-json.ts';
import type { Call } from '../lowering/call.ts';
import { miscomputed } from './snapshot-1.ts';
import type { Stepper, StepperOptions } from './stepper.ts';
import { Track } from './track.ts';

type Stored = Record<string, unknown>;

/** A simulation at one moment, as plain JSON. */
export interface Snapshot {
  format: 'ordinate-snapshot';
  version: 2;
  model: ModelJSON;
  params: Stored;
  init: Stored;
  record: Stored;
  seed: number;
  dtype: string;
  checkFinite: boolean;
  /** `trials`, `independent`, `onFailure` and the solver's limits. Version 1 had none of them. */
  options: Stored;
  /** Whether the solver's states or params were changed since its last step. */
  isDisturbed: boolean;
  /** The dtypes and shapes of the solver's memory. */
  memory: string;
  /** What is known of each history, the hidden ones of kernels and of the solver among them. */
  histories: Stored;
}

const VERSION = 2;

const STORED_OPTIONS = ['trials', 'independent', 'onFailure', ...SOLVER_OPTIONS];

/** The text of more would be longer than a string can be. */
const MOST_VALUES = 2 ** 25;

export function snapshotOf({ system, options, recorded, call, tracks, isDisturbed }: Stepper): Snapshot {
  checkSize(tracks);
  const { trials, onFailure } = options;
  const chosen = {
    trials,
    onFailure,
    independent: call.setting.sweep.isIndependent,
    ...(system.solver && call.setting.solver),
  };
  return {
    format: 'ordinate-snapshot',
    version: VERSION,
    model: definitionToJSON(system.definition),
    params: mapEntries(itemsOf('params', options.params), valueToJSON),
    init: mapEntries(itemsOf('init', options.init), valueToJSON),
    record: mapEntries(recorded, ({ every, byEvents }) => (byEvents ? 'events' : every ? { every } : 'last')),
    seed: call.setting.seed,
    dtype: call.setting.dtype,
    checkFinite: Boolean(options.checkFinite),
    options: Object.fromEntries(Object.entries(chosen).filter(([, value]) => value !== undefined)),
    isDisturbed,
    memory: formOfMemory(call),
    histories: mapEntries(tracks, trackToJSON),
  };
}

const formOfMemory = ({ scheme }: Call): string =>
  scheme.memory.map((name) => [scheme.layout(name).dtype, ...scheme.layout(name).axes.shape].join(' ')).join();

function checkSize(tracks: ReadonlyMap<string, Track>): void {
  const sizeOf = ({ shape, padding, store, cursor, oldest }: Track): number =>
    (padding?.values.length ?? 0) + (store?.contents.length ?? 0) + (cursor + 1 - oldest) * shape.axes.size;
  const total = [...tracks.values()].reduce((sum, track) => sum + sizeOf(track), 0);
  if (total <= MOST_VALUES) return;
  const { name } = [...tracks.values()].reduce((a, b) => (sizeOf(b) > sizeOf(a) ? b : a)).shape;
  throw new LimitError(
    `This snapshot would hold ${total} values, most of them for the history ${quote(name)}; the limit is ${MOST_VALUES}. ` +
      `Keep less with record, as in record: { ${name}: 'last' }.`,
  );
}

const listed = (values: HostArray | undefined): LabelJSON[] => Array.from(values ?? [], (value) => labelToJSON(value));

function trackToJSON(track: Track): Stored {
  const { cursor, isLocked, padding, origin, oldest, store } = track;
  return {
    cursor,
    isLocked,
    padding: listed(padding?.values),
    origin: listed(origin),
    latest: listed(track.values(oldest, cursor + 1 - oldest)),
    recorded: listed(store?.contents),
  };
}

export const readSnapshot = <T>(json: unknown, read: (stored: Stored) => T): T =>
  readStored(json, 'ordinate-snapshot', read, VERSION);

export function optionsOfSnapshot(stored: Stored): StepperOptions {
  const options = stored.version === 1 ? { independent: false } : storedField<Stored>(stored, 'options', isPlainObject);
  return {
    ...checkOptions('A snapshot', options, STORED_OPTIONS),
    params: storedEntries(stored, 'params', (value) => valueFromJSON(value)),
    init: storedEntries(stored, 'init', (value) => valueFromJSON(value)),
    record: storedField(stored, 'record', isPlainObject),
    seed: storedField(stored, 'seed', Number.isSafeInteger),
    dtype: storedField(stored, 'dtype', Boolean),
    checkFinite: stored.checkFinite === true,
  };
}

/**
 * Fills the new tracks of a stepper from a snapshot, and throws at once if it is damaged. What has to be computed again
 * takes the stepper's first turn, which the promise waits for.
 */
export function restoreTracks(stepper: Stepper, stored: Stored): Promise<void> {
  const { tracks, system, call } = stepper;
  stepper.isDisturbed = stored.isDisturbed === true;
  const histories = new Map(Object.entries(storedField<Stored>(stored, 'histories', isPlainObject)));
  const fieldsOf = (name: string): Stored => {
    const fields = histories.get(name);
    const format = `${stored.format}'s history ${quote(name)}`;
    if (!isPlainObject(fields)) throw new FormatError(`This ${format} is missing.`);
    return { ...fields, format };
  };
  const wrong = stored.version === 1 ? miscomputed(call) : new Set<string>();
  if (wrong.size > 0) return recompute(stepper, wrong, fieldsOf);
  // Memory in another form, from an integrator that has changed since, starts again and catches up along the kept stops.
  const hasMemory = stored.memory === formOfMemory(call);
  for (const [name, track] of tracks) {
    if (hasMemory || system.equations.has(name)) restoreTrack(track, fieldsOf(name), system.clock.last);
  }
  return Promise.resolve();
}

/** Takes the `wrong` histories from the origin to where the snapshot has them, and restores the others. */
function recompute(stepper: Stepper, wrong: ReadonlySet<string>, fieldsOf: (name: string) => Stored): Promise<void> {
  const { tracks, system } = stepper;
  const { last } = system.clock;
  const targets = new Map([...wrong].map((name) => [name, cursorOf(fieldsOf(name), last)]));
  const locked = [...wrong].filter((name) => fieldsOf(name).isLocked === true);
  const restored = new Map<string, Track>();
  for (const [name, track] of tracks) {
    if (wrong.has(name) || !system.equations.has(name)) continue;
    // A history that has dropped stops is computed too, for its readers' sake, and then replaced.
    const own = track.shape.every === 1 ? track : new Track(track.shape, track.cursor);
    restoreTrack(own, fieldsOf(name), last);
    restored.set(name, own);
  }
  warn(
    `This snapshot has wrong values for ${listOf(system.names.filter((name) => wrong.has(name)))}: its version gave the ` +
      'inner axes of a compressed or factorized kernel to histories that read through it. They are computed again from the ' +
      "origin, with the snapshot's params and seed. If you changed those on the way, or wrote values by hand, run it again.",
    FormatError,
  );
  return stepper.inTurn(async () => {
    await stepper.reach(targets, {}, { toHost: true });
    for (const [name, track] of restored) tracks.set(name, track);
    for (const name of locked) stepper.track(name).isLocked = true;
  });
}

const cursorOf = (stored: Stored, last: number): number =>
  storedField(stored, 'cursor', (at) => Number.isInteger(at) && Number(at) >= -1 && Number(at) <= last);

function restoreTrack(track: Track, stored: Stored, last: number): void {
  const { axes, dtype, every, byEvents } = track.shape;
  const { size } = axes;
  const rowsIn = ({ length }: { length: number }): number => length / Math.max(1, size);
  const valuesOf = (field: string, fits: (list: unknown[]) => boolean, type: RealDType = dtype): HostArray => {
    const isNumber = (value: unknown): boolean => typeof labelFromJSON(value) === 'number';
    const list = storedField<unknown[]>(
      stored,
      field,
      (value) => Array.isArray(value) && fits(value) && value.every(isNumber),
    );
    const values = allocate(type, list.length);
    values.set(list.map(labelFromJSON) as number[]);
    return values;
  };

  const cursor = cursorOf(stored, last);
  const padding = valuesOf('padding', (list) => Number.isInteger(rowsIn(list)));
  const origin = valuesOf('origin', ({ length }) => length === 0 || length === size);
  const latest = valuesOf('latest', (list) => Number.isInteger(rowsIn(list)) && rowsIn(list) <= cursor + 1);
  const kept = every ? Math.floor(cursor / every) + 1 : 0;
  const fitsStore = ({ length }: unknown[]): boolean => (byEvents ? length % 2 === 0 : length === kept * size);
  track.store?.restore(valuesOf('recorded', fitsStore, byEvents ? 'float64' : dtype), kept);
  track.cursor = cursor;
  track.isLocked = stored.isLocked === true;
  track.padding = { values: padding, count: rowsIn(padding) };
  track.origin = origin.length > 0 ? origin : undefined;
  track.windowRows = rowsIn(latest);
  track.oldest = cursor + 1 - track.windowRows;
  track.window = data(latest, [track.windowRows, ...axes.shape], dtype);
}
