import { type LabelledArray, type Operand, wrap } from '../../array/index.ts';
import { type Amount, AxisIndex, Printable } from '../../axes/index.ts';
import { ArgumentError, checkInteger, checkOptions, listOf, ModelError, quote } from '../../errors/index.ts';
import { type HostArray, pick } from '../../graph/index.ts';
import { type ComputeOptions, evaluate } from '../../runtime/index.ts';
import { type SessionOf, session } from '../../session/index.ts';
import { itemsOf, type Overrides } from '../definition/params.ts';
import { keptAxis } from '../lowering/record.ts';
import { COMPUTE_OPTIONS, History, indexAfter, rowsOf } from './history.ts';
import type { Snapshot } from './snapshot.ts';
import type { Stepper } from './stepper.ts';
import type { EventStore } from './stores.ts';
import type { TimeKey } from './time-key.ts';
import { NO_ROWS, refuseLocked } from './track.ts';

export interface AdvanceOptions extends ComputeOptions {
  /** The time to reach, included. */
  to?: Amount | AxisIndex;
  /** How many steps to take. */
  steps?: number;
}

/** A run of a model that goes on as it is asked to. Made by `model.start` and `resume`. */
export class Simulation<Histories extends string = string, Params extends string = string> extends Printable {
  readonly #stepper: Stepper;
  readonly #histories = new Map<string, History>();

  /** @internal */
  constructor(stepper: Stepper) {
    super();
    this.#stepper = stepper;
  }

  /** The seed that was given, or else picked. */
  get seed(): number {
    return this.#stepper.planned.call.setting.seed;
  }

  /** The least current index of the model's `state`. */
  get curIndex(): number {
    return this.#leastIndexOf(this.#computable);
  }

  /** The time of `curIndex`. */
  get curTime(): number {
    const { clock } = this.#stepper.system;
    const stops = clock.padded(1);
    return this.curIndex + stops.padLeft < 0 ? NaN : stops.shownAt(this.curIndex + stops.padLeft);
  }

