import { ModelError, quote } from '../../errors/index.ts';
import { data } from '../../graph/index.ts';
import { type ComputeOptions, evaluateSync } from '../../runtime/index.ts';
import { Call } from '../lowering/call.ts';
import { areSameAxes } from '../lowering/infer.ts';
import { hasInit, reachOf } from '../lowering/origin.ts';
import { type Kept, type Recorded, recordedOf } from '../lowering/record.ts';
import { type SettingOptions, settle } from '../lowering/setting.ts';
import type { System } from '../lowering/system.ts';
import { priming } from './priming.ts';
import { Residence } from './residence.ts';
import { NO_ROWS, type Rows, Track } from './track.ts';

export interface StepperOptions extends SettingOptions, Pick<ComputeOptions, 'backend'> {
  record?: unknown;
  resident?: boolean;
}

/** The options of a simulation, and the call that they make. */
interface Choice {
  readonly options: StepperOptions;
  readonly call: Call;
}

/** Loaded on demand, and kept, since even a repeated `import` costs more than a short advance. */
let reaching: typeof import('./reach.ts') | undefined;

/** The working part of a simulation: a track for each history, which it takes as far as it is asked to. */
export class Stepper {
  readonly system: System;
  readonly recorded: Recorded;
  readonly tracks = new Map<string, Track>();
  readonly residence = new Residence(this.tracks);
  /** What the next step has. */
  options: StepperOptions;
  call: Call;
  /** What the steps will have once every change that waits its turn is made. */
  planned: Choice;
  /** Whether the solver's states or params were changed since its last step. */
  isDisturbed = false;
  readonly #kept: ReadonlyMap<string, Kept>;
  #queue: Promise<unknown> = Promise.resolve();
  #waiting = 0;
  /** Why a change that had waited could not be made. The request after it rejects with this. */
  #refusal: unknown;
  /** Counts the edits, each of which makes the steps that are under way stale. */
  edits = 0;

  constructor(system: System, options: StepperOptions, setting = settle(system, options)) {
    this.system = system;
    this.recorded = recordedOf(system, options.record);
    this.#kept = new Map([...this.recorded.values()].map((kept) => [kept.history, kept]));
    this.call = new Call(setting, true);
    const { seed, dtype } = this.call.setting;
    this.options = { ...options, seed, dtype };
    this.planned = { options: this.options, call: this.call };
    for (const name of this.call.scheme.order) this.#renew(name);
  }

  track(name: string): Track {
    return this.tracks.get(name) as Track;
  }

  /** The targets that take every computed history to an index. */
  everyHistoryTo(index: number): Map<string, number> {
    return new Map(this.system.names.filter((name) => this.system.isComputed(name)).map((name) => [name, index]));
  }

  /** How many stops left of the origin a user can see. */
  paddingOf(name: string): number {
    const { dependencies, setting } = this.call;
    return Math.max(this.system.clock.stops.padLeft, Math.min(dependencies.depthOf(name), reachOf(name, setting)));
  }

  /** Runs `work` after all that was asked for before. */
  inTurn<T>(work: () => Promise<T>): Promise<T> {
    this.#waiting++;
    const unlessRefused = (): Promise<T> => {
      const refusal = this.#refusal;
      this.#refusal = undefined;
      return refusal ? Promise.reject(refusal) : work();
    };
    const result = this.#queue.then(unlessRefused).finally(() => this.#waiting--);
    this.#queue = result.catch(() => {});
    return result;
  }

  /** Computes each of the histories up to its target, and the others as far as that needs. */
  async reach(
    targets: ReadonlyMap<string, number>,
    options: ComputeOptions = {},
    { toHost = false } = {},
  ): Promise<void> {
    reaching ??= await import('./reach.ts');
    return reaching.reach(this, targets, options, toHost);
  }

  /** Evaluates what `past` and `init` give on this thread, for a call that can't wait. */
  primeNow(): void {
    const job = priming(this);
    job?.commit(evaluateSync(job.roots).map((values, i) => data(values, job.roots[i].shape, job.roots[i].dtype)));
  }

