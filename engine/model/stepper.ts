import { ModelError, quote } from '../errors/index.ts';
import { type DataNode, data, type HostArray, type Node, pick } from '../graph/index.ts';
import { type ComputeOptions, evaluate, evaluateSync } from '../runtime/index.ts';
import { hasInit, pastRows, reachOf } from './past.ts';
import { type Call, prepare } from './plan.ts';
import { checkMemory, everyOf, type Recorded, recordedOf } from './record.ts';
import { refuseNonFinite, watchesOf } from './run.ts';
import { needsOf, nextSegment, type Segment } from './schedule.ts';
import { type SettingOptions, settle } from './setting.ts';
import { asRow, stepThrough } from './steps.ts';
import type { System } from './system.ts';
import { NO_ROWS, type Rows, Track } from './track.ts';

export interface StepperOptions extends SettingOptions, Pick<ComputeOptions, 'backend'> {
  record?: unknown;
  checkFinite?: boolean;
}

/** Values to evaluate, and what to do with them. Nothing changes until they are in, so an abort does no harm. */
interface Job {
  readonly roots: readonly Node[];
  commit(values: readonly DataNode[]): void;
}

/** The working part of a simulation: a track for each history, which it takes as far as it is asked to. */
export class Stepper {
  readonly system: System;
  readonly recorded: Recorded;
  readonly tracks = new Map<string, Track>();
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
    for (const name of this.call.plan.order) this.#renew(name);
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
  async reach(targets: ReadonlyMap<string, number>, options: ComputeOptions = {}): Promise<void> {
    let from: number | undefined;
    for (;;) {
      const needs = needsOf(this.call, this.tracks, targets);
      checkMemory(this.call.plan, (name) => {
        const { shape, cursor } = this.track(name);
        return shape.isSparse ? 0 : ((needs.get(name) ?? cursor) + 1) / (shape.every ?? Infinity);
      });
      const priming = this.#priming();
      if (priming) await this.#do(priming, { ...options, onProgress: undefined });
      else if (needs.size === 0) return;
      else {
        const segment = nextSegment(this.call, this.tracks, needs);
        from = Math.min(from ?? Infinity, segment.start);
        const [done, total] = [segment.start - from, Math.max(...needs.values()) + 1 - from];
        const onProgress =
          options.onProgress && ((part: number) => options.onProgress?.((done + part * segment.steps) / total));
        await this.#do(this.#stepping(segment), { ...options, onProgress });
      }
    }
  }

  async #do({ roots, commit }: Job, options: ComputeOptions): Promise<void> {
    const edits = this.#edits;
    const values = await evaluate(roots, { ...options, backend: options.backend ?? this.options.backend });
    if (edits === this.#edits) commit(values);
  }

  /** Evaluates what `past` and `init` give on this thread, for a call that can't wait. */
  primeNow(): void {
    const job = this.#priming();
    job?.commit(evaluateSync(job.roots).map((values, i) => data(values, job.roots[i].shape, job.roots[i].dtype)));
  }

