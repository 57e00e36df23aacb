import {
  type Axis,
  type BackendName,
  type Keep,
  type Model,
  ones,
  type Simulation,
  type StartOptions,
} from '../../index.ts';
import { nextTurn } from '../../io/files/task.ts';
import type { Params } from './params.ts';
import { defaultPlots, type SimulationPlot, spacingOf, View } from './views.ts';

/** A state of at least this many values stays on the device, and is too dear to compute again at each move of a slider. */
const LARGE_STATE = 2 ** 12;
/** Nor is a longer past than this, in values. */
const LONGEST_RERUN = 2 ** 22;
/** The longest that a reader waits for a still picture of a run. */
const PATIENCE_MS = 1500;
const FIRST_STRIDE = 16;

/** Such a model takes long to go through, and is never small enough to run on the page's own thread. */
export const isLarge = (model: Model | undefined): boolean => (model?.histories.length ?? 0) >= 32;

export interface Production {
  readonly model: Model;
  readonly options: StartOptions;
  readonly plots: readonly SimulationPlot[] | undefined;
}

/** Settling `auto` once keeps the state on one device, and lets the element say which. */
async function backendFor(model: Model, sample: Simulation, options: StartOptions): Promise<BackendName> {
  const { histories } = model;
  if (isLarge(model) && sample.current(histories[0]).dtype === 'float64') {
    // All large work in float64 goes to the same backend, so any such work tells which.
    const standIn = ones(LONGEST_RERUN, { dtype: 'float64' }).cumsum();
    return (await standIn.explain({ backend: options.backend })).backend;
  }
  const last = Object.fromEntries(histories.map((name) => [name, 'last' as const]));
  return (await model.explain({ ...options, record: last })).backend;
}

/** One simulation with its live plots. Its caller does one thing at a time. */
export class Player {
  readonly simulation: Simulation;
  readonly views: readonly View[];
  readonly backend: BackendName;
  readonly time: Axis;
  readonly record: ReadonlyMap<string, Keep | undefined>;
  readonly #stateSize: number;

  static async start({ model, options, plots }: Production): Promise<Player> {
    const { signal, onProgress, record: asked, ...running } = options;
    // Each stage goes through the whole model, so each has a task of its own.
    await nextTurn();
    const sample = await model.start({ ...running, record: {} });
    await nextTurn();
    const backend = await backendFor(model, sample, running);
    const views = (plots ?? defaultPlots(sample, model.histories)).map(
      (spec) => new View(spec, sample, model.histories),
    );
    const needs = views.flatMap((view) => view.needs).sort(([, a], [, b]) => spacingOf(b) - spacingOf(a));
    const record = new Map([...needs, ...Object.entries(asked ?? {})]);
    const sizes = model.histories.map((name) => sample.history(name).axes.size / model.time.length);
    const stateSize = sizes.reduce((a, b) => a + b, 0);
    const resident = stateSize >= LARGE_STATE;
    await nextTurn();
    const simulation = await model.start({ resident, ...running, backend, record: Object.fromEntries(record) });
    await nextTurn();
    return new Player({ simulation, views, backend, time: model.time, record }, stateSize);
  }

  private constructor(parts: Pick<Player, 'simulation' | 'views' | 'backend' | 'time' | 'record'>, stateSize: number) {
    this.simulation = parts.simulation;
    this.views = parts.views;
    this.backend = parts.backend;
    this.time = parts.time;
    this.record = parts.record;
    this.#stateSize = stateSize;
  }

  get stepsLeft(): number {
    return this.time.length - 1 - Math.max(0, this.simulation.curIndex);
  }

  /** How much of the time axis lies behind. Stops may be unevenly spaced. */
  get progress(): number {
    const index = Math.max(0, this.simulation.curIndex);
    const [first, now, last] = [0, index, this.time.length - 1].map((at) => Number(this.time.labelAt(at)));
    return (now - first) / (last - first) || index / Math.max(1, this.time.length - 1);
  }

  /** Takes no more steps than are left, and tells how many that was. */
  async advance(steps: number, signal: AbortSignal): Promise<number> {
    const taken = Math.min(steps, this.stepsLeft);
    await this.simulation.advance({ steps: taken, signal });
    return taken;
  }

  /** Takes some steps with nothing shown between them, or as many as a reader would wait for. */
  async skip(steps: number, signal: AbortSignal): Promise<void> {
    let left = Math.min(steps, this.stepsLeft);
    // The first stride compiles, which on a slow device would use up the whole wait.
    left -= await this.advance(Math.min(FIRST_STRIDE, left), signal);
    const deadline = performance.now() + PATIENCE_MS;
    for (let stride = 2 * FIRST_STRIDE; left > 0 && performance.now() < deadline; stride *= 2)
      left -= await this.advance(Math.min(stride, left), signal);
  }

  async rewind(signal: AbortSignal): Promise<void> {
    // `clear` acts at once, so what listeners have asked to read of the last frame is let through first.
    // Whatever has gone wrong with the run is about to be cleared.
    await this.advance(0, signal).catch(() => {});
    this.simulation.clear();
    await this.advance(0, signal);
  }

  /** A rerun clears the past, and gives the number of steps that lead back to the same time. */
  change(params: Params, mode: 'rerun' | 'continue' | undefined): number | undefined {
    const index = Math.max(0, this.simulation.curIndex);
    const isCheap = this.#stateSize < LARGE_STATE && this.#stateSize * index <= LONGEST_RERUN;
    const clear = mode ? mode === 'rerun' : isCheap || index === 0;
    this.simulation.setParams(params, { clear });
    return clear ? index : undefined;
  }

  /** Takes the functions of plots that are otherwise those it has. */
  async remap(plots: Production['plots']): Promise<void> {
    for (const [i, view] of this.views.entries()) view.map = plots?.[i]?.map;
    await this.show();
  }

  async show(): Promise<void> {
    await Promise.all(this.views.map((view) => view.show(this)));
  }
}