  /** Gives a history a track that holds only what `past`, `init` and `data` give. */
  #renew(name: string): void {
    const { owner = name, kind, data } = this.system.equation(name);
    const { axes, dtype } = this.call.layout(name);
    const kept = this.#kept.get(name);
    const every = this.system.isComputed(name) ? kept?.every : 1;
    const cursor = data ? this.system.clock.last : hasInit(name, this.call.setting) ? 0 : -1;
    const byEvents = kind === 'spiketrain' || Boolean(kept?.byEvents);
    const track = new Track({ name: owner, kind, axes, dtype, every, byEvents }, cursor);
    track.isLocked = data !== undefined;
    this.residence.retire(name);
    this.tracks.set(name, track);
    this.edits++;
  }

  /**
   * Changes the params or the seed, after all that was asked for before. Unless the unlocked histories are `cleared`,
   * they go on from where they are.
   */
  change(changes: SettingOptions, cleared: boolean): void {
    const options = { ...this.planned.options, ...changes };
    const { delaySteps } = cleared ? options : this.planned.call.setting.solver;
    const choice = { options, call: new Call(settle(this.system, { ...options, delaySteps }), true) };
    this.#refuseNewAxes(this.planned.call, choice.call, cleared);
    if (this.#waiting === 0) this.#adopt(choice, cleared);
    else {
      this.inTurn(async () => this.#adopt(choice, cleared)).catch((error) => {
        this.#refusal = error;
        this.planned = { options: this.options, call: this.call };
      });
    }
    this.planned = choice;
  }

  #refuseNewAxes(before: Call, after: Call, cleared: boolean): void {
    for (const name of before.scheme.order) {
      const isLocked = this.tracks.get(name)?.isLocked;
      if ((cleared && !isLocked) || areSameAxes(after.layout(name).axes, before.layout(name).axes)) continue;
      const { owner = name } = this.system.equation(name);
      const remedy = isLocked ? 'it is locked' : 'clear is false';
      throw new ModelError(`These params change the axes of the history ${quote(owner)}, but ${remedy}.`);
    }
  }

  #adopt({ options, call }: Choice, cleared: boolean): void {
    this.#refuseNewAxes(this.call, call, cleared);
    for (const [name, track] of cleared ? [] : this.tracks) {
      if (track.padding) track.require(track.cursor + 1 - call.dependencies.depthOf(name), track.cursor);
    }
    for (const name of cleared ? this.call.scheme.memory.slice(call.scheme.memory.length) : [])
      this.tracks.delete(name);
    this.options = options;
    this.call = call;
    this.isDisturbed = true;
    if (cleared) this.clear();
  }

  /** Starts each unlocked history again. */
  clear(): void {
    for (const name of this.call.scheme.order) if (!this.tracks.get(name)?.isLocked) this.#renew(name);
    this.isDisturbed = false;
  }

  /** Throws unless a history could go on after stops were written from `first` on. */
  checkWrite(name: string, first: number, count: number): void {
    if (this.residence.away.length > 0) {
      throw new ModelError(
        `To change ${quote(name)} while the state is on the device, use assign, or await sim.state() first.`,
      );
    }
    this.primeNow();
    this.track(name).require(first + count - Math.max(1, this.call.dependencies.depthOf(name)), first - 1);
  }

  /** Writes stops of a history and forgets those after them. The hidden histories go back with it. */
  write(name: string, first: number, rows: Rows): void {
    const { scheme, dependencies } = this.call;
    this.checkWrite(name, first, rows.count);
    this.track(name).write(first, rows, scheme.layout(name).rows);
    this.edits++;
    const { cursor } = this.track(name);
    const readers = new Set(dependencies.on(name).map(({ read }) => read.reader));
    for (const [hidden, { owner, past }] of this.system.equations) {
      // A projection has a past, and reads its source at the same step; the others read it at a lag.
      const after = Math.min(
        readers.has(hidden) ? first - (past ? 1 : 0) : Infinity,
        owner === name ? cursor : Infinity,
      );
      if (owner && hidden !== name && after < this.track(hidden).cursor) this.#rewindHidden(hidden, after);
    }
    if (dependencies.on(name).some(({ unit }) => unit.kind === 'solver')) this.isDisturbed = true;
    if (this.system.unitOf(name).kind !== 'solver') return;
    // The solver's memory can't be taken back. It starts again, and catches up along the stops that are kept.
    for (const part of scheme.memory) if (cursor < this.track(part).cursor) this.#renew(part);
  }

  /** What can't be taken back starts again, and catches up when it is next needed. */
  #rewindHidden(name: string, after: number): void {
    const { dependencies } = this.call;
    const track = this.track(name);
    if (after >= 0 && track.knownFrom(after) <= Math.max(0, after + 1 - Math.max(1, dependencies.depthOf(name)))) {
      this.write(name, after + 1, NO_ROWS);
      return;
    }
    this.#renew(name);
    for (const { read } of dependencies.on(name)) {
      if (read.reader !== name && this.system.equation(read.reader).owner) this.#renew(read.reader);
    }
  }
}
