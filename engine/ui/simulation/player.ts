import type { Axis, BackendName, Keep, Model, ParamValue, Simulation, StartOptions } from '../../index.ts';
import { defaultPlots, type SimulationPlot, spacingOf, View } from './views.ts';

/** A state of at least this many values stays on the device, and is too dear to compute again at each move of a slider. */
const LARGE_STATE = 2 ** 12;
/** Nor is a longer past than this, in values. */
const LONGEST_RERUN = 2 ** 22;

export type Params = Readonly<Record<string, ParamValue>>;

export interface Production {
  readonly model: Model;
  readonly options: StartOptions;
  readonly plots: readonly SimulationPlot[] | undefined;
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
    // Settling `auto` once keeps the state on one device, and lets the element say which.
    const last = Object.fromEntries(model.histories.map((name) => [name, 'last' as const]));
    const { backend } = await model.explain({ ...running, record: last });
    const sample = await model.start({ ...running, backend, record: {} });
    const views = (plots ?? defaultPlots(sample, model.histories)).map((spec) => new View(spec, sample));
    const needs = views.flatMap((view) => view.needs).sort(([, a], [, b]) => spacingOf(b) - spacingOf(a));
    const record = new Map([...needs, ...Object.entries(asked ?? {})]);
    const sizes = model.histories.map((name) => sample.history(name).axes.size / model.time.length);
    const stateSize = sizes.reduce((a, b) => a + b, 0);
    const resident = stateSize >= LARGE_STATE;
    const simulation = await model.start({ resident, ...running, backend, record: Object.fromEntries(record) });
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

  /** Takes no more steps than are left, and tells how many that was. */
  async advance(steps: number, signal: AbortSignal): Promise<number> {
    const taken = Math.min(steps, this.stepsLeft);
    await this.simulation.advance({ steps: taken, signal });
    return taken;
  }

  async rewind(signal: AbortSignal): Promise<void> {
    this.simulation.clear();
    await this.advance(0, signal);
  }

  /** A rerun computes the past again with the new params, up to the same time. */
  async change(params: Params, mode: 'rerun' | 'continue' | undefined, signal: AbortSignal): Promise<void> {
    const index = Math.max(0, this.simulation.curIndex);
    const isCheap = this.#stateSize < LARGE_STATE && this.#stateSize * index <= LONGEST_RERUN;
    const clear = mode ? mode === 'rerun' : isCheap || index === 0;
    this.simulation.setParams(params, { clear });
    if (clear) await this.advance(index, signal);
  }

  async show(): Promise<void> {
    await Promise.all(this.views.map((view) => view.show(this)));
  }
}
