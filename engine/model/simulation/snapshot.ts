import { type LabelJSON, labelFromJSON, labelToJSON, readStored, storedField } from '../../axes/index.ts';
import { checkOptions, FormatError, isPlainObject, LimitError, quote } from '../../errors/index.ts';
import { allocate, data, type HostArray, type RealDType } from '../../graph/index.ts';
import { SOLVER_OPTIONS } from '../definition/methods.ts';
import { definitionToJSON, type ModelJSON, mapEntries, storedEntries } from '../definition/model-json.ts';
import { itemsOf } from '../definition/params.ts';
import { valueFromJSON, valueToJSON } from '../definition/rule-json.ts';
import type { Call } from '../lowering/call.ts';
import type { Stepper, StepperOptions } from './stepper.ts';
import type { Track } from './track.ts';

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

/** Fills the new tracks of a stepper from a snapshot. */
export function restoreTracks(stepper: Stepper, stored: Stored): void {
  const { tracks, system } = stepper;
  stepper.isDisturbed = stored.isDisturbed === true;
  const histories = new Map(Object.entries(storedField<Stored>(stored, 'histories', isPlainObject)));
  // Memory in another form, from an integrator that has changed since, starts again and catches up along the kept stops.
  const hasMemory = stored.memory === formOfMemory(stepper.call);
  for (const [name, track] of tracks) {
    if (!hasMemory && !system.equations.has(name)) continue;
    const fields = histories.get(name);
    const format = `${stored.format}'s history ${quote(name)}`;
    if (!isPlainObject(fields)) throw new FormatError(`This ${format} is missing.`);
    restoreTrack(track, { ...fields, format }, system.clock.last);
  }
}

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

  const cursor = storedField<number>(
    stored,
    'cursor',
    (at) => Number.isInteger(at) && Number(at) >= -1 && Number(at) <= last,
  );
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
