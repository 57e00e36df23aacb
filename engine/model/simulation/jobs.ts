/** The three kinds of work that a simulation hands to the runtime. */
import { type DataNode, type HostArray, type Node, pick } from '../../graph/index.ts';
import { checkLag } from '../lowering/measure.ts';
import { pastRows } from '../lowering/past.ts';
import { refuseNonFinite, watchesOf } from '../lowering/run.ts';
import { asRow, stepThrough } from '../lowering/steps.ts';
import type { Segment } from './schedule.ts';
import type { Stepper } from './stepper.ts';
import { NO_ROWS, type Rows } from './track.ts';

/** Values to evaluate, and what to do with them. Nothing changes until they are in, so an abort does no harm. */
export interface Job {
  readonly roots: readonly Node[];
  /** The positions of the roots that are to stay on the device alone. */
  readonly resident?: readonly number[];
  commit(values: readonly DataNode[]): void;
}

/** Evaluates what `past`, `init` and `data` give, for the tracks that lack it. */
export function priming(stepper: Stepper): Job | undefined {
  const { scheme, setting } = stepper.call;
  const { system } = stepper;
  const paddingRows = (name: string): number =>
    Math.max(scheme.layout(name).rows, checkLag(name, system.clock.range.padLeft));
  const names = scheme.order.filter((name) => (stepper.track(name).padding?.count ?? 0) < paddingRows(name));
  if (names.length === 0) return undefined;
  const graphs = names.map((name) =>
    scheme.keep(`priming ${name}`, () => {
      const initial = scheme.initial(name);
      const known = scheme.data(name) ?? (initial && asRow(initial));
      return [pastRows(scheme.context, name, paddingRows(name)), ...(known ? [known] : [])];
    }),
  );
  const commit = (values: readonly DataNode[]): void => {
    const rows = values.map(({ source, shape }): Rows => ({ values: source.values as HostArray, count: shape[0] }));
    for (const [i, name] of names.entries()) {
      const track = stepper.track(name);
      const [padding, known = NO_ROWS] = rows.splice(0, graphs[i].length);
      const isNew = !track.padding;
      track.padding = padding;
      if (!isNew) continue;
      if (known.count > 0 && !system.equation(name).data) track.origin = known.values;
      track.cursor = -1;
      track.write(0, known, scheme.layout(name).rows);
    }
  };
  return { roots: scheme.bind(setting, graphs.flat()), commit };
}

export function stepping(stepper: Stepper, { start, steps, computed }: Segment): Job {
  const { call, options } = stepper;
  const rowsOf = (name: string): number => call.scheme.layout(name).rows;
  for (const { reader, history, least, most } of call.dependencies) {
    const last = computed.includes(history) ? start - 1 : start + steps - 1 - least;
    if (computed.includes(reader)) stepper.track(history).require(start - most, last);
  }
  const { outcomes, replacements } = stepThrough(call, {
    start,
    steps,
    computed,
    window: (name) => stepper.track(name).windowAt(start - 1, rowsOf(name)),
    given: (name) => stepper.track(name).rows(start, steps),
    every: (name) => stepper.track(name).shape.every,
    checkFinite: options.checkFinite,
  });
  // A lone row is asked for as the loop left it, which needs no copy.
  const windows = [...outcomes].map(([name, { window }]) => (rowsOf(name) === 1 ? pick(window(), 0, 0) : window()));
  const recordings = [...outcomes.values()].map(({ recorded }) => recorded);
  const watches = watchesOf(outcomes);
  const commit = (results: readonly DataNode[]): void => {
    const rest = results.slice(windows.length);
    refuseNonFinite(stepper.system, [...watches.keys()], rest.splice(0, watches.size));
    for (const [i, name] of computed.entries()) {
      stepper.residence.retire(name);
      stepper.track(name).advance(steps, results[i], rowsOf(name), recordings[i] && rest.shift());
    }
  };
  const graphs = [...windows, ...watches.values(), ...recordings.filter((rows) => rows !== undefined)];
  const roots = call.scheme.bind(call.setting, graphs, replacements);
  return { roots, resident: options.resident ? windows.map((_, i) => i) : [], commit };
}

/** Copies to the host the windows that are on the device alone. */
export function checkpointing({ residence }: Stepper): Job | undefined {
  const { away } = residence;
  if (away.length === 0) {
    residence.checkpointed();
    return undefined;
  }
  const commit = (windows: readonly DataNode[]): void => {
    for (const [i, [name, track]] of away.entries()) {
      residence.retire(name);
      track.downloaded(windows[i]);
    }
  };
  return { roots: away.map(([, track]) => track.window), commit };
}
