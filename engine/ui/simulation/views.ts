import { axis, type Keep, type LabelledArray, type Simulation, slice, stack } from '../../index.ts';
import { expectBetween, expectKeys } from '../base/checks.ts';
import { h } from '../base/dom.ts';
import { checkPlotOptions, PLOT_KEYS, type PlotOptions } from '../plot/options.ts';
import type { Player } from './player.ts';

/** One live plot of a simulation. */
export interface SimulationPlot extends Omit<PlotOptions, 'against'> {
  /** The histories to show. Several become the series of one plot. */
  histories: readonly string[];
  /** Shows only this many of the latest stops. */
  window?: number;
  /** Shows the present value, not the course over time. True by default for a history with two axes of its own. */
  current?: boolean;
  /** The history, or the array, to use as x in place of time: a phase portrait. */
  against?: string | LabelledArray;
  /** Makes the array to plot from the histories, by name. */
  map?: (histories: Record<string, LabelledArray>) => LabelledArray;
}

/** The most values of one history that are kept for a plot, and the most that a frame reads. */
const MOST_KEPT = 2 ** 24;
const MOST_READ = 2 ** 19;
/** No screen tells more stops than this apart. */
const MOST_STOPS = 4000;
const MOST_DEFAULT_PLOTS = 6;
/** Past this many stops, a plot of the whole run would seem to stand still. */
const LONGEST_FIXED_AXIS = 1e5;

/** Histories with no axes of their own share a plot, and each other has its own. */
export function defaultPlots(simulation: Simulation, names: readonly string[]): SimulationPlot[] {
  const isPlain = (name: string): boolean => simulation.history(name).axes.length === 1;
  const plain = names.filter(isPlain);
  const others = names.filter((name) => !isPlain(name)).map((name) => ({ histories: [name], title: name }));
  return [...(plain.length > 0 ? [{ histories: plain }] : []), ...others].slice(0, MOST_DEFAULT_PLOTS);
}

/** A plot that follows some histories of a running simulation. */
export class View {
  readonly element = h('ordinate-plot', { part: 'plot' });
  /** Makes the array to plot. It can be replaced while the simulation runs. */
  map: SimulationPlot['map'];
  readonly #spec: SimulationPlot;
  readonly #options: PlotOptions;
  readonly #names: readonly string[];
  readonly #isCurrent: boolean;
  readonly #size: number;
  /** How far apart the stops are that this view needs kept. */
  readonly #every: number;

  /** `sample` is any simulation of the model, which tells the axes of `all` its histories. */
  constructor(spec: SimulationPlot, sample: Simulation, all: readonly string[]) {
    const known = [...PLOT_KEYS, 'histories', 'window', 'current', 'map'];
    const { histories, window, current, map, against, ...options } = expectKeys("a simulation's plot", spec, known);
    expectBetween('The number of histories in a plot', histories?.length, 1, Infinity);
    if (window !== undefined) expectBetween('window', window, 2, Infinity);
    this.#names = typeof against === 'string' ? [...histories, against] : histories;
    const shapes = this.#names.map((name) => sample.history(name).axes);
    const [time] = shapes[0];
    this.#spec = spec;
    this.map = map;
    for (const key of ['fan', 'quantiles'] as const) {
      const hasAxis = (name: string): boolean =>
        sample.history(name).axes.list.some(({ name }) => name === options[key]);
      // A sweep adds its axis only to the histories that depend on it. The others are one line.
      if (options[key] && all.some(hasAxis) && !histories.some(hasAxis)) delete options[key];
    }
    const spread = options.fan ?? options.quantiles;
    this.#size = Math.max(...shapes.map((axes) => axes.size / time.length));
    this.#isCurrent = current ?? shapes.some((axes) => !spread && axes.length > 2);
    const isSparse = histories.some((name) => sample.history(name).kind === 'spiketrain');
    this.#every = window || isSparse ? 1 : Math.ceil((this.#size * Math.min(time.length, 1e7)) / MOST_KEPT);

    const isField =
      !map && !spread && (this.#isCurrent ? shapes[0].length === 3 : histories.length === 1 && this.#size > 24);
    const isFixed = !window && !against && time.length <= LONGEST_FIXED_AXIS;
    const xRange = [0, time.length - 1].map((at) => Number(time.labelAt(at))) as [number, number];
    const course = { ...(time.name && { x: time.name }), kind: 'line', ...(isFixed && { xRange }) } as const;
    const defaults = { ...(!this.#isCurrent && course), ...(isField && { kind: 'heatmap' as const }) };
    this.#options = checkPlotOptions({ ...defaults, ...options });
  }

  /** What a simulation must record for this view. */
  get needs(): [string, Keep][] {
    return this.#isCurrent ? [] : this.#names.map((name) => [name, { every: this.#every }]);
  }

  async show({ simulation, backend, record }: Player): Promise<void> {
    const { against } = this.#spec;
    const every = Math.max(...this.#names.map((name) => spacingOf(record.get(name))));
    const read = (name: string) =>
      this.#isCurrent ? simulation.current(name) : this.#courseOf(simulation, name, every);
    const data = this.#combine(await Promise.all(this.#spec.histories.map(read)));
    // Left to choose, the engine would take a field away from a GPU that it thinks too slow, at the cost of a readback.
    const staysOnGpu = this.#isCurrent && backend === 'webgpu' && data?.dtype === 'float32';
    const xs = typeof against === 'string' ? await read(against) : against;
    const named = typeof against === 'string' && { xLabel: against };
    this.element.options = { ...(staysOnGpu && { backend }), ...named, ...this.#options, against: xs };
    this.element.data = data;
    await this.element.ready;
  }

  #combine(arrays: LabelledArray[]): LabelledArray {
    const [{ histories }, { map }] = [this.#spec, this];
    if (map) return map(Object.fromEntries(histories.map((name, i) => [name, arrays[i]])));
    return arrays.length === 1 && arrays[0].ndim > 1
      ? arrays[0]
      : stack(arrays, { axes: axis('history', [...histories]) });
  }

  /** The stops that are read stay the same from frame to frame, so that a thinned line doesn't shimmer. */
  #courseOf(simulation: Simulation, name: string, every: number): Promise<LabelledArray> {
    const history = simulation.history(name);
    const last = Math.max(0, simulation.curIndex);
    const count = Math.min(this.#spec.window ?? Infinity, last + 1);
    const most = Math.min(MOST_STOPS, Math.ceil(MOST_READ / this.#size));
    const step = every * 2 ** Math.max(0, Math.ceil(Math.log2(count / every / most)));
    const first = Math.min(Math.ceil((last + 1 - count) / step), Math.floor(last / step)) * step;
    return history.get({ index: slice(first, last + 1, step) });
  }
}

export const spacingOf = (keep: Keep | undefined): number => (typeof keep === 'object' ? keep.every : 1);