  get #computable(): string[] {
    const { system } = this.#stepper;
    return system.names.filter((name) => system.isComputed(name));
  }

  get #unlocked(): string[] {
    return this.#stepper.system.names.filter((name) => !this.#stepper.track(name).isLocked);
  }

  #leastIndexOf(names: readonly string[]): number {
    const isState = new Set(this.#stepper.system.state);
    const state = names.filter((name) => isState.has(name));
    const cursors = (state.length > 0 ? state : names).map((name) => this.#stepper.track(name).cursor);
    return Math.min(this.#stepper.system.clock.last, ...cursors);
  }

  /** Computes every unlocked history up to the time `to`, or for some more `steps`. After an abort it can be asked again. */
  async advance(options: AdvanceOptions): Promise<void> {
    const { to, steps, ...computing } = checkOptions('advance', options, ['to', 'steps', ...COMPUTE_OPTIONS]);
    if ((to === undefined) === (steps === undefined))
      throw new ArgumentError('advance takes either { to } or { steps }.');
    const { stops, last, name } = this.#stepper.system.clock;
    const until =
      to === undefined ? undefined : (to instanceof AxisIndex ? to.convert(stops) : stops.indexAt(to)).plain;
    const count = checkInteger('steps', steps ?? 0, 0);
    await this.#stepper.inTurn(() => {
      const unlocked = this.#computable.filter((history) => !this.#stepper.track(history).isLocked);
      const names = unlocked.length > 0 ? unlocked : this.#computable;
      const index = until ?? Math.max(0, this.#leastIndexOf(names)) + count;
      if (index > last) {
        throw new ModelError(
          `Index ${index} lies past the last stop, which is index ${last} (${name} ${stops.unpadded.shownAt(last)}).`,
        );
      }
      return this.#stepper.reach(new Map(names.map((history) => [history, index])), computing);
    });
  }

  /** What is computed and recorded of a history, from the origin on. */
  async read(name: Histories): Promise<LabelledArray> {
    const { recorded, system } = this.#stepper;
    const history = system.find(name);
    const kept = recorded.get(name) ?? [...recorded.values()].find((entry) => entry.history === history);
    if (kept?.byEvents) return this.#stepper.inTurn(() => rasterOf(this.#stepper, history));
    if (kept) return this.history(name).read();
    throw new ModelError(
      `The history ${quote(name)} is not recorded. Name it in record, or use at for its current stop.`,
    );
  }

  /** A history at `{ time }` or `{ index }`. It computes what that needs, and no more. */
  async at(name: Histories, key: TimeKey, options?: ComputeOptions): Promise<LabelledArray> {
    return this.history(name).at(key, options);
  }

  history(name: Histories): History {
    const own = this.#stepper.system.find(name);
    const history = this.#histories.get(own) ?? historyOf(this.#stepper, own);
    this.#histories.set(own, history);
    return history;
  }

  /** The current value of each history of the model's `state`. */
  state<Names extends Histories = Histories>(): Promise<SessionOf<Record<Names, LabelledArray>>> {
    const stepper = this.#stepper;
    return stepper.inTurn(async () => {
      await stepper.reach(new Map(), {}, { toHost: true });
      return session(stepper.system.state.map((name) => [name, this.current(name as Histories)] as const)) as never;
    });
  }

  /**
   * A history's last computed stop, recorded or not, at once; an input's is that at `curIndex`. In a `resident`
   * simulation its values stay on the device, where they last until the advance after next.
   */
  current(name: Histories): LabelledArray {
    const stepper = this.#stepper;
    const own = stepper.system.find(name);
    const track = stepper.track(own);
    if (!track.padding) stepper.primeNow();
    const index = stepper.system.equation(own).data ? this.curIndex : track.cursor;
    const rows = index === track.cursor && track.isAway ? track.windowRows : 1;
    return wrap(pick(track.windowAt(index, rows), 0, rows - 1), track.shape.axes);
  }

  /**
   * Overwrites the current value of a history, between the advances asked for before and after. A function is given
   * the value that it replaces.
   */
  assign(name: Histories, value: Operand | ((current: LabelledArray) => Operand)): Promise<void> {
    const stepper = this.#stepper;
    return stepper.inTurn(async () => {
      const own = stepper.system.find(name);
      await stepper.reach(new Map([[own, 0]]), {}, { toHost: true });
      const track = stepper.track(own);
      const { cursor } = track;
      refuseLocked(track, 'written to');
      const rows = rowsOf(typeof value === 'function' ? value(this.current(name)) : value, track.shape.axes, track);
      const [{ source }] = await evaluate([rows], { backend: stepper.options.backend });
      const isStillCurrent = stepper.track(own) === track && track.cursor === cursor;
      if (isStillCurrent) stepper.write(own, cursor, { values: source.values as HostArray, count: 1 });
    });
  }

  /**
   * Checks some params, and changes them after the advances that were asked for before. Then it clears the unlocked
   * histories, unless `clear` is false.
   */
  setParams(params: Overrides<Params>, options?: { clear?: boolean }): void {
    const { clear = true } = checkOptions('setParams', options, ['clear']);
    const all = [...itemsOf('params', this.#stepper.planned.options.params), ...itemsOf('params', params)];
    this.#stepper.change({ params: Object.fromEntries(all) }, clear);
  }

  /** Changes the draws of the steps that are asked for from now on. */
  reseed(seed: number): void {
    this.#stepper.change({ seed: checkInteger('A seed', seed) }, false);
  }

  /** Forgets what follows the index `after` in each unlocked history; by default all but `init` and the padding. */
  clear(options?: { after?: number | AxisIndex }): void {
    const { after } = checkOptions('clear', options, ['after']);
    const stepper = this.#stepper;
    if (after === undefined) {
      stepper.clear();
      return;
    }
    const first = indexAfter(after, stepper.system.clock.stops) + 1;
    const names = this.#unlocked.filter((name) => stepper.track(name).cursor >= first);
    for (const name of names) stepper.checkWrite(name, first, 0);
    for (const name of names) stepper.write(name, first, NO_ROWS);
  }

  /** Everything that `resume` needs to go on from here, as plain JSON. */
  snapshot(): Promise<Snapshot> {
    return this.#stepper.inTurn(async () => {
      const { snapshotOf } = await import('./snapshot.ts');
      await this.#stepper.reach(new Map(), {}, { toHost: true });
      return snapshotOf(this.#stepper);
    });
  }

  toString(): string {
    return `simulation of ${listOf(this.#stepper.system.names)} at index ${this.curIndex}`;
  }
}

/** A history that is recorded by its events, as an array that is never dense unless its reader makes it so. */
async function rasterOf(stepper: Stepper, name: string): Promise<LabelledArray> {
  await stepper.reach(new Map());
  const { shape, store, cursor } = stepper.track(name);
  const axes = shape.axes.insert(0, keptAxis(stepper.system.clock, cursor, 1));
  return wrap((store as EventStore).toNode(axes.shape, shape.dtype), axes);
}

export function historyOf(stepper: Stepper, name: string): History {
  const { clock } = stepper.system;
  return new History({
    axis: clock.axis,
    time: () => clock.padded(stepper.paddingOf(name)),
    track: () => stepper.track(name),
    prime: () => stepper.primeNow(),
    reach: (index, options, then) =>
      stepper.inTurn(() => {
        const toHost = stepper.track(name).shape.every !== 1;
        return stepper.reach(new Map([[name, index]]), options, { toHost }).then(then);
      }),
    write: (first, rows) => stepper.write(name, first, rows),
  });
}