  #priming(): Job | undefined {
    const { plan, setting } = this.call;
    const paddingRows = (name: string): number => Math.max(plan.layout(name).rows, this.system.clock.range.padLeft);
    const names = plan.order.filter((name) => (this.track(name).padding?.count ?? 0) < paddingRows(name));
    if (names.length === 0) return undefined;
    const graphs = names.map((name) =>
      plan.keep(`priming ${name}`, () => {
        const initial = plan.initial(name);
        const known = plan.data(name) ?? (initial && asRow(initial));
        return [pastRows(plan.context, name, paddingRows(name)), ...(known ? [known] : [])];
      }),
    );
    const commit = (values: readonly DataNode[]): void => {
      const rows = values.map(({ source, shape }): Rows => ({ values: source.values as HostArray, count: shape[0] }));
      for (const [i, name] of names.entries()) {
        const track = this.track(name);
        const [padding, known = NO_ROWS] = rows.splice(0, graphs[i].length);
        const isNew = !track.padding;
        track.padding = padding;
        if (!isNew) continue;
        if (known.count > 0 && !this.system.equation(name).data) track.origin = known.values;
        track.cursor = -1;
        track.write(0, known, plan.layout(name).rows);
      }
    };
    return { roots: plan.bind(setting, graphs.flat()), commit };
  }

  #stepping({ start, steps, computed }: Segment): Job {
    const { plan, dependencies } = this.call;
    for (const { reader, history, least, most } of dependencies) {
      const last = computed.includes(history) ? start - 1 : start + steps - 1 - least;
      if (computed.includes(reader)) this.track(history).require(start - most, last);
    }
    const { outcomes, bind } = stepThrough(this.call, {
      start,
      steps,
      computed,
      window: (name) => this.track(name).windowAt(start - 1, plan.layout(name).rows),
      given: (name) => this.track(name).rows(start, steps),
      every: (name) => this.track(name).shape.every,
      checkFinite: this.options.checkFinite,
    });
    const graphs = [...outcomes].map(([name, { window, recorded }]) => [
      // A lone row is asked for as the loop left it, which needs no copy.
      plan.layout(name).rows === 1 ? pick(window(), 0, 0) : window(),
      ...(recorded ? [recorded] : []),
    ]);
    const watches = watchesOf(outcomes);
    const commit = (results: readonly DataNode[]): void => {
      const values = [...results];
      refuseNonFinite(this.system, [...watches.keys()], values.splice(0, watches.size));
      for (const [i, name] of computed.entries()) {
        const [window, recorded] = values.splice(0, graphs[i].length);
        this.track(name).advance(steps, window, plan.layout(name).rows, recorded);
      }
    };
    return { roots: bind([...watches.values(), ...graphs.flat()]), commit };
  }

  /** Gives a history a track that holds only what `past`, `init` and `data` give. */
  #renew(name: string): void {
    const { plan, setting } = this.call;
    const { owner = name, kind, data, update } = this.system.equation(name);
    const { axes, dtype } = plan.layout(name);
    const every = update ? everyOf(this.recorded, name) : 1;
    const cursor = data ? this.system.clock.last : hasInit(name, setting) ? 0 : -1;
    const track = new Track({ name: owner, axes, dtype, every, isSparse: kind === 'spiketrain' }, cursor);
    track.isLocked = data !== undefined;
    this.tracks.set(name, track);
    this.#edits++;
  }

  /** Changes the params or the seed. Unless the unlocked histories are `cleared`, they go on from where they are. */
  change(changes: SettingOptions, cleared: boolean): void {
    const options = { ...this.options, ...changes };
    const call = prepare(settle(this.system, options), true);
    const stays = ([, track]: [string, Track]): boolean => track.isLocked || !cleared;
    for (const [name, track] of [...this.tracks].filter(stays)) {
      const { axes } = call.plan.layout(name);
      const own = track.shape.axes.list;
      if (axes.length !== own.length || axes.list.some((axis, i) => !axis.equals(own[i]))) {
        const remedy = track.isLocked ? 'it is locked' : 'clear is false';
        throw new ModelError(`These params change the axes of the history ${quote(track.shape.name)}, but ${remedy}.`);
      }
      if (!cleared && track.padding) track.require(track.cursor + 1 - this.depthOf(name, call), track.cursor);
    }
    this.options = options;
    this.call = call;
    for (const entry of this.tracks) if (!stays(entry)) this.#renew(entry[0]);
  }

  /** Throws unless a history could go on after stops were written from `first` on. */
  checkWrite(name: string, first: number, count: number): void {
    this.primeNow();
    this.track(name).require(first + count - Math.max(1, this.depthOf(name)), first - 1);
  }

  /** Writes stops of a history and forgets those after them. The kernels' hidden histories go back with it. */
  write(name: string, first: number, rows: Rows): void {
    this.checkWrite(name, first, rows.count);
    this.track(name).write(first, rows, this.call.plan.layout(name).rows);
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
