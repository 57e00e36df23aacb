import { DeviceLostError, ModelError, quote } from '../../errors/index.ts';
import { data } from '../../graph/index.ts';
import { type ComputeOptions, dispose, evaluate, evaluateSync, persist } from '../../runtime/index.ts';
import { areSameAxes } from '../lowering/infer.ts';
import { hasInit, reachOf } from '../lowering/past.ts';
import { checkMemory, everyOf, type Recorded, recordedOf } from '../lowering/record.ts';
import { type Call, prepare } from '../lowering/scheme.ts';
import { type SettingOptions, settle } from '../lowering/setting.ts';
import type { System } from '../lowering/system.ts';
import { checkpointing, type Job, priming, stepping } from './jobs.ts';
import { Residence } from './residence.ts';
import { needsOf, nextSegment, progressReporter, type Segment } from './schedule.ts';
import { NO_ROWS, type Rows, Track } from './track.ts';

export interface StepperOptions extends SettingOptions, Pick<ComputeOptions, 'backend'> {
  record?: unknown;
  checkFinite?: boolean;
  resident?: boolean;
}

/** The working part of a simulation: a track for each history, which it takes as far as it is asked to. */
export class Stepper {
  readonly system: System;
  readonly recorded: Recorded;
  readonly tracks = new Map<string, Track>();
  readonly residence = new Residence(this.tracks);
  options: StepperOptions;
  call: Call;
  #queue: Promise<unknown> = Promise.resolve();
  /** Counts the edits, each of which makes the steps that are under way stale. */
  #edits = 0;

  constructor(system: System, options: StepperOptions) {
    this.system = system;
    this.recorded = recordedOf(system, options.record);
    this.call = prepare(settle(system, options), true);
    this.options = { ...options, seed: this.call.setting.seed };
    for (const name of this.call.scheme.order) this.#renew(name);
  }

  track(name: string): Track {
    return this.tracks.get(name) as Track;
  }

  /** The longest lag at which a history is read. */
  depthOf(name: string, { dependencies }: Call = this.call): number {
    return Math.max(0, ...dependencies.map(({ history, most }) => (history === name ? most : 0)));
  }

  /** How many stops left of the origin a user can see. */
  paddingOf(name: string): number {
    return Math.max(this.system.clock.range.padLeft, Math.min(this.depthOf(name), reachOf(name, this.call.setting)));
  }

  /** Runs `work` after all that was asked for before. */
  inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => {});
    return result;
  }

  /** Computes each of the histories up to its target, and the others as far as that needs. */
  async reach(
    wanted: ReadonlyMap<string, number>,
    options: ComputeOptions = {},
    { toHost = false } = {},
  ): Promise<void> {
    const targets = new Map(wanted);
    const progressOver = progressReporter(options.onProgress);
    for (;;) {
      const needs = needsOf(this.call, this.tracks, targets);
      checkMemory(this.call.scheme, (name) => {
        const { shape, cursor } = this.track(name);
        return shape.isSparse ? 0 : ((needs.get(name) ?? cursor) + 1) / (shape.every ?? Infinity);
      });
      const segment = needs.size > 0 ? nextSegment(this.call, this.tracks, needs) : undefined;
      const needsHost = segment ? this.residence.isDue || !this.#canStayResident(segment) : toHost;
      const preparing = priming(this) ?? (needsHost ? checkpointing(this) : undefined);
      try {
        if (preparing) await this.#do(preparing, { ...options, onProgress: undefined });
        else if (segment)
          await this.#do(stepping(this, segment), { ...options, onProgress: progressOver(segment, needs) });
        else return;
      } catch (error) {
        const { away } = this.residence;
        if (!(error instanceof DeviceLostError) || away.length === 0) throw error;
        for (const [name, track] of away) {
          targets.set(name, Math.max(track.cursor, targets.get(name) ?? -1));
          track.fallBack();
        }
      }
    }
  }

  /** Whether each window that is on the device can enter the loop as it is. */
  #canStayResident({ computed }: Segment): boolean {
    const { scheme } = this.call;
    return this.residence.away.every(
      ([name, { windowRows }]) => computed.includes(name) && windowRows === scheme.layout(name).rows,
    );
  }

  async #do({ roots, resident = [], commit }: Job, options: ComputeOptions): Promise<void> {
    const edits = this.#edits;
    const computing = { ...options, backend: options.backend ?? this.options.backend };
    let values = await (resident.length > 0 ? persist : evaluate)(roots, computing);
    const wanted = resident.length > 0 ? values.filter((_, i) => !resident.includes(i)) : [];
    if (wanted.length > 0) {
      const fetched = await evaluate(wanted, { ...computing, onProgress: undefined });
      values = values.map((value) => fetched[wanted.indexOf(value)] ?? value);
      wanted.forEach(dispose);
    }
    if (edits === this.#edits) commit(values);
  }

  /** Evaluates what `past` and `init` give on this thread, for a call that can't wait. */
  primeNow(): void {
    const job = priming(this);
    job?.commit(evaluateSync(job.roots).map((values, i) => data(values, job.roots[i].shape, job.roots[i].dtype)));
  }

  /** Gives a history a track that holds only what `past`, `init` and `data` give. */
  #renew(name: string): void {
    const { scheme, setting } = this.call;
    const { owner = name, kind, data, update } = this.system.equation(name);
    const { axes, dtype } = scheme.layout(name);
    const every = update ? everyOf(this.recorded, name) : 1;
    const cursor = data ? this.system.clock.last : hasInit(name, setting) ? 0 : -1;
    const track = new Track({ name: owner, axes, dtype, every, isSparse: kind === 'spiketrain' }, cursor);
    track.isLocked = data !== undefined;
    this.residence.retire(name);
    this.tracks.set(name, track);
    this.#edits++;
  }

  /** Changes the params or the seed. Unless the unlocked histories are `cleared`, they go on from where they are. */
  change(changes: SettingOptions, cleared: boolean): void {
    const options = { ...this.options, ...changes };
    const call = prepare(settle(this.system, options), true);
    const stays = ([, track]: [string, Track]): boolean => track.isLocked || !cleared;
    for (const [name, track] of [...this.tracks].filter(stays)) {
      if (!areSameAxes(call.scheme.layout(name).axes, track.shape.axes)) {
        const remedy = track.isLocked ? 'it is locked' : 'clear is false';
        throw new ModelError(`These params change the axes of the history ${quote(track.shape.name)}, but ${remedy}.`);
      }
      if (!cleared && track.padding) track.require(track.cursor + 1 - this.depthOf(name, call), track.cursor);
    }
    this.options = options;
    this.call = call;
    this.residence.checkpointSoon();
    for (const entry of this.tracks) if (!stays(entry)) this.#renew(entry[0]);
  }

  /** Throws unless a history could go on after stops were written from `first` on. */
  checkWrite(name: string, first: number, count: number): void {
    if (this.residence.away.length > 0) {
      throw new ModelError(
        `To change ${quote(name)} while the state is on the device, use assign, or await sim.state() first.`,
      );
    }
    this.primeNow();
    this.track(name).require(first + count - Math.max(1, this.depthOf(name)), first - 1);
  }

  /** Writes stops of a history and forgets those after them. The kernels' hidden histories go back with it. */
  write(name: string, first: number, rows: Rows): void {
    this.checkWrite(name, first, rows.count);
    this.track(name).write(first, rows, this.call.scheme.layout(name).rows);
    this.#edits++;
    for (const [hidden, { owner, past }] of this.system.equations) {
      const isReader = this.call.dependencies.some(({ reader, history }) => reader === hidden && history === name);
      // A projection has a past, and reads its source at the same step; the others read it at a lag.
      const after = Math.min(
        isReader ? first - (past ? 1 : 0) : Infinity,
        owner === name ? this.track(name).cursor : Infinity,
      );
      if (owner && hidden !== name && after < this.track(hidden).cursor) this.#rewindHidden(hidden, after);
    }
  }

  /** What can't be taken back starts again, and catches up when it is next needed. */
  #rewindHidden(name: string, after: number): void {
    const track = this.track(name);
    if (after >= 0 && track.knownFrom(after) <= Math.max(0, after + 1 - Math.max(1, this.depthOf(name)))) {
      this.write(name, after + 1, NO_ROWS);
      return;
    }
    this.#renew(name);
    for (const { reader, history } of this.call.dependencies) {
      if (history === name && reader !== name && this.system.equation(reader).owner) this.#renew(reader);
    }
  }
}
